//! Networks in which clocks can stand still. Zones go first, and prove that no run exists. A path
//! that they find counts only once linear arithmetic has timed it, and the reference semantics has
//! run it. After a spurious one, the search is made again with exact polyhedra.

mod exact_search;
mod explorer;
mod extremes;
mod run;
mod satisfy;
mod schedule;
mod steps;

pub(crate) use extremes::{Estimate, extremes};
pub(crate) use satisfy::satisfy;
