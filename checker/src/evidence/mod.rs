//! What backs a verdict up: traces, values, warnings and the model's health.

#[derive(Clone, Debug, PartialEq)]
pub struct Trace {}

#[derive(Clone, Debug, PartialEq)]
pub enum Value {}
