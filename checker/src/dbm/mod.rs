//! Sets of clock valuations. Nothing here knows about automata.
//!
//! Clocks are numbered by *slot*. Slot 0 is the constant zero, so `x <= 3` is `x - 0 <= 3`.

mod bound;
mod federation;
mod kernels;
mod key;
mod local;
mod packed;
mod sieve;
#[cfg(test)]
mod tests;
mod transform;
mod zone;

pub(crate) use bound::{Bound, Constraint, encode};
pub(crate) use federation::Federation;
pub(crate) use key::{Block, Key, KeyWidth, LuBounds, NO_LIMIT};
pub(crate) use packed::PackedZone;
pub(crate) use sieve::Sieve;
pub(crate) use transform::Source;
pub(crate) use zone::Zone;
