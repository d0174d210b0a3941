//! Ananke's model checker: a network of timed automata and a TCTL formula in, a verdict and its
//! evidence out. It knows nothing of syntax, files or editors. docs/architecture.md has its layers.

mod abstraction;
mod analysis;
mod api;
mod compiled;
mod dbm;
mod fixpoint;
mod polyhedra;
mod query;
mod quotient;
mod random;
mod reach;
mod stochastic;
mod stopwatch;
mod strategy;
mod support;
mod tctl;
mod witness;
mod zone_graph;

pub use ananke_certify as certify;
pub use ananke_model::{self as model, Budget, Fault, FaultKind, Limit, STEP_LIMIT};
pub use api::*;
pub use query::{Certified, Checker, Uncertified, evidence};
