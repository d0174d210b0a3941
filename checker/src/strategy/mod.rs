//! Which method answers which formula, as one value, and following it.

mod blame;
mod decide;
mod doubt;
mod prove;
mod race;
mod refine;
mod route;
mod satisfy;
mod twins;

pub(crate) use decide::{Decision, decide};
pub(crate) use doubt::abstract_run;
pub(crate) use prove::prove;
pub(crate) use race::{Found, Raced, race, searches_at_random};
pub(crate) use route::{Goal, Route, Starts};
pub(crate) use satisfy::{satisfy, taken_edges};
pub(crate) use twins::of_one_twin;
