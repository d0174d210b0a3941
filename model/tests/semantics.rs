//! Invalid evaluations and crowded states in the reference semantics.

use ananke_model::concrete::{Halt, Interpreter, Refusal, Simulator, State, Time, Window};
use ananke_model::*;

const HERE: Origin = Origin(0);

fn invalid() -> Expr {
    Expr::Binary(BinaryOp::Divide, Expr::Constant(1).into(), Expr::Constant(0).into(), HERE)
}

fn at_most(bound: i32) -> Condition {
    let (clock, bound) = (Place::fixed(0), Expr::Constant(bound));
    let comparison = Comparison::LessEqual;
    Condition::Clock(ClockConstraint { clock, minus: None, comparison, bound, origin: HERE })
}

fn edge(guard: Condition, action: Action, updates: Vec<Expr>) -> Edge {
    let (modality, selection) = (Modality::Must, String::new());
    Edge {
        source: LocationId(0),
        target: LocationId(0),
        guard,
        action,
        updates,
        modality,
        selection,
        origin: HERE,
    }
}

fn process(invariant: Condition, urgency: Urgency, edges: Vec<Edge>) -> Process {
    let locations =
        vec![Location { name: String::new(), invariant, rates: vec![], urgency, origin: HERE }];
    Process { name: String::new(), locations, initial: vec![LocationId(0)], edges, priority: 0 }
}

fn ask<T>(processes: Vec<Process>, question: impl FnOnce(Interpreter, &State) -> T) -> T {
    let channel = Channel { name: String::new(), urgent: false, broadcast: true, priority: 0 };
    let (clocks, channels) = (vec![String::new()], vec![channel]);
    let network = Network { processes, clocks, channels, ..Network::default() };
    let rules = Interpreter { network: &network, budget: &Budget::default() };
    question(rules, &rules.starting_points().next().unwrap())
}

#[test]
fn an_invariant_is_invalid_only_where_a_delay_leads_and_no_other_is_false() {
    let partial = Condition::Any(vec![at_most(2), Condition::Data(invalid())]);
    for (bound, is_reached) in [(1, false), (2, false), (3, true)] {
        for invariants in [[partial.clone(), at_most(bound)], [at_most(bound), partial.clone()]] {
            let processes = invariants.map(|it| process(it, Urgency::Normal, Vec::new()));
            let wait = ask(processes.into(), |rules, state| rules.wait(state));
            assert_eq!(wait.window.to, Some(Time::from(i128::from(bound.min(2)))));
            assert_eq!(matches!(wait.end, Some(Halt::Fault(_))), is_reached);
        }
    }
}

#[test]
fn a_state_whose_only_transition_is_invalid_is_no_deadlock() {
    let deadlocked = |edge, other| {
        let own = process(Condition::TRUE, Urgency::Normal, vec![edge]);
        let processes = vec![own, process(Condition::TRUE, other, Vec::new())];
        ask(processes, |rules, state| rules.deadlocked(state).unwrap())
    };
    let in_guard = edge(Condition::Data(invalid()), Action::Internal, Vec::new());
    for edge in [in_guard, edge(Condition::TRUE, Action::Internal, vec![invalid()])] {
        assert_eq!(deadlocked(edge.clone(), Urgency::Normal), None);
        assert_eq!(deadlocked(edge, Urgency::Committed), Some(Window::NOW));
    }
}

#[test]
fn too_many_moves_are_neither_listed_nor_taken_for_a_deadlock() {
    let crowd = |last: Urgency| {
        let on =
            |action: fn(Place) -> Action| edge(Condition::TRUE, action(Place::fixed(0)), vec![]);
        let with = |edges| process(Condition::TRUE, Urgency::Normal, edges);
        let mut processes = vec![with(vec![on(Action::Receive); 2]); 70];
        processes.extend([with(vec![on(Action::Send)]), process(Condition::TRUE, last, vec![])]);
        processes
    };
    let moves =
        |last| ask(crowd(last), |it, state| Simulator::new(it.network, it.budget).moves(state));
    let some = moves(Urgency::Normal).unwrap();
    assert!(some.is_truncated && some.enabled.len() == 200 && some.blocked.is_empty());
    assert_eq!(moves(Urgency::Committed), Err(Refusal::TooManyMoves));
    assert_eq!(ask(crowd(Urgency::Normal), |rules, state| rules.deadlocked(state)), Ok(None));
}
