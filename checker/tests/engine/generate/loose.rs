//! Processes with a clock each, which meet only now and then: where local time pays.

use ananke_checker::model::*;

use super::Dice;
use super::build::*;
use crate::case::Case;

const PROCESSES: usize = 3;
const LOCATIONS: usize = 3;

/// The formula is a list of questions about reachable states.
pub fn loosely_coupled(seed: u64) -> Case {
    let dice = &mut Dice::new(seed);
    let channel = Channel {
        name: "c".to_owned(),
        urgent: false,
        broadcast: dice.percent(25),
        priority: u32::from(dice.percent(10)),
    };
    let network = Network {
        clocks: (0..PROCESSES).map(|id| format!("x{id}")).collect(),
        channels: vec![channel],
        processes: (0..PROCESSES).map(|id| ring(id, dice)).collect(),
        ..Network::default()
    };
    let mut question = || {
        let mut tests: Vec<_> = (0..PROCESSES).map(|id| at(id, dice.below(LOCATIONS))).collect();
        for _ in 0..dice.below(3) {
            tests.push(compare(dice.below(PROCESSES), dice.comparison(), dice.between(0, 2)));
        }
        Formula::Possibly(Formula::State(Condition::All(tests)).into(), HERE)
    };
    Case { formula: Formula::All((0..12).map(|_| question()).collect()), network }
}

fn ring(id: usize, dice: &mut Dice) -> Process {
    let (mut locations, mut edges) = (Vec::new(), Vec::new());
    for source in 0..LOCATIONS {
        let bound = compare(id, Comparison::LessEqual, 2);
        let invariant = if dice.percent(40) { bound } else { Condition::TRUE };
        let urgency = dice.pick(&[Urgency::Urgent, Urgency::Committed]);
        let urgency = if dice.percent(4) { urgency } else { Urgency::Normal };
        locations.push(location(source, invariant, urgency));

        let guard = compare(id, Comparison::Equal, dice.between(1, 2));
        let guard = if dice.percent(50) { guard } else { compare(id, dice.comparison(), 1) };
        let action = dice.pick(&[Action::Send(Place::fixed(0)), Action::Receive(Place::fixed(0))]);
        let action = if dice.percent(25) { action } else { Action::Internal };
        let restart = reset(Place::fixed(id), int(dice.percent(10).into()));
        let updates = Vec::from_iter(dice.percent(85).then_some(restart));
        // The first edge is taken at any time, so that the clocks drift apart.
        let guard = if source == 0 { Condition::TRUE } else { guard };
        edges.push(edge(source, (source + 1) % LOCATIONS, guard, action, updates));
    }
    process(id, locations, edges)
}
