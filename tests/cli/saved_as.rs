//! A file as people really save it gives the same verdicts, lines and columns as a clean one.

use serde_json::{Value, json};

use crate::sandbox::{LAMP, Sandbox};

const XML: &str = r#"<?xml version="1.0" encoding="utf-8"?>
<nta>
 <declaration>// Café
 clock x;</declaration>
 <template><name>Lamp</name>
  <location id="a"><name>lit</name><label kind="invariant">x &lt;= 5</label></location>
  <location id="b"><name>dark</name></location>
  <init ref="a"/>
  <transition><source ref="a"/><target ref="b"/><label kind="guard">/* é */ x &gt;= 3</label></transition>
 </template>
 <system>system Lamp;</system>
</nta>
"#;

const TCK: &str = "# Café
system:lamp
event:off
process:Lamp
clock:1:x
location:Lamp:lit{initial: : invariant:x<=5}
location:Lamp:dark{}
edge:Lamp:lit:dark:off{provided:x>=3}
";

const QUERIES: &str = "// Café\nE<> Lamp.dark\n/* é */ E<> Lamp.drak\n";

pub fn variants(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let declaring = |encoding| text.replace("utf-8", encoding);
    let marked = format!("\u{feff}{}", declaring("UTF-16"));
    vec![
        ("byte-order mark", format!("\u{feff}{text}").into_bytes()),
        ("UTF-16 LE", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16 BE", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("Latin-1", declaring("ISO-8859-1").chars().map(|it| u8::try_from(it).unwrap()).collect()),
        ("CRLF", text.replace('\n', "\r\n").into_bytes()),
        ("CR", text.replace('\n', "\r").into_bytes()),
        ("tabs", text.replace("\n ", "\n\t").into_bytes()),
        ("no final newline", text.trim_end().as_bytes().to_vec()),
    ]
}

/// The verdicts, the places of the errors and the place of the first edge in a trace.
fn findings(sandbox: &Sandbox, line: &str) -> Value {
    let run = sandbox.verify(&format!("{line} --trace"));
    let place = |it: &Value| json!([it["line"], it["column"]]);
    let edge = place(&run.first()["trace"]["steps"][0]["edges"][0]["place"]);
    json!([run.verdicts(), run.diagnostics("error").iter().map(place).collect::<Value>(), edge])
}

#[test]
fn every_format_reads_alike_however_it_is_saved() {
    let sandbox = Sandbox::new();
    let tas = format!("// Café\n{}", LAMP.replace("trans", "/* é */ trans"));
    for (extension, text) in [("tas", &*tas), ("xta", &tas), ("xml", XML), ("tck", TCK)] {
        let (name, formula) =
            (format!("modèle 模型.{}", extension.to_uppercase()), "--formula 'E<> Lamp.dark'");
        sandbox.write("top.tas", format!("import \"{name}\";"));
        for (text, verdict) in
            [(text.to_owned(), "holds"), (text.replace("=3", "=y").replace("= 3", "= y"), "error")]
        {
            sandbox.write(format!("clean.{extension}"), &text);
            let clean = findings(&sandbox, &format!("clean.{extension} {formula}"));
            assert_eq!(clean[0], json!([verdict]), "{extension}");
            for (how, bytes) in variants(&text) {
                sandbox.write(&name, bytes);
                assert_eq!(
                    findings(&sandbox, &format!("'{name}' {formula}")),
                    clean,
                    "{extension}, {how}"
                );
                assert_eq!(
                    findings(&sandbox, &format!("top.tas {formula}")),
                    clean,
                    "imported {extension}, {how}"
                );
            }
        }
    }
}

#[test]
fn a_file_with_another_extension_is_known_by_its_text() {
    let sandbox = Sandbox::new();
    for (text, runs) in [(LAMP, "divergent"), (XML, "maximal"), (TCK, "divergent")] {
        sandbox.write("lamp.txt", text);
        let run = sandbox.verify("lamp.txt --formula 'E<> Lamp.dark'");
        assert_eq!([run.verdicts(), run.each("runs")], [["holds"], [runs]], "{text}");
    }
}

#[test]
fn queries_read_alike_however_they_are_saved() {
    let sandbox = Sandbox::lamp("");
    for (how, bytes) in variants(QUERIES) {
        sandbox.write("m.Q", bytes);
        let found = findings(&sandbox, "m.tas --queries m.Q");
        assert_eq!(found, json!([["holds", "error"], [[3, 18]], [6, 9]]), "{how}");
    }
}

#[test]
fn text_pasted_from_a_pdf_works_or_says_why_not() {
    let spaced = Sandbox::with(&format!("{LAMP}spec ends: A<> Lamp.dark;").replace(' ', "\u{a0}"));
    assert_eq!(spaced.verify("m.tas").verdicts(), ["holds"]);
    let dashed = Sandbox::with(&LAMP.replace("->", "\u{2013}>")).run("check m.tas --format json");
    let error = &dashed.diagnostics("error")[0];
    assert!(error["message"].to_string().contains("dash"), "{error}");
    assert!(error["fixes"][0]["edits"][0]["text"].as_str().unwrap().starts_with('-'));
}
