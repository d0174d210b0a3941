//! A client gets only what it has said that it understands.

use serde_json::{Value, json};

use crate::client::{Editor, list, text};
use crate::models::*;

const FILE: &str = "model.tas";

fn client(capabilities: Value, source: &str) -> Editor {
    let mut editor = Editor::spawn();
    editor.initialize(json!({"capabilities": capabilities}));
    editor.open(FILE, source);
    editor
}

fn actions(editor: &mut Editor, range: Value) -> Vec<Value> {
    list(&editor.ask("codeAction", FILE, json!({"range": range, "context": {"diagnostics": []}})))
}

#[test]
fn without_literals_an_action_is_a_command_and_the_server_applies_its_edit() {
    let source = lamp().replace("x <= LIMIT", "x <= LIMTI");
    let mut editor = client(json!({"workspace": {"applyEdit": true}}), &source);
    let fix = actions(&mut editor, range(&source, "LIMTI")).remove(0);
    assert_eq!(fix["command"], "ananke.applyEdit");
    editor.request("workspace/executeCommand", fix.clone());
    let edit = editor.all("workspace/applyEdit").remove(0);
    assert_eq!(apply(&source, &edit["edit"]["changes"][editor.uri(FILE)]), lamp());
    editor.replace(FILE, &lamp());
    assert_eq!(editor.call("workspace/executeCommand", fix)["error"]["code"], -32803);

    let mut editor = client(json!({}), &source);
    assert!(actions(&mut editor, range(&source, "LIMTI")).is_empty());
    editor.replace(FILE, &lamp());
    let verify = actions(&mut editor, range(&source, "goes_off")).remove(0);
    editor.request("workspace/executeCommand", verify);
    assert!(editor.verdict(FILE, GOES_OFF).contains("holds"));
}

#[test]
fn preparing_a_rename_is_offered_only_to_a_client_that_does_it() {
    let provider = |capabilities| client(capabilities, LAMP).capabilities["renameProvider"].take();
    assert_eq!(provider(json!({})), true);
    let able = json!({"textDocument": {"rename": {"prepareSupport": true}}});
    assert_eq!(provider(able), json!({"prepareProvider": true}));
}

#[test]
fn kinds_are_those_of_the_first_protocol_unless_the_client_lists_more() {
    let source = format!("typedef int[0, 1] bit; chan c;\n{}", lamp());
    let all = json!({"valueSet": Vec::from_iter(1..=26)});
    let able = json!({
        "textDocument": {
            "completion": {"completionItemKind": all},
            "documentSymbol": {"symbolKind": all},
        },
        "workspace": {"symbol": {"symbolKind": all}},
    });
    for (capabilities, has_later_kinds) in [(json!({}), false), (able, true)] {
        let mut editor = client(capabilities, &source);
        for answer in [
            editor.ask("completion", FILE, json!({"position": position(&source, "Lamp.on")})),
            editor.ask("documentSymbol", FILE, json!({})),
            editor.request("workspace/symbol", json!({"query": ""})),
        ] {
            let latest = list(&answer).iter().filter_map(|it| it["kind"].as_u64()).max().unwrap();
            assert_eq!(latest > 18, has_later_kinds, "{answer}");
        }
    }
}

#[test]
fn where_hints_cannot_be_refreshed_a_verdict_is_a_diagnostic() {
    let mut editor =
        client(json!({"workspace": {"inlayHint": {"refreshSupport": false}}}), &lamp());
    editor.click(FILE, GOES_OFF, "Verify");
    let said =
        |editor: &mut Editor| text(&editor.diagnostic(FILE, "verdict")["message"]).to_owned();
    editor.until("a verdict", |editor| said(editor).contains("holds").then_some(()));
    assert_eq!(editor.label(FILE, GOES_OFF), "");
    editor.replace(FILE, &lamp().replace("init off;", "init"));
    assert_eq!(said(&mut editor), OUTDATED);
}

#[test]
fn control_characters_do_not_reach_a_hover() {
    let source = "/// Rings\u{7} in \u{1b}[31mred\u{9b}, \u{202e}backwards.\nint bell;";
    for formats in [json!(["markdown"]), json!([])] {
        let capabilities = json!({"textDocument": {"hover": {"contentFormat": formats}}});
        let at = json!({"position": position(source, "bell")});
        let hover = client(capabilities, source).ask("hover", FILE, at);
        let shown = text(&hover["contents"]["value"]);
        assert!(shown.contains("Rings\u{fffd} in") && shown.contains("backwards"), "{shown}");
        assert!(!shown.contains(['\u{7}', '\u{1b}', '\u{9b}', '\u{202e}']), "{shown:?}");
    }
}

#[test]
fn formatting_a_broken_text_says_why_nothing_happens() {
    let mut editor = client(json!({}), &LAMP.replace("init off;", "init ;"));
    let options = json!({"options": {"tabSize": 2, "insertSpaces": true}});
    assert!(editor.ask("formatting", FILE, options).is_null());
    let message = editor.all("window/showMessage").remove(0);
    assert!(text(&message["message"]).contains("is not formatted: line 5: "), "{message}");
}
