//! Models that only the search's shortcuts can finish, or that are too large for the region graph.

use crate::sandbox::Sandbox;

/// Six counters that move on their own.
const RUNNERS: &str = "\
process R(const int[0, 5] id) {
  int[0, 60] at;
  state s;
  init s;
  trans s -> s { guard at < 50 + id; assign at++; };
}
system R;
";

#[test]
fn a_goal_too_deep_for_breadth_first_is_found_with_its_trace() {
    let line = "m.tas --formula 'E<> R(2).at == 52 && R(4).at > 40' --trace --timeout 120";
    let result = Sandbox::with(RUNNERS).verify(line).first();
    assert_eq!(result["verdict"], "holds");
    let last = result["trace"]["steps"].as_array().unwrap().last().unwrap();
    assert_eq!(last["state"]["variables"]["R(2).at"], 52);
}

#[test]
fn an_overflow_too_deep_for_breadth_first_is_found() {
    let sandbox = Sandbox::with(
        "int steps;
         int[0, 4095] history;
         process P() {
           state s;
           init s;
           trans s -> s { select bit : int[0, 1]; assign steps++, history = (2 * history + bit) % 4096; };
         }
         system P;
         spec natural: A[] steps + history >= 0;",
    );
    // Breadth first, 134 million states come before it.
    let result = sandbox.verify("m.tas --memory-limit 400M").first();
    assert_eq!(result["verdict"], "error");
    assert!(result["reason"].as_str().unwrap().contains("32768 is out of range for `steps`"));
}

#[test]
fn a_nested_formula_about_each_process_keeps_them_apart() {
    let sandbox = Sandbox::with(
        "bool taken;
         process P(const int[0, 1] id) {
           state idle, won;
           init idle;
           trans idle -> won { guard !taken; assign taken = true; };
         }
         system P;
         spec open: E<> ((E<> P(0).won) && (E<> P(1).won));
         spec fair: A[] forall (i : int[0, 1]) (!taken imply E<> P(i).won);
         spec doomed: E<> (!taken && exists (i : int[0, 1]) (A[] P(i).idle));",
    );
    assert_eq!(sandbox.verify("m.tas").verdicts(), ["holds", "holds", "fails"]);
}

#[test]
fn a_search_for_deadlock_ends_when_it_meets_a_fault_and_must_start_again() {
    let sandbox = Sandbox::with(
        "int[0, 2] n = 2;
         clock x, y;
         chan c;
         process Count() { state s; init s; trans s -> s { sync c!; assign n = (n + 1) % 3; }; }
         process Once() { state s, t; init s; trans s -> t {}; }
         process Divide() {
           state s { x <= 1 }, t { y <= 2 };
           init s;
           trans s -> t { sync c?; }, t -> s { guard 2 / n != 2 / n; };
         }
         system Count, Once, Divide;
         spec stuck: E<> deadlock;",
    );
    assert_eq!(sandbox.verify("m.tas --timeout 20").verdicts(), ["error"]);
}

#[test]
fn large_states_are_told_apart_by_any_one_value() {
    let sandbox = Sandbox::with(
        "int log[300];
         int[0, 300] next;
         int marks() { int n; for (i : int[0, 299]) n += log[i]; return n; }
         process P() {
           state s;
           urgent s;
           init s;
           trans
             s -> s { guard next < 300; assign next += 25; },
             s -> s { guard next < 300 && marks() < 2; assign log[next + 24] = 1, next += 25; };
         }
         system P;
         spec few: A[] marks() <= 2;
         spec ends: E<> log[24] == 1 && log[299] == 1;
         spec done: A<> next == 300;
         spec never: E<> log[0] == 1;",
    );
    let run = sandbox.verify("m.tas --runs maximal --trace --threads 1");
    assert_eq!(run.verdicts(), ["holds", "holds", "holds", "fails"]);
    // After k of the 12 steps, at most two of k places are marked.
    let states: u64 = (0..=12).map(|k| 1 + k + k * (k.max(1) - 1) / 2).sum();
    assert_eq!(run.first()["statistics"]["discrete_states"], states);
}

#[test]
fn values_that_cannot_matter_are_sliced_away_unless_they_can_fault() {
    let model = |update: &str| {
        Sandbox::with(&format!(
            "int[0, 99] laps, previous;
             process P() {{
               state a, b;
               init a;
               trans a -> b {{ assign previous = laps, {update}; }}, b -> a {{ }};
             }}
             system P;
             spec blind: A[] P.a || P.b;
             spec looks: E<> previous == 98;"
        ))
    };
    let run = model("laps = (laps + 1) % 100").verify("m.tas --threads 1");
    assert_eq!(run.verdicts(), ["holds", "holds"]);
    assert_eq!(run.first()["statistics"]["discrete_states"], 2);
    assert_eq!(model("laps++").verify("m.tas --spec blind").verdicts(), ["error"]);
}

#[test]
fn a_value_that_is_only_passed_on_a_channel_is_not_stored() {
    let model = |guard: &str| {
        Sandbox::with(&format!(
            "meta int[0, 9] message;
             chan c;
             process Sender() {{
               state s;
               init s;
               trans s -> s {{ select i : int[0, 9]; sync c!; assign message = i; }};
             }}
             process Receiver() {{
               bool odd;
               state s;
               init s;
               trans s -> s {{ guard {guard}; sync c?; assign odd = message % 2; }};
             }}
             system Sender, Receiver;
             spec s: A[] Receiver.odd <= 1;"
        ))
    };
    let states = |guard| {
        let result = model(guard).verify("m.tas --without value-classes").first();
        result["statistics"]["discrete_states"].clone()
    };
    assert_eq!([states("true"), states("message < 9")], [2, 10]);
}

#[test]
fn an_earlier_exploration_hides_no_invalid_evaluation() {
    let sandbox = Sandbox::with(
        "int n;
         clock x;
         process P() { state s; init s; }
         system P;
         spec explores: A[] P.s;
         spec divides: A[] (x > 1 && 1 / n > 0) || n == 0;
         spec does_not: A[] (x > 1 && n > 0 && 1 / n > 0) || n == 0;",
    );
    assert_eq!(sandbox.verify("m.tas --threads 1").verdicts(), ["holds", "error", "holds"]);
}

#[test]
fn a_zone_that_is_cut_down_to_size_gains_no_deadlock() {
    // `y` outgrows its entries, for some N on the way into `b`. Only a larger `x` than any run has
    // would be stuck there.
    let sandbox = Sandbox::with(
        "const int N = 1;
         clock x, y, z;
         int[0, N] laps;
         process P() {
           state a, b, c;
           urgent b;
           init a;
           trans
             a -> a { guard z >= 1000000 && laps < N; assign z = 0, laps++; },
             a -> b { guard z >= 1000000 && laps == N; assign x = 0; },
             b -> c { guard x <= 1; },
             c -> c { guard y > 1; };
         }
         system P;
         spec live: A[] !deadlock;",
    );
    for laps in 25..45 {
        assert_eq!(sandbox.verify(&format!("m.tas --const N={laps}")).verdicts(), ["holds"]);
    }
}

#[test]
fn covering_hides_no_invalid_evaluation() {
    // A smaller `x` can do all that a larger one can, except divide by zero.
    let sandbox = Sandbox::with(
        "int n;
         clock x;
         process P() {
           state a, b, c, d;
           urgent c;
           init a;
           trans
             a -> c { guard x == 0; },
             a -> b { guard x > 2; },
             b -> c { },
             c -> d { guard x < 1 || 1 / n > 0; };
         }
         system P;
         spec s: E<> P.d && n == 1;",
    );
    assert_eq!(sandbox.verify("m.tas").verdicts(), ["error"]);
}

#[test]
fn a_difference_is_split_only_at_the_bounds_that_occur() {
    let sandbox = Sandbox::with(
        "clock x, y;
         int[0, 100000000] gap = 1;
         process P() {
           state a, b, c;
           init a;
           trans
             a -> b { assign y = 0; },
             b -> b { guard x - y == gap; assign gap = 100000000; },
             b -> c { guard gap > 1 && x - y > 1; };
         }
         system P;",
    );
    assert_eq!(sandbox.verify("m.tas --formula 'E<> P.c' --timeout 120").verdicts(), ["fails"]);
}

#[test]
fn a_long_inevitability_is_proved_forwards() {
    let line = "examples/leader.tas --spec unique_leader --const N=5";
    let result = Sandbox::new().verify(line).first();
    assert_eq!([&result["verdict"], &result["statistics"]["technique"]], ["holds", "forward"]);
}

#[test]
fn threads_change_neither_the_verdict_nor_the_work() {
    let sandbox = Sandbox::new();
    for flags in ["--without value-classes", "--without value-classes,lookahead"] {
        let [one, two] = [1, 2].map(|threads| {
            let line = "examples/leader.tas --spec unique_leader --const N=7";
            let result = sandbox.verify(&format!("{line} {flags} --threads {threads}")).first();
            [result["verdict"].clone(), result["statistics"]["zones_stored"].clone()]
        });
        assert_eq!(one[0], "holds");
        assert_eq!(one, two);
    }
}

#[test]
fn values_that_no_comparison_tells_apart_are_stored_as_one() {
    let model = |test: &str| {
        Sandbox::with(&format!(
            "int[0, 99] level;
             bool is_odd(int[0, 99] &value) {{ return value % 2 == 1; }}
             process P() {{
               state s, alarm;
               init s;
               trans
                 s -> s {{ select i : int[0, 99]; assign level = i; }},
                 s -> alarm {{ guard {test}; }};
             }}
             system P;
             spec safe: A[] P.alarm imply level != 10;
             spec finer: E<> P.alarm && level == 77;"
        ))
    };
    let states = |test, flags| {
        let run = model(test).verify(&format!("m.tas --threads 1 --trace {flags}"));
        assert_eq!(run.verdicts(), ["holds", "holds"]);
        let steps = run.json()["results"][1]["trace"]["steps"].take();
        assert_eq!(steps.as_array().unwrap().last().unwrap()["state"]["variables"]["level"], 77);
        run.first()["statistics"]["discrete_states"].take()
    };
    assert_eq!(states("level > 50", ""), 4);
    assert_eq!(states("level > 50", "--without value-classes"), 149);
    assert_eq!(states("level > 50", "--without all"), 149);
    assert_eq!(states("is_odd(level)", ""), 150);
}

#[test]
fn opponents_that_differ_only_in_what_is_forgotten_are_not_swapped() {
    let committed = "bool ra, rb, hit;
        process Player() { state s, c, bad; commit s, c; init s;
          trans s -> c { assign ra = true; }, s -> c { assign rb = true; }, c -> bad { guard hit; }; }
        process A() { state s, t; commit s; init s; trans s -> t { guard ra; assign hit = true; }; }
        process B() { state s, t; init s; trans s -> t { guard rb; assign hit = true; }; }
        system Player, A, B;
        spec s: A[] !Player.bad;";
    let timed = "broadcast chan go; bool taken, sent, missed;
        process S() { state a, b; init a; trans a -> b { guard taken; sync go!; assign sent = true; }; }
        process T(const bool slow) { clock x; state a, b, c; init a;
          trans a -> b { guard !taken; assign taken = true; },
                b -> c { guard !slow || x >= 5; sync go?; },
                b -> c { guard sent; assign missed = true; }; }
        Slow = T(true); Fast = T(false);
        system S, Slow, Fast;
        spec s: A[] !missed;";
    for (model, abstraction) in [(committed, "game"), (timed, "game-discrete")] {
        let verdicts = |name| Sandbox::with(model).verify(&format!("m.tas --abstraction {name}"));
        assert_eq!(verdicts(abstraction).verdicts(), ["maybe"]);
        assert_eq!(verdicts("auto").verdicts(), ["fails"]);
    }
}

#[test]
fn twins_forget_the_same_fields_of_an_array_of_structs() {
    let sandbox = Sandbox::with(
        "typedef int[0,1] id_t;
         struct { bool free; bool used; } slot[id_t];
         id_t n; clock z; chan c;
         process P(const id_t i) { clock x; state idle { z <= 1 }, done, busy { x <= 3 }; init idle;
           trans idle -> busy { guard z == 1; assign x = 0, z = 0; },
                 busy -> done { guard x == 3; sync c?; assign slot[i].used = true; }; }
         process M() { state a, b; init a;
           trans a -> b { select j : id_t; sync c!; assign slot[j].used = false, slot[1 - j].used = false; },
                 b -> a { guard !slot[n].free; assign n = 1 - n; }; }
         system P, M;
         spec time_stops: A<> false;
         spec can_finish: A[] E<> forall (i : id_t) P(i).done;",
    );
    assert_eq!(sandbox.verify("m.tas --trace").verdicts(), ["fails", "holds"]);
}

#[test]
fn a_swap_loses_no_overflow() {
    let cases = [
        ("2147483647", "exists (i : id_t) a[i] + 1 > 0"),
        ("-2147483647", "exists (i : id_t) a[i] - 2 < 0"),
        ("-2147483647 - 1", "exists (i : id_t) -a[i] == 0"),
    ];
    for (value, condition) in cases {
        let sandbox = Sandbox::with(&format!(
            "typedef int[0,1] id_t; int32_t a[id_t]; bool taken;
             process P(const id_t i) {{ state s, t; init s;
               trans s -> t {{ guard !taken; assign taken = true, a[i] = {value}; }}; }}
             system P;
             spec s: A[] {condition};"
        ));
        assert_eq!(sandbox.verify("m.tas").verdicts(), ["error"], "{condition}");
    }
}

#[test]
fn a_clock_stays_active_where_it_leads_to_an_invalid_evaluation() {
    let sandbox = Sandbox::with(
        "int[0,1] n = 1;
         process P() { clock x; state a, b; init a; trans a -> b { guard x >= 1; assign n = 0; }; }
         system P;
         spec late: A[] !(P.x > 3 && 1 / n > 1 && P.a);
         spec early: A[] !(P.x < 1 && 1 / n > 1 && P.a);
         spec guarded: A[] !(P.x > 3 && P.a && 1 / n > 1);",
    );
    assert_eq!(sandbox.verify("m.tas").verdicts(), ["error", "holds", "holds"]);
}
