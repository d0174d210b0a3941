//! UPPAAL's and TChecker's files, imports, and buffers that are no files.

use serde_json::json;

use crate::client::{Editor, list, text};
use crate::models::*;

#[test]
fn the_queries_of_a_uppaal_xml_file_get_lenses_and_other_xml_is_left_alone() {
    let mut editor = Editor::start();
    editor.open("lamp.XML", LAMP_XML);
    assert!(editor.verify("lamp.XML", 12).contains("holds"));
    assert!(editor.hint("lamp.XML", 12)["tooltip"].to_string().contains("maximal runs"));
    editor.open("pom.xml", "<!-- <nta> --><project><broken></project>");
    assert!(editor.latest("textDocument/publishDiagnostics", "pom.xml").is_null());
    assert!(editor.ask("codeLens", "pom.xml", json!({})).is_null());
}

#[test]
fn a_query_file_is_checked_against_its_model_and_verdicts_follow_their_queries() {
    let mut editor = Editor::start();
    editor.save("lamp.xta", LAMP);
    let queries = "A[] Lamp.off\ncontrol: A<> Lamp.on\n";
    editor.open("lamp.q", queries);
    let verdict = editor.verify("lamp.q", 0);
    assert!(verdict.contains("fails"));
    assert!(editor.verify("lamp.q", 1).contains("unsupported"));
    editor.replace("lamp.q", &format!("E<> Lamp.on\n{queries}"));
    assert_eq!([editor.label("lamp.q", 0), editor.label("lamp.q", 1)], ["", &verdict]);
    editor.save("lamp.xta", LAMP.replace("= 5", "= 6"));
    editor.replace("lamp.q", &format!("E<> Lamp.on\nE<> Lamp.off\n{queries}"));
    assert_eq!([editor.label("lamp.q", 1), editor.label("lamp.q", 2)], ["", OUTDATED]);
}

#[test]
fn a_diagram_has_the_coordinates_of_the_xml_that_it_is_imported_from() {
    let mut editor = Editor::start();
    let label = "<label kind=\"assignment\" x=\"5\" y=\"6\">x =\n0</label><nail x=\"7\" y=\"-8\"/>";
    let xml = LAMP_XML.replace("id=\"a\"", "id=\"a\" x=\"-1\" y=\"2\"");
    editor.save("lamp.xml", xml.replace("<label kind=\"assignment\">x = 0</label>", label));
    editor.open("specs.tas", "import \"lamp.xml\";");
    let answer = editor.request("ananke/automata", json!({"uri": editor.uri("specs.tas")}));
    let lamp = &answer["automata"][0];
    assert_eq!(lamp["locations"][0]["drawing"]["points"], json!([{"x": -1, "y": 2}]));
    assert_eq!(lamp["locations"][1]["drawing"]["points"], json!([]));
    let labels = json!({"assign": {"text": "x =\n0", "corner": {"x": 5, "y": 6}}});
    assert_eq!(
        lamp["edges"][0]["drawing"],
        json!({"points": [{"x": 7, "y": -8}], "labels": labels})
    );
}

#[test]
fn a_tchecker_file_gets_diagnostics() {
    let mut editor = Editor::start();
    let model = "system:s\nevent:e\nprocess:P\nlocation:P:a{initial:}\nedge:P:a:a:e\n";
    editor.open("model.tck", model);
    assert!(editor.errors("model.tck").is_empty());
    editor.replace("model.tck", &model.replace("a:a:e", "a:b:e"));
    assert_eq!(editor.errors("model.tck")[0]["range"]["start"]["line"], 4);
}

#[test]
fn an_error_in_an_imported_file_is_shown_on_the_import_and_links_to_its_place() {
    let mut editor = Editor::start();
    let broken = LAMP.replace("x >= 2", "y >= 2");
    editor.save("lamp.xta", &broken);
    let source = "// Specs.\nimport \"lamp.xta\";";
    editor.open("specs.tas", source);
    let error = editor.errors("specs.tas").remove(0);
    assert_eq!(error["range"], range(source, "\"lamp.xta\""));
    let location = &error["relatedInformation"][0]["location"];
    assert_eq!(location["uri"], editor.uri("lamp.xta"));
    assert_eq!(location["range"]["start"], position(&broken, "y >="));
}

#[test]
fn navigation_reaches_into_an_imported_utf16_xml_file() {
    let mut editor = Editor::start();
    let xml = LAMP_XML.replace("utf-8", "utf-16");
    let units = std::iter::once(0xFEFF).chain(xml.encode_utf16());
    editor.save("lamp.xml", units.flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    let source = "import \"lamp.xml\";\nspec s: E<> Lamp.off;";
    editor.open("specs.tas", source);
    let found = editor.ask("definition", "specs.tas", json!({"position": position(source, "off")}));
    assert_eq!(found, json!({"uri": editor.uri("lamp.xml"), "range": range(&xml, "off")}));
    let link = json!({"range": range(source, "lamp.xml"), "target": editor.uri("lamp.xml")});
    assert_eq!(editor.ask("documentLink", "specs.tas", json!({})), json!([link]));
}

#[test]
fn rename_and_references_reach_files_that_import_this_one_and_are_not_open() {
    let mut editor = Editor::start();
    let importer = "import \"../lamp.xta\";\nconst int taken = 1;\nspec s: A[] Lamp.x <= LIMIT;";
    editor.save("specs/all.tas", importer);
    editor.save("lamp.q", "E<> Lamp.x > LIMIT");
    editor.save("unrelated.tas", LAMP);
    editor.open("lamp.xta", LAMP);
    let at = position(LAMP, "LIMIT");
    let context = json!({"includeDeclaration": false});
    let found = editor.ask("references", "lamp.xta", json!({"position": at, "context": context}));
    let uris: Vec<_> = list(&found).iter().map(|it| text(&it["uri"]).to_owned()).collect();
    assert_eq!(uris, ["lamp.q", "lamp.xta", "specs/all.tas"].map(|file| editor.uri(file)));

    let edit = editor.ask("rename", "lamp.xta", json!({"position": at, "newName": "MOST"}));
    for (file, source) in [("lamp.xta", LAMP), ("specs/all.tas", importer)] {
        assert_eq!(
            apply(source, &edit["changes"][editor.uri(file)]),
            source.replace("LIMIT", "MOST")
        );
    }
    let document = json!({"uri": editor.uri("lamp.xta")});
    let clash = json!({"textDocument": document, "position": at, "newName": "taken"});
    let refusal = editor.call("textDocument/rename", clash);
    assert!(text(&refusal["error"]["message"]).contains("line 2 of all.tas"), "{refusal}");
}

#[test]
fn workspace_symbols_come_from_files_that_are_not_open() {
    let mut editor = Editor::start();
    editor.save("deep/down/lamp.tas", lamp());
    let found = list(&editor.request("workspace/symbol", json!({"query": "goesoff"})));
    assert_eq!(found.iter().map(|it| text(&it["name"])).collect::<Vec<_>>(), ["goes_off"]);
    assert_eq!(found[0]["location"]["uri"], editor.uri("deep/down/lamp.tas"));
}

#[test]
fn untitled_buffers_and_unescaped_uris_work() {
    let mut editor = Editor::start();
    for uri in ["untitled:Untitled-1".to_owned(), editor.uri("") + "my modèl [1].tas"] {
        editor.open(&uri, &lamp());
        assert!(editor.verify(&uri, NEVER_ON).contains("fails"));
        assert_eq!(editor.errors(&uri).len(), 1);
    }
}

#[test]
fn a_uppaal_model_can_be_converted_or_given_a_spec_file() {
    let mut editor = Editor::start();
    editor.open("lamp.xml", LAMP_XML);
    for (method, verdict) in [("ananke/convert", "holds"), ("ananke/newSpecFile", "fails")] {
        let answer = editor.request(method, json!({"uri": editor.uri("lamp.xml")}));
        let source = text(&answer["text"]);
        editor.open("new.tas", source);
        let line = source.lines().position(|line| line.starts_with("spec ")).unwrap();
        editor.click("new.tas", line, "Verify");
        assert!(
            editor.verdict("new.tas", source.lines().count() - 1).contains(verdict),
            "{source}"
        );
        editor.close("new.tas");
    }
}
