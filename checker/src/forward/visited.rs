//! What a search leaves for later checks: its store and, if it has not finished, its frontier.

use std::any::TypeId;
use std::sync::Arc;

use super::expander::Setting;
use super::frontier::Frontier;
use super::run::Run;
use super::search::{Assumptions, Search};
use super::store::{NodeId, Store};
use crate::analysis::clock_bounds::{ActiveClocks, ClockBounds, Diagonal};
use crate::analysis::seen::SeenValues;
use crate::interrupt::Interrupt;
use crate::job::Explored;
use crate::model::Condition;
use crate::space::{Space, StateSet, hash_words};
use crate::zone::{Bound, LuBounds, Source, Zone};

/// Of a search whose phase 0 follows every run from the start.
pub(crate) struct Visited {
    pub space: Arc<Space>,
    pub(super) store: Store,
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
    frontier: Option<(Frontier, TypeId)>,
}

/// Valuations of one discrete state, in the shape that a later search gives it.
pub(super) struct Seed<B> {
    pub node: NodeId,
    pub zone: Zone<B>,
    /// Whether reachable valuations can do all that these can.
    pub is_tight: bool,
}

impl Visited {
    /// Offers a run that has nothing left to expand to later checks.
    pub(super) fn keep_finished<B: Bound>(run: Run<'_, B>) {
        Visited::keep(run, false);
    }

    /// Offers a run that was cut short to later checks.
    pub(super) fn keep_paused<B: Bound>(run: Run<'_, B>) {
        // A later search for a deadlock could not trust such zones.
        let has_extrapolated = run.crew.expanders.iter().any(|it| it.arrival.has_extrapolated);
        if run.is_intact
            && run.bounds_were_right()
            && run.search.plan.looks_for_a_state()
            && !has_extrapolated
        {
            Visited::keep(run, true);
        } else {
            run.discard();
        }
    }

    fn keep<B: Bound>(run: Run<'_, B>, is_paused: bool) {
        let Setting { job, plan, bounds, assumed, passes_committed, .. } = *run.setting;
        let is_whole = plan.visits_everything() && run.store.lists_passages;
        let Some(explorations) = job.explorations.filter(|_| is_whole) else {
            return run.discard();
        };
        explorations.keep(Arc::new(Visited {
            space: Arc::clone(run.search.space),
            bounds: bounds.clone(),
            assumed: assumed.values.clone(),
            formula_clocks: plan.phases[0].formula_clocks,
            has_phases: plan.has_later_phases(),
            passes_committed: passes_committed && !run.is_local,
            has_true_clocks: run.kept_true_clocks(),
            is_local: run.is_local,
            frontier: is_paused.then_some((run.frontier, TypeId::of::<B>())),
            store: run.store,
        }));
    }

    pub fn is_paused(&self) -> bool {
        self.frontier.is_some()
    }

    pub fn states(&self) -> usize {
        self.store.states()
    }

    pub fn zones(&self) -> usize {
        self.store.zones()
    }

    /// Whether it has exactly the reachable discrete states.
    pub fn is_exhaustive(&self) -> bool {
        !self.is_paused() && !self.is_local
    }

    pub fn explored(&self) -> Explored {
        let states = match self.has_phases {
            false => self.store.state_set(),
            true => {
                let states = (0..self.store.ranks()).filter_map(|rank| self.state_of_rank(rank));
                StateSet::from_states(self.space.words(), states)
            }
        };
        let closed_within = self.is_exhaustive().then(|| Condition::TRUE.into());
        Explored { space: Arc::clone(&self.space), states: Arc::new(states), closed_within }
    }

    pub(super) fn assumptions(&self) -> Assumptions {
        Assumptions { values: self.assumed.clone(), ..Assumptions::default() }
    }

    pub(super) fn fits<B: Bound>(&self) -> bool {
        B::fits(self.bounds.largest, self.bounds.largest_dim())
    }

    pub(super) fn resume<'a, B: Bound>(
        self,
        search: &'a Search<'a, B>,
        setting: &'a Setting<'a>,
    ) -> Run<'a, B> {
        let (frontier, _) = self.frontier.expect("the search can resume it");
        Run {
            store: self.store,
            frontier,
            is_intact: true,
            has_true_clocks: self.has_true_clocks,
            ..Run::new(search, setting)
        }
    }

    /// The state of that rank, if there is one and it is in phase 0.
    #[inline]
    pub(super) fn state_of_rank(&self, rank: usize) -> Option<&[u64]> {
        let (state, phase) = self.store.state_of_rank(rank)?.split_at(self.space.words());
        phase.iter().all(|&phase| phase == 0).then_some(state)
    }

    /// The nodes of phase 0 that have this state.
    pub(super) fn nodes_of(&self, state: &[u64]) -> Vec<NodeId> {
        let mut stored = state[..self.space.words()].to_vec();
        stored.extend(self.has_phases.then_some(0));
        let rank = self.store.rank_of(hash_words(&stored), &stored);
        rank.iter().flat_map(|&rank| self.store.zones_of_rank(rank)).map(|it| it.0).collect()
    }

    /// Zones of the rank's `state` that can do all that its reachable valuations can, as far as a
    /// search with this `shape` and these `diagonals` can tell.
    ///
    /// Where that search asks more of a clock than this one did, the clock is released: a reachable
    /// valuation is then matched by its own value of that clock, and a stored value of the others.
    pub(super) fn seeds<B: Bound>(
        &self,
        rank: usize,
        state: &[i32],
        shape: &ActiveClocks,
        diagonals: &[Diagonal],
    ) -> Vec<Seed<B>> {
        let mut stored = self.store.zones_of_rank(rank);
        if !self.has_true_clocks || (self.passes_committed && self.space.program.is_passage(state))
        {
            let node = stored.next().map_or(NodeId::NONE, |(node, _)| node);
            return vec![Seed { node, zone: Zone::universe(shape.limits.len()), is_tight: false }];
        }
        let mut own = ActiveClocks::default();
        self.bounds.shape(state, self.formula_clocks, &mut own);
        let slot_of = |clock| own.clocks.iter().position(|own| own == clock).map(|index| index + 1);
        let mut slots: Vec<_> =
            [Some(0)].into_iter().chain(shape.clocks.iter().map(slot_of)).collect();
        slots.resize(shape.limits.len(), None);
        let map: Vec<_> = slots.iter().map(|slot| Source::slot(slot.unwrap_or(0))).collect();
        let known: Vec<_> =
            slots.iter().map(|slot| slot.map_or(LuBounds::NONE, |slot| own.limits[slot])).collect();
        let is_released = |slot: usize| {
            let clock = slot.checked_sub(1).and_then(|index| shape.clocks.get(index));
            slots[slot].is_none()
                || known[slot].join(shape.limits[slot]) != known[slot]
                || diagonals.iter().any(|it| [Some(&it.left), Some(&it.right)].contains(&clock))
        };
        let released: Vec<bool> = (0..slots.len()).map(is_released).collect();
        let is_tight = !released.contains(&true);
        let seed = |(node, key)| {
            let mut zone = Zone::from_key(self.store.width, key, &own.limits).image(&map);
            if !is_tight {
                zone.release(&known, |slot| released[slot]);
            }
            Seed { node, zone, is_tight }
        };
        stored.map(seed).collect()
    }
}

impl<B: Bound> Search<'_, B> {
    /// Whether going on from `paused` is the very search that this one would be.
    pub fn can_resume(&self, paused: &Visited) -> Result<bool, Interrupt> {
        let is_possible = self.plan.looks_for_a_state()
            && paused.frontier.as_ref().is_some_and(|&(_, bound)| bound == TypeId::of::<B>())
            && self.space.is_like(&paused.space);
        if !is_possible {
            return Ok(false);
        }
        let assumed = paused.assumptions();
        let bounds = self.bounds(&assumed)?;
        let passes_committed = self.setting(&bounds, &assumed).passes_committed;
        Ok(bounds == paused.bounds && passes_committed == paused.passes_committed)
    }
}
