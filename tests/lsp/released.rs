//! What version 0.1.0 read and wrote, kept as it was: a model, the report of
//! `ananke verify workshop.tas --trace --format json`, and a saved trace for each kind of ending.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};

use crate::client::{Editor, list};

const MODEL: &str = "workshop.tas";

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/lsp/released")
}

fn read(name: &str) -> String {
    fs::read_to_string(folder().join(name)).unwrap()
}

/// Every key is still there, with the same type. Lists are compared by their first items.
fn assert_keeps_shape(old: &Value, new: &Value, path: &str) {
    assert_eq!(std::mem::discriminant(old), std::mem::discriminant(new), "{path}");
    for (key, field) in old.as_object().into_iter().flatten() {
        assert_keeps_shape(field, &new[key], &format!("{path}.{key}"));
    }
    if let Some((old, new)) = old.get(0).zip(new.get(0)) {
        assert_keeps_shape(old, new, path);
    }
}

#[test]
fn the_model_gets_the_same_answers_in_a_report_with_the_same_keys() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ananke"));
    command.current_dir(folder()).args(["verify", MODEL, "--trace", "--format", "json"]);
    let output = command.output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    let new: Value = serde_json::from_slice(&output.stdout).unwrap();
    let old: Value = serde_json::from_str(&read("report.json")).unwrap();
    assert_eq!(new["version"], old["version"]);
    assert_keeps_shape(&old, &new, "report");
    assert_eq!(list(&new["results"]).len(), list(&old["results"]).len());
    for (mut old, new) in list(&old["results"]).into_iter().zip(list(&new["results"])) {
        for key in ["name", "formula", "verdict", "runs", "class", "values"] {
            assert_eq!(new[key], old[key], "{key} of {}", old["name"]);
        }
        // Which method decides, and which run it finds, may change.
        let fields = old.as_object_mut().unwrap();
        fields.remove("statistics");
        if let Some(trace) = fields.get_mut("trace").and_then(Value::as_object_mut) {
            trace.retain(|key, _| ["processes", "initial", "end", "summary"].contains(&&**key));
        }
        assert_keeps_shape(&old, &new, &old["name"].to_string());
    }
}

#[test]
fn each_saved_trace_opens_whole() {
    let mut editor = Editor::start();
    editor.open(MODEL, &read(MODEL));
    for end in ["reached", "waits", "stuck", "loop", "error"] {
        let text = read(&format!("{end}.trace.json"));
        let old: Value = serde_json::from_str(&text).unwrap();
        let new =
            editor.request("ananke/openTrace", json!({"uri": editor.uri(MODEL), "text": text}));
        let essence = |file: &Value| {
            let trace = &file["trace"];
            let steps = list(&trace["steps"]).into_iter().map(|step| {
                let edges = list(&step["edges"]).into_iter();
                let edges = edges.map(|it| json!([it["process"], it["line"], it["select"]]));
                json!([step["delay"], edges.collect::<Value>(), step["state"]])
            });
            let marks = list(&trace["marks"]).into_iter().map(|it| json!([it["step"], it["text"]]));
            json!([
                [file["name"], file["formula"], file["verdict"]],
                [trace["initial"], steps.collect::<Value>(), marks.collect::<Value>()],
                [trace["end"], trace["loop"], trace["zeno"], trace["summary"]],
            ])
        };
        assert_eq!(old["trace"]["end"], end);
        assert_eq!(essence(&new), essence(&old), "{end}");
    }
}
