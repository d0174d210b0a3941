//! What the checker is given: a network of timed automata, and a question about it.
//!
//! Everything here is already instantiated. Templates, `select`, `forall`, `exists` and `sum` are
//! expanded, constants are folded, and arrays and structs are runs of consecutive cells.

mod expr;
mod formula;
mod network;

use serde::{Deserialize, Serialize};

pub use expr::{Argument, BinaryOp, Expr, Function, Index, Place, Statement, UnaryOp};
pub use formula::{ClockConstraint, Comparison, Condition, Formula, Measure, Query};
pub use network::{
    Action, Cell, CellKind, Channel, Edge, Location, Network, OutOfRange, Participant, Process,
    SyncVector, Urgency,
};

/// An index into [`Network::cells`].
pub type CellId = usize;
/// An index into [`Network::clocks`]. Larger values are a formula's frozen clocks.
pub type ClockId = usize;
/// An index into [`Network::channels`].
pub type ChannelId = usize;
/// An index into [`Network::functions`].
pub type FunctionId = usize;
/// An index into [`Network::processes`].
pub type ProcessId = usize;
/// An index into [`Process::locations`].
pub type LocationId = usize;
/// The name of an event in a [`SyncVector`].
pub type EventId = usize;

/// One edge of one process.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct EdgeId {
    pub process: ProcessId,
    /// An index into [`Process::edges`].
    pub edge: usize,
}

/// The caller's handle for a place in the source. The checker only hands it back.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize,
)]
pub struct Origin(pub u32);
