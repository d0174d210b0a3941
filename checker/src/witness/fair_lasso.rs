//! Runs that stay in a fair core for ever, and show where they meet each assumption.
//!
//! The run goes round: to the goal of each assumption that it can still reach, and then on for a
//! unit of time. The interpreter alone says whether a loop that it closes is fair.

use rustc_hash::FxHashMap;

use super::{Distances, Walk, confirm, lost};
use crate::fixpoint::{Sets, StreettPair};
use crate::model::concrete::{End, Region, Time, Window};
use crate::model::{Assumption, ClockId, Condition};
use crate::zone_graph::Result;

/// Of the earlier visits to a region, so many of the latest are tried as the start of the loop.
const MOST_STARTS: usize = 16;

/// The last steps during which an assumption's conditions were true.
#[derive(Clone, Default)]
struct LastSeen {
    premise: Option<usize>,
    goal: Option<usize>,
}

impl Walk<'_> {
    /// The last state is in `core`. A run that has not come back to a region after `most_moves` is
    /// shown only that far.
    pub fn remain_fairly(
        &mut self,
        core: &Sets<i64>,
        (fairness, pairs): (&[Assumption], &[StreettPair<i64>]),
        along: &Condition,
        most_moves: usize,
    ) -> Result<()> {
        self.unit = Time::from(i128::from(self.extent.unit()));
        let clocks: Vec<ClockId> = ClockId::below(self.spare_clock().0).collect();
        let distances =
            |it: &StreettPair<i64>| Distances::new(self.solver, core.clone(), it.goal.clone());
        let to_goals: Vec<Distances> = pairs.iter().map(distances).collect::<Result<_>>()?;
        let to_progress = self.distances_to_progress(core)?;
        self.restart(self.spare_clock());
        let mut visits = FxHashMap::<Region, Vec<usize>>::default();
        let mut seen = vec![LastSeen::default(); fairness.len()];
        let (mut turn, mut latest) = (0, None);
        for _ in 0..most_moves * (pairs.len() + 1) {
            // A wait still becomes part of the step after it.
            let here = self.trace.steps.len();
            let is_settled = self.trace.steps.last().is_none_or(|step| !step.edges.is_empty());
            if is_settled && latest != Some(here) {
                for step in latest.replace(here).unwrap_or(here)..here {
                    for (Assumption { premise, goal, .. }, seen) in fairness.iter().zip(&mut seen) {
                        seen.premise = self
                            .rules
                            .first_instant(&self.trace, step, premise)?
                            .and(Some(step))
                            .or(seen.premise);
                        seen.goal = self
                            .rules
                            .first_instant(&self.trace, step, goal)?
                            .and(Some(step))
                            .or(seen.goal);
                    }
                }
                if self.extent.observe(&mut self.now()) {
                    visits.clear();
                }
                let earlier = visits.entry(self.extent.region(self.state(), &clocks)).or_default();
                let mut starts = earlier.iter().rev().take(MOST_STARTS).chain(earlier.first());
                let closes = |&&start: &&usize| {
                    seen.iter().all(|it| it.goal >= Some(start) || it.premise < Some(start))
                        && self.extent.diverges(&self.trace, start, &clocks)
                };
                if let Some(&start) = starts.find(closes) {
                    self.trace.end = End::Loop { start, zeno: false };
                    let is_fair = self.rules.mark_fairness(&mut self.trace, fairness)?;
                    return is_fair.then_some(()).ok_or_else(|| lost("its loop is not fair"));
                }
                earlier.push(here);
            }

            let within = self.wait_in(core)?;
            if within.to.is_none() {
                confirm(self.rules, self.state(), along, within)?;
                self.trace.end = End::Waits;
                if self.rules.mark_fairness(&mut self.trace, fairness)? {
                    return Ok(());
                }
                self.trace.end = End::Reached;
            }
            let has_arrived = match pairs.get(turn) {
                Some(pair) => self.move_to_goal(&pair.goal, &to_goals[turn], within, along)?,
                None => self.let_time_pass(&to_progress, within, along)?,
            };
            turn = (turn + usize::from(has_arrived)) % (pairs.len() + 1);
        }
        self.trace.partial = true;
        Ok(())
    }

    /// One move towards the goal. Says whether it is reached, or is out of reach for good.
    fn move_to_goal(
        &mut self,
        goal: &Sets<i64>,
        distances: &Distances,
        within: Window,
        along: &Condition,
    ) -> Result<bool> {
        if let Some(window) = self.windows_in(goal, within).first() {
            self.take(window.in_units(self.unit, Window::roundest), &[], along)?;
        } else if distances.of(&self.spot, &self.now()).is_some() {
            return self.approach(distances, within, along).map(|()| false);
        }
        Ok(true)
    }

    /// One move towards the end of the round's unit of time. Says whether that has passed. A long
    /// wait soon takes the clocks that nothing resets beyond their ceilings.
    fn let_time_pass(
        &mut self,
        distances: &Distances,
        within: Window,
        along: &Condition,
    ) -> Result<bool> {
        let (clocks, spare) = (&self.state().clocks, self.spare_clock());
        let mut missing = self.unit - clocks[spare];
        if within.to.is_none() {
            let beyond = |clock| self.unit + i128::from(self.extent.ceiling(clock)) - clocks[clock];
            missing = ClockId::below(spare.0).map(beyond).fold(missing, Time::max);
        }
        let too_early = Window { to: Some(missing), to_strict: true, ..Window::ALWAYS };
        let Some(enough) = within.after(&too_early) else {
            return self.approach(distances, within, along).map(|()| false);
        };
        self.take(enough.in_units(self.unit, Window::roundest_late), &[], along)?;
        self.restart(spare);
        Ok(true)
    }
}
