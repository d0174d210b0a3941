//! The crate's face: verdicts, values, warnings and a model's health.

mod ask;
mod checker;
mod health;
mod value;
mod verdict;
mod warning;

pub use checker::Checker;

/// What backs a verdict up.
pub mod evidence {
    pub use ananke_model::concrete::*;

    pub use super::health::{Finding, Health};
    pub use super::warning::Warning;
    pub use crate::api::Value;
}
