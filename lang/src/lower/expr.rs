//! Integer expressions.

use ananke_checker::model::{self, BinaryOp, UnaryOp};
use ananke_syntax::tree::Quantifier;

use super::fold::{self, Junction, Logic};
use super::layout::{Integer, Space};
use super::statistical::DEADLOCK;
use super::{Lower, Lowerer, Stop, Value, unsupported};
use crate::hir::{Expr, Kind, Term, Ty};
use crate::{Span, limits};

/// A longer sum is one flat operation, so that its length is not its depth.
const LONGEST_NESTED_SUM: usize = 4;

impl Lowerer<'_> {
    pub(super) fn integer(&mut self, expr: &Expr) -> Lower<model::Expr> {
        let span = expr.span;
        self.spend(1, span)?;
        Ok(match &expr.kind {
            Kind::Int(value) => model::Expr::Constant(*value),
            Kind::Name(symbol) => {
                let value = self.value(*symbol);
                self.integer_of(value, span)?
            }
            Kind::Member(process, symbol) => {
                let choice = self.for_process(process, &mut |this, process| {
                    let value = this.member(process, *symbol);
                    this.integer_of(value, span)
                })?;
                choice.value()
            }
            Kind::Field(..) | Kind::Index(..) => {
                let located = self.locate(expr)?;
                self.read(located)
            }
            Kind::At(process, location) => self.at(process.as_deref(), *location)?,
            Kind::Location(process) => self.location_number(process)?,
            Kind::Label(label) => self.label(*label, span)?,
            Kind::Abs(operand) => {
                fold::unary(UnaryOp::Abs, self.integer(operand)?, self.origin(span))
            }
            Kind::Binary(op, left, right) => {
                fold::binary(*op, self.integer(left)?, self.integer(right)?, self.origin(span))
            }
            Kind::Sum(terms) => self.sum(terms, span)?,
            Kind::Math(..) => self.whole_number(expr)?,
            Kind::Compare(op, left, right) => self.compare(*op, left, right)?,
            Kind::Clock(test) => self.clock_truth(test, span)?,
            Kind::Deadlock => return Err(unsupported(DEADLOCK, span)),
            Kind::Same(left, right) => {
                let left = self.locate(left)?;
                let (right, len) = (self.locate_like(right, &left.layout)?, left.layout.cells());
                let [left, right] = [left, right].map(|side| side.place(Space::Cells));
                if len == 0 {
                    Logic::constant(true)
                } else {
                    model::Expr::Equal { left, right, len }
                }
            }
            Kind::Iff { equal, left, right, .. } => {
                let op = if *equal { BinaryOp::Equal } else { BinaryOp::NotEqual };
                fold::binary(op, self.boolean(left)?, self.boolean(right)?, self.origin(span))
            }
            Kind::Conditional(condition, then, otherwise) => {
                self.branch(condition, then, otherwise, &mut Self::integer)?
            }
            Kind::Assign(assign) => self.assign(assign, span)?,
            Kind::SetClock { clock, from, value, .. } => {
                self.set_clock(clock, from.as_deref(), value, span)?
            }
            Kind::Sequence(parts) => model::Expr::Sequence(self.integers(parts)?),
            Kind::Call { process, function, arguments } => {
                self.call(process.as_deref(), *function, arguments, span)?
            }
            Kind::Quantified(Quantifier::Sum, binding, body) => {
                let mut terms = Vec::new();
                self.for_each_value(binding, &mut |this, _| {
                    terms.push(this.integer(body)?);
                    Ok(true)
                })?;
                fold::sum(terms, self.origin(span))
            }
            Kind::Prop(prop, arguments) => {
                let check = self.bind_prop(*prop, arguments)?;
                fold::sequence(check, self.boolean(&self.program.props[*prop].formula)?)
            }
            _ => self.connective(expr, Self::integer)?,
        })
    }

    pub(super) fn integers(&mut self, exprs: &[Expr]) -> Lower<Vec<model::Expr>> {
        exprs.iter().map(|expr| self.integer(expr)).collect()
    }

    /// 0 or 1.
    pub(super) fn boolean(&mut self, expr: &Expr) -> Lower<model::Expr> {
        let value = self.integer(expr)?;
        Ok(if expr.ty == Ty::Bool { value } else { fold::to_bool(value, self.origin(expr.span)) })
    }

    /// A value that is to be stored in an integer of this kind.
    pub(super) fn stored(&mut self, expr: &Expr, into: Integer) -> Lower<model::Expr> {
        if into.is_bool { self.boolean(expr) } else { self.integer(expr) }
    }

    fn integer_of(&mut self, value: Value, span: Span) -> Lower<model::Expr> {
        match value {
            Value::Constant(value) => Ok(model::Expr::Constant(value)),
            Value::Computed(expr, size) => self.spend(size, span).map(|()| (*expr).clone()),
            Value::Place(_) => self.place_of(value, span).map(|located| self.read(located)),
            Value::Failed(stop) => Err(stop),
            Value::Real(_) | Value::Type(_) | Value::Function(_) => Err(Stop::Reported),
        }
    }

    pub(super) fn branch(
        &mut self,
        condition: &Expr,
        then: &Expr,
        otherwise: &Expr,
        lower: &mut dyn FnMut(&mut Self, &Expr) -> Lower<model::Expr>,
    ) -> Lower<model::Expr> {
        let condition = self.integer(condition)?;
        if let Some(truth) = condition.truth() {
            return lower(self, if truth { then } else { otherwise });
        }
        let (then, otherwise) = (lower(self, then)?, lower(self, otherwise)?);
        Ok(model::Expr::If(Box::new(condition), Box::new(then), Box::new(otherwise)))
    }

    fn sum(&mut self, terms: &[Term], span: Span) -> Lower<model::Expr> {
        let origin = self.origin(span);
        let signed = |this: &mut Self, term: &Term| {
            let value = this.integer(&term.value)?;
            Ok(if term.negated { fold::unary(UnaryOp::Negate, value, origin) } else { value })
        };
        if terms.len() > LONGEST_NESTED_SUM {
            let terms = terms.iter().map(|term| signed(self, term)).collect::<Lower<_>>()?;
            return Ok(fold::sum(terms, origin));
        }
        let mut total = signed(self, &terms[0])?;
        for term in &terms[1..] {
            let op = if term.negated { BinaryOp::Subtract } else { BinaryOp::Add };
            total = fold::binary(op, total, self.integer(&term.value)?, origin);
        }
        Ok(total)
    }

    /// A Boolean operator or a quantifier, over whatever `operand` lowers to. An operand that a
    /// constant makes needless is not lowered, so it need not make sense.
    pub(super) fn connective<T: Logic>(
        &mut self,
        expr: &Expr,
        operand: fn(&mut Self, &Expr) -> Lower<T>,
    ) -> Lower<T> {
        let origin = self.origin(expr.span);
        let is_conjunction =
            matches!(expr.kind, Kind::And(_) | Kind::Quantified(Quantifier::Forall, ..));
        let mut junction = Junction::new(is_conjunction);
        match &expr.kind {
            Kind::Not(_, inner) => return Ok(operand(self, inner)?.negated(origin)),
            Kind::And(parts) | Kind::Or(parts) => {
                for part in parts {
                    if !junction.push(operand(self, part)?) {
                        break;
                    }
                }
            }
            Kind::Imply(premise, _, conclusion) => {
                if junction.push(operand(self, premise)?.negated(origin)) {
                    junction.push(operand(self, conclusion)?);
                }
            }
            Kind::Quantified(_, binding, body) => self
                .for_each_value(binding, &mut |this, _| Ok(junction.push(operand(this, body)?)))?,
            Kind::Conditional(test, then, otherwise) => {
                for (wanted, value) in [(true, then), (false, otherwise)] {
                    let test = self.doubled(expr.span, |this| operand(this, test))?;
                    let mut case = Junction::new(true);
                    if case.push(if wanted { test } else { test.negated(origin) }) {
                        case.push(operand(self, value)?);
                    }
                    if !junction.push(case.finish()) {
                        break;
                    }
                }
            }
            Kind::Iff { .. } => {
                let mut terms = Vec::new();
                let is_odd = parity_terms(expr, &expr.ty, &mut terms);
                return self.parity(&terms, is_odd, expr.span, operand);
            }
            Kind::Unsupported(construct) => return Err(unsupported(construct, expr.span)),
            _ => return Err(Stop::Reported),
        }
        Ok(junction.finish())
    }

    /// Whether the number of true terms is odd, or even. Each halving doubles the terms, so the
    /// whole grows with the square of their number.
    fn parity<T: Logic>(
        &mut self,
        terms: &[&Expr],
        is_odd: bool,
        span: Span,
        operand: fn(&mut Self, &Expr) -> Lower<T>,
    ) -> Lower<T> {
        let origin = self.origin(span);
        if let [only] = terms {
            return operand(self, only).map(|it| if is_odd { it } else { it.negated(origin) });
        }
        let (left, right) = terms.split_at(terms.len() / 2);
        self.doubled(span, |this| {
            let mut cases = Junction::new(false);
            for left_is_odd in [true, false] {
                let left = this.parity(left, left_is_odd, span, operand)?;
                let right = this.parity(right, left_is_odd != is_odd, span, operand)?;
                if !cases.push(Junction::of(true, [left, right])) {
                    break;
                }
            }
            Ok(cases.finish())
        })
    }

    /// Lowers something that is needed both as it is and negated.
    pub(super) fn doubled<T>(
        &mut self,
        span: Span,
        part: impl FnOnce(&mut Self) -> Lower<T>,
    ) -> Lower<T> {
        if self.doublings == limits::DOUBLINGS {
            let what = "`==`, `!=`, `xor`, `?:` and `W` need too many copies of the formulas here";
            let limit = format!("{} of each", 1 << limits::DOUBLINGS);
            return Err(self.report(limits::exceeded(span, what, limit)));
        }
        self.doublings += 1;
        let result = part(self);
        self.doublings -= 1;
        result
    }
}

/// Adds the terms of a chain of `==`, `!=` and `xor`, and gives whether it is true when an odd
/// number of them are.
fn parity_terms<'a>(expr: &'a Expr, ty: &Ty, terms: &mut Vec<&'a Expr>) -> bool {
    match &expr.kind {
        Kind::Iff { equal, left, right, .. } if expr.ty == *ty => {
            let sides = [left, right].map(|side| parity_terms(side, ty, terms));
            (sides[0] == sides[1]) != *equal
        }
        _ => {
            terms.push(expr);
            true
        }
    }
}
