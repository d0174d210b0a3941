//! The data behind the trace viewer, the diagrams and the simulator.

use std::time::Duration;

use ananke_checker::Budget;
use ananke_checker::model::Question;
use ananke_lang::Request;
use ananke_lang::report::{self, SavedTrace, Schedule, SimulatorRequest};
use serde::Deserialize;
use serde_json::{Map, Value, json};
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::Uri;

use super::view::{View, refusal};
use crate::job::{Texts, request};
use crate::snapshot::Snapshot;

const BROKEN: &str = "The model has errors.";
const NO_TRACE: &str = "There is no trace for the current text.";
/// In the place of a finding's kind.
pub const INVALID_EVALUATION: &str = "invalid_evaluation";
const LONGEST_REPLAY: Duration = Duration::from_secs(20);

#[derive(Deserialize)]
pub struct DocumentParams {
    pub uri: Uri,
}

#[derive(Deserialize)]
pub struct TraceParams {
    uri: Uri,
    spec: Option<String>,
    /// The constants at one point of the spec's sweep.
    point: Option<std::collections::HashMap<String, i32>>,
    health: Option<String>,
}

#[derive(Deserialize)]
pub struct PlotsParams {
    uri: Uri,
    spec: String,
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

#[derive(Deserialize)]
pub struct ObserveParams {
    uri: Uri,
    run: Schedule,
    #[serde(default)]
    watches: Vec<String>,
}

pub fn trace(snapshot: &Snapshot, params: TraceParams) -> Result<Value> {
    let view = View::require(snapshot, &params.uri)?;
    let network = view.analysis.any_network().ok_or_else(|| refusal(BROKEN))?;
    let Some(name) = params.spec else {
        let found = view.health().and_then(|health| match params.health.as_deref() {
            Some(INVALID_EVALUATION) => Some(("invalid evaluation", health.error_trace?)),
            kind => {
                let finding =
                    health.findings.into_iter().find(|it| json!(it.kind) == json!(kind))?;
                Some((finding.kind.name(), finding.trace?))
            }
        });
        let (name, trace) = found.ok_or_else(|| refusal(NO_TRACE))?;
        return Ok(with_files(
            view,
            json!(SavedTrace::new(network, name.into(), None, None, trace)),
        ));
    };
    let index = view.spec_named(&name)?;
    if let Some(point) = &params.point {
        return Ok(with_files(view, super::sweeps::trace(snapshot, view, index, point)?));
    }
    let spec = &view.analysis.specs[index];
    let (checked, report) =
        view.checked(index).zip(view.report(index)).ok_or_else(|| refusal(NO_TRACE))?;
    let trace = checked.trace(view.analysis, spec, &Budget::default()).ok().flatten();
    let trace = trace.ok_or_else(|| refusal(NO_TRACE))?;
    let saved =
        SavedTrace::new(network, name, Some(spec.text.clone()), Some(report.verdict), trace);
    let mut answer = with_files(view, json!(saved));
    let is_as_asked = !report.notes.iter().any(|note| note.is_about_the_choice());
    answer["choice"] = if is_as_asked { json!(checked.options.trace_choice) } else { json!("any") };
    answer["notes"] = report.notes.into_iter().map(|note| note.message).collect();
    answer["values"] = report.values.into_iter().map(|value| value.text).collect();
    Ok(answer)
}

/// A statistical spec's result, with its histogram and its series.
pub fn plots(snapshot: &Snapshot, params: PlotsParams) -> Result<Value> {
    let view = View::require(snapshot, &params.uri)?;
    let index = view.spec_named(&params.spec)?;
    let report = view.report(index).filter(|report| report.findings.is_some());
    let report = report.ok_or_else(|| refusal("There are no plots for the current text."))?;
    let question = view.analysis.specs[index].statistical().map(|it| &it.question);
    Ok(json!({
        "answer": report.answer(),
        "result": report,
        "isMean": matches!(question, Some(Question::Expectation { .. })),
        "hasTrace": view.checked(index).is_some_and(|checked| checked.has_trace()),
    }))
}

pub fn observe(snapshot: &Snapshot, params: ObserveParams) -> Result<Value> {
    let (view, watches) = (View::require(snapshot, &params.uri)?, params.watches);
    let with_watches = (!watches.is_empty())
        .then(|| Texts::of(view.analysis).analyse(&Request { watches, ..request() }));
    let (analysis, budget) =
        (with_watches.as_ref().unwrap_or(view.analysis), Budget::new(Some(LONGEST_REPLAY), None));
    let observations = report::observe(analysis, &params.run, &budget).map_err(refusal)?;
    Ok(json!({"model": view.analysed.model(), "observations": observations}))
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
    if view.analysis.any_network().is_none() && errors.any(|error| !is_in_spec(error.span)) {
        return Err(refusal(BROKEN));
    }
    let automata = report::automata(view.analysis);
    let (model, has_chart) = (view.analysed.model(), report::has_chart(view.analysis));
    Ok(with_files(view, json!({"model": model, "automata": automata, "hasChart": has_chart})))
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
