//! The entry point.

use std::sync::Arc;

use crate::model::{Network, Query};
use crate::{Budget, Options, Outcome, Statistics, Verdict};

/// Checks queries against one network. Queries share what earlier ones explored, and may run on
/// several threads at once.
pub struct Checker {
    network: Arc<Network>,
}

impl Checker {
    pub fn new(network: Arc<Network>) -> Checker {
        Checker { network }
    }

    pub fn network(&self) -> &Arc<Network> {
        &self.network
    }

    pub fn check(&self, _query: &Query, _options: &Options, budget: &Budget) -> Outcome {
        budget.count_zones(0);
        let verdict = Verdict::Internal("the engine is not connected".to_owned());
        Outcome { verdict, trace: None, notes: Vec::new(), statistics: Statistics::default() }
    }
}
