//! The numbers by which the parts of a network name one another.

use serde::{Deserialize, Serialize};

/// An index into [`Network::cells`](crate::Network::cells).
pub type CellId = usize;
/// An index into [`Network::clocks`](crate::Network::clocks). Larger values are a formula's frozen clocks.
pub type ClockId = usize;
/// An index into [`Network::channels`](crate::Network::channels).
pub type ChannelId = usize;
/// An index into [`Network::functions`](crate::Network::functions).
pub type FunctionId = usize;
/// An index into [`Network::processes`](crate::Network::processes).
pub type ProcessId = usize;
/// An index into [`Process::locations`](crate::Process::locations).
pub type LocationId = usize;
/// The name of an event in a [`SyncVector`](crate::SyncVector).
pub type EventId = usize;

/// One edge of one process.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct EdgeId {
    pub process: ProcessId,
    /// An index into [`Process::edges`](crate::Process::edges).
    pub edge: usize,
}

/// The caller's handle for a place in the source. The checker only hands it back.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize,
)]
pub struct Origin(pub u32);
