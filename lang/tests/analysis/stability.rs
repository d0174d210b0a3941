//! Which edits leave the network and a query equal, so that a verdict still stands.

use crate::harness::analysis;

const MODEL: &str = "const int table[2] = { 1, 2 }; int[0, 1] n; clock x; \
    int limit() { return table[n]; } \
    process P() { state a { x <= 2 }, b; init a; trans a -> b { guard x >= 1; assign n++; }; } \
    system P; prop late = x > limit(); spec first: A<> P.b; spec second: P.b --> late;";

fn leaves_second_spec_alone(from: &str, to: &str) -> bool {
    assert!(MODEL.contains(from));
    let [before, after] = [MODEL, &MODEL.replace(from, to)].map(|text| {
        let analysis = analysis(text);
        let spec = analysis.specs.iter().find(|spec| spec.name == "second").unwrap();
        (analysis.network.clone(), spec.query.clone().ok(), spec.options())
    });
    assert!(before.0.is_some() && before.1.is_some());
    before == after
}

#[test]
fn comments_layout_and_other_specs_change_nothing() {
    for (from, to) in [
        ("; ", ";\r\n  /* why */\n"),
        ("x >= 1", "(x>=1)"),
        ("spec second", "/// Documented.\nspec second"),
        ("A<> P.b", "E<> table[1 - n] / limit() > 0 && late"),
        ("A<> P.b", "A<> P.nowhere"),
        ("A<> P.b", "A<> (P.b"),
        ("spec first: A<> P.b;", "prop other = n > 0;"),
    ] {
        assert!(leaves_second_spec_alone(from, to), "{to}");
    }
}

#[test]
fn any_edit_that_matters_shows() {
    for (from, to) in [
        ("{ 1, 2 }", "{ 1, 3 }"),
        ("x >= 1", "x > 1"),
        ("table[n]", "table[0]"),
        ("x > limit()", "x >= limit()"),
        ("init a;", "init a"),
        ("spec second", "@runs(maximal) spec second"),
    ] {
        assert!(!leaves_second_spec_alone(from, to), "{to}");
    }
}
