//! One random run, from the initial state to its goal or its bound.

use rand::SeedableRng;

use super::flow::{Flow, fault_of};
use super::instant::Nanos;
use super::prepared::Prepared;
use super::race::{Intent, Race, first_window};
use super::transition::Transition;
use crate::compiled::{Rng, Trap};
use crate::model::concrete::{self, State};
use crate::model::{
    Axis, ClockId, EdgeId, Fault, FaultKind, Origin, ProcessId, SamplingFault, Urgency,
};
use crate::random::{Halt, Stepper, Time, Valuation, Window};

/// A run that takes so many steps in a row without coming nearer to its bound is taken to be endless.
pub(super) const MOST_IDLE_STEPS: u64 = 1_000_000;
/// Where a run that nothing else ends is left, if anything has to be followed through time.
const FAR: Nanos = Nanos(1e19);
/// Or after so many steps of the integration, which a clock that oscillates takes up long before.
const MOST_STEPS_AFAR: u32 = 20_000;

/// What is told of a run while it is made.
pub(super) trait Observer {
    /// Whether [`Observer::see`] does anything.
    const SEES: bool = false;

    /// The watched values, at so much of the axis.
    fn see(&mut self, _at: f64, _values: &[f64]) {}

    /// The state after some edges. There are none at the start, and at the end.
    fn step(&mut self, _stepper: &Stepper<Nanos>, _edges: &[EdgeId]) {}
}

impl Observer for () {}

/// How a run that breaks no assumption ends.
#[derive(Clone, Copy)]
pub(super) struct Ending {
    pub reached_goal: bool,
    /// On the axis.
    pub at: f64,
    pub time: f64,
    pub steps: u64,
}

pub(super) struct Sampler<'a> {
    prepared: &'a Prepared,
    start: Stepper<Nanos>,
    stepper: Stepper<Nanos>,
    flow: Flow<'a>,
    race: Race<'a>,
    transition: Transition<'a>,
    /// A rate is invalid, which matters only once time passes.
    invalid_rate: Option<Fault>,
    steps: u64,
    values: Vec<f64>,
}

/// Why a wait ends.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stop {
    Goal,
    /// The bound, or the end of what has to hold until the goal.
    End,
    /// A process moves, or time cannot pass.
    Move,
}

impl<'a> Sampler<'a> {
    pub fn new(prepared: &'a Prepared) -> Result<Sampler<'a>, Halt> {
        let network = prepared.wiring.network();
        let mut readings = vec![0.0; network.clocks.len()];
        prepared.model.initial_clocks.iter().for_each(|&(clock, it)| readings[clock] = it.get());
        let initial = State {
            locations: network.processes.iter().map(|process| process.initial[0]).collect(),
            cells: Vec::from_iter(network.cells.iter().map(|cell| cell.initial)).into(),
            clocks: readings.iter().map(|&it| Nanos::of_real(it).exact()).collect(),
        };
        let mut start = Stepper::new(&prepared.wiring, &initial, 0)?;
        start.state.machine.readings = readings;
        Ok(Sampler {
            prepared,
            stepper: start.clone(),
            start,
            flow: Flow::new(prepared),
            race: Race::new(prepared),
            transition: Transition::new(prepared),
            invalid_rate: None,
            steps: 0,
            values: Vec::new(),
        })
    }

    /// The edges that were being tried when the last run went wrong.
    pub fn failing(&self) -> &[EdgeId] {
        &self.transition.edges
    }

    /// Makes the run that has this number among those of a seed.
    pub fn run<O: Observer>(
        &mut self,
        seed: u64,
        number: u64,
        observer: &mut O,
    ) -> Result<Ending, Fault> {
        self.stepper.clone_from(&self.start);
        // The generator scrambles what it is given, and the odd factor keeps the seeds' runs apart.
        let stream = seed.wrapping_mul(0xd134_2543_de82_ef95).wrapping_add(number);
        self.stepper.state.machine.rng = Rng::seed_from_u64(stream);
        self.flow.restart();
        self.race.restart();
        self.steps = 0;
        observer.step(&self.stepper, &[]);
        let reached = self.steps_until_the_end(observer);
        observer.step(&self.stepper, &[]);
        let at = position(self.prepared, &self.stepper.state, self.steps);
        let (time, steps) = (self.stepper.state.now.in_units(), self.steps);
        reached.map(|reached_goal| Ending { reached_goal, at, time, steps })
    }

    fn steps_until_the_end<O: Observer>(&mut self, observer: &mut O) -> Result<bool, Fault> {
        let bound = self.prepared.monitor.bound;
        let most_steps =
            if bound.axis == Axis::Steps { bound.limit.get() as u64 } else { u64::MAX };
        let (mut furthest, mut idle) = (f64::NEG_INFINITY, 0);
        self.transition.edges.clear();
        self.enter()?;
        loop {
            self.look(observer)?;
            let now = self.stepper.state.now;
            let is_held = self.steps == most_steps || !self.stepper.committed().is_empty();
            let plan = match is_held {
                true => None,
                false => Some(self.race.winner(&mut self.stepper, &self.flow)?),
            };
            let wanted = plan.map_or(now, |(_, plan)| plan.instant.later(now));
            let deadline = self.deadline()?;
            let Some(stop) = self.wait(wanted.earlier(deadline), observer)? else { continue };
            if stop != Stop::Move || self.steps == most_steps {
                return Ok(stop == Stop::Goal);
            }
            let now = self.stepper.state.now;
            let is_last = now >= self.prepared.monitor.last_instant;
            let has_chosen = match plan {
                None => self.transition.choose_committed(&mut self.stepper)?,
                Some(_) if wanted > deadline => false,
                Some((_, plan))
                    if plan.intent == Intent::Undefined && (is_last || now == deadline) =>
                {
                    false
                }
                Some((process, plan)) if plan.intent == Intent::Undefined => {
                    return Err(self.about(process, SamplingFault::UnboundedDelay));
                }
                Some((process, plan)) => {
                    if !self.transition.choose((process, plan.intent), &mut self.stepper)? {
                        // The delay has ended between two guards.
                        self.race.draw(process, now.just_after(), &mut self.stepper, &self.flow)?;
                        continue;
                    }
                    true
                }
            };
            if !has_chosen {
                return if is_last { Ok(false) } else { Err(self.timelock()) };
            }
            self.fire()?;
            observer.step(&self.stepper, &self.transition.edges);
            let at = position(self.prepared, &self.stepper.state, self.steps);
            (furthest, idle) = if at > furthest { (at, 0) } else { (furthest, idle + 1) };
            if idle == MOST_IDLE_STEPS {
                return Err(self.endless());
            }
            self.transition.edges.clear();
            self.enter()?;
        }
    }

    #[inline]
    fn fire(&mut self) -> Result<(), Fault> {
        match self.transition.take(&mut self.stepper) {
            Ok(()) => self.stepper.commit(),
            Err(Halt::Fault(fault)) => return Err(fault),
            Err(Halt::Blocked) => return Err(SamplingFault::BrokenInvariant.at(self.last_edge())),
        }
        self.race.notice(&self.stepper);
        self.steps += 1;
        Ok(())
    }

    /// Gives the clocks of a new state their rates, and its curves their signs.
    #[inline]
    fn enter(&mut self) -> Result<(), Fault> {
        let prepared = self.prepared;
        if !prepared.has_rates && !prepared.has_flow() {
            return Ok(());
        }
        self.flow.enter(&self.stepper.state.machine);
        self.flow.load(&mut self.stepper.state);
        self.invalid_rate = self.flow.evaluate_rates(&mut self.stepper.state.machine).err();
        let mut has_changed = false;
        for (clock, &rate) in ClockId::zip(&self.flow.rates) {
            let old = self.stepper.state.rate(clock);
            if old != rate && prepared.integrated.binary_search(&clock).is_err() {
                self.stepper.set_clock(clock, self.stepper.state.reading(clock).tidied(old), rate);
                has_changed = true;
            }
        }
        self.flow.load(&mut self.stepper.state);
        self.take_up_signs(has_changed)
    }

    /// Tells the stepper of the signs that have changed, and of any clock that has.
    fn take_up_signs(&mut self, has_changed: bool) -> Result<(), Fault> {
        if self.flow.write_signs(&mut self.stepper.state.machine) || has_changed {
            match self.stepper.attempt(&[]) {
                Ok(()) => self.stepper.commit(),
                Err(Halt::Fault(fault)) => return Err(fault),
                Err(Halt::Blocked) => return Err(self.timelock()),
            }
            self.race.notice(&self.stepper);
        }
        Ok(())
    }

    /// The last instant until which the state can wait, unless a sign changes.
    #[inline]
    fn deadline(&mut self) -> Result<Nanos, Fault> {
        let mut deadline = self.stepper.deadline();
        if !self.prepared.curves.is_empty() {
            for process in self.prepared.wiring.program.process_ids() {
                let last = self.curved_deadline(process)?;
                let last = last.ok_or_else(|| self.about(process, SamplingFault::Timelock))?;
                deadline = deadline.earlier(last);
            }
        }
        Ok(deadline)
    }

    /// There is none if the invariant is false already.
    fn curved_deadline(&mut self, process: ProcessId) -> Result<Option<Nanos>, Fault> {
        let state = &mut self.stepper.state;
        match &self.prepared.location(process, &state.machine.values).curved_invariant {
            Some((invariant, _)) => state.lasts(invariant, state.now),
            None => Ok(Some(Nanos::NEVER)),
        }
    }

    /// Lets time pass until `end`, unless the run ends first. There is no reason if a sign has
    /// changed on the way.
    #[inline]
    fn wait<O: Observer>(&mut self, end: Nanos, observer: &mut O) -> Result<Option<Stop>, Fault> {
        let (prepared, now) = (self.prepared, self.stepper.state.now);
        let (end, stop, fault) = self.monitor(end)?;
        if end > now {
            self.invalid_rate.take().map_or(Ok(()), Err)?;
            let Sampler { stepper: Stepper { state, .. }, flow, values, steps, .. } = self;
            if prepared.has_flow() {
                let extent =
                    if end < Nanos::NEVER { (end, u32::MAX) } else { (FAR, MOST_STEPS_AFAR) };
                if flow.advance(state, extent, |it| look(prepared, it, *steps, values, observer))? {
                    look(prepared, state, *steps, values, observer)?;
                    return self.take_up_signs(false).map(|()| None);
                }
            } else if end < Nanos::NEVER {
                state.now = end;
                flow.load(state);
                look(prepared, state, *steps, values, observer)?;
            }
        }
        let stop = if end == Nanos::NEVER && stop == Stop::Move { Stop::End } else { stop };
        fault.map_or(Ok(Some(stop)), Err)
    }

    /// The instant up to `end` at which the run ends, if nothing happens until then. A goal that is
    /// invalid there comes with its fault.
    #[inline]
    fn monitor(&mut self, mut end: Nanos) -> Result<(Nanos, Stop, Option<Fault>), Fault> {
        let (monitor, state) = (&self.prepared.monitor, &mut self.stepper.state);
        let (now, mut stop) = (state.now, Stop::Move);
        let mut cut = |last: Nanos, end: &mut Nanos| {
            if last < *end {
                (*end, stop) = (last, Stop::End);
            }
        };
        cut(monitor.last_instant, &mut end);
        if let Some(within) = &monitor.within {
            let Some(last) = state.lasts(within, now)? else { return Ok((now, Stop::End, None)) };
            cut(last, &mut end);
        }
        let mut goal = first_window(state, &monitor.goal, Window { from: now, to: end });
        if let Some(hold) = &monitor.hold
            && goal.as_ref().is_none_or(|it| it.0 > now)
        {
            let broken = state.lasts(hold, now)?.map_or(now, Nanos::just_after);
            goal.take_if(|it| it.0 > broken);
            if broken <= end {
                (end, stop) = (broken, Stop::End);
            }
        }
        Ok(goal.map_or((end, stop, None), |(instant, fault)| (instant, Stop::Goal, fault)))
    }

    #[inline]
    fn look<O: Observer>(&mut self, observer: &mut O) -> Result<(), Fault> {
        self.flow.load(&mut self.stepper.state);
        look(self.prepared, &mut self.stepper.state, self.steps, &mut self.values, observer)
    }

    /// A fault of the location that a process is in.
    fn about(&self, id: ProcessId, fault: fn(String) -> SamplingFault) -> Fault {
        let process = &self.prepared.wiring.network().processes[id];
        let location = &process.locations[self.stepper.location(id) as usize];
        fault(format!("{}.{}", process.name, location.name)).at(location.origin)
    }

    /// Blames a process that keeps time from passing.
    fn timelock(&mut self) -> Fault {
        let (program, now) = (&*self.prepared.wiring.program, self.stepper.state.now);
        self.transition.edges.clear();
        let blame = |process: &ProcessId| {
            let urgency = program.location(*process, &self.stepper.state.machine.values).urgency;
            let curved = self.curved_deadline(*process).ok().flatten().unwrap_or(now);
            let has_ended = self.stepper.deadline_of(*process).earlier(curved) <= now;
            (urgency == Urgency::Committed, has_ended || urgency == Urgency::Urgent)
        };
        let culprit = Vec::from_iter(program.process_ids()).into_iter().rev().max_by_key(blame);
        self.about(culprit.unwrap_or_default(), SamplingFault::Timelock)
    }

    fn last_edge(&self) -> Origin {
        let (processes, edge) = (&self.prepared.wiring.network().processes, self.failing().first());
        edge.map_or(Origin::default(), |it| processes[it.process].edges[it.edge].origin)
    }

    fn endless(&mut self) -> Fault {
        let (bound, origin) = (self.prepared.monitor.bound, self.last_edge());
        self.transition.edges.clear();
        match bound.axis {
            Axis::Clock(clock) => {
                let name = self.prepared.wiring.network().clocks[clock].clone();
                SamplingFault::BoundNeverReached(name, MOST_IDLE_STEPS).at(bound.origin)
            }
            Axis::Time | Axis::Steps => SamplingFault::Zeno(MOST_IDLE_STEPS).at(origin),
        }
    }
}

/// The state as a trace has it.
pub(super) fn exact_state(prepared: &Prepared, stepper: &Stepper<Nanos>) -> State {
    let mut state = stepper.to_state(Nanos::exact);
    let mut clocks: Vec<concrete::Time> = state.clocks.to_vec();
    for &clock in &prepared.integrated {
        clocks[clock] = Nanos::of_real(stepper.state.machine.readings[clock]).exact();
    }
    state.cells = state.cells.iter().copied().take(prepared.model.network.cells.len()).collect();
    State { clocks, ..state }
}

/// How far a run has come on its axis. The clocks are loaded.
#[inline]
fn position(prepared: &Prepared, state: &Valuation<Nanos>, steps: u64) -> f64 {
    match prepared.monitor.bound.axis {
        Axis::Time => state.now.in_units(),
        Axis::Steps => steps as f64,
        Axis::Clock(clock) => state.machine.readings[clock],
    }
}

/// Shows the observer the watched values, unless the bound is passed. The clocks are loaded.
#[inline]
fn look<O: Observer>(
    prepared: &Prepared,
    state: &mut Valuation<Nanos>,
    steps: u64,
    values: &mut Vec<f64>,
    observer: &mut O,
) -> Result<(), Fault> {
    let monitor = &prepared.monitor;
    if !O::SEES || monitor.within.as_ref().is_some_and(|it| !state.is_true(it)) {
        return Ok(());
    }
    values.clear();
    for code in &monitor.values {
        let kind = match code(&mut state.machine).map_err(|Trap| fault_of(&mut state.machine))? {
            value if value.is_nan() => FaultKind::NotANumber,
            value if value.is_infinite() => SamplingFault::Infinite.into(),
            value => {
                values.push(value);
                continue;
            }
        };
        return Err(Fault { kind, origin: monitor.bound.origin });
    }
    observer.see(position(prepared, state, steps), values);
    Ok(())
}
