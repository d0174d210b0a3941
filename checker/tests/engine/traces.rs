//! Every verdict that owes a trace has one, and it shows that verdict.

use ananke_checker::evidence::{Claim, End, Mark, Trace};
use ananke_checker::model::Action::Internal;
use ananke_checker::model::Comparison::*;
use ananke_checker::model::*;
use ananke_checker::{Abstraction, Options, Reduction, Runs, Verdict};

use crate::campaign::{Checked, Failure, campaign, check, ensure, faultless};
use crate::case::{Case, is_universal};
use crate::compare::{RUNS, allowed_runs};
use crate::generate::build::*;
use crate::generate::{Dice, Generator, coded};
use crate::oracle::{Answer, Follower, Oracle, is_temporal};
use crate::simulator::one_process;
use crate::verdicts::any_case;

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

pub fn is_shown(case: &Case, seed: u64) -> Checked {
    let (oracle, mut dice) = (faultless(Oracle::new(case)?)?, Dice::new(seed));
    if !oracle.is_defined(&case.formula) {
        return Err(Failure::Skipped);
    }
    for &runs in allowed_runs(&case.formula) {
        let options = traced(runs, &mut dice);
        let holds = oracle.expected(&case.formula, runs).answer == Answer::Holds;
        let outcome = check(case, &options);
        let expected = if holds { Verdict::Holds } else { Verdict::Fails };
        ensure!(
            outcome.verdict == expected,
            "expected {expected:?}, found {:?} with {options:?}",
            outcome.verdict
        );
        let Some(trace) = outcome.trace else {
            let is_owed =
                is_universal(&case.formula, !holds) && (!holds || is_temporal(&case.formula));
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
    campaign(150, any_case, is_shown);
}

#[test]
fn traces_of_symmetric_networks_show_their_verdicts() {
    campaign(40, |seed| Generator::symmetric(seed).case(), is_shown);
}

#[test]
fn traces_over_merged_values_show_their_verdicts() {
    let first_spec = |seed| {
        let case = coded(seed);
        Case { formula: case.formula.operands()[0].clone(), ..case }
    };
    campaign(40, first_spec, is_shown);
}

/// The checker replays each such trace, and evaluates what is invalid at its end.
#[test]
fn faults_have_traces() {
    campaign(
        300,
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

fn trace_of(network: Network, formula: Formula, runs: Runs) -> Trace {
    let outcome =
        check(&Case { network, formula }, &Options { runs, trace: true, ..Options::default() });
    outcome.trace.unwrap_or_else(|| panic!("{:?} has no trace", outcome.verdict))
}

fn delays(trace: &Trace) -> Vec<String> {
    trace.steps.iter().map(|step| step.delay.to_string()).collect()
}

fn restart(clock: usize) -> Vec<Expr> {
    vec![reset(Place::fixed(clock), int(0))]
}

fn eventually_l1(origin: Origin) -> Formula {
    Formula::Inevitably(Formula::State(at(0, 1)).into(), origin)
}

#[test]
fn delays_are_whole_where_they_can_be() {
    let reach = |low, high| {
        let guard = Condition::All(vec![compare(0, Greater, low), compare(0, Less, high)]);
        let network =
            one_process([Condition::TRUE; 2], vec![edge(0, 1, guard, Internal, Vec::new())]);
        delays(&trace_of(
            network,
            Formula::Possibly(Formula::State(at(0, 1)).into(), HERE),
            Runs::Divergent,
        ))
    };
    assert_eq!(reach(2, 9), ["3"]);
    assert_eq!(reach(2, 3), ["5/2"]);
    assert_eq!(reach(2_000_000_000, 2_000_000_001), ["4000000001/2"]);
}

#[test]
fn many_delays_in_one_time_unit_are_spread_evenly() {
    let updates = [restart(1), vec![increment(Place::fixed(0))]].concat();
    let again = edge(0, 0, compare(1, Greater, 0), Internal, updates);
    let mut network = one_process([compare(0, Less, 1), Condition::TRUE], vec![again]);
    network.cells[0].max = 200;
    let goal = Formula::State(Condition::Data(binary(read(0), BinaryOp::Equal, int(199))));
    let trace = trace_of(network, Formula::Possibly(goal.into(), HERE), Runs::Divergent);
    assert_eq!(delays(&trace), ["1/200"; 199]);
}

#[test]
fn a_run_that_avoids_a_goal_says_how() {
    let end = |invariant, edges, runs| {
        trace_of(one_process([invariant, Condition::TRUE], edges), eventually_l1(HERE), runs).end
    };
    let spin = |updates| vec![edge(0, 0, Condition::TRUE, Internal, updates)];
    let bounded = || compare(0, LessEqual, 3);
    assert_eq!(end(Condition::TRUE, Vec::new(), Runs::Divergent), End::Waits);
    assert_eq!(end(bounded(), Vec::new(), Runs::Maximal), End::Stuck);
    assert_eq!(end(bounded(), spin(Vec::new()), Runs::Maximal), End::Loop { start: 1, zeno: true });
    for runs in RUNS {
        assert_eq!(end(bounded(), spin(restart(0)), runs), End::Loop { start: 1, zeno: false });
    }
}

#[test]
fn a_clock_that_is_frozen_inside_an_operator_does_not_run_with_it() {
    let network = one_process([Condition::TRUE; 2], Vec::new());
    let never = Formula::Freeze(ClockId(2), Formula::State(compare(2, GreaterEqual, 1)).into());
    let formula = Formula::Inevitably(never.into(), HERE);
    assert_eq!(trace_of(network, formula, Runs::Divergent).end, End::Waits);
}

#[test]
fn a_bound_with_a_wide_range_does_not_stretch_a_loop() {
    let edges = vec![
        edge(0, 0, compare(0, GreaterEqual, 1), Internal, restart(0)),
        edge(0, 1, constraint(Place::fixed(1), None, Greater, read(0)), Internal, Vec::new()),
    ];
    let mut network = one_process([compare(0, LessEqual, 1), Condition::TRUE], edges);
    network.cells[0] = cell("n", 0, 32_767, 4, CellKind::State);
    assert_eq!(
        trace_of(network, eventually_l1(HERE), Runs::Divergent).end,
        End::Loop { start: 5, zeno: false }
    );
}

#[test]
fn marks_say_where_each_operator_takes_over() {
    let network = || {
        one_process([Condition::TRUE; 2], vec![edge(0, 1, Condition::TRUE, Internal, Vec::new())])
    };
    let (outer, inner) = (Origin(1), Origin(2));
    let late = || Formula::State(compare(0, GreaterEqual, 7));
    let mark = |after, origin, claim| Mark { after, origin, claim };

    let trace = trace_of(network(), whenever(late(), eventually_l1(inner), outer), Runs::Divergent);
    assert_eq!(trace.marks, [mark(0, outer, Claim::Violates), mark(1, inner, Claim::NeverComes)]);
    assert_eq!((delays(&trace), trace.partial), (vec!["7".to_owned()], false));

    let for_good = Formula::Invariantly(Formula::State(at(0, 1)).into(), inner);
    let trace = trace_of(network(), Formula::Possibly(for_good.into(), outer), Runs::Divergent);
    assert_eq!(trace.marks, [mark(0, outer, Claim::Reaches), mark(1, inner, Claim::HoldsUnshown)]);
    assert!(trace.partial);
}
