//! No request and no text keeps the server from answering the others.

use std::collections::HashMap;

use serde_json::{Value, json};

use crate::client::Editor;
use crate::models::*;

const FILE: &str = "model.tas";
const HEAVY: &str = "heavy.tas";

/// Its analysis takes all the steps that constants may.
const SLOW_TO_ANALYSE: &str = "\
int spin() { int[0, 1] n; while (true) { n = 1 - n; } return n; }
const int A = spin(), B = spin(), C = spin();
";

fn about(editor: &Editor, file: &str) -> Value {
    let uri = editor.uri(file);
    json!({"uri": uri, "textDocument": {"uri": uri}, "position": {"line": 0, "character": 11}})
}

/// By their ids.
fn responses(editor: &mut Editor, count: usize) -> HashMap<i64, Value> {
    let responses = (0..count).map(|_| editor.response());
    responses.map(|response| (response["id"].as_i64().unwrap(), response)).collect()
}

fn with_a_lamp() -> Editor {
    let mut editor = Editor::start();
    editor.open(FILE, &lamp());
    editor.sync();
    editor
}

#[test]
fn a_slow_request_is_overtaken_and_can_be_cancelled() {
    let mut editor = with_a_lamp();
    let spin = "int n; void spin() { for (i : int[0, 30000]) for (j : int[0, 99]) n = j; }";
    editor.open(HEAVY, &format!("{spin}\n{}", LAMP.replace("x = 0", "x = 0, spin()")));
    editor.sync();
    let request = json!({"random": {"steps": 10_000, "seed": 0}});
    let slow =
        editor.begin("ananke/simulate", json!({"uri": editor.uri(HEAVY), "request": request}));
    assert!(editor.request("textDocument/hover", about(&editor, FILE)).is_object());
    editor.notify("$/cancelRequest", json!({"id": slow}));
    assert_eq!(responses(&mut editor, 1)[&slow]["error"]["code"], -32800);
}

#[test]
fn a_slow_analysis_holds_up_only_its_own_document_and_an_edit_ends_the_wait() {
    let mut editor = with_a_lamp();
    editor.open(HEAVY, SLOW_TO_ANALYSE);
    let [hover, cancelled, completion] = ["hover", "codeLens", "completion"]
        .map(|method| editor.begin(&format!("textDocument/{method}"), about(&editor, HEAVY)));
    assert!(editor.request("textDocument/hover", about(&editor, FILE)).is_object());
    editor.notify("$/cancelRequest", json!({"id": cancelled}));
    let version = editor.replace(HEAVY, "int n; int m = n;");
    let responses = responses(&mut editor, 3);
    assert_eq!(responses[&cancelled]["error"]["code"], -32800);
    assert_eq!(responses[&hover]["error"]["code"], -32801);
    assert!(responses[&completion].get("result").is_some());
    let published = editor.all("textDocument/publishDiagnostics").into_iter();
    let versions = published.filter(|it| it["uri"] == editor.uri(HEAVY));
    assert_eq!(versions.map(|it| it["version"].clone()).collect::<Vec<_>>(), [version]);
}

#[test]
fn stopping_all_checks_stops_one_that_waits_for_its_analysis() {
    let mut editor = with_a_lamp();
    editor.open(HEAVY, SLOW_TO_ANALYSE);
    let verify = json!({"command": "ananke.verify", "arguments": [{"uri": editor.uri(HEAVY)}]});
    let verify = editor.begin("workspace/executeCommand", verify);
    editor.begin("workspace/executeCommand", json!({"command": "ananke.stop"}));
    assert_eq!(responses(&mut editor, 2)[&verify]["error"]["code"], -32800);
}

#[test]
fn a_client_that_writes_everything_at_once_gets_its_answers_before_the_end() {
    let mut editor = Editor::spawn();
    editor.initialize(json!({"capabilities": {}}));
    editor.open(FILE, &lamp());
    let hover = editor.begin("textDocument/hover", about(&editor, FILE));
    editor.begin("shutdown", Value::Null);
    editor.notify("exit", Value::Null);
    editor.hang_up();
    assert!(responses(&mut editor, 2)[&hover]["result"].is_object());
    assert_eq!(editor.exit_status().code(), Some(0));
}

#[test]
fn models_that_explode_get_answers() {
    let listeners = "broadcast chan c;
        process R(const int[0, 29] i) {
          int[0, 2] v; state a; init a;
          trans a -> a { sync c?; assign v = 1; }, a -> a { sync c?; assign v = 2; };
        }
        process P() { state a; init a; trans a -> a { sync c!; }; }
        system P, R;";
    let chain = format!("{LAMP}spec s: {};", ["(E<> Lamp.on)"; 60].join(" == "));
    for model in [listeners, &chain] {
        let mut editor = with_a_lamp();
        editor.open(HEAVY, model);
        let ids = ["ananke/simulate", "textDocument/hover"]
            .map(|method| editor.begin(method, about(&editor, HEAVY)));
        let responses = responses(&mut editor, 2);
        assert!(ids.iter().all(|id| responses[id]["error"]["code"] != -32603), "{responses:?}");
        assert!(editor.verify(FILE, GOES_OFF).contains("holds"));
    }
}
