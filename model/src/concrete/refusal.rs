//! Why something does not happen.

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
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("the state is not one of this model's: {0}")]
    ForeignState(String),
    #[error("the state cannot wait that long")]
    CannotWait,
    #[error("the transition is not enabled after that delay")]
    NotEnabled,
    #[error("a state has too many moves to try, and those that were tried are blocked")]
    TooManyMoves,
    #[error("a time is too large or too fine to compute with")]
    TooPrecise,
    #[error("{}", .0.kind)]
    Fault(Fault),
    #[error(transparent)]
    Limit(#[from] Limit),
}
