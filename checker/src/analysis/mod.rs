//! What can be known about a network without running it.

pub(crate) mod clock_bounds;
pub(crate) mod comparisons;
pub(crate) mod dead_cells;
pub(crate) mod effects;
pub(crate) mod locations;
pub(crate) mod seen;
pub(crate) mod slice;
pub(crate) mod zeno;
