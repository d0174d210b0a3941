//! The simulator by name. It keeps no state: each request brings the state to go on from.

use ananke_checker::evidence::{self, Refusal, Simulator};
use ananke_checker::{Budget, Fault, Verdict};
use serde::{Deserialize, Serialize};

use super::blocked::Blocked;
use super::result::{NO_INITIAL_STATE, Obstacle};
use super::state::{Model, Naming, parse_time};
use super::{Edge, End, State, Step, Trace};
use crate::{Analysis, Diagnostic};

const MOST_INITIAL_STATES: usize = 64;
const MOST_RANDOM_STEPS: usize = 10_000;
/// An editor waits for the answer.
const TIME_FOR_A_REQUEST: std::time::Duration = std::time::Duration::from_secs(5);

#[derive(Clone, Debug, Default, Deserialize)]
pub struct SimulatorRequest {
    /// Without one, the first initial state.
    state: Option<State>,
    take: Option<Take>,
    random: Option<Random>,
}

#[derive(Clone, Debug, Deserialize)]
struct Take {
    /// An index into the state's transitions. Without one, the step only waits.
    transition: Option<usize>,
    /// Without one, the suggested delay.
    delay: Option<String>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
struct Random {
    steps: usize,
    seed: u64,
}

#[derive(Clone, Debug, Serialize)]
pub struct SimulatorAnswer {
    processes: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    booleans: Vec<String>,
    /// The states to start from, when the request had none.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    initial: Vec<State>,
    /// What the request did.
    steps: Vec<Step>,
    state: State,
    transitions: Vec<Transition>,
    /// Whether there are too many moves to list: `transitions` has some, and `blocked` is empty.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    truncated: bool,
    waiting: Window,
    blocked: Vec<Blocked>,
    /// The invalid evaluation that ended the steps.
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

#[derive(Clone, Debug, Serialize)]
struct Transition {
    edges: Vec<Edge>,
    window: Window,
    /// The roundest delay in the window.
    delay: String,
    /// What goes wrong if it is taken.
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

#[derive(Clone, Debug, Serialize)]
struct Window {
    from: String,
    from_strict: bool,
    to: Option<String>,
    to_strict: bool,
    text: String,
}

pub fn simulate(
    analysis: &Analysis,
    request: &SimulatorRequest,
) -> Result<SimulatorAnswer, String> {
    let model = Model::of(analysis)?;
    let budget = Budget::new(Some(TIME_FOR_A_REQUEST), super::default_memory_limit());
    let simulator = Simulator::new(model.network, &budget);
    let refused = |refusal: Refusal| refusal.to_string();
    let (initial, start) = match &request.state {
        Some(state) => {
            let foreign = |why| format!("the state is not one of this model's: {why}");
            (Vec::new(), model.find_state(state).map_err(foreign)?)
        }
        None => {
            let initial = simulator.initial_states(MOST_INITIAL_STATES).map_err(refused)?;
            let first = initial.first().ok_or(NO_INITIAL_STATE)?.clone();
            (initial, first)
        }
    };
    let (steps, fault) = match (&request.take, request.random) {
        (Some(take), _) => take.perform(&simulator, &start)?,
        (None, Some(Random { steps, seed })) => {
            let steps = steps.min(MOST_RANDOM_STEPS);
            let (run, fault) =
                model.checker().random_run(&start, steps, seed, &budget).map_err(refused)?;
            (run.steps, fault)
        }
        (None, None) => (Vec::new(), None),
    };
    let state = steps.last().map_or(&start, |step| &step.state);
    let moves = simulator.moves(state).map_err(refused)?;
    let transitions = moves.enabled.iter().map(|enabled| Transition {
        edges: model.edges(&enabled.edges),
        window: Window::new(&enabled.window),
        delay: enabled.window.roundest().to_string(),
        error: enabled.fault.as_ref().map(|fault| fault.kind.to_string()),
    });
    Ok(SimulatorAnswer {
        processes: model.process_names(),
        booleans: model.boolean_names(),
        initial: initial.iter().map(|state| model.state(state)).collect(),
        steps: Naming::new(model, None)
            .steps(&start, &steps, &budget)
            .map_err(|limit| refused(limit.into()))?,
        state: model.state(state),
        transitions: transitions.collect(),
        truncated: moves.is_truncated,
        waiting: Window::new(&moves.wait),
        blocked: moves.blocked.iter().map(|blocked| Blocked::new(model, blocked)).collect(),
        error: fault.map(|fault| fault.kind.to_string()),
    })
}

/// A run from an initial state that depends only on the seed, and the error that ended it, if one
/// did.
pub fn random_run(
    analysis: &Analysis,
    steps: usize,
    seed: u64,
    budget: &Budget,
) -> Result<(Trace, Option<Diagnostic>), String> {
    let simulator = Simulator::new(Model::of(analysis)?.network, budget);
    let initial = simulator.initial_states(MOST_INITIAL_STATES).map_err(|it| it.to_string())?;
    let choice = seed.checked_rem(initial.len() as u64).ok_or(NO_INITIAL_STATE)?;
    let run =
        Model::of(analysis)?.checker().random_run(&initial[choice as usize], steps, seed, budget);
    let (run, fault) = run.map_err(|refusal| refusal.to_string())?;
    let trace = Trace::within(analysis, None, &run, budget);
    let mut trace = trace.map_err(|limit| Refusal::Limit(limit).to_string())?;
    trace.partial = run.partial.then(|| {
        "some states have too many moves to list, so the run chose from a sample".to_owned()
    });
    if trace.end == End::Reached {
        trace.summary = "the run could go on".to_owned();
    }
    let obstacle = fault.and_then(|fault| Obstacle::of(analysis, None, &Verdict::Fault(fault)));
    Ok((trace, obstacle.and_then(|it| it.diagnostic(analysis.system.unwrap_or_default()))))
}

/// The error of a model that has no initial state, if that can be told at once.
pub fn missing_initial_state(analysis: &Analysis) -> Option<Diagnostic> {
    let budget = Budget::new(Some(TIME_FOR_A_REQUEST), None);
    let initial = Simulator::new(analysis.network.as_ref()?, &budget).initial_states(1).ok()?;
    let obstacle = Obstacle::of(analysis, None, &Verdict::NoInitialState)?;
    obstacle.diagnostic(Default::default()).filter(|_| initial.is_empty())
}

impl Take {
    fn perform(
        &self,
        simulator: &Simulator,
        state: &evidence::State,
    ) -> Result<(Vec<evidence::Step>, Option<Fault>), String> {
        let moves = simulator.moves(state).map_err(|refusal| refusal.to_string())?;
        let (edges, window) = match self.transition {
            None => (&[][..], moves.wait),
            Some(index) => {
                let chosen = moves.enabled.get(index).ok_or("there is no such transition")?;
                (&chosen.edges[..], chosen.window)
            }
        };
        let delay = self.delay.as_deref().map_or(Ok(window.roundest()), parse_time)?;
        match simulator.step(state, delay, edges) {
            Ok(step) => Ok((vec![step], None)),
            Err(Refusal::Fault(fault)) => Ok((Vec::new(), Some(fault))),
            Err(refusal) => Err(refusal.to_string()),
        }
    }
}

impl Window {
    fn new(window: &evidence::Window) -> Window {
        let &evidence::Window { from, from_strict, to, to_strict } = window;
        let open = if from_strict { '(' } else { '[' };
        let text = match to {
            None => format!("{open}{from}, ∞)"),
            Some(to) if to == from => from.to_string(),
            Some(to) => format!("{open}{from}, {to}{}", if to_strict { ')' } else { ']' }),
        };
        let (from, to) = (from.to_string(), to.map(|to| to.to_string()));
        Window { from, from_strict, to, to_strict, text }
    }
}
