//! What is wrong with a model whatever its specs say.

use serde::{Deserialize, Serialize};

use super::Trace;
use crate::model::{EdgeId, LocationId, ProcessId};
use crate::{Budget, Checker, Verdict};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Health {
    /// A reachable state from which no transition can ever be taken.
    pub deadlock: Finding<Option<Trace>>,
    /// A reachable state from which time cannot diverge.
    pub timelock: Finding<Option<Trace>>,
    /// A reachable cycle that can repeat for ever in a finite time.
    pub zeno_cycle: Finding<Option<Trace>>,
    /// The locations that no run enters.
    pub unused_locations: Finding<Vec<(ProcessId, LocationId)>>,
    /// The edges that no run takes. An edge of the source is unused when all its copies are.
    pub unused_edges: Finding<Vec<EdgeId>>,
}

/// An answer, or the verdict (a limit, a fault, ...) that stood in its way.
pub type Finding<T> = Result<T, Verdict>;

impl Checker {
    pub fn health(&self, _budget: &Budget) -> Health {
        let pending = || Verdict::Internal("the engine is not connected".to_owned());
        Health {
            deadlock: Err(pending()),
            timelock: Err(pending()),
            zeno_cycle: Err(pending()),
            unused_locations: Err(pending()),
            unused_edges: Err(pending()),
        }
    }
}
