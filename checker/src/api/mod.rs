//! Options, verdicts and statistics, as plain data.

mod options;
mod outcome;
mod sampling;

pub use crate::model::{Runs, Value};
pub use options::*;
pub use outcome::*;
pub use sampling::*;
