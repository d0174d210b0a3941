//! Runs that stay in a set for ever: they wait, get stuck, or come back to a region.
//!
//! The run waits as long as it can before each transition. That lets time diverge wherever it
//! easily can, and soon takes the clocks that nothing resets beyond their ceilings.

use rustc_hash::FxHashMap;

use super::{Distances, Walk, confirm, lost};
use crate::dbm::{Constraint, Federation, Zone, encode};
use crate::fixpoint::Sets;
use crate::model::concrete::{End, Region, Time, Window};
use crate::model::{ClockId, Condition};
use crate::tctl::RunKind;
use crate::zone_graph::Result;

impl Walk<'_> {
    /// Stays in `winning`, from every state of which a run of this kind does so. A run that has
    /// not come back to a region after `most_steps` is shown only that far.
    pub fn remain(
        &mut self,
        winning: &Sets<i64>,
        runs: RunKind,
        along: &Condition,
        most_steps: usize,
    ) -> Result<()> {
        self.unit = Time::from(i128::from(self.extent.unit()));
        let clocks: Vec<ClockId> = ClockId::below(self.spare_clock().0).collect();
        let progress = (runs == RunKind::Divergent).then(|| self.distances_to_progress(winning));
        let progress = progress.transpose()?;
        self.restart(self.spare_clock());
        let mut visits = FxHashMap::<Region, Vec<usize>>::default();
        for _ in 0..most_steps {
            if self.extent.observe(&mut self.now()) {
                visits.clear();
            }
            let earlier = visits.entry(self.extent.region(self.state(), &clocks)).or_default();
            let diverges = |&start: &usize| self.extent.diverges(&self.trace, start, &clocks);
            let divergent =
                earlier.last().into_iter().chain(earlier.first()).copied().find(diverges);
            if let Some(start) =
                divergent.or(earlier.last().copied().filter(|_| progress.is_none()))
            {
                self.trace.end = End::Loop { start, zeno: divergent.is_none() };
                return Ok(());
            }
            earlier.push(self.trace.steps.len());

            let within = self.wait_in(winning)?;
            if self.ends_here(within, runs, along)? {
                return Ok(());
            }
            match &progress {
                Some(distances) => self.make_progress(distances, winning, within, along)?,
                None => {
                    self.move_late(winning, within, along, |region| visits.contains_key(region))?
                }
            }
        }
        self.trace.partial = true;
        Ok(())
    }

    fn ends_here(&mut self, within: Window, runs: RunKind, along: &Condition) -> Result<bool> {
        let may_get_stuck =
            runs == RunKind::Maximal && within == self.rules.wait(self.state()).window;
        let (end, delay) = match within.to {
            None => (End::Waits, Time::ZERO),
            Some(_) if may_get_stuck => match self.rules.deadlocked(self.state())? {
                Some(deadlocked) => (End::Stuck, deadlocked.roundest_late()),
                None => return Ok(false),
            },
            Some(_) => return Ok(false),
        };
        confirm(self.rules, self.state(), along, within)?;
        self.take(delay, &[], along)?;
        self.trace.end = end;
        Ok(true)
    }

    /// How far each state is from having spent a whole time unit, as the spare clock measures it.
    pub(super) fn distances_to_progress(&self, winning: &Sets<i64>) -> Result<Distances> {
        let timed = |set: &Federation<i64>| set.zones().iter().map(Zone::with_free_clock).collect();
        let allowed: Sets<i64> = winning.iter().map(timed).collect();
        let late = |zone: &Zone<i64>| {
            zone.constrained(&[Constraint::new(
                0,
                zone.dim() - 1,
                encode(-i64::from(self.extent.unit()), false),
            )])
        };
        let goal =
            allowed.iter().map(|set| set.zones().iter().filter_map(late).collect()).collect();
        Distances::new(self.solver, allowed, goal)
    }

    /// Waits out as many time units as it can, and takes a transition towards the next.
    fn make_progress(
        &mut self,
        distances: &Distances,
        winning: &Sets<i64>,
        mut within: Window,
        along: &Condition,
    ) -> Result<()> {
        loop {
            let missing = self.unit - self.state().clocks[self.spare_clock()];
            let too_early = Window { to: Some(missing), to_strict: true, ..Window::ALWAYS };
            let Some(enough) = within.after(&too_early) else { break };
            self.take(enough.in_units(self.unit, Window::roundest_late), &[], along)?;
            self.restart(self.spare_clock());
            within = self.wait_in(winning)?;
        }
        self.approach(distances, within, along)
    }

    /// Takes any transition that stays in `winning`: a late one, and one that closes a loop.
    fn move_late(
        &mut self,
        winning: &Sets<i64>,
        within: Window,
        along: &Condition,
        was_visited: impl Fn(&Region) -> bool,
    ) -> Result<()> {
        let clocks: Vec<ClockId> = ClockId::below(self.spare_clock().0).collect();
        let mut best = None;
        for choice in
            self.choices(within, |spot, target| spot.is_in(winning, target).then_some(()))?
        {
            let step = self.rules.step(
                self.state(),
                choice.window.in_units(self.unit, Window::roundest_late),
                &choice.edges,
            )?;
            let closes = was_visited(&self.extent.region(&step.state, &clocks));
            let merit =
                ((step.delay / self.unit).floor(), closes, -(step.delay / self.unit).denom());
            if best.as_ref().is_none_or(|(known, _)| merit > *known) {
                best = Some((merit, step));
            }
        }
        let (_, step) = best.ok_or_else(|| lost("no transition lets it go on"))?;
        self.take(step.delay, &step.edges, along)
    }
}
