//! Which method answers which formula, as one value, and following it.

mod decide;
mod doubt;
mod prove;
mod race;
mod route;
mod satisfy;

pub(crate) use decide::{Decision, decide};
pub(crate) use doubt::abstract_run;
pub(crate) use prove::prove;
pub(crate) use race::{Found, Raced, race, searches_at_random};
pub(crate) use route::{Goal, Route, Starts};
pub(crate) use satisfy::{satisfy, taken_edges};
