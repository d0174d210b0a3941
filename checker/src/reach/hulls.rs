//! A superset of the reachable discrete states, from one zone for each: the convex hull approximation
//! (Daws and Tripakis, TACAS 1998), with widening.
//!
//! The fixpoints are exact on any graph that no run leaves, so they need no more. It gives up at
//! the first invalid evaluation, which may be spurious; so if it ends, the network has none. It
//! assumes no stopwatches, and one representative for each state.

use std::collections::VecDeque;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{Search, Setting};
use crate::compiled::Guard;
use crate::dbm::{Bound, Zone};
use crate::model::Budget;
use crate::quotient::{Canonicaliser, Explored, Frame};
use crate::zone_graph::{Delayed, Evaluator, InitialState, Move, Visitor, ZoneGraph};

/// A state's zone grows exactly this often. Then bounds that move are dropped, and in the end all are.
const EXACT_GROWTHS: u8 = 2;
const MOST_GROWTHS: u8 = 32;

pub(super) struct HullSearch<'a, B> {
    setting: &'a Setting<'a, B>,
    at: ZoneGraph<'a, B>,
    hulls: Hulls<'a, B>,
    expanded: usize,
    has_given_up: bool,
}

#[derive(Default)]
struct Hull<B> {
    /// None for an initial state that the observer rejects.
    zone: Option<Zone<B>>,
    growths: u8,
    is_due: bool,
}

struct Hulls<'a, B> {
    setting: &'a Setting<'a, B>,
    stay: Option<&'a Guard>,
    by_state: IndexMap<Box<[u64]>, Hull<B>, FxBuildHasher>,
    due: VecDeque<usize>,
    frame: Frame,
    /// What has just entered a state.
    state: Vec<u64>,
    zone: Zone<B>,
}

impl<'a, B: Bound> HullSearch<'a, B> {
    /// For an observer that only explores.
    pub fn new(setting: &'a Setting<'a, B>) -> Self {
        let Setting { search: Search { cx, quotient, observer, initial, .. }, bounds, .. } =
            setting;
        let stay = observer.phases[0].stay.map(|test| &observer.tests[test].guard);
        let frame = Frame::new(cx.program.network.clocks.len(), bounds.largest_dim());
        let (by_state, due, state, zone) = Default::default();
        let mut hulls = Hulls { setting, stay, by_state, due, frame, state, zone };
        let mut at = ZoneGraph::new(quotient, bounds);
        for (initial, zone) in initial.iter().flat_map(InitialState::each) {
            (hulls.state, hulls.zone) = at.start(initial, zone);
            hulls.by_state.entry(hulls.state[..].into()).or_default();
            hulls.enter(&mut at.eval);
        }
        let has_given_up = at.eval.fault.is_some() || at.eval.finish().is_err();
        HullSearch { setting, at, hulls, expanded: 0, has_given_up }
    }

    /// Goes on until it has expanded so many zones in all, or has more than so many states. Gives
    /// the states if there is no more to find.
    pub fn advance(&mut self, zones: usize, states: usize) -> Option<Explored> {
        let HullSearch { at, hulls, .. } = self;
        while !self.has_given_up && self.expanded < zones && hulls.by_state.len() <= states {
            let Some(next) = hulls.due.pop_front() else {
                return Some(self.setting.search.explored(hulls.by_state.keys().map(|it| &**it)));
            };
            let (state, hull) = hulls.by_state.get_index_mut(next)?;
            at.load(state, 0);
            hull.is_due = false;
            if let Some(zone) = hull.zone.as_ref().and_then(|it| at.eval.valid_part(it).hull()) {
                at.post(&zone, hulls);
            }
            self.has_given_up = at.eval.fault.is_some() || at.eval.finish().is_err();
            self.expanded += 1;
        }
        if self.has_given_up {
            hulls.by_state = IndexMap::default();
        }
        None
    }
}

impl<B: Bound> Hulls<'_, B> {
    /// Lets time pass in the evaluator's state, and adds what that reaches.
    fn enter(&mut self, eval: &mut Evaluator<B>) {
        let Hulls { by_state, state, zone, .. } = self;
        Budget::spend(64 + 4 * eval.program.processes.len() + eval.program.memory.state_len);
        match eval.time_fwd(zone, self.stay, &mut Vec::new()) {
            None => return,
            Some(Delayed::InPlace { .. }) => {}
            Some(Delayed::Pieces(pieces)) => pieces.hull().into_iter().for_each(|it| *zone = it),
        }
        let known = by_state.get_index_of(&state[..]);
        let number =
            known.unwrap_or_else(|| by_state.insert_full(state[..].into(), Hull::default()).0);
        let hull = &mut by_state[number];
        if let Some(old) = &hull.zone {
            if old.includes(zone) {
                return;
            }
            zone.widen_from(old, hull.growths, [EXACT_GROWTHS, MOST_GROWTHS]);
        }
        if zone.exceeds(self.setting.bounds.largest) {
            zone.forget_beyond(self.setting.bounds.largest);
        }
        (hull.zone, hull.growths) = (Some(zone.clone()), hull.growths + 1);
        self.due.extend((!std::mem::replace(&mut hull.is_due, true)).then_some(number));
    }
}

impl<B: Bound> Visitor<B> for Hulls<'_, B> {
    fn arrive(&mut self, eval: &mut Evaluator<B>, step: &Move<B>, target: &Canonicaliser) {
        self.setting.search.quotient.packing.pack(eval.state(), &mut self.state);
        self.zone.set_to_image(step.zone, &target.map);
        self.frame.arrange(&target.active.clocks);
        std::mem::swap(&mut eval.frame, &mut self.frame);
        self.enter(eval);
        std::mem::swap(&mut eval.frame, &mut self.frame);
    }
}
