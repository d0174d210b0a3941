//! From the engine's sets to the claims of a certificate. Nothing here has to be believed.
//!
//! The quotient may use symmetry, and nothing else: a certificate has no hint for dead variables or
//! value classes.

mod backward;
mod exits;
mod fairness;
mod forward;
mod prover;
mod writer;

pub(crate) use backward::from_fixpoints;
pub(crate) use forward::from_search;
pub(crate) use writer::Numbered;
