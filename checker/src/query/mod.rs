//! The crate's face: verdicts, values, warnings and a model's health.

mod ask;
mod bisection;
mod bounds;
mod certify;
mod checker;
mod choice;
mod each;
mod earliest;
mod events;
mod extremes;
mod health;
mod neglect;
mod simulate;
mod unbounded;
mod value;
mod verdict;
mod warning;

use ask::{Inquiry, NOWHERE, can_go_on, not, spare_clock};
use bisection::{least, least_near, too_large};
pub use certify::{Certified, Uncertified};
pub use checker::Checker;
use verdict::check_formula;

/// What backs a verdict up.
pub mod evidence {
    pub use ananke_model::concrete::*;

    pub use super::health::{Finding, Health};
    pub use super::neglect::{IgnoredEdge, Neglect, Sign};
    pub use super::warning::Warning;
    pub use crate::api::Value;
}
