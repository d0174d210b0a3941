//! The path quantifiers that are left once negations are pushed to the atoms.

use super::{Expr, Kind, Operator, Prop, Ty};
use crate::Class;

/// How an operand's truth bears on that of the formula around it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Polarity {
    Positive,
    Negative,
    Both,
}

impl Polarity {
    /// That of an operand with the polarity `inner` in a formula that has this one.
    pub fn then(self, inner: Polarity) -> Polarity {
        match (self, inner) {
            (Polarity::Both, _) | (_, Polarity::Both) => Polarity::Both,
            _ if self == inner => Polarity::Positive,
            _ => Polarity::Negative,
        }
    }
}

/// Visits the operands of a temporal formula, but not the body of a prop.
pub fn for_each_operand<'a>(expr: &'a Expr, visit: &mut dyn FnMut(&'a Expr, Polarity)) {
    match &expr.kind {
        Kind::Not(_, operand) => visit(operand, Polarity::Negative),
        Kind::Imply(premise, _, conclusion) => {
            visit(premise, Polarity::Negative);
            visit(conclusion, Polarity::Positive);
        }
        Kind::Iff { left, right, .. } => {
            visit(left, Polarity::Both);
            visit(right, Polarity::Both);
        }
        Kind::Conditional(condition, then, otherwise) => {
            visit(condition, Polarity::Both);
            visit(then, Polarity::Positive);
            visit(otherwise, Polarity::Positive);
        }
        Kind::Temporal(temporal) => {
            if let Some(left) = &temporal.left {
                let is_premise = temporal.op == Operator::LeadsTo;
                visit(left, if is_premise { Polarity::Negative } else { Polarity::Positive });
            }
            visit(&temporal.right, Polarity::Positive);
        }
        _ => expr.for_each_child(&mut |operand| visit(operand, Polarity::Positive)),
    }
}

/// Whether there is a universal one, and whether there is an existential one.
pub fn quantifiers(props: &[Prop], expr: &Expr) -> (bool, bool) {
    let (mut universal, mut existential) = match &expr.kind {
        _ if expr.ty != Ty::Temporal => return (false, false),
        Kind::Prop(prop, _) => props[*prop].quantifiers,
        Kind::Temporal(temporal) => (temporal.op.is_universal(), !temporal.op.is_universal()),
        _ => (false, false),
    };
    for_each_operand(expr, &mut |operand, polarity| {
        let (all, some) = quantifiers(props, operand);
        let (all, some) = match polarity {
            Polarity::Positive => (all, some),
            Polarity::Negative => (some, all),
            Polarity::Both => (all || some, all || some),
        };
        universal |= all;
        existential |= some;
    });
    (universal, existential)
}

pub fn class(props: &[Prop], expr: &Expr) -> Class {
    match quantifiers(props, expr) {
        (false, false) => Class::State,
        (true, false) => Class::Universal,
        (false, true) => Class::Existential,
        (true, true) => Class::Mixed,
    }
}
