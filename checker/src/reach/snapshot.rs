//! What a search leaves for later checks: its store and, if it has not finished, its waiting list.

use std::any::TypeId;
use std::sync::Arc;

use super::{Assumptions, NodeId, PassedList, Run, Search, Setting, WaitingList};
use crate::analysis::{ActiveClocks, ClockBounds, Diagonal, SeenValues};
use crate::dbm::{Bound, LuBounds, Source, Zone};
use crate::model::Condition;
use crate::quotient::{Explored, Quotient, StateSet};
use crate::support::hash_words;
use crate::zone_graph::Result;

/// Of a search whose phase 0 follows every run from the start.
pub(crate) struct Snapshot {
    pub quotient: Arc<Quotient>,
    pub(super) passed: PassedList,
    bounds: ClockBounds,
    assumed: SeenValues,
    /// Those of phase 0.
    formula_clocks: usize,
    /// Whether each stored state ends with its phase.
    has_phases: bool,
    passes_committed: bool,
    /// Whether the keys can be believed about every clock that they have.
    has_true_clocks: bool,
    /// In local time, zones and states may hold more than is reachable.
    pub(super) is_local: bool,
    /// With the type of its zones' bounds.
    waiting: Option<(WaitingList, TypeId)>,
}

/// Valuations of one discrete state, with the clocks that a later search needs.
pub(super) struct Seed<B> {
    pub node: NodeId,
    pub zone: Zone<B>,
    /// Whether reachable valuations can do all that these can.
    pub is_tight: bool,
}

impl Snapshot {
    /// Whether a later check could use what the run has stored, and go on from it if it is paused.
    pub(super) fn can_be_taken<B: Bound>(run: &Run<B>, is_paused: bool) -> bool {
        let observer = run.setting.search.observer;
        // A later search for a deadlock could not trust such zones.
        let has_extrapolated = run.executor.successors.iter().any(|it| it.closure.has_extrapolated);
        let can_go_on = run.is_intact && run.bounds_were_right() && observer.looks_for_a_state();
        observer.visits_everything()
            && run.sweep_line.is_none()
            && run.passed.lists_passages
            && (!is_paused || (can_go_on && !has_extrapolated))
    }

    pub(super) fn of<B: Bound>(run: Run<B>, is_paused: bool) -> Snapshot {
        let Setting { search, bounds, assumed, passes_committed, .. } = *run.setting;
        Snapshot {
            quotient: Arc::clone(search.quotient),
            bounds: bounds.clone(),
            assumed: assumed.values.clone(),
            formula_clocks: search.observer.phases[0].formula_clocks,
            has_phases: search.observer.has_later_phases(),
            passes_committed: passes_committed && !run.is_local,
            has_true_clocks: run.kept_true_clocks(),
            is_local: run.is_local,
            waiting: is_paused.then_some((run.waiting, TypeId::of::<B>())),
            passed: run.passed,
        }
    }

    pub fn is_paused(&self) -> bool {
        self.waiting.is_some()
    }

    pub fn states(&self) -> usize {
        self.passed.states()
    }

    pub fn zones(&self) -> usize {
        self.passed.zones()
    }

    /// Whether it has exactly the reachable discrete states.
    pub fn is_exhaustive(&self) -> bool {
        !self.is_paused() && !self.is_local
    }

    pub fn explored(&self) -> Explored {
        let states = match self.has_phases {
            false => self.passed.state_set(),
            true => {
                let states = (0..self.passed.ranks()).filter_map(|rank| self.state_of_rank(rank));
                StateSet::from_states(self.quotient.packing.words(), states)
            }
        };
        let closed_within = self.is_exhaustive().then(|| Condition::TRUE.into());
        Explored { quotient: Arc::clone(&self.quotient), states: Arc::new(states), closed_within }
    }

    pub(super) fn assumptions(&self) -> Assumptions {
        Assumptions { values: self.assumed.clone(), ..Assumptions::default() }
    }

    pub(super) fn fits<B: Bound>(&self) -> bool {
        B::fits(self.bounds.largest, self.bounds.largest_dim())
    }

    /// Whether going on from it is the very search that `search` would be.
    pub fn can_resume<B: Bound>(&self, search: Search<B>) -> Result<bool> {
        let is_possible = search.observer.looks_for_a_state()
            && self.waiting.as_ref().is_some_and(|&(_, bound)| bound == TypeId::of::<B>())
            && search.quotient.is_like(&self.quotient)
            && search.passes_committed() == self.passes_committed;
        Ok(is_possible && search.bounds(&self.assumptions())? == self.bounds)
    }

    pub(super) fn resume<'a, B: Bound>(self, setting: &'a Setting<'a, B>) -> Run<'a, B> {
        let Snapshot { passed, waiting, has_true_clocks, .. } = self;
        let (waiting, _) = waiting.expect("the search can resume it");
        Run { passed, waiting, is_intact: true, has_true_clocks, ..Run::new(setting) }
    }

    /// The state of that rank, if there is one and it is in phase 0.
    #[inline]
    pub(super) fn state_of_rank(&self, rank: usize) -> Option<&[u64]> {
        let (state, phase) =
            self.passed.state_of_rank(rank)?.split_at(self.quotient.packing.words());
        phase.iter().all(|&phase| phase == 0).then_some(state)
    }

    /// The nodes of phase 0 that have this state.
    pub(super) fn nodes_of(&self, state: &[u64]) -> Vec<NodeId> {
        let mut stored = state[..self.quotient.packing.words()].to_vec();
        stored.extend(self.has_phases.then_some(0));
        let rank = self.passed.rank_of(hash_words(&stored), &stored);
        rank.iter().flat_map(|&rank| self.passed.zones_of_rank(rank)).map(|it| it.0).collect()
    }

    /// Zones of the rank's `state` that can do all that its reachable valuations can, as far as a
    /// search with these `active` clocks and these `diagonals` can tell.
    ///
    /// Where that search asks more of a clock than this one did, the clock is released: a reachable
    /// valuation is then matched by its own value of that clock, and a stored value of the others.
    pub(super) fn seeds<B: Bound>(
        &self,
        rank: usize,
        state: &[i32],
        active: &ActiveClocks,
        diagonals: &[Diagonal],
    ) -> Vec<Seed<B>> {
        let mut stored = self.passed.zones_of_rank(rank);
        if !self.has_true_clocks
            || (self.passes_committed && self.quotient.program.is_passage(state))
        {
            let node = stored.next().map_or(NodeId::NONE, |(node, _)| node);
            return vec![Seed { node, zone: Zone::universe(active.limits.len()), is_tight: false }];
        }
        let mut own = ActiveClocks::default();
        self.bounds.active_clocks(state, self.formula_clocks, &mut own);
        let slot_of = |clock| own.clocks.iter().position(|own| own == clock).map(|index| index + 1);
        let mut slots: Vec<_> =
            [Some(0)].into_iter().chain(active.clocks.iter().map(slot_of)).collect();
        slots.resize(active.limits.len(), None);
        let map: Vec<_> = slots.iter().map(|slot| Source::slot(slot.unwrap_or(0))).collect();
        let known: Vec<_> =
            slots.iter().map(|slot| slot.map_or(LuBounds::NONE, |slot| own.limits[slot])).collect();
        let is_released = |slot: usize| {
            let clock = slot.checked_sub(1).and_then(|index| active.clocks.get(index));
            slots[slot].is_none()
                || known[slot].join(active.limits[slot]) != known[slot]
                || diagonals.iter().any(|it| [Some(&it.left), Some(&it.right)].contains(&clock))
        };
        let released: Vec<bool> = (0..slots.len()).map(is_released).collect();
        let is_tight = !released.contains(&true);
        let seed = |(node, key)| {
            let mut zone = Zone::from_key(self.passed.width, key, &own.limits).image(&map);
            if !is_tight {
                zone.release(&known, |slot| released[slot]);
            }
            Seed { node, zone, is_tight }
        };
        stored.map(seed).collect()
    }
}
