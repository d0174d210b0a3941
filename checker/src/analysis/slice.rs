//! Slicing (Weiser, 1981), or the cone of influence: the cells that nothing observed depends on.
//!
//! Forgetting them is a bisimulation. An update is left out of account only if it can never be
//! invalid, so no fault is lost. That assumes that a forgotten cell is given a value in its range.

use super::{Effects, Summaries, ids};
use crate::model::{CellId, CellKind, Expr, Interval, Network};

pub(crate) struct Dependencies {
    /// By cell: whether the network's behaviour depends on it directly.
    steers: Vec<bool>,
    /// By cell: those that its harmless updates read.
    sources: Vec<Vec<CellId>>,
}

impl Dependencies {
    pub fn new(network: &Network, summaries: &Summaries) -> Dependencies {
        let (mut steering, mut sources) = (Vec::new(), vec![Vec::new(); network.cells.len()]);
        let mut steer = |effects: &Effects| steering.extend_from_slice(&effects.cells.reads);
        summaries.invariants.iter().flatten().for_each(&mut steer);
        for edge in network.processes.iter().flat_map(|process| &process.edges) {
            steer(&summaries.of(network, edge.before_updates()));
            for update in &edge.updates {
                let effects = summaries.of_expr(network, update);
                match harmless_target(network, update) {
                    Some(cell) => sources[cell].extend(ids(&effects.cells.reads).map(CellId)),
                    None => steer(&effects),
                }
            }
        }
        steering.sort_unstable();
        steering.dedup();
        let mut steers = vec![false; network.cells.len()];
        ids(&steering).for_each(|cell| steers[cell] = true);
        Dependencies { steers, sources }
    }

    /// By cell: whether the network's behaviour or an observed cell depends on it.
    pub fn relevant(&self, observed: impl Iterator<Item = CellId>) -> Vec<bool> {
        let mut relevant = vec![false; self.steers.len()];
        let steering = CellId::below(self.steers.len()).filter(|&cell| self.steers[cell]);
        let mut open: Vec<CellId> = steering.chain(observed).collect();
        while let Some(cell) = open.pop() {
            if !std::mem::replace(&mut relevant[cell], true) {
                open.extend(&self.sources[cell]);
            }
        }
        relevant
    }
}

/// The cell of an update that only sets it, and is valid whatever the values are.
fn harmless_target(network: &Network, update: &Expr) -> Option<CellId> {
    let Expr::Assign { place, op, value, .. } = update else { return None };
    let id = place.as_fixed().filter(|&id| network.cells[id].kind == CellKind::State)?;
    let (cell, value) = (&network.cells[id], Interval::of(network, value));
    let new = op.map_or(value, |op| Interval::of_cell(cell).apply(op, value));
    new.is_surely_within(cell.min.into(), cell.max.into()).then_some(CellId(id))
}
