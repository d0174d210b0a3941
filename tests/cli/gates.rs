//! What makes a build fail, and how its checks are dealt out.

use serde_json::json;

use crate::sandbox::{LAMP, Sandbox};

#[test]
fn a_warning_fails_only_when_it_is_denied_and_not_allowed() {
    let timelock =
        LAMP.replace("x >= 3", "x >= 3 && false").replace("trans", "trans @allow(false_guard)");
    for (model, code, spec) in [
        (LAMP, "vacuous_premise", "spec s: Lamp.lit && Lamp.x > 5 --> Lamp.dark;"),
        (&timelock, "time_cannot_diverge", "spec s: A<> Lamp.dark;"),
        (LAMP, "no_bound", "spec s: Lamp.dark -->[<=?] Lamp.lit;"),
    ] {
        let sandbox = Sandbox::with(&format!("{model}{spec}"));
        assert_eq!(sandbox.verify("m.tas").status, 0, "{code}");
        let denied = sandbox.verify("m.tas --deny-warnings");
        assert_eq!((denied.status, &denied.first()["notes"][0]["code"]), (1, &json!(code)));
        sandbox.write("m.tas", format!("{model}@allow({code}) {spec}"));
        assert_eq!(sandbox.verify("m.tas --deny-warnings").status, 0, "{code}");
    }
    for line in ["verify m.tas", "check m.tas"] {
        let sandbox = Sandbox::lamp(if line.starts_with("check") { "int unread;" } else { "" });
        let statuses =
            ["", " --deny-warnings"].map(|it| sandbox.run(&format!("{line}{it}")).status);
        assert_eq!(statuses, [0, 1], "{line}");
    }
}

#[test]
fn a_value_is_held_against_its_bound() {
    let cases = [
        ("<= 5", "A<>[<=?] Lamp.dark", true),
        ("< LIMIT", "A<>[<=?] Lamp.dark", false),
        (">= 3, <= 4", "E<>[<=?] Lamp.dark", true),
        ("== 3", "E<>[<=?] Lamp.x > 3", false),
        ("< 4", "sup{Lamp.x < 4}: Lamp.x", true),
        ("> 4", "inf{Lamp.x > 4}: Lamp.x", true),
        ("<= 9", "sup: Lamp.x", false),
        ("unbounded", "sup: Lamp.x", true),
        ("<= 9", "Lamp.dark -->[<=?] Lamp.lit", false),
        ("never", "Lamp.dark -->[<=?] Lamp.lit", true),
        ("<= 9", "sup{Lamp.dark && Lamp.x < 1}: Lamp.x", false),
        (">= 0, <= 5", "bounds{Lamp.lit}: Lamp.x", true),
        ("> 0", "bounds{Lamp.lit}: Lamp.x", false),
    ];
    let spec = |(it, (bound, query, _)): (usize, &(_, _, _))| {
        format!("@expect({bound}) spec s{it}: {query};\n")
    };
    let sandbox = Sandbox::lamp(&String::from_iter(cases.iter().enumerate().map(spec)));
    let run = sandbox.verify("m.tas");
    for (result, case) in run.json()["results"].as_array().unwrap().iter().zip(cases) {
        assert_eq!(result["as_expected"], case.2, "{case:?}");
    }
    assert_eq!((run.status, sandbox.verify("m.tas --spec s0").status), (1, 0));
}

#[test]
fn one_finding_can_be_allowed() {
    let status = |model: String| Sandbox::with(&model).run("health m.tas --deny-warnings").status;
    let allowing = |name: &str| LAMP.replace("system", &format!("@allow({name}) system"));
    assert_eq!([status(allowing("deadlock")), status(allowing("timelock"))], [0, 1]);
    let with = |edge: &str| allowing("deadlock").replace("trans", &format!("trans {edge},"));
    let edge = "dark -> lit { guard x < 1; }";
    assert_eq!([status(with(edge)), status(with(&format!("@allow(unused_edge) {edge}")))], [1, 0]);
}

#[test]
fn several_files_are_checked_though_one_is_missing() {
    let sandbox = Sandbox::new();
    sandbox.write("all/lamp.tas", LAMP);
    sandbox.write("all/a.tas", "import \"lamp.tas\"; spec s: E<> Lamp.dark;");
    sandbox.write("all/b.tas", "import \"lamp.tas\"; spec s: A[] Lamp.lit;");
    let run = sandbox.verify("all --certificates proofs");
    assert_eq!((run.verdicts().join(" "), run.status), ("holds fails".to_owned(), 1));
    assert!(run.diagnostics("warning").is_empty());
    assert_eq!(sandbox.path("proofs").read_dir().unwrap().count(), 2);
    let run = sandbox.verify("gone.tas all/a.tas");
    assert_eq!((run.each("file"), run.status), (vec!["all/a.tas".to_owned()], 2));
}

#[test]
fn the_shards_make_each_check_once() {
    let sandbox =
        Sandbox::lamp("spec s: E<> Lamp.dark; @sweep(LIMIT = 3..5) spec t: E<> Lamp.dark;");
    let listed = sandbox.run("verify m.tas --list").stdout;
    assert_eq!(listed, "s\nt\tLIMIT = 3\nt\tLIMIT = 4\nt\tLIMIT = 5\n");
    let share = |shard: &str| {
        let results = sandbox.verify(&format!("m.tas --shard {shard}")).json()["results"].take();
        json!(Vec::from_iter(
            results.as_array().unwrap().iter().map(|it| &it["constants"]["LIMIT"])
        ))
    };
    let shares = ["1/3", "2/3", "3/3", "5/5"].map(share);
    assert_eq!(shares, [json!([null, 5]), json!([3]), json!([4]), json!([])]);
    assert_eq!(
        ["0/2", "3/2"].map(|it| sandbox.verify(&format!("m.tas --shard {it}")).status),
        [2, 2]
    );
}
