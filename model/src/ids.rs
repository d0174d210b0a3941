//! The numbers by which the parts of a network name one another.

use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[derive(Serialize, Deserialize)]
        pub struct $name(pub usize);

        impl $name {
            /// The items, each with its id.
            pub fn zip<I: IntoIterator>(items: I) -> impl Iterator<Item = ($name, I::Item)> {
                (0..).map($name).zip(items)
            }

            pub fn below(count: usize) -> impl DoubleEndedIterator<Item = $name> + Clone {
                (0..count).map($name)
            }
        }

        ids!(@index $name, Vec<T>, [T]);
    )*};
    (@index $name:ident, $($list:ty),*) => {$(
        impl<T> Index<$name> for $list {
            type Output = T;

            fn index(&self, id: $name) -> &T {
                &self[id.0]
            }
        }

        impl<T> IndexMut<$name> for $list {
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.0]
            }
        }
    )*};
}

ids! {
    /// An index into [`Network::cells`](crate::Network::cells).
    CellId,
    /// An index into [`Network::clocks`](crate::Network::clocks). Larger ones are frozen clocks.
    ClockId,
    /// An index into [`Network::channels`](crate::Network::channels).
    ChannelId,
    /// An index into [`Network::functions`](crate::Network::functions).
    FunctionId,
    /// An index into [`Network::processes`](crate::Network::processes).
    ProcessId,
    /// An index into [`Process::locations`](crate::Process::locations).
    LocationId,
    /// The name of an event in a [`SyncVector`](crate::SyncVector).
    EventId,
}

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
