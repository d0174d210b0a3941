//! Positions, edits, and the shapes that the editing features have in LSP.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use serde_json::{Value, json};

use crate::client::{Editor, list, text};
use crate::models::*;

const FILE: &str = "model.tas";

#[test]
fn columns_count_what_was_negotiated() {
    for (offered, column) in
        [(json!(["utf-8", "utf-16"]), 23), (json!(["utf-32"]), 19), (json!(null), 19)]
    {
        let mut editor = Editor::spawn();
        editor.initialize(json!({"capabilities": {"general": {"positionEncodings": offered}}}));
        editor.open(FILE, &format!("/* 😀∀ */ int n  = q;\n{LAMP}"));
        let range = editor.errors(FILE)[0]["range"].clone();
        assert_eq!(range["start"], json!({"line": 0, "character": column}));
        editor.change(FILE, json!({"range": range, "text": "1"}));
        assert!(editor.errors(FILE).is_empty());
    }
}

#[test]
fn random_edits_give_what_a_fresh_analysis_gives() {
    let pieces =
        vec!["", ";", "}", "{ ", "😀", "\n", "x", "/*", "spec s: ", "∀□ ", "Lamp.", " int n;"];
    let edits = prop::collection::vec(
        (any::<prop::sample::Index>(), 0..6usize, prop::sample::select(pieces)),
        1..12,
    );
    let editor = std::cell::RefCell::new(Editor::start());
    let config = Config {
        cases: 40,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    let result = TestRunner::new(config).run(&edits, |edits| {
        let (mut editor, mut source) = (editor.borrow_mut(), lamp());
        editor.open(FILE, &source);
        for (at, length, piece) in edits {
            let start = source.floor_char_boundary(at.index(source.len() + 1));
            let end = source.floor_char_boundary(start + length);
            let range =
                json!({"start": position_at(&source, start), "end": position_at(&source, end)});
            editor.change(FILE, json!({"range": range, "text": piece}));
            source.replace_range(start..end, piece);
        }
        let seen = |editor: &mut Editor| {
            (editor.diagnostics(FILE), editor.ask("semanticTokens/full", FILE, json!({})))
        };
        let edited = seen(&mut editor);
        editor.close(FILE);
        editor.open(FILE, &source);
        prop_assert_eq!(edited, seen(&mut editor));
        editor.close(FILE);
        Ok(())
    });
    result.unwrap();
}

#[test]
fn a_burst_of_edits_never_publishes_an_older_version_over_a_newer() {
    let mut editor = Editor::start();
    editor.open(FILE, "");
    let source = lamp();
    let last = (1..=source.len()).map(|length| editor.replace(FILE, &source[..length])).max();
    let published = editor.all("textDocument/publishDiagnostics");
    assert!(published.is_sorted_by_key(|it| it["version"].as_i64()));
    assert_eq!(published.last().unwrap()["version"], json!(last));
    assert!(editor.diagnostics(FILE).is_empty());
}

#[test]
fn every_request_is_answered_at_impossible_positions() {
    let mut editor = Editor::start();
    for source in ["", "😀", "spec s: Lamp.😀\r\n", "process P() { trans a -> "] {
        editor.open(FILE, source);
        for (line, character) in [(0, 0), (0, 1), (0, 14), (0, 999), (1, 0), (u32::MAX, u32::MAX)] {
            let at = json!({"line": line, "character": character});
            let params = json!({
                "position": at,
                "positions": [at],
                "range": {"start": at, "end": {"line": 0, "character": 0}},
                "context": {"includeDeclaration": true, "diagnostics": [], "triggerKind": 1, "isRetrigger": false},
                "options": {"tabSize": 2, "insertSpaces": true},
                "newName": "other",
            });
            let methods = "hover completion signatureHelp definition references documentHighlight \
                prepareRename rename selectionRange codeAction inlayHint codeLens foldingRange \
                documentSymbol documentLink formatting semanticTokens/full semanticTokens/range";
            methods.split(' ').for_each(|method| _ = editor.ask(method, FILE, params.clone()));
        }
    }
    assert!(editor.all("window/showMessage").iter().all(|message| message["type"] != 1));
}

#[test]
fn a_quick_fix_mends_a_misspelt_name() {
    let mut editor = Editor::start();
    let source = lamp().replace("<= LIMIT", "<= LIMT");
    editor.open(FILE, &source);
    let context = json!({"diagnostics": [], "only": ["quickfix"]});
    let actions = editor.ask(
        "codeAction",
        FILE,
        json!({"range": range(&source, "LIMT"), "context": context}),
    );
    assert_eq!(apply(&source, &actions[0]["edit"]["changes"][editor.uri(FILE)]), lamp());
}

#[test]
fn kinds_of_actions_are_announced_only_to_a_client_that_has_them() {
    let literals = json!({"codeActionLiteralSupport": {"codeActionKind": {"valueSet": []}}});
    let kinds = json!({"codeActionKinds": ["quickfix", "refactor"]});
    for (actions, announced) in [(literals, kinds), (json!({}), json!(true))] {
        let mut editor = Editor::spawn();
        editor.initialize(json!({"capabilities": {"textDocument": {"codeAction": actions}}}));
        assert_eq!(editor.capabilities["codeActionProvider"], announced);
    }
}

#[test]
fn formatting_gives_edits_unless_the_text_is_tidy_or_broken() {
    let mut editor = Editor::start();
    let mut format = |source: &str| {
        editor.open(FILE, source);
        editor.ask("formatting", FILE, json!({"options": {"tabSize": 2, "insertSpaces": true}}))
    };
    let untidy = lamp().replace("x >= 2;", "x>=2 ;/* é */");
    let tidy = apply(&untidy, &format(&untidy));
    assert!(tidy.contains("x >= 2;") && tidy.contains("/* é */"), "{tidy}");
    assert_eq!(format(&tidy), json!([]));
    assert_eq!(format(&untidy.replace("init off;", "init")), Value::Null);
}

#[test]
fn semantic_tokens_cover_a_text_line_by_line() {
    let mut editor = Editor::start();
    editor.open(FILE, "/* é\r\n😀 */ const int N = 1;\r\nchan c; clock x;");
    let legend = editor.capabilities["semanticTokensProvider"]["legend"].clone();
    let data = list(&editor.ask("semanticTokens/full", FILE, json!({}))["data"]);
    let describe = |token: &[Value]| {
        let kind = text(&legend["tokenTypes"][token[3].as_u64().unwrap() as usize]);
        format!("{} {} {} {kind}/{}", token[0], token[1], token[2], token[4])
    };
    let expected = "0 0 4 comment/0, 1 0 5 comment/0, 0 6 5 keyword/0, 0 6 3 keyword/0, \
        0 4 1 variable/3, 0 2 1 operator/0, 0 2 1 number/0, 1 0 4 keyword/0, 0 5 1 event/1, \
        0 3 5 keyword/0, 0 6 1 typeParameter/1";
    assert_eq!(data.chunks(5).map(describe).collect::<Vec<_>>().join(", "), expected);
}

#[test]
fn snippets_and_nested_symbols_are_only_for_clients_that_have_them() {
    let mut plain = Editor::spawn();
    plain.initialize(json!({"capabilities": {}}));
    for (mut editor, is_capable) in [(plain, false), (Editor::start(), true)] {
        editor.open(FILE, LAMP);
        let items =
            editor.ask("completion", FILE, json!({"position": {"line": 10, "character": 0}}));
        assert_eq!(items.to_string().contains("${1:"), is_capable);
        let symbols = editor.ask("documentSymbol", FILE, json!({}));
        assert_eq!(symbols[1]["children"][0]["name"] == "x", is_capable);
        assert_eq!(symbols[2]["containerName"] == "Lamp", !is_capable);
    }
}

#[test]
fn documentation_is_markdown_only_where_the_client_takes_it() {
    let source = "/// Doubles.\nint twice(int n) { return 2 * n; }\nint m = twice(1);";
    let formats = json!({"documentationFormat": ["markdown"]});
    let mut editor = Editor::spawn();
    editor.initialize(
        json!({"capabilities": {"textDocument": {"completion": {"completionItem": formats}}}}),
    );
    editor.open(FILE, source);
    let mut ask = |method, at| editor.ask(method, FILE, json!({"position": position(source, at)}));
    let item = list(&ask("completion", "twice(1")).into_iter().find(|it| it["label"] == "twice");
    assert_eq!(item.unwrap()["documentation"]["kind"], "markdown");
    assert_eq!(ask("signatureHelp", "1);")["signatures"][0]["documentation"], "Doubles.");
    assert_eq!(ask("hover", "twice(1")["contents"]["kind"], "plaintext");
}

#[test]
fn import_paths_are_completed_from_the_disk() {
    let mut editor = Editor::start();
    editor.save("models/lamp.xml", LAMP_XML);
    editor.save("models/notes.txt", "");
    let source = "import \"models/la";
    editor.open(FILE, source);
    let items =
        editor.ask("completion", FILE, json!({"position": position_at(source, source.len())}));
    assert_eq!(list(&items).len(), 1);
    assert_eq!(apply(source, &json!([items[0]["textEdit"]])), "import \"models/lamp.xml");
}
