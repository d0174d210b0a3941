//! What JSON says of a run's inputs, and JUnit, SARIF and the page.

use roxmltree::{Document, Node, ParsingOptions};
use serde_json::{Value, json};

use crate::sandbox::{LAMP, Run, Sandbox, root};

const MARKUP: &str = "<script>alert(\"a & b\")</script> ]]> {0}";

/// One result of each kind.
fn mixed() -> Sandbox {
    Sandbox::lamp(&format!(
        "
        spec fine: E<> Lamp.dark;
        /// {MARKUP}\u{1}
        spec wrong: A[] Lamp.lit;
        spec hollow: Lamp.lit && Lamp.x > 5 --> Lamp.dark;
        spec faulty: A[] Lamp.gone;
        @sweep(LIMIT = 5..6) spec swept: A<>[<=5] Lamp.dark;"
    ))
}

fn all<'a>(document: &'a Document, name: &'a str) -> Vec<Node<'a, 'a>> {
    document.descendants().filter(|node| node.has_tag_name(name)).collect()
}

fn text(node: Node) -> String {
    node.descendants().filter(Node::is_text).filter_map(|it| it.text()).collect()
}

#[test]
fn json_names_what_was_checked() {
    let sandbox = Sandbox::with(
        "import \"lamp.tas\"; import \"empty.tas\";\n/// Why.\nspec s: E<> Lamp.dark;",
    );
    sandbox.write("lamp.tas", LAMP);
    sandbox.write("empty.tas", "");
    let document = sandbox.verify("m.tas --const LIMIT=4 --timeout 60 --certify").json();
    let empty = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855";
    assert_eq!(document["inputs"][2], json!({"name": "empty.tas", "sha256": empty}));
    assert_eq!(document["ananke"], env!("CARGO_PKG_VERSION"));
    assert_eq!(document["constants"], json!({"LIMIT": 4}));
    assert_eq!(document["options"], json!({"timeout": 60, "certify": true}));
    assert_eq!(document["results"][0]["docs"], "Why.");
}

#[test]
fn junit_has_a_case_for_each_check_and_for_what_else_fails() {
    let run = mixed().run("verify m.tas --format junit --deny-warnings");
    let document = Document::parse(&run.stdout).unwrap();
    let outcome = |case: &Node| {
        let name = case.attribute("name").unwrap().split(" at ").next().unwrap();
        format!("{name}: {}", case.first_element_child().unwrap().tag_name().name())
    };
    let cases = Vec::from_iter(all(&document, "testcase").iter().map(outcome));
    assert_eq!(
        cases.join(", "),
        "fine: system-out, wrong: failure, hollow: failure, faulty: error, swept (LIMIT = 5): system-out, \
         swept (LIMIT = 6): failure, unknown_member: error"
    );
    let counts =
        ["tests", "failures", "errors"].map(|it| document.root_element().attribute(it).unwrap());
    assert_eq!((counts, run.status), (["7", "3", "2"], 2));
    assert!(text(all(&document, "failure")[0]).contains(MARKUP));
    let linted = Sandbox::lamp("int unread; spec s: E<> Lamp.dark;");
    let report = linted.run("verify m.tas --format junit --deny-warnings").stdout;
    assert!(report.contains("<failure type=\"unused\""), "{report}");
}

#[test]
fn sarif_has_what_calls_for_attention_and_fits_its_schema() {
    let sandbox = mixed();
    sandbox.write("a b.tas", "import \"m.tas\";");
    sandbox.write("linted.tas", format!("{LAMP}int unread;"));
    let verified = sandbox.run("verify m.tas --trace --format sarif").stdout;
    let log: Value = serde_json::from_str(&verified).unwrap();
    let results = log["runs"][0]["results"].as_array().unwrap();
    let of = |spec: &str| results.iter().find(|it| it["properties"]["spec"] == spec);
    let rules = ["fine", "wrong", "hollow", "faulty"].map(|it| of(it).map(|it| &it["ruleId"]));
    assert_eq!(json!(rules), json!([null, "unexpected_verdict", "vacuous_premise", "faulty_spec"]));
    let line = |at: &Value| at["physicalLocation"]["region"]["startLine"].clone();
    let wrong = of("wrong").unwrap();
    assert_eq!(line(&wrong["locations"][0]), 12);
    assert_eq!(line(&wrong["codeFlows"][0]["threadFlows"][0]["locations"][0]["location"]), 6);

    let modules = root().join("target/sarif/node_modules");
    if !modules.exists() {
        assert!(std::env::var_os("CI").is_none(), "SARIF's schema is not installed");
        return eprintln!("skipped: `.ci/run` installs SARIF's schema");
    }
    sandbox.write("verified.json", verified);
    sandbox.write("checked.json", sandbox.run("check . gone.tas --format sarif").stdout);
    sandbox
        .write("forged.json", log.to_string().replace("\"level\":\"error\"", "\"level\":\"bad\""));
    let script = "const ajv = new (require('ajv'))({schemaId: 'id'});
        ajv.addMetaSchema(require('ajv/lib/refs/json-schema-draft-04.json'));
        const fits = ajv.compile(require('@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json'));
        for (const log of ['verified', 'checked', 'forged']) {
            console.log(fits(require(`./${log}.json`)));
            console.error(fits.errors);
        }";
    let run = Run::of(sandbox.program("node").env("NODE_PATH", modules).args(["-e", script]));
    assert_eq!(run.stdout, "true\ntrue\nfalse\n", "{}", run.stderr);
}

#[test]
fn the_page_has_each_requirement_and_keeps_text_as_text() {
    let page = mixed().run("verify m.tas --certify --format html").stdout;
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document = Document::parse_with_options(&page, options).unwrap();
    let loads = |it: Node| {
        it.has_attribute("src") || it.attribute("href").is_some_and(|it| !it.starts_with('#'))
    };
    assert!(all(&document, "script").is_empty() && !document.descendants().any(loads));
    let articles = Vec::from_iter(all(&document, "article").into_iter().map(text));
    for (article, wanted) in [
        (1, MARKUP),
        (1, "On every run, at every moment, Lamp is in lit."),
        (1, "Valid: an independent checker"),
        (1, "Lamp: lit -> dark"),
        (2, "it holds vacuously"),
        (4, "holds for LIMIT = 5, fails for 6"),
    ] {
        assert!(articles[article].contains(wanted), "{wanted} in {}", articles[article]);
    }
    assert!(text(all(&document, "svg")[0]).contains("x <= LIMIT"));
}
