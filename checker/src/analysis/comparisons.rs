//! Cells that are only ever compared with constants, and the constants that cells are set to.
//!
//! Values that no test tells apart are bisimilar, so one may stand for all under any formula whose
//! tests are counted too. Symmetry must be left the cells that can name a process.

use std::collections::{BTreeMap, BTreeSet};

use super::{Span, Summaries};
use crate::model::{
    Argument, BinaryOp, CellId, Condition, Expr, Network, Node, PlaceKind, Statement, UnaryOp,
};

/// A test on an element of a longer array counts as a use of its whole value.
const LONGEST_SPAN: usize = 1024;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Use {
    /// The value itself is read.
    Whole,
    Equals(i32),
    Below(i64),
    Set(i32),
    SetToAnything,
}

/// What some code can tell about one cell's value.
#[derive(Clone, Default)]
pub(crate) struct Tests {
    pub is_whole: bool,
    /// It is tested for being equal to each of these.
    pub points: BTreeSet<i32>,
    /// It is tested for being below each of these.
    pub cuts: BTreeSet<i64>,
}

impl Tests {
    pub fn join(&mut self, other: &Tests) {
        self.is_whole |= other.is_whole;
        self.points.extend(&other.points);
        self.cuts.extend(&other.cuts);
    }

    /// Equal for two values exactly if no test tells them apart.
    pub fn class_of(&self, value: i32) -> (Option<i32>, Option<i64>) {
        let is_singled_out = self.is_whole || self.points.contains(&value);
        (is_singled_out.then_some(value), self.cuts.range(..=i64::from(value)).last().copied())
    }

    /// Cuts the values from `least` to `most` into runs that lie in one class each.
    pub fn runs(&self, least: i32, most: i32) -> Vec<(i32, i32)> {
        let (least, end) = (i64::from(least), i64::from(most) + 1);
        let around = self.points.iter().flat_map(|&point| [0, 1].map(|it| i64::from(point) + it));
        let inner =
            around.chain(self.cuts.iter().copied()).filter(|cut| (least..end).contains(cut));
        let starts = Vec::from_iter(BTreeSet::from_iter(inner.chain([least, end])));
        starts.windows(2).map(|pair| (pair[0] as i32, (pair[1] - 1) as i32)).collect()
    }
}

#[derive(Default)]
pub(crate) struct Comparisons {
    /// Of the cells that are read.
    pub tests: BTreeMap<CellId, Tests>,
    /// Of the cells that are written: the values, if all of them are constants.
    pub written: BTreeMap<CellId, Option<BTreeSet<i32>>>,
}

impl Comparisons {
    pub fn of<'a>(
        network: &Network,
        summaries: &Summaries,
        code: impl Iterator<Item = Node<'a>>,
    ) -> Comparisons {
        let mut uses = BTreeSet::new();
        let mut pending: Vec<_> = code.map(|node| (node, Some(Use::Whole))).collect();
        while let Some((node, usage)) = pending.pop() {
            match (node, usage) {
                (Node::Place(PlaceKind::Cell, place, len), Some(usage)) => {
                    let usage = match usage {
                        _ if place.count() * len <= LONGEST_SPAN => usage,
                        Use::Whole | Use::Equals(_) | Use::Below(_) => Use::Whole,
                        Use::Set(_) | Use::SetToAnything => Use::SetToAnything,
                    };
                    uses.insert((Span::of(place, len), usage));
                }
                (Node::Expr(Expr::Assign { place, op, yields_old, .. }), _)
                    if op.is_some() || *yields_old =>
                {
                    uses.insert((Span::of(place, 1), Use::Whole));
                }
                // What a reference stands for is counted at the call that binds it.
                (Node::Expr(call @ Expr::Call { arguments, .. }), _)
                    if arguments.iter().any(|it| matches!(it, Argument::Cell(_))) =>
                {
                    let cells = summaries.of_expr(network, call).cells;
                    uses.extend(cells.reads.into_iter().map(|span| (span, Use::Whole)));
                    uses.extend(cells.writes.into_iter().map(|span| (span, Use::SetToAnything)));
                }
                _ => {}
            }
            let children = node.children().into_iter().enumerate();
            pending.extend(children.map(|(at, child)| (child, use_of_child(node, usage, at))));
        }
        let Comparisons { mut tests, mut written } = Comparisons::default();
        for (span, usage) in uses.into_iter().filter(|(span, _)| !span.is_relative()) {
            for cell in span.ids().map(CellId) {
                match usage {
                    Use::Whole => tests.entry(cell).or_default().is_whole = true,
                    Use::Equals(point) => _ = tests.entry(cell).or_default().points.insert(point),
                    Use::Below(cut) => _ = tests.entry(cell).or_default().cuts.insert(cut),
                    Use::Set(value) => {
                        let values = written.entry(cell).or_insert_with(|| Some(BTreeSet::new()));
                        values.iter_mut().for_each(|values| _ = values.insert(value));
                    }
                    Use::SetToAnything => _ = written.insert(cell, None),
                }
            }
        }
        Comparisons { tests, written }
    }
}

/// What a node that is itself used as `own` does with one of its children.
fn use_of_child(node: Node, own: Option<Use>, position: usize) -> Option<Use> {
    Some(match (node, position) {
        (Node::Expr(Expr::Read(_)), _) => own?,
        (Node::Expr(Expr::Call { arguments, .. }), _) => {
            matches!(arguments[position], Argument::Value(_)).then_some(Use::Whole)?
        }
        (Node::Condition(Condition::Data(_)) | Node::Statement(Statement::Assert(..)), _)
        | (Node::Expr(Expr::Unary(UnaryOp::Not | UnaryOp::IsTrue, ..)), _)
        | (Node::Expr(Expr::All(_) | Expr::Any(_)), _)
        | (Node::Statement(Statement::If { .. } | Statement::Loop { .. }), 0)
        | (Node::Expr(Expr::If(..)), 0) => Use::Equals(0),
        (Node::Expr(Expr::Binary(op, left, right, _)), _) => match **[right, left][position] {
            Expr::Constant(constant) => compared(*op, constant, position == 0),
            _ => Use::Whole,
        },
        (Node::Expr(Expr::Assign { op: None, value, .. }), 0) => match **value {
            Expr::Constant(value) => Use::Set(value),
            _ => Use::SetToAnything,
        },
        (Node::Expr(Expr::Assign { .. } | Expr::Copy { .. }), 0) => Use::SetToAnything,
        _ => Use::Whole,
    })
}

fn compared(op: BinaryOp, constant: i32, cell_is_left: bool) -> Use {
    match op {
        BinaryOp::Equal | BinaryOp::NotEqual => Use::Equals(constant),
        BinaryOp::Less | BinaryOp::GreaterEqual => {
            Use::Below(i64::from(constant) + i64::from(!cell_is_left))
        }
        BinaryOp::LessEqual | BinaryOp::Greater => {
            Use::Below(i64::from(constant) + i64::from(cell_is_left))
        }
        _ => Use::Whole,
    }
}
