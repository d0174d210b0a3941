//! Leaves `double`s and hybrid clocks out of the network that symbolic queries see.
//!
//! What only writes them is dropped, but for its effects on integers and its invalid indices.
//! Whatever else reads one is unsupported, so nothing that is left depends on them.

use ananke_checker::model::{self, Double, Real, RealUse};

use super::fold::Logic;
use super::layout::Integer;
use super::value::Located;
use super::{Lower, Lowerer, Stop};
use crate::Span;
use crate::hir::{Expr, Kind, Ty};

pub const HYBRID_CLOCKS: &str = "hybrid clocks in symbolic queries";
pub const CLOCKS_AS_NUMBERS: &str = "clocks that are used as numbers";
pub const CLOCK_TESTS: &str = "tests of clocks in functions and updates";

impl Stop {
    /// Whether a statistical query could go on here.
    pub fn is_for_want_of_reals(&self) -> bool {
        let wanted = [Ty::FLOATS, HYBRID_CLOCKS, CLOCKS_AS_NUMBERS, CLOCK_TESTS];
        matches!(self, Stop::Unsupported(it) if wanted.contains(&&*it.construct))
    }
}

/// Runs each in turn.
pub fn in_turn(mut effects: Vec<model::Expr>) -> model::Expr {
    effects.retain(|effect| !effect.is_harmless());
    match effects.len() {
        0 => model::Expr::Constant(0),
        1 => effects.remove(0),
        _ => model::Expr::Sequence(effects),
    }
}

impl Lowerer<'_> {
    /// An expression whose value is not needed.
    pub(super) fn effect(&mut self, expr: &Expr) -> Lower<model::Expr> {
        let lowered = match &expr.kind {
            Kind::Sequence(parts) => {
                let parts = parts.iter().map(|part| self.effect(part));
                parts.collect::<Lower<_>>().map(model::Expr::Sequence)
            }
            Kind::Assign(_) | Kind::Call { .. } => self.integer(expr),
            _ if expr.ty != Ty::Real && !expr.ty.is_timed() => self.integer(expr),
            _ if self.is_stochastic() => self.real(expr).map(|value| {
                let nothing = Real::Constant(Double::new(0.0));
                let test = RealUse::Compare(model::BinaryOp::Equal, value, nothing);
                model::Expr::Real(Box::new(test), self.origin(expr.span))
            }),
            Kind::Conditional(test, then, otherwise) => {
                self.branch(test, then, otherwise, &mut Self::effect)
            }
            Kind::Index(..) | Kind::Field(..) => {
                self.locate(expr).map(|place| self.index_checks(place, expr.span))
            }
            _ => {
                let mut operands = Vec::new();
                expr.for_each_child(&mut |operand| operands.push(self.effect(operand)));
                operands.into_iter().collect::<Lower<_>>().map(in_turn)
            }
        };
        match lowered {
            Err(stop) if stop.is_for_want_of_reals() && self.program.changes_only_reals(expr) => {
                Ok(model::Expr::Constant(0))
            }
            lowered => lowered,
        }
    }

    /// What is left of `target = value` without the target.
    pub(super) fn sliced_store(
        &mut self,
        target: Located,
        value: &Expr,
        span: Span,
    ) -> Lower<model::Expr> {
        Ok(in_turn(vec![self.index_checks(target, span), self.effect(value)?]))
    }

    /// Evaluates the indices of a place that is not there, and faults as they would.
    pub(super) fn index_checks(&mut self, place: Located, span: Span) -> model::Expr {
        let checks = place.indices.into_iter().filter_map(|(index, _)| {
            let last = index.first.saturating_add_unsigned(index.len as u32 - 1);
            self.range_check(&index.value, Integer::range(index.first, last), span)
        });
        in_turn(checks.collect())
    }

    /// Whether a test that cannot be lowered chooses only between doing nothing and nothing.
    pub(super) fn is_needless(&self, test: &Expr, stop: &Stop) -> bool {
        stop.is_for_want_of_reals() && self.program.changes_only_reals(test)
    }
}
