//! The engine's verdicts against the oracle's.

use std::cell::Cell;

use ananke_checker::model::*;
use ananke_checker::{Abstraction, Options, Progress, Reduction, Runs, Technique, Verdict};

use crate::campaign::{Checked, Failure, campaign, check, ensure, oracle};
use crate::case::{Case, LARGEST_CONSTANT};
use crate::generate::build::HERE;
use crate::generate::{Dice, Generator, loosely_coupled};
use crate::oracle::{NoGraph, Oracle};

pub const RUNS: [Runs; 2] = [Runs::Divergent, Runs::Maximal];

pub fn any_case(seed: u64) -> Case {
    Generator::any(seed).case()
}

fn verdict(holds: bool) -> Verdict {
    if holds { Verdict::Holds } else { Verdict::Fails }
}

/// The defaults, no reduction at all, and a random mix of everything that must not matter.
fn exact_options(runs: Runs, dice: &mut Dice) -> [Options; 3] {
    let defaults = Options { runs, ..Options::default() };
    let bare =
        Options { without: Reduction::ALL.to_vec(), early_decision: false, ..defaults.clone() };
    let amount = dice.between(1, 6) as u32;
    let mixed = Options {
        without: Reduction::ALL.into_iter().filter(|_| dice.percent(35)).collect(),
        early_decision: dice.percent(50),
        progress: dice.pick(&[
            Progress::Auto,
            Progress::AtLeast(amount),
            Progress::MoreThan(amount - 1),
        ]),
        threads: dice.pick(&[1, 2]),
        ..defaults.clone()
    };
    [defaults, bare, mixed]
}

/// Gives the engine `given`, and expects what the oracle says of `case`.
fn agrees(case: &Case, given: &Case, seed: u64) -> Checked {
    let oracle = Oracle::new(case)?;
    let mut dice = Dice::new(seed);
    for runs in RUNS {
        let holds = verdict(oracle.holds(&case.formula, runs));
        let expected = if oracle.initial.is_empty() { Verdict::NoInitialState } else { holds };
        for options in exact_options(runs, &mut dice) {
            let found = check(given, &options).verdict;
            ensure!(found == expected, "expected {expected:?}, found {found:?} with {options:?}");
        }
    }
    Ok(())
}

#[test]
fn mixed_networks() {
    campaign(800, |seed| Generator::mixed(seed).case(), |case, seed| agrees(case, case, seed));
}

#[test]
fn symmetric_networks() {
    campaign(120, |seed| Generator::symmetric(seed).case(), |case, seed| agrees(case, case, seed));
}

#[test]
fn specs_for_each_member_inside_an_operator() {
    let make = |seed| {
        let mut generator = Generator::symmetric(seed);
        Case { formula: generator.nested_over_members(), network: generator.network }
    };
    campaign(60, make, |case, seed| agrees(case, case, seed));
}

#[test]
fn large_constants() {
    campaign(150, any_case, |case, seed| {
        // These straddle the sizes at which zones need wider entries.
        let factors = [25, 1_000, 4_000, 8_000, 100_000_000, i32::MAX / (LARGEST_CONSTANT + 1)];
        let given = case.scaled(Dice::new(seed).pick(&factors));
        let oracle = oracle(case)?;
        for runs in RUNS {
            let expected = verdict(oracle.holds(&case.formula, runs));
            let found = check(&given, &Options { runs, ..Options::default() }).verdict;
            ensure!(
                found == expected,
                "expected {expected:?}, found {found:?} on {runs:?} runs of\n{given}"
            );
        }
        Ok(())
    });
}

#[test]
fn local_time_proves_only_what_is_unreachable() {
    let proofs = Cell::new(0);
    campaign(60, loosely_coupled, |case, _| {
        let Formula::All(questions) = &case.formula else { return Err(Failure::Skipped) };
        let oracle = oracle(case)?;
        for formula in questions {
            let expected = verdict(oracle.holds(formula, Runs::Divergent));
            let question = Case { formula: formula.clone(), ..case.clone() };
            let found = check(&question, &Options::default());
            ensure!(found.verdict == expected, "expected {expected:?} of\n{question}");
            proofs
                .set(proofs.get() + u32::from(found.statistics.technique == Technique::LocalTime));
        }
        Ok(())
    });
    assert!(proofs.get() > 0, "local time was never used");
}

#[test]
fn approximations_are_never_wrong() {
    use Abstraction::*;
    campaign(200, any_case, |case, seed| {
        let (oracle, mut dice) = (oracle(case)?, Dice::new(seed));
        for runs in RUNS {
            let expected = verdict(oracle.holds(&case.formula, runs));
            for abstraction in [None, Game, GameDiscrete, GameMagnitude, Auto] {
                let tolerate_zeno = abstraction == None || dice.percent(20);
                let players =
                    (0..case.network.processes.len()).filter(|_| dice.percent(20)).collect();
                let without =
                    dice.percent(50).then_some(Reduction::Lookahead).into_iter().collect();
                let options = Options {
                    runs,
                    abstraction,
                    players,
                    tolerate_zeno,
                    without,
                    ..Options::default()
                };
                let found = check(case, &options).verdict;
                let may_give_up = abstraction != Auto || tolerate_zeno;
                ensure!(
                    found == expected || (found == Verdict::Maybe && may_give_up),
                    "expected {expected:?}, found {found:?} with {options:?}"
                );
            }
        }
        Ok(())
    });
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
    campaign(300, exhaustive, |case, seed| {
        if !matches!(&case.formula, Formula::Possibly(goal, _) if **goal == Formula::State(Condition::FALSE))
        {
            return Err(Failure::Skipped);
        }
        let expected = match Oracle::new(case) {
            Ok(_) => false,
            Err(NoGraph::Fault) => true,
            Err(NoGraph::TooLarge | NoGraph::DoubtfulFault) => return Err(Failure::Skipped),
        };
        for options in exact_options(Runs::Divergent, &mut Dice::new(seed)) {
            let found = check(case, &options).verdict;
            let is_fault = matches!(found, Verdict::Fault(_));
            ensure!(
                is_fault == expected,
                "a fault is reachable: {expected}; found {found:?} with {options:?}"
            );
        }
        Ok(())
    });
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
