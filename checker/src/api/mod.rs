//! Options, verdicts and statistics, as plain data.

mod options;
mod outcome;

pub use options::*;
pub use outcome::*;
