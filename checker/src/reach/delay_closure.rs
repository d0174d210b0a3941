//! From a zone that has just entered a discrete state to candidates for the passed list.
//!
//! A chain of committed states is followed at once, and only its end is stored. That preserves
//! reachability, provided that no cycle is passed through; it is off where a run must be read back.

use super::{Candidates, Link, LocalZones, NodeId, PassedList, Search, Setting};
use crate::analysis::{ActiveClocks, Diagonal};
use crate::api::{Reduction, Reductions};
use crate::dbm::{Bound, Constraint, Key, LuBounds, Source, Zone};
use crate::model::{Budget, ClockId, EdgeId};
use crate::quotient::{Arrangement, Canonicaliser, Frame};
use crate::support::hash_words;
use crate::zone_graph::{Delayed, Evaluator, Move, Visitor, blur};

/// A committed state that is expanded at once instead of being stored.
#[derive(Default)]
pub(super) struct Passing<B> {
    pub state: Vec<u64>,
    pub zone: Zone<B>,
}

/// A diagonal whose clocks both matter in the current state, and their slots.
#[derive(Clone, Copy)]
struct Cut {
    left: usize,
    right: usize,
    /// The encoded bounds at which zones are split.
    first: i64,
    last: i64,
}

/// A move, as it takes a zone to another.
pub(super) struct Firing<B> {
    /// That of the first zone that it leads to.
    pub ordinal: u16,
    pub edges: Vec<EdgeId>,
    pub guarded: Zone<B>,
    pub map: Vec<Source>,
    pub arrangement: Arrangement,
}

pub(super) struct DelayClosure<'a, B> {
    setting: &'a Setting<'a, B>,
    pub zone: Zone<B>,
    pub local: Option<LocalZones<'a, B>>,
    /// That of the next zone.
    pub link: Link,
    pub candidates: Candidates,
    pub passing: Vec<Passing<B>>,
    pub spare: Vec<Passing<B>>,
    /// How many more committed states may go unstored below the current node.
    pub passes_left: usize,
    /// Whether some zone has been given valuations that it only simulated.
    pub has_extrapolated: bool,
    pub fired: Reductions,
    /// By process and edge: whether it has led to a state.
    pub taken: Vec<Vec<bool>>,
    /// The moves, if someone is listening.
    pub firings: Option<Vec<Firing<B>>>,
    frame: Frame,
    constraints: Vec<Constraint<B>>,
    state: Vec<u64>,
    key: Key<B>,
    packed: Vec<i16>,
    cuts: Vec<Cut>,
    tags: Vec<i64>,
}

/// The moves of a zone in one phase go to a closure.
pub(super) struct InPhase<'c, 'a, B>(
    pub &'c mut DelayClosure<'a, B>,
    pub &'c PassedList,
    pub usize,
);

impl<B: Bound> Visitor<B> for InPhase<'_, '_, B> {
    #[inline]
    fn leave(&mut self, eval: &mut Evaluator<B>, edges: &[EdgeId], clocks: &[ClockId]) {
        self.0.local.iter_mut().for_each(|local| local.meet(eval, edges, clocks));
    }

    #[inline]
    fn arrive(&mut self, eval: &mut Evaluator<B>, step: &Move<B>, target: &Canonicaliser) {
        let (InPhase(closure, passed, phase), Canonicaliser { map, active, .. }) = (self, target);
        closure.note_firing(step.edges, step.zone, target);
        closure.zone.set_to_image(step.zone, map);
        closure.local.iter_mut().for_each(|local| local.cross(map, &active.clocks));
        closure.frame.arrange(&active.clocks);
        let was_sound = eval.fault.is_none();
        std::mem::swap(&mut eval.frame, &mut closure.frame);
        if closure.settle(eval, passed, active, *phase) {
            step.edges.iter().for_each(|id| closure.taken[id.process][id.edge] = true);
        }
        std::mem::swap(&mut eval.frame, &mut closure.frame);
        if was_sound && let Some(fault) = &mut eval.fault {
            // The target's invariant is undefined.
            let source = fault.1.preimage(map, step.zone.dim());
            let source = source.and_then(|source| source.intersection(step.zone));
            fault.1 = source.unwrap_or_else(|| step.zone.clone());
        }
    }
}

impl<'a, B: Bound> DelayClosure<'a, B> {
    pub fn new(setting: &'a Setting<'a, B>) -> Self {
        let network = &setting.search.cx.program.network;
        DelayClosure {
            setting,
            zone: Zone::default(),
            local: setting.groups.map(LocalZones::new),
            link: Link { parent: NodeId::NONE, ordinal: 0 },
            candidates: Candidates::default(),
            passing: Vec::new(),
            spare: Vec::new(),
            passes_left: 0,
            has_extrapolated: false,
            fired: Reductions::default(),
            taken: network.processes.iter().map(|it| vec![false; it.edges.len()]).collect(),
            firings: None,
            frame: Frame::new(network.clocks.len(), setting.bounds.largest_dim()),
            constraints: Vec::new(),
            state: Vec::new(),
            key: Key::new(setting.key_width),
            packed: Vec::new(),
            cuts: Vec::new(),
            tags: Vec::new(),
        }
    }

    #[inline]
    pub fn note_firing(&mut self, edges: &[EdgeId], guarded: &Zone<B>, target: &Canonicaliser) {
        if let Some(firings) = &mut self.firings {
            let (map, arrangement) = (target.map.clone(), target.arrangement.clone());
            let (ordinal, edges, guarded) = (self.link.ordinal, edges.to_vec(), guarded.clone());
            firings.push(Firing { ordinal, edges, guarded, map, arrangement });
        }
    }

    /// Lets time pass from `self.zone` in the evaluator's state. Says whether anything is left.
    #[inline]
    pub fn settle(
        &mut self,
        eval: &mut Evaluator<B>,
        passed: &PassedList,
        active: &ActiveClocks,
        phase: usize,
    ) -> bool {
        let observer = self.setting.search.observer;
        let stay = observer.phases[phase].stay.map(|test| &observer.tests[test].guard);
        match (eval.time_fwd(&mut self.zone, stay, &mut self.constraints), &mut self.local) {
            (None, _) => return false,
            (Some(Delayed::InPlace { delays }), local) => {
                let (invariant, zone) = (&self.constraints, &mut self.zone);
                if local
                    .as_mut()
                    .is_some_and(|it| !it.settle(invariant, delays, &active.clocks, zone))
                {
                    return false;
                }
                self.offer(eval, passed, active, phase);
            }
            (Some(Delayed::Pieces(_)), Some(local)) => local.has_failed = true,
            (Some(Delayed::Pieces(pieces)), None) => pieces.into_iter().for_each(|piece| {
                self.zone = piece;
                self.offer(eval, passed, active, phase);
            }),
        }
        true
    }

    #[inline]
    fn offer(
        &mut self,
        eval: &Evaluator<B>,
        passed: &PassedList,
        active: &ActiveClocks,
        phase: usize,
    ) {
        let Setting { search: Search { quotient, observer, .. }, bounds, .. } = self.setting;
        // The locations are gone through several times, and the passed list misses the cache.
        Budget::spend(64 + 4 * eval.program.processes.len() + eval.program.memory.state_len);
        blur(&eval.program.network, &active.clocks, &mut self.zone);
        quotient.packing.pack(eval.state(), &mut self.state);
        if observer.has_later_phases() {
            self.state.push(phase as u64);
        }
        let hash = hash_words(&self.state);
        if self.passes_left > 0 && eval.program.is_passage(eval.state()) {
            self.pass(passed, hash);
        } else if bounds.diagonals.is_empty() {
            self.offer_piece(passed, &active.limits, hash);
        } else {
            self.find_cuts(eval, &bounds.diagonals, &active.limits);
            for piece in self.split() {
                self.zone = piece;
                self.offer_piece(passed, &active.limits, hash);
            }
        }
    }

    fn pass(&mut self, passed: &PassedList, hash: u64) {
        self.passes_left -= 1;
        self.fired.add_if(Reduction::CommittedChains, true);
        // The passed list drops those that it has. Looking them up here too would wait for memory twice.
        if passed.lists_passages {
            self.candidates.push((hash, None), self.link, &self.state, &[], &[]);
        }
        let mut passing = self.spare.pop().unwrap_or_default();
        passing.state.clone_from(&self.state);
        std::mem::swap(&mut passing.zone, &mut self.zone);
        self.passing.push(passing);
    }

    #[inline]
    fn offer_piece(&mut self, passed: &PassedList, limits: &[LuBounds], hash: u64) {
        let link = self.link;
        self.link.ordinal = link.ordinal.saturating_add(1);
        // A zone covers another only if they lie between the same cuts.
        self.tags.clear();
        let tag = |it: &Cut| self.zone.get(it.left, it.right).raw().clamp(it.first, it.last + 1);
        self.tags.extend(self.cuts.iter().map(tag));
        self.key.set(&self.zone, limits, &self.tags);
        let known = passed.find(hash, &self.state);
        if known.is_some_and(|state| passed.covers(hash, state, self.key.blocks())) {
            return;
        }
        let zone = self.local.as_ref().map_or(&self.zone, |local| &local.target);
        let is_narrow = zone.pack(&mut self.packed);
        if !is_narrow && self.local.is_none() && self.zone.is_oversized() {
            self.zone.extrapolate(limits);
            self.has_extrapolated = true;
            for (cut, &tag) in self.cuts.iter().zip(&self.tags) {
                let below = |bound: i64| Constraint::new(cut.left, cut.right, B::from_raw(bound));
                let sides = [
                    (tag <= cut.last).then(|| below(tag)),
                    (tag > cut.first).then(|| below(tag - 1).negated()),
                ];
                let holds = sides.into_iter().flatten().all(|side| self.zone.constrain(side));
                debug_assert!(holds, "the zone lay between these cuts before it grew");
            }
            self.zone.pack(&mut self.packed);
        }
        let (state, key) = (&self.state, self.key.blocks());
        self.candidates.push((hash, known), link, state, key, &self.packed);
    }

    fn find_cuts(&mut self, eval: &Evaluator<B>, diagonals: &[Diagonal], limits: &[LuBounds]) {
        self.cuts.clear();
        self.cuts.extend(diagonals.iter().filter_map(|diagonal| {
            let slot = |clock| {
                let slot = usize::from(eval.frame.source(clock)?.slot);
                let limits = limits.get(slot)?;
                (limits.lower.min(limits.upper) >= diagonal.magnitude()).then_some(slot)
            };
            let (first, last) = (2 * diagonal.least, 2 * diagonal.most + 1);
            Some(Cut { left: slot(diagonal.left)?, right: slot(diagonal.right)?, first, last })
        }));
    }

    /// Pieces of the zone in each of which every diagonal has one truth value.
    fn split(&self) -> Vec<Zone<B>> {
        let mut pieces = vec![self.zone.clone()];
        for cut in &self.cuts {
            for mut rest in std::mem::take(&mut pieces) {
                loop {
                    Budget::spend(rest.dim().pow(2));
                    let bound = cut.first.max(2 - rest.get(cut.right, cut.left).raw());
                    let below = Constraint::new(cut.left, cut.right, B::from_raw(bound));
                    if bound > cut.last || rest.implies(below) {
                        break;
                    }
                    pieces.extend(rest.constrained(&[below]));
                    let has_more = rest.constrain(below.negated());
                    debug_assert!(has_more, "the cut is not implied");
                }
                pieces.push(rest);
            }
        }
        pieces
    }
}
