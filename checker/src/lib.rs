//! Ananke's model checker: a network of timed automata and a TCTL formula in, a verdict and its
//! evidence out. It knows nothing of syntax, files or editors.

mod abstraction;
mod analysis;
mod backward;
mod checker;
mod components;
mod decide;
pub mod evidence;
mod explorations;
mod forward;
mod interrupt;
mod job;
mod options;
mod outcome;
mod semantics;
mod space;
mod symmetry;
mod tctl;
mod workers;
mod zone;

pub use ananke_model::{self as model, Budget, Fault, FaultKind, Limit, STEP_LIMIT};
pub use checker::Checker;
pub use options::{Abstraction, Options, Progress, Reduction, Reductions, Runs};
pub use outcome::{Note, Outcome, Statistics, Technique, Verdict, WhyExact};
