//! What [`Condition::Fired`] means, as a network that remembers its last transition.
//!
//! A variable holds the channel of that transition, and a clock the time since then. The network
//! reads neither, so it has the same runs as before.

use std::collections::BTreeSet;

use crate::concrete::Trace;
use crate::{
    Action, BinaryOp, Cell, CellKind, ClockId, Comparison, Condition, Expr, Formula, Network,
    Origin, Place, Query, Shared,
};

/// The same question without events, about a network with one more variable and one more clock.
/// None if it has no events.
pub fn observe_events(network: &Network, query: &Query) -> Option<(Network, Query)> {
    let observed = query.observed_channels();
    if observed.is_empty() {
        return None;
    }
    let (last, since) = (Place::fixed(network.cells.len()), ClockId(network.clocks.len()));
    let mut query = query.clone();
    let (formulas, conditions) = query.parts_mut();
    conditions.into_iter().for_each(|it| *it = without_events(it, &last, since));
    formulas.into_iter().for_each(|it| translate(it, &last, since));

    let mut network = network.clone();
    network.clocks.push("(time since the event)".to_owned());
    let (name, max) = ("(last event)".to_owned(), network.channels.len() as i32);
    network.cells.push(Cell { name, min: 0, max, initial: 0, kind: CellKind::State });
    for edge in network.processes.iter_mut().flat_map(|process| &mut process.edges) {
        let origin = edge.origin;
        let remember = |value: Expr| {
            let (place, value) = (last.clone(), value.into());
            Expr::Assign { place, op: None, value, yields_old: false, origin }
        };
        // A sender's updates come first, and these before them, while the channel is still known.
        let updates = match &edge.action {
            Action::Receive(_) => continue,
            Action::Send(channel) if channel.numbers().any(|it| observed.contains(&it)) => {
                let (clock, value) = (Place::fixed(since.0), Expr::Constant(0).into());
                let restart = Expr::SetClock { clock, from: None, value, origin };
                vec![remember(number_from_one(channel)), restart]
            }
            _ => vec![remember(Expr::Constant(0))],
        };
        edge.updates.splice(0..0, updates);
    }
    Some((network, query))
}

impl Query {
    /// The numbers of the channels whose firing it asks about.
    pub fn observed_channels(&self) -> BTreeSet<usize> {
        let channel = |atom: &Condition| match atom {
            Condition::Fired(channel) => Some(channel.0),
            _ => None,
        };
        self.conditions().into_iter().flat_map(Condition::atoms).filter_map(channel).collect()
    }
}

impl Trace {
    /// Turns a run of what [`observe_events`] made of `network` into one of `network`.
    pub fn forget_events(&mut self, network: &Network) {
        let mut cells = Shared::default();
        for state in self.steps.iter_mut().map(|step| &mut step.state).chain([&mut self.initial]) {
            cells = cells.changed_to(&state.cells.to_vec()[..network.cells.len()]);
            state.cells = cells.clone();
            state.clocks.truncate(network.clocks.len());
        }
    }
}

fn number_from_one(channel: &Place) -> Expr {
    channel.indices.iter().fold(Expr::Constant(channel.base as i32 + 1), |sum, index| {
        let apply = |op, a: Expr, b: Expr| Expr::Binary(op, a.into(), b.into(), index.origin);
        let position = apply(BinaryOp::Subtract, index.value.clone(), Expr::Constant(index.first));
        let offset = apply(BinaryOp::Multiply, position, Expr::Constant(index.stride as i32));
        apply(BinaryOp::Add, sum, offset)
    })
}

fn translate(formula: &mut Formula, last: &Place, since: ClockId) {
    match formula {
        Formula::State(condition) => *condition = without_events(condition, last, since),
        Formula::Freeze(clock, _) => clock.0 += 1,
        Formula::Under(assumptions, _) => {
            let conditions = assumptions.iter_mut().flat_map(|it| [&mut it.premise, &mut it.goal]);
            conditions.for_each(|it| *it = without_events(it, last, since));
        }
        _ => {}
    }
    formula.operands_mut().into_iter().for_each(|operand| translate(operand, last, since));
}

/// The frozen clocks make room for the new one.
fn without_events(condition: &Condition, last: &Place, since: ClockId) -> Condition {
    condition.map_atoms(true, &mut |atom, _| match atom.clone() {
        Condition::Fired(channel) => {
            let (last, wanted) = (Expr::Read(last.clone()), Expr::Constant(channel.0 as i32 + 1));
            let is_last = Expr::Binary(BinaryOp::Equal, last.into(), wanted.into(), Origin(0));
            let is_now = Condition::clock(since, None, Comparison::LessEqual, 0);
            Condition::All(vec![Condition::Data(is_last), is_now])
        }
        Condition::Clock(mut test) => {
            let clocks = std::iter::once(&mut test.clock).chain(&mut test.minus);
            clocks.filter(|clock| clock.base >= since.0).for_each(|clock| clock.base += 1);
            Condition::Clock(test)
        }
        other => other,
    })
}
