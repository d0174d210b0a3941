//! A spec with `@sweep`: its hint, its points and their traces.

use serde_json::json;

use crate::client::{Editor, list};

/// `EXTRA` is dead unless `SLOW` is set, so the file's own network does not show it.
const LAMP: &str = "const int LIMIT = 5, SLOW = 0, EXTRA = 1;
process Lamp() { clock x; state lit { x <= LIMIT + SLOW * EXTRA }, dark; init lit; trans lit -> dark {}; }
system Lamp;
@sweep(SLOW = 0..1, LIMIT = 4..5) spec soon: A<>[<=5] Lamp.dark;
@sweep(LIMIT = 0..2) spec share: A[] 2 / LIMIT > 0;
";

#[test]
fn a_sweep_has_a_summary_and_each_point_its_trace() {
    let mut editor = Editor::start();
    editor.open("m.tas", LAMP);
    assert!(editor.verify("m.tas", 3).starts_with("✗ holds for 3 of 4 points, fails for 1 · "));
    assert_eq!(editor.diagnostic("m.tas", "sweep")["severity"], 1);
    assert!(editor.verify("m.tas", 4).starts_with("! holds for LIMIT in 1..2, error for 0 · "));

    let uri = editor.uri("m.tas");
    let sweep = editor.request("ananke/sweep", json!({"uri": uri, "spec": "soon"}));
    assert_eq!(sweep["axes"][1], json!({"name": "LIMIT", "values": [4, 5]}));
    let traced = Vec::from_iter(list(&sweep["points"]).iter().map(|it| it["hasTrace"] == true));
    assert_eq!(traced, [false, false, false, true]);
    let at = |slow| json!({"uri": uri, "spec": "soon", "point": {"SLOW": slow, "LIMIT": 5}});
    let trace = editor.request("ananke/trace", at(1));
    assert_eq!(
        (&trace["point"], &trace["verdict"]),
        (&json!("SLOW = 1, LIMIT = 5"), &json!("fails"))
    );
    assert_eq!(editor.call("ananke/trace", at(0))["error"]["code"], -32803);
}

#[test]
fn an_edit_that_only_another_point_sees_outdates_it() {
    let mut editor = Editor::start();
    editor.open("m.tas", LAMP);
    let label = editor.verify("m.tas", 3);
    editor.replace("m.tas", &LAMP.replace("> 0;", "> 1; // Stricter."));
    assert_eq!(editor.label("m.tas", 3), label);
    editor.replace("m.tas", &LAMP.replace("EXTRA = 1", "EXTRA = 0"));
    assert_eq!(editor.label("m.tas", 3), "↻ outdated");
    assert!(editor.verify("m.tas", 3).starts_with("✓ holds for all 4 points"));
}
