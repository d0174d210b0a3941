//! Asking for a particular run, and finding things in it.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

/// The direct way takes one step and 10, and the detour three steps and 3.
const WAYS: &str = "
bool lit = true; int[0,9] load[2]; clock x, y;
process P() {
  state start, left, right, goal;
  init start;
  trans
    start -> goal { guard x >= 10; },
    start -> left { guard x >= 1; assign lit = false, y = 0; },
    left -> right { guard x >= 2; assign load[1] = 4; },
    right -> goal { guard x >= 3; };
}
process Idler(const int[0,1] i) { state a, b; init a; trans a -> b { guard x == 0; }; }
system P, Idler;
prop heavy(int k) = load[k] > 3;
spec never: A[] !P.goal;
";

fn way(flags: &str) -> (Vec<String>, Value) {
    let run = Sandbox::with(WAYS).verify(&format!("m.tas {flags}"));
    let steps = run.first()["trace"]["steps"].as_array().unwrap().clone();
    let to =
        |step: &Value| format!("{} at {}", step["edges"][0]["to"], step["state"]["clocks"]["x"]);
    (steps.iter().map(|step| to(step).replace('"', "")).collect(), run.first()["notes"].clone())
}

#[test]
fn a_run_can_be_the_shortest_the_fastest_or_another() {
    let detour = ["left at 1", "right at 2", "goal at 3"];
    assert_eq!(way("--shortest").0, ["goal at 10"]);
    assert_eq!(way("--fastest").0, detour);
    // The direct way passes nothing that the detour could avoid.
    assert_eq!(way("--another").1[0]["code"], "no_other_trace");
    let goals = "--formula 'A[] !P.goal && !P.left'";
    assert_ne!(way(&format!("{goals} --another")).0, way(&format!("{goals} --trace")).0);
    assert_eq!(Sandbox::with(WAYS).verify("m.tas --shortest --fastest").status, 2);
}

#[test]
fn watches_are_read_at_every_step() {
    let watches = "--watch 'heavy(1)' --watch load --watch 'x - y' --watch '8 / load[1]'";
    let run = Sandbox::with(WAYS).verify(&format!("m.tas --fastest {watches}"));
    assert_eq!(
        run.first()["trace"]["watches"],
        json!([
            {"expression": "heavy(1)", "values": [false, false, true, true]},
            {"expression": "load[0]", "values": [0, 0, 0, 0]},
            {"expression": "load[1]", "values": [0, 0, 4, 4]},
            {"expression": "x - y", "values": ["0", "1", "1", "1"], "waited": ["0", "1", "1"]},
            {"expression": "8 / load[1]", "values": [null, null, 2, 2]},
        ])
    );
    assert_eq!(run.first()["trace"]["initial"]["variables"]["lit"], 1);
    let run = Sandbox::with(WAYS).run("verify m.tas --fastest --watch 'heavy(1)'");
    let table = Vec::from_iter(run.stdout.lines().skip(1).map(str::trim_end));
    assert_eq!(
        table[..7],
        [
            "    from P.start, Idler(0).a, Idler(1).a, lit = true",
            "    time  line  transition        heavy(1)  changes",
            "       0        start                false",
            "    ── from here the run leads to a state that breaks `A[] !P.goal`",
            "       1     8  P: start -> left     false  lit = false, y = 0",
            "       2     9  P: left -> right      true  load[1] = 4",
            "       3    10  P: right -> goal      true",
        ]
    );
}

#[test]
fn a_faulty_watch_is_refused_before_anything_is_checked() {
    for (watch, why) in [
        ("lod[1]", "`lod`"),
        ("load[0]++", "cannot change anything"),
        ("A<> lit", "a condition on one state"),
        ("1 +", "expected"),
        (" ", "expected a value"),
    ] {
        for command in ["verify", "simulate", "health"] {
            let run = Sandbox::with(WAYS).run(&format!("{command} m.tas --watch '{watch}'"));
            assert_eq!((run.status, &*run.stdout), (2, ""), "{watch}");
            assert!(run.stderr.contains(why), "{}", run.stderr);
        }
    }
}

#[test]
fn the_steps_of_other_processes_can_be_left_out() {
    let sandbox = Sandbox::with(WAYS);
    let verify = |name| {
        let formula = "E<> P.goal && Idler(0).b && Idler(1).b";
        sandbox.run(&format!("verify m.tas --formula '{formula}' --only-process '{name}'"))
    };
    let only = verify("P").stdout;
    assert!(only.contains("… 2 steps of others") && !only.contains("Idler(0):"), "{only}");
    assert!(only.contains("from P.start, lit = true"), "{only}");
    assert_eq!(verify("Idler").stdout.matches("a -> b").count(), 2);
    assert_eq!(verify("Idler(1)").stdout.matches("a -> b").count(), 1);
    assert!(verify("Q").stderr.contains("no process `Q` among `P`"));
}

#[test]
fn a_maybe_shows_the_abstract_run_and_whose_fault_it_is() {
    let sandbox = Sandbox::with(
        "chan go; clock now;
         process Bystander() { state a, b; init a; trans a -> b {}; }
         process Timer() { clock x; state a, b; init a; trans a -> b { guard x >= 5; sync go!; }; }
         process P() { state a, early, late; init a;
           trans a -> early { guard now < 5; sync go?; }, a -> late { guard now >= 5; sync go?; }; }
         system Bystander, Timer, P;
         spec s: A[] !P.early;",
    );
    for abstraction in ["game", "game-discrete", "game-magnitude"] {
        let run = sandbox.verify(&format!("m.tas --trace --abstraction {abstraction}"));
        let (result, trace) = (run.first().clone(), run.first()["abstract_trace"].clone());
        assert_eq!((&result["verdict"], &result["trace"]), (&"maybe".into(), &Value::Null));
        assert!(trace["approximation"].as_str().unwrap().ends_with("of `Bystander`, `Timer`"));
        assert_eq!(trace["steps"][0]["edges"][0]["to"], "b");
        assert_eq!(
            trace["initial"]["locations"]["Timer"],
            if abstraction == "game" { "?" } else { "a" }
        );
        assert_eq!(
            trace["marks"][1]["text"],
            "the model cannot go on like this: `Timer` does not allow it"
        );
        assert_eq!(
            result["notes"][1]["message"],
            "forgetting `Timer` is the cause: with it in `@players`, the spec holds"
        );
    }
}

#[test]
fn health_has_the_run_to_an_invalid_evaluation() {
    let model =
        "int[0,2] n; process P() { state a; init a; trans a -> a { assign n++; }; } system P;";
    let run = Sandbox::with(model).run("health m.tas --trace --format json");
    let trace = &run.json()["health"]["error_trace"];
    assert_eq!((trace["steps"].as_array().unwrap().len(), &trace["end"]), (2, &"error".into()));
    assert!(trace["summary"].as_str().unwrap().contains("3 is out of range for `n`"));
}
