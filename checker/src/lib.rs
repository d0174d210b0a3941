//! Ananke's model checker: a network of timed automata and a TCTL formula in, a verdict and its
//! evidence out. It knows nothing of syntax, files or editors.

mod budget;
mod checker;
pub mod evidence;
mod fault;
pub mod model;
mod options;
mod outcome;

pub use budget::{Budget, Limit};
pub use checker::Checker;
pub use fault::{Fault, FaultKind, STEP_LIMIT};
pub use options::{Abstraction, Options, Progress, Reduction, Runs};
pub use outcome::{Note, Outcome, Statistics, Technique, Verdict, WhyExact};
