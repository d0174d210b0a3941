//! The searches that the checks of one network have left for each other.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Snapshot;
use crate::analysis::SeenValues;
use crate::model::{CellId, Condition};
use crate::quotient::Explored;
use crate::tctl::Tctl;
use crate::zone_graph::Cache;

/// Specs that name different processes or variables are explored differently.
const MOST_FINISHED: usize = 3;
const MOST_PAUSED: usize = 2;
/// A smaller search is made again for a trace, which is then the shortest, and the same whatever was
/// checked before.
pub(crate) const WORTH_TRACING: usize = 4096;

#[derive(Default)]
pub(crate) struct Snapshots {
    /// The latest first.
    kept: Mutex<Vec<Arc<Snapshot>>>,
    /// The latest superset of all the reachable states.
    enclosure: Mutex<Option<Explored>>,
    /// With the most zones that one of the searches had.
    seen: Mutex<(SeenValues, usize)>,
    /// Whether it is known that more checks will come.
    pub are_awaited: AtomicBool,
}

impl Cache for Snapshots {
    fn forget(&self) {
        self.kept().clear();
        *self.enclosure() = None;
    }

    fn is_awaited(&self) -> bool {
        self.are_awaited.load(Ordering::Relaxed)
    }

    fn seen_values(&self, is_for_a_trace: bool) -> SeenValues {
        let (seen, zones) = &*self.seen.lock().unwrap_or_else(PoisonError::into_inner);
        if is_for_a_trace && *zones < WORTH_TRACING { SeenValues::default() } else { seen.clone() }
    }

    fn keep_seen_values(&self, seen: &SeenValues, zones: usize) {
        let mut kept = self.seen.lock().unwrap_or_else(PoisonError::into_inner);
        kept.0.extend(seen, false);
        kept.1 = kept.1.max(zones);
    }
}

impl Snapshots {
    fn kept(&self) -> MutexGuard<'_, Vec<Arc<Snapshot>>> {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn enclosure(&self) -> MutexGuard<'_, Option<Explored>> {
        self.enclosure.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Unless they hold only some runs.
    pub fn keep_enclosure(&self, states: &Explored) {
        if states.closed_within.as_deref() == Some(&Condition::TRUE) {
            *self.enclosure() = Some(states.clone());
        }
    }

    /// States that no run leaves, on which the fixpoints can solve `formula`.
    pub fn graph_for(&self, formula: &Tctl) -> Option<Explored> {
        let exact = self.suiting(formula, true).into_iter().find(|it| it.is_exhaustive());
        let enclosure = self.enclosure().clone();
        exact.map(|it| it.explored()).or(enclosure.filter(|it| it.quotient.suits(formula, true)))
    }

    /// If there are then too many of its kind, the one that took least work to find goes.
    pub fn keep(&self, snapshot: Snapshot) {
        let (mut kept, is_paused) = (self.kept(), snapshot.is_paused());
        let others = (0..kept.len()).filter(|&index| kept[index].is_paused() == is_paused);
        let most = if is_paused { MOST_PAUSED } else { MOST_FINISHED };
        if others.clone().count() >= most
            && let Some(least) = others.rev().min_by_key(|&index| kept[index].zones())
        {
            kept.remove(least);
        }
        kept.insert(0, Arc::new(snapshot));
    }

    /// Those that merged nothing that `formula` can tell apart: the finished ones from the smallest
    /// on, and then the paused ones from the largest on.
    pub fn suiting(&self, formula: &Tctl, canonical: bool) -> Vec<Arc<Snapshot>> {
        let mut kept = self.kept().clone();
        kept.retain(|snapshot| snapshot.quotient.suits(formula, canonical));
        kept.sort_by_key(|it| if it.is_paused() { !it.states() } else { it.states() });
        kept
    }

    /// Takes a search out, unless another check is reading it.
    pub fn take(&self, snapshot: Arc<Snapshot>) -> Option<Snapshot> {
        let mut kept = self.kept();
        kept.retain(|other| !Arc::ptr_eq(other, &snapshot));
        Arc::try_unwrap(snapshot).map_err(|snapshot| kept.push(snapshot)).ok()
    }

    /// The cells whose merged values have more than once stood in the way of reuse. The next
    /// formula, as in the search for a `sup`, would probably split them yet another way.
    pub fn contested_cells(&self, formula: &Tctl) -> Vec<CellId> {
        let kept = self.kept().clone();
        let mut split: Vec<_> =
            kept.iter().flat_map(|it| it.quotient.cells_split_by(formula)).collect();
        split.sort_unstable();
        split.chunk_by(|a, b| a == b).filter(|run| run.len() > 1).map(|run| run[0]).collect()
    }
}
