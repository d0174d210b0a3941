//! Whether a campaign has exercised the reductions: each alone, and each pair in one check.

use std::fmt::{self, Display, Formatter};

use ananke_checker::{Method, Reduction, Statistics};

use crate::campaign::is_long_enough;

const COUNT: usize = Reduction::ALL.len();

/// In how many of 1000 cases, at least, both must fire in one check.
fn least_share(first: Reduction, second: Reduction) -> u64 {
    use Reduction::*;
    let is = |a, b| (first, second) == (a, b) || (first, second) == (b, a);
    // These serve only a search that settles its formula, and the look ahead only one that does not.
    let never_meet = [LocalTime, CommittedChains].into_iter().any(|it| is(it, Lookahead))
        || is(LocalTime, Components)
        || is(LocalTime, Symmetry)
        // The sweep line too serves only such a search, and leaves nothing to reuse.
        || [Lookahead, Components, LocalTime, Reuse].into_iter().any(|it| is(it, SweepLine))
        // Campaigns of their own count these.
        || [first, second].iter().any(|it| matches!(it, OnePass | Countdowns));
    // These serve only specs of one shape, and so meet only what nearly every check has.
    let is_special = |it| matches!(it, PlainMoves | OneTwin | Hulls | Acyclicity);
    let is_common = |it| matches!(it, LowerUpper | InactiveClocks | DeadVariables);
    if !never_meet && (is_special(first) || is_special(second)) {
        return if first == second {
            80
        } else {
            30 * u64::from(is_common(first) || is_common(second))
        };
    }
    // Local time pays only in the largest models that the oracle can take.
    match (first == second, first == LocalTime || second == LocalTime) {
        _ if never_meet => 0,
        (true, false) => 200,
        (false, false) | (true, true) => 30,
        (false, true) => 5,
    }
}

#[derive(Default)]
pub struct Tally {
    cases: u64,
    comparisons: usize,
    /// By two reductions: the cases in which some check had both.
    together: [[u64; COUNT]; COUNT],
    /// The cases with a proof by an abstraction that nobody asked for, and with one after a refinement.
    abstracted: [u64; 2],
}

fn pairs() -> impl Iterator<Item = (usize, usize)> {
    (0..COUNT).flat_map(|first| (0..=first).map(move |second| (first, second)))
}

impl Tally {
    pub fn add_case(&mut self, checks: &[Statistics]) {
        // One that was asked for is first on the route.
        let is_unasked = |it: &&Statistics| !matches!(it.route[..], [Method::Abstraction(_), ..]);
        let proofs = checks.iter().filter(|it| it.abstraction.is_some()).filter(is_unasked);
        let most_refinements = proofs.map(|it| it.refinements).max();
        for (least, cases) in self.abstracted.iter_mut().enumerate() {
            *cases += u64::from(most_refinements >= Some(least));
        }
        self.cases += 1;
        self.comparisons += checks.len();
        for (first, second) in pairs() {
            let has_both = |Statistics { fired, .. }: &Statistics| {
                [first, second].into_iter().all(|at| fired.contains(Reduction::ALL[at]))
            };
            self.together[first][second] += u64::from(checks.iter().any(has_both));
        }
    }

    fn too_rare(&self) -> Vec<(Reduction, Reduction)> {
        let shares =
            pairs().map(|(a, b)| (Reduction::ALL[a], Reduction::ALL[b], self.together[a][b]));
        let rare = shares.filter(|&(a, b, cases)| cases * 1000 < self.cases * least_share(a, b));
        rare.map(|(a, b, _)| (a, b)).collect()
    }

    pub fn assert_shares(&self) {
        println!("{self}");
        let rare = self.too_rare();
        assert!(!is_long_enough() || rare.is_empty(), "these fired too rarely: {rare:?}");
        let [proved, refined] = self.abstracted.map(|cases| 1000 * cases / self.cases.max(1));
        assert!(
            !is_long_enough() || (proved >= 100 && refined >= 5),
            "abstractions proved too little"
        );
    }
}

impl Display for Tally {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Tally { cases, comparisons, together, abstracted: [proved, refined] } = self;
        writeln!(
            f,
            "unasked, abstractions proved specs in {proved} cases, and refined in {refined}"
        )?;
        writeln!(
            f,
            "{comparisons} comparisons; the percentage of {cases} cases in which two fired:"
        )?;
        for (row, reduction) in Reduction::ALL.into_iter().enumerate() {
            write!(f, "{:>17}", reduction.name())?;
            for count in &together[row][..=row] {
                write!(f, "{:6.1}", 100.0 * *count as f64 / *cases as f64)?;
            }
            writeln!(f)?;
        }
        Ok(())
    }
}

#[test]
fn reductions_that_fire_only_apart_are_too_rare() {
    let mut tally = Tally { cases: 100, together: [[100; COUNT]; COUNT], ..Tally::default() };
    assert_eq!(tally.too_rare(), []);
    tally.together[1][0] = 0;
    assert_eq!(tally.too_rare(), [(Reduction::ALL[1], Reduction::ALL[0])]);
}
