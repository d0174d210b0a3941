//! Expressions whose value is a `double`.

use ananke_checker::model::{self, BinaryOp, Double, RealOp};

use super::layout::Layout;
use super::slicing::{CLOCKS_AS_NUMBERS, HYBRID_CLOCKS};
use super::{Lower, Lowerer, Value, unsupported};
use crate::hir::{Expr, Kind, MathFunction, Ty};

impl Lowerer<'_> {
    /// A symbolic query can use one only if it is constant.
    pub(super) fn real_constant(&mut self, expr: &Expr) -> Lower<f64> {
        self.spend(1, expr.span)?;
        let varies = || unsupported(Ty::FLOATS, expr.span);
        match &expr.kind {
            Kind::Real(value) => Ok(*value),
            Kind::Math(MathFunction::Op(op), operands) => {
                let mut values = [0.0; RealOp::MOST_OPERANDS];
                for (value, operand) in values.iter_mut().zip(operands) {
                    *value = self.real_constant(operand)?;
                }
                Ok(op.apply(values))
            }
            _ if expr.ty == Ty::Clock => Err(match *self.locate(expr)?.layout {
                Layout::Sliced => unsupported(HYBRID_CLOCKS, expr.span),
                _ => unsupported(CLOCKS_AS_NUMBERS, expr.span),
            }),
            _ if expr.ty != Ty::Real && expr.ty != Ty::ClockSum => {
                self.integer(expr)?.as_constant().map(f64::from).ok_or_else(varies)
            }
            Kind::Sum(terms) => terms.iter().try_fold(0.0, |total, term| {
                let value = self.real_constant(&term.value)?;
                Ok(if term.negated { total - value } else { total + value })
            }),
            Kind::Conditional(test, then, otherwise) => {
                let test = self.integer(test)?.as_constant().ok_or_else(varies)?;
                self.real_constant(if test != 0 { then } else { otherwise })
            }
            Kind::Name(symbol) => match self.value(*symbol) {
                Value::Real(value) => Ok(value),
                Value::Failed(stop) => Err(stop),
                _ => Err(varies()),
            },
            _ => Err(varies()),
        }
    }

    /// The value of `fint` and its like, or a number that a clock is given.
    pub(super) fn whole_number(&mut self, expr: &Expr) -> Lower<model::Expr> {
        if expr.ty.is_integer() && !matches!(expr.kind, Kind::Math(..)) || expr.ty.is_opaque() {
            return self.integer(expr);
        }
        let value = self.real_constant(expr)?;
        let whole = Double::new(value).to_integer().ok().filter(|&it| f64::from(it) == value);
        whole.map(model::Expr::Constant).ok_or_else(|| unsupported(Ty::FLOATS, expr.span))
    }

    pub(super) fn compare(
        &mut self,
        op: BinaryOp,
        left: &Expr,
        right: &Expr,
    ) -> Lower<model::Expr> {
        let truth = op.compare(self.real_constant(left)?, self.real_constant(right)?);
        let truth = truth.map_err(|_| unsupported(Ty::FLOATS, left.span.to(right.span)))?;
        Ok(model::Expr::Constant(truth.into()))
    }
}
