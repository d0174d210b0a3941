//! A trace says why it ends as it does.

use serde_json::Value;

use crate::sandbox::Sandbox;

fn trace(model: &str, spec: &str) -> Value {
    let run = Sandbox::with(&format!("{model}\nspec s: {spec};")).verify("m.tas --trace");
    assert!(run.first()["trace"].is_object(), "{}", run.json());
    run.first()["trace"].clone()
}

fn notes(trace: &Value) -> Vec<&str> {
    let marks = trace["marks"].as_array().into_iter().flatten().map(|mark| &mark["text"]);
    marks.chain([&trace["summary"]]).map(|text| text.as_str().unwrap()).collect()
}

fn last_state(trace: &Value) -> &Value {
    &trace["steps"].as_array().unwrap().last().unwrap()["state"]
}

const SLOW: &str = "
    process P() { clock x; state a { x <= 9 }, b; init a; trans a -> b { guard x >= 7; }; }
    system P;";

#[test]
fn a_missed_deadline_ends_the_run() {
    for (spec, claim) in [
        ("A<>[<=4] P.b", "from here `P.b` does not come within the bound"),
        ("A<>[<4] P.b", "from here `P.b` does not come within the bound"),
        ("E[][<=4] P.a", "from here `P.a` is true within the bound"),
    ] {
        let trace = trace(SLOW, spec);
        assert_eq!(notes(&trace)[..2], [claim, "the deadline passes here"], "{spec}");
        assert_eq!(
            (&trace["end"], &last_state(&trace)["clocks"]["P.x"]),
            (&"reached".into(), &"4".into())
        );
    }
}

#[test]
fn the_ending_names_the_conjunct_that_broke() {
    let model = "
        int[0,9] load[3]; clock x;
        process P() { state a, b; init a; trans a -> b { guard x == 2; assign load[2] = 7; }; }
        system P;
        prop light(int k) = load[k] < 5;";
    let blame = |spec| notes(&trace(model, spec))[1].to_owned();
    assert_eq!(
        blame("A[] x >= 0 && forall (j : int[0,2]) (P.b imply load[j] + j <= 8)"),
        "here `load[j] + j <= 8` is false, with j = 2: `load[j]` is 7"
    );
    assert_eq!(
        blame("A[] light(0) && light(2)"),
        "here `load[k] < 5` is false, with k = 2: `load[k]` is 7"
    );
    assert_eq!(
        blame("A[] !(P.b && x == 2)"),
        "here `!(P.b && x == 2)` is false: `P.b` is true, `x` is 2"
    );
}

#[test]
fn a_deadlock_says_what_blocks_each_edge_and_what_stops_time() {
    let model = "
        chan c; int n;
        process P() { clock x; state a { x <= 3 }, b; init a;
          trans a -> b { guard n > 0; }, a -> b { sync c!; }, a -> b { guard x > 5; }; }
        system P;";
    assert_eq!(
        notes(&trace(model, "A[] !deadlock"))[1..],
        [
            "`P: a -> b` is blocked: no partner is ready to synchronise on `c`",
            "`P: a -> b` is blocked: the invariant `x <= 3` of `P.a` ends before the guard `x > 5` is true",
            "`P: a -> b` is blocked: the guard `n > 0` is false, however long one waits",
            "the invariant `x <= 3` of `P.a` stops time",
            "the last state is a deadlock",
        ]
    );
}

#[test]
fn an_invalid_evaluation_is_named() {
    let model =
        "int[0,2] n; process P() { state a; init a; trans a -> a { assign n++; }; } system P;";
    let summary = |spec| trace(model, spec)["summary"].as_str().unwrap().to_owned();
    assert!(summary("A[] n >= 0").ends_with(": 3 is out of range for `n`, which holds 0 to 2"));
    assert!(
        trace(SLOW, "A[] 1 / P.a > 0")["summary"].as_str().unwrap().ends_with("division by zero")
    );
}

#[test]
fn a_value_has_the_run_that_attains_it() {
    let clock = |spec| last_state(&trace(SLOW, spec))["clocks"]["P.x"].clone();
    assert_eq!(clock("sup{P.a}: P.x"), "9");
    assert_eq!(clock("inf{P.b}: P.x"), "7");
    assert_eq!(clock("sup{P.a && P.x < 8}: P.x"), "15/2");
    for spec in ["A<>[<=?] P.b", "P.x == 1 -->[<=?] P.b"] {
        let trace = trace(SLOW, spec);
        let last = last_state(&trace);
        assert_eq!((&last["locations"]["P"], &last["clocks"]["P.x"]), (&"b".into(), &"9".into()));
    }
}

#[test]
fn a_run_goes_on_from_the_point_of_no_return_into_the_trap() {
    let model = "
        process P() { clock x; state home, gone { x <= 1 }, left { x <= 2 }, right { x <= 2 };
          init home;
          trans home -> gone {}, gone -> left { assign x = 0; },
                left -> right { guard x == 2; assign x = 0; }, right -> left { assign x = 0; }; }
        system P;";
    let trace = trace(model, "A[] E<> P.home");
    assert_eq!((&trace["marks"][1]["step"], &trace["end"]), (&1.into(), &"loop".into()));
}

#[test]
fn a_lasso_stays_short_in_a_small_unit_of_time() {
    let steps = |unit: u32| {
        let model = format!(
            "process P() {{ clock x; state a {{ x < {unit} }}, b; init a; trans a -> a {{ assign x = 0; }}; }}
             process Q() {{ clock y; state a {{ y <= 3 * {unit} }}; init a; initially y >= {unit};
               trans a -> a {{ assign y = 0; }}; }}
             system P, Q;"
        );
        let trace = trace(&model, "A<> P.b");
        assert_eq!(trace["end"], "loop");
        trace["steps"].as_array().unwrap().len()
    };
    assert_eq!([7, 1000, 1_000_000].map(steps), [steps(1); 3]);
}

#[test]
fn the_indices_of_a_channel_are_evaluated() {
    let model = "
        chan pass[4]; int[0,3] next = 3;
        process P() { state a, b; init a; trans a -> b { sync pass[next]!; assign next = 0; }; }
        process Q() { state a, b; init a; trans a -> b { select i : int[0,3]; sync pass[i]?; }; }
        system P, Q;";
    let edges = &trace(model, "E<> Q.b")["steps"][0]["edges"];
    assert_eq!((&edges[0]["sync"], &edges[1]["sync"]), (&"pass[3]!".into(), &"pass[3]?".into()));
}
