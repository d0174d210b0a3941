//! One try with an abstraction, and which opponent is to blame for the run that it finds.
//!
//! Blame is a guess. It chooses what to try next, and no verdict rests on it.

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::IndexSet;

use super::{Goal, satisfy};
use crate::abstraction::Players;
use crate::api::{AbstractRun, Abstraction, Options, Statistics};
use crate::compiled::Program;
use crate::model::concrete::{Blocker, End, Halt, Interpreter, Moment, State, Step, Trace};
use crate::model::{Budget, EdgeId, Limit, Network, Process, ProcessId, Urgency};
use crate::tctl::{RunKind, Tctl};
use crate::witness::{Tracer, Witness};
use crate::zone_graph::{Context, Interrupt, Result};

/// How many opponents are held against a run, and the least work that each may take.
const MOST_SUSPECTS: usize = 8;
const FOR_A_SUSPECT: u64 = 1 << 21;

pub(super) enum Attempt {
    Proved(Statistics),
    /// With the run that stands in the way, if one was asked for.
    Open(Statistics, Option<Box<AbstractRun>>),
}

/// Whether the negation is false under one abstraction. No run has blurred clocks, so the magnitude
/// abstraction takes no `tracer`.
pub(super) fn attempt(
    cx: &Context,
    negation: &Goal,
    (abstraction, players): &(Abstraction, Players),
    budget: &Budget,
    tracer: Option<&Tracer>,
) -> Result<Attempt> {
    let network = || match abstraction {
        Abstraction::Game => players.game(),
        Abstraction::GameMagnitude => players.game_magnitude(),
        _ => players.game_discrete(),
    };
    let inner = &context(network, cx.options, budget)?;
    let found = satisfy(inner, negation);
    let counts_zeno = |it: &Tctl| matches!(it, Tctl::Always { runs: RunKind::Infinite, .. });
    let statistics = Statistics {
        abstraction: Some((*abstraction, players.processes())),
        zeno_tolerated: negation.formula.contains(&counts_zeno),
        ..inner.record(std::mem::take)
    };
    // A fault may lie on a run that only the abstraction has.
    let (found, universal) = match (found, tracer) {
        (Err(limit @ Interrupt::Limit(_)), _) => return Err(limit),
        (Ok(None), _) => return Ok(Attempt::Proved(statistics)),
        (_, None) => return Ok(Attempt::Open(statistics, None)),
        (found, Some(tracer)) => (found, tracer.universal.clone()),
    };
    let trace = run_of(&Tracer { cx: inner, universal }, negation, found)?;
    let describe = |trace| {
        let mut run = AbstractRun { opponents: players.opponents(), ..AbstractRun::new(trace) };
        if *abstraction == Abstraction::Game {
            players.translate_from_game(&mut run);
        }
        let departure = departure(Interpreter { network: &cx.program.network, budget }, &run);
        departure.map(|departure| Box::new(AbstractRun { departure, ..run }))
    };
    Ok(Attempt::Open(statistics, trace.map(describe).transpose()?))
}

fn context<'a>(
    network: impl FnOnce() -> Network,
    options: &'a Options,
    budget: &'a Budget,
) -> Result<Context<'a>, Limit> {
    let program = budget.enforce(|| {
        let network = network();
        // Copying and compiling count next to nothing of their own.
        Budget::spend(256 * network.code().count());
        Ok::<_, Limit>(Program::new(Arc::new(network)))
    })?;
    Ok(Context::new(Arc::new(program), options, budget, None))
}

/// The run to what was `found` of a goal, which may be a fault.
pub(super) fn run_of(
    tracer: &Tracer,
    goal: &Goal,
    found: Result<Option<Witness>>,
) -> Result<Option<Trace>> {
    match found {
        Ok(witness) => witness.map(|it| tracer.of_witness(&it, &goal.formula)).transpose(),
        Err(Interrupt::Fault(mut site)) => tracer.of_fault(&goal.formula, &mut site).map(Some),
        Err(other) => Err(other),
    }
}

/// The opponents, the likeliest first.
pub(super) fn suspects(players: &Players, run: &AbstractRun) -> impl Iterator<Item = ProcessId> {
    let movers = edges(&run.trace).map(|edge| edge.process);
    let all = run.departure.map(|it| it.1).into_iter().chain(movers).chain(players.neighbours());
    let all = all.chain(players.opponents()).filter(|it| run.opponents.binary_search(it).is_ok());
    IndexSet::<ProcessId>::from_iter(all).into_iter()
}

fn edges(trace: &Trace) -> impl Iterator<Item = EdgeId> {
    let failing = if let End::Error { edges } = &trace.end { &edges[..] } else { &[] };
    trace.steps.iter().flat_map(|step| &step.edges).chain(failing).copied()
}

/// The opponent to keep next, after a run of the game abstraction that took `work` to find. None if
/// the run seems to be one of the network.
///
/// The first to object often only lacks a move that the players do not see. So it goes by who, as a
/// player, leaves no such run on the same edges.
pub(super) fn blame(
    cx: &Context,
    negation: &Goal,
    (players, run): (&Players, &AbstractRun),
    work: u64,
) -> Option<ProcessId> {
    let taken = BTreeSet::from_iter(edges(&run.trace));
    let options = &Options { trace: false, threads: 1, ..cx.options.clone() };
    let rules_it_out = |&suspect: &ProcessId| {
        let budget = &cx.budget.part_of_work(work.max(FOR_A_SUSPECT));
        let confined = context(|| players.game_along(&taken, suspect), options, budget);
        confined.is_ok_and(|cx| matches!(satisfy(&cx, negation), Ok(None)))
    };
    let objector = run.departure.map(|(_, objector)| objector);
    suspects(players, run).take(MOST_SUSPECTS).find(rules_it_out).or(objector)
}

/// Takes the run's steps in the network itself, until an opponent does not let it.
fn departure(rules: Interpreter, run: &AbstractRun) -> Result<Option<(usize, ProcessId)>> {
    let mut state = run.trace.initial.clone();
    for (process, automaton) in ProcessId::zip(&rules.network.processes) {
        if run.forgets_locations && run.opponents.contains(&process) {
            state.locations[process] = automaton.initial[0];
        }
    }
    for (taken, step) in run.trace.steps.iter().enumerate() {
        let agrees = |real: &Step| {
            let mut cells = real.state.cells.iter().zip(step.state.cells.iter()).enumerate();
            cells.all(|(cell, (real, own))| real == own || run.forgotten_cells.contains(&cell))
        };
        match rules.step(&state, step.delay, &step.edges).ok().filter(agrees) {
            Some(real) => state = real.state,
            None => {
                rules.budget.check()?;
                let suspects = objectors(rules, &state, step)?;
                let objector = suspects.into_iter().find(|it| run.opponents.contains(it));
                return Ok(objector.map(|process| (taken, process)));
            }
        }
    }
    let objector = stopping_time(rules, &state).into_iter().find(|it| run.opponents.contains(it));
    Ok(objector.filter(|_| run.trace.end == End::Waits).map(|it| (run.trace.steps.len(), it)))
}

/// The processes that may be why a step is not possible, the likeliest first.
fn objectors(rules: Interpreter, state: &State, step: &Step) -> Result<Vec<ProcessId>> {
    if !rules.wait(state).window.contains(step.delay) {
        return Ok(stopping_time(rules, state));
    }
    let moment = Moment::new(rules, state, step.delay);
    if let Some(Err(Halt::Blocked(Blocker::Committed(it, _) | Blocker::InvariantAfter(it, _)))) =
        moment.attempt(&step.edges)?
    {
        return Ok(vec![it]);
    }
    // Those that take part, and those that would have to.
    let alike = moment.attempts()?.into_iter().map(|attempt| attempt.edges);
    let alike = alike.filter(|edges| edges.first() == step.edges.first()).flatten();
    let missing = alike.filter(|edge| !step.edges.contains(edge));
    let process = |edge: EdgeId| edge.process;
    let committed = ProcessId::zip(&rules.network.processes)
        .filter(|&(id, it)| it.locations[state.locations[id]].urgency == Urgency::Committed);
    let involved = missing.chain(step.edges.iter().copied()).map(process);
    Ok(involved.chain(committed.map(|it| it.0)).collect())
}

fn stopping_time(rules: Interpreter, state: &State) -> Vec<ProcessId> {
    match rules.wait(state).end {
        Some(Halt::Blocked(Blocker::Invariant(it, _) | Blocker::UrgentLocation(it, _))) => vec![it],
        Some(Halt::Blocked(Blocker::UrgentChannel(channel))) => {
            let is_ready = |&(id, process): &(ProcessId, &Process)| {
                let edges = process.edges.iter().filter(|it| it.source == state.locations[id]);
                let mut channels = edges.filter_map(|edge| edge.action.channel());
                channels.any(|place| place.numbers().any(|number| number == channel.0))
            };
            ProcessId::zip(&rules.network.processes).filter(is_ready).map(|it| it.0).collect()
        }
        _ => Vec::new(),
    }
}
