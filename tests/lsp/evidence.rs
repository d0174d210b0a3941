//! Classes, traces, warnings, health, and the data for pictures.

use serde_json::{Value, json};

use crate::client::{Editor, list, text};
use crate::models::*;

const FILE: &str = "model.tas";
const SPEC: usize = 10;

fn opened(source: &str) -> Editor {
    let mut editor = Editor::start();
    editor.open(FILE, source);
    editor
}

fn action(editor: &mut Editor, range: Value, title: &str) -> Value {
    let params = json!({"range": range, "context": {"diagnostics": []}});
    let actions = list(&editor.ask("codeAction", FILE, params));
    let found = actions.iter().find(|it| text(&it["title"]).contains(title));
    found.unwrap_or_else(|| panic!("no `{title}` in {actions:#?}")).clone()
}

#[test]
fn leaving_tctl_forall_is_shown_on_the_operator_with_the_way_to_it() {
    let source = format!("{LAMP}prop lit = A<> Lamp.on;\nspec s: lit imply Lamp.off;");
    let mut editor = opened(&source);
    let hint = editor.diagnostic(FILE, "outside_tctl_forall");
    assert_eq!((&hint["severity"], &hint["range"]), (&json!(4), &range(&source, "A<>")));
    assert!(list(&hint["relatedInformation"]).len() >= 2, "{hint}");
    assert!(editor.lens(FILE, SPEC + 1, "existential, outside TCTL∀").is_some());
    assert_eq!(editor.lens(FILE, SPEC + 1, "abstraction"), None);
    let hover = editor.ask("hover", FILE, json!({"position": position(&source, "spec s")}));
    assert!(text(&hover["contents"]["value"]).contains("E[]"), "{hover}");

    let source = source.replace("spec s", "@abstraction(game) spec s");
    editor.replace(FILE, &source);
    let warning = editor.diagnostic(FILE, "unsafe_abstraction");
    assert_eq!((&warning["severity"], &warning["range"]), (&json!(2), &range(&source, "A<>")));
    let fix = action(&mut editor, warning["range"].clone(), "Remove");
    assert!(!apply(&source, &fix["edit"]["changes"][editor.uri(FILE)]).contains("@abstraction"));
}

#[test]
fn a_universal_spec_offers_an_abstraction_and_explains_itself() {
    let mut editor = opened(&lamp());
    editor.click(FILE, GOES_OFF, "Verify with abstraction");
    assert!(editor.verdict(FILE, GOES_OFF).contains("holds"));
    editor.click(FILE, GOES_OFF, "universal, inside TCTL∀");
    assert!(text(&editor.all("window/showMessage")[0]["message"]).contains("Players: `Lamp`"));
}

#[test]
fn maybe_offers_the_exact_check() {
    let spinning = LAMP.replace("trans", "trans on -> on {},");
    let mut editor = opened(&format!("{spinning}@tolerate_zeno spec s: Lamp.on --> Lamp.off;"));
    assert!(editor.verify(FILE, SPEC).contains("maybe"));
    assert!(text(&editor.diagnostic(FILE, "spec_maybe")["message"]).contains("Zeno"));
    editor.click(FILE, SPEC, "Verify exactly");
    assert!(editor.verdict(FILE, SPEC).contains("holds"));
}

#[test]
fn an_invalid_evaluation_is_an_error_at_its_place() {
    let source = format!("int[0,1] n; {}spec s: A[] n < 9;", LAMP.replace("x = 0", "x = 0, n++"));
    let mut editor = opened(&source);
    assert!(editor.verify(FILE, SPEC).contains("error"));
    let error = &editor.errors(FILE)[0];
    assert_eq!(error["range"]["start"]["line"], position(&source, "n++")["line"]);
    assert!(text(&error["message"]).contains("out of range"), "{error}");
}

#[test]
fn a_hollow_holds_gets_a_warning() {
    let mut editor = opened(&format!("{LAMP}spec s: Lamp.on && Lamp.x > 7 --> Lamp.off;"));
    assert!(editor.verify(FILE, SPEC).contains("holds"));
    assert_eq!(editor.diagnostic(FILE, "vacuous_premise")["severity"], 2);
    assert!(editor.label(FILE, SPEC).ends_with('⚠'));
}

#[test]
fn an_expected_failure_is_no_error() {
    let mut editor = opened(&format!("{LAMP}@expect(fails) spec s: A[] Lamp.off;"));
    let label = editor.verify(FILE, SPEC);
    assert!(label.contains("fails") && label.ends_with("(expected)"), "{label}");
    assert!(editor.errors(FILE).is_empty());
    assert!(!list(&editor.diagnostic(FILE, "trace")["relatedInformation"]).is_empty());
}

#[test]
fn health_finds_a_deadlock_and_fades_what_is_never_used() {
    let source = LAMP.replace("x >= 2", "x >= 2 && n == 1").replace("clock x;", "clock x; int n;");
    let mut editor = opened(&source);
    editor.click(FILE, 9, "Check model health");
    assert!(!list(&editor.diagnostic(FILE, "deadlock")["relatedInformation"]).is_empty());
    let unused = editor.diagnostic(FILE, "unused_edge");
    assert_eq!(unused["range"]["start"], position(&source, "on -> off"));
    assert_eq!(unused["tags"], json!([1]));
    let lens = editor.lens(FILE, 9, "Show deadlock trace").unwrap();
    assert_eq!(editor.request("ananke/trace", lens["arguments"][0].clone())["name"], "deadlock");
    editor.replace(FILE, LAMP);
    assert!(editor.diagnostics(FILE).is_empty());
    editor.click(FILE, 9, "Check model health");
    editor.until("a clean bill", |editor| editor.lens(FILE, 9, "✓ no problems"));
}

#[test]
fn health_says_its_result_and_names_what_is_unused_in_an_import() {
    let mut editor = Editor::start();
    let model = LAMP.replace("trans", "trans on -> on { guard x > 9; },");
    editor.save("lamp.xta", &model);
    editor.open(FILE, "import \"lamp.xta\";");
    editor.click(FILE, 0, "Check model health");
    let unused = editor.diagnostic(FILE, "unused_edge");
    assert_eq!(unused["message"], "no run takes `on -> on`");
    let location = &unused["relatedInformation"][0]["location"];
    assert_eq!(location["uri"], editor.uri("lamp.xta"));
    assert_eq!(location["range"]["start"], position(&model, "on -> on"));
    let messages = editor.all("window/showMessage");
    assert_eq!(
        messages,
        [json!({"type": 3, "message": "Model health of `model.tas`: 1 unused edge."})]
    );
}

#[test]
fn a_quick_fix_writes_the_assumption_that_a_loop_ignores() {
    let source = "process P() { clock x; state a { x <= 1 }, b; init a;\n\
        trans a -> a { guard x == 1; assign x = 0; }, a -> b {}; }\nsystem P;\nspec s: A<> P.b;";
    let mut editor = opened(source);
    editor.verify(FILE, 3);
    editor.until("the note", |editor| {
        let mut messages = editor.diagnostics(FILE).into_iter();
        messages.find(|it| text(&it["message"]).contains("never takes `P: a -> b`"))
    });
    let action = action(&mut editor, range(source, "A<>"), "often P.a imply often P.b");
    editor.replace(FILE, &apply(source, &action["edit"]["changes"][editor.uri(FILE)]));
    editor.request("workspace/executeCommand", action["command"].clone());
    assert!(editor.verdict(FILE, 6).contains("holds"));
}

#[test]
fn the_tightest_bound_is_a_code_action() {
    let source = format!("{LAMP}spec s: A[] (Lamp.on imply A<> Lamp.off);");
    let mut editor = opened(&source);
    let action = action(&mut editor, range(&source, "A<>"), "tightest");
    editor.replace(FILE, &apply(&source, &action["edit"]["changes"][editor.uri(FILE)]));
    editor.request("workspace/executeCommand", action["command"].clone());
    let label = editor.verdict(FILE, SPEC + 2);
    assert!(label.contains("value") && label.contains("5 ·"), "{label}");
    assert_eq!(editor.latest("ananke/specs", FILE)["specs"][1]["values"], json!(["≤ 5"]));
    assert_eq!(editor.lens(FILE, SPEC + 2, "abstraction"), None);
}

#[test]
fn a_trace_can_be_saved_and_opened_only_on_its_model() {
    let mut editor = opened(&lamp());
    editor.verify(FILE, NEVER_ON);
    let arguments = editor.lens(FILE, NEVER_ON, "Show trace").unwrap()["arguments"][0].clone();
    let saved = editor.request("ananke/trace", arguments.clone());
    let edge = &saved["trace"]["steps"][0]["edges"][0];
    assert_eq!(edge["to"], "on");
    assert_eq!(saved["files"][text(&edge["place"]["file"])], editor.uri(FILE));
    let open = |editor: &mut Editor, text: &str| {
        editor.call("ananke/openTrace", json!({"uri": editor.uri(FILE), "text": text}))
    };
    let file = saved.to_string();
    assert_eq!(open(&mut editor, &file)["result"]["trace"]["steps"], saved["trace"]["steps"]);
    assert!(text(&open(&mut editor, &file[..40])["error"]["message"]).contains("damaged"));
    editor.replace(FILE, &lamp().replace("Lamp", "Light"));
    assert!(text(&open(&mut editor, &file)["error"]["message"]).contains("another model"));
    editor.replace(FILE, &lamp().replace("x >= 2", "x >= 3"));
    assert_eq!(editor.call("ananke/trace", arguments)["error"]["code"], -32803);
}

#[test]
fn a_saved_trace_opens_only_while_its_start_and_its_ending_are_right() {
    let stuck = LAMP.replace("x >= 2", "x >= 7");
    let faulty = format!("int[0,1] n; {}", LAMP.replace("x = 0", "x = 0, n++"));

    for (model, spec, from, to, why) in [
        (LAMP, "spec s: A<> Lamp.on;", "off,", "off { x <= 9 },", "cannot wait for ever"),
        (&stuck, "@runs(maximal) spec s: Lamp.on --> Lamp.off;", ">= 7", ">= 5", "not stuck"),
        (&faulty, "spec s: A[] n < 9;", "[0,1]", "[0,2]", "last edges are valid"),
        (LAMP, "spec s: A[] Lamp.off;", "init off", "init on", "an initial state"),
    ] {
        let mut editor = opened(&format!("{model}{spec}"));
        editor.verify(FILE, SPEC);
        let saved = editor.request("ananke/trace", json!({"uri": editor.uri(FILE), "spec": "s"}));
        let params = json!({"uri": editor.uri(FILE), "text": saved.to_string()});
        editor.replace(FILE, &format!("int added = 3; clock late;\n{model}"));
        let wider = editor.request("ananke/openTrace", params.clone());
        assert_eq!(wider["trace"]["initial"]["variables"]["added"], 3);
        assert_eq!(wider["savedModel"], saved["model"]);
        assert_ne!(wider["model"], saved["model"]);

        editor.replace(FILE, &model.replace(from, to));
        let refusal = editor.call("ananke/openTrace", params);
        let message = text(&refusal["error"]["message"]);
        assert!(message.contains("model has changed") && message.contains(why), "{refusal}");
    }
}

#[test]
fn diagrams_and_the_simulator_follow_the_text() {
    let mut editor = opened(&lamp());
    let uri = editor.uri(FILE);
    let drawn = editor.request("ananke/automata", json!({"uri": uri}));
    assert_eq!(drawn["automata"][0]["edges"][1]["guard"], "x >= 2");
    let request = json!({"take": {"transition": 0}});
    let simulated = editor.request("ananke/simulate", json!({"uri": uri, "request": request}));
    assert_eq!(simulated["simulation"]["state"]["locations"]["Lamp"], "on");
    assert_eq!(simulated["model"], drawn["model"]);
    editor.replace(FILE, &lamp().replace("init off;", "init"));
    assert_eq!(editor.call("ananke/automata", json!({"uri": uri}))["error"]["code"], -32803);
}
