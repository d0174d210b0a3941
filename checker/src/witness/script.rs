//! From what the randomized search claims to a verdict. The checker of certificates takes every step
//! in the reference semantics and judges what the run shows, so nothing rests on the search.

use ananke_certify::format::End as LegEnd;
use ananke_certify::{Goal, Leg, Path, Rejection, check_path};

use super::certificate::Numbered;
use super::claims::lateness;
use super::tracer::universal_operators;
use super::{finish, lost};
use crate::model::concrete::{
    Claim, End, Extent, Halt, Interpreter, Mark, Moment, State, Step, Time, Trace,
};
use crate::model::{Comparison, Condition, Fault, Limit, Network};
use crate::random::{Ending, Plan, Script, exact};
use crate::tctl::Tctl;
use crate::zone_graph::{Interrupt, Result};

/// A trace holds every state. One with more locations and clocks than this in all is left out.
const MOST_VALUES: usize = 40_000_000;

/// The trace, if one was asked for, or why it is left out.
pub(crate) type Traced = Result<Option<Trace>, Limit>;

/// A script, with what it is a script of.
pub(crate) struct Claimed<'a> {
    pub rules: Interpreter<'a>,
    pub start: &'a State,
    pub plan: &'a Plan,
    pub script: &'a Script,
    pub wants_trace: bool,
}

impl Claimed<'_> {
    /// `formula` is the goal's in normal form, and the one that the plan was made for.
    pub fn confirm(&self, goal: &Goal, formula: &Tctl) -> Result<(Path, Traced)> {
        let (rules, mut operators) = (self.rules, Vec::new());
        list_operators(Numbered(formula, 0), &mut operators);
        let operators = Vec::from_iter(self.plan.legs.iter().map(|leg| operators[leg.position]));
        let (path, mut steps) = (self.path(&operators), Vec::new());
        let keeps_steps = self.wants_trace && self.fits();
        let mut keep = |step: &Step| steps.extend(keeps_steps.then(|| own(rules.network, step)));
        check_path(rules, goal, &path, &mut keep).map_err(|rejection| match rejection {
            Rejection::Limit(limit) => limit.into(),
            Rejection::Invalid(why) => lost(why),
        })?;
        let trace = self.traced(|| {
            let (mut trace, mut steps) =
                (Trace::starting_in(self.start.clone()), steps.into_iter());
            let universal = universal_operators(&goal.formula);
            for (number, (leg, taken)) in self.plan.legs.iter().zip(&path.legs).enumerate() {
                let claim = match (leg.stays(), universal.contains(&leg.origin)) {
                    (false, false) => Claim::Reaches,
                    (false, true) => Claim::Violates,
                    (true, false) => Claim::Stays,
                    (true, true) => Claim::NeverComes,
                };
                trace.marks.push(Mark { after: trace.steps.len(), origin: leg.origin, claim });
                trace.partial |= operators[number].0.children().take(1).any(Tctl::is_temporal);
                let steps = Vec::from_iter(steps.by_ref().take(taken.steps.len()));
                let deadline = self.deadline(number, operators[number].0);
                if deadline
                    .map_or(Ok(false), |it| pass(rules, &mut trace, &steps, taken.end, it))?
                {
                    let claim = Claim::DeadlinePasses;
                    trace.marks.push(Mark { after: trace.steps.len(), origin: leg.origin, claim });
                } else {
                    append(&mut trace, steps, taken.end);
                }
            }
            Ok(trace)
        })?;
        Ok((path, trace))
    }

    /// The invalid evaluation that the script ends in.
    pub fn confirm_fault(&self) -> Result<(Fault, Traced)> {
        let (rules, keeps_steps) = (self.rules, self.wants_trace && self.fits());
        let (last, moves) = self.script.moves.split_last().ok_or_else(|| lost("it is empty"))?;
        let (mut trace, mut state) = (Trace::starting_in(self.start.clone()), self.start.clone());
        let moves = moves.iter().map(|it| (it.delay, &it.edges[..]));
        for (delay, edges) in moves.chain([(last.delay, &[][..])]) {
            let step = rules.step(&state, exact(delay), edges)?;
            state = step.state.clone();
            keeps_steps.then(|| trace.push(step));
        }
        let halt = match last.edges.is_empty() {
            true => rules.wait(&state).end,
            false => {
                Moment::new(rules, &state, Time::ZERO).attempt(&last.edges)?.and_then(|it| it.err())
            }
        };
        let Some(Halt::Fault(fault)) = halt else { return Err(lost("its last step is valid")) };
        let end = End::Error { edges: last.edges.to_vec() };
        Ok((fault, self.traced(|| Ok(Trace { end, ..trace }))?))
    }

    fn fits(&self) -> bool {
        let State { locations, clocks, .. } = self.start;
        self.script.moves.len() * (locations.len() + clocks.len()) <= MOST_VALUES
    }

    fn traced(&self, make: impl FnOnce() -> Result<Trace>) -> Result<Traced> {
        if !(self.wants_trace && self.fits()) {
            return Ok(if self.wants_trace { Err(Limit::Memory) } else { Ok(None) });
        }
        let rounded = |trace: Trace| match trace.steps.iter().all(|it| it.delay.is_integer()) {
            true => Ok(trace),
            false => finish(self.rules, trace, &Extent::of(self.rules.network, Vec::new())),
        };
        match self.rules.budget.enforce(|| make().and_then(rounded)) {
            Err(Interrupt::Limit(limit)) => Ok(Err(limit)),
            trace => Ok(Ok(Some(trace?))),
        }
    }

    fn path(&self, operators: &[Numbered]) -> Path {
        let (mut moves, mut before) =
            (self.script.moves.split_inclusive(|it| it.edges.is_empty()), 0);
        let legs = self.plan.legs.iter().zip(operators).map(|(leg, operator)| {
            let own = moves.next().unwrap_or_default();
            let end = match self.script.ending {
                Ending::Shows(LegEnd::Loop(start)) if leg.stays() => LegEnd::Loop(start - before),
                Ending::Shows(end) if leg.stays() => end,
                _ => LegEnd::Reached,
            };
            before += own.len();
            let steps = own.iter().map(|it| (exact(it.delay), it.edges.to_vec())).collect();
            Leg { operator: operator.1 as usize, steps, end }
        });
        Path { initial: self.start.clone(), legs: legs.collect() }
    }

    /// The time bound of a leg that stays, and whether that instant itself is still within it.
    fn deadline(&self, leg: usize, operator: &Tctl) -> Option<(Time, bool)> {
        let Tctl::Always { hold, .. } = operator else { return None };
        let before = leg.checked_sub(1).map_or(0, |it| self.plan.legs[it].frozen);
        let depth = self.plan.legs[leg].frozen.checked_sub(1).filter(|&it| it >= before)?;
        let Condition::Clock(late) = lateness(hold, self.rules.network.frozen_clock(depth))? else {
            return None;
        };
        let bound = late.bound.as_constant().filter(|&it| it >= 0)?;
        Some((i128::from(bound).into(), late.comparison == Comparison::Greater))
    }
}

/// Without the formula's clocks.
fn own(network: &Network, step: &Step) -> Step {
    let mut step = step.clone();
    step.state.clocks.truncate(network.clocks.len());
    step
}

fn list_operators<'a>(formula: Numbered<'a>, found: &mut Vec<Numbered<'a>>) {
    found.extend(matches!(formula.0, Tctl::Until { .. } | Tctl::Always { .. }).then_some(formula));
    formula.children().into_iter().for_each(|part| list_operators(part, found));
}

fn append(trace: &mut Trace, steps: Vec<Step>, end: LegEnd) {
    trace.end = match end {
        LegEnd::Reached => End::Reached,
        LegEnd::Waits => End::Waits,
        LegEnd::Stuck => End::Stuck,
        LegEnd::Loop(start) => {
            let zeno = steps[start..].iter().all(|step| step.delay == Time::ZERO);
            End::Loop { start: trace.steps.len() + start, zeno }
        }
    };
    steps.into_iter().for_each(|step| trace.push(step));
}

/// Appends the steps up to the instant at which a deadline passes, if time diverges after it.
fn pass(
    rules: Interpreter,
    trace: &mut Trace,
    steps: &[Step],
    end: LegEnd,
    (mut left, is_within): (Time, bool),
) -> Result<bool> {
    let comes_before = |step: &&Step| {
        let is_before = step.delay < left || (step.delay == left && is_within);
        left -= if is_before { step.delay } else { Time::ZERO };
        is_before
    };
    let count = steps.iter().take_while(comes_before).count();
    let diverges = match end {
        LegEnd::Loop(start) => {
            count < steps.len() && steps[start..].iter().any(|it| it.delay > Time::ZERO)
        }
        other => other == LegEnd::Waits,
    };
    if diverges {
        steps[..count].iter().for_each(|step| trace.push(step.clone()));
        trace.push(rules.step(trace.last_state(), left, &[])?);
    }
    Ok(diverges)
}
