//! Confidence intervals.

use statrs::distribution::{ContinuousCDF, Normal, StudentsT};
use statrs::function::beta::beta_reg;

use crate::model::Estimate;

/// Beyond this, Student's distribution is the normal one to five digits.
const MANY: u64 = 100_000;

/// So many successes in so many runs, with Clopper and Pearson's exact interval.
#[derive(Clone, Copy)]
pub(super) struct Proportion {
    pub successes: u64,
    pub samples: u64,
    alpha: f64,
    /// The square of the normal quantile.
    z_squared: f64,
}

fn normal_quantile(alpha: f64) -> f64 {
    -Normal::standard().inverse_cdf(alpha / 2.0)
}

impl Proportion {
    pub fn new(alpha: f64) -> Proportion {
        Proportion { successes: 0, samples: 0, alpha, z_squared: normal_quantile(alpha).powi(2) }
    }

    pub fn add(&mut self, success: bool) {
        self.successes += u64::from(success);
        self.samples += 1;
    }

    fn of_failures(self) -> Proportion {
        Proportion { successes: self.samples - self.successes, ..self }
    }

    fn mean(self) -> f64 {
        self.successes as f64 / self.samples as f64
    }

    /// Whether so many successes are too unlikely for a probability of `p` or less.
    fn is_above(self, p: f64) -> bool {
        let (successes, failures) = (self.successes as f64, (self.samples - self.successes) as f64);
        p <= 0.0 || self.successes > 0 && beta_reg(successes, failures + 1.0, p) <= self.alpha / 2.0
    }

    fn low(self) -> f64 {
        let (mut low, mut high) = (0.0, self.mean());
        for _ in 0..50 {
            let middle = (low + high) / 2.0;
            *if self.is_above(middle) { &mut low } else { &mut high } = middle;
        }
        low
    }

    /// Whether both ends of the interval are within `epsilon` of the mean.
    pub fn is_within(self, epsilon: f64) -> bool {
        let (mean, samples) = (self.mean(), self.samples as f64);
        // The exact interval is wider than these two say, and they cost next to nothing.
        samples * epsilon * epsilon >= self.z_squared * mean * (1.0 - mean)
            && samples * epsilon >= 0.5
            && [self, self.of_failures()].iter().all(|it| it.is_above(it.mean() - epsilon))
    }

    pub fn estimate(self) -> Option<Estimate> {
        (self.samples > 0).then(|| Estimate {
            mean: self.mean(),
            low: self.low(),
            high: 1.0 - self.of_failures().low(),
            confidence: 1.0 - self.alpha,
            samples: self.samples,
        })
    }
}

/// The mean of some values, by Welford's method, with Student's interval.
#[derive(Clone, Copy, Default)]
pub(super) struct Mean {
    samples: u64,
    mean: f64,
    squares: f64,
}

impl Mean {
    pub fn add(&mut self, value: f64) {
        self.samples += 1;
        let before = value - self.mean;
        self.mean += before / self.samples as f64;
        self.squares += before * (value - self.mean);
    }

    /// It takes two values.
    pub fn estimate(self, alpha: f64) -> Option<Estimate> {
        let Mean { samples, mean, squares } = self;
        let freedom = samples.checked_sub(1)? as f64;
        let quantile = match samples {
            MANY.. => normal_quantile(alpha),
            _ => -StudentsT::new(0.0, 1.0, freedom).ok()?.inverse_cdf(alpha / 2.0),
        };
        let margin = quantile * (squares / freedom / samples as f64).sqrt();
        let [low, high] = [mean - margin, mean + margin].map(|it| it.clamp(f64::MIN, f64::MAX));
        Some(Estimate { mean, low, high, confidence: 1.0 - alpha, samples })
    }
}

/// How many runs put the mean of values from 0 to 1 within `epsilon` (Chernoff and Hoeffding).
pub(super) fn enough_runs(alpha: f64, epsilon: f64) -> u64 {
    (((2.0 / alpha).ln() / (2.0 * epsilon * epsilon)).ceil() as u64).max(2)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ends(estimate: Option<Estimate>) -> [f64; 2] {
        estimate.map(|it| [it.low, it.high].map(|end| (end * 1e4).round() / 1e4)).unwrap()
    }

    #[test]
    fn the_intervals_are_those_of_the_tables() {
        let of = |successes, samples| Proportion { successes, samples, ..Proportion::new(0.05) };
        assert_eq!(ends(of(0, 72).estimate()), [0.0, 0.0499]);
        assert_eq!(ends(of(5, 20).estimate()), [0.0866, 0.491]);
        assert_eq!(ends(of(50_000_000, 100_000_000).estimate()), [0.4999, 0.5001]);
        assert!(of(72, 72).is_within(0.05) && !of(71, 71).is_within(0.05));
        let mut mean = Mean::default();
        [1.0, 2.0, 3.0, 4.0, 5.0].into_iter().for_each(|value| mean.add(value));
        assert_eq!(ends(mean.estimate(0.05)), [1.0368, 4.9632]);
        assert_eq!(enough_runs(0.05, 0.05), 738);
    }

    /// Sums over every way in which the stopping rule can end, so nothing is left to chance.
    #[test]
    fn stopping_as_soon_as_the_interval_is_narrow_keeps_its_confidence() {
        let (mut open, mut endings) = (vec![1.0f64], Vec::new());
        for samples in 1.. {
            // By successes: in how many orders they can come without an earlier stop.
            open = Vec::from_iter(
                [0.0].iter().chain(&open).zip(open.iter().chain(&[0.0])).map(|(a, b)| a + b),
            );
            for (successes, orders) in (0..).zip(&mut open).filter(|it| *it.1 > 0.0) {
                let seen = Proportion { successes, samples, ..Proportion::new(0.05) };
                if seen.is_within(0.05) {
                    endings.push((std::mem::take(orders), seen, seen.estimate().unwrap()));
                }
            }
            if open.iter().all(|&orders| orders == 0.0) {
                break;
            }
        }
        for p in (1..500).map(|it| f64::from(it) / 1000.0) {
            let covering = endings.iter().filter(|(.., it)| (it.low..=it.high).contains(&p));
            let chance = |(orders, seen, _): &(f64, Proportion, _)| {
                let (successes, failures) =
                    (seen.successes as f64, seen.of_failures().successes as f64);
                (orders.ln() + successes * p.ln() + failures * (1.0 - p).ln()).exp()
            };
            let coverage: f64 = covering.map(chance).sum();
            assert!(coverage > 0.945, "{coverage} at {p}");
        }
    }
}
