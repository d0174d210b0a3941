//! Cells that are only ever compared with constants, and the constants that cells are set to.

use std::collections::{BTreeMap, BTreeSet};

use super::effects::{Span, Summaries};
use crate::model::{
    Action, Argument, BinaryOp, CellId, Condition, Expr, Network, Place, Statement, UnaryOp,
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
    /// Every function counts as part of the network, whoever calls it.
    pub fn of_network(network: &Network, summaries: &Summaries) -> Comparisons {
        let mut walker = Walker { network, summaries, uses: BTreeSet::new() };
        network.functions.iter().for_each(|function| walker.block(&function.body));
        for process in &network.processes {
            process.locations.iter().for_each(|location| walker.condition(&location.invariant));
            for edge in &process.edges {
                walker.condition(&edge.guard);
                if let Action::Send(channel) | Action::Receive(channel) = &edge.action {
                    walker.indices(channel);
                }
                walker.exprs(&edge.updates);
            }
        }
        walker.finish()
    }

    pub fn of_conditions<'a>(
        network: &Network,
        summaries: &Summaries,
        conditions: impl IntoIterator<Item = &'a Condition>,
    ) -> Comparisons {
        let mut walker = Walker { network, summaries, uses: BTreeSet::new() };
        conditions.into_iter().for_each(|condition| walker.condition(condition));
        walker.finish()
    }
}

struct Walker<'a> {
    network: &'a Network,
    summaries: &'a Summaries,
    uses: BTreeSet<(Span, Use)>,
}

impl Walker<'_> {
    fn finish(self) -> Comparisons {
        let Comparisons { mut tests, mut written } = Comparisons::default();
        // What a reference stands for is counted at the call that binds it.
        for (span, usage) in self.uses.into_iter().filter(|(span, _)| !span.is_relative()) {
            for cell in span.ids() {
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

    fn note(&mut self, place: &Place, len: usize, usage: Use) {
        self.indices(place);
        let span = Span::of(place, len);
        let usage = match usage {
            _ if place.count() * len <= LONGEST_SPAN => usage,
            Use::Whole | Use::Equals(_) | Use::Below(_) => Use::Whole,
            Use::Set(_) | Use::SetToAnything => Use::SetToAnything,
        };
        self.uses.insert((span, usage));
    }

    fn indices(&mut self, place: &Place) {
        place.indices.iter().for_each(|index| self.expr(&index.value));
    }

    fn condition(&mut self, condition: &Condition) {
        match condition {
            Condition::Data(expr) => self.truth(expr),
            Condition::Clock(constraint) => {
                self.indices(&constraint.clock);
                constraint.minus.iter().for_each(|minus| self.indices(minus));
                self.expr(&constraint.bound);
            }
            Condition::Not(inner) => self.condition(inner),
            Condition::All(parts) | Condition::Any(parts) => {
                parts.iter().for_each(|part| self.condition(part))
            }
            Condition::Deadlock => {}
        }
    }

    fn block(&mut self, statements: &[Statement]) {
        for statement in statements {
            match statement {
                Statement::Expr(expr) | Statement::Return(Some(expr), _) => self.expr(expr),
                Statement::Assert(condition, _) => self.truth(condition),
                Statement::If { condition, then, otherwise } => {
                    self.truth(condition);
                    self.block(then);
                    self.block(otherwise);
                }
                Statement::Loop { condition, body, step, .. } => {
                    self.truth(condition);
                    self.block(body);
                    self.expr(step);
                }
                Statement::Break | Statement::Continue | Statement::Return(None, _) => {}
            }
        }
    }

    /// An expression of which it only matters whether it is zero.
    fn truth(&mut self, expr: &Expr) {
        match expr {
            Expr::Read(place) => self.note(place, 1, Use::Equals(0)),
            other => self.expr(other),
        }
    }

    fn exprs(&mut self, exprs: &[Expr]) {
        exprs.iter().for_each(|expr| self.expr(expr));
    }

    fn expr(&mut self, expr: &Expr) {
        match expr {
            Expr::Constant(_) | Expr::At(..) => {}
            Expr::Read(place) => self.note(place, 1, Use::Whole),
            Expr::Unary(UnaryOp::Not, operand, _) => self.truth(operand),
            Expr::Unary(_, operand, _) => self.expr(operand),
            Expr::Binary(op, left, right, _) => match (&**left, &**right) {
                (Expr::Read(place), &Expr::Constant(constant)) => {
                    self.note(place, 1, compared(*op, constant, true))
                }
                (&Expr::Constant(constant), Expr::Read(place)) => {
                    self.note(place, 1, compared(*op, constant, false))
                }
                _ => [left, right].into_iter().for_each(|operand| self.expr(operand)),
            },
            Expr::All(parts) | Expr::Any(parts) => parts.iter().for_each(|part| self.truth(part)),
            Expr::Sum(parts, _) | Expr::Sequence(parts) => self.exprs(parts),
            Expr::If(condition, then, otherwise) => {
                self.truth(condition);
                self.expr(then);
                self.expr(otherwise);
            }
            Expr::Assign { place, op, value, yields_old, .. } => {
                self.expr(value);
                if op.is_some() || *yields_old {
                    self.note(place, 1, Use::Whole);
                }
                match (op, &**value) {
                    (None, &Expr::Constant(value)) => self.note(place, 1, Use::Set(value)),
                    _ => self.note(place, 1, Use::SetToAnything),
                }
            }
            Expr::Copy { to, from, len, .. } => {
                self.note(from, *len, Use::Whole);
                self.note(to, *len, Use::SetToAnything);
            }
            Expr::Equal { left, right, len } => {
                [left, right].into_iter().for_each(|side| self.note(side, *len, Use::Whole))
            }
            Expr::SetClock { clock, from, value, .. } => {
                self.indices(clock);
                from.iter().for_each(|from| self.indices(from));
                self.expr(value);
            }
            Expr::Call { arguments, .. } => self.call(expr, arguments),
        }
    }

    fn call(&mut self, call: &Expr, arguments: &[Argument]) {
        for argument in arguments {
            match argument {
                Argument::Value(value) => self.expr(value),
                Argument::Cell(place) | Argument::Clock(place) => self.indices(place),
            }
        }
        if arguments.iter().any(|argument| matches!(argument, Argument::Cell(_))) {
            let cells = self.summaries.of_expr(self.network, call).cells;
            self.uses.extend(cells.reads.into_iter().map(|span| (span, Use::Whole)));
            self.uses.extend(cells.writes.into_iter().map(|span| (span, Use::SetToAnything)));
        }
    }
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
