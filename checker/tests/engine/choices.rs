//! The shortest run, the fastest, another one, and that of an abstraction.

use std::collections::VecDeque;

use ananke_checker::evidence::{Time, Trace};
use ananke_checker::model::*;
use ananke_checker::{Abstraction, Note, Options, Runs, TraceChoice, Verdict};

use crate::campaign::{Failure, campaign, check, ensure, faultless};
use crate::case::{Case, is_universal};
use crate::compare::RUNS;
use crate::generate::Dice;
use crate::generate::build::*;
use crate::oracle::{Follower, Oracle};
use crate::verdicts::any_case;
use crate::write::Family;

fn choosing(trace_choice: TraceChoice, runs: Runs) -> Options {
    Options { runs, trace: true, trace_choice, ..Options::default() }
}

fn transitions(trace: &Trace) -> Vec<&[EdgeId]> {
    trace.steps.iter().map(|step| &step.edges[..]).filter(|edges| !edges.is_empty()).collect()
}

#[test]
fn a_chosen_run_shows_the_verdict_too() {
    use TraceChoice::*;
    campaign(40, any_case, |case, seed| {
        let (oracle, runs) = (faultless(Oracle::new(case)?)?, Dice::new(seed).pick(&RUNS));
        if !oracle.is_defined(&case.formula) {
            return Err(Failure::Skipped);
        }
        let first = check(case, &choosing(Any, runs));
        let mut earlier = Vec::from_iter(first.trace.clone());
        for choice in [Shortest, Fastest, Another(1), Another(2)] {
            let chosen = check(case, &choosing(choice, runs));
            ensure!(chosen.verdict == first.verdict, "{choice:?} gives {:?}", chosen.verdict);
            ensure!(
                chosen.trace.is_some() == first.trace.is_some(),
                "{choice:?} changes what is owed"
            );
            let Some(trace) = chosen.trace else { break };
            let (follower, holds) =
                (Follower::new(&oracle, &trace), first.verdict == Verdict::Holds);
            follower.replay().map_err(|why| format!("{why}: {choice:?} {trace:?}"))?;
            ensure!(follower.shows(&case.formula, holds, 0, runs), "{choice:?} gives {trace:?}");
            match (choice, &chosen.notes[..]) {
                (Another(_), []) => {
                    let is_new = earlier.iter().all(|it| transitions(it) != transitions(&trace));
                    ensure!(is_new, "{choice:?} repeats {trace:?}");
                    earlier.push(trace);
                }
                (Another(_), [Note::NoOtherTrace]) | (_, []) => {}
                (_, notes) => ensure!(false, "{choice:?} says {notes:?}"),
            }
        }
        Ok(())
    });
}

/// By node: how many transitions it takes to get there.
fn depths(oracle: &Oracle) -> Vec<usize> {
    let mut depths = vec![usize::MAX; oracle.nodes.len()];
    let mut due = VecDeque::from_iter(oracle.initial.iter().map(|&id| (id, 0)));
    while let Some((id, depth)) = due.pop_front() {
        if depth < depths[id] {
            depths[id] = depth;
            for arc in &oracle.arcs[id] {
                match arc.edges.is_empty() {
                    true => due.push_front((arc.to, depth)),
                    false => due.push_back((arc.to, depth + 1)),
                }
            }
        }
    }
    depths
}

#[test]
fn no_run_is_shorter_or_faster() {
    let model = |seed| [Family::Protocols, Family::Loose][seed as usize % 2].model(seed);
    campaign(12, model, |model, seed| {
        let network = Network::clone(&model.lower()?.network);
        let case = |formula| Case { network: network.clone(), formula };
        let oracle = faultless(Oracle::new(&case(Formula::State(Condition::TRUE)))?)?;
        let (depths, mut dice) = (depths(&oracle), Dice::new(seed));
        let some = oracle.nodes.len() / 2 + dice.below(oracle.nodes.len().div_ceil(2));
        let locations = oracle.nodes[some].locations.iter().enumerate();
        let goal = Condition::All(locations.map(|(process, it)| at(process, it.0)).collect());
        let never = |goal: Condition| Formula::Invariantly(Formula::State(!goal).into(), HERE);
        let run = |choice| {
            let outcome = check(&case(never(goal.clone())), &choosing(choice, Runs::Divergent));
            outcome.trace.ok_or(format!("{choice:?} has no trace"))
        };

        let is_goal = |&id: &usize| oracle.nodes[id].locations == oracle.nodes[some].locations;
        let fewest = (0..depths.len()).filter(is_goal).map(|id| depths[id]).min();
        let shortest = run(TraceChoice::Shortest)?;
        ensure!(Some(transitions(&shortest).len()) == fewest, "{fewest:?} beat {shortest:?}");

        let fastest = run(TraceChoice::Fastest)?;
        let time: Time = fastest.steps.iter().map(|step| step.delay).sum();
        let unit = i128::from(oracle.semantics.ceilings.divisor.max(1));
        let bound = (time / unit).floor() * unit;
        let comparison = if bound == time { Comparison::Less } else { Comparison::LessEqual };
        let clock = network.frozen_clock(0);
        let sooner = Condition::clock(clock, None, comparison, bound.to_integer() as i32);
        let never_sooner = Formula::Freeze(clock, never(Condition::All(vec![goal, sooner])).into());
        let oracle = Oracle::within(&case(never_sooner.clone()), 40_000)?;
        let labels = oracle.label(&never_sooner, Runs::Divergent);
        ensure!(oracle.initial.iter().all(|&id| labels[id]), "a run beats {fastest:?}");
        Ok(())
    });
}

#[test]
fn a_maybe_has_a_run_and_its_culprit_is_guilty() {
    let maybes = std::cell::Cell::new(0);
    let families = [Family::Twins, Family::Listeners, Family::Servers, Family::Protocols];
    campaign(
        12,
        |seed| families[seed as usize % 4].model(seed),
        |model, _| {
            let lowered = model.lower()?;
            for query in &lowered.queries {
                let Query::Holds(formula) = query else { continue };
                let case =
                    Case { network: Network::clone(&lowered.network), formula: formula.clone() };
                let kinds =
                    [Abstraction::Game, Abstraction::GameDiscrete, Abstraction::GameMagnitude];
                for abstraction in kinds.into_iter().filter(|_| is_universal(formula, true)) {
                    let options = Options { abstraction, trace: true, ..Options::default() };
                    let outcome = check(&case, &options);
                    let is_maybe = outcome.verdict == Verdict::Maybe;
                    ensure!(
                        outcome.abstract_run.is_some() == is_maybe,
                        "{abstraction:?}: {outcome:?}"
                    );
                    let Some(run) = outcome.abstract_run else { continue };
                    maybes.set(maybes.get() + 1);
                    if let Some(culprit) = run.culprit {
                        let kept = check(&case, &Options { players: vec![culprit], ..options });
                        ensure!(
                            kept.verdict == Verdict::Holds,
                            "{culprit:?} gives {:?}",
                            kept.verdict
                        );
                    }
                }
            }
            Ok(())
        },
    );
    assert!(maybes.get() > 0);
}
