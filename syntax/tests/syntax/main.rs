//! The parser and the formatter, through their public functions.

mod format;
mod grammar;
mod limits;
mod messages;
mod recovery;
mod reparse;
mod shape;

/// A model with nearly every construct, in the standard layout.
const SAMPLE: &str = include_str!("sample.tas");
