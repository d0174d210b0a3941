//! Stopwatches against an exact reference of their own, and their methods against the region graph.

mod paths;

use std::cell::Cell;
use std::sync::Arc;

use ananke_checker::evidence::{End, Simulator};
use ananke_checker::model::*;
use ananke_checker::{Checker, Options, Outcome, Technique, Uncertified, Verdict};
use paths::{Model, Question, Reference};

use crate::campaign::{Checked, budget, campaign, ensure, is_long_enough};
use crate::case::Case;
use crate::compare::{RUNS, mixed_options};
use crate::generate::Dice;
use crate::generate::build::HERE;
use crate::oracle::Oracle;
use crate::verdicts::any_case;
use crate::write::lower;

fn expected(reference: &Reference, question: &Question) -> Verdict {
    let of_truth = |holds| if holds { Verdict::Holds } else { Verdict::Fails };
    match question {
        Question::Possibly(filter) => of_truth(reference.meets(filter)),
        Question::Ends(time) => of_truth(reference.ends_within(*time)),
        Question::Extreme(filter, clock, is_greatest) => {
            let sign = if *is_greatest { 1 } else { -1 };
            Verdict::Value(vec![match reference.supremum(filter, *clock, sign) {
                None => Value::Empty,
                Some((_, 0, _)) => Value::Unbounded,
                Some((value, 1, true)) => Value::Attained(sign * value),
                Some((value, 1, false)) => Value::Approached(sign * value),
                Some((above, denominator, is_attained)) => {
                    Value::Fraction { numerator: sign * above, denominator, is_attained }
                }
            }])
        }
    }
}

/// The trace must replay, and a certificate, if one can be made, be accepted. Says whether one was.
fn is_backed(
    checker: &Checker,
    query: &Query,
    outcome: &Outcome,
    options: &Options,
) -> Result<bool, String> {
    if let Some(trace) = &outcome.trace {
        let replayed = Simulator::new(checker.network(), &budget()).replay(trace);
        // A loop closes in the regions of the formula, which the simulator does not know.
        ensure!(
            replayed.is_ok() || matches!(trace.end, End::Loop { .. }),
            "{replayed:?}: {trace:?}"
        );
    }
    match outcome.verdict.answer().map(|it| checker.certify(query, &it, options, &budget())) {
        Some(Err(Uncertified::Disputed(why))) => {
            Err(format!("{:?} is disputed: {why}", outcome.verdict))
        }
        other => Ok(matches!(other, Some(Ok(_)))),
    }
}

#[test]
fn stopwatches_agree_with_every_path() {
    let (by_polyhedra, certified, fractions) = (Cell::new(0), Cell::new(0), Cell::new(0));
    campaign(120, Model::new, |model, seed| {
        let (lowered, reference) = (lower(&model.to_string())?, Reference::new(model));
        let checker = Checker::new(lowered.network);
        for (question, query) in model.questions.iter().zip(&lowered.queries) {
            let options =
                Options { trace: true, ..mixed_options(Runs::Divergent, &mut Dice::new(seed)) };
            let options = if seed.is_multiple_of(2) { options } else { Options::default() };
            let (outcome, expected) =
                (checker.check(query, &options, &budget()), expected(&reference, question));
            ensure!(outcome.verdict == expected, "expected {expected:?}, found {outcome:?}");
            let is_owed = options.trace
                && matches!(
                    (question, &expected),
                    (Question::Possibly(_), Verdict::Holds) | (Question::Ends(_), Verdict::Fails)
                );
            ensure!(outcome.trace.is_some() || !is_owed, "{expected:?} has no trace");
            let is_certified = is_backed(&checker, query, &outcome, &options)?;
            let is_fraction =
                matches!(&expected, Verdict::Value(it) if matches!(it[0], Value::Fraction { .. }));
            certified.update(|it| it + u32::from(is_certified));
            fractions.update(|it| it + u32::from(is_fraction));
            by_polyhedra
                .update(|it| it + u32::from(outcome.statistics.technique == Technique::Polyhedra));
        }
        Ok(())
    });
    println!("{by_polyhedra:?} by polyhedra, {certified:?} certified, {fractions:?} fractions");
    assert!(!is_long_enough() || (by_polyhedra.get() >= 50 && certified.get() >= 50));
}

/// Adds a clock that always stands still, which changes no answer. A difference that reads it leaves
/// everything to polyhedra.
fn with_idle_stopwatch(case: &Case, rules_out_zones: bool) -> Case {
    let (mut case, idle) = (case.clone(), case.network.clocks.len());
    case.each_constraint(|test| {
        let frozen =
            [&mut test.clock].into_iter().chain(&mut test.minus).filter(|it| it.base >= idle);
        frozen.for_each(|place| place.base += 2);
    });
    crate::case::each_formula(&mut case.formula, &mut |formula| {
        if let Formula::Freeze(clock, _) = formula {
            clock.0 += 2;
        }
    });
    case.network.clocks.extend(["idle".to_owned(), "twin".to_owned()]);
    let (condition, value) = (Expr::Constant(1), Expr::Constant(0));
    let rate = |clock| Rate {
        condition: condition.clone(),
        clock: Place::fixed(clock),
        value: value.clone(),
        origin: HERE,
    };
    let test = Condition::clock(
        ClockId(idle),
        rules_out_zones.then_some(ClockId(idle + 1)),
        Comparison::LessEqual,
        0,
    );
    for location in &mut case.network.processes[0].locations {
        location.rates = vec![rate(idle), rate(idle + 1)];
        location.invariant = Condition::All(vec![test.clone(), location.invariant.clone()]);
    }
    case
}

fn agrees_with_regions(case: &Case, seed: u64, answers: &Cell<(u32, u32)>) -> Checked {
    let (oracle, given) = (Oracle::new(case)?, with_idle_stopwatch(case, seed.is_multiple_of(2)));
    let (checker, query) = (Checker::new(Arc::new(given.network)), Query::Holds(given.formula));
    for runs in RUNS {
        let (expected, options) = (
            oracle.expected(&case.formula, runs),
            Options { runs, trace: true, ..Options::default() },
        );
        // Polyhedra are slow, and need not end.
        let outcome = checker.check(&query, &options, &budget().part(None, Some(300)));
        let is_open = matches!(outcome.verdict, Verdict::Maybe | Verdict::Unknown(_));
        ensure!(
            is_open || expected.allows(&outcome.verdict, &options),
            "expected {:?} on {runs:?} runs, found {outcome:?}",
            expected.answer
        );
        is_backed(&checker, &query, &outcome, &options)?;
        answers.update(|(all, open)| (all + 1, open + u32::from(is_open)));
    }
    Ok(())
}

#[test]
fn a_stopwatch_that_does_nothing_changes_no_answer() {
    let answers = Cell::default();
    campaign(80, any_case, |case, seed| agrees_with_regions(case, seed, &answers));
    let (all, open) = answers.get();
    println!("{open} of {all} answers were `maybe`");
    assert!(!is_long_enough() || 3 * open < all, "{open} of {all} answers were `maybe`");
}
