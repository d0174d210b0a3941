//! Stepping through a network by hand or at random.

use rustc_hash::FxHashMap;

use super::extent::Extent;
use super::interpreter::Interpreter;
use super::moment::{Moment, Sweep};
use super::refusal::{Blocker, Halt, Refusal};
use super::replay::Mismatch;
use super::spacing;
use super::trace::{End, State, Step, Time, Trace};
use super::window::Window;
use crate::{Action, Budget, CellKind, EdgeId, Fault, Limit, Network};

/// The largest time that the simulator takes. Sums of such times stay exact.
const LATEST: i128 = 1 << 62;

/// Holds no state of its own, so a caller may go on from any state of any trace.
pub struct Simulator<'a> {
    rules: Interpreter<'a>,
}

/// What can happen in a state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Moves {
    /// The delays that the state allows. It starts at 0.
    pub wait: Window,
    pub enabled: Vec<Enabled>,
    /// The edges out of the current locations that are part of no enabled transition.
    pub blocked: Vec<Blocked>,
}

/// A transition, and the delays after which it can be taken. It is listed once for each window.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Enabled {
    /// Sender first.
    pub edges: Vec<EdgeId>,
    pub window: Window,
    /// What goes wrong if it is taken.
    pub fault: Option<Fault>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Blocked {
    pub edge: EdgeId,
    pub by: Blocker,
}

impl<'a> Simulator<'a> {
    pub fn new(network: &'a Network, budget: &'a Budget) -> Simulator<'a> {
        Simulator { rules: Interpreter { network, budget } }
    }

    /// Up to `most` initial states, one for each choice of locations. None if the model has none.
    pub fn initial_states(&self, most: usize) -> Result<Vec<State>, Refusal> {
        let mut states = Vec::new();
        for point in self.rules.starting_points() {
            if states.len() == most {
                break;
            }
            let mut fault = None;
            let state = self.rules.choose_clocks(&point, |moment| {
                moment.may_start().map_err(|found| fault = Some(found)).unwrap_or(true)
            })?;
            if let Some(fault) = fault {
                return Err(Refusal::Fault(fault));
            }
            states.extend(state);
        }
        Ok(states)
    }

    pub fn moves(&self, state: &State) -> Result<Moves, Refusal> {
        self.validate(state, Time::ZERO)?;
        let wait = self.rules.wait(state);
        let (enabled, mut blockers) = self.transitions(state, wait.window)?;
        let mut blocked = Vec::new();
        for edge in self.rules.edges_from(&state.locations) {
            if !enabled.iter().any(|transition| transition.edges.contains(&edge)) {
                let by = match blockers.remove(&edge) {
                    Some(blocker) => blocker,
                    None => self.why_unmatched(state, edge, wait.window, wait.end.as_ref())?,
                };
                blocked.push(Blocked { edge, by });
            }
        }
        Ok(Moves { wait: wait.window, enabled, blocked })
    }

    /// Waits, and then takes `edges`, if there are any.
    pub fn step(&self, state: &State, delay: Time, edges: &[EdgeId]) -> Result<Step, Refusal> {
        self.validate(state, delay)?;
        self.rules.step(state, delay, edges)
    }

    /// Checks that a trace from elsewhere is a run of this network: its start, each step, and its
    /// ending.
    pub fn replay(&self, trace: &Trace) -> Result<(), Mismatch> {
        let first = self.validate_values(&trace.initial, Time::ZERO);
        first.map_err(|_| Mismatch::NotInitial)?;
        for (index, step) in trace.steps.iter().enumerate() {
            let valid = self.validate_values(trace.state_after(index), step.delay);
            valid.map_err(|refusal| Mismatch::Refused { step: index, refusal })?;
        }
        self.rules.replay(trace, &Extent::of(self.rules.network, Vec::new()))
    }

    /// A run of at most `steps` transitions, and the fault that ended it, if one did. The same
    /// seed gives the same run.
    pub fn random_run(
        &self,
        from: &State,
        steps: usize,
        seed: u64,
    ) -> Result<(Trace, Option<Fault>), Refusal> {
        self.validate(from, Time::ZERO)?;
        let mut dice = Dice(seed);
        let mut trace = Trace::starting_in(from.clone());
        for _ in 0..steps {
            if !spacing::is_exact(trace.last_state().clocks.iter().copied()) {
                // Respacing would move a start that lies between the integers.
                if !from.clocks.iter().all(Time::is_integer) {
                    break;
                }
                spacing::respace(&mut trace, spacing::Grid::Binary);
            }
            let state = trace.last_state().clone();
            let wait = self.rules.wait(&state);
            let (mut enabled, _) = self.transitions(&state, wait.window)?;
            if enabled.is_empty() {
                trace.push(self.rules.step(&state, wait.window.roundest_late(), &[])?);
                let (end, fault) = match wait.end {
                    None => (End::Waits, None),
                    Some(Halt::Blocked(_)) => (End::Stuck, None),
                    Some(Halt::Fault(fault)) => (End::Error { edges: Vec::new() }, Some(fault)),
                };
                return Ok((Trace { end, ..trace }, fault));
            }
            let Enabled { edges, window, fault } = enabled.swap_remove(dice.below(enabled.len()));
            let delay = dice.delay_in(&window);
            if fault.is_some() {
                trace.push(self.rules.step(&state, delay, &[])?);
                return Ok((Trace { end: End::Error { edges }, ..trace }, fault));
            }
            trace.push(self.rules.step(&state, delay, &edges)?);
        }
        Ok((trace, None))
    }

    /// What is enabled after some delay, and what stands in the way of other edges that match.
    fn transitions(
        &self,
        state: &State,
        within: Window,
    ) -> Result<(Vec<Enabled>, FxHashMap<EdgeId, Blocker>), Limit> {
        let (mut enabled, mut blockers) = (Vec::<Enabled>::new(), FxHashMap::default());
        let mut latest = FxHashMap::<Vec<EdgeId>, usize>::default();
        let mut sweep = Sweep::new(self.rules, state, within);
        while let Some((window, attempts)) = sweep.next(Moment::attempts) {
            for attempt in attempts? {
                let fault = match attempt.result {
                    Ok(_) => None,
                    Err(Halt::Fault(fault)) => Some(fault),
                    Err(Halt::Blocked(blocker)) => {
                        for edge in attempt.edges {
                            blockers.entry(edge).or_insert_with(|| blocker.clone());
                        }
                        continue;
                    }
                };
                let known = latest.get(&attempt.edges).map(|&index| &mut enabled[index]);
                let covered = known.is_some_and(|known| {
                    window.after(&known.window).is_none()
                        || (known.fault == fault && known.window.absorb(&window))
                });
                if !covered {
                    latest.insert(attempt.edges.clone(), enabled.len());
                    enabled.push(Enabled { edges: attempt.edges, window, fault });
                }
            }
        }
        Ok((enabled, blockers))
    }

    /// Why an edge is never even tried.
    fn why_unmatched(
        &self,
        state: &State,
        id: EdgeId,
        wait: Window,
        end_of_wait: Option<&Halt>,
    ) -> Result<Blocker, Refusal> {
        let edge = self.rules.edge(id);
        let open = Sweep::new(self.rules, state, Window::ALWAYS)
            .windows(|moment| moment.allows(&edge.guard) != Ok(false));
        let Some(first) = open.first() else { return Ok(Blocker::Guard) };
        match end_of_wait.filter(|_| first.after(&wait) == Some(*first)) {
            Some(Halt::Blocked(blocker)) => Ok(blocker.clone()),
            Some(Halt::Fault(fault)) => Err(Refusal::Fault(fault.clone())),
            None => Ok(Blocker::NoPartner(match &edge.action {
                Action::Send(place) | Action::Receive(place) => {
                    Moment::new(self.rules, state, Time::ZERO).locate(place).ok()
                }
                Action::Internal | Action::Event(_) => None,
            })),
        }
    }

    /// States come from saved files and from editors, so nothing about them is taken on trust.
    fn validate(&self, state: &State, delay: Time) -> Result<(), Refusal> {
        self.validate_values(state, delay)?;
        let broken = Moment::new(self.rules, state, Time::ZERO).broken_invariant();
        broken.map_err(Refusal::Fault)?.map_or(Ok(()), |process| {
            let name = &self.rules.network.processes[process].name;
            Err(Refusal::ForeignState(format!("the invariant of `{name}` is false")))
        })
    }

    fn validate_values(&self, state: &State, delay: Time) -> Result<(), Refusal> {
        let network = self.rules.network;
        let foreign = |why: String| Err(Refusal::ForeignState(why));
        if state.locations.len() != network.processes.len()
            || state.cells.len() != network.cells.len()
            || state.clocks.len() != network.clocks.len()
        {
            return foreign("it has other processes, variables or clocks".to_owned());
        }
        for (process, &location) in network.processes.iter().zip(&state.locations) {
            if location >= process.locations.len() {
                return foreign(format!("`{}` has no such location", process.name));
            }
        }
        for (cell, value) in network.cells.iter().zip(&state.cells) {
            let in_range = cell.kind == CellKind::State && (cell.min..=cell.max).contains(value);
            if !in_range && *value != cell.initial {
                return foreign(format!("`{}` cannot be {value}", cell.name));
            }
        }
        let times = state.clocks.iter().copied().chain([delay]);
        if !spacing::is_exact(times.clone()) || times.clone().any(|t| t.to_integer() > LATEST) {
            return Err(Refusal::TooPrecise);
        }
        if let Some(clock) = state.clocks.iter().position(|&value| value < Time::ZERO) {
            return foreign(format!("clock `{}` is negative", network.clocks[clock]));
        }
        Ok(())
    }
}

/// SplitMix64. Written out so that a seed gives the same run in every release.
struct Dice(u64);

impl Dice {
    /// How far past its start a window without an end is used.
    const HORIZON: i128 = 10;

    fn below(&mut self, count: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) % count as u64) as usize
    }

    fn delay_in(&mut self, window: &Window) -> Time {
        let first = window.roundest();
        let last = if window.to.is_some() { window.roundest_late() } else { first + Self::HORIZON };
        first + self.below((last - first).to_integer() as usize + 1) as i128
    }
}
