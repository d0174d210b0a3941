//! Arithmetic on `double`s, in which a clock counts as its reading.

use ananke_checker::model::{self, RealOp};
use ananke_syntax::tree::{self, BinaryOp};

use super::Resolver;
use super::operators::arithmetic;
use crate::hir::{Expr, Kind, MathFunction, Ty};
use crate::{Diagnostic, Span};

pub(super) fn math(op: RealOp, operands: Vec<Expr>, span: Span) -> Expr {
    Expr::new(Kind::Math(MathFunction::Op(op), operands), Ty::Real, span)
}

pub(super) fn comparison(left: Expr, op: BinaryOp, right: Expr, span: Span) -> Expr {
    let op = arithmetic(op).unwrap_or(model::BinaryOp::Equal);
    Expr::new(Kind::Compare(op, Box::new(left), Box::new(right)), Ty::Bool, span)
}

impl Resolver<'_> {
    pub(super) fn double(&mut self, span: Span) -> Expr {
        match self.sources.plain(span).parse::<f64>() {
            Ok(value) if value.is_finite() => Expr::new(Kind::Real(value), Ty::Real, span),
            _ => {
                let message = format!("this number is above the limit of {:e}", f64::MAX);
                self.fail(Diagnostic::error("number_too_large", span, message))
            }
        }
    }

    /// An expression whose value is wanted as a `double`.
    pub(super) fn number(&mut self, expr: &tree::Expr) -> Expr {
        self.nested(|this| {
            this.context.floating = true;
            let expr = this.expr(expr);
            this.as_number(expr)
        })
    }

    pub(super) fn as_number(&mut self, expr: Expr) -> Expr {
        match expr.ty {
            Ty::Constraint => self.as_integer(expr),
            ref ty if ty.is_number() => expr,
            _ => self.mismatch(expr, "a number"),
        }
    }

    /// UPPAAL reads a clock as a number anywhere. In `.tas` that is more likely a slip, unless a
    /// `double` is wanted.
    pub(super) fn clocks_are_numbers(&self) -> bool {
        self.context.floating || self.sources[self.context.file].format.is_uppaal()
    }

    pub(super) fn real_binary(&mut self, left: Expr, op: RealOp, right: Expr, span: Span) -> Expr {
        math(op, vec![self.as_number(left), self.as_number(right)], span)
    }

    pub(super) fn real_comparison(
        &mut self,
        left: Expr,
        op: BinaryOp,
        right: Expr,
        span: Span,
    ) -> Expr {
        comparison(self.as_number(left), op, self.as_number(right), span)
    }

    /// `a`, or `a : b`, which is `a / b`.
    pub(super) fn exit_rate(&mut self, rate: &tree::ExitRate) -> Expr {
        let mut value = self.number(&rate.numerator);
        if let Some(denominator) = &rate.denominator {
            let operands = vec![value, self.number(denominator)];
            value = math(RealOp::Divide, operands, self.span(rate.span()));
        }
        self.pure(value, "a rate")
    }
}
