//! The randomized search: run after run, of ever greater lengths, with no passed list.
//!
//! It can only show that a run exists, assumes nothing of the reductions and uses none. Its dice
//! are seeded, so it always finds the same runs in the same order. What it finds is only a script,
//! until the reference semantics has taken every step of it.

use std::sync::Arc;

use super::guidance::Guidance;
use super::plan::{Aim, Plan};
use super::run::{Run, Script, Status};
use super::shorten::Shortener;
use super::walker::Move;
use super::{Stepper, Ticks, Time, Wiring};
use crate::model::concrete::{Extent, Interpreter, Moment, State};
use crate::model::{Budget, ClockId};

/// A run is cut off there, as its moves are kept.
const LONGEST_RUN: usize = 1 << 21;
/// How many runs that came to something new are kept to go on from.
const BRIDGEHEADS: usize = 16;
/// After so many runs with nothing new, all is new again, and other ways there get their turn.
const STALE_RUNS: u64 = 500;

/// Each kind of run gets the same share of the steps.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Short,
    /// Of the lengths in Luby's sequence.
    Long,
    /// From a bridgehead.
    Onward,
}

/// The start of a run, up to the last new thing that it came to.
struct Bridgehead {
    start: usize,
    plan: usize,
    moves: Vec<Move>,
}

pub(crate) struct RandomSearch {
    pub plans: Vec<Plan>,
    pub starts: Vec<State>,
    steppers: Vec<Stepper<Ticks>>,
    extent: Extent,
    run: Run,
    guidance: Guidance,
    bridgeheads: Vec<Bridgehead>,
    /// The numbers of the current run's initial state and plan.
    current: (usize, usize),
    kind: Kind,
    /// By kind: the steps that such runs have had, and how many they were.
    shares: [(u64, u64); 3],
    /// How many more moves it may make.
    moves_left: usize,
    /// How many of its moves lead to the last new thing.
    novel_moves: usize,
    last_news: u64,
    pub runs: u64,
    pub steps: u64,
}

impl RandomSearch {
    /// `extent` is that of the network and the plans. None if there is nothing to try.
    pub fn new(
        wiring: &Arc<Wiring>,
        plans: Vec<Plan>,
        starts: Vec<State>,
        (extent, frozen_clocks): (Extent, usize),
    ) -> Option<RandomSearch> {
        let enter = |start: State| Some((Stepper::new(wiring, &start, frozen_clocks).ok()?, start));
        let (mut steppers, starts): (Vec<_>, _) = starts.into_iter().filter_map(enter).unzip();
        for stepper in &mut steppers {
            let frozen = (0..frozen_clocks).map(|depth| wiring.network().frozen_clock(depth));
            frozen.for_each(|clock| stepper.state.stop_clock(clock));
        }
        let mut run = Run::new(steppers.first().filter(|_| !plans.is_empty())?);
        run.ceilings = vec![0; wiring.network().clocks.len() + frozen_clocks];
        let (guidance, bridgeheads, current, shares) = Default::default();
        let (moves_left, novel_moves, last_news, runs, steps) = Default::default();
        let mut search = RandomSearch {
            plans,
            starts,
            steppers,
            extent,
            run,
            guidance,
            bridgeheads,
            current,
            kind: Kind::Short,
            shares,
            moves_left,
            novel_moves,
            last_news,
            runs,
            steps,
        };
        search.observe(&search.starts[0].clone());
        Some(search)
    }

    /// Makes one more move, of this run or of the next.
    #[inline]
    pub fn step(&mut self) -> Option<Script> {
        if self.moves_left == 0 && !self.start_run() {
            return None;
        }
        let (start, plan) = self.current;
        self.shares[self.kind as usize].0 += 1;
        (self.steps, self.moves_left) = (self.steps + 1, self.moves_left - 1);
        let status = self.run.advance(&self.plans[plan], None, self.moves_left > 0);
        if std::mem::take(&mut self.run.walker.novelty.has_news) {
            self.novel_moves = self.run.moves.len();
        }
        if std::mem::take(&mut self.run.walker.novelty.has_counted_further) {
            self.keep_counting();
        }
        match status {
            Status::Going => return None,
            Status::Blocked => self.moves_left = 0,
            Status::Over(ending) => {
                (self.moves_left, self.novel_moves) = (0, 0);
                return Some(Script { start, plan, moves: self.run.moves.clone(), ending });
            }
        }
        None
    }

    /// Leanings that have driven a counter further than ever may drive it to its end. So the run gets
    /// the moves to double it again, unless that would hold up all the others.
    fn keep_counting(&mut self) {
        let made = self.run.moves.len();
        if self.moves_left > 0 && 8 * made as u64 <= self.steps && 3 * made <= LONGEST_RUN {
            self.moves_left = self.moves_left.max(2 * made);
        }
    }

    /// It may do about so much `work`.
    pub fn shorten(&mut self, script: Script, work: u64, budget: &Budget) -> Script {
        let (start, plan) = (&self.steppers[script.start], &self.plans[script.plan]);
        Shortener::new(&mut self.run, start, plan, script).shorten(work, budget)
    }

    /// Takes in the bounds that depend on data, as they are where the last run ended. A loop that
    /// was refused may have been taken for closed without them.
    pub fn learn_bounds(&mut self) {
        self.observe(&self.run.walker.stepper.to_state(super::exact));
    }

    fn observe(&mut self, state: &State) {
        let rules =
            Interpreter { network: self.steppers[0].wiring.network(), budget: &Budget::default() };
        self.extent.observe(&mut Moment::new(rules, state, Default::default()));
        for (clock, ceiling) in ClockId::zip(&mut self.run.ceilings) {
            *ceiling = Ticks::units(self.extent.ceiling(clock).into());
        }
    }

    /// Says whether the run can begin.
    fn start_run(&mut self) -> bool {
        self.keep_bridgehead();
        self.runs += 1;
        let largest = self.run.ceilings.iter().max().map_or(0, |it| it / Ticks::units(1));
        let (network, policy) = (self.steppers[0].wiring.network(), &mut self.run.walker.policy);
        let dice = &mut policy.dice;
        let kinds = [Kind::Short, Kind::Long, Kind::Onward].into_iter();
        let kinds = kinds.filter(|&it| it != Kind::Onward || !self.bridgeheads.is_empty());
        self.kind = kinds.min_by_key(|&it| self.shares[it as usize].0).unwrap_or(Kind::Short);
        self.current = (dice.usize(..self.steppers.len()), dice.usize(..self.plans.len()));
        let mut prefix: &[Move] = &[];
        if self.kind == Kind::Onward {
            // The latest are the likeliest, and the last moves may have been a wrong turn.
            let among = 1 + dice.usize(..self.bridgeheads.len());
            let from = &self.bridgeheads[self.bridgeheads.len() - 1 - dice.usize(..among)];
            let back = dice.usize(..=from.moves.len()) >> dice.u32(..12);
            (prefix, self.current) =
                (&from.moves[..from.moves.len() - back], (from.start, from.plan));
        }
        let (plan, share) = (&self.plans[self.current.1], &mut self.shares[self.kind as usize]);
        *share = (share.0 + 8 + prefix.len() as u64 / 2, share.1 + 1);
        let shortest = 32 + 4 * network.processes.len();
        let length = match self.kind {
            Kind::Short => shortest,
            Kind::Long => shortest.saturating_mul(2 * luby(share.1)).min(LONGEST_RUN),
            Kind::Onward => shortest.max((2 * prefix.len()) >> (2 * dice.u32(..3))),
        };
        policy.draw(network, largest);
        if let Some(Aim::Reach(goal)) = plan.legs.first().map(|leg| &leg.aim)
            && policy.dice.u8(..3) > 0
        {
            policy.lean_towards(network, &goal.condition, &mut self.guidance);
        }
        let begins = self.run.restart(&self.steppers[self.current.0], plan);
        self.run.repeat(plan, prefix);
        self.moves_left = if begins { length } else { 0 };
        begins
    }

    fn keep_bridgehead(&mut self) {
        let (count, (start, plan)) = (std::mem::take(&mut self.novel_moves), self.current);
        if count > 0 && count < LONGEST_RUN / BRIDGEHEADS {
            if self.bridgeheads.len() == BRIDGEHEADS {
                self.bridgeheads.remove(0);
            }
            self.bridgeheads.push(Bridgehead {
                start,
                plan,
                moves: self.run.moves[..count].into(),
            });
            self.last_news = self.runs;
        } else if self.runs > self.last_news + STALE_RUNS {
            self.run.walker.novelty.forget();
            self.last_news = self.runs;
        }
    }
}

/// 1, 1, 2, 1, 1, 2, 4, ...: every length gets the same share of the steps (Luby et al., 1993).
fn luby(index: u64) -> usize {
    let bits = index.ilog2();
    if (index + 1).is_power_of_two() { 1 << bits } else { luby(index + 1 - (1 << bits)) }
}

#[cfg(test)]
mod tests {
    #[test]
    fn lengths_follow_lubys_sequence() {
        let lengths: Vec<_> = (1..=15).map(super::luby).collect();
        assert_eq!(lengths, [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]);
    }
}
