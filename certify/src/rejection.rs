//! Why a certificate is not accepted.

use std::fmt;

use ananke_model::Limit;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rejection {
    Invalid(String),
    /// It may be valid or not.
    Limit(Limit),
}

pub(crate) type Checked<T = ()> = Result<T, Rejection>;

pub(crate) fn invalid(reason: impl Into<String>) -> Rejection {
    Rejection::Invalid(reason.into())
}

pub(crate) fn require(is_true: bool, why_not: &str) -> Checked {
    if is_true { Ok(()) } else { Err(invalid(why_not)) }
}

/// The entry of one of the certificate's tables.
pub(crate) fn entry<'a, T>(table: &'a [T], number: u32, of: &str) -> Checked<&'a T> {
    table.get(number as usize).ok_or_else(|| invalid(format!("there is no {of} {number}")))
}

impl From<Limit> for Rejection {
    fn from(limit: Limit) -> Rejection {
        Rejection::Limit(limit)
    }
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Rejection::Invalid(reason) => reason,
            Rejection::Limit(Limit::Time) => "it could not be checked within the time limit",
            Rejection::Limit(Limit::Memory) => "it could not be checked within the memory limit",
            Rejection::Limit(Limit::Cancelled) => "its check was stopped",
        })
    }
}
