//! Expanding one stored zone: the observer's exits, then every move.

use std::cmp::Reverse;

use super::{DelayClosure, InPhase, Link, NodeId, PassedList, Search, Setting, Step};
use crate::analysis::ActiveClocks;
use crate::compiled::Test;
use crate::dbm::{Bound, Federation, PackedZone, Zone};
use crate::model::{Fault, concrete};
use crate::support::hash_words;
use crate::zone_graph::{Collected, InitialState, Result, ZoneGraph, differences};

/// Bounds the work that is repeated because committed states are not stored.
const MOST_PASSES: usize = 16;

/// What ends a search, or its try.
pub(super) enum Event {
    Accepted { node: NodeId, state: Vec<u64> },
    Faulted { node: NodeId, state: Vec<u64>, fault: Fault, clocks: Vec<concrete::Difference> },
    DeadlockDependsOnClocks,
}

pub(super) type Found = Result<Option<Event>>;

/// Aligned so that those of neighbouring threads share no cache line.
#[repr(align(128))]
pub(super) struct Successors<'a, B> {
    pub setting: &'a Setting<'a, B>,
    pub at: ZoneGraph<'a, B>,
    pub closure: DelayClosure<'a, B>,
    /// Whether it has gone on from an earlier zone that may hold more than is reachable.
    pub has_loose_seed: bool,
    /// By objective: its best bound since this was last taken, and the least node that has it.
    pub measured: Vec<Option<(i64, Reverse<NodeId>)>>,
    zone: Zone<B>,
    entered: ActiveClocks,
    has_doubt: bool,
}

impl<'a, B: Bound> Successors<'a, B> {
    pub fn new(setting: &'a Setting<'a, B>) -> Self {
        let mut at = ZoneGraph::new(setting.search.quotient, setting.bounds);
        at.orders_by_clocks = true;
        let (has_loose_seed, zone, entered, has_doubt) = Default::default();
        let closure = DelayClosure::new(setting);
        let measured = vec![None; setting.search.observer.objectives.len()];
        Successors { setting, at, closure, measured, has_loose_seed, zone, entered, has_doubt }
    }

    pub fn bounds_were_right(&self) -> bool {
        self.setting.assumed.values.includes(&self.at.eval.machine.seen)
    }

    /// Enters the initial states, up to the first event.
    pub fn start(&mut self, passed: &PassedList) -> Found {
        let Search { observer, initial, .. } = self.setting.search;
        for (initial, whole) in initial.iter().flat_map(InitialState::each) {
            let (state, zone) = self.at.start(initial, whole);
            self.closure.note_firing(&[], whole, &self.at.canonicaliser);
            if !observer.has_later_phases() {
                // An initial state is one of the explored states even if the observer rejects it.
                let DelayClosure { candidates, link, .. } = &mut self.closure;
                candidates.push((hash_words(&state), None), *link, &state, &[], &[]);
            }
            let is_accepted = self.follow(passed, &observer.start, &zone);
            if let Some(event) = self.event(is_accepted, NodeId::NONE, &state)? {
                return Ok(Some(event));
            }
        }
        Ok(None)
    }

    /// Without `with_moves`, it only looks whether the node is accepted.
    pub fn expand(
        &mut self,
        passed: &PassedList,
        (node, state): (NodeId, &[u64]),
        packed: &PackedZone,
        with_moves: bool,
    ) -> Found {
        let mut zone = std::mem::take(&mut self.zone);
        match &mut self.closure.local {
            None => zone.unpack(packed),
            Some(local) => {
                local.source.unpack(packed);
                local.synchronise_source(&mut zone);
            }
        }
        self.closure.link = Link { parent: node, ordinal: 0 };
        self.closure.passes_left =
            MOST_PASSES * usize::from(self.setting.passes_committed && with_moves);
        let candidates = self.closure.candidates.list.len();
        let mut event = self.visit(passed, node, state, &zone, with_moves)?;
        while let Some(passing) = self.closure.passing.pop() {
            if event.is_none() {
                event = self.visit(passed, node, &passing.state, &passing.zone, with_moves)?;
            }
            self.closure.spare.push(passing);
        }
        if event.is_some() || !with_moves {
            self.closure.candidates.truncate(candidates);
        }
        self.zone = zone;
        Ok(event)
    }

    fn visit(
        &mut self,
        passed: &PassedList,
        node: NodeId,
        state: &[u64],
        zone: &Zone<B>,
        with_moves: bool,
    ) -> Found {
        let Search { quotient, observer, .. } = self.setting.search;
        let phase = state.get(quotient.packing.words()).map_or(0, |&phase| phase as usize);
        self.at.load(state, observer.phases[phase].formula_clocks);
        let is_accepted = self.follow(passed, &observer.phases[phase].exit, zone);
        if with_moves && !is_accepted {
            self.at.post(zone, &mut InPhase(&mut self.closure, passed, phase));
        }
        self.event(is_accepted, node, state)
    }

    #[inline]
    pub fn event(&mut self, is_accepted: bool, node: NodeId, state: &[u64]) -> Found {
        self.at.eval.finish()?;
        let has_doubt = std::mem::take(&mut self.has_doubt)
            || (self.closure.has_extrapolated
                && self.setting.hopes_deadlock_is_discrete()
                && self.setting.search.observer.reads_deadlock());
        let is_accepted = is_accepted && !(has_doubt && self.setting.has_widened_zones);
        Ok(match self.at.eval.fault.take() {
            Some(fault) => {
                let clocks = differences(&fault.1, &self.at.active.clocks);
                Some(Event::Faulted { node, state: state.to_vec(), fault: fault.0, clocks })
            }
            None if is_accepted => Some(Event::Accepted { node, state: state.to_vec() }),
            None => has_doubt.then_some(Event::DeadlockDependsOnClocks),
        })
    }

    /// Says whether the step accepts some of `zone`.
    pub fn follow(&mut self, passed: &PassedList, step: &Step, zone: &Zone<B>) -> bool {
        let Setting { search: Search { observer, .. }, bounds, .. } = self.setting;
        match step {
            Step::Accept => observer.objectives.is_empty() || self.measure(zone),
            Step::Test(test, next) => {
                let test = &observer.tests[*test];
                let satisfying =
                    match test.reads_deadlock && self.setting.hopes_deadlock_is_discrete() {
                        true => self.satisfying_hopefully(test, zone),
                        false => self.at.satisfying(test, zone),
                    };
                satisfying.zones().iter().any(|zone| self.follow(passed, next, zone))
            }
            Step::Choice(steps) => steps.iter().any(|step| self.follow(passed, step, zone)),
            Step::Freeze(next) => self.follow(passed, next, &zone.with_zero_clock()),
            Step::Enter(phase) => {
                let Successors { at: ZoneGraph { eval, .. }, closure, entered, .. } = self;
                bounds.active_clocks(eval.state(), observer.phases[*phase].formula_clocks, entered);
                closure.zone.clone_from(zone);
                closure.local.iter_mut().for_each(|local| local.start(zone));
                closure.settle(eval, passed, entered, *phase);
                false
            }
        }
    }

    /// Says whether that ends the search.
    fn measure(&mut self, zone: &Zone<B>) -> bool {
        let (objectives, mut ends) = (&self.setting.search.observer.objectives, false);
        for (objective, best) in objectives.iter().zip(&mut self.measured) {
            let Ok(quantity) = objective.quantity(&mut self.at.eval) else {
                self.at.eval.keep_fault(zone);
                return false;
            };
            let bound = quantity.bound(zone);
            *best = Some((bound, Reverse(self.closure.link.parent))).max(*best);
            ends |= objective.ends_the_search(bound);
        }
        ends
    }

    /// The zone stands for others too, so `deadlock` must say the same of every valuation.
    fn satisfying_hopefully(&mut self, test: &Test, zone: &Zone<B>) -> Federation<B> {
        let (at, universe) = (&mut self.at, Zone::universe(zone.dim()));
        let matters = at.eval.collect(&test.guard, &mut Vec::new()) == Collected::Complex;
        let (deadlocks, fault) = if matters { at.deadlocks(&universe) } else { Default::default() };
        if deadlocks.is_empty() && fault.is_none() {
            return at.eval.restrict(&test.guard, zone);
        }
        if !deadlocks.is_empty() && !deadlocks.includes(&at.eval.valid_part(&universe)) {
            let live = at.eval.restrict(&test.guard, &universe);
            let stuck = at.eval.restrict_given(&test.guard, &universe, &universe.clone().into());
            self.has_doubt |= !live.includes(&stuck) || !stuck.includes(&live);
        }
        at.satisfying(test, zone)
    }
}
