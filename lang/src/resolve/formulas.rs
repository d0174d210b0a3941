//! Temporal operators, time bounds, frozen clocks and `deadlock`.

use ananke_checker::model::Comparison;
use ananke_syntax::tree::{self, ExprKind, TemporalOp, TimeBoundKind};

use super::clocks::comparison;
use super::{Resolver, Site};
use crate::hir::{Expr, Kind, Meaning, Operator, Storage, Temporal, TimeBound, Ty};
use crate::{Diagnostic, Span, SymbolKind};

impl Resolver<'_> {
    /// `is_whole` tells whether it is all that a spec says.
    pub(super) fn formula(&mut self, expr: &tree::Expr, is_whole: bool) -> Expr {
        let span = self.span(expr.span);
        let (op, op_span, left, bound, right) = match &expr.kind {
            ExprKind::Temporal { op, op_span, bound, operand } => {
                (Operator::Unary(*op), *op_span, None, bound.as_deref(), &**operand)
            }
            ExprKind::Until(until) => {
                let op = match (until.universal, until.weak) {
                    (true, false) => Operator::AlwaysUntil,
                    (false, false) => Operator::ExistsUntil,
                    (true, true) => Operator::AlwaysWeakUntil,
                    (false, true) => Operator::ExistsWeakUntil,
                };
                (op, until.op_span, Some(&until.hold), until.bound.as_ref(), &until.goal)
            }
            ExprKind::LeadsTo { premise, op_span, bound, goal } => {
                (Operator::LeadsTo, *op_span, Some(&**premise), bound.as_deref(), &**goal)
            }
            ExprKind::Freeze { clock, body } => {
                return self.scoped(expr.span, |this| this.freeze(clock, body, span));
            }
            ExprKind::Deadlock if self.context.site == Site::Query => {
                return Expr::new(Kind::Deadlock, Ty::Constraint, span);
            }
            ExprKind::Deadlock => return self.misplaced(span, "`deadlock`"),
            _ => return self.expr(expr),
        };
        let op_span = self.span(op_span);
        use TemporalOp::{Inevitably, Possibly};
        let may_ask =
            is_whole && matches!(op, Operator::Unary(Inevitably | Possibly) | Operator::LeadsTo);
        let left = left.map(|left| self.condition(left));
        let bound = bound.map(|bound| self.time_bound(bound, may_ask));
        let temporal = Temporal { op, op_span, bound, left, right: self.condition(right) };
        if self.context.site != Site::Query {
            return self.misplaced(op_span, &format!("`{}`", op.symbol()));
        }
        Expr::new(Kind::Temporal(Box::new(temporal)), Ty::Temporal, span)
    }

    fn time_bound(&mut self, bound: &tree::TimeBound, may_ask: bool) -> TimeBound {
        let span = self.span(bound.span);
        let mut limit = |comparison, limit| (comparison, self.constant(limit, "a time bound"));
        let limits = match &bound.kind {
            TimeBoundKind::Compare(op, value) => vec![limit(comparison(*op), value)],
            TimeBoundKind::Interval(from, to) => {
                vec![limit(Comparison::GreaterEqual, from), limit(Comparison::LessEqual, to)]
            }
            TimeBoundKind::Least if may_ask => Vec::new(),
            TimeBoundKind::Least => {
                let message =
                    "`[<=?]` can only follow an `A<>`, `E<>` or `-->` that is the whole spec";
                let error = Diagnostic::error("misplaced", span, message)
                    .with_help("it asks for a number, so it cannot be part of a formula");
                vec![(Comparison::LessEqual, self.fail(error))]
            }
        };
        TimeBound { limits, span }
    }

    fn freeze(&mut self, clock: &tree::Name, body: &tree::Expr, span: Span) -> Expr {
        let meaning = Meaning::Value { ty: Ty::Clock, storage: Storage::State, read_only: false };
        let symbol = self.declare(clock, SymbolKind::FrozenClock, meaning, clock.span);
        self.describe(symbol, format!("freeze {}", clock.text), &None);
        let body = self.condition(body);
        if self.context.site != Site::Query {
            return self.misplaced(span, "`freeze`");
        }
        Expr::new(Kind::Freeze(symbol, Box::new(body)), Ty::Temporal, span)
    }

    pub(super) fn misplaced(&mut self, span: Span, what: &str) -> Expr {
        let message = format!("{what} can only stand in a spec or a prop");
        self.fail(Diagnostic::error("misplaced", span, message))
    }
}
