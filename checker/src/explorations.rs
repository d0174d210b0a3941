//! The searches that the checks of one network have left for each other.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::forward::Visited;
use crate::model::CellId;
use crate::tctl::Tctl;

/// Specs that name different processes or variables are explored differently.
const MOST_FINISHED: usize = 3;
const MOST_PAUSED: usize = 2;

#[derive(Default)]
pub(crate) struct Explorations {
    /// The latest first.
    kept: Mutex<Vec<Arc<Visited>>>,
    /// Whether it is known that more checks will come.
    pub are_awaited: AtomicBool,
}

impl Explorations {
    fn kept(&self) -> MutexGuard<'_, Vec<Arc<Visited>>> {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn forget(&self) {
        self.kept().clear();
    }

    /// If there are then too many of its kind, the one that took least work to find goes.
    pub fn keep(&self, visited: Arc<Visited>) {
        let (mut kept, is_paused) = (self.kept(), visited.is_paused());
        let others = (0..kept.len()).filter(|&index| kept[index].is_paused() == is_paused);
        let most = if is_paused { MOST_PAUSED } else { MOST_FINISHED };
        if others.clone().count() >= most
            && let Some(least) = others.rev().min_by_key(|&index| kept[index].zones())
        {
            kept.remove(least);
        }
        kept.insert(0, visited);
    }

    /// Those that merged nothing that `formula` can tell apart: the finished ones from the smallest
    /// on, and then the paused ones from the largest on.
    pub fn suiting(&self, formula: &Tctl, canonical: bool) -> Vec<Arc<Visited>> {
        let mut kept = self.kept().clone();
        kept.retain(|visited| visited.space.suits(formula, canonical));
        kept.sort_by_key(|it| {
            (it.is_paused(), if it.is_paused() { !it.states() } else { it.states() })
        });
        kept
    }

    /// Takes a search out, unless another check is reading it.
    pub fn take(&self, visited: Arc<Visited>) -> Option<Visited> {
        let mut kept = self.kept();
        kept.retain(|other| !Arc::ptr_eq(other, &visited));
        Arc::try_unwrap(visited).map_err(|visited| kept.push(visited)).ok()
    }

    /// The cells whose merged values have more than once stood in the way of reuse. The next
    /// formula, as in the search for a `sup`, would probably split them yet another way.
    pub fn contested_cells(&self, formula: &Tctl) -> Vec<CellId> {
        let kept = self.kept().clone();
        let mut split: Vec<_> =
            kept.iter().flat_map(|it| it.space.cells_split_by(formula)).collect();
        split.sort_unstable();
        split.chunk_by(|a, b| a == b).filter(|run| run.len() > 1).map(|run| run[0]).collect()
    }
}
