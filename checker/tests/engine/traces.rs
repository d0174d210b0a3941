//! Every verdict that owes a trace has one, and it shows that verdict.

use ananke_checker::evidence::End;
use ananke_checker::model::Formula;
use ananke_checker::{Abstraction, Options, Reduction, Runs, Verdict};

use crate::campaign::{Checked, Failure, campaign, check, ensure, oracle};
use crate::case::{Case, operands};
use crate::generate::{Dice, Generator};
use crate::oracle::Follower;
use crate::verdicts::{RUNS, any_case};

/// Whether every path quantifier is `E` once `formula` is negated as `truth` says.
fn is_existential(formula: &Formula, truth: bool) -> bool {
    use Formula::*;
    let inside = operands(formula).into_iter().all(|operand| is_existential(operand, truth));
    match formula {
        Not(inner) => is_existential(inner, !truth),
        Possibly(..) | PotentiallyAlways(..) | ExistsUntil(..) => truth && inside,
        Invariantly(..) | Inevitably(..) | AlwaysUntil(..) => !truth && inside,
        State(_) | All(_) | Any(_) | Freeze(..) => inside,
    }
}

fn traced(runs: Runs, dice: &mut Dice) -> Options {
    let rarely = dice.pick(&[0, 0, 30]);
    Options {
        runs,
        trace: true,
        without: Reduction::ALL.into_iter().filter(|_| dice.percent(rarely)).collect(),
        abstraction: if dice.percent(15) { Abstraction::Auto } else { Abstraction::None },
        ..Options::default()
    }
}

fn is_shown(case: &Case, seed: u64) -> Checked {
    let (oracle, mut dice) = (oracle(case)?, Dice::new(seed));
    for runs in RUNS {
        let options = traced(runs, &mut dice);
        let (holds, outcome) = (oracle.holds(&case.formula, runs), check(case, &options));
        let expected = if holds { Verdict::Holds } else { Verdict::Fails };
        ensure!(
            outcome.verdict == expected,
            "expected {expected:?}, found {:?} with {options:?}",
            outcome.verdict
        );
        let Some(trace) = outcome.trace else {
            let is_owed = is_existential(&case.formula, holds)
                && (!holds || crate::oracle::is_temporal(&case.formula));
            ensure!(!is_owed, "{expected:?} has no trace with {options:?}");
            continue;
        };
        let follower = Follower::new(&oracle, &trace);
        follower.replay().map_err(|why| format!("{why}: {trace:?} with {options:?}"))?;
        ensure!(
            follower.shows(&case.formula, holds, 0, runs),
            "{expected:?} is not shown by {trace:?} with {options:?}"
        );
    }
    Ok(())
}

#[test]
fn traces_show_their_verdicts() {
    campaign(1000, any_case, is_shown);
}

#[test]
fn traces_of_symmetric_networks_show_their_verdicts() {
    campaign(200, |seed| Generator::symmetric(seed).case(), is_shown);
}

/// The checker replays each such trace, and evaluates what is invalid at its end.
#[test]
fn faults_have_traces() {
    campaign(
        500,
        |seed| Generator::reckless(seed).case(),
        |case, seed| {
            let mut dice = Dice::new(seed);
            let options = traced(dice.pick(&RUNS), &mut dice);
            let outcome = check(case, &options);
            match (&outcome.verdict, outcome.trace.map(|trace| trace.end)) {
                (Verdict::Fault(_), Some(End::Error { .. })) => Ok(()),
                (Verdict::Holds | Verdict::Fails, _) => Ok(()),
                (Verdict::NoInitialState, _) => Err(Failure::Skipped),
                (verdict, end) => {
                    Err(format!("{verdict:?} with a trace that ends {end:?}, with {options:?}")
                        .into())
                }
            }
        },
    );
}
