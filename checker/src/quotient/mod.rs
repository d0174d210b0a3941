//! Discrete states: the one place that picks a state's representative, and packs it.

mod canonicaliser;
mod chunks;
mod classes;
mod equivalence;
mod frame;
mod packing;
mod states;
mod symmetry;

pub(crate) use canonicaliser::Canonicaliser;
use chunks::Chunks;
use classes::ValueClasses;
pub(crate) use equivalence::{Explored, Quotient};
pub(crate) use frame::Frame;
use packing::Packing;
pub(crate) use states::{SHARDS, StateSet, StateTable, shard_of};
pub(crate) use symmetry::*;
