//! The forward search of the zone graph, on the fly.

mod antichain;
mod batch;
mod candidates;
mod delay_closure;
mod ending;
mod indexed_antichain;
mod local_time;
mod merge;
mod observer;
mod pages;
mod passed;
mod random_dfs;
mod reuse;
mod run;
mod search;
mod setting;
mod snapshot;
mod snapshots;
mod successors;
mod waiting;

pub(crate) use ending::{Ending, PathStep};
pub(crate) use observer::Observer;
pub(crate) use reuse::{Reused, reuse};
pub(crate) use search::search;
pub(crate) use setting::{Look, Search};
pub(crate) use snapshots::Snapshots;
