//! Ways from the start to a node, which outlive the passed list.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{NodeId, PassedList};

/// The default is the way on which nothing has happened yet.
#[derive(Clone, Default)]
pub(crate) struct Trail(Option<Arc<Waypoint>>);

pub(crate) struct Waypoint {
    pub state: Box<[u64]>,
    /// How many zones the one before offered before this one.
    pub ordinal: u16,
    before: Trail,
}

impl Trail {
    pub(super) fn then(self, state: &[u64], ordinal: u16) -> Trail {
        Trail(Some(Arc::new(Waypoint { state: state.into(), ordinal, before: self })))
    }

    /// From the start.
    pub fn waypoints(&self) -> Vec<&Waypoint> {
        let back = std::iter::successors(self.0.as_deref(), |it| it.before.0.as_deref());
        let mut all = Vec::from_iter(back);
        all.reverse();
        all
    }
}

/// A long trail would overflow the stack if each waypoint dropped the one before.
impl Drop for Trail {
    fn drop(&mut self) {
        while let Some(mut last) = self.0.take().and_then(Arc::into_inner) {
            self.0 = last.before.0.take();
        }
    }
}

/// Those of a passed list's nodes that have been asked for, so that they share their beginnings.
#[derive(Default)]
pub(super) struct Trails(FxHashMap<NodeId, Trail>);

impl Trails {
    pub fn insert(&mut self, node: NodeId, trail: Trail) {
        self.0.insert(node, trail);
    }

    pub fn of(&mut self, passed: &PassedList, node: NodeId) -> Trail {
        let mut trail = Trail::default();
        let unknown = passed
            .ancestors(node)
            .take_while(|it| self.0.get(it).inspect(|&known| trail = known.clone()).is_none());
        for node in Vec::from_iter(unknown).into_iter().rev() {
            trail = trail.then(passed.state(node), passed.link(node).ordinal);
            self.0.insert(node, trail.clone());
        }
        trail
    }
}
