//! An invalid evaluation is an `error` exactly where the answer depends on it, under every option.

use crate::sandbox::Sandbox;

fn assert_verdicts(model: &str, expected: &[&str]) {
    let sandbox = Sandbox::with(model);
    let reductions = "--without symmetry,inactive-clocks,lower-upper,lookahead,reuse";
    for flags in ["", "--trace", "--no-early-decision", "--runs maximal --trace", reductions] {
        let run = sandbox.verify(&format!("m.tas {flags}"));
        assert_eq!(run.verdicts(), expected, "{flags}");
        assert!(!run.json().to_string().contains("does not replay"), "{flags}");
    }
}

#[test]
fn a_condition_that_is_undefined_where_no_run_goes_is_no_error() {
    let model = "
        int[0,1] n;
        process P() { clock x, y; state a { x <= 1 }, b { x <= 6 }, c { x <= 6 }; init a;
          trans a -> b { guard x == 0; assign y = 0; },
                a -> b { guard x == 1; assign x = 5, y = 0; }, b -> c { guard y == 0; }; }
        system P;
        spec nested: A[] E<> (P.b && P.y == 0 && P.x > 2 && P.x < 3 && 1 / n > 0 || true);
        spec plain: A[] (P.b && P.y == 0 && P.x > 2 && P.x < 3 && 1 / n > 0 || true);
        spec met: A[] (P.b && P.y == 0 && P.x > 2 && 1 / n > 0 || true);";
    assert_verdicts(model, &["holds", "holds", "error"]);
}

#[test]
fn what_is_undefined_counts_only_until_the_spec_is_settled() {
    let model = "
        int[0,2] i; int a[2];
        process P() { state s, t, u; urgent s, t; init s;
          trans s -> t { assign a[0] = 1; }, t -> u { assign i = 2; }; }
        system P;
        spec response: A[] (P.s imply A<> a[i] == 1);
        spec until: E[a[i] == 0 U a[i] == 1];
        spec at_the_goal: A[a[i] >= 0 U P.u];
        spec refuted_before: A[] a[i] == 0;
        spec never_refuted: A[] a[i] >= 0;
        spec never_seen: E<> a[i] == 5;
        spec late: P.t -->[<=3] a[i] == 5;
        spec either: (E<> a[i] == 5) || E<> P.u;";
    let verdicts = ["holds", "holds", "holds", "fails", "error", "error", "error", "holds"];
    assert_verdicts(model, &verdicts);
}

#[test]
fn the_error_names_the_evaluation_that_matters() {
    let model = "
        int[0,2] i; int[0,1] n = 1; int a[2];
        process P() { state s, t, u; urgent s, t; init s;
          trans s -> t { assign i = 2; }, t -> u { assign n = 0, i = 0; }; }
        system P;
        spec s: A[] ((P.s imply A<> a[i] == 0) && E<> (P.u && 1 / n > 0));";
    let result = Sandbox::with(model).verify("m.tas --trace").first().to_string();
    assert!(result.contains("division by zero") && !result.contains("out of range"), "{result}");
}

#[test]
fn no_reduction_hides_an_undefined_condition() {
    let inactive_clock = "
        int[0,1] n = 1;
        process P() { clock x; state a, b; init a; trans a -> b { guard x >= 1; assign n = 0; }; }
        system P;
        spec s: A[] !(P.x > 3 && 1 / n > 1 && P.a);";
    assert_verdicts(inactive_clock, &["error"]);
    let clock_array = "
        int[0,2] i; clock x[2];
        process P() { state a, b; init a; trans a -> b { assign i = 2; }; }
        system P;
        spec guarded: A[] (i < 2 imply x[i] >= 0);
        spec unguarded: A[] x[i] >= 0;";
    assert_verdicts(clock_array, &["holds", "error"]);
}

#[test]
fn an_invariant_is_invalid_only_where_a_run_meets_it() {
    let model = |other: &str| {
        format!(
            "int[0,1] n; clock x;
             process P() {{ state a {{ x <= 2 || 1 / n > 0 }}; init a; }}
             process Q() {{ state a {{ {other} }}; init a; }}
             system P, Q;
             spec s: A[] x < 100;"
        )
    };
    assert_verdicts(&model("x <= 2"), &["holds"]);
    assert_verdicts(&model("x < 1 || x > 1"), &["holds"]);
    assert_verdicts(&model("x <= 3"), &["error"]);
}

#[test]
fn a_state_whose_only_transition_is_invalid_is_no_deadlock() {
    for edge in ["guard x > 1 && 1 / n > 0;", "assign n = 1 / n;"] {
        let model = format!(
            "int[0,1] n;
             process P() {{ clock x; state a; init a; trans a -> a {{ {edge} }}; }}
             system P;
             spec live: A[] !deadlock;
             spec stuck: E<> deadlock;
             spec now: deadlock;
             spec not_now: !deadlock;
             spec some: E<> (P.a && !deadlock);"
        );
        assert_verdicts(&model, &["error"; 5]);
    }
}
