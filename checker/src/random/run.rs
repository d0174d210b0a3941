//! One run, which follows a plan leg by leg and sees when it has shown its formula.

use std::hash::{Hash, Hasher};

use ananke_certify::format::End;
use rustc_hash::{FxHashMap, FxHasher};

use super::plan::{Aim, Leg, Plan};
use super::policy::{earliest, has_instant};
use super::walker::{Bounds, Edges, Move, Moved, Walker};
use super::window::{TICKS_PER_UNIT, exact};
use super::{Stepper, Ticks, Time, Window};
use crate::compiled::Test;
use crate::model::concrete::Interpreter;
use crate::model::{Budget, ClockId};
use crate::tctl::RunKind;

/// A run ends before its time could overflow.
const LATEST: Ticks = 1 << 60;
/// After this long, no clock meets a constant any more.
const AGES: Ticks = TICKS_PER_UNIT << 34;

/// A run that has come to something.
#[derive(Clone)]
pub(crate) struct Script {
    /// The numbers of its initial state and of its plan.
    pub start: usize,
    pub plan: usize,
    pub moves: Vec<Move>,
    pub ending: Ending,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ending {
    /// A loop is counted in all the moves.
    Shows(End),
    /// The edges of the last move are invalid. If it has none, waiting is.
    Invalid,
}

pub(super) enum Status {
    Going,
    /// No transition is possible, or not the one that was to be imitated.
    Blocked,
    Over(Ending),
}

pub(super) struct Run {
    pub walker: Walker,
    pub moves: Vec<Move>,
    leg: usize,
    /// By clock, frozen ones included: the largest value that can still be told from others.
    pub ceilings: Vec<Ticks>,
    /// In a leg that stays: by the hash of a state, after how many moves and when it was last met.
    visits: FxHashMap<u64, (usize, Ticks)>,
    /// From when on the current state is deadlocked, once that is known.
    dead_from: Option<Ticks>,
    windows: Vec<Window<Ticks>>,
}

impl Run {
    pub fn new(start: &Stepper<Ticks>) -> Run {
        let (moves, leg, ceilings, visits, dead_from, windows) = Default::default();
        Run { walker: Walker::new(start), moves, leg, ceilings, visits, dead_from, windows }
    }

    /// Says whether the plan can begin there.
    pub fn restart(&mut self, start: &Stepper<Ticks>, plan: &Plan) -> bool {
        self.walker.restart(start);
        self.moves.clear();
        self.dead_from = None;
        self.find_windows(&plan.start, Window::at(0));
        self.begin_leg(plan, 0);
        !self.windows.is_empty()
    }

    /// Makes the moves with which an earlier run of this plan began, without looking around.
    pub fn repeat(&mut self, plan: &Plan, moves: &[Move]) {
        for known in moves {
            if known.starter.is_some() {
                self.walker.repeat(known);
                self.moves.push(known.clone());
            } else {
                self.wait(self.now() + known.delay);
                self.begin_leg(plan, self.leg + 1);
            }
        }
        self.dead_from = None;
    }

    /// Makes one move, like `model` if there is one. `may_move` false only looks for an ending.
    pub fn advance(&mut self, plan: &Plan, model: Option<&Move>, may_move: bool) -> Status {
        let Some(leg) = plan.legs.get(self.leg) else {
            return Status::Over(Ending::Shows(End::Reached));
        };
        Budget::spend(16 + leg.cost);
        let (now, deadline) = (self.now(), self.walker.stepper.deadline());
        let lasts = self.lasts(&leg.along, Window { from: now, to: deadline });
        let is_last = self.leg + 1 == plan.legs.len();
        let ending = match &leg.aim {
            Aim::Reach(goal) => {
                let to = lasts.map_or(now, |it| deadline.min(it.saturating_add(1)));
                let arrival = self.arrival(goal, Window { from: now, to }, is_last, model);
                if let Some(instant) = arrival.filter(|_| is_last || may_move) {
                    self.wait(instant);
                    self.begin_leg(plan, self.leg + 1);
                    return if is_last {
                        Status::Over(Ending::Shows(End::Reached))
                    } else {
                        Status::Going
                    };
                }
                None
            }
            Aim::Stay(runs) => lasts.and_then(|lasts| self.end_of_stay(*runs, lasts == deadline)),
        };
        match (ending, lasts) {
            (Some(end), _) => Status::Over(Ending::Shows(end)),
            (None, Some(lasts))
                if lasts == deadline && self.walker.stepper.waiting_ends_invalid() =>
            {
                self.wait(now);
                Status::Over(Ending::Invalid)
            }
            (None, Some(limit)) if may_move && now < LATEST => {
                self.take(leg, is_last, limit, model)
            }
            _ => Status::Blocked,
        }
    }

    /// A hash of the locations and the data.
    pub fn discrete_hash(&self) -> FxHasher {
        let Stepper { wiring, state, .. } = &self.walker.stepper;
        let (values, mut hasher) = (&state.machine.values, FxHasher::default());
        Budget::spend(8 + wiring.program.memory.state_len / 4);
        (self.leg, &values[..wiring.program.memory.state_len]).hash(&mut hasher);
        hasher
    }

    fn now(&self) -> Ticks {
        self.walker.stepper.state.now
    }

    fn begin_leg(&mut self, plan: &Plan, number: usize) {
        self.leg = number;
        self.visits.clear();
        let stepper = &mut self.walker.stepper;
        let started = number.checked_sub(1).map_or(0, |before| plan.legs[before].frozen);
        for depth in started..plan.legs.get(number).map_or(0, |leg| leg.frozen) {
            stepper.state.start_clock(stepper.wiring.network().frozen_clock(depth));
        }
    }

    fn wait(&mut self, until: Ticks) {
        self.moves.push(Move { delay: until - self.now(), starter: None, edges: Edges::new() });
        self.walker.stepper.wait_until(until);
    }

    fn take(&mut self, leg: &Leg, is_last: bool, limit: Ticks, model: Option<&Move>) -> Status {
        // A move that spoils the run is not taken, unless a later leg might begin just after it.
        let is_checked = is_last && !leg.along.reads_deadlock && !leg.along.guard.is_true();
        let bounds = Bounds { limit, keeps: is_checked.then_some(&leg.along.guard) };
        let moved = match model {
            Some(model) => self.walker.imitate(model, bounds),
            None => self.walker.step(bounds),
        };
        let (taken, status) = match moved {
            Some(Moved::Took(taken)) => (taken, Status::Going),
            Some(Moved::Invalid(tried)) => (tried, Status::Over(Ending::Invalid)),
            None => return Status::Blocked,
        };
        self.moves.push(taken);
        self.dead_from = None;
        status
    }

    /// The instant at which the leg is to end in its goal, if it is.
    fn arrival(
        &mut self,
        goal: &Test,
        within: Window<Ticks>,
        is_last: bool,
        model: Option<&Move>,
    ) -> Option<Ticks> {
        if !is_last && model.is_some_and(|model| model.starter.is_some()) {
            return None;
        }
        self.find_windows(goal, within);
        self.windows.retain(has_instant);
        let (&first, policy) = (self.windows.first()?, &mut self.walker.policy);
        match model.map(|model| within.from + model.delay) {
            Some(wished) if !is_last && self.windows.iter().any(|it| it.contains(wished)) => {
                Some(wished)
            }
            None if !is_last => {
                let window = self.windows[policy.dice.usize(..self.windows.len())];
                policy.moves_on().then(|| policy.instant(window))
            }
            _ => Some(earliest(first, TICKS_PER_UNIT)),
        }
    }

    /// `to_the_end` says that the leg's condition is true for as long as the state can wait.
    fn end_of_stay(&mut self, runs: RunKind, to_the_end: bool) -> Option<End> {
        let (now, deadline) = (self.now(), self.walker.stepper.deadline());
        if to_the_end && deadline == Ticks::NEVER {
            return Some(End::Waits);
        }
        if to_the_end && runs == RunKind::Maximal && !self.walker.stepper.waiting_ends_invalid() {
            let dead = Window { from: self.dead_from().max(now), to: deadline };
            if dead.from <= dead.to && has_instant(&dead) {
                self.wait(earliest(dead, TICKS_PER_UNIT));
                return Some(End::Stuck);
            }
        }
        // Each divergent loop has a delay, so looking only after those finds it.
        let takes_time = self.moves.last().is_none_or(|it| it.delay > 0 || it.starter.is_none());
        if !takes_time && runs == RunKind::Divergent {
            return None;
        }
        let (mut hasher, state) = (self.discrete_hash(), &self.walker.stepper.state);
        Budget::spend(16 + self.ceilings.len());
        for (clock, ceiling) in ClockId::zip(&self.ceilings) {
            state.reading(clock).min(ceiling + 1).hash(&mut hasher);
        }
        let (start, then) = self.visits.insert(hasher.finish(), (self.moves.len(), now))?;
        (start < self.moves.len() && (then < now || runs != RunKind::Divergent))
            .then_some(End::Loop(start))
    }

    /// The last instant up to which a condition stays true, if it is now.
    fn lasts(&mut self, test: &Test, within: Window<Ticks>) -> Option<Ticks> {
        if test.guard.is_true() {
            return Some(within.to);
        }
        self.find_windows(test, within);
        self.windows.first().filter(|it| it.from == within.from).map(|it| it.to)
    }

    fn find_windows(&mut self, test: &Test, within: Window<Ticks>) {
        self.split_windows(test, within, Ticks::NEVER);
        if test.reads_deadlock {
            let may_be_true = !self.windows.is_empty() || {
                self.split_windows(test, within, 0);
                !self.windows.is_empty()
            };
            if may_be_true {
                let dead_from = self.dead_from();
                self.split_windows(test, within, dead_from);
            }
        }
    }

    /// Where a condition is true, if the state is deadlocked from an instant on.
    fn split_windows(&mut self, test: &Test, within: Window<Ticks>, dead_from: Ticks) {
        let (state, windows) = (&mut self.walker.stepper.state, &mut self.windows);
        let (live, dead) = match dead_from {
            Ticks::NEVER => (Some(within), None),
            from => {
                (within.meet(Window { from: 0, to: from - 1 }), within.meet(Window::since(from)))
            }
        };
        windows.clear();
        for (part, is_deadlock) in [(live, false), (dead, true)] {
            let Some(part) = part else { continue };
            state.is_deadlock = is_deadlock;
            state.windows(&test.guard, part, |window, fault| match windows.last_mut() {
                _ if fault.is_some() => {}
                Some(last) if last.to + 1 == window.from => last.to = window.to,
                _ => windows.push(window),
            });
        }
    }

    /// A state that can move at its last instant is never deadlocked. The others are few, and left
    /// to the reference semantics.
    fn dead_from(&mut self) -> Ticks {
        if let Some(known) = self.dead_from {
            return known;
        }
        let (now, deadline) = (self.now(), self.walker.stepper.deadline());
        let mut from = Ticks::NEVER;
        if !self.walker.can_move_at(deadline.min(now + AGES)) {
            let (stepper, budget) = (&self.walker.stepper, &Budget::default());
            let network = stepper.wiring.network();
            Budget::spend(2_000 + 200 * stepper.wiring.starters.len());
            if let Ok(Some(dead)) =
                (Interpreter { network, budget }).deadlocked(&stepper.to_state(exact))
            {
                from = now + Ticks::of(dead.from) + Ticks::from(dead.from_strict);
            }
        }
        *self.dead_from.insert(from)
    }
}
