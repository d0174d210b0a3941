//! A model's health against the oracle, and the warnings on a hollow `holds`.

use std::collections::BTreeSet;

use ananke_checker::evidence::{End, Time, Warning};
use ananke_checker::model::*;
use ananke_checker::{Options, Runs};

use crate::campaign::{budget, campaign, checker, ensure, faultless};
use crate::case::Case;
use crate::generate::build::*;
use crate::oracle::{Follower, Oracle};
use crate::simulator::{network_only, one_process};

#[test]
fn health_is_the_oracles() {
    campaign(100, network_only, |case, _| {
        let oracle = faultless(Oracle::with_tick(case)?)?;
        let health = checker(case).health(&budget());
        let deadlock: Vec<bool> = oracle.deadlock.iter().map(|it| *it == Some(true)).collect();
        let diverges = oracle.label(
            &Formula::PotentiallyAlways(Formula::All(Vec::new()).into(), HERE),
            Runs::Divergent,
        );
        let timelock: Vec<bool> = diverges.iter().map(|can| !can).collect();
        let zeno = vec![oracle.has_zeno_cycle(); oracle.nodes.len()];
        for (name, finding, states) in [
            ("deadlock", health.deadlock, &deadlock),
            ("timelock", health.timelock, &timelock),
            ("Zeno cycle", health.zeno_cycle, &zeno),
        ] {
            let trace = finding.map_err(|verdict| format!("{name}: {verdict:?}"))?;
            ensure!(trace.is_some() == states.contains(&true), "{name}: found {trace:?}");
            let Some(trace) = trace else { continue };
            let follower = Follower::new(&oracle, &trace);
            follower.replay().map_err(|why| format!("{name}: {why}: {trace:?}"))?;
            let is_zeno = matches!(trace.end, End::Loop { zeno: true, .. });
            let is_there = states[follower.node(trace.steps.len(), Time::ZERO)?];
            ensure!(is_there && is_zeno == (name == "Zeno cycle"), "{trace:?} shows no {name}");
        }

        let taken: BTreeSet<EdgeId> =
            oracle.arcs.iter().flatten().flat_map(|arc| arc.edges.clone()).collect();
        let (mut locations, mut edges) = (Vec::new(), Vec::new());
        for (process, automaton) in case.network.processes.iter().enumerate() {
            let is_unused =
                |at: &usize| oracle.nodes.iter().all(|node| node.locations[process].0 != *at);
            locations.extend(
                (0..automaton.locations.len())
                    .filter(is_unused)
                    .map(|at| (ProcessId(process), LocationId(at))),
            );
            edges.extend(
                (0..automaton.edges.len())
                    .map(|edge| EdgeId { process: ProcessId(process), edge })
                    .filter(|id| !taken.contains(id)),
            );
        }
        let (expected, found) =
            ((Ok(locations), Ok(edges)), (health.unused_locations, health.unused_edges));
        ensure!(found == expected, "unused: expected {expected:?}, found {found:?}");
        Ok(())
    });
}

/// The warnings for a process that must leave `l0` at time 2, by an edge with this guard.
fn warnings(guard: Condition, formula: Formula) -> Vec<Warning> {
    let edges = vec![edge(0, 1, guard, Action::Internal, Vec::new())];
    let network = one_process([compare(0, Comparison::LessEqual, 2), Condition::TRUE], edges);
    let case = Case { network, formula: formula.clone() };
    checker(&case).warnings(&Query::Holds(formula), &Options::default(), &budget())
}

#[test]
fn a_premise_that_is_never_met_is_vacuous() {
    let origin = Origin(1);
    let state = |condition: Condition| Formula::State(condition);
    let never = || state(Condition::Data(read(0)));
    let eventually = || Formula::Inevitably(state(at(0, 1)).into(), origin);
    let warnings = |formula| warnings(Condition::TRUE, formula);
    assert_eq!(warnings(whenever(never(), eventually(), origin)), [Warning::Vacuous { origin }]);
    assert_eq!(warnings(whenever(never(), state(at(0, 1)), origin)), [Warning::Vacuous { origin }]);
    assert_eq!(warnings(whenever(state(at(0, 0)), eventually(), origin)), []);
    // This says that the premise is never met.
    assert_eq!(warnings(whenever(never(), state(Condition::FALSE), origin)), []);
    let for_each =
        [never(), state(at(0, 0))].map(|premise| whenever(premise, eventually(), origin));
    assert_eq!(warnings(Formula::All(for_each.to_vec())), []);
}

#[test]
fn an_inevitability_may_hold_only_because_time_stops() {
    let origin = Origin(1);
    let eventually = |location| Formula::Inevitably(Formula::State(at(0, location)).into(), origin);
    let too_late = || compare(0, Comparison::Greater, 2);
    assert_eq!(warnings(too_late(), eventually(1)), [Warning::TimeCannotDiverge { origin }]);
    let response = whenever(Formula::State(at(0, 0)), eventually(1), origin);
    assert_eq!(warnings(too_late(), response), [Warning::TimeCannotDiverge { origin }]);
    assert_eq!(warnings(too_late(), eventually(0)), []);
    assert_eq!(warnings(Condition::TRUE, eventually(1)), []);
}
