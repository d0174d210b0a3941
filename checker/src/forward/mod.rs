//! The forward search of the zone graph, on the fly.

mod arrival;
mod bucket;
mod candidates;
mod crew;
mod crowd;
mod expander;
mod frontier;
mod intake;
mod local;
mod plan;
mod probe;
mod recall;
mod run;
mod search;
mod store;
mod visited;
mod waiting;

pub(crate) use plan::Plan;
pub(crate) use recall::Recalled;
pub(crate) use search::{Ending, Search};
pub(crate) use visited::Visited;
