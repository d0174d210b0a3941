//! Queries about events, which are put to a network that remembers its last transition.

use std::sync::Arc;

use super::Checker;
use crate::model::{Query, observe_events};

impl Checker {
    /// The checker to ask instead, and what to ask it, if the query has events.
    pub(super) fn observing(&self, query: &Query) -> Option<(Checker, Query)> {
        let (network, query) = observe_events(self.network(), query)?;
        Some((Checker::new(Arc::new(network)), query))
    }
}
