//! Which edges lead a process towards a location that the goal wants it in.

use std::collections::VecDeque;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::model::{Budget, Condition, Expr, LocationId, Network, Process, ProcessId, UnaryOp};

#[derive(Default)]
pub(super) struct Guidance {
    /// By edge: 1 if it leads nearer, -1 if it leaves the location, -2 if there is no way back.
    merits: FxHashMap<(ProcessId, LocationId), Vec<i8>>,
}

impl Guidance {
    pub fn merits(&mut self, network: &Network, process: ProcessId, wanted: LocationId) -> &[i8] {
        let find = || merits(&network.processes[process], wanted);
        self.merits.entry((process, wanted)).or_insert_with(find)
    }
}

fn merits(process: &Process, wanted: LocationId) -> Vec<i8> {
    Budget::spend(16 * (process.edges.len() + process.locations.len()));
    let mut sources = vec![Vec::new(); process.locations.len()];
    process.edges.iter().for_each(|edge| sources[edge.target].push(edge.source));
    let (mut distances, mut pending) = (vec![u32::MAX; sources.len()], VecDeque::from([wanted]));
    distances[wanted] = 0;
    while let Some(location) = pending.pop_front() {
        for &source in &sources[location] {
            if distances[source] == u32::MAX {
                distances[source] = distances[location] + 1;
                pending.push_back(source);
            }
        }
    }
    let merit = |(from, to)| match (from, to) {
        _ if to < from => 1,
        (_, u32::MAX) => -2,
        (0, 1..) => -1,
        _ => 0,
    };
    process.edges.iter().map(|it| merit((distances[it.source], distances[it.target]))).collect()
}

/// Locations that help to give a condition its `value`. Of alternatives, the dice pick one.
pub(super) fn wanted_locations(
    condition: &Condition,
    value: bool,
    dice: &mut Rng,
    found: &mut Vec<(ProcessId, LocationId)>,
) {
    match condition {
        Condition::Data(expr) => wanted_by(expr, value, dice, found),
        Condition::Not(inner) => wanted_locations(inner, !value, dice, found),
        Condition::All(parts) | Condition::Any(parts) => {
            let needs_all = matches!(condition, Condition::All(_)) == value;
            for part in needed(parts, needs_all, dice) {
                wanted_locations(part, value, dice, found);
            }
        }
        _ => {}
    }
}

fn wanted_by(expr: &Expr, value: bool, dice: &mut Rng, found: &mut Vec<(ProcessId, LocationId)>) {
    match expr {
        Expr::At(process, location) if value => found.push((*process, *location)),
        Expr::Unary(UnaryOp::Not, inner, _) => wanted_by(inner, !value, dice, found),
        Expr::Unary(UnaryOp::IsTrue, inner, _) => wanted_by(inner, value, dice, found),
        Expr::All(parts) | Expr::Any(parts) => {
            for part in needed(parts, matches!(expr, Expr::All(_)) == value, dice) {
                wanted_by(part, value, dice, found);
            }
        }
        _ => {}
    }
}

fn needed<'a, T>(parts: &'a [T], needs_all: bool, dice: &mut Rng) -> &'a [T] {
    if needs_all || parts.is_empty() {
        return parts;
    }
    std::slice::from_ref(&parts[dice.usize(..parts.len())])
}
