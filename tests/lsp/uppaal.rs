//! A UPPAAL model and its queries are one thing, and no edit damages them.

use serde_json::{Value, json};

use crate::client::{Editor, list, text};
use crate::models::*;

const SYSTEM: usize = 9;

fn actions(editor: &mut Editor, file: &str, range: Value) -> Vec<Value> {
    list(&editor.ask("codeAction", file, json!({"range": range, "context": {"diagnostics": []}})))
}

fn titled<'a>(actions: &'a [Value], title: &str) -> Option<&'a Value> {
    actions.iter().find(|action| text(&action["title"]).contains(title))
}

#[test]
fn a_model_shows_and_verifies_the_queries_beside_it() {
    let mut editor = Editor::start();
    editor.save("lamp.q", "E<> Lamp.on\nA[] Lamp.off\ncontrol: A<> Lamp.on\n");
    editor.open("lamp.xta", LAMP);
    assert_eq!(editor.label("lamp.xta", SYSTEM), "lamp.q: 3 not verified");
    editor.click("lamp.xta", SYSTEM, "Verify lamp.q");
    let is = |tally: &'static str| {
        move |editor: &mut Editor| (editor.label("lamp.xta", SYSTEM) == tally).then_some(())
    };
    editor.until("the verdicts", is("lamp.q: 1 holds, 1 fails, 1 unsupported"));
    assert!(editor.hint("lamp.xta", SYSTEM)["tooltip"].to_string().contains("`A[] Lamp.off` ✗"));
    let failure = editor.diagnostic("lamp.xta", "spec_fails");
    assert_eq!(failure["range"]["start"]["line"], SYSTEM);
    assert_eq!(failure["relatedInformation"][0]["location"]["uri"], editor.uri("lamp.q"));

    editor.save("lamp.q", "A[] Lamp.x <= 4\n");
    editor.until("the new queries", is("lamp.q: 1 outdated"));
}

#[test]
fn queries_say_which_model_they_are_checked_against_and_can_choose_another() {
    let mut editor = Editor::start();
    for (file, text) in
        [("m.xta", LAMP), ("m.xml", LAMP_XML), ("z.xml", LAMP_XML), ("pom.xml", "<a/>")]
    {
        editor.save(file, text);
    }
    let queries = "E<> Lamp.on\n";
    editor.open("m.q", queries);
    assert!(editor.lens("m.q", 0, "Model: m.xta").is_some());
    assert!(text(&editor.diagnostic("m.q", "ambiguous_model")["message"]).contains("m.xml"));
    let offered = actions(&mut editor, "m.q", range(queries, ""));
    assert!(titled(&offered, "pom.xml").is_none());
    let edits = &titled(&offered, "`z.xml`").unwrap()["edit"]["changes"][editor.uri("m.q")];
    editor.replace("m.q", &apply(queries, edits));
    assert!(editor.lens("m.q", 0, "Model: z.xml").is_some());
    assert!(editor.verify("m.q", 2).contains("holds"));
}

#[test]
fn the_labels_of_a_tck_file_can_be_verified() {
    let mut editor = Editor::start();
    editor.open("m.tck", "system:s\nprocess:P\nlocation:P:a{initial: : labels:start}\n");
    editor.click("m.tck", 2, "Verify E<> start");
    assert!(editor.verdict("m.tck", 2).contains("holds"));
}

#[test]
fn what_an_importing_file_uses_is_not_offered_for_removal() {
    let mut editor = Editor::start();
    let model = format!("const int USED = 1;\nconst int SPARE = 2;\n{LAMP}");
    editor.save("lamp.xta", &model);
    editor.save("specs.tas", "import \"lamp.xta\"; spec s: A[] Lamp.x >= USED;");
    editor.open("lamp.xta", &model);
    for (name, is_offered) in [("USED", false), ("SPARE", true)] {
        let offered = actions(&mut editor, "lamp.xta", range(&model, name));
        assert_eq!(titled(&offered, "Remove").is_some(), is_offered, "{name}");
    }
}

#[test]
fn converting_keeps_the_characters_that_the_editor_could_not_decode() {
    let mut editor = Editor::start();
    let xml = LAMP_XML.replace("utf-8", "ISO-8859-1").replace("clock x;", "clock x; // Größe");
    let bytes: Vec<u8> = xml.chars().map(|it| it as u8).collect();
    editor.save("lamp.xml", &bytes);
    editor.open("lamp.xml", &String::from_utf8_lossy(&bytes).replace("5", "7"));
    let converted = editor.request("ananke/convert", json!({"uri": editor.uri("lamp.xml")}));
    let converted = text(&converted["text"]);
    assert!(converted.contains("// Größe") && converted.contains("x <= 7"), "{converted}");
}

#[test]
fn unsupported_links_to_its_place_through_an_import_and_says_what_to_do() {
    let mut editor = Editor::start();
    let model = LAMP.replace("x <= LIMIT", "x <= LIMIT && random(2) > 1");
    editor.save("lamp.xta", &model);
    editor.open("specs.tas", "import \"lamp.xta\";\nspec s: E<> Lamp.on;");
    assert!(editor.verify("specs.tas", 1).contains("unsupported"));
    let place = json!({"uri": editor.uri("lamp.xta"), "range": range(&model, "random(2)")});
    for (code, line) in [("unsupported", 0), ("spec_unsupported", 1)] {
        let found = editor.diagnostic("specs.tas", code);
        assert_eq!(found["range"]["start"]["line"], line);
        assert_eq!(found["relatedInformation"][0]["location"], place);
        assert!(text(&found["message"]).contains("scale the values"), "{found}");
    }
    assert!(editor.errors("specs.tas").is_empty());
}

#[test]
fn a_completion_in_xml_is_escaped() {
    let mut editor = Editor::start();
    editor.open("lamp.xml", LAMP_XML);
    let at = json!({"position": position(LAMP_XML, "E&lt;")});
    let items = list(&editor.ask("completion", "lamp.xml", at));
    let item = items.iter().find(|item| item["label"] == "A<>").unwrap();
    assert_eq!(item["textEdit"]["newText"], "A&lt;&gt; ");
}

#[test]
fn a_spec_is_marked_for_an_operator_in_its_prop_and_explained_in_full() {
    let mut editor = Editor::start();
    let source = format!("{LAMP}prop can = E<> Lamp.on;\n@abstraction(game) spec s: A[] can;");
    editor.open("m.tas", &source);
    let offered = actions(&mut editor, "m.tas", range(&source, "@abstraction"));
    assert!(titled(&offered, "Remove `@abstraction(game)` from `s`").is_some());
    let page =
        editor.request("ananke/explanation", json!({"uri": editor.uri("m.tas"), "spec": "s"}));
    assert!(text(&page["markdown"]).contains("through the prop `can`"));
}
