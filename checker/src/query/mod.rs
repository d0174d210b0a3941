//! The crate's face: verdicts, values, warnings and a model's health.

mod ask;
mod bounds;
mod certify;
mod checker;
mod choice;
mod each;
mod extremes;
mod health;
mod simulate;
mod value;
mod verdict;
mod warning;

use ask::{Inquiry, NOWHERE, can_go_on, not, spare_clock};
pub use certify::{Certified, Uncertified};
pub use checker::Checker;
use verdict::check_formula;

/// What backs a verdict up.
pub mod evidence {
    pub use ananke_model::concrete::*;

    pub use super::health::{Finding, Health};
    pub use super::warning::Warning;
    pub use crate::api::Value;
}
