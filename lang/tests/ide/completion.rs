use ananke_lang::ide;

use crate::{MODEL, at_cursor, in_model};

fn labels(marked: &str) -> Vec<String> {
    let (analysis, cursor) = at_cursor(marked);
    let entries = [("a.xml", false), ("a.q", false), ("test.tas", false), ("more", true)];
    let list = |_: &_| entries.map(|(name, is_folder)| (name.to_owned(), is_folder)).to_vec();
    let items = ide::complete(&analysis, cursor, &list).map_or(Vec::new(), |it| it.items);
    items.into_iter().map(|item| item.label).collect()
}

#[track_caller]
pub fn exactly(marked: &str, expected: &[&str]) {
    assert_eq!(labels(marked), expected, "{marked}");
}

#[track_caller]
pub fn check(marked: &str, offered: &[&str], withheld: &[&str]) {
    let labels = labels(marked);
    let has = |label: &&str| labels.iter().any(|it| it == label);
    assert!(offered.iter().all(has) && !withheld.iter().any(has), "{marked}\n{labels:?}");
}

/// [`MODEL`] up to the end of `until`, and then `typed`.
fn typing(until: &str, typed: &str) -> String {
    format!("{}{typed}", &MODEL[..MODEL.find(until).unwrap() + until.len()])
}

#[test]
fn members_follow_a_dot() {
    let train = ["far", "near", "id", "x"];
    exactly(&format!("{MODEL}spec s: A[] Train(1).$0"), &train);
    exactly(&format!("{MODEL}spec s: A[] Train(most(1, (2))).ne$0 && true;"), &train);
    exactly("import \"model.tas\";\nspec s: E<> Train(1).$0\nspec t: true;", &train);
    exactly(&typing("guard ", "gates[id - 1].$0"), &["length", "open"]);
    exactly(&format!("{MODEL}spec s: A[] nothing.$0"), &[]);
}

#[test]
fn an_edge_takes_the_locations_of_its_own_process() {
    exactly(&in_model("far -> $0near"), &["far", "near"]);
    exactly(&typing("far -> ", "$0"), &["far", "near"]);
    exactly(&typing("count = 1; },", "\n    $0\n}"), &["far", "near", "edge"]);
    exactly(&typing("state up;", " init $0"), &["up"]);
}

#[test]
fn the_parts_of_an_edge_take_their_own_kinds() {
    exactly(&in_model("near { $0sync"), &["select", "guard", "sync", "assign"]);
    exactly(&in_model("sync $0go!"), &["go"]);
    exactly(&typing("near { sync ", "$0"), &["go"]);
    check(&typing("far -> near {", " select i : $0"), &["id_t", "int"], &["count"]);
    check(
        &typing("far -> near {", " select i : id_t; guard $0"),
        &["i", "x", "id", "N", "most"],
        &["go", "far", "A[]"],
    );
}

#[test]
fn a_spec_takes_operators_props_and_processes() {
    check(
        &format!("{MODEL}spec s: $0"),
        &["A[]", "E<>", "close", "Train", "count", "sup"],
        &["x", "go", "process"],
    );
    check(&format!("{MODEL}spec s: freeze z in A<> ($0"), &["z", "deadlock"], &["sup"]);
    exactly(&format!("{MODEL}spec $0"), &[]);
}

#[test]
fn attributes_and_their_values() {
    check(&format!("{MODEL}@$0"), &["abstraction", "expect", "allow"], &["N"]);
    exactly(&format!("{MODEL}@runs($0) spec s: true;"), &["divergent", "maximal"]);
    exactly(&format!("{MODEL}@players(Gate, $0"), &["Train", "Gate"]);
    check(&format!("{MODEL}@allow($0"), ananke_lang::LINTS, &["N"]);
    check(&format!("{MODEL}@expect(fails) spec s: $0"), &["A[]"], &["process"]);
}

#[test]
fn declarations_start_with_keywords_types_and_snippets() {
    check(
        "pro$0",
        &["process", "process …", "spec: bounded response", "spec: mutual exclusion"],
        &["guard"],
    );
    check(&in_model("clock x;\n  $0"), &["state", "clock", "id_t"], &["process", "count"]);
    check(&in_model("{ $0return"), &["a", "count", "return", "int"], &["state"]);
    check(&typing("count;", "process P(const $0"), &["id_t", "int"], &["count"]);
    exactly(&typing("system ", "$0"), &["Train", "Gate"]);
    exactly("clock $0", &[]);
}

#[test]
fn what_is_declared_later_is_not_offered() {
    check(&in_model("int[1, $0N]"), &["N"], &["count"]);
}

#[test]
fn the_nearest_names_come_first_and_the_built_in_ones_last() {
    let labels = labels(&in_model("guard $0x"));
    let ranks = ["x", "count", "true", "INT8_MIN"].map(|it| labels.iter().position(|l| l == it));
    assert!(ranks[0].is_some() && ranks.is_sorted(), "{labels:?}");
}

#[test]
fn import_takes_models_and_folders() {
    exactly("import \"$0\";", &["a.xml", "more/"]);
}

#[test]
fn nothing_is_offered_in_a_comment() {
    for comment in ["// Train(1).$0", "/// a $0\nint n;", "/* $0 */", "/* open $0", "/*/$0"] {
        exactly(&format!("{MODEL}{comment}"), &[]);
    }
    check(&format!("{MODEL}/* closed */$0"), &["spec"], &[]);
}

#[test]
fn signatures_mark_the_current_parameter() {
    let signature = |typed: &str| {
        let (analysis, cursor) = at_cursor(&format!("{MODEL}{typed}"));
        let signature = ide::signature(&analysis, cursor)?;
        let active = &signature.label[signature.parameters[signature.active].clone()];
        Some(format!("{} @ {active}", signature.label))
    };
    assert_eq!(
        signature("spec s: most(most(1, 2), ($0").unwrap(),
        "int most(int a, int b) @ int b"
    );
    assert_eq!(signature("spec s: close($0);").unwrap(), "prop close(id_t i) @ id_t i");
    assert_eq!(signature("T = Train($0").unwrap(), "process Train(const id_t id) @ const id_t id");
    assert_eq!(signature("spec s: most(1, 2)$0"), None);
}
