//! From a zone that has just entered a discrete state to candidates for the store.

use super::candidates::Candidates;
use super::expander::Setting;
use super::local::LocalZones;
use super::store::{NodeId, Store};
use crate::Budget;
use crate::analysis::clock_bounds::Diagonal;
use crate::model::ProcessId;
use crate::options::Reduction;
use crate::semantics::{Collected, Evaluator, Frame};
use crate::space::{Landing, hash_words};
use crate::zone::{Bound, Constraint, Federation, Key, Zone};

/// A committed state that is expanded at once instead of being stored.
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

pub(super) struct Arrival<'a, B> {
    setting: &'a Setting<'a>,
    pub landing: Landing,
    pub zone: Zone<B>,
    pub local: Option<LocalZones<'a, B>>,
    pub parent: NodeId,
    pub mover: ProcessId,
    pub candidates: Candidates,
    pub passing: Vec<Passing<B>>,
    pub spare: Vec<Passing<B>>,
    /// How many more committed states may go unstored below the current node.
    pub passes_left: usize,
    /// Whether some zone has been given valuations that it only simulated.
    pub has_extrapolated: bool,
    frame: Frame,
    constraints: Vec<Constraint<B>>,
    state: Vec<u64>,
    key: Key<B>,
    packed: Vec<i16>,
    cuts: Vec<Cut>,
    tags: Vec<i64>,
}

impl<'a, B: Bound> Arrival<'a, B> {
    pub fn new(setting: &'a Setting<'a>) -> Self {
        Arrival {
            setting,
            landing: Landing::default(),
            zone: Zone::universe(0),
            local: setting.groups.map(LocalZones::new),
            parent: NodeId::NONE,
            mover: 0,
            candidates: Candidates::default(),
            passing: Vec::new(),
            spare: Vec::new(),
            passes_left: 0,
            has_extrapolated: false,
            frame: Frame::default(),
            constraints: Vec::new(),
            state: Vec::new(),
            key: Key::new(setting.key_width),
            packed: Vec::new(),
            cuts: Vec::new(),
            tags: Vec::new(),
        }
    }

    /// An initial state is one of the explored states even if the plan rejects it.
    pub fn note_start(&mut self, state: &[u64]) {
        if !self.setting.plan.has_later_phases() {
            self.candidates.push((hash_words(state), None), (NodeId::NONE, 0), state, &[], &[]);
        }
    }

    /// Follows a move that has been fired from `guarded`. Says whether it leads to any state.
    #[inline]
    pub fn after_move(
        &mut self,
        eval: &mut Evaluator<'_, B>,
        store: &Store,
        guarded: &Zone<B>,
        phase: usize,
    ) -> bool {
        let Setting { space, bounds, plan, .. } = self.setting;
        let formula_clocks = plan.phases[phase].formula_clocks;
        self.landing.land(space, bounds, eval, Some(guarded), formula_clocks);
        self.zone.set_to_image(guarded, &self.landing.map);
        if let Some(local) = &mut self.local {
            local.cross(&self.landing.map, &self.landing.shape.clocks);
        }
        self.frame.arrange(
            &self.landing.shape.clocks,
            eval.program.network.clocks.len(),
            formula_clocks,
        );
        let was_sound = eval.fault.is_none();
        std::mem::swap(&mut eval.frame, &mut self.frame);
        let arrives = self.settle(eval, store, phase);
        std::mem::swap(&mut eval.frame, &mut self.frame);
        if was_sound && let Some(fault) = &mut eval.fault {
            // The target's invariant is undefined.
            let source = fault.1.preimage(&self.landing.map, guarded.dim());
            let source = source.and_then(|source| source.intersection(guarded));
            fault.1 = source.unwrap_or_else(|| guarded.clone());
        }
        arrives
    }

    /// Lets time pass from `self.zone` in the evaluator's state, whose shape the landing has.
    #[inline]
    pub fn settle(&mut self, eval: &mut Evaluator<'_, B>, store: &Store, phase: usize) -> bool {
        let plan = self.setting.plan;
        let stay = plan.phases[phase].stay.map(|test| &plan.tests[test].guard);
        self.constraints.clear();
        let collected = match (eval.collect_invariant(&mut self.constraints), stay) {
            (Collected::Convex, Some(stay)) => stay.collect(eval, &mut self.constraints),
            (collected, _) => collected,
        };
        match collected {
            Collected::False => false,
            Collected::Convex => {
                let delays = eval.can_delay();
                let mut arrives = match delays {
                    true => self.zone.up_within(&self.constraints),
                    false => self.zone.constrain_all(&self.constraints),
                };
                if arrives && let Some(local) = &mut self.local {
                    let clocks = &self.landing.shape.clocks;
                    arrives = local.settle(&self.constraints, delays, clocks, &mut self.zone);
                }
                if arrives {
                    self.offer(eval, store, phase);
                }
                arrives
            }
            Collected::Complex => {
                if let Some(local) = &mut self.local {
                    local.has_failed = true;
                    return false;
                }
                let (entry, delays) = (self.zone.clone(), eval.can_delay());
                eval.look_for_undefined_invariant(&entry, delays);
                let mut future = entry.clone();
                if delays {
                    future.up();
                }
                let mut allowed = eval.valid_part(&future);
                if let Some(stay) = stay {
                    allowed =
                        allowed.zones().iter().flat_map(|zone| eval.restrict(stay, zone)).collect();
                }
                let mut reached = allowed.within(&entry);
                if delays {
                    let holes = allowed.complement_in(&future);
                    reached = reached
                        .into_iter()
                        .flat_map(|start| holes.avoided_after(start))
                        .collect::<Federation<B>>();
                }
                let arrives = !reached.is_empty();
                for zone in reached {
                    self.zone = zone;
                    self.offer(eval, store, phase);
                }
                arrives
            }
        }
    }

    #[inline]
    fn offer(&mut self, eval: &mut Evaluator<'_, B>, store: &Store, phase: usize) {
        let Setting { job, space, bounds, plan, .. } = self.setting;
        if !job.program.network.blurred.is_empty() {
            self.zone.forget_differences(|slot| job.blurs(&self.landing.shape.clocks, slot));
        }
        space.pack(eval.state(), &mut self.state);
        if plan.has_later_phases() {
            self.state.push(phase as u64);
        }
        let hash = hash_words(&self.state);
        if self.passes_left > 0 && eval.program.is_passage(eval.state()) {
            self.pass(store, hash);
        } else if bounds.diagonals.is_empty() {
            self.offer_piece(store, hash);
        } else {
            self.find_cuts(eval, &bounds.diagonals);
            for piece in self.split() {
                self.zone = piece;
                self.offer_piece(store, hash);
            }
        }
    }

    fn pass(&mut self, store: &Store, hash: u64) {
        self.passes_left -= 1;
        self.landing.fired.add_if(Reduction::CommittedChains, true);
        // The store drops those that it has. Looking them up here too would wait for memory twice.
        if store.lists_passages {
            self.candidates.push((hash, None), (self.parent, self.mover), &self.state, &[], &[]);
        }
        let mut passing = self
            .spare
            .pop()
            .unwrap_or_else(|| Passing { state: Vec::new(), zone: Zone::universe(0) });
        passing.state.clone_from(&self.state);
        std::mem::swap(&mut passing.zone, &mut self.zone);
        self.passing.push(passing);
    }

    #[inline]
    fn offer_piece(&mut self, store: &Store, hash: u64) {
        let limits = &self.landing.shape.limits;
        // A zone covers another only if they lie between the same cuts.
        self.tags.clear();
        self.tags.extend(
            self.cuts
                .iter()
                .map(|cut| self.zone.get(cut.left, cut.right).raw().clamp(cut.first, cut.last + 1)),
        );
        self.key.set(&self.zone, limits, &self.tags);
        let known = store.find(hash, &self.state);
        if known.is_some_and(|state| store.covers(hash, state, self.key.blocks())) {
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
        self.candidates.push(
            (hash, known),
            (self.parent, self.mover),
            &self.state,
            self.key.blocks(),
            &self.packed,
        );
    }

    fn find_cuts(&mut self, eval: &Evaluator<'_, B>, diagonals: &[Diagonal]) {
        let limits = &self.landing.shape.limits;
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
