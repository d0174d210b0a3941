//! What can be known about a network without running it.

mod clock_bounds;
mod comparisons;
mod dead_cells;
mod differences;
mod effects;
mod locations;
mod seen;
mod slice;
pub(crate) mod symmetry;
mod validity;
mod zeno;

pub(crate) use clock_bounds::{ActiveClocks, BoundsRequest, ClockBounds, Diagonal};
pub(crate) use comparisons::{Comparisons, Tests};
pub(crate) use dead_cells::{CellUse, DeadVariable};
pub(crate) use differences::subtracted_clocks;
pub(crate) use effects::*;
pub(crate) use locations::*;
pub(crate) use seen::SeenValues;
use slice::Dependencies;
pub(crate) use validity::valid_processes;
pub(crate) use zeno::spinning_edges;
