//! Traces as files.

use std::hash::{DefaultHasher, Hash, Hasher};

use ananke_checker::Budget;
use ananke_checker::evidence::Simulator;
use ananke_checker::model::Network;
use serde::{Deserialize, Serialize};

use super::state::{Model, parse_time};
use super::{End, Trace, VerdictKind};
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
    /// of another version of the model opens if it still replays, and keeps its own fingerprint.
    pub fn open(json: &str, analysis: &Analysis) -> Result<SavedTrace, String> {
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
        match replay(model, &mut saved.trace) {
            Ok(()) => Ok(saved),
            Err(why) if saved.model == fingerprint(model.network) => {
                Err(format!("the trace file is damaged: {why}"))
            }
            Err(why) => Err(format!("the trace file belongs to another model: {why}")),
        }
    }
}

fn replay(model: Model, trace: &mut Trace) -> Result<(), String> {
    let loops = trace.loop_start.is_some_and(|start| start < trace.steps.len());
    if loops != (trace.end == End::Loop) || trace.marks.iter().any(|it| it.step > trace.steps.len())
    {
        return Err("its loop or one of its marks is not at any step".to_owned());
    }
    let budget = Budget::default();
    let simulator = Simulator::new(model.network, &budget);
    let find_all = |edges: &[_]| edges.iter().map(|edge| model.find_edge(edge)).collect();
    let mut state = model.find_state(&trace.initial)?;
    trace.processes = model.process_names();
    trace.initial = model.state(&state);
    for (number, step) in (1..).zip(&mut trace.steps) {
        let edges: Result<Vec<_>, String> = find_all(&step.edges);
        let taken = simulator
            .step(&state, parse_time(&step.delay)?, &edges?)
            .map_err(|refusal| format!("step {number} is not possible: {refusal}"))?;
        if taken.state != model.find_state(&step.state)? {
            return Err(format!("step {number} leads to another state"));
        }
        *step = model.step(&taken);
        state = taken.state;
    }
    trace.failing = model.edges(&find_all(&trace.failing)?);
    // The spec may have moved or gone.
    trace.marks.iter_mut().for_each(|mark| mark.place = None);
    Ok(())
}
