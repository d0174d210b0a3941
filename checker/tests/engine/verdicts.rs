//! The engine's verdicts against the oracle's.

use std::cell::Cell;

use ananke_checker::model::*;
use ananke_checker::{Options, Runs, Technique};

use crate::campaign::{Checked, Failure, campaign, checker};
use crate::case::{Case, LARGEST_CONSTANT};
use crate::compare::{RUNS, allowed_runs, approximate_options, compare_with, exact_options};
use crate::generate::build::HERE;
use crate::generate::{Dice, Generator, loosely_coupled};
use crate::oracle::Oracle;

pub fn any_case(seed: u64) -> Case {
    Generator::any(seed).case()
}

/// Gives the engine `given`, and expects what the oracle says of `case`.
pub fn agrees(case: &Case, given: &Case, seed: u64) -> Checked {
    let (oracle, mut dice) = (Oracle::new(case)?, Dice::new(seed));
    for &runs in allowed_runs(&case.formula) {
        let expected = oracle.expected(&case.formula, runs);
        for options in exact_options(runs, &mut dice) {
            compare_with(&expected, &checker(given), &given.formula, &options)?;
        }
    }
    Ok(())
}

#[test]
fn mixed_networks() {
    campaign(300, |seed| Generator::mixed(seed).case(), |case, seed| agrees(case, case, seed));
}

#[test]
fn symmetric_networks() {
    campaign(50, |seed| Generator::symmetric(seed).case(), |case, seed| agrees(case, case, seed));
}

#[test]
fn specs_for_each_member_inside_an_operator() {
    let make = |seed| {
        let mut generator = Generator::symmetric(seed);
        Case { formula: generator.nested_over_members(), network: generator.network }
    };
    campaign(40, make, |case, seed| agrees(case, case, seed));
}

#[test]
fn large_constants() {
    campaign(80, any_case, |case, seed| {
        // These straddle the sizes at which zones need wider entries.
        let factors = [25, 1_000, 4_000, 8_000, 100_000_000, i32::MAX / (LARGEST_CONSTANT + 1)];
        let given = case.scaled(Dice::new(seed).pick(&factors));
        let oracle = Oracle::new(case)?;
        for runs in RUNS {
            let (expected, options) =
                (oracle.expected(&case.formula, runs), Options { runs, ..Options::default() });
            compare_with(&expected, &checker(&given), &given.formula, &options)
                .map_err(|why| format!("{why} of\n{given}"))?;
        }
        Ok(())
    });
}

#[test]
fn local_time_proves_only_what_is_unreachable() {
    let proofs = Cell::new(0);
    campaign(20, loosely_coupled, |case, _| {
        let Formula::All(questions) = &case.formula else { return Err(Failure::Skipped) };
        let oracle = Oracle::new(case)?;
        for formula in questions {
            let expected = oracle.expected(formula, Runs::Divergent);
            let found = compare_with(&expected, &checker(case), formula, &Options::default())?;
            proofs
                .set(proofs.get() + u32::from(found.statistics.technique == Technique::LocalTime));
        }
        Ok(())
    });
    assert!(proofs.get() > 0, "local time was never used");
}

pub fn approximations_agree(case: &Case, seed: u64) -> Checked {
    let (oracle, mut dice) = (Oracle::new(case)?, Dice::new(seed));
    for &runs in allowed_runs(&case.formula) {
        let expected = oracle.expected(&case.formula, runs);
        for options in approximate_options(runs, &case.network, &mut dice) {
            compare_with(&expected, &checker(case), &case.formula, &options)?;
        }
    }
    Ok(())
}

#[test]
fn approximations_are_never_wrong() {
    campaign(80, any_case, approximations_agree);
}

/// A query that needs every reachable state.
pub fn exhaustive(seed: u64) -> Case {
    let never = Formula::State(Condition::FALSE);
    Case {
        network: Generator::reckless(seed).network,
        formula: Formula::Possibly(never.into(), HERE),
    }
}

#[test]
fn reachable_faults_are_reported() {
    campaign(100, exhaustive, |case, seed| agrees(case, case, seed));
}

/// An engine that misread one comparison would answer as it does for a case with that one changed.
#[test]
fn planted_faults_are_caught() {
    use Comparison::*;
    for (right, wrong) in
        [(LessEqual, Less), (Less, LessEqual), (GreaterEqual, Greater), (Greater, GreaterEqual)]
    {
        let is_caught = |seed| {
            let case = any_case(seed);
            let mut misread = case.clone();
            misread.each_constraint(|constraint| {
                if constraint.comparison == right {
                    constraint.comparison = wrong;
                }
            });
            misread != case && matches!(agrees(&case, &misread, seed), Err(Failure::Wrong(_)))
        };
        assert!((0..1000).any(is_caught), "reading {right:?} as {wrong:?} goes unnoticed");
    }
}
