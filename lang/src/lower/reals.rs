//! Expressions whose value is a `double`. A symbolic query can use one only if it is constant.

use ananke_checker::model::{self, BinaryOp, CellKind, Double, Real, RealOp, RealUse};
use ananke_syntax::tree::Quantifier;

use super::layout::{Layout, Space};
use super::slicing::{CLOCK_TESTS, CLOCKS_AS_NUMBERS, HYBRID_CLOCKS};
use super::value::Located;
use super::{Lower, Lowerer, Stop, Value, fold, unsupported};
use crate::Span;
use crate::hir::{Assign, ClockTest, Expr, Kind, MathFunction, ProcessRef, Ty};

pub fn constant(value: f64) -> Real {
    Real::Constant(Double::new(value))
}

fn apply(op: RealOp, operands: Vec<Real>) -> Real {
    let mut values = [0.0; RealOp::MOST_OPERANDS];
    for (value, operand) in values.iter_mut().zip(&operands) {
        let Real::Constant(known) = operand else { return Real::Apply(op, operands) };
        *value = known.get();
    }
    constant(op.apply(values))
}

/// A long sum is added by halves, so that its length is not its depth.
fn sum(mut terms: Vec<Real>) -> Real {
    match terms.len() {
        0..=8 => {
            terms.into_iter().reduce(|a, b| apply(RealOp::Add, vec![a, b])).unwrap_or(constant(0.0))
        }
        count => {
            let later = sum(terms.split_off(count / 2));
            apply(RealOp::Add, vec![sum(terms), later])
        }
    }
}

fn after(effects: Vec<model::Expr>, value: Real) -> Real {
    if effects.is_empty() {
        value
    } else {
        Real::After(model::Expr::Sequence(effects), value.into())
    }
}

impl Lowerer<'_> {
    pub(super) fn is_stochastic(&self) -> bool {
        self.stochastic.is_some()
    }

    pub(super) fn real(&mut self, expr: &Expr) -> Lower<Real> {
        self.spend(1, expr.span)?;
        let lowered = self.any_real(expr)?;
        match lowered {
            Real::Constant(_) => Ok(lowered),
            _ if self.is_stochastic() => Ok(lowered),
            Real::Clock(_) => Err(unsupported(CLOCKS_AS_NUMBERS, expr.span)),
            _ => Err(unsupported(Ty::FLOATS, expr.span)),
        }
    }

    fn any_real(&mut self, expr: &Expr) -> Lower<Real> {
        let span = expr.span;
        Ok(match &expr.kind {
            Kind::Real(value) => constant(*value),
            Kind::Math(function, operands) => {
                let operands = operands.iter().map(|it| self.real(it)).collect::<Lower<_>>()?;
                match *function {
                    MathFunction::Op(op) => apply(op, operands),
                    MathFunction::Draw(from) => Real::Draw(from, operands, self.origin(span)),
                }
            }
            _ if expr.ty != Ty::Real && !expr.ty.is_timed() => match self.integer(expr)? {
                model::Expr::Constant(value) => constant(value.into()),
                value => Real::Integer(value),
            },
            Kind::Sum(written) => {
                let mut terms = Vec::new();
                for term in written {
                    let value = self.real(&term.value)?;
                    terms.push(if term.negated {
                        apply(RealOp::Negate, vec![value])
                    } else {
                        value
                    });
                }
                sum(terms)
            }
            Kind::Quantified(Quantifier::Sum, binding, body) => {
                let mut terms = Vec::new();
                self.for_each_value(binding, &mut |this, _| {
                    terms.push(this.real(body)?);
                    Ok(true)
                })?;
                sum(terms)
            }
            Kind::Conditional(test, then, otherwise) => match self.integer(test)? {
                model::Expr::Constant(truth) => {
                    self.real(if truth != 0 { then } else { otherwise })?
                }
                test => Real::If(test, self.real(then)?.into(), self.real(otherwise)?.into()),
            },
            Kind::Name(symbol) => self.real_of(self.value(*symbol), expr)?,
            Kind::Member(process, symbol) => self.real_of_process(process, &mut |this, id| {
                this.real_of(this.member(id, *symbol), expr)
            })?,
            _ if expr.ty == Ty::Real && !self.is_stochastic() => {
                return Err(unsupported(Ty::FLOATS, span));
            }
            Kind::Call { process: None, function, arguments } => {
                self.real_result(self.value(*function), arguments, span)?
            }
            Kind::Call { process: Some(process), function, arguments } => self
                .real_of_process(process, &mut |this, id| {
                    this.real_result(this.member(id, *function), arguments, span)
                })?,
            Kind::Sequence(parts) => {
                let (last, earlier) = parts.split_last().ok_or(Stop::Reported)?;
                after(
                    earlier.iter().map(|it| self.effect(it)).collect::<Lower<_>>()?,
                    self.real(last)?,
                )
            }
            _ => {
                let located = self.locate(expr)?;
                self.read_real(located, expr)?
            }
        })
    }

    fn real_of(&mut self, value: Value, expr: &Expr) -> Lower<Real> {
        match value {
            Value::Real(value) => Ok(Real::clone(&value)),
            other => self.place_of(other, expr.span).and_then(|it| self.read_real(it, expr)),
        }
    }

    fn real_of_process(
        &mut self,
        process: &ProcessRef,
        each: &mut dyn FnMut(&mut Self, model::ProcessId) -> Lower<Real>,
    ) -> Lower<Real> {
        let choice = self.for_process(process, each)?;
        let mut cases = choice.cases.into_iter().rev();
        let (_, last) = cases.next().ok_or(Stop::Reported)?;
        let chosen = cases.fold(last, |rest, (test, it)| Real::If(test, it.into(), rest.into()));
        Ok(after(choice.check, chosen))
    }

    fn real_result(&mut self, callee: Value, arguments: &[Expr], span: Span) -> Lower<Real> {
        let callee = super::calls::callable(callee)?;
        let result = callee.result.clone().ok_or(Stop::Reported)?.place(Space::Cells);
        Ok(after(vec![self.call_of(&callee, arguments, span)?], Real::Read(result)))
    }

    fn read_real(&mut self, located: Located, expr: &Expr) -> Lower<Real> {
        match *located.layout {
            Layout::Clock => Ok(Real::Clock(located.place(Space::Clocks))),
            Layout::Real => {
                let place = located.place(Space::Cells);
                Ok(match place.as_fixed().map(|first| &self.network.cells[first..]) {
                    Some([low, high, ..]) if low.kind == CellKind::Constant => {
                        Real::Constant(Double::from_cells([low.initial, high.initial]))
                    }
                    _ => Real::Read(place),
                })
            }
            _ if expr.ty == Ty::Clock => Err(unsupported(HYBRID_CLOCKS, expr.span)),
            _ => Err(unsupported(Ty::FLOATS, expr.span)),
        }
    }

    fn used(&mut self, used: RealUse, span: Span) -> model::Expr {
        model::Expr::Real(Box::new(used), self.origin(span))
    }

    /// The value of `fint` and its like, or a number that a clock of a symbolic query is given.
    pub(super) fn whole_number(&mut self, expr: &Expr) -> Lower<model::Expr> {
        if expr.ty.is_integer() && !matches!(expr.kind, Kind::Math(..)) || expr.ty.is_opaque() {
            return self.integer(expr);
        }
        match self.real(expr)? {
            Real::Constant(value)
                if let Ok(whole) = value.to_integer()
                    && f64::from(whole) == value.get() =>
            {
                Ok(model::Expr::Constant(whole))
            }
            value if self.is_stochastic() => Ok(self.used(RealUse::Truncate(value), expr.span)),
            _ => Err(unsupported(Ty::FLOATS, expr.span)),
        }
    }

    pub(super) fn compare(
        &mut self,
        op: BinaryOp,
        left: &Expr,
        right: &Expr,
    ) -> Lower<model::Expr> {
        let span = left.span.to(right.span);
        match (self.real(left)?, self.real(right)?) {
            (Real::Constant(left), Real::Constant(right))
                if let Ok(truth) = op.compare(left.get(), right.get()) =>
            {
                Ok(model::Expr::Constant(truth.into()))
            }
            (left, right) if self.is_stochastic() => {
                Ok(self.used(RealUse::Compare(op, left, right), span))
            }
            _ => Err(unsupported(Ty::FLOATS, span)),
        }
    }

    /// A test of clocks whose truth is wanted as an integer.
    pub(super) fn clock_truth(&mut self, test: &ClockTest, span: Span) -> Lower<model::Expr> {
        if !self.is_stochastic() {
            return Err(unsupported(CLOCK_TESTS, span));
        }
        let mut left = self.real(&test.clock)?;
        if let Some(minus) = &test.minus {
            left = apply(RealOp::Subtract, vec![left, self.real(minus)?]);
        }
        let op = if test.negated { BinaryOp::NotEqual } else { test.comparison.into() };
        let comparison = RealUse::Compare(op, left, self.real(&test.bound)?);
        Ok(self.used(comparison, span))
    }

    pub(super) fn store_real(
        &mut self,
        target: Located,
        value: &Expr,
        span: Span,
    ) -> Lower<model::Expr> {
        let store = RealUse::Store(target.place(Space::Cells), self.real(value)?);
        Ok(self.used(store, span))
    }

    /// `target += value` and its like.
    pub(super) fn update_real(
        &mut self,
        mut target: Located,
        assign: &Assign,
        span: Span,
    ) -> Lower<model::Expr> {
        let effects = self.pin_if_it_writes(&mut target, &assign.target)?;
        let op = assign.op.and_then(MathFunction::of_operator).ok_or(Stop::Reported)?;
        let place = target.place(Space::Cells);
        let value = apply(op, vec![Real::Read(place.clone()), self.real(&assign.value)?]);
        Ok(fold::sequence(effects, self.used(RealUse::Store(place, value), span)))
    }

    /// `clock = from + value` in a stochastic network, where a clock can be any number.
    pub(super) fn set_real_clock(
        &mut self,
        clock: model::Place,
        (from, value): (Option<&Expr>, &Expr),
        span: Span,
    ) -> Lower<model::Expr> {
        let terms = from.into_iter().chain([value]).map(|term| self.real(term));
        Ok(match sum(terms.collect::<Lower<_>>()?) {
            Real::Constant(value) if value.get() == 0.0 => {
                let (value, origin) = (Box::new(model::Expr::Constant(0)), self.origin(span));
                model::Expr::SetClock { clock, from: None, value, origin }
            }
            value => self.used(RealUse::SetClock(clock, value), span),
        })
    }
}
