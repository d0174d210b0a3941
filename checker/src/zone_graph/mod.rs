//! `post`, `pre` and delay: the one transition system under every symbolic algorithm.

mod context;
mod deadlock;
mod delay;
mod evaluator;
mod graph;
mod initial;
mod interrupt;
mod invariant;
mod moves;
mod post;
mod stopwatches;
mod time_fwd;

pub(crate) use context::{Cache, Context};
pub(crate) use delay::*;
pub(crate) use evaluator::*;
pub(crate) use graph::{Graph, Timing, Transition};
pub(crate) use initial::{InitialState, MOST_ZONE_CLOCKS, initial_states};
pub(crate) use interrupt::{FaultSite, Interrupt, Result, WayToFault};
pub(crate) use moves::*;
pub(crate) use post::{Visitor, ZoneGraph, blur, differences};
pub(crate) use time_fwd::Delayed;
