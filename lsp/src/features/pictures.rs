//! The data behind the trace viewer, the diagrams and the simulator.

use std::time::Duration;

use ananke_checker::Budget;
use ananke_lang::report::{self, SavedTrace, SimulatorRequest, VerdictKind};
use serde::Deserialize;
use serde_json::{Map, Value, json};
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::Uri;

use super::view::{View, refusal};
use crate::snapshot::Snapshot;

const BROKEN: &str = "The model has errors.";
const LONGEST_REPLAY: Duration = Duration::from_secs(20);

#[derive(Deserialize)]
pub struct DocumentParams {
    pub uri: Uri,
}

#[derive(Deserialize)]
pub struct TraceParams {
    uri: Uri,
    spec: Option<String>,
    health: Option<String>,
}

#[derive(Deserialize)]
pub struct OpenTraceParams {
    uri: Uri,
    text: String,
}

#[derive(Deserialize)]
pub struct SimulateParams {
    uri: Uri,
    #[serde(default)]
    request: SimulatorRequest,
}

pub fn trace(snapshot: &Snapshot, params: TraceParams) -> Result<Value> {
    let view = View::require(snapshot, &params.uri)?;
    let network = view.analysis.network.as_ref().ok_or_else(|| refusal(BROKEN))?;
    let saved = if let Some(name) = params.spec {
        let index = view.spec_named(&name)?;
        let spec = &view.analysis.specs[index];
        view.checked(index).and_then(|checked| {
            let trace =
                report::Trace::new(view.analysis, Some(spec), checked.outcome.trace.as_ref()?);
            let verdict = VerdictKind::of(&checked.outcome.verdict);
            Some(SavedTrace::new(network, name, Some(spec.text.clone()), Some(verdict), trace))
        })
    } else {
        let mut findings = view.health().into_iter().flat_map(|health| health.findings);
        findings.find(|finding| json!(finding.kind) == json!(params.health)).and_then(|finding| {
            Some(SavedTrace::new(
                network,
                finding.kind.name().to_owned(),
                None,
                None,
                finding.trace?,
            ))
        })
    };
    let saved = saved.ok_or_else(|| refusal("There is no trace for the current text."))?;
    Ok(with_files(view, json!(saved)))
}

pub fn open_trace(snapshot: &Snapshot, params: OpenTraceParams) -> Result<Value> {
    let view = View::require(snapshot, &params.uri)?;
    let budget = Budget::new(Some(LONGEST_REPLAY), None);
    let saved = SavedTrace::open(&params.text, view.analysis, &budget).map_err(refusal)?;
    let mut answer = with_files(view, json!(saved));
    answer["savedModel"] = json!(saved.model);
    // It has just been replayed on this model.
    answer["model"] = json!(view.analysed.model());
    Ok(answer)
}

pub fn automata(snapshot: &Snapshot, params: DocumentParams) -> Result<Value> {
    let view = View::require(snapshot, &params.uri)?;
    let is_in_spec = |span| view.analysis.specs.iter().any(|spec| spec.span.contains(span));
    let mut errors = view.analysis.diagnostics.iter().filter(|it| it.is_error());
    if view.analysis.network.is_none() && errors.any(|error| !is_in_spec(error.span)) {
        return Err(refusal(BROKEN));
    }
    let automata = report::automata(view.analysis);
    Ok(with_files(view, json!({"model": view.analysed.model(), "automata": automata})))
}

pub fn simulate(snapshot: &Snapshot, params: SimulateParams) -> Result<Value> {
    let view = View::require(snapshot, &params.uri)?;
    let simulation = report::simulate(view.analysis, &params.request).map_err(refusal)?;
    Ok(with_files(view, json!({"model": view.analysed.model(), "simulation": simulation})))
}

/// Adds the URI of each file that a place can name.
fn with_files(view: View, mut answer: Value) -> Value {
    let files = view.analysis.sources.iter().map(|(_, source)| {
        (source.path.display().to_string(), json!(view.workspace.uri_of(&source.path)))
    });
    answer["files"] = Value::Object(files.collect::<Map<_, _>>());
    answer
}
