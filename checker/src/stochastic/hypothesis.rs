//! Sequential tests of a probability, which may find it too close to tell (Younes, VMCAI 2006).
//!
//! One of Wald's tests sets the threshold against a little more, and another against a little less.
//! So a wrong answer is unlikely at every probability, and not only away from the threshold.

use crate::api::{Decision, Sampling};
use crate::model::RealOp;

/// Odds within this factor of even are too close to tell, as in UPPAAL.
const CLOSE_ODDS: f64 = 1.1;

fn ln(value: f64) -> f64 {
    RealOp::Ln.apply([value, 0.0, 0.0])
}

/// The logarithm of how much likelier the runs are with one probability than with another.
#[derive(Clone, Copy)]
struct Evidence {
    total: f64,
    /// What a failure adds, and a success.
    steps: [f64; 2],
    /// Whether it has ever been so low that the first probability is ruled out.
    is_refuted: bool,
}

impl Evidence {
    fn new(one: f64, other: f64) -> Evidence {
        let one = one.clamp(0.0, 1.0);
        let ratio = |a: f64, b: f64| if a == b { 0.0 } else { ln(a) - ln(b) };
        let steps = [ratio(1.0 - one, 1.0 - other), ratio(one, other)];
        Evidence { total: 0.0, steps, is_refuted: one == other }
    }

    fn add(&mut self, success: bool, refuting: f64) {
        self.total += self.steps[usize::from(success)];
        self.is_refuted |= self.total <= refuting;
    }
}

/// Whether a probability is at least a threshold.
#[derive(Clone, Copy)]
pub(super) struct AtLeast {
    threshold: f64,
    above: Evidence,
    below: Evidence,
    /// The logarithms of the two error bounds.
    errors: [f64; 2],
}

impl AtLeast {
    pub fn new(threshold: f64, delta: f64, sampling: &Sampling) -> AtLeast {
        let [above, below] = [delta, -delta].map(|it| Evidence::new(threshold + it, threshold));
        let errors = [sampling.alpha, sampling.beta].map(|it| ln(it.get()));
        AtLeast { threshold, above, below, errors }
    }

    pub fn add(&mut self, success: bool) -> Option<Decision> {
        let [alpha, beta] = self.errors;
        self.above.add(success, alpha.min(beta));
        self.below.add(success, alpha.min(beta));
        if self.threshold == 0.0 || self.above.total >= -alpha {
            Some(Decision::Likely)
        } else if self.below.total >= -beta {
            Some(Decision::Unlikely)
        } else {
            (self.above.is_refuted && self.below.is_refuted).then_some(Decision::TooClose)
        }
    }
}

/// Whether one probability is at least another. Only a pair of runs that differ says anything.
pub(super) struct Comparison {
    first_wins: AtLeast,
    /// That pairs differ with a probability of delta, rather than half of that.
    differ: Evidence,
}

impl Comparison {
    pub fn new(sampling: &Sampling) -> Comparison {
        let (margin, delta) = (CLOSE_ODDS / (1.0 + CLOSE_ODDS) - 0.5, sampling.delta.get());
        let first_wins = AtLeast::new(0.5, margin, sampling);
        Comparison { first_wins, differ: Evidence::new(delta, delta / 2.0) }
    }

    pub fn add(&mut self, first: bool, second: bool) -> Option<Decision> {
        let [alpha, beta] = self.first_wins.errors;
        self.differ.add(first != second, alpha.min(beta));
        let decided = (first != second).then(|| self.first_wins.add(first)).flatten();
        decided.or(self.differ.is_refuted.then_some(Decision::TooClose))
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::compiled::Rng;

    /// How often in 400 it is likely, unlikely and too close that `p` is at least the threshold.
    fn decisions(p: f64, threshold: f64) -> [usize; 3] {
        let (mut rng, mut counts) = (Rng::seed_from_u64(1), [0; 3]);
        for _ in 0..400 {
            let mut test = AtLeast::new(threshold, 0.1, &Sampling::default());
            let decision = std::iter::repeat_with(|| test.add(rng.random_bool(p))).flatten().next();
            counts[decision.unwrap() as usize] += 1;
        }
        counts
    }

    #[test]
    fn the_error_bounds_hold_at_the_threshold_itself() {
        let [likely, unlikely, _] = decisions(0.3, 0.3);
        assert!(likely <= 28 && unlikely <= 28, "{likely} {unlikely}");
        assert!(decisions(0.4, 0.3)[0] >= 370 && decisions(0.2, 0.3)[1] >= 370);
    }

    #[test]
    fn certainty_can_be_refuted_but_not_confirmed() {
        assert_eq!(decisions(0.0, 0.0), [400, 0, 0]);
        assert_eq!(decisions(1.0, 1.0), [0, 0, 400]);
        assert_eq!(decisions(0.5, 1.0), [0, 400, 0]);
        assert_eq!(decisions(1.0, 0.95), [400, 0, 0]);
    }
}
