use ananke_lang::{FileId, ide};

use crate::{Library, MODEL, at_cursor, in_model};

pub fn rename(marked: &str, name: &str) -> Result<String, String> {
    let (analysis, cursor) = at_cursor(marked);
    let (symbol, _) = ide::renamable(&analysis, cursor)?.expect("there is a name");
    let mut text = analysis.sources[FileId::ROOT].text.to_string();
    for edit in ide::rename(&analysis, symbol, name, &Library)?.iter().rev() {
        text.replace_range(edit.span.range(), &edit.text);
    }
    Ok(text)
}

#[track_caller]
fn refused(marked: &str, name: &str, reason: &str) {
    let refusal = rename(marked, name).unwrap_err();
    assert!(refusal.contains(reason), "{refusal}");
}

#[test]
fn every_use_is_renamed_and_nothing_else() {
    let spec = "@players(Gate) spec s: A[] Gate.up || close(1);";
    for (marked, old, new) in [("-> $0near", "near", "n"), ("process $0Gate", "Gate", "Barrier")] {
        let renamed = rename(&(in_model(marked) + spec), new);
        assert_eq!(renamed.unwrap(), format!("{MODEL}{spec}").replace(old, new));
    }
    let shadowed = "int $0n; void f(int n) { n++; } void g() { n++; } // n";
    assert_eq!(
        rename(shadowed, "total").unwrap(),
        "int total; void f(int n) { n++; } void g() { total++; } // n"
    );
}

#[test]
fn an_edge_that_repeats_its_source_is_edited_once() {
    let model = "process P() { state $0a, b; init a; trans a -> b {}, -> a {}; } system P;";
    let expected = "process P() { state c, b; init c; trans c -> b {}, -> c {}; } system P;";
    assert_eq!(rename(model, "c").unwrap(), expected);
}

#[test]
fn errors_elsewhere_are_no_obstacle() {
    assert_eq!(rename("int $0n; int m = n +;", "long").unwrap(), "int long; int m = long +;");
}

#[test]
fn clashes_and_captures_are_refused() {
    refused(&in_model("chan $0go"), "count", "already declared on line 7");
    refused(&in_model("clock $0x"), "count", "`count` on line 15 of test.tas would be captured");
    refused(&in_model("3] $0count"), "x", "`count` on line 15 of test.tas would be captured");
    refused("int $0n; int m = abs(1);", "abs", "`abs` on line 1 of test.tas would be captured");
}

#[test]
fn what_cannot_be_a_name_or_has_no_declaration_is_refused() {
    for name in ["clock", "imply", "1st", "a b", "", "é"] {
        refused("int $0n;", name, "cannot be used");
    }
    refused("int n = $0abs(1);", "size", "built in");
}

#[test]
fn renaming_keeps_the_structure_of_the_network() {
    let (analysis, _) = at_cursor(&format!("$0{MODEL}"));
    let shape = |analysis: &ananke_lang::Analysis| {
        let processes = analysis.network.as_ref().unwrap().processes.iter();
        processes.map(|process| process.edges.clone()).collect::<Vec<_>>()
    };
    for span in analysis.index.symbols.iter().filter_map(|symbol| symbol.span) {
        let (before, after) = MODEL.split_at(span.start as usize);
        let renamed = rename(&format!("{before}$0{after}"), "fresh").unwrap();
        assert_eq!(shape(&crate::analyse(&renamed)), shape(&analysis), "{renamed}");
    }
}
