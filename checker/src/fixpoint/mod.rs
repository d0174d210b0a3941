//! Backward fixpoints, on a graph of the reachable discrete states.
//!
//! A subformula is evaluated only in its *context*: one zone for each node, which holds the states
//! where its truth matters. A temporal operator first widens its context to a *scope* that no
//! relevant run leaves. Inside it every operation is exact, so the forward extrapolation that found
//! the nodes cannot change an answer.

mod acyclicity;
mod closure;
mod countdown;
mod cycles;
mod eval;
mod fairness;
mod gfp;
mod levels;
mod reachable;
mod scope;
mod solver;

use cycles::Component;
pub(crate) use fairness::StreettPair;
use levels::{Level, Levels};
use reachable::Part;
pub(crate) use solver::{Sets, Solver, Zones};
