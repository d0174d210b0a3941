//! SARIF 2.1.0: the diagnostics, and each result that calls for attention.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::Path;

use ananke_lang::Spec;
use ananke_lang::report::{Place, SpecReport, Trace};
use serde_json::{Value, json};

use super::json::{Document, Entry};
use super::{ModelResults, Status};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

pub fn render(document: &Document) -> String {
    let mut results =
        Vec::from_iter(document.diagnostics.iter().map(|it| of_diagnostic(document, it)));
    for model in document.results.models() {
        results.extend(model.reports().flat_map(|(spec, it)| of_result(document, model, spec, it)));
    }
    let rules = BTreeSet::from_iter(results.iter().filter_map(|result| result["ruleId"].as_str()));
    let rules = Vec::from_iter(rules.into_iter().map(|id| json!({"id": id})));
    let artifacts = document.inputs.all().into_iter();
    let artifacts = artifacts
        .map(|it| json!({"location": artifact(&it.name), "hashes": {"sha-256": it.sha256}}));
    let run = json!({
        "tool": {"driver": {"name": "Ananke", "semanticVersion": document.ananke, "rules": rules}},
        "invocations": [{
            "executionSuccessful": document.status != Status::Faulty,
            "exitCode": document.status.code(),
        }],
        "columnKind": "unicodeCodePoints",
        "artifacts": Vec::from_iter(artifacts),
        "results": results,
        "properties": {"constants": document.constants, "options": document.options},
    });
    format!("{:#}\n", json!({"$schema": SCHEMA, "version": "2.1.0", "runs": [run]}))
}

fn warning_level(document: &Document) -> &'static str {
    if document.denies_warnings { "error" } else { "warning" }
}

fn result(rule: &str, level: &str, text: &str, place: Option<&Place>) -> Value {
    let locations = Vec::from_iter(place.and_then(location));
    json!({"ruleId": rule, "level": level, "message": message(text), "locations": locations})
}

fn of_diagnostic(document: &Document, entry: &Entry) -> Value {
    let level = match entry.severity {
        "error" => "error",
        "warning" => warning_level(document),
        _ => "note",
    };
    let help = entry.help.as_ref().map_or(String::new(), |help| format!("\n{help}"));
    let mut result =
        result(entry.code, level, &(entry.message.clone() + &help), Some(&entry.place));
    let related = entry.related.iter().enumerate().filter_map(|(id, related)| {
        let mut location = described(&related.place, &related.message)?;
        location["id"] = id.into();
        Some(location)
    });
    result["relatedLocations"] = related.collect();
    let mut fixes = Vec::new();
    for fix in entry.fixes.iter().filter(|fix| !fix.edits.is_empty()) {
        let changes = fix.edits.chunk_by(|a, b| a.place.file == b.place.file).map(|edits| {
            let replacements = edits.iter().map(|edit| {
                json!({"deletedRegion": region(&edit.place), "insertedContent": {"text": edit.text}})
            });
            let (file, replacements) = (artifact(&edits[0].place.file), Vec::from_iter(replacements));
            json!({"artifactLocation": file, "replacements": replacements})
        });
        let new =
            json!({"description": message(&fix.title), "artifactChanges": Vec::from_iter(changes)});
        if fix.edits.iter().all(|edit| is_a_file(&edit.place)) && !fixes.contains(&new) {
            fixes.push(new);
        }
    }
    result["fixes"] = fixes.into();
    result
}

fn of_result(
    document: &Document,
    model: &ModelResults,
    spec: &Spec,
    report: &SpecReport,
) -> Vec<Value> {
    // Code scanning shows only what is in a file, which `--formula` is not.
    let own = Some(Place::new(model.analysis, spec.name_span)).filter(is_a_file);
    let own = own.unwrap_or_else(|| Place::start_of(model.file.clone()));
    let (name, mut results) = (model.name_of(report), Vec::new());
    let finding = match Status::of(report) {
        Status::Success => None,
        Status::Undecided => Some(("undecided_spec", "warning")),
        Status::Unexpected => Some(("unexpected_verdict", "error")),
        Status::Faulty => Some(("faulty_spec", "error")),
    };
    if let Some((rule, level)) = finding {
        let mut lines = vec![format!("{name}: {}", report.sentence()), report.formula.clone()];
        lines.extend(spec.under.iter().map(|(name, formula)| format!("under {name}: {formula}")));
        lines.extend(report.notes.iter().filter(|it| !it.warning).map(|it| it.message.clone()));
        lines.extend(report.docs.clone());
        let mut result = result(rule, level, &lines.join("\n"), Some(&own));
        result["codeFlows"] = report.any_trace().and_then(code_flow).into_iter().collect();
        results.push(result);
    }
    for note in report.notes.iter().filter(|note| note.warning) {
        let (text, place) =
            (format!("{name}: {}", note.message), note.place.as_ref().filter(|it| is_a_file(it)));
        results.push(result(note.code, warning_level(document), &text, place.or(Some(&own))));
    }
    for result in &mut results {
        result["properties"] =
            json!({"spec": report.name, "verdict": report.verdict, "constants": report.constants});
    }
    results
}

/// There is none for a run without a transition.
fn code_flow(trace: &Trace) -> Option<Value> {
    let edges =
        trace.steps.iter().flat_map(|step| step.edges.iter().enumerate().map(move |it| (step, it)));
    let steps = edges.filter_map(|(step, (position, edge))| {
        let when = if position == 0 {
            format!("after {}", trace.time(&step.delay))
        } else {
            "with it".to_owned()
        };
        let text = format!("{when}, {}: {} -> {}", edge.process, edge.from, edge.to);
        Some(json!({"location": described(&edge.place, &text)?}))
    });
    let steps = Some(Vec::from_iter(steps)).filter(|steps| !steps.is_empty())?;
    Some(json!({"message": message(&trace.summary), "threadFlows": [{"locations": steps}]}))
}

/// Braces would be placeholders, and `[a](b)` a link.
fn message(text: &str) -> Value {
    let text = text.replace('{', "{{").replace('}', "}}");
    let is_linked = text.contains("](");
    json!({"text": if is_linked { text.replace('\\', r"\\").replace('[', r"\[").replace(']', r"\]") } else { text }})
}

fn is_a_file(place: &Place) -> bool {
    !(place.file.starts_with('<') && place.file.ends_with('>'))
}

fn location(place: &Place) -> Option<Value> {
    let physical = json!({"artifactLocation": artifact(&place.file), "region": region(place)});
    is_a_file(place).then(|| json!({"physicalLocation": physical}))
}

fn described(place: &Place, text: &str) -> Option<Value> {
    let mut location = location(place)?;
    location["message"] = message(text);
    Some(location)
}

fn region(place: &Place) -> Value {
    json!({
        "startLine": place.line,
        "startColumn": place.column,
        "endLine": place.end_line,
        "endColumn": place.end_column,
    })
}

fn artifact(file: &str) -> Value {
    let (is_absolute, path) =
        (Path::new(file).is_absolute(), file.replace(std::path::MAIN_SEPARATOR, "/"));
    let mut uri = match path.starts_with('/') {
        _ if !is_absolute => String::new(),
        true => "file://".to_owned(),
        false => "file:///".to_owned(),
    };
    for byte in path.trim_start_matches("./").bytes() {
        match byte {
            b':' if is_absolute => uri.push(':'),
            b'/' | b'.' | b'_' | b'-' | b'~' | b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' => {
                uri.push(byte.into())
            }
            _ => _ = write!(uri, "%{byte:02X}"),
        }
    }
    json!({"uri": uri})
}
