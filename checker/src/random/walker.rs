//! Chooses a transition and an instant, at random or after a model, and takes it.
//!
//! As in the random enabled transition method of Kiviriga, Larsen and Nyman (FMICS 2021), the
//! transition comes first, among all that are possible after some delay, and the delay second.

use smallvec::SmallVec;

use super::agenda::Agenda;
use super::novelty::Novelty;
use super::policy::{Policy, earliest, has_instant};
use super::window::TICKS_PER_UNIT;
use super::{Halt, Offer, Partner, StarterId, Stepper, Ticks, Window};
use crate::compiled::Guard;
use crate::model::concrete::choices;
use crate::model::{Budget, EdgeId, ProcessId};

/// Of the ways to choose a starter's partners, only so many are looked at for a higher priority.
/// The reference semantics refuses a run that has missed one.
const MOST_RIVALS: usize = 256;

pub(crate) type Edges = SmallVec<[EdgeId; 2]>;

/// A transition that was taken. Without a starter, the end of a leg.
#[derive(Clone)]
pub(crate) struct Move {
    pub delay: Ticks,
    pub(super) starter: Option<StarterId>,
    pub edges: Edges,
}

pub(super) enum Moved {
    Took(Move),
    /// The state has waited, and an evaluation of these edges is invalid.
    Invalid(Move),
}

/// What a transition is bound by.
#[derive(Clone, Copy)]
pub(super) struct Bounds<'a> {
    /// The last instant at which it may happen.
    pub limit: Ticks,
    /// What must be true after it.
    pub keeps: Option<&'a Guard>,
}

pub(super) struct Walker {
    pub stepper: Stepper<Ticks>,
    pub policy: Policy,
    pub novelty: Novelty,
    agenda: Agenda,
    offer: Offer<Ticks>,
    /// By group of the offer: the partner that it must take.
    chosen: Vec<Option<Partner<Ticks>>>,
    candidates: Vec<StarterId>,
}

impl Walker {
    pub fn new(start: &Stepper<Ticks>) -> Walker {
        let (offer, chosen, candidates) = Default::default();
        let (policy, agenda) = (Policy::new(start.wiring.network()), Agenda::new(&start.wiring));
        let (stepper, novelty) = (start.clone(), Novelty::new(&start.wiring.program));
        Walker { stepper, policy, novelty, agenda, offer, chosen, candidates }
    }

    /// The policy's levels must not change from here on.
    pub fn restart(&mut self, start: &Stepper<Ticks>) {
        let network = start.wiring.network();
        Budget::spend(200 + network.cells.len() / 4 + network.clocks.len() + 4 * start.stale.len());
        self.stepper.clone_from(start);
        self.agenda.clear();
        self.take_in_stale();
    }

    pub fn step(&mut self, bounds: Bounds) -> Option<Moved> {
        let (now, limit) = (self.stepper.state.now, bounds.limit);
        if self.list_committed() {
            while let Some(starter) = self.draw_candidate() {
                if let moved @ Some(_) = self.try_starter(starter, now, bounds, None) {
                    return moved;
                }
            }
            return None;
        }
        if now < limit && self.policy.is_hasty() {
            if let moved @ Some(_) = self.step_by(now, bounds) {
                return moved;
            }
            // An open start is an odd tick, and the first instant comes after it.
            let next = self.agenda.next_opening().map(|it| it + it % 2 * (TICKS_PER_UNIT - 1));
            if let moved @ Some(_) =
                next.filter(|&it| it < limit).and_then(|it| self.step_by(it, bounds))
            {
                return moved;
            }
        }
        self.step_by(limit, bounds)
    }

    /// Takes a transition that was taken in this very state before.
    pub fn repeat(&mut self, known: &Move) {
        self.stepper.wait_until(self.stepper.state.now + known.delay);
        if self.stepper.attempt(&known.edges).is_ok() {
            self.stepper.commit();
            self.take_in_stale();
        }
    }

    /// Takes a transition as like `model` as can be, after a delay as near to its own.
    pub fn imitate(&mut self, model: &Move, bounds: Bounds) -> Option<Moved> {
        let starter = model.starter?;
        let is_current = self.stepper.wiring.starters[starter].is_current(self.values());
        is_current.then(|| self.try_starter(starter, bounds.limit, bounds, Some(model)))?
    }

    /// Whether a transition is possible or invalid at this instant, which may be an odd tick.
    pub fn can_move_at(&mut self, instant: Ticks) -> bool {
        let now = self.stepper.state.now;
        self.list_all(instant);
        let mut can_move = false;
        while let Some(starter) = self.candidates.pop().filter(|_| !can_move) {
            self.stepper.wait_until(instant);
            self.stepper.offer(starter, Window::at(instant), &mut self.offer);
            can_move = !self.offer.groups.is_empty()
                && (self.offer.fault.is_some() || self.ways().any(|it| self.is_possible(&it)));
        }
        self.stepper.wait_until(now);
        can_move
    }

    fn values(&self) -> &[i32] {
        &self.stepper.state.machine.values
    }

    fn take_in_stale(&mut self) {
        let Walker { stepper, agenda, policy, .. } = self;
        stepper.stale.iter().for_each(|&starter| agenda.add(starter, &stepper.wiring, policy));
    }

    /// Lists the starters of the committed processes, if no others can move.
    fn list_committed(&mut self) -> bool {
        let Walker { stepper, candidates, .. } = self;
        candidates.clear();
        for process in stepper.committed().iter().map(|&it| ProcessId(it as usize)) {
            if stepper.wiring.listens(process, stepper.location(process)) {
                return false;
            }
            candidates.extend(stepper.wiring.starters_at(process, stepper.location(process)));
            // Drawing from the agenda is cheaper than listing very many.
            if candidates.len() > 32 && stepper.committed().len() > 8 {
                return false;
            }
        }
        !stepper.committed().is_empty()
    }

    /// Lists every starter that may be enabled at an instant.
    fn list_all(&mut self, instant: Ticks) {
        if !self.list_committed() {
            let Walker { stepper: Stepper { wiring, state, .. }, agenda, candidates, .. } = self;
            agenda.open_until(instant, wiring, &self.policy);
            candidates.clear();
            candidates.extend(agenda.listed());
            Budget::spend(candidates.len());
            candidates.retain(|&it| wiring.starters[it].is_current(&state.machine.values));
        }
    }

    fn draw_candidate(&mut self) -> Option<StarterId> {
        let Walker { stepper, policy, candidates, .. } = self;
        if candidates.len() < 2 {
            return candidates.pop();
        }
        Budget::spend(candidates.len());
        let edges = candidates.iter().map(|&it| stepper.wiring.starters[it].edge).enumerate();
        let position = by_weight(policy, edges.filter_map(|(at, edge)| Some((at, edge?))))?;
        Some(candidates.swap_remove(position))
    }

    /// Takes one of the transitions that are possible by `horizon`.
    fn step_by(&mut self, horizon: Ticks, bounds: Bounds) -> Option<Moved> {
        self.agenda.open_until(horizon, &self.stepper.wiring, &self.policy);
        while let Some(starter) = self.agenda.draw(&mut self.policy) {
            Budget::spend(8);
            if !self.stepper.wiring.starters[starter].is_current(self.values()) {
                self.agenda.put_back(starter, None, horizon);
                continue;
            }
            let within = Window { from: self.stepper.state.now, to: horizon };
            self.offer_some(starter, within);
            self.agenda.put_back(starter, self.offer.opens, horizon);
            if let moved @ Some(_) = self.take_offer(starter, within, bounds, None) {
                return moved;
            }
        }
        None
    }

    fn try_starter(
        &mut self,
        starter: StarterId,
        horizon: Ticks,
        bounds: Bounds,
        model: Option<&Move>,
    ) -> Option<Moved> {
        let within = Window { from: self.stepper.state.now, to: horizon };
        self.offer_some(starter, within);
        self.take_offer(starter, within, bounds, model)
    }

    /// One transition is all that a step needs.
    fn offer_some(&mut self, starter: StarterId, within: Window<Ticks>) {
        self.offer.may_be_partial = true;
        self.stepper.offer(starter, within, &mut self.offer);
        self.offer.may_be_partial = false;
    }

    #[inline]
    fn take_offer(
        &mut self,
        starter: StarterId,
        within: Window<Ticks>,
        bounds: Bounds,
        model: Option<&Move>,
    ) -> Option<Moved> {
        if self.offer.groups.is_empty() {
            return None;
        }
        let (window, now) = (self.choose_partners(within, model)?, within.from);
        let first = earliest(window, TICKS_PER_UNIT);
        let instant = match model.map(|model| now + model.delay) {
            None => self.policy.instant(window),
            Some(wished) if wished < window.from => first,
            Some(wished) if wished <= window.to => wished,
            Some(_) => -earliest(Window { from: -window.to, to: -window.from }, TICKS_PER_UNIT),
        };
        // An invariant after the transition may refuse a late instant, and allow an early one.
        let has_rivals = self.stepper.wiring.program.has_priorities;
        let retry = (first < instant && !has_rivals).then_some(first);
        for instant in [instant].into_iter().chain(retry) {
            self.stepper.wait_until(instant);
            if let moved @ Some(_) = self.fire(starter, instant - now, bounds, model) {
                return moved;
            }
        }
        self.stepper.wait_until(now);
        None
    }

    /// Fills `chosen` for the groups that must take part, and gives the window that they share.
    fn choose_partners(
        &mut self,
        mut window: Window<Ticks>,
        model: Option<&Move>,
    ) -> Option<Window<Ticks>> {
        let Walker { offer, chosen, policy, .. } = self;
        chosen.clear();
        for group in &offer.groups {
            let partner = match group.is_optional {
                true => None,
                false => {
                    Some(choose(policy, &offer.partners[group.partners.clone()], window, model)?)
                }
            };
            window = partner.map_or(Some(window), |it| it.window.meet(window))?;
            chosen.push(partner);
            if partner.is_some_and(|it| it.is_invalid) && offer.channel.is_some() {
                break;
            }
        }
        Some(window)
    }

    /// Completes the choice with the partners that must join now, and takes the transition.
    fn fire(
        &mut self,
        mut starter: StarterId,
        delay: Ticks,
        bounds: Bounds,
        model: Option<&Move>,
    ) -> Option<Moved> {
        let Walker { offer, chosen, policy, stepper, .. } = self;
        let (now, mut edges, mut invalid) = (Window::at(stepper.state.now), Edges::new(), None);
        for (group, chosen) in offer.groups.iter().zip(chosen) {
            let joining = || choose(policy, &offer.partners[group.partners.clone()], now, model);
            if let Some(partner) = chosen.or_else(joining) {
                edges.push(partner.edge);
                invalid = invalid.or(partner.is_invalid.then_some(partner.edge));
            }
        }
        let program = &stepper.wiring.program;
        if let Some(edge) = invalid {
            // The reference semantics names the invalid edge, after its sender if it has one.
            let sender = offer.channel.and(edges.first().copied()).filter(|&it| it != edge);
            let edges = Edges::from_iter(sender.into_iter().chain([edge]));
            let is_free = edges.iter().any(|&it| program.edge(it).leaves_committed);
            let invalid = Moved::Invalid(Move { delay, starter: Some(starter), edges });
            return (is_free || stepper.committed().is_empty()).then_some(invalid);
        }
        if edges.is_empty() {
            return None;
        }
        if program.has_priorities {
            let priority = program.network.priority(offer.channel, &edges);
            (starter, edges) = self.overruling(priority).unwrap_or((starter, edges));
        }
        let taken = Move { delay, starter: Some(starter), edges };
        match self.stepper.attempt(&taken.edges) {
            Ok(()) => {}
            Err(Halt::Blocked) => return None,
            Err(Halt::Fault(_)) => return Some(Moved::Invalid(taken)),
        }
        if bounds.keeps.is_some_and(|guard| !self.stepper.state.is_true(guard)) {
            self.stepper.undo();
            return None;
        }
        self.novelty.note(&self.stepper.state.machine, self.stepper.wiring.program.processes.len());
        self.stepper.commit();
        self.take_in_stale();
        Some(Moved::Took(taken))
    }

    /// A transition of the highest priority that is possible now, if that is above `least`.
    fn overruling(&mut self, mut least: (u32, Option<u32>)) -> Option<(StarterId, Edges)> {
        let (now, mut best) = (self.stepper.state.now, None);
        let drawn_from = std::mem::take(&mut self.candidates);
        if !self.list_committed() {
            let Walker { stepper: Stepper { wiring, state, .. }, agenda, candidates, .. } = self;
            candidates.clear();
            candidates.extend(agenda.listed());
            candidates.retain(|&it| wiring.starters[it].is_current(&state.machine.values));
        }
        self.policy.dice.shuffle(&mut self.candidates);
        let wiring = std::sync::Arc::clone(&self.stepper.wiring);
        while let Some(starter) = self.candidates.pop() {
            self.stepper.offer(starter, Window::at(now), &mut self.offer);
            let all = Edges::from_iter(self.offer.partners.iter().map(|it| it.edge));
            let priority =
                |it: &Self, edges: &[EdgeId]| wiring.network().priority(it.offer.channel, edges);
            if self.offer.groups.is_empty() || priority(self, &all) <= least {
                continue;
            }
            for edges in self.ways() {
                if priority(self, &edges) > least && self.is_possible(&edges) {
                    least = priority(self, &edges);
                    best = Some((starter, edges.into()));
                }
            }
        }
        self.candidates = drawn_from;
        best
    }

    /// The transitions of an offer for one instant.
    fn ways(&self) -> impl Iterator<Item = Vec<EdgeId>> + use<> {
        Budget::spend(64);
        let slots = self.offer.groups.iter().map(|group| {
            let partners = self.offer.partners[group.partners.clone()].iter();
            (
                Vec::from_iter(partners.filter(|it| !it.is_invalid).map(|it| it.edge)),
                group.is_optional,
            )
        });
        let slots = slots.filter(|(edges, is_optional)| !(*is_optional && edges.is_empty()));
        choices(slots.map(|it| it.0).collect()).filter(|it| !it.is_empty()).take(MOST_RIVALS)
    }

    /// An invalid transition counts as possible.
    fn is_possible(&mut self, edges: &[EdgeId]) -> bool {
        let attempt = self.stepper.attempt(edges);
        self.stepper.undo();
        !matches!(attempt, Err(Halt::Blocked))
    }
}

/// One of the partners that have an instant in the window: the model's own, or any by its weight.
#[inline]
fn choose(
    policy: &mut Policy,
    partners: &[Partner<Ticks>],
    window: Window<Ticks>,
    model: Option<&Move>,
) -> Option<Partner<Ticks>> {
    let fits = |it: &&Partner<Ticks>| it.window.meet(window).filter(has_instant).is_some();
    if let [only] = partners {
        return Some(only).filter(fits).copied();
    }
    Budget::spend(partners.len());
    let fitting = partners.iter().filter(fits);
    match model {
        Some(model) => {
            let wished = window.from + model.delay;
            let unlikeness =
                |it: &&Partner<_>| (!model.edges.contains(&it.edge), !it.window.contains(wished));
            fitting.min_by_key(unlikeness).copied()
        }
        None => by_weight(policy, fitting.map(|it| (*it, it.edge))),
    }
}

fn by_weight<T>(
    policy: &mut Policy,
    mut items: impl Iterator<Item = (T, EdgeId)> + Clone,
) -> Option<T> {
    let total: u64 = items.clone().map(|it| policy.weight(policy.level(it.1))).sum();
    let mut roll = (total > 0).then(|| policy.dice.u64(..total))?;
    let is_hit = |item: &(T, EdgeId)| {
        let rest = roll.checked_sub(policy.weight(policy.level(item.1)));
        roll = rest.unwrap_or(0);
        rest.is_none()
    };
    items.find(is_hit).map(|it| it.0)
}
