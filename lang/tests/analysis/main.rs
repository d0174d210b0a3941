//! The analysis, from text to diagnostics and to what the checker is given.

mod diagnostics;
mod explanations;
mod harness;
mod imports;
mod incremental;
mod index;
mod limits;
mod meaning;
mod misreadings;
mod robustness;
mod slicing;
mod stability;
