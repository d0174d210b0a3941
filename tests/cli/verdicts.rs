//! Known answers: the traps that checkers fall into, and the examples.

use std::fs;

use serde_json::json;

use crate::sandbox::{Sandbox, files_in};

/// Each spec in `traps/` ends with a comment: its verdict on divergent runs, its verdict on
/// maximal runs, and its class.
fn check_traps(flags: &str, may_blur: bool) {
    let sandbox = Sandbox::new();
    for file in files_in("tests/cli/traps", "tas") {
        let text = fs::read_to_string(&file).unwrap();
        sandbox.write("m.tas", &text);
        let specs = text.lines().filter(|line| line.starts_with("spec "));
        let answers: Vec<Vec<&str>> =
            specs.map(|line| line.split_once("// ").unwrap().1.split(' ').collect()).collect();
        for (column, runs) in ["divergent", "maximal"].into_iter().enumerate() {
            let run = sandbox.verify(&format!("m.tas --trace --runs {runs} {flags}"));
            let (names, verdicts, classes) = (run.each("name"), run.verdicts(), run.each("class"));
            assert_eq!(verdicts.len(), answers.len(), "{file:?}");
            for (index, answer) in answers.iter().enumerate() {
                let context = format!("{} in {file:?}, {runs} {flags}", names[index]);
                assert_eq!(classes[index], answer[2], "{context}");
                if !(may_blur && answer[2] == "universal" && verdicts[index] == "maybe") {
                    assert_eq!(verdicts[index], answer[column], "{context}");
                }
            }
        }
    }
}

#[test]
fn traps_get_their_exact_verdicts() {
    for flags in ["", "--no-early-decision --progress '>3' --threads 1", "--abstraction auto"] {
        check_traps(flags, false);
    }
    check_traps("--without lookahead,components,symmetry --without reuse --progress '>=1'", false);
}

#[test]
fn approximations_never_get_a_trap_wrong() {
    for abstraction in ["game", "game-discrete", "game-magnitude"] {
        check_traps(&format!("--abstraction {abstraction}"), true);
    }
    check_traps("--tolerate-zeno", true);
}

#[test]
fn every_example_verifies_without_a_warning() {
    let sandbox = Sandbox::new();
    for file in files_in("examples", "tas") {
        let run = sandbox.verify(&format!("examples/{}", file.file_name().unwrap().display()));
        assert_eq!(run.status, 0, "{}", run.stdout);
        assert_eq!(run.diagnostics("warning"), Vec::<serde_json::Value>::new(), "{file:?}");
        assert!(!run.stdout.contains("\"warning\":true"), "{}", run.stdout);
    }
}

#[test]
fn the_papers_benchmarks_hold_at_other_sizes() {
    let sandbox = Sandbox::new();
    for (model, size) in [("pathos", 2), ("pathos", 4), ("leader", 2), ("leader", 4), ("csmacd", 3)]
    {
        let run = sandbox.verify(&format!("examples/{model}.tas --const N={size}"));
        assert_eq!(run.status, 0, "{}", run.stdout);
    }
}

#[test]
fn fischers_protocol_breaks_when_the_wait_is_too_short() {
    let run = Sandbox::new().verify("examples/fischer.tas --spec mutual_exclusion --const WAIT=1");
    assert_eq!(run.verdicts(), ["fails"]);
}

#[test]
fn a_frame_completes_only_where_time_diverges() {
    let sandbox = Sandbox::new();
    let verify =
        |flags| sandbox.verify(&format!("examples/csmacd.tas --spec frame_completes {flags}"));
    let tolerant = verify("--tolerate-zeno");
    assert_eq!((tolerant.status, tolerant.verdicts()), (3, vec!["maybe".to_owned()]));
    assert_eq!(tolerant.first()["notes"][0]["code"], "zeno_run");
    assert_eq!(verify("--runs maximal").verdicts(), ["fails"]);
}

#[test]
fn an_abstraction_skips_forty_opponents() {
    let sandbox = Sandbox::with(include_str!("../../benches/opponents.tas"));
    for abstraction in ["game", "game-discrete", "game-magnitude", "auto"] {
        let result =
            sandbox.verify(&format!("m.tas --abstraction {abstraction} --timeout 60")).first();
        assert_eq!(result["verdict"], "holds");
        assert_eq!(result["statistics"]["abstraction"], "game");
        assert_eq!(result["statistics"]["players"], json!(["Player"]));
    }
}

#[test]
fn a_check_that_drags_on_is_abstracted_unasked() {
    let sandbox = Sandbox::with(include_str!("../../benches/opponents.tas"));
    let result = sandbox.verify("m.tas --timeout 60").first();
    assert_eq!(result["verdict"], "holds");
    assert_eq!(result["statistics"]["players"], json!(["Player"]));
    assert_eq!(sandbox.verify("m.tas --abstraction none --timeout 0.5").verdicts(), ["unknown"]);
}

#[test]
fn players_can_be_given_on_the_command_line() {
    let sandbox = Sandbox::with(
        "bool lost;
         process Player() { state s; init s; }
         process Link(const int[0, 1] from, const int[0, 0] to) {
           state s, nowhere; init s; trans nowhere -> s { assign lost = true; }; }
         process Idler() { state s; init s; }
         system Player, Link, Idler;
         spec s: A[] Player.s && !lost;",
    );
    let verify = |players| sandbox.verify(&format!("m.tas --abstraction game --players {players}"));
    assert_eq!(verify("'Link(0, 0)'").verdicts(), ["maybe"]);
    for players in ["Link", "'Link(0,0), Link(1, 0)'", "'Link(0,0)' --players 'Link(1,0)'"] {
        let result = verify(players).first();
        assert_eq!(result["verdict"], "holds");
        assert_eq!(result["statistics"]["players"].as_array().unwrap().len(), 3);
    }
    let screen = sandbox.run("verify m.tas --players Lnk").screen();
    assert!(screen.contains("`Lnk`") && !screen.contains("holds"), "{screen}");
}

#[test]
fn what_is_said_of_each_twin_is_checked_of_one() {
    let verify = |flags| {
        let spec = "A[] forall (i : id_t) E<> P(i).critical";
        Sandbox::new()
            .verify(&format!("examples/fischer.tas --const N=4 --formula '{spec}' {flags}"))
    };
    for (flags, twins) in [("", 3), ("--without one-twin", 0)] {
        let result = verify(flags).first();
        assert_eq!(result["verdict"], "holds");
        assert_eq!(result["statistics"]["symmetric_processes"], twins);
    }
}

#[test]
fn an_unsafe_abstraction_is_warned_of_and_not_used() {
    let run =
        Sandbox::new().verify("examples/csmacd.tas --spec can_always_rest --abstraction game");
    assert_eq!(run.verdicts(), ["holds"]);
    assert_eq!(run.first()["statistics"]["abstraction"], "none");
    assert_eq!(run.diagnostics("warning")[0]["code"], "unsafe_abstraction");

    let other = Sandbox::new().verify("examples/csmacd.tas --spec bus_recovers --abstraction auto");
    assert!(other.diagnostics("warning").is_empty());
}

#[test]
fn values_say_whether_they_are_attained() {
    let sandbox = Sandbox::lamp(
        "spec a: sup{Lamp.lit}: Lamp.x;
         spec b: inf{Lamp.dark && Lamp.x > 3}: Lamp.x;
         spec c: sup: Lamp.x;
         spec d: sup{Lamp.dark && Lamp.x < 3}: Lamp.x;
         spec e: A<>[<=?] Lamp.dark;
         spec f: Lamp.dark -->[<=?] Lamp.lit;",
    );
    let run = sandbox.verify("m.tas");
    let results = run.json()["results"].take();
    let value = |it: &serde_json::Value| json!([it["values"][0]["kind"], it["values"][0]["value"]]);
    assert_eq!(
        results.as_array().unwrap().iter().map(value).collect::<serde_json::Value>(),
        json!([
            ["attained", 5],
            ["approached", 3],
            ["unbounded", null],
            ["empty", null],
            ["attained", 5],
            ["never", null]
        ])
    );
    assert_eq!(run.status, 0);
}

#[test]
fn statistics_say_what_was_done() {
    let line = "examples/csmacd.tas --spec frame_completes --progress '>=80' --without lookahead,components";
    let statistics = Sandbox::new().verify(line).first()["statistics"].take();
    assert_eq!([&statistics["technique"], &statistics["progress"]], ["backward", ">=80"]);
    for key in ["fixpoint_rounds", "zones_stored", "peak_memory"] {
        assert!(statistics[key].as_u64() > Some(0), "{key} in {statistics}");
    }
    assert!(statistics["decided_early"].is_boolean());
}

#[test]
fn follow_ups_put_a_verdict_in_perspective() {
    let code =
        |sandbox: &Sandbox, line: &str| sandbox.verify(line).first()["notes"][0]["code"].clone();
    let timelock = Sandbox::with(include_str!("traps/timelock.tas"));
    assert_eq!(code(&timelock, "m.tas --spec vacuous"), "time_cannot_diverge");
    assert_eq!(code(&timelock, "m.tas --formula 'P.out --> P.stuck'"), "vacuous_premise");
    let zeno = Sandbox::with(include_str!("traps/zeno_loop.tas"));
    assert_eq!(code(&zeno, "m.tas --spec finishes --runs maximal"), "holds_if_time_diverges");
    assert!(code(&zeno, "m.tas --spec early --runs maximal").is_null());
}

/// For each note on a formula that holds, its code and the text from its place on.
fn notes_on(formula: &str) -> Vec<String> {
    let line = format!("spec s: {formula};");
    let sandbox = Sandbox::with(&format!(
        "{line}
         prop avoids = E[] !P.b;
         process P() {{ clock x; state a {{ x <= 5 }}, b; init a; trans a -> b {{ guard x > 9; }}; }}
         system P;"
    ));
    let result = sandbox.verify("m.tas").first();
    assert_eq!(result["verdict"], "holds", "{formula}");
    let notes = result["notes"].as_array().cloned().unwrap_or_default();
    let describe = |note: &serde_json::Value| {
        let code = note["code"].as_str().unwrap();
        match (note["place"]["line"].as_u64(), note["place"]["column"].as_u64()) {
            (Some(1), Some(column)) => format!("{code} {}", &line[column as usize - 1..]),
            _ => code.to_owned(),
        }
    };
    notes.iter().map(describe).collect()
}

#[test]
fn the_warning_of_a_timelock_does_not_depend_on_the_spelling() {
    for formula in [
        "A<> P.b",
        "!E[] !P.b",
        "!!!E[] !P.b",
        "!avoids",
        "(E[] !P.b) imply false",
        "(E[] !P.b) == false",
        "A[P.a U P.b]",
        "!(E[!P.b U !P.a && !P.b] || E[] !P.b)",
        "A<>[<=7] P.b",
        "!E[][<=7] !P.b",
        "P.a --> P.b",
        "!E<> (P.a && E[] !P.b)",
        "!E[P.a U E[] !P.b]",
        "A<> A<> P.b",
        "E<> A<> P.b",
        "(A<> P.b) || !E[] P.a",
        "!exists (i : int[0, 1]) E[] P.x >= i && P.a",
    ] {
        let notes = notes_on(formula);
        let are_timelocks = notes.iter().all(|note| note.starts_with("time_cannot_diverge"));
        assert!(!notes.is_empty() && are_timelocks, "{formula}: {notes:?}");
    }
    for formula in ["!E[] !P.a", "P.a || !E[] !P.b", "!E<> P.b"] {
        assert_eq!(notes_on(formula), [""; 0], "{formula}");
    }
}

#[test]
fn the_outermost_premise_that_is_never_met_is_blamed() {
    for (formula, blamed) in [
        ("P.b imply (P.a --> P.b)", "P.b imply (P.a --> P.b)"),
        ("P.a imply (P.b --> P.a)", "P.b --> P.a)"),
        ("P.a imply (P.x > 1 imply (P.a --> P.b))", "P.x > 1 imply (P.a --> P.b))"),
        ("(E<> P.b) imply (P.a --> P.b)", "E<> P.b) imply (P.a --> P.b)"),
        ("P.b --> (P.a --> P.b)", "P.b --> (P.a --> P.b)"),
        ("A[] (P.a imply (P.b --> P.a))", "P.b --> P.a))"),
        ("A[][<=3] (P.x > 4 imply P.b)", "A[][<=3] (P.x > 4 imply P.b)"),
        ("!E<> (P.b && E[] P.a)", "E<> (P.b && E[] P.a)"),
    ] {
        assert_eq!(notes_on(formula), [format!("vacuous_premise {blamed};")], "{formula}");
    }
    for formula in ["P.a || (P.a --> P.b)", "A[] (P.a imply !P.b || P.x > 2)"] {
        assert_eq!(notes_on(formula), [""; 0], "{formula}");
    }
}

#[test]
fn each_abstraction_forgets_what_it_says() {
    // The opponent sets `early` only if it forgets time, and `skewed` only if its clocks drift apart.
    let sandbox = Sandbox::with(
        "bool lost, early, skewed;
         process Player() { state s; init s; }
         process Opponent() {
           clock x, y;
           state a { x <= 2 }, b, nowhere;
           init a;
           trans
             nowhere -> b { assign lost = true; },
             a -> b { guard x > 2; assign early = true; },
             a -> b { guard x < 1 && y > 1; assign skewed = true; };
         }
         system Player, Opponent;
         spec location: A[] Player.s && !lost;
         spec magnitude: A[] Player.s && !early;
         spec difference: A[] Player.s && !skewed;",
    );
    for (abstraction, verdicts) in [
        ("game", ["maybe", "maybe", "maybe"]),
        ("game-discrete", ["holds", "maybe", "maybe"]),
        ("game-magnitude", ["holds", "holds", "maybe"]),
        ("auto", ["holds", "holds", "holds"]),
    ] {
        let run = sandbox.verify(&format!("m.tas --abstraction {abstraction}"));
        assert_eq!(run.verdicts(), verdicts, "{abstraction}");
    }
}
