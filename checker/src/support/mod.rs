//! What the algorithms need and no model checker owns: threads, components and hashing.

mod components;
mod hash;
mod sparse_set;
mod turns;
mod workers;

pub(crate) use components::{connected, each_component, strongly_connected};
pub(crate) use hash::hash_words;
pub(crate) use sparse_set::SparseSet;
pub(crate) use turns::in_turns;
pub(crate) use workers::{STACK_SIZE, Workers};
