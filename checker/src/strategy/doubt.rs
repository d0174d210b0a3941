//! The run that keeps an approximation from proving a formula, and whose fault that is.

use std::sync::Arc;
use std::time::Duration;

use super::decide::attempt;
use super::{Goal, Route, satisfy};
use crate::abstraction::Players;
use crate::api::{AbstractRun, Abstraction};
use crate::compiled::Program;
use crate::model::concrete::{Blocker, End, Halt, Interpreter, Moment, State, Step, Trace};
use crate::model::{EdgeId, ProcessId, Urgency};
use crate::witness::Tracer;
use crate::zone_graph::{Context, Interrupt, Result};

/// How many opponents are tried as players, and what each try may take.
const MOST_SUSPECTS: usize = 4;
const ZONES_FOR_A_SUSPECT: u64 = 5_000;
const TIME_FOR_A_SUSPECT: Duration = Duration::from_millis(500);

/// For a route that has answered `maybe`.
pub(crate) fn abstract_run(tracer: &Tracer, route: &Route) -> Result<Option<AbstractRun>> {
    match route {
        Route::ZenoTolerant(negation) => Ok(run_of(tracer, negation)?.map(AbstractRun::new)),
        Route::Abstract { negation, steps, .. } => {
            steps.last().map_or(Ok(None), |step| under(tracer, negation, step))
        }
        Route::Exact { .. } | Route::Split { .. } => Ok(None),
    }
}

fn run_of(tracer: &Tracer, goal: &Goal) -> Result<Option<Trace>> {
    match satisfy(tracer.cx, goal) {
        Ok(witness) => witness.map(|it| tracer.of_witness(&it, &goal.formula)).transpose(),
        Err(Interrupt::Fault(mut site)) => tracer.of_fault(&goal.formula, &mut site).map(Some),
        Err(other) => Err(other),
    }
}

/// No run has blurred clocks, so the magnitude abstraction is shown by one without them.
fn under(
    Tracer { cx, universal }: &Tracer,
    negation: &Goal,
    (abstraction, players): &(Abstraction, Players),
) -> Result<Option<AbstractRun>> {
    let is_game = *abstraction == Abstraction::Game;
    let network = Arc::new(if is_game { players.game() } else { players.game_discrete() });
    let inner = Context::new(Arc::new(Program::new(network)), cx.options, cx.budget, None);
    let Some(trace) = run_of(&Tracer { cx: &inner, universal: universal.clone() }, negation)?
    else {
        return Ok(None);
    };
    let mut run = AbstractRun { opponents: players.opponents(), ..AbstractRun::new(trace) };
    if is_game {
        players.translate_from_game(&mut run);
    }
    let rules = Interpreter { network: &cx.program.network, budget: cx.budget };
    run.departure = departure(rules, &run)?;
    let movers = run.trace.steps.iter().flat_map(|step| &step.edges).map(|edge| edge.process);
    let suspects = run.departure.map(|it| it.1).into_iter().chain(movers);
    let suspects = indexmap::IndexSet::<ProcessId>::from_iter(suspects.chain(players.opponents()));
    let suspects = suspects.into_iter().filter(|it| run.opponents.contains(it));
    run.culprit = suspects.take(MOST_SUSPECTS).find(|&suspect| {
        let budget = cx.budget.part(Some(TIME_FOR_A_SUSPECT), Some(ZONES_FOR_A_SUSPECT));
        let step = (*abstraction, players.with(suspect));
        matches!(attempt(cx, negation, &step, &budget), Ok((true, _)))
    });
    Ok(Some(run))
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
    let objector = stops_time(rules, &state).filter(|it| run.opponents.contains(it));
    Ok(objector.filter(|_| run.trace.end == End::Waits).map(|it| (run.trace.steps.len(), it)))
}

/// The processes that may be why a step is not possible, the likeliest first.
fn objectors(rules: Interpreter, state: &State, step: &Step) -> Result<Vec<ProcessId>> {
    if !rules.wait(state).window.contains(step.delay) {
        return Ok(Vec::from_iter(stops_time(rules, state)));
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

fn stops_time(rules: Interpreter, state: &State) -> Option<ProcessId> {
    match rules.wait(state).end? {
        Halt::Blocked(Blocker::Invariant(it, _) | Blocker::UrgentLocation(it, _)) => Some(it),
        _ => None,
    }
}
