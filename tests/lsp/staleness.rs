//! A verdict on screen is always about the text on screen.

use serde_json::json;

use crate::client::Editor;
use crate::models::*;

const FILE: &str = "model.tas";

fn verified(source: &str, line: usize) -> (Editor, String) {
    let mut editor = Editor::start();
    editor.open(FILE, source);
    let verdict = editor.verify(FILE, line);
    (editor, verdict)
}

#[test]
fn it_survives_edits_to_comments_layout_and_other_specs() {
    let (mut editor, verdict) = verified(&lamp(), GOES_OFF);
    for (from, to, lines_added) in [
        ("const", "// A lamp.\nconst", 1),
        ("x >= 2;", "x /* at least */ >=\n\n2 ;", 2),
        ("spec goes_off", "/// It goes off.\nspec goes_off", 1),
        ("Lamp.on -->", "Lamp . on   /* now */ -->", 0),
        ("A[] Lamp.off", "E<> Lamp.x > 100", 0),
        ("A[] Lamp.off", "A[] Lamp.missing", 0),
        ("spec goes_off", "spec first: A<> Lamp.on;\nspec goes_off", 1),
        ("spec never_on: A[] Lamp.off;", "", 0),
        ("goes_off", "renamed", 0),
        ("\n", "\r\n", 0),
    ] {
        editor.replace(FILE, &lamp().replace(from, to));
        assert_eq!(editor.label(FILE, GOES_OFF + lines_added), verdict, "{from} -> {to}");
    }
}

#[test]
fn any_edit_that_could_change_it_outdates_it_at_once_and_undo_restores_it() {
    let (mut editor, verdict) = verified(&lamp(), GOES_OFF);
    for (from, to) in [
        ("LIMIT = 5", "LIMIT = 6"),
        ("x >= 2", "x > 2"),
        ("init off", "init on"),
        ("assign x = 0;", ""),
        ("[<=5]", "[<5]"),
        ("spec goes_off", "@runs(maximal) spec goes_off"),
        ("spec goes_off", "@tolerate_zeno spec goes_off"),
        ("clock x;", "clock x"),
        ("clock x;", "clock y;"),
        ("] Lamp.off;\nspec never", "] Lamp.off &&;\nspec never"),
        ("A[] Lamp.off;\n", "A[] Lamp.off;\n}"),
        ("system Lamp;", "system Lamp; initially Lamp.x > 1;"),
    ] {
        editor.replace(FILE, &lamp().replace(from, to));
        assert_eq!(editor.label(FILE, GOES_OFF), OUTDATED, "{from} -> {to}");
        assert_eq!(editor.latest("ananke/specs", FILE)["specs"][0]["outdated"], true);
        editor.replace(FILE, &lamp());
        assert_eq!(editor.label(FILE, GOES_OFF), verdict);
    }
}

#[test]
fn an_expectation_changes_what_is_said_of_a_verdict_that_stands() {
    let (mut editor, _) = verified(&lamp(), NEVER_ON);
    for (attribute, is_expected) in [("@expect(fails) ", true), ("", false)] {
        editor.replace(FILE, &lamp().replace("spec never", &format!("{attribute}spec never")));
        let spec = editor.latest("ananke/specs", FILE)["specs"][1].take();
        assert_eq!(json!([spec["verdict"], spec["expected"]]), json!(["fails", is_expected]));
        assert_eq!(editor.errors(FILE).is_empty(), is_expected);
    }
}

#[test]
fn a_prop_or_function_that_only_the_spec_uses_counts() {
    let source = format!(
        "int n() {{ return 5; }} {LAMP}prop low = Lamp.x <= n(); spec s: A[] Lamp.on imply low;"
    );
    let (mut editor, verdict) = verified(&source, GOES_OFF);
    assert!(verdict.contains("holds"));
    for (from, to) in [("return 5", "return 4"), ("<= n()", "< n()")] {
        editor.replace(FILE, &source.replace(from, to));
        assert_eq!(editor.label(FILE, GOES_OFF), OUTDATED, "{from} -> {to}");
    }
}

#[test]
fn specs_that_swap_names_keep_their_own_verdicts() {
    let (mut editor, holds) = verified(&lamp(), GOES_OFF);
    let fails = editor.verify(FILE, NEVER_ON);
    let swapped = "spec goes_off: A[] Lamp.off;\nspec never_on: Lamp.on -->[<=5] Lamp.off;";
    editor.replace(FILE, &format!("{LAMP}{swapped}"));
    assert_eq!([editor.label(FILE, GOES_OFF), editor.label(FILE, NEVER_ON)], [fails, holds]);
}

#[test]
fn the_diagnostic_of_a_failure_moves_and_goes_with_its_verdict() {
    let (mut editor, _) = verified(&lamp(), NEVER_ON);
    let moved = format!("\n\n{}", lamp());
    editor.replace(FILE, &moved);
    let failure = editor.diagnostic(FILE, "spec_fails");
    assert_eq!(failure["range"], range(&moved, "never_on"));
    let edge = range(&moved, "off -> on { assign x = 0; }");
    let related = failure["relatedInformation"].as_array().unwrap();
    assert!(related.iter().any(|it| it["location"]["range"] == edge), "{failure}");
    editor.replace(FILE, &moved.replace("x >= 2", "x >= 3"));
    assert!(editor.errors(FILE).is_empty());
}

#[test]
fn a_running_check_survives_a_comment_but_not_a_change() {
    let mut editor = Editor::start();
    editor.open(FILE, ENDLESS);
    editor.click(FILE, SLOW, "Verify");
    editor.replace(FILE, &format!("// Counts.\n{ENDLESS}"));
    assert!(editor.lens(FILE, SLOW + 1, "Stop").is_some());
    editor.replace(FILE, &ENDLESS.replace("a + 1", "a + 2"));
    assert_eq!(editor.lens(FILE, SLOW, "Stop"), None);
    assert_eq!(editor.label(FILE, SLOW), OUTDATED);
}

#[test]
fn an_answer_that_races_with_an_edit_is_not_shown() {
    let mut editor = Editor::start();
    editor.open(FILE, &lamp());
    for limit in 6..16 {
        let changed = lamp().replace("LIMIT = 5", &format!("LIMIT = {limit}"));
        editor.replace(FILE, &lamp());
        editor.click(FILE, GOES_OFF, "Verify");
        editor.replace(FILE, &changed);
        assert_eq!(editor.label(FILE, GOES_OFF), OUTDATED);
        assert!(editor.verify(FILE, GOES_OFF).contains("fails"));
    }
}

#[test]
fn xml_that_stops_being_a_model_loses_its_hints_and_diagnostics() {
    let mut editor = Editor::start();
    editor.open("lamp.xml", &LAMP_XML.replace("E&lt;&gt;", "A[]"));
    assert!(editor.verify("lamp.xml", 12).contains("fails"));
    editor.replace("lamp.xml", &LAMP_XML.replace("<nta>", "<nt>"));
    let everything = json!({"range": range(LAMP_XML, LAMP_XML)});
    assert_eq!(editor.ask("inlayHint", "lamp.xml", everything), json!([]));
    assert!(editor.diagnostics("lamp.xml").is_empty());
}

fn importing() -> (Editor, String) {
    let mut editor = Editor::start();
    editor.save("the modèl/lamp.xta", LAMP);
    editor.open(FILE, &format!("import \"the modèl/lamp.xta\";\n{SPECS}"));
    let verdict = editor.verify(FILE, 1);
    (editor, verdict)
}

#[test]
fn unsaved_edits_to_an_imported_file_count_however_its_uri_is_spelt() {
    let (mut editor, verdict) = importing();
    let lamp =
        editor.uri("the modèl/lamp.xta").replace("%C3%A8", "%c3%a8").replace(".xta", "%2Exta");
    editor.open(&lamp, &format!("// A lamp.\n{LAMP}"));
    assert_eq!(editor.label(FILE, 1), verdict);
    editor.replace(&lamp, &LAMP.replace("= 5", "= 6"));
    assert_eq!(editor.label(FILE, 1), OUTDATED);
    assert!(editor.verify(FILE, 1).contains("fails"));
    editor.close(&lamp);
    assert_eq!(editor.label(FILE, 1), verdict);
}

#[test]
fn a_deleted_import_is_an_error_at_the_import_until_it_is_back() {
    let (mut editor, verdict) = importing();
    std::fs::remove_file(editor.path("the modèl/lamp.xta")).unwrap();
    let change = json!({"uri": editor.uri("the modèl/lamp.xta"), "type": 3});
    editor.notify("workspace/didChangeWatchedFiles", json!({"changes": [change]}));
    assert_eq!(editor.errors(FILE)[0]["range"]["start"]["line"], 0);
    assert_eq!(editor.label(FILE, 1), OUTDATED);
    editor.save("the modèl/lamp.xta", LAMP);
    assert_eq!(editor.label(FILE, 1), verdict);
}
