//! One symbolic step of a network: what is enabled in a discrete state and a zone, and where it
//! leads. The forward search and the backward fixpoints are both built on it.

mod code;
mod evaluator;
mod guard;
mod machine;
mod moves;
mod program;

pub(crate) use evaluator::{Evaluator, Fired, Frame};
pub(crate) use guard::{Collected, Difference, Guard};
pub(crate) use moves::Moves;
pub(crate) use program::Program;
