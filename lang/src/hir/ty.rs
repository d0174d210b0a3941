//! Types, before their sizes and ranges are known.

use std::sync::Arc;

use crate::{ScopeId, Span};

/// What kind of value an expression has. Sizes depend on the instance, so lowering checks them.
#[derive(Clone, Debug, PartialEq)]
pub enum Ty {
    Int,
    Bool,
    /// `double`.
    Real,
    /// A member of the scalar set that is declared at this place.
    Scalar(Span),
    /// `const string`. Equal texts are given equal numbers.
    String,
    Clock,
    Channel {
        urgent: bool,
    },
    Array(Arc<ArrayTy>),
    Struct(Arc<StructTy>),
    Void,
    /// A `string` that is not constant, or the result of what is not checked, in the plural. Every use is unsupported.
    Foreign(&'static str),
    /// Clocks and integers joined by `+` and `-`.
    ClockSum,
    /// True or false, depending on clocks or on `deadlock`.
    Constraint,
    /// True or false, depending on runs or on a frozen clock.
    Temporal,
    /// Fits everywhere, so that one slip gives one error.
    Unknown,
}

#[derive(Debug, PartialEq)]
pub struct ArrayTy {
    pub element: Ty,
    /// `Int`, a scalar set or `Unknown`.
    pub index: Ty,
}

#[derive(Debug, PartialEq)]
pub struct StructTy {
    pub scope: ScopeId,
    pub fields: Vec<(String, Ty)>,
    pub depth: usize,
    /// How many fields it has, counting those of the structs in it.
    pub leaves: usize,
}

impl Ty {
    pub const STRINGS: &str = "strings that are not constant";
    pub const FLOATS: &str = "floating-point numbers in symbolic queries";

    /// Whether it can be read as a `double`.
    pub fn is_number(&self) -> bool {
        self.is_integer() || self.is_timed() || *self == Ty::Real
    }

    pub fn holds_reals(&self) -> bool {
        self.find(&|leaf| *leaf == Ty::Real).is_some()
    }

    pub fn is_integer(&self) -> bool {
        matches!(self, Ty::Int | Ty::Bool)
    }

    /// Whether no more can be said about its uses.
    pub fn is_opaque(&self) -> bool {
        matches!(self, Ty::Unknown | Ty::Foreign(_))
    }

    pub fn is_aggregate(&self) -> bool {
        matches!(self, Ty::Array(_) | Ty::Struct(_))
    }

    pub fn is_timed(&self) -> bool {
        matches!(self, Ty::Clock | Ty::ClockSum)
    }

    /// Whether it is a truth value that no integer can hold.
    pub fn is_symbolic(&self) -> bool {
        matches!(self, Ty::Constraint | Ty::Temporal)
    }

    /// What is left without the dimensions.
    pub fn element(&self) -> &Ty {
        match self {
            Ty::Array(array) => array.element.element(),
            other => other,
        }
    }

    /// The first type in it, other than an array or struct, that passes the test.
    pub fn find(&self, test: &impl Fn(&Ty) -> bool) -> Option<&Ty> {
        match self.element() {
            Ty::Struct(record) => record.fields.iter().find_map(|(_, field)| field.find(test)),
            leaf => test(leaf).then_some(leaf),
        }
    }

    /// A clock or channel in it, which cannot be copied or compared.
    pub fn resource(&self) -> Option<&Ty> {
        self.find(&|leaf| matches!(leaf, Ty::Clock | Ty::Channel { .. }))
    }

    pub fn depth(&self) -> usize {
        match self {
            Ty::Array(array) => 1 + array.element.depth(),
            Ty::Struct(record) => record.depth,
            _ => 0,
        }
    }

    /// Whether one can stand for the other cell by cell, sizes aside.
    pub fn matches(&self, other: &Ty) -> bool {
        match (self, other) {
            (Ty::Unknown, _) | (_, Ty::Unknown) | (Ty::Channel { .. }, Ty::Channel { .. }) => true,
            (Ty::Array(a), Ty::Array(b)) => {
                a.index.matches(&b.index) && a.element.matches(&b.element)
            }
            (Ty::Struct(a), Ty::Struct(b)) => {
                let mut pairs = a.fields.iter().zip(&b.fields);
                a.scope == b.scope
                    || a.fields.len() == b.fields.len()
                        && pairs.all(|(a, b)| a.0 == b.0 && a.1.matches(&b.1))
            }
            _ => self == other,
        }
    }

    /// The type of a Boolean combination of the two.
    pub fn join(&self, other: &Ty) -> Ty {
        match (self, other) {
            (Ty::Temporal, _) | (_, Ty::Temporal) => Ty::Temporal,
            (Ty::Constraint, _) | (_, Ty::Constraint) => Ty::Constraint,
            _ => Ty::Bool,
        }
    }

    pub fn describe(&self) -> &'static str {
        match self {
            Ty::Int => "an integer",
            Ty::Bool => "a Boolean",
            Ty::Real => "a `double`",
            Ty::Scalar(_) => "a scalar",
            Ty::String => "a string",
            Ty::Clock => "a clock",
            Ty::Channel { .. } => "a channel",
            Ty::Array(_) => "an array",
            Ty::Struct(_) => "a struct",
            Ty::Void => "something without a value",
            Ty::Foreign(_) | Ty::Unknown => "a value",
            Ty::ClockSum => "arithmetic on clocks",
            Ty::Constraint => "a condition on clocks",
            Ty::Temporal => "a temporal formula",
        }
    }
}
