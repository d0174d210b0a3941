//! Has the reference semantics run a schedule, and see in it what the observer saw.

use super::schedule::{Event, Schedule};
use super::steps::Action;
use crate::api::Doubt;
use crate::model::concrete::{
    Claim, End, Extent, Halt, Interpreter, Mark, Moment, Refusal, State, Time, Trace, Window,
};
use crate::model::{ClockId, Condition, EdgeId, Fault};
use crate::reach::{Observer, Phase};
use crate::tctl::{RunKind, Tctl};
use crate::witness::{confirm, finish, lateness, lost};
use crate::zone_graph::{Context, FaultSite, Interrupt, Result};

/// How many loops of one path are tried.
const MOST_LASSOS: usize = 64;
/// A loop is repeated until the clocks and variables that no longer matter repeat too.
const LONGEST_LASSO: usize = 20_000;
/// What keeps so many loops from closing will keep the others from it too.
const MOST_ENDLESS: usize = 2;

pub(super) struct Confirmer<'a> {
    pub cx: &'a Context<'a>,
    pub observer: &'a Observer,
    pub formula: &'a Tctl,
}

/// How many events lie between two states that are kept of a run.
const CHECKPOINT_DISTANCE: usize = 512;

/// The last run that was confirmed, so that one which begins alike need not be run from the start.
#[derive(Default)]
pub(super) struct Checkpoints<'a> {
    events: Vec<Event<Time>>,
    /// The first is after one event, and the others each a fixed number later.
    runs: Vec<Run<'a>>,
}

#[derive(Clone)]
struct Run<'a> {
    rules: Interpreter<'a>,
    observer: &'a Observer,
    trace: Trace,
    /// Otherwise the trace only has the last state, as its initial one.
    keeps_steps: bool,
    phase: Option<&'a Phase>,
    frozen: usize,
    /// The instant of the last state, and the one that the next step is to be taken at.
    now: Time,
    due: Time,
}

impl<'a> Confirmer<'a> {
    /// A run to the end of the schedule, if it has a solution.
    pub fn trace(&self, schedule: &Schedule) -> Result<Option<Trace>> {
        let Some(events) = schedule.solve(None) else { return Ok(None) };
        self.conclude(self.run(&events, true)?).map(Some)
    }

    /// Likewise, but it only says whether there is one.
    pub fn can_run(&self, schedule: &Schedule, last: &mut Checkpoints<'a>) -> Result<bool> {
        let Some(events) = schedule.solve(None) else { return Ok(false) };
        let common =
            events.iter().zip(&last.events).take_while(|(own, other)| own == other).count();
        last.runs.truncate(common.div_ceil(CHECKPOINT_DISTANCE));
        let mut run = last.runs.pop().map_or_else(|| self.start(&events, false), Ok)?;
        last.events = events;
        for stretch in last.events[1..].chunks(CHECKPOINT_DISTANCE).skip(last.runs.len()) {
            last.runs.push(run.clone());
            stretch.iter().try_for_each(|event| run.perform(event))?;
        }
        run.step(&[]).map(|()| true)
    }

    /// Ends with the fault if the schedule leads to one.
    pub fn meet_fault(&self, schedule: &Schedule) -> Result<()> {
        let Some(events) = schedule.solve(None) else { return Ok(()) };
        let mut run = self.start(&events, self.cx.options.trace)?;
        let mut found = None;
        for event in &events[1..] {
            if let Event::Do(Action::Fire(edges)) = event
                && let Err(Refusal::Fault(fault)) =
                    run.rules.step(run.state(), run.due - run.now, edges)
            {
                found = Some((edges.clone(), fault));
                break;
            }
            run.perform(event)?;
        }
        run.step(&[])?;
        let Some((edges, fault)) = found.or(run.fault_here()?) else { return Ok(()) };
        run.trace.marks.clear();
        run.trace.end = End::Error { edges };
        let run = Some(self.conclude(run)?);
        Err(Interrupt::Fault(Box::new(FaultSite { fault, way: None, run })))
    }

    /// A run that shows the formula, from a schedule that the observer accepts.
    pub fn show(&self, schedule: &Schedule) -> Result<Result<Trace, Doubt>> {
        let Some(events) = schedule.solve(None) else { return Ok(Err(Doubt::SpuriousRuns)) };
        let mut run = self.run(&events, self.cx.options.trace || self.formula.has_always())?;
        let Some(runs) = run.phase.and_then(|phase| phase.runs) else {
            return self.conclude(run).map(Ok);
        };
        if let Some(end) = run.final_wait(runs)? {
            run.trace.end = end;
            if run.is_fair()? {
                return self.conclude(run).map(Ok);
            }
        }
        self.show_loop(schedule, runs)
    }

    /// A run that stays in the schedule's last phase for ever, by a loop that is part of it.
    pub fn show_loop(&self, schedule: &Schedule, runs: RunKind) -> Result<Result<Trace, Doubt>> {
        // Nothing checks that a loop keeps a difference with one of the formula's clocks.
        let atoms = self.formula.conditions().into_iter().flat_map(Condition::atoms);
        let has_differences =
            atoms.into_iter().any(|it| matches!(it, Condition::Clock(it) if it.minus.is_some()));
        let (most, mut endless) = (if has_differences { 0 } else { MOST_LASSOS }, 0..MOST_ENDLESS);
        for lasso in schedule.lassos(runs == RunKind::Divergent).take(most) {
            let Some(events) = schedule.solve(Some(&lasso)) else { continue };
            let mut run = self.run(&events[..lasso.start], true)?;
            match run.repeat(&events[lasso.start..lasso.end], self.extent()) {
                Ok(true) if run.is_fair()? => return self.conclude(run).map(Ok),
                Ok(false) if endless.next().is_none() => break,
                // A difference of clocks can stop a later round.
                Ok(_) | Err(Interrupt::Internal(_)) => {}
                Err(other) => return Err(other),
            }
        }
        Ok(Err(Doubt::NoLoop))
    }

    fn extent(&self) -> Extent {
        Extent::of(&self.cx.program.network, self.formula.conditions())
    }

    fn start(&self, events: &[Event<Time>], keeps_steps: bool) -> Result<Run<'a>> {
        let rules = Interpreter { network: &self.cx.program.network, budget: self.cx.budget };
        let Some(Event::Start(locations, clocks)) = events.first() else {
            return Err(lost("it has no start"));
        };
        let fits =
            |it: &State| it.locations.iter().zip(locations).all(|(own, &at)| own.0 == at as usize);
        let point =
            rules.starting_points().find(fits).map(|it| State { clocks: clocks.clone(), ..it });
        let is_initial = |it: &State| {
            rules.is_starting_point(it)
                && Moment::new(rules, it, Time::ZERO).may_start() == Ok(true)
        };
        let mut state = point
            .filter(is_initial)
            .ok_or_else(|| lost("it does not start in an initial state"))?;
        state.clocks.resize(clocks.len() + self.observer.formula_clocks, Time::ZERO);
        let (observer, trace) = (self.observer, Trace::starting_in(state));
        Ok(Run {
            rules,
            observer,
            trace,
            keeps_steps,
            phase: None,
            frozen: 0,
            now: Time::ZERO,
            due: Time::ZERO,
        })
    }

    fn run(&self, events: &[Event<Time>], keeps_steps: bool) -> Result<Run<'_>> {
        let mut run = self.start(events, keeps_steps)?;
        events[1..].iter().try_for_each(|event| run.perform(event))?;
        run.step(&[])?;
        Ok(run)
    }

    fn conclude(&self, mut run: Run) -> Result<Trace> {
        if !run.keeps_steps {
            return Ok(run.trace);
        }
        let deadline = run.deadline()?;
        let mut trace = finish(run.rules, run.trace, &self.extent())?;
        if let (Some((steps, delay)), Some(&last)) = (deadline, trace.marks.last()) {
            trace.steps.truncate(steps);
            trace.push(run.rules.step(trace.last_state(), delay, &[])?);
            trace.marks.push(Mark {
                after: trace.steps.len(),
                claim: Claim::DeadlinePasses,
                ..last
            });
            trace.end = End::Reached;
        }
        Ok(trace)
    }
}

impl Run<'_> {
    fn state(&self) -> &State {
        self.trace.last_state()
    }

    /// Of a run that has its ending. If it is, marks show why.
    fn is_fair(&mut self) -> Result<bool> {
        let fairness = self.phase.map_or(&[][..], |phase| &phase.fairness);
        Ok(self.rules.mark_fairness(&mut self.trace, fairness)?)
    }

    fn stay(&self) -> Option<&Condition> {
        self.phase?.stay.map(|test| &self.observer.tests[test].condition)
    }

    /// Waits until the step is due, and takes the edges if there are any.
    fn step(&mut self, edges: &[EdgeId]) -> Result<()> {
        let delay = self.due - std::mem::replace(&mut self.now, self.due);
        if let Some(stay) = self.stay() {
            confirm(self.rules, self.state(), stay, Window::NOW.through(&Window::at(delay)))?;
        }
        let step = self.rules.step(self.state(), delay, edges)?;
        if self.keeps_steps {
            self.trace.push(step)
        } else {
            self.trace.initial = step.state
        }
        Ok(())
    }

    fn perform(&mut self, event: &Event<Time>) -> Result<()> {
        let action = match event {
            Event::Start(..) => return Err(lost("it starts twice")),
            Event::WaitUntil(instant) => {
                self.due = *instant;
                return Ok(());
            }
            Event::Do(action) => action,
        };
        self.step(if let Action::Fire(edges) = action { edges } else { &[] })?;
        match *action {
            Action::Fire(_) => {}
            Action::Freeze => {
                let last =
                    self.trace.steps.last_mut().map_or(&mut self.trace.initial, |it| &mut it.state);
                last.clocks[self.rules.network.frozen_clock(self.frozen)] = Time::ZERO;
                self.frozen += 1;
            }
            Action::Pass(test) => {
                let course =
                    self.rules.course(self.state(), &self.observer.tests[test].condition)?;
                if course[0].1 != Ok(true) {
                    return Err(lost("it does not meet the state that was looked for"));
                }
            }
            Action::Enter(phase) => {
                let phase = *self.phase.insert(&self.observer.phases[phase]);
                let claim = if phase.runs.is_some() { Claim::Stays } else { Claim::Reaches };
                self.trace.marks.push(Mark {
                    after: self.trace.steps.len(),
                    origin: phase.origin,
                    claim,
                });
            }
        }
        Ok(())
    }

    fn fault_here(&self) -> Result<Option<(Vec<EdgeId>, Fault)>> {
        let attempts = Moment::new(self.rules, self.state(), Time::ZERO).attempts()?;
        let halts = attempts.into_iter().filter_map(|it| Some((it.edges, it.result.err()?)));
        let mut halts = halts.chain(self.rules.wait(self.state()).end.map(|it| (Vec::new(), it)));
        Ok(halts.find_map(
            |(edges, it)| if let Halt::Fault(it) = it { Some((edges, it)) } else { None },
        ))
    }

    /// How a run of this kind ends if it only waits from here on.
    fn final_wait(&self, runs: RunKind) -> Result<Option<End>> {
        let (state, stay) = (self.state(), self.stay().unwrap_or(&Condition::TRUE).clone());
        let (wait, course) = (self.rules.wait(state), self.rules.course(state, &stay)?);
        Ok(match wait.end {
            _ if course.iter().any(|(_, truth)| *truth != Ok(true)) => None,
            None => Some(End::Waits),
            Some(Halt::Blocked(_)) if runs == RunKind::Maximal => {
                (self.rules.deadlocked(state)? == Some(wait.window)).then_some(End::Stuck)
            }
            Some(_) => None,
        })
    }

    /// Goes round until a round ends in the region where some round began, as Brent finds a cycle.
    /// Says whether one did.
    fn repeat(&mut self, round: &[Event<Time>], mut extent: Extent) -> Result<bool> {
        let (first, clocks) =
            (self.now, Vec::from_iter(ClockId::below(self.rules.network.clocks.len())));
        let longest = self.trace.steps.len() + LONGEST_LASSO;
        let (mut rounds, mut anchor) = (0_usize, 0);
        while self.trace.steps.len() < longest {
            let (start, shift) = (self.trace.steps.len(), self.now - first);
            rounds += 1;
            if rounds.is_power_of_two() {
                anchor = start;
            }
            for event in round {
                match event {
                    Event::WaitUntil(instant) => self.due = instant + shift,
                    other => self.perform(other)?,
                }
            }
            for step in &self.trace.steps[start..] {
                extent.observe(&mut Moment::new(self.rules, &step.state, Time::ZERO));
            }
            let region = extent.region(self.state(), &clocks);
            let closes = |&it: &usize| extent.region(self.trace.state_after(it), &clocks) == region;
            if let Some(start) = [start, anchor].into_iter().find(closes) {
                self.trace.end = End::Loop { start, zeno: self.now - first == shift };
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// So many steps and so long a wait after which the time bound of the last `E[]` is over.
    fn deadline(&mut self) -> Result<Option<(usize, Time)>> {
        let (Some(stay), Some(mark), 2..) = (self.stay(), self.trace.marks.last(), self.frozen)
        else {
            return Ok(None);
        };
        let clock = self.rules.network.frozen_clock(self.frozen - 2);
        let is_bounded = mark.claim == Claim::Stays
            && self.trace.state_after(mark.after).clocks[clock] == Time::ZERO;
        let Some(late) = lateness(&Tctl::State(stay.clone()), clock).filter(|_| is_bounded) else {
            return Ok(None);
        };
        for steps in mark.after..=self.trace.steps.len() {
            let course = self.rules.course(self.trace.state_after(steps), &late)?;
            let start = course.iter().find(|(_, truth)| *truth == Ok(true)).map(|it| it.0.from);
            if let Some(delay) =
                start.filter(|&it| self.trace.steps.get(steps).is_none_or(|next| it < next.delay))
            {
                return Ok(Some((steps, delay)));
            }
        }
        Ok(None)
    }
}
