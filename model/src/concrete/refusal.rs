//! Why something does not happen.

use std::fmt;

use crate::{ChannelId, EdgeId, Fault, Limit, LocationId, ProcessId};

/// Why a transition or a delay does not happen.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Halt {
    Blocked(Blocker),
    Fault(Fault),
}

impl From<Fault> for Halt {
    fn from(fault: Fault) -> Halt {
        Halt::Fault(fault)
    }
}

/// Why an edge cannot be taken, now or after a delay.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Blocker {
    /// Its guard is false however long one waits.
    Guard,
    /// Its guard becomes true only later than this process's invariant allows.
    Invariant(ProcessId, LocationId),
    /// Its guard becomes true only later, and this urgent or committed location stops time.
    UrgentLocation(ProcessId, LocationId),
    /// Its guard becomes true only later, and a synchronisation on this urgent channel stops time.
    UrgentChannel(ChannelId),
    /// This process must leave its committed location first.
    Committed(ProcessId, LocationId),
    /// No other process is ready to synchronise, on this channel or in a sync vector.
    NoPartner(Option<ChannelId>),
    /// The invariant of this location would be false afterwards.
    InvariantAfter(ProcessId, LocationId),
    /// This transition has a higher priority.
    Priority(Vec<EdgeId>),
    /// An assignment would be out of range, which in this network disables the edge.
    OutOfRange(Fault),
}

/// Why the simulator cannot do what it was asked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// The state is not one of this network's; says what is wrong with it.
    ForeignState(String),
    CannotWait,
    NotEnabled,
    /// There are too many moves to try them all, and none of those that were tried is possible.
    TooManyMoves,
    /// A time's numerator or denominator is beyond what is computed exactly.
    TooPrecise,
    Fault(Fault),
    Limit(Limit),
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ForeignState(why) => write!(f, "the state is not one of this model's: {why}"),
            Self::CannotWait => write!(f, "the state cannot wait that long"),
            Self::NotEnabled => write!(f, "the transition is not enabled after that delay"),
            Self::TooManyMoves => {
                write!(
                    f,
                    "a state has too many moves to try, and those that were tried are blocked"
                )
            }
            Self::TooPrecise => write!(f, "a time is too large or too fine to compute with"),
            Self::Fault(fault) => fault.kind.fmt(f),
            Self::Limit(Limit::Time) => write!(f, "the time limit was reached"),
            Self::Limit(Limit::Memory) => write!(f, "the memory limit was reached"),
            Self::Limit(Limit::Cancelled) => write!(f, "the simulation was stopped"),
        }
    }
}

impl From<Limit> for Refusal {
    fn from(limit: Limit) -> Refusal {
        Refusal::Limit(limit)
    }
}
