//! The concrete interpreter against the oracle, and what the simulator says in its own words.

use std::collections::BTreeSet;

use ananke_checker::evidence::{
    Blocked, Blocker, End, Refusal, Simulator, State, Time, Trace, Window,
};
use ananke_checker::model::*;
use ananke_checker::{Budget, FaultKind};

use crate::campaign::{campaign, ensure, faultless};
use crate::case::Case;
use crate::generate::Generator;
use crate::generate::build::*;
use crate::oracle::{Follower, Oracle};

pub fn network_only(seed: u64) -> Case {
    Case { network: Generator::any(seed).network, formula: Formula::All(Vec::new()) }
}

#[test]
fn random_runs_and_their_moves_are_those_of_the_region_graph() {
    campaign(120, network_only, |case, seed| {
        let (oracle, budget) = (faultless(Oracle::new(case)?)?, Budget::default());
        let simulator = Simulator::new(&case.network, &budget);
        let refused = |refusal: Refusal| refusal.to_string();
        let starts = simulator.initial_states(usize::MAX).map_err(refused)?;
        let expected: BTreeSet<_> =
            oracle.initial.iter().map(|&id| &oracle.nodes[id].locations).collect();
        ensure!(
            starts.iter().map(|state| &state.locations).eq(expected),
            "wrong initial states {starts:?}"
        );
        for start in &starts {
            let (trace, _) = simulator.random_run(start, 12, seed).map_err(refused)?;
            let follower = Follower::new(&oracle, &trace);
            follower.replay().map_err(|why| format!("{why}: {trace:?}"))?;
            let steps = trace.steps.len();
            let moves = simulator.moves(trace.last_state()).map_err(refused)?;
            let now = follower.node(steps, Time::ZERO)?;
            for delay in (0..24).map(|quarters| Time::new(quarters, 4)) {
                let node = follower
                    .node(steps, delay)
                    .ok()
                    .filter(|id| oracle.waiting(now).any(|it| it == *id));
                if !moves.wait.contains(delay) {
                    ensure!(node.is_none_or(|id| id == now), "it can wait {delay} after {trace:?}");
                    continue;
                }
                let node = node.ok_or(format!("it cannot wait {delay} after {trace:?}"))?;
                let expected = oracle.arcs[node]
                    .iter()
                    .map(|arc| &arc.edges)
                    .filter(|edges| !edges.is_empty());
                let found =
                    moves.enabled.iter().filter(|it| it.window.contains(delay)).map(|it| &it.edges);
                let (expected, found): (BTreeSet<_>, BTreeSet<_>) =
                    (expected.collect(), found.collect());
                ensure!(
                    expected == found,
                    "{delay} after {trace:?}: expected {expected:?}, found {found:?}"
                );
            }
        }
        Ok(())
    });
}

pub fn one_process(invariants: [Condition; 2], edges: Vec<Edge>) -> Network {
    let locations =
        invariants.into_iter().enumerate().map(|(id, it)| location(id, it, Urgency::Normal));
    Network {
        cells: vec![cell("n", 0, 1, 0, CellKind::State)],
        clocks: vec!["x".to_owned(), "y".to_owned()],
        channels: vec![Channel {
            name: "c".to_owned(),
            urgent: false,
            broadcast: false,
            priority: 0,
        }],
        processes: vec![process(0, locations.collect(), edges)],
        ..Network::default()
    }
}

fn run(network: &Network, steps: usize, seed: u64) -> (Trace, Option<FaultKind>) {
    let budget = Budget::default();
    let simulator = Simulator::new(network, &budget);
    let (trace, fault) =
        simulator.random_run(&simulator.initial_states(1).unwrap()[0], steps, seed).unwrap();
    (trace, fault.map(|fault| fault.kind))
}

#[test]
fn an_outranked_edge_is_blocked_even_if_it_would_fault() {
    let step = |updates| vec![edge(0, 0, Condition::TRUE, Action::Internal, updates)];
    let mut network =
        one_process([Condition::TRUE; 2], step(vec![assign(Place::fixed(0), int(2))]));
    let first = process(1, network.processes[0].locations.clone(), step(Vec::new()));
    network.processes.push(Process { priority: 1, ..first });
    let budget = Budget::default();
    let simulator = Simulator::new(&network, &budget);
    let moves = simulator.moves(&simulator.initial_states(1).unwrap()[0]).unwrap();
    let by = Blocker::Priority(vec![EdgeId { process: ProcessId(1), edge: 0 }]);
    assert_eq!(moves.blocked, [Blocked { edge: EdgeId { process: ProcessId(0), edge: 0 }, by }]);
}

#[test]
fn says_what_blocks_each_edge() {
    use Comparison::*;
    let internal = |target, guard| edge(0, target, guard, Action::Internal, Vec::new());
    let edges = vec![
        internal(0, Condition::All(vec![compare(0, Greater, 1), compare(0, Less, 2)])),
        internal(0, Condition::Data(read(0))),
        internal(0, compare(0, Greater, 5)),
        internal(1, compare(0, Greater, 3)),
        edge(0, 0, Condition::TRUE, Action::Send(Place::fixed(0)), Vec::new()),
    ];
    let mut network = one_process([compare(0, LessEqual, 5), compare(0, LessEqual, 3)], edges);
    let budget = Budget::default();
    let moves = |network: &Network| {
        let simulator = Simulator::new(network, &budget);
        simulator.moves(&simulator.initial_states(1).unwrap()[0]).unwrap()
    };
    let blockers = |blocked: Vec<Blocked>| blocked.into_iter().map(|it| it.by).collect::<Vec<_>>();

    let found = moves(&network);
    let window = Window { from: 1.into(), from_strict: true, to: Some(2.into()), to_strict: true };
    assert_eq!(found.enabled.iter().map(|it| it.window).collect::<Vec<_>>(), [window]);
    assert_eq!(window.roundest(), Time::new(3, 2));
    assert_eq!(
        blockers(found.blocked),
        [
            Blocker::Guard,
            Blocker::Invariant(ProcessId(0), LocationId(0)),
            Blocker::InvariantAfter(ProcessId(0), LocationId(1)),
            Blocker::NoPartner(Some(ChannelId(0)))
        ]
    );

    let eager = edge(0, 0, Condition::TRUE, Action::Internal, Vec::new());
    network.processes.push(process(
        1,
        vec![location(0, Condition::TRUE, Urgency::Normal)],
        vec![eager],
    ));
    network.processes[1].priority = 1;
    let winner = vec![EdgeId { process: ProcessId(1), edge: 0 }];
    assert_eq!(moves(&network).blocked[0].by, Blocker::Priority(winner));

    network.processes[1].locations[0].urgency = Urgency::Committed;
    assert_eq!(moves(&network).blocked[0].by, Blocker::UrgentLocation(ProcessId(1), LocationId(0)));
    network.processes[0].edges[0].guard = Condition::TRUE;
    assert_eq!(moves(&network).blocked[0].by, Blocker::Committed(ProcessId(1), LocationId(0)));
}

#[test]
fn a_run_that_converges_keeps_small_fractions() {
    let again = edge(
        0,
        0,
        compare(1, Comparison::Greater, 0),
        Action::Internal,
        vec![reset(Place::fixed(1), int(0))],
    );
    let network = one_process([compare(0, Comparison::Less, 1), Condition::TRUE], vec![again]);
    let (trace, _) = run(&network, 500, 1);
    assert_eq!(trace.steps.len(), 500);
    assert!(trace.steps.iter().all(|step| step.delay > Time::ZERO));
    assert!(trace.steps.iter().map(|step| step.delay).sum::<Time>() < Time::ONE);
}

#[test]
fn a_run_depends_on_its_seed_alone_and_ends_at_a_fault() {
    let edges = vec![
        edge(0, 0, Condition::TRUE, Action::Internal, Vec::new()),
        edge(
            0,
            0,
            compare(0, Comparison::Greater, 50),
            Action::Internal,
            vec![increment(Place::fixed(0))],
        ),
    ];
    let network = one_process([Condition::TRUE, Condition::TRUE], edges);
    let (trace, fault) = run(&network, 1000, 7);
    assert_eq!(trace.end, End::Error { edges: vec![EdgeId { process: ProcessId(0), edge: 1 }] });
    assert!(matches!(fault, Some(FaultKind::OutOfRange { value: 2, .. })));
    assert_eq!(run(&network, 1000, 7).0, trace);
    assert_ne!(run(&network, 1000, 8).0, trace);
}

#[test]
fn refuses_states_and_steps_that_are_not_the_networks() {
    let network = one_process([compare(0, Comparison::LessEqual, 5), Condition::TRUE], Vec::new());
    let budget = Budget::default();
    let simulator = Simulator::new(&network, &budget);
    let good = simulator.initial_states(1).unwrap().remove(0);
    for bad in [
        State { locations: vec![LocationId(2)], ..good.clone() },
        State { cells: vec![2].into(), ..good.clone() },
        State { clocks: Vec::new(), ..good.clone() },
        State { clocks: vec![6.into(), 0.into()], ..good.clone() },
        State { clocks: vec![0.into(), (-1).into()], ..good.clone() },
    ] {
        assert!(matches!(simulator.moves(&bad), Err(Refusal::ForeignState(_))), "{bad:?}");
    }
    let step = |delay, edges: &[EdgeId]| simulator.step(&good, delay, edges).err();
    assert_eq!(step(6.into(), &[]), Some(Refusal::CannotWait));
    assert_eq!(step((-1).into(), &[]), Some(Refusal::CannotWait));
    assert_eq!(step(Time::new(1, i128::MAX), &[]), Some(Refusal::TooPrecise));
    assert_eq!(
        step(1.into(), &[EdgeId { process: ProcessId(9), edge: 9 }]),
        Some(Refusal::NotEnabled)
    );
}
