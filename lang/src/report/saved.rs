//! Traces as files.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use ananke_checker::Budget;
use ananke_checker::evidence::{self, Simulator};
use ananke_checker::model::Network;
use serde::{Deserialize, Serialize};

use super::state::{Model, parse_time};
use super::{End, Named, State, Trace, VerdictKind};
use crate::Analysis;

const VERSION: u64 = 1;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SavedTrace {
    pub version: u64,
    /// The [`fingerprint`] of the model that it was made for.
    pub model: String,
    /// The spec's name, or what else the trace shows.
    pub name: String,
    pub formula: Option<String>,
    pub verdict: Option<VerdictKind>,
    pub trace: Trace,
}

/// The same for equal networks, so it survives edits to comments, layout and specs. It may differ
/// between releases.
pub fn fingerprint(network: &Network) -> String {
    let mut hasher = DefaultHasher::new();
    network.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

impl SavedTrace {
    pub fn new(
        network: &Network,
        name: String,
        formula: Option<String>,
        verdict: Option<VerdictKind>,
        trace: Trace,
    ) -> SavedTrace {
        SavedTrace { version: VERSION, model: fingerprint(network), name, formula, verdict, trace }
    }

    /// Reads a trace file, replays it on the model, and points its edges at today's text. A trace
    /// of another version of the model opens if its start, its steps and its ending are still
    /// right, and keeps its own fingerprint.
    pub fn open(json: &str, analysis: &Analysis, budget: &Budget) -> Result<SavedTrace, String> {
        #[derive(Deserialize)]
        struct Header {
            version: u64,
        }
        let json = json.trim_start_matches('\u{feff}');
        let damaged = |error: serde_json::Error| format!("the trace file is damaged: {error}");
        let Header { version } = serde_json::from_str(json).map_err(damaged)?;
        if version != VERSION {
            return Err(format!(
                "the trace file has version {version}, and this Ananke reads version {VERSION}"
            ));
        }
        let mut saved: SavedTrace = serde_json::from_str(json).map_err(damaged)?;
        let model = Model::of(analysis)?;
        match replay(model, &mut saved.trace, budget) {
            Ok(()) => Ok(saved),
            Err(_) if budget.check().is_err() => {
                Err("replaying the trace takes too much time or memory".to_owned())
            }
            Err(why) if saved.trace.sampled => Err(format!(
                "this random run cannot be replayed exactly, as when it depends on `double`s or \
                 real rates; the same spec with the same seed makes it again: {why}"
            )),
            Err(why) if saved.model == fingerprint(model.network) => {
                Err(format!("the trace file is damaged: {why}"))
            }
            Err(why) => Err(format!(
                "the model has changed since the trace was saved, or the trace belongs to another \
                 model: {why}"
            )),
        }
    }
}

fn replay(model: Model, trace: &mut Trace, budget: &Budget) -> Result<(), String> {
    if trace.marks.iter().any(|mark| mark.step > trace.steps.len()) {
        return Err("one of its marks is not at any step".to_owned());
    }
    let simulator = Simulator::new(model.network, budget);
    let mut run = evidence::Trace::starting_in(initial_state(model, &trace.initial)?);
    for (number, step) in (1..).zip(&trace.steps) {
        let taken = simulator
            .step(run.last_state(), parse_time(&step.delay)?, &model.find_edges(&step.edges)?)
            .map_err(|refusal| format!("step {number} is not possible: {refusal}"))?;
        let reached = model.state(&taken.state);
        if taken.state != model.find_state(&completed(&step.state, reached))? {
            return Err(format!("step {number} leads to another state"));
        }
        run.steps.push(taken);
    }
    run.end = match (trace.end, trace.loop_start) {
        (End::Reached, None) => evidence::End::Reached,
        (End::Waits, None) => evidence::End::Waits,
        (End::Stuck, None) => evidence::End::Stuck,
        (End::Error, None) => evidence::End::Error { edges: model.find_edges(&trace.failing)? },
        (End::Loop, Some(start)) => evidence::End::Loop { start, zeno: trace.zeno },
        (End::Loop, None) | (_, Some(_)) => return Err("its loop is not at any step".to_owned()),
    };
    simulator.replay(&run).map_err(|mismatch| mismatch.to_string())?;
    let Trace { processes, booleans, mut initial, mut steps, failing, .. } =
        Trace::within(model.analysis, None, &run, budget)
            .map_err(|limit| evidence::Refusal::Limit(limit).to_string())?;
    // Nothing that was replayed reads them.
    initial.doubles = trace.initial.doubles.clone();
    steps
        .iter_mut()
        .zip(&trace.steps)
        .for_each(|(new, old)| new.state.doubles = old.state.doubles.clone());
    (trace.processes, trace.initial, trace.steps) = (processes, initial, steps);
    (trace.booleans, trace.failing) = (booleans, failing);
    // The spec may have moved or gone.
    trace.marks.iter_mut().for_each(|mark| mark.place = None);
    Ok(())
}

fn initial_state(model: Model, saved: &State) -> Result<evidence::State, String> {
    let Network { processes, cells, clocks, .. } = model.network;
    let declared = evidence::State {
        locations: vec![Default::default(); processes.len()],
        cells: cells.iter().map(|cell| cell.initial).collect(),
        clocks: vec![evidence::Time::ZERO; clocks.len()],
    };
    model.find_state(&completed(saved, model.state(&declared)))
}

/// The saved state, with the values in `today` of the variables and clocks that were added since.
fn completed(saved: &State, today: State) -> State {
    fn over<T: Clone + PartialEq>(saved: &Named<T>, today: Named<T>) -> Named<T> {
        let values = today.iter().chain(saved.iter()).map(|(name, it)| (name.clone(), it.clone()));
        Named::from(values.collect::<HashMap<_, _>>())
    }
    State {
        locations: saved.locations.clone(),
        variables: over(&saved.variables, today.variables),
        clocks: over(&saved.clocks, today.clocks),
        doubles: today.doubles,
    }
}
