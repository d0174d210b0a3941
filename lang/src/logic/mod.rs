//! What kind of formula a spec is, and why.

mod class;

pub use class::{class, quantifiers};
