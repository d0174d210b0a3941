//! The forward search of the zone graph, on the fly.

mod arrival;
mod bucket;
mod expander;
mod local;
mod plan;
mod probe;
mod run;
mod search;
mod store;

pub(crate) use plan::Plan;
pub(crate) use search::{Ending, Search};
