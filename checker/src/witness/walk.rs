//! A concrete run in the making. The interpreter takes every step; the engine's sets only say
//! which.

use super::{Distances, Spot, advance, lost};
use crate::fixpoint::{Sets, Solver, Zones};
use crate::model::concrete::{Extent, Interpreter, Moment, State, Sweep, Time, Trace, Window};
use crate::model::{ClockId, Condition, EdgeId, Origin};
use crate::zone_graph::Result;

pub(super) struct Walk<'a> {
    pub rules: Interpreter<'a>,
    pub solver: &'a Solver<'a, i64>,
    pub extent: Extent,
    /// The origins of the operators that were written with `A`.
    pub universal: &'a [Origin],
    /// Its states also have the frozen clocks, and one to measure progress.
    pub trace: Trace,
    pub spot: Spot,
    /// How many frozen clocks are in scope.
    pub frozen: usize,
    /// Delays are whole multiples of this, where they can be.
    pub unit: Time,
}

/// A transition, with delays after which it gets one score.
pub(super) struct Choice<S> {
    pub edges: Vec<EdgeId>,
    pub window: Window,
    pub score: S,
}

impl<'a> Walk<'a> {
    pub fn state(&self) -> &State {
        self.trace.last_state()
    }

    pub fn now(&self) -> Moment<'a> {
        Moment::new(self.rules, self.state(), Time::ZERO)
    }

    pub fn context(&self) -> Zones<i64> {
        self.spot.context(self.solver.graph, self.state(), self.frozen)
    }

    /// The first clock that is neither the network's nor frozen.
    pub fn spare_clock(&self) -> ClockId {
        self.rules.network.frozen_clock(self.frozen)
    }

    pub fn restart(&mut self, clock: ClockId) {
        let state =
            self.trace.steps.last_mut().map_or(&mut self.trace.initial, |step| &mut step.state);
        state.clocks[clock] = Time::ZERO;
    }

    /// The windows, among the delays `within`, in which the state is in `sets`.
    pub fn windows_in(&self, sets: &Sets<i64>, within: Window) -> Vec<Window> {
        Sweep::new(self.rules, self.state(), within).windows(|moment| self.spot.is_in(sets, moment))
    }

    /// How long the state can wait without leaving `sets`.
    pub fn wait_in(&self, sets: &Sets<i64>) -> Result<Window> {
        let windows = self.windows_in(sets, self.rules.wait(self.state()).window);
        let first = windows.first().filter(|window| window.contains(Time::ZERO));
        first.copied().ok_or_else(|| lost("it has left the states that it must stay in"))
    }

    /// The transitions after a delay `within` whose targets get a score.
    pub fn choices<S: PartialEq>(
        &self,
        within: Window,
        score: impl Fn(&Spot, &Moment) -> Option<S>,
    ) -> Result<Vec<Choice<S>>> {
        let mut choices: Vec<Choice<S>> = Vec::new();
        let mut sweep = Sweep::new(self.rules, self.state(), within);
        let scored = |moment: &mut Moment| -> Result<Vec<_>> {
            let scored = moment.attempts()?.into_iter().filter_map(|attempt| {
                let target = attempt.result.ok()?;
                Some((attempt.edges, score(&self.spot.next(self.solver.graph, &target)?, &target)?))
            });
            Ok(scored.collect())
        };
        while let Some((window, found)) = sweep.next(scored) {
            for (edges, score) in found? {
                let known = choices.iter_mut().rfind(|known| known.edges == edges);
                if !known.is_some_and(|known| known.score == score && known.window.absorb(&window))
                {
                    choices.push(Choice { edges, window, score });
                }
            }
        }
        Ok(choices)
    }

    /// Waits, and takes `edges` if there are any. The interpreter confirms `along` on the way.
    pub fn take(&mut self, delay: Time, edges: &[EdgeId], along: &Condition) -> Result<()> {
        if let Some(Ok(target)) = Moment::new(self.rules, self.state(), delay).attempt(edges)? {
            let spot = self.spot.next(self.solver.graph, &target);
            self.spot = spot.ok_or_else(|| lost("it has left the graph"))?;
        }
        advance(self.rules, &mut self.trace, (delay, edges), along)
    }

    /// Takes a transition that leads as near to a goal as any does, after a round delay.
    pub fn approach(
        &mut self,
        distances: &Distances,
        within: Window,
        along: &Condition,
    ) -> Result<()> {
        let roundest = |choice: &Choice<_>| choice.window.in_units(self.unit, Window::roundest);
        let here = distances.of(&self.spot, &self.now());
        let choices = self.choices(within, |spot, target| distances.of(spot, target))?;
        let nearer = choices.into_iter().filter(|choice| Some(choice.score) < here);
        let best = nearer.map(|it| (roundest(&it), it));
        let best = best.min_by_key(|(delay, it)| (it.score, *(delay / self.unit).denom(), *delay));
        let (delay, best) = best.ok_or_else(|| lost("no transition leads nearer to its goal"))?;
        self.take(delay, &best.edges, along)
    }

    /// Goes to the instant at which `goal` begins, if it can be reached without leaving `allowed`.
    pub fn reach_start_of(
        &mut self,
        allowed: &Sets<i64>,
        goal: &Sets<i64>,
        along: &Condition,
    ) -> Result<bool> {
        let distances = Distances::new(self.solver, allowed.clone(), goal.clone())?;
        while distances.of(&self.spot, &self.now()).is_some() {
            let within = self.wait_in(allowed)?;
            match self.windows_in(goal, within).first() {
                Some(first) => return self.take(first.from, &[], along).map(|()| true),
                None => self.approach(&distances, within, along)?,
            }
        }
        Ok(false)
    }

    /// Goes to `goal` without leaving `allowed`, in as few transitions as the graph allows.
    pub fn reach(
        &mut self,
        allowed: &Sets<i64>,
        goal: &Sets<i64>,
        along: &Condition,
    ) -> Result<()> {
        let distances = Distances::new(self.solver, allowed.clone(), goal.clone())?;
        loop {
            let within = self.wait_in(allowed)?;
            let arrivals =
                self.windows_in(goal, within).into_iter().map(|window| window.roundest());
            match arrivals.min_by_key(|delay| *delay.denom()) {
                Some(delay) => return self.take(delay, &[], along),
                None => self.approach(&distances, within, along)?,
            }
        }
    }
}
