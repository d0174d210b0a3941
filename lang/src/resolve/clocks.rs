//! Brings comparisons of clocks to the form `x - y ~ bound`, and settings to `x = y + value`.

use ananke_checker::model::Comparison;
use ananke_syntax::tree::BinaryOp;

use super::Resolver;
use crate::hir::{ClockTest, Expr, Kind, Term, Ty};
use crate::{Diagnostic, Span};

/// A sum, sorted into the clocks that it adds, those that it subtracts, and its integers.
#[derive(Default)]
struct Linear {
    added: Vec<Expr>,
    subtracted: Vec<Expr>,
    integers: Vec<Term>,
}

impl Linear {
    fn add(&mut self, value: Expr, negated: bool) {
        match (value.kind, value.ty) {
            (Kind::Sum(terms), Ty::ClockSum) => {
                terms.into_iter().for_each(|term| self.add(term.value, negated != term.negated));
            }
            (kind, ty) => {
                let value = Expr { kind, ty, ..value };
                match value.ty {
                    Ty::Clock if negated => self.subtracted.push(value),
                    Ty::Clock => self.added.push(value),
                    _ => self.integers.push(Term { negated, value }),
                }
            }
        }
    }

    fn into_real(self, span: Span) -> Expr {
        let added = self.added.into_iter().map(|value| Term { negated: false, value });
        let subtracted = self.subtracted.into_iter().map(|value| Term { negated: true, value });
        Expr::new(Kind::Sum(added.chain(subtracted).chain(self.integers).collect()), Ty::Real, span)
    }

    fn negate_integers(&mut self) {
        self.integers.iter_mut().for_each(|term| term.negated = !term.negated);
    }
}

fn total(mut terms: Vec<Term>, span: Span) -> Expr {
    match terms.as_slice() {
        [] => Expr::int(0, span),
        [Term { negated: false, .. }] => terms.remove(0).value,
        _ => Expr::new(Kind::Sum(terms), Ty::Int, span),
    }
}

/// The comparison, or for `!=` the one that it negates.
pub(super) fn comparison(op: BinaryOp) -> Comparison {
    match op {
        BinaryOp::Less => Comparison::Less,
        BinaryOp::LessEqual => Comparison::LessEqual,
        BinaryOp::GreaterEqual => Comparison::GreaterEqual,
        BinaryOp::Greater => Comparison::Greater,
        _ => Comparison::Equal,
    }
}

impl Resolver<'_> {
    /// What `sup`, `inf` and `bounds` can measure has at most one clock of each sign.
    pub(super) fn measured_sum(&mut self, measure: Expr) -> Expr {
        let (span, mut sum) = (measure.span, Linear::default());
        sum.add(measure, false);
        if sum.added.len() > 1 || sum.subtracted.len() > 1 {
            return Expr::unsupported("extrema of sums of clocks", span);
        }
        let signed = |negated| move |value| Term { negated, value };
        let mut terms = Vec::from_iter(sum.added.into_iter().map(signed(false)));
        terms.extend(sum.subtracted.into_iter().map(signed(true)));
        terms.push(Term { negated: false, value: total(sum.integers, span) });
        Expr::new(Kind::Sum(terms), Ty::ClockSum, span)
    }

    pub(super) fn clock_test(&mut self, left: Expr, op: BinaryOp, right: Expr, span: Span) -> Expr {
        let mut sum = Linear::default();
        for (side, negated) in [(left, false), (right, true)] {
            let side = if side.ty.is_timed() { side } else { self.as_integer(side) };
            sum.add(side, negated);
        }
        if sum.added.len().max(sum.subtracted.len()) > 1 && self.clocks_are_numbers() {
            return super::reals::comparison(sum.into_real(span), op, Expr::int(0, span), span);
        }
        let mut comparison = comparison(op);
        if sum.added.is_empty() {
            std::mem::swap(&mut sum.added, &mut sum.subtracted);
            comparison = comparison.mirrored();
        } else {
            sum.negate_integers();
        }
        let (Some(clock), minus, [], []) =
            (sum.added.pop(), sum.subtracted.pop(), &*sum.added, &*sum.subtracted)
        else {
            let message = "only one clock, or the difference of two, can be compared";
            let help = "write it as `x <= 5` or `x - y < 2`";
            return self.fail(Diagnostic::error("clock_misuse", span, message).with_help(help));
        };
        let (negated, bound) = (op == BinaryOp::NotEqual, total(sum.integers, span));
        let test = ClockTest { clock, minus, comparison, negated, bound };
        Expr::new(Kind::Clock(Box::new(test)), Ty::Constraint, span)
    }

    pub(super) fn set_clock(
        &mut self,
        clock: Expr,
        op_span: Span,
        value: Expr,
        span: Span,
    ) -> Expr {
        let value_span = value.span;
        let mut sum = Linear::default();
        let is_number = value.ty.is_timed() || value.ty == Ty::Real;
        sum.add(if is_number { value } else { self.as_integer(value) }, false);
        let (from, value) = if sum.added.len() <= 1 && sum.subtracted.is_empty() {
            (sum.added.pop().map(Box::new), total(sum.integers, value_span))
        } else if self.clocks_are_numbers() {
            (None, sum.into_real(value_span))
        } else {
            let message = "a clock can only be set to an integer, or to a clock plus an integer";
            return self.fail(Diagnostic::error("clock_misuse", value_span, message));
        };
        let (clock, value) = (Box::new(clock), Box::new(value));
        Expr::new(Kind::SetClock { clock, op_span, from, value }, Ty::Void, span)
    }

    pub(super) fn misplaced_rate(&mut self, span: Span) -> Expr {
        let message = "the rate of a clock can only be given in an invariant, as in `x' == 0`";
        self.fail(Diagnostic::error("misplaced", span, message))
    }

    /// Reports an array or struct that cannot be treated as a whole.
    pub(super) fn holds_resource(&mut self, whole: &Expr, verb: &str) -> Expr {
        let (code, held) = match whole.ty.find(&|it| matches!(it, Ty::Channel { .. })) {
            None => ("clock_misuse", "clocks"),
            _ => ("channel_misuse", "channels"),
        };
        let text = self.quote(whole.span);
        let message = format!("`{text}` holds {held}, so it cannot be {verb} as a whole");
        self.fail(Diagnostic::error(code, whole.span, message))
    }
}
