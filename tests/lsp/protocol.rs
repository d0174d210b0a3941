//! The life of the server, and what it does with messages that make no sense.

use serde_json::{Value, json};

use crate::client::Editor;
use crate::models::*;

const FILE: &str = "model.tas";

fn code(response: &Value) -> i64 {
    response["error"]["code"].as_i64().unwrap_or_else(|| panic!("no error: {response}"))
}

#[test]
fn requests_are_refused_before_initialize_and_after_shutdown() {
    let mut editor = Editor::spawn();
    let symbols = |editor: &mut Editor| editor.call("workspace/symbol", json!({"query": ""}));
    assert_eq!(code(&symbols(&mut editor)), -32002);
    editor.initialize(json!({"capabilities": {}}));
    assert_eq!(code(&editor.call("initialize", json!({"capabilities": {}}))), -32600);
    assert_eq!(editor.request("shutdown", json!({})), Value::Null);
    assert_eq!(code(&symbols(&mut editor)), -32600);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.exit_status().code(), Some(0));
}

#[test]
fn exit_without_shutdown_is_a_failure() {
    let mut editor = Editor::start();
    editor.notify("exit", Value::Null);
    assert_eq!(editor.exit_status().code(), Some(1));
}

#[test]
fn malformed_messages_get_errors_and_the_server_goes_on() {
    let mut editor = Editor::start();
    editor.open(FILE, &lamp());
    editor.sync();
    let deep = "[".repeat(100_000);
    for (body, expected) in [
        (&b"{\"jsonrpc\": "[..], -32700),
        (b"", -32700),
        (b"\xff\xfe", -32700),
        (deep.as_bytes(), -32700),
        (b"[]", -32600),
        (b"42", -32600),
        (br#"{"jsonrpc": "2.0", "id": 1}"#, -32600),
        (br#"{"jsonrpc": "2.0", "id": 1, "method": 7}"#, -32600),
        (br#"{"jsonrpc": "1.0", "id": 1, "method": "shutdown"}"#, -32600),
    ] {
        editor.write_frame(body);
        assert_eq!(code(&editor.response()), expected, "{}", String::from_utf8_lossy(body));
    }
    editor.write(b"Content-Length: many\r\n\r\n{}");
    assert_eq!(code(&editor.response()), -32700);
    editor.write_frame(br#"{"jsonrpc": "2.0", "id": 99999, "result": "to no request"}"#);
    assert!(editor.verify(FILE, GOES_OFF).contains("holds"));
}

#[test]
fn unknown_methods_and_wrong_parameters_get_their_errors() {
    let mut editor = Editor::start();
    editor.open(FILE, &lamp());
    editor.notify("no/such", json!({}));
    editor.notify("$/cancelRequest", json!({"id": 12345}));
    editor.notify("textDocument/didChange", json!({"textDocument": 1}));
    editor.replace("not-open.tas", "int n;");
    assert_eq!(code(&editor.call("no/such", json!({}))), -32601);
    assert_eq!(code(&editor.call("$/noSuch", json!({}))), -32601);
    assert_eq!(code(&editor.call("textDocument/hover", json!({"position": "here"}))), -32602);
    for (command, arguments) in [
        ("ananke.nothing", json!([])),
        ("ananke.verify", json!([])),
        ("ananke.verify", json!([42])),
        ("ananke.verify", json!([{"uri": editor.uri("not-open.tas")}])),
        ("ananke.verify", json!([{"uri": editor.uri(FILE), "spec": "missing"}])),
    ] {
        let params = json!({"command": command, "arguments": arguments});
        assert_eq!(code(&editor.call("workspace/executeCommand", params)), -32602, "{arguments}");
    }
    assert!(editor.diagnostics(FILE).is_empty());
}

#[test]
fn a_cancelled_request_gets_one_answer_and_the_edit_before_it_counts() {
    let mut editor = Editor::start();
    editor.open(FILE, "");
    let document = json!({"textDocument": {"uri": editor.uri(FILE)}});
    for id in 1000..1020 {
        editor.replace(FILE, &lamp());
        editor.send(json!({"id": id, "method": "textDocument/codeLens", "params": document}));
        editor.notify("$/cancelRequest", json!({"id": id}));
    }
    let mut responses: Vec<_> = (0..20).map(|_| editor.response()).collect();
    responses.sort_by_key(|response| response["id"].as_i64());
    for (id, response) in (1000..).zip(responses) {
        assert_eq!(response["id"], id);
        assert!(response["result"][0].is_object() || code(&response) == -32800, "{response}");
    }
    assert!(editor.verify(FILE, GOES_OFF).contains("holds"));
}

#[test]
fn edits_out_of_range_are_clamped() {
    let mut editor = Editor::start();
    editor.open(FILE, LAMP);
    let at = |line, character| json!({"line": line, "character": character});
    editor.change(FILE, json!({"range": {"start": at(900, 0), "end": at(800, 5)}, "text": SPECS}));
    editor.change(FILE, json!({"range": {"start": at(0, 99), "end": at(0, 18)}, "text": "6;"}));
    assert!(editor.verify(FILE, GOES_OFF).contains("fails"));
}
