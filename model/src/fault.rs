//! Invalid evaluations, and the arithmetic that can cause them.

use serde::{Deserialize, Serialize};

use crate::expr::{BinaryOp, UnaryOp};
use crate::ids::Origin;
use crate::real::Double;

/// The most loop iterations and calls that one evaluation may take.
pub const STEP_LIMIT: u64 = 10_000_000;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Fault {
    pub kind: FaultKind,
    pub origin: Origin,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, thiserror::Error)]
pub enum FaultKind {
    /// `name` is a cell's, or a function's when its result is out of range.
    #[error("{value} is out of range for `{name}`, which holds {min} to {max}")]
    OutOfRange { name: String, value: i32, min: i32, max: i32 },
    #[error("index {index} is out of range: the array has indices {first} to {last}")]
    BadIndex { index: i32, first: i32, last: i32 },
    #[error("division by zero")]
    DivisionByZero,
    #[error("shift by a negative count")]
    NegativeShift,
    #[error("power with a negative exponent")]
    NegativeExponent,
    #[error("integer overflow: the result does not fit in 32 bits")]
    Overflow,
    #[error("clock `{name}` is given the negative value {value}")]
    NegativeClock { name: String, value: i32 },
    #[error("`{function}` ends without returning a value")]
    MissingReturn { function: String },
    #[error("the assertion is false")]
    AssertionFailed,
    #[error("evaluation did not end within the limit of {STEP_LIMIT} steps")]
    TooManySteps,
    #[error(
        "clock `{name}` is given the rate {rate}, but a clock either runs (1) or stands still (0)"
    )]
    BadRate { name: String, rate: i32 },
    #[error("clock `{name}` is given the rates 0 and 1 at once")]
    ConflictingRates { name: String },
    #[error("the result is not a number (NaN)")]
    NotANumber,
    #[error(transparent)]
    Sampling(#[from] SamplingFault),
}

/// Why a random run cannot go on. Locations are named with their process.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, thiserror::Error)]
pub enum SamplingFault {
    #[error("the wait in `{0}` has neither a bound from its invariant nor an exponential rate")]
    UnboundedDelay(String),
    #[error(
        "the send on `{0}` is blocked: no process can receive, and the channel is not `broadcast`"
    )]
    BlockedSend(String),
    #[error("a timelock: time cannot pass in `{0}`, and no edge can be taken")]
    Timelock(String),
    #[error("this edge leads to a state in which an invariant is false")]
    BrokenInvariant,
    #[error("a Zeno run: {0} steps in a row take no time")]
    Zeno(u64),
    #[error("the run does not end: `{0}` comes no nearer to its bound in {1} steps")]
    BoundNeverReached(String, u64),
    #[error("the run starts beyond its bound, so it has no value")]
    StartsBeyondBound,
    #[error("the rate of an exponential delay is negative")]
    NegativeRate,
    #[error("clock `{0}` is given two different rates at once")]
    TwoRates(String),
    #[error("the weight of a branch is negative or infinite")]
    BadWeight,
    #[error("every branch has the weight 0")]
    NoWeight,
    #[error("these arguments describe no distribution")]
    BadParameters,
    #[error("the result is infinite")]
    Infinite,
    #[error(
        "the differential equations cannot be followed: they are too stiff, or have no finite solution"
    )]
    NoSolution,
    #[error("only a random run can compute with `double`s")]
    NotSampled,
}

impl SamplingFault {
    pub fn at(self, origin: Origin) -> Fault {
        Fault { kind: self.into(), origin }
    }
}

impl Double {
    /// Without its fraction.
    pub fn to_integer(self) -> Result<i32, FaultKind> {
        match self.get().trunc() {
            whole if whole.is_nan() => Err(FaultKind::NotANumber),
            whole if f64::from(whole as i32) == whole => Ok(whole as i32),
            _ => Err(FaultKind::Overflow),
        }
    }
}

impl FaultKind {
    /// Whether a clock can have this rate, when the `first` that it is given is valid or the same.
    pub fn check_rate(name: &str, rate: i32, first: i32) -> Result<(), FaultKind> {
        match rate {
            0 | 1 if rate == first => Ok(()),
            0 | 1 => Err(FaultKind::ConflictingRates { name: name.to_owned() }),
            _ => Err(FaultKind::BadRate { name: name.to_owned(), rate }),
        }
    }
}

impl UnaryOp {
    #[inline]
    pub fn apply(self, value: i32) -> Result<i32, FaultKind> {
        match self {
            UnaryOp::Negate => value.checked_neg().ok_or(FaultKind::Overflow),
            UnaryOp::Not => Ok(i32::from(value == 0)),
            UnaryOp::IsTrue => Ok(i32::from(value != 0)),
            UnaryOp::Abs => value.checked_abs().ok_or(FaultKind::Overflow),
        }
    }
}

impl BinaryOp {
    /// Of an operator that is a comparison.
    #[inline]
    pub fn compare(self, left: f64, right: f64) -> Result<bool, FaultKind> {
        let order = left.partial_cmp(&right).ok_or(FaultKind::NotANumber)?;
        Ok(self.apply(order as i32, 0)? != 0)
    }

    #[inline]
    pub fn apply(self, left: i32, right: i32) -> Result<i32, FaultKind> {
        let (a, b) = (i64::from(left), i64::from(right));
        let wide = match self {
            Self::Divide | Self::Remainder if b == 0 => return Err(FaultKind::DivisionByZero),
            Self::ShiftLeft | Self::ShiftRight if b < 0 => return Err(FaultKind::NegativeShift),
            Self::Power if b < 0 => return Err(FaultKind::NegativeExponent),
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Remainder => a % b,
            Self::Power => a.checked_pow(right.unsigned_abs()).unwrap_or(i64::MAX),
            // A mask may use the sign bit, as in `1 << 31`.
            Self::ShiftLeft => match a << b.min(32) {
                shifted @ 0..=0xFFFF_FFFF => (shifted as i32).into(),
                shifted => shifted,
            },
            Self::ShiftRight => a >> b.min(32),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::BitAnd => a & b,
            Self::BitOr => a | b,
            Self::BitXor => a ^ b,
            Self::Less => i64::from(a < b),
            Self::LessEqual => i64::from(a <= b),
            Self::Equal => i64::from(a == b),
            Self::NotEqual => i64::from(a != b),
            Self::GreaterEqual => i64::from(a >= b),
            Self::Greater => i64::from(a > b),
        };
        i32::try_from(wide).map_err(|_| FaultKind::Overflow)
    }
}
