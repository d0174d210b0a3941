//! Assignments, and what can be assigned to.

use ananke_checker::model;
use ananke_syntax::tree::{self, BinaryOp, ExprKind, UnaryOp};

use super::Resolver;
use super::operators::arithmetic;
use crate::hir::{Assign, Expr, Kind, MathFunction, Meaning, Ty};
use crate::{Access, Diagnostic, Span};

impl Resolver<'_> {
    /// An expression that is there for its effect.
    pub(super) fn update(&mut self, written: &tree::Expr) -> Expr {
        let expr = self.expr(written);
        let is_call = matches!(expr.kind, Kind::Call { .. });
        if is_call || matches!(expr.ty, Ty::Int | Ty::Bool | Ty::Real | Ty::Scalar(_) | Ty::Void) {
            return expr;
        }
        if let (ExprKind::Chain(_, links), Ty::Constraint) = (&written.kind, &expr.ty)
            && let [tree::Link { op: BinaryOp::Equal, op_span, .. }] = **links
        {
            let message = "this compares a clock where it should set it";
            let error = Diagnostic::error("clock_misuse", expr.span, message)
                .with_help("`=` assigns")
                .with_fix("Assign with `=`", self.span(op_span), "=");
            return self.fail(error);
        }
        self.mismatch(expr, "an assignment or a call")
    }

    pub(super) fn assignment(
        &mut self,
        target: &tree::Expr,
        op: Option<BinaryOp>,
        op_span: ananke_syntax::Span,
        value: &tree::Expr,
        span: Span,
    ) -> Expr {
        let op_span = self.span(op_span);
        let access = if op.is_some() { Access::ReadWrite } else { Access::Write };
        let target = self.accessed(target, access);
        if target.ty.is_opaque() {
            self.floating(value);
            return target;
        }
        let written = value;
        let value = if target.ty == Ty::Real { self.number(value) } else { self.expr(value) };
        if let Some(error) = self.unassignable(&target) {
            let may_compare = op.is_none() && error.related.is_empty();
            return self.fail(match may_compare {
                true => {
                    error.with_help("`==` compares").with_fix("Compare with `==`", op_span, "==")
                }
                false => error,
            });
        }
        let (target, value) = match (&target.ty, op) {
            (Ty::Clock, None) if self.is_plain_reset(&value) => {
                let again = self.expr(last_value(written));
                let reset = self.set_clock(target, op_span, again, span);
                return Expr::new(Kind::Sequence(vec![value, reset]), Ty::Void, span);
            }
            (Ty::Clock, None) => return self.set_clock(target, op_span, value, span),
            (Ty::Channel { .. }, _) => return self.mismatch(target, "a variable"),
            (ty, None) if ty.find(&|it| matches!(it, Ty::Channel { .. })).is_some() => {
                return self.holds_resource(&target, "assigned");
            }
            (ty, None) => {
                let value = self.as_type(value, ty);
                (target, value)
            }
            (Ty::Real, Some(op))
                if arithmetic(op).and_then(MathFunction::of_operator).is_some() =>
            {
                (target, value)
            }
            (_, Some(_)) => (self.as_integer(target), self.as_integer(value)),
        };
        let ty = if target.ty.is_aggregate() { Ty::Void } else { target.ty.clone() };
        let op = op.and_then(arithmetic);
        let assign = Assign { target, op, op_span, value, yields_old: false };
        Expr::new(Kind::Assign(Box::new(assign)), ty, span)
    }

    /// Whether it only sets clocks to one integer, as the right side of `x = y = 0` does.
    fn is_plain_reset(&self, expr: &Expr) -> bool {
        match &expr.kind {
            Kind::SetClock { clock, from: None, value, .. } => {
                let mut is_plain = self.program.first_write(value).is_none();
                clock.for_each_child(&mut |it| is_plain &= self.program.first_write(it).is_none());
                is_plain
            }
            Kind::Sequence(parts) => parts.iter().all(|part| self.is_plain_reset(part)),
            _ => false,
        }
    }

    /// `++` and `--`.
    pub(super) fn step(
        &mut self,
        op: UnaryOp,
        op_span: ananke_syntax::Span,
        target: &tree::Expr,
        span: Span,
    ) -> Expr {
        let target = self.accessed(target, Access::ReadWrite);
        let target = self.as_integer(target);
        if let Some(error) = self.unassignable(&target) {
            return self.fail(error);
        }
        let goes_up = matches!(op, UnaryOp::PreIncrement | UnaryOp::PostIncrement);
        let (ty, op_span) = (target.ty.clone(), self.span(op_span));
        let assign = Assign {
            target,
            op: Some(if goes_up { model::BinaryOp::Add } else { model::BinaryOp::Subtract }),
            op_span,
            value: Expr::int(1, op_span),
            yields_old: matches!(op, UnaryOp::PostIncrement | UnaryOp::PostDecrement),
        };
        Expr::new(Kind::Assign(Box::new(assign)), ty, span)
    }

    /// Why it cannot be changed, if it cannot.
    pub(super) fn unassignable(&self, target: &Expr) -> Option<Diagnostic> {
        let error = |message: String| Diagnostic::error("not_assignable", target.span, message);
        match &target.kind {
            Kind::Name(symbol) | Kind::Member(_, symbol) => {
                let Meaning::Value { read_only: true, .. } = self.program.meaning(*symbol) else {
                    return None;
                };
                let symbol = self.index.symbol(*symbol);
                let error =
                    error(format!("`{}` is constant, so it cannot be changed", symbol.name));
                Some(error.with_related(symbol.span.unwrap_or(target.span), "declared here"))
            }
            Kind::Field(base, _) | Kind::Index(base, _) => self.unassignable(base),
            Kind::Conditional(_, then, otherwise) => {
                self.unassignable(then).or_else(|| self.unassignable(otherwise))
            }
            Kind::Assign(assign) if !assign.yields_old => None,
            Kind::Error | Kind::Unsupported(_) => None,
            _ => {
                let text = self.quote(target.span);
                Some(error(format!("`{text}` is not a variable, so it cannot be changed")))
            }
        }
    }
}

/// What stands right of the last `=` in `a = b = value`.
fn last_value(expr: &tree::Expr) -> &tree::Expr {
    match &expr.unparenthesized().kind {
        ExprKind::Assign { value, .. } => last_value(value),
        _ => expr,
    }
}
