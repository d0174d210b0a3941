//! Cells that nothing depends on but others of their kind.
//!
//! An update is left out of account only if it can never be invalid, so no fault is lost.

use super::effects::{Effects, Summaries, ids};
use crate::model::{BinaryOp, CellId, CellKind, Expr, Network, UnaryOp};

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
            steer(&summaries.before_updates(network, edge));
            for update in &edge.updates {
                let effects = summaries.of_expr(network, update);
                match harmless_target(network, update) {
                    Some(cell) => sources[cell].extend(ids(&effects.cells.reads)),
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
        let steering = (0..self.steers.len()).filter(|&cell| self.steers[cell]);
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
    let (mut new, cell) = (range(network, value)?, &network.cells[id]);
    if let Some(op) = *op {
        new = combined(op, declared(network, id), new)?;
    }
    (i64::from(cell.min) <= new.0 && new.1 <= i64::from(cell.max)).then_some(id)
}

pub(super) fn is_always_valid(network: &Network, expr: &Expr) -> bool {
    range(network, expr).is_some()
}

type Range = (i64, i64);

fn declared(network: &Network, id: CellId) -> Range {
    let cell = &network.cells[id];
    (cell.min.min(cell.initial).into(), cell.max.max(cell.initial).into())
}

/// Holds every value of the expression. `None` if it might fault or have an effect.
fn range(network: &Network, expr: &Expr) -> Option<Range> {
    match expr {
        Expr::Constant(value) => Some(((*value).into(), (*value).into())),
        Expr::At(..) => Some((0, 1)),
        Expr::Read(place) => place.as_fixed().map(|id| declared(network, id)),
        Expr::Unary(UnaryOp::Not, operand, _) => range(network, operand).map(|_| (0, 1)),
        Expr::Binary(op, left, right, _) => {
            combined(*op, range(network, left)?, range(network, right)?)
        }
        Expr::All(parts) | Expr::Any(parts) => {
            parts.iter().all(|part| range(network, part).is_some()).then_some((0, 1))
        }
        Expr::If(condition, then, otherwise) => {
            range(network, condition)?;
            let (then, otherwise) = (range(network, then)?, range(network, otherwise)?);
            Some((then.0.min(otherwise.0), then.1.max(otherwise.1)))
        }
        _ => None,
    }
}

fn combined(op: BinaryOp, left: Range, right: Range) -> Option<Range> {
    use BinaryOp::*;
    let (least, most) = match op {
        Add => (left.0 + right.0, left.1 + right.1),
        Subtract => (left.0 - right.1, left.1 - right.0),
        Multiply if left.0 >= 0 && right.0 >= 0 => (left.0 * right.0, left.1 * right.1),
        Divide if right.0 > 0 => (left.0.min(0), left.1.max(0)),
        Remainder if right.0 > 0 => (left.0.clamp(1 - right.1, 0), left.1.clamp(0, right.1 - 1)),
        Min => (left.0.min(right.0), left.1.min(right.1)),
        Max => (left.0.max(right.0), left.1.max(right.1)),
        Less | LessEqual | Equal | NotEqual | GreaterEqual | Greater => (0, 1),
        _ => return None,
    };
    (i32::try_from(least).is_ok() && i32::try_from(most).is_ok()).then_some((least, most))
}
