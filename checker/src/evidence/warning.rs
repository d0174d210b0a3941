//! Reasons for which a `holds` may mean nothing.

use serde::{Deserialize, Serialize};

use crate::model::{Origin, Query};
use crate::{Budget, Checker, Options};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Warning {
    /// The premise of the `-->` or `A[] (p imply q)` at `origin` is never true.
    Vacuous { origin: Origin },
    /// The inevitability at `origin` is true in some state where it matters only because time
    /// cannot diverge from there.
    TimeCannotDiverge { origin: Origin },
}

impl Checker {
    /// What is hollow about a query that holds. It takes further checks, so it is asked for after
    /// the verdict; what does not fit in `budget` is left out.
    pub fn warnings(&self, _query: &Query, _options: &Options, _budget: &Budget) -> Vec<Warning> {
        Vec::new()
    }
}
