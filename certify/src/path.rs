//! One concrete run as the proof of a formula that only asks for a run. It takes no zones, so it
//! serves any number of clocks, and stopwatches too.

use ananke_model::concrete::{
    Extent, Halt, Interpreter, Moment, Refusal, State, Step, Sweep, Time, Trace, Window,
};
use ananke_model::{CellKind, ClockId, Condition, EdgeId, Network, ProcessId, Runs};

use crate::format::{self, End};
use crate::formula::{Operator, Properties, Property, Rule};
use crate::goals::Goal;
use crate::names::{Binding, Names};
use crate::numbers::Numbers;
use crate::rejection::{Checked, Rejection, entry, invalid, require};

/// A [`format::Run`] in a network's own numbers.
#[derive(Clone, Debug)]
pub struct Path {
    pub initial: State,
    /// One for each operator that it shows, outermost first.
    pub legs: Vec<Leg>,
}

#[derive(Clone, Debug)]
pub struct Leg {
    pub operator: usize,
    /// A step without edges only waits.
    pub steps: Vec<(Time, Vec<EdgeId>)>,
    pub end: End,
}

impl Path {
    /// For a certificate with [`Names::of`] the network. None if a time is too large or too fine.
    pub fn write(&self, network: &Network, goal: u32) -> Option<format::Run> {
        let delays = self.legs.iter().flat_map(|leg| &leg.steps).map(|step| step.0);
        let mut times = delays.chain(self.initial.clocks.iter().copied());
        let refine = |grid: u32, time: Time| {
            grid.checked_mul((*(time * i128::from(grid)).denom()).try_into().ok()?)
        };
        let grid = times.try_fold(1, refine)?;
        let count = |time: Time| u64::try_from((time * i128::from(grid)).to_integer()).ok();
        let step = |(delay, edges): &(Time, Vec<EdgeId>)| {
            let edges = edges.iter().map(|id| (id.process.0 as u32, id.edge as u32));
            Some((count(*delay)?, edges.collect()))
        };
        let leg = |Leg { operator, steps, end }: &Leg| {
            let steps = steps.iter().map(step).collect::<Option<_>>()?;
            Some(format::Leg { operator: *operator as u32, steps, end: *end })
        };
        let State { locations, cells, clocks } = &self.initial;
        let cells = cells.iter().zip(&network.cells).filter(|it| it.1.kind == CellKind::State);
        let values = locations.iter().map(|it| it.0 as i64).chain(cells.map(|it| i64::from(*it.0)));
        let clocks = (0..).zip(clocks).filter(|it| *it.1 != Time::ZERO);
        Some(format::Run {
            goal,
            grid,
            values: Numbers::new(&Vec::from_iter(values)),
            clocks: clocks.map(|(id, &it)| Some((id, count(it)?))).collect::<Option<_>>()?,
            legs: self.legs.iter().map(leg).collect::<Option<_>>()?,
        })
    }

    pub(crate) fn read(run: &format::Run, binding: &Binding, names: &Names) -> Checked<Path> {
        let network = binding.network;
        require(run.grid > 0, "its run has a grid of 0")?;
        let time = |count: u64| Time::new(count.into(), run.grid.into());
        let mut locations = vec![Default::default(); network.processes.len()];
        let mut cells = Vec::from_iter(network.cells.iter().map(|cell| cell.initial));
        binding.read(&run.values, &mut locations, &mut cells)?;
        let clocks = vec![Time::ZERO; network.clocks.len()];
        let mut initial = State { locations, cells: cells.into(), clocks };
        for &(clock, value) in &run.clocks {
            let name = entry(&names.clocks, clock, "clock")?;
            initial.clocks[binding.clock_index.find(name)?] = time(value);
        }
        let edge = |&(process, edge): &(u32, u32)| {
            let process = ProcessId(*entry(&binding.processes, process, "process")?);
            entry(&network.processes[process].edges, edge, "edge")?;
            Ok(EdgeId { process, edge: edge as usize })
        };
        let step = |(delay, edges): &format::Step| {
            Ok((time(*delay), edges.iter().map(edge).collect::<Checked<_>>()?))
        };
        let leg = |leg: &format::Leg| {
            let steps = leg.steps.iter().map(step).collect::<Checked<_>>()?;
            Ok(Leg { operator: leg.operator as usize, steps, end: leg.end })
        };
        Ok(Path { initial, legs: run.legs.iter().map(leg).collect::<Checked<_>>()? })
    }
}

/// Succeeds only if the path proves the goal. `visit` is shown each step, whose state may end
/// with clocks of the formula.
pub fn check_path(
    rules: Interpreter,
    Goal { formula, holds, runs }: &Goal,
    Path { initial, legs }: &Path,
    visit: &mut dyn FnMut(&Step),
) -> Result<(), Rejection> {
    let is_initial = rules.is_starting_point(initial)
        && Moment::new(rules, initial, Time::ZERO).may_start() == Ok(true);
    require(is_initial, "its run does not start in an initial state")?;
    require(!holds || rules.has_one_start(), "its run covers only one of several initial states")?;
    let Properties { root, operators, .. } = &Properties::new(formula, *holds, *runs);
    let frozen = Vec::new();
    Follower { rules, operators, state: initial.clone(), frozen, visit }.show(root, legs)
}

struct Follower<'a> {
    rules: Interpreter<'a>,
    operators: &'a [Operator<'a>],
    state: State,
    /// The clocks of the freezes around the operator that is being shown.
    frozen: Vec<ClockId>,
    visit: &'a mut dyn FnMut(&Step),
}

impl From<Refusal> for Rejection {
    fn from(refusal: Refusal) -> Rejection {
        match refusal {
            Refusal::Limit(limit) => limit.into(),
            other => invalid(format!("its run cannot be taken: {other}")),
        }
    }
}

impl<'a> Follower<'a> {
    /// The legs must make the property true in the current state.
    fn show(&mut self, property: &'a Property<'a>, legs: &[Leg]) -> Checked {
        let Some((leg, later)) = legs.split_first() else {
            let is_true = self.is_true_now(property, self.state.clone())?;
            return require(is_true, "its run ends in a state that is not its goal");
        };
        let leads_on = |part: &&Property| has_operator(part, leg.operator);
        let astray = || invalid(format!("its run has no use for operator {}", leg.operator));
        match property {
            Property::Any(parts) => {
                self.show(parts.iter().find(leads_on).ok_or_else(astray)?, legs)
            }
            Property::All(parts) => {
                for part in parts.iter().filter(|part| !leads_on(part)) {
                    self.show(part, &[])?;
                }
                self.show(parts.iter().find(leads_on).ok_or_else(astray)?, legs)
            }
            Property::Freeze(clock, body) => {
                restart(&mut self.state, *clock);
                self.frozen.push(*clock);
                self.show(body, legs)
            }
            Property::Operator(number) if *number == leg.operator => {
                match &self.operators[*number] {
                    Operator { rule: Rule::Until, hold, goal: Some(goal), .. } => {
                        leg.steps.iter().try_for_each(|step| self.take(step, &[hold, goal]))?;
                        self.show(goal, later)
                    }
                    Operator { rule: Rule::Always(runs), hold, .. } => self.stay(leg, hold, *runs),
                    _ => Err(astray()),
                }
            }
            Property::Operator(_) | Property::State { .. } | Property::Claimed { .. } => {
                Err(astray())
            }
        }
    }

    /// Whether its conditions alone make the property true.
    fn is_true_now(&self, property: &Property, mut state: State) -> Checked<bool> {
        Ok(match property {
            Property::Freeze(clock, body) => {
                restart(&mut state, *clock);
                self.is_true_now(body, state)?
            }
            Property::All(parts) | Property::Any(parts) if parts.iter().any(has_freeze) => {
                let truths = parts.iter().map(|part| self.is_true_now(part, state.clone()));
                let truths = truths.collect::<Checked<Vec<_>>>()?;
                let decisive = matches!(property, Property::Any(_));
                truths.contains(&decisive) == decisive
            }
            _ => self.is_true_during(&state, &[property], Window::NOW)?,
        })
    }

    /// Whether conditions make one of the properties true after each of these delays.
    fn is_true_during(&self, state: &State, any: &[&Property], during: Window) -> Checked<bool> {
        if any.iter().any(|it| matches!(it, Property::All(parts) if parts.is_empty())) {
            return Ok(true);
        }
        let mut conditions = Vec::new();
        any.iter().for_each(|it| add_conditions(it, &mut conditions));
        let reads_deadlock = conditions.iter().any(|it| it.atoms().contains(&&Condition::Deadlock));
        let dead = if reads_deadlock { self.rules.deadlocked(state)? } else { None };
        let (live, dead) = match dead {
            None => (Some(during), None),
            Some(dead) => {
                let (to, to_strict) = (Some(dead.from), !dead.from_strict);
                let before = Window { to, to_strict, ..Window::ALWAYS };
                let rest = during.after(&before);
                let is_live = before.contains(Time::ZERO);
                (is_live.then_some(if rest.is_some() { before } else { during }), rest)
            }
        };
        for (window, is_deadlock) in [(live, false), (dead, true)] {
            let Some(window) = window else { continue };
            let mut sweep = Sweep::new(self.rules, state, window);
            let ask = |moment: &mut Moment| any.iter().any(|it| is_true(it, moment, is_deadlock));
            while let Some((_, is_true)) = sweep.next(ask) {
                if !is_true {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// One of `any` must be true all the way, but for the end of a step that only waits.
    fn take(&mut self, (delay, edges): &(Time, Vec<EdgeId>), any: &[&Property]) -> Checked {
        let step = self.rules.step(&self.state, *delay, edges)?;
        let during = Window { to: Some(*delay), to_strict: edges.is_empty(), ..Window::ALWAYS };
        let is_kept =
            !during.contains(Time::ZERO) || self.is_true_during(&self.state, any, during)?;
        require(is_kept, "its run passes through a state that it must avoid")?;
        (self.visit)(&step);
        self.state = step.state;
        Ok(())
    }

    fn stay(&mut self, Leg { steps, end, .. }: &Leg, hold: &Property, runs: Runs) -> Checked {
        let start = if let End::Loop(start) = *end { start } else { steps.len() };
        let (prefix, cycle) = steps.split_at(start.min(steps.len()));
        prefix.iter().try_for_each(|step| self.take(step, &[hold]))?;
        let wait = self.rules.wait(&self.state);
        let ends = match end {
            End::Loop(_) => return self.repeat(cycle, hold, runs),
            End::Reached => false,
            End::Waits => wait.end.is_none(),
            End::Stuck => {
                runs == Runs::Maximal
                    && !matches!(wait.end, Some(Halt::Fault(_)))
                    && self.rules.deadlocked(&self.state)? == Some(wait.window)
            }
        };
        require(ends, "its run does not end as it says")?;
        let is_kept = self.is_true_during(&self.state, &[hold], wait.window)?;
        require(is_kept, "its run ends in a state that it must avoid")
    }

    /// A cycle that comes back to its region can be taken for ever.
    fn repeat(&mut self, cycle: &[(Time, Vec<EdgeId>)], hold: &Property, runs: Runs) -> Checked {
        require(cycle.last().is_some_and(|it| !it.1.is_empty()), "its loop ends with no edge")?;
        let (network, mut conditions) = (self.rules.network, Vec::new());
        add_conditions(hold, &mut conditions);
        let mut extent = Extent::of(network, conditions);
        let mut round = Trace::starting_in(self.state.clone());
        for step in cycle {
            self.take(step, &[hold])?;
            extent.observe(&mut Moment::new(self.rules, &self.state, Time::ZERO));
        }
        let clocks = ClockId::below(network.clocks.len()).chain(self.frozen.iter().copied());
        let (clocks, first, last) = (Vec::from_iter(clocks), &round.initial, &self.state);
        let closes = extent.region(first, &clocks) == extent.region(last, &clocks)
            && (!extent.is_rough() || clocks.iter().all(|&it| first.clocks[it] == last.clocks[it]));
        require(closes, "its loop does not close")?;
        let delay = cycle.iter().map(|step| step.0).sum();
        round.steps.push(Step { delay, edges: Vec::new(), state: self.state.clone() });
        let counts = runs == Runs::Maximal || extent.diverges(&round, 0, &clocks);
        require(counts, "its loop holds time back")
    }
}

fn restart(state: &mut State, clock: ClockId) {
    state.clocks.resize(state.clocks.len().max(clock.0 + 1), Time::ZERO);
    state.clocks[clock] = Time::ZERO;
}

/// A freeze or an operator counts as false.
fn is_true(property: &Property, moment: &mut Moment, is_deadlock: bool) -> bool {
    match property {
        Property::State { condition, value, .. } => {
            moment.satisfies(condition, is_deadlock) == Ok(*value)
        }
        Property::All(parts) => parts.iter().all(|part| is_true(part, moment, is_deadlock)),
        Property::Any(parts) => parts.iter().any(|part| is_true(part, moment, is_deadlock)),
        Property::Freeze(..) | Property::Operator(_) | Property::Claimed { .. } => false,
    }
}

/// Those that [`is_true`] looks at.
fn add_conditions<'a>(property: &Property<'a>, found: &mut Vec<&'a Condition>) {
    match property {
        Property::State { condition, .. } => found.push(condition),
        Property::All(parts) | Property::Any(parts) => {
            parts.iter().for_each(|part| add_conditions(part, found))
        }
        Property::Freeze(..) | Property::Operator(_) | Property::Claimed { .. } => {}
    }
}

fn has_operator(property: &Property, number: usize) -> bool {
    match property {
        Property::State { .. } | Property::Claimed { .. } => false,
        Property::All(parts) | Property::Any(parts) => {
            parts.iter().any(|part| has_operator(part, number))
        }
        Property::Freeze(_, body) => has_operator(body, number),
        Property::Operator(own) => *own == number,
    }
}

fn has_freeze(property: &Property) -> bool {
    match property {
        Property::All(parts) | Property::Any(parts) => parts.iter().any(has_freeze),
        other => matches!(other, Property::Freeze(..)),
    }
}
