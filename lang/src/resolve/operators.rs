//! Unary and binary operators.

use ananke_checker::model;
use ananke_syntax::tree::{self, BinaryOp, ExprKind, UnaryOp};

use super::{Resolver, comparison_chain, negated_operand};
use crate::hir::{Expr, Kind, MathFunction, Term, Ty};
use crate::{Diagnostic, Severity, Span};

/// A longer chain is regrouped where that changes nothing, so that its length is not its depth.
const LONGEST_NESTED_CHAIN: usize = 16;

impl Resolver<'_> {
    pub(super) fn unary(
        &mut self,
        op: UnaryOp,
        op_span: ananke_syntax::Span,
        operand: &tree::Expr,
        span: Span,
    ) -> Expr {
        match op {
            UnaryOp::Not => {
                let operand = self.condition(operand);
                let ty = Ty::Bool.join(&operand.ty);
                Expr::new(Kind::Not(self.span(op_span), Box::new(operand)), ty, span)
            }
            UnaryOp::Negate | UnaryOp::Plus => {
                let value = self.expr(operand);
                self.sum(vec![Term { negated: op == UnaryOp::Negate, value }], span)
            }
            UnaryOp::Often => self.misplaced_often(self.span(op_span), operand),
            _ => self.step(op, op_span, operand, span),
        }
    }

    pub(super) fn chain(&mut self, first: &tree::Expr, links: &[tree::Link]) -> Expr {
        if let Some(rate) = self.rate(first, links) {
            return rate;
        }
        let mut left = self.expr(first);
        self.diagnostics.extend(negated_operand::check(self.sources, &left, first, links));
        let mut chain = comparison_chain::check(self.sources, self.context.file, first, links);
        let is_term = |link: &tree::Link| matches!(link.op, BinaryOp::Add | BinaryOp::Subtract);
        let is_flat = |link: &tree::Link| matches!(link.op, BinaryOp::And | BinaryOp::Or);
        let is_long =
            |link: &tree::Link| links.len() > LONGEST_NESTED_CHAIN && is_associative(link.op);
        let together = |a: &tree::Link, b: &tree::Link| {
            is_term(a) || (is_flat(a) || is_long(a)) && a.op == b.op
        };
        for run in links.chunk_by(together) {
            let link = &run[0];
            let span = self.span(first.span.to(run[run.len() - 1].operand.span));
            left = if is_term(link) {
                let mut terms = vec![Term { negated: false, value: left }];
                for link in run {
                    let negated = link.op == BinaryOp::Subtract;
                    terms.push(Term { negated, value: self.expr(&link.operand) });
                }
                self.sum(terms, span)
            } else if is_flat(link) {
                let mut parts = vec![self.as_condition(left)];
                parts.extend(run.iter().map(|link| self.condition(&link.operand)));
                let ty = parts.iter().fold(Ty::Bool, |ty, part| ty.join(&part.ty));
                let all = link.op == BinaryOp::And;
                Expr::new(if all { Kind::And(parts) } else { Kind::Or(parts) }, ty, span)
            } else if let Some(op) = arithmetic(link.op).filter(|_| is_long(link)) {
                let mut operands = vec![self.as_integer(left)];
                operands.extend(run.iter().map(|link| self.integer(&link.operand)));
                balanced(op, operands)
            } else {
                let right = self.expr(&link.operand);
                if let Some(lint) =
                    chain.take_if(|_| left.ty == Ty::Constraint && link.op != BinaryOp::Equal)
                {
                    let message =
                        "a clock can only be compared with one value at a time".to_owned();
                    return self.fail(Diagnostic {
                        code: "clock_misuse",
                        severity: Severity::Error,
                        message,
                        ..lint
                    });
                }
                self.binary(left, link.op, self.span(link.op_span), right, span)
            };
            left = self.finish(left);
        }
        self.diagnostics.extend(chain);
        left
    }

    fn sum(&mut self, mut terms: Vec<Term>, span: Span) -> Expr {
        if let Some(opaque) = terms.iter().position(|term| term.value.ty.is_opaque()) {
            return terms.swap_remove(opaque).value;
        }
        if terms.iter().any(|term| term.value.ty == Ty::Real) {
            let check = |term: Term| Term { value: self.as_number(term.value), ..term };
            return Expr::new(Kind::Sum(terms.into_iter().map(check).collect()), Ty::Real, span);
        }
        let is_timed = terms.iter().any(|term| term.value.ty.is_timed());
        let check = |Term { negated, value }: Term| match value.ty.is_timed() {
            true => Term { negated, value },
            false => Term { negated, value: self.as_integer(value) },
        };
        let terms = terms.into_iter().map(check).collect();
        Expr::new(Kind::Sum(terms), if is_timed { Ty::ClockSum } else { Ty::Int }, span)
    }

    fn binary(&mut self, left: Expr, op: BinaryOp, op_span: Span, right: Expr, span: Span) -> Expr {
        let is_equality = matches!(op, BinaryOp::Equal | BinaryOp::NotEqual);
        let is_symbolic = left.ty.is_symbolic() || right.ty.is_symbolic();
        let Some(lowered) = arithmetic(op).filter(|_| !(is_equality && is_symbolic)) else {
            let [left, right] = [left, right].map(|side| Box::new(self.as_condition(side)));
            let ty = left.ty.join(&right.ty);
            let kind = match op {
                BinaryOp::Imply => Kind::Imply(left, op_span, right),
                _ => Kind::Iff { equal: op == BinaryOp::Equal, left, op_span, right },
            };
            return Expr::new(kind, ty, span);
        };
        if left.ty.is_opaque() {
            return left;
        } else if right.ty.is_opaque() {
            return right;
        }
        let compares = is_equality || op.precedence() == BinaryOp::Less.precedence();
        let is_real = left.ty == Ty::Real || right.ty == Ty::Real;
        let is_timed = left.ty.is_timed() || right.ty.is_timed();
        match MathFunction::of_operator(lowered) {
            _ if compares && is_real => return self.real_comparison(left, op, right, span),
            _ if compares && is_timed => return self.clock_test(left, op, right, span),
            Some(op) if is_real || is_timed && self.clocks_are_numbers() => {
                return self.real_binary(left, op, right, span);
            }
            _ => {}
        }
        if let (Kind::Location(_), Kind::At(..), test, _)
        | (Kind::At(..), Kind::Location(_), _, test) = (&left.kind, &right.kind, &right, &left)
        {
            let test = self.quote(test.span);
            let message = format!("`{test}` is true or false, and not the number of a location");
            let help = format!("`{test}` alone says that the process is there");
            self.report(Diagnostic::warning("location_as_number", span, message).with_help(help));
        }
        if is_equality && left.ty.is_aggregate() {
            return self.same(left, op == BinaryOp::Equal, op_span, right, span);
        }
        let (left, right) = match left.ty {
            Ty::Scalar(_) | Ty::String if is_equality => {
                let right = self.as_type(right, &left.ty);
                (left, right)
            }
            _ => (self.as_integer(left), self.as_integer(right)),
        };
        let ty = if compares { Ty::Bool } else { Ty::Int };
        Expr::new(Kind::Binary(lowered, Box::new(left), Box::new(right)), ty, span)
    }

    fn same(&mut self, left: Expr, equal: bool, op_span: Span, right: Expr, span: Span) -> Expr {
        if let Some(Ty::Foreign(construct)) = left.ty.find(&|ty| matches!(ty, Ty::Foreign(_))) {
            return Expr::unsupported(construct, span);
        }
        if left.ty.holds_reals() {
            return Expr::unsupported("comparisons of arrays and structs that hold doubles", span);
        }
        if left.ty.resource().is_some() {
            return self.holds_resource(&left, "compared");
        }
        let right = self.as_type(right, &left.ty);
        let same = Expr::new(Kind::Same(Box::new(left), Box::new(right)), Ty::Bool, span);
        if equal { same } else { Expr::new(Kind::Not(op_span, Box::new(same)), Ty::Bool, span) }
    }

    /// `x' == rate`, either way round, in an invariant.
    fn rate(&mut self, first: &tree::Expr, links: &[tree::Link]) -> Option<Expr> {
        let [link @ tree::Link { op: BinaryOp::Equal, .. }] = links else { return None };
        let (clock, rate) = match (&first.unparenthesized().kind, &link.operand.kind) {
            _ if self.context.site != super::Site::Invariant => return None,
            (ExprKind::Rate(clock), _) => (clock, &link.operand),
            (_, ExprKind::Rate(clock)) => (clock, first),
            _ => return None,
        };
        let span = self.span(first.span.to(link.operand.span));
        let (clock, rate) = (self.expr(clock), self.number(rate));
        if clock.ty != Ty::Clock {
            return Some(self.mismatch(clock, "a clock"));
        }
        let kind = Kind::Rate { clock: Box::new(clock), rate: Box::new(rate) };
        Some(Expr::new(kind, Ty::Constraint, span))
    }
}

fn is_associative(op: BinaryOp) -> bool {
    use BinaryOp::*;
    matches!(op, BitOr | BitXor | BitAnd | Min | Max)
}

fn balanced(op: model::BinaryOp, mut operands: Vec<Expr>) -> Expr {
    if operands.len() == 1 {
        return operands.remove(0);
    }
    let right = balanced(op, operands.split_off(operands.len() / 2));
    let left = balanced(op, operands);
    let span = left.span.to(right.span);
    Expr::new(Kind::Binary(op, Box::new(left), Box::new(right)), Ty::Int, span)
}

/// The checker's operator, for all but the Boolean ones.
pub(super) fn arithmetic(op: BinaryOp) -> Option<model::BinaryOp> {
    Some(match op {
        BinaryOp::Or | BinaryOp::Xor | BinaryOp::Imply | BinaryOp::And => return None,
        BinaryOp::BitOr => model::BinaryOp::BitOr,
        BinaryOp::BitXor => model::BinaryOp::BitXor,
        BinaryOp::BitAnd => model::BinaryOp::BitAnd,
        BinaryOp::Equal => model::BinaryOp::Equal,
        BinaryOp::NotEqual => model::BinaryOp::NotEqual,
        BinaryOp::Less => model::BinaryOp::Less,
        BinaryOp::LessEqual => model::BinaryOp::LessEqual,
        BinaryOp::GreaterEqual => model::BinaryOp::GreaterEqual,
        BinaryOp::Greater => model::BinaryOp::Greater,
        BinaryOp::Min => model::BinaryOp::Min,
        BinaryOp::Max => model::BinaryOp::Max,
        BinaryOp::ShiftLeft => model::BinaryOp::ShiftLeft,
        BinaryOp::ShiftRight => model::BinaryOp::ShiftRight,
        BinaryOp::Add => model::BinaryOp::Add,
        BinaryOp::Subtract => model::BinaryOp::Subtract,
        BinaryOp::Multiply => model::BinaryOp::Multiply,
        BinaryOp::Divide => model::BinaryOp::Divide,
        BinaryOp::Remainder => model::BinaryOp::Remainder,
        BinaryOp::Power => model::BinaryOp::Power,
    })
}
