//! What is left of a condition once the discrete state is known.

use crate::zone::{Bound, Constraint};

#[derive(Clone, Debug)]
pub enum Predicate {
    Constant(bool),
    /// It reads a clock that the zones do not have.
    Unknown,
    Constraint(Constraint),
    Deadlock,
    Not(Box<Predicate>),
    All(Vec<Predicate>),
    Any(Vec<Predicate>),
}

impl Predicate {
    pub const TRUE: Predicate = Predicate::Constant(true);
    pub const FALSE: Predicate = Predicate::Constant(false);

    pub fn of(constraint: Constraint) -> Predicate {
        match constraint.left == constraint.right {
            true => Predicate::Constant(Bound::ZERO <= constraint.bound),
            false => Predicate::Constraint(constraint),
        }
    }

    pub fn is(&self, value: bool) -> bool {
        matches!(*self, Predicate::Constant(own) if own == value)
    }

    pub fn negated(self) -> Predicate {
        match self {
            Predicate::Constant(value) => Predicate::Constant(!value),
            Predicate::Not(inner) => *inner,
            other => Predicate::Not(other.into()),
        }
    }

    pub fn and(self, other: Predicate) -> Predicate {
        match (self, other) {
            (Predicate::Constant(true), it) | (it, Predicate::Constant(true)) => it,
            (Predicate::Constant(false), _) | (_, Predicate::Constant(false)) => Predicate::FALSE,
            (Predicate::All(mut parts), last) => {
                parts.push(last);
                Predicate::All(parts)
            }
            (first, second) => Predicate::All(vec![first, second]),
        }
    }

    pub fn or(self, other: Predicate) -> Predicate {
        match (self, other) {
            (Predicate::Constant(false), it) | (it, Predicate::Constant(false)) => it,
            (Predicate::Constant(true), _) | (_, Predicate::Constant(true)) => Predicate::TRUE,
            (Predicate::Any(mut parts), last) => {
                parts.push(last);
                Predicate::Any(parts)
            }
            (first, second) => Predicate::Any(vec![first, second]),
        }
    }

    /// `self && other`, which copies nothing if either is false.
    pub fn both(&self, other: &Predicate) -> Predicate {
        if self.is(false) || other.is(false) {
            return Predicate::FALSE;
        }
        self.clone().and(other.clone())
    }

    /// `self = self || other`.
    pub fn widen(&mut self, other: Predicate) {
        *self = std::mem::replace(self, Predicate::FALSE).or(other);
    }
}

/// Kleene's three values, by valuation. The two do not overlap, and elsewhere it is false.
#[derive(Clone, Debug)]
pub struct Truth {
    pub holds: Predicate,
    /// Where its evaluation is invalid.
    pub undefined: Predicate,
}

impl From<Predicate> for Truth {
    fn from(holds: Predicate) -> Truth {
        Truth { holds, undefined: Predicate::FALSE }
    }
}

impl Truth {
    pub const UNDEFINED: Truth = Truth { holds: Predicate::FALSE, undefined: Predicate::TRUE };

    /// Where it is not false.
    pub fn possibly(&self) -> Predicate {
        self.holds.clone().or(self.undefined.clone())
    }

    pub fn negated(self) -> Truth {
        Truth { holds: self.holds.or(self.undefined.clone()).negated(), undefined: self.undefined }
    }

    /// `self && next`, where `next` is evaluated only if `self` is true.
    pub fn and_then(self, next: Truth) -> Truth {
        let undefined = self.undefined.or(self.holds.both(&next.undefined));
        Truth { holds: self.holds.and(next.holds), undefined }
    }

    /// `self || next`, where `next` is evaluated only if `self` is false.
    pub fn or_else(self, next: Truth) -> Truth {
        let later = match next.undefined.is(false) {
            true => Predicate::FALSE,
            false => self.holds.clone().negated().and(next.undefined),
        };
        let holds = self.holds.or(self.undefined.clone().negated().and(next.holds));
        Truth { holds, undefined: self.undefined.or(later) }
    }

    /// `self && other`, which is false if either is.
    pub fn and(self, other: Truth) -> Truth {
        if self.undefined.is(false) {
            return self.and_then(other);
        }
        let undefined = self.undefined.and(other.possibly()).or(self.holds.both(&other.undefined));
        Truth { holds: self.holds.and(other.holds), undefined }
    }
}
