//! The data behind the grid and the curve of a sweep, and the trace at one of its points.

use std::collections::HashMap;
use std::time::Duration;

use ananke_checker::Budget;
use ananke_lang::formats::Parses;
use ananke_lang::report::SavedTrace;
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::Uri;

use super::view::{View, refusal};
use crate::checks::ask_once;
use crate::job::{Answer, Job, Task, Texts, at_point};
use crate::snapshot::Snapshot;
use crate::workspace::Status;

/// A point is checked again for its trace. That may take this long, and a few times what it took.
const LEAST_TIME: Duration = Duration::from_secs(10);
const TIMES_AS_LONG: f64 = 4.0;

#[derive(Deserialize)]
pub struct SweepParams {
    uri: Uri,
    spec: String,
}

pub fn sweep(snapshot: &Snapshot, params: SweepParams) -> Result<Value> {
    let view = View::require(snapshot, &params.uri)?;
    let index = view.spec_named(&params.spec)?;
    let spec = Some(&view.analysis.specs[index]).filter(|spec| spec.is_swept());
    let spec = spec.ok_or_else(|| refusal("This spec has no sweep that can be checked."))?;
    let mut points = vec![Value::Null; spec.sweep.count()];
    for (number, point) in view.document.ledger.points(index) {
        points[*number] = json!({
            "verdict": point.verdict,
            "symbol": point.verdict.symbol(),
            "answer": point.answer,
            "numbers": point.numbers,
            "unexpected": point.unexpected,
            "remarks": point.remarks,
            "warned": point.warned,
            "hasTrace": point.has_trace,
        });
    }
    Ok(json!({
        "name": spec.name,
        "formula": spec.text,
        "axes": spec.sweep.axes(),
        "points": points,
        "summary": view.sweep(index).map(|sweep| sweep.summary()),
        "running": matches!(view.status(index), Status::Queued { .. } | Status::Running { .. }),
    }))
}

/// A sweep keeps no traces, as it may have very many points.
pub(super) fn trace(
    snapshot: &Snapshot,
    view: View,
    index: usize,
    point: &HashMap<String, i32>,
) -> Result<Value> {
    let no_trace = || refusal("There is no trace for this point of the current text.");
    let (sweep, ledger) = (&view.analysis.specs[index].sweep, &view.document.ledger);
    let number = sweep.number_of(|name| point.get(name).copied()).ok_or_else(no_trace)?;
    let known = ledger.points(index).iter().find(|(own, point)| *own == number && point.has_trace);
    let ((_, known), entry) = known.zip(ledger.entry(index)).ok_or_else(no_trace)?;
    let timeout = Some(LEAST_TIME + Duration::from_secs_f64(TIMES_AS_LONG * known.seconds));
    let answer = ask_once(&Job {
        ticket: entry.ticket,
        sources: Some(Texts::of(view.analysis)),
        task: Task::Point { spec: index, mode: entry.mode, number },
        key: entry.key,
        timeout,
        memory_limit: snapshot.memory_limit,
    });
    let Answer::Spec(checked) = answer.map_err(refusal)? else { return Err(no_trace()) };
    let (constants, budget) = (sweep.point(number), Budget::new(timeout, None));
    let analysis =
        at_point(view.analysis, &constants, &Parses::default(), &budget).map_err(|_| no_trace())?;
    let spec = &analysis.specs[index];
    let trace = checked.trace(&analysis, spec, &budget).ok().flatten();
    let too_long = || refusal("The trace for this point was not found within the limits.");
    let (network, trace) = analysis.any_network().zip(trace).ok_or_else(too_long)?;
    let (name, formula) = (spec.name.clone(), Some(spec.text.clone()));
    let mut answer = json!(SavedTrace::new(network, name, formula, Some(known.verdict), trace));
    answer["point"] = constants.to_string().into();
    answer["notes"] = json!(known.remarks);
    answer["values"] = known.numbers.first().map(|_| &*known.answer).into_iter().collect();
    // The text's own, by which a client knows when the trace is outdated.
    answer["model"] = json!(view.analysed.model());
    Ok(answer)
}
