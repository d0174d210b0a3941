//! The rarer parts of UPPAAL's language, by what they mean.

use crate::sandbox::Sandbox;

/// Every spec has the verdict that it expects, with a trace that replays and a valid certificate.
fn assert_as_expected(model: &str) {
    let run = Sandbox::with(model).verify("m.tas --trace --certify");
    assert_eq!(run.verdicts(), run.each("expected"), "{}", run.stdout);
    assert!(run.each("certificate").iter().all(|it| it == "valid"), "{}", run.stdout);
    assert!(!run.verdicts().is_empty());
}

fn values(model: &str) -> Vec<String> {
    let run = Sandbox::with(model).verify("m.tas --trace --certify");
    let text = |value: &serde_json::Value| match value["for"].as_str() {
        Some(instance) => format!("{instance}: {}", value["text"].as_str().unwrap()),
        None => value["text"].as_str().unwrap().to_owned(),
    };
    let texts = |result: &serde_json::Value| {
        let values = result["values"].as_array().unwrap_or_else(|| panic!("{}", run.stdout));
        values.iter().map(text).collect::<Vec<_>>().join("; ")
    };
    run.json()["results"].as_array().unwrap().iter().map(texts).collect()
}

#[test]
fn hooks_run_once_in_each_transition() {
    assert_as_expected(
        "int n, before, after, starts, ends; chan c; broadcast chan b, unheard;
         before_update { before = n, starts++ }
         after_update { after = n, ends++ }
         process S() { state s0, s1, s2, s3, s4; init s0; trans s0 -> s1 { assign n = 1; },
           s1 -> s2 { sync c!; assign n *= 2; }, s2 -> s3 { sync b!; assign n *= 3; },
           s3 -> s4 { sync unheard!; }; }
         process R(const int[0, 2] id) { state r; init r;
           trans r -> r { guard id == 0; sync c?; assign n++; },
                 r -> r { guard id < 2; sync b?; assign n++; }; }
         system S, R;
         spec sees_the_end: A[] after == n;
         spec once: A[] starts == S.location && ends == S.location;
         spec binary: E<> S.s2 && before == 1 && n == 3;
         spec wide: E<> S.s3 && before == 3 && n == 11;
         spec alone: E<> S.s4 && before == 11;",
    );
}

#[test]
fn an_assignment_is_a_place_whose_indices_are_evaluated_once() {
    assert_as_expected(
        "int p, i, a[3]; bool flags[3]; int32_t mask;
         void twice(int &n) { n *= 2; }
         process P() { state s, t; init s; trans s -> t { assign (++p) += 2, (p = p + 1)++,
           twice(++a[i++]), (a[i++] = 4) -= 1, flags[i++] += 2, mask |= 1 << 31; }; }
         system P;
         spec all: E<> P.t && p == 5 && i == 3 && a[0] == 2 && a[1] == 3 && flags[2] && mask < 0;",
    );
    let overflow =
        "int32_t m; process P() { state s; init s; trans s -> s { assign m = 1 << 32; }; }
                    system P; spec s: A[] m == 0;";
    assert_eq!(Sandbox::with(overflow).verify("m.tas").verdicts(), ["error"]);
}

#[test]
fn clocks_are_passed_and_copied_with_their_structs() {
    assert_as_expected(
        "typedef struct { int n; clock c; } timer_t; timer_t t[2], saved; int i;
         void restart(timer_t &it) { it.c = 0; it.n++; }
         void save(timer_t &from) { saved = from; }
         process P(const int[0, 1] id) { timer_t own; state a, b, c; init a;
           trans a -> b { guard id == 0 && t[0].c == 2; assign restart(t[i++]); },
                 b -> c { guard t[0].c == 1; assign save(t[0]), t[t[1].n] = t[1], own = saved; }; }
         system P;
         spec restarted: A[] P(0).b imply i == 1 && t[0].n == 1 && t[1].c - t[0].c == 2;
         spec copied: A[] P(0).c imply saved.n == 1 && t[0].c - saved.c == 2 && t[0].n == 0;
         spec chosen: E<> P(0).c && P(i - 1).own.n == 1 && P(i - 1).own.c == 1;",
    );
}

#[test]
fn a_spec_can_use_several_results_of_one_function() {
    assert_as_expected(
        "typedef struct { int low; int high; } pair_t; int[0, 2] n;
         pair_t around(int k) { pair_t p = { k - 1, k + 1 }; return p; }
         int width(pair_t a, pair_t b) { return b.high - a.low; }
         process P(const int[0, 1] id) { pair_t own() { return around(id); }
           state s; init s; trans s -> s { guard n < 1; assign n++; }; }
         system P;
         spec field: A[] around(n).high == n + 1;
         spec differ: A[] around(n) != around(n + 1);
         spec both: A[] width(around(0), around(n)) == n + 2;
         spec member: A[] P(n).own() == around(n);",
    );
}

#[test]
fn the_goal_of_a_weak_until_need_not_come() {
    let model = "process P() { state a, b, c; init a; trans a -> b {}, b -> c {}; } system P;
         spec weak: A[P.a W P.b];
         @expect(fails) spec strong: A[P.a U P.b];
         @expect(fails) spec broken: A[P.a W P.c];
         spec stays: E[P.a W false];
         spec arrives: E[!P.c W P.c];
         @expect(fails) spec never: E[P.b W P.c];";
    assert_as_expected(model);
    let trace = &Sandbox::with(model).verify("m.tas --spec broken --trace").first()["trace"];
    assert_eq!(trace["summary"], "the last state breaks the spec");
}

#[test]
fn an_urgent_channel_stops_time_when_its_clock_guards_are_true() {
    let model = |send: &str, receive: &str, specs: &str| {
        format!(
            "urgent chan go; clock x, y;
             process S() {{ state a, b; init a; trans a -> b {{ guard {send}; sync go!; }}; }}
             process R() {{ state away {{ y <= 6 }}, here, done; init away;
               trans away -> here {{ assign y = 0; }}, here -> done {{ guard {receive}; sync go?; }}; }}
             system S, R; {specs}"
        )
    };
    assert_as_expected(&model(
        "x >= 3",
        "true",
        "spec prompt: A[] R.here && y > 0 imply x <= 3;
         spec waits_for_its_partner: E<> R.away && x == 6;
         spec fires: A<>[<=6] S.b;",
    ));
    assert_as_expected(&model(
        "x == 3 || x >= 9",
        "y <= 1 || y == 4",
        "spec not_passed: A[] !(R.here && x - y >= 2 && x - y <= 3 && x > 3);
         spec missed: E<> R.here && x - y < 2 && x > 20;
         spec second_chance: A[] R.here && x - y >= 5 imply y <= 4;
         spec taken: E<> S.b && x - y == 5;",
    ));
}

#[test]
fn a_meta_counter_overflows_only_if_something_reads_it() {
    let model = |spec: &str| {
        format!(
            "meta int[0, 9] m, seen[2]; int n; void count() {{ seen[n] = seen[n] + 1; }}
             process P() {{ state a; init a; trans a -> a {{ assign m++, count(), n = 1 - n; }}; }}
             system P; spec s: {spec};"
        )
    };
    assert_as_expected(&model("A[] not deadlock"));
    assert_eq!(Sandbox::with(&model("A[] m >= 0")).verify("m.tas").verdicts(), ["error"]);
}

#[test]
fn bounds_lists_the_intervals() {
    let model = "
        clock x, t; int n;
        process P() { state a { x <= 900 }, b, c, d; urgent b; init a;
          trans a -> b { guard x <= 2; assign n = 1; }, a -> b { guard x > 5 && x < 800; assign n = 2; },
                b -> c { guard x > 700; assign n = 4; }; }
        process Tick() { clock y; state s { y <= 3 }; init s; trans s -> s { guard y == 3; assign y = 0; }; }
        system P, Tick;
        spec gap: bounds{P.b}: x, n;
        spec endless: bounds{P.c}: t;
        spec none: bounds{P.d}: x;
        spec integers: bounds: n;";
    let expected = [
        "[0, 2] ∪ (5, 800); [1, 2]",
        "(700, ∞)",
        "none: no such state is reachable",
        "[0, 2] ∪ [4, 4]",
    ];
    assert_eq!(values(&model.replace("P, Tick", "P")), expected);
    let (periodic, _) = model.split_once("system").unwrap();
    let periodic = values(&format!("{periodic} system Tick; spec s: bounds{{Tick.y < 1}}: t;"));
    assert!(periodic[0].starts_with("[0, 1) ∪ [3, 4) ∪") && periodic[0].ends_with("∪ …"));
}

#[test]
fn an_extremum_can_be_of_a_difference_and_for_each_process() {
    let model = "
        typedef int[0, 1] id_t; clock t; id_t last;
        process P(const id_t id) { clock x; state a { x < 3 + id }, b { x <= 1 }; init a;
          trans a -> b { guard x >= 2; assign x = 0, last = id; }, b -> b { guard x == 1; assign x = 0; }; }
        system P;
        spec each: forall (i : id_t) sup{P(i).a}: P(i).x, i;
        spec first: inf{P(0).b}: t - P(0).x, P(0).x - t;
        spec drifts: sup: t - P(0).x, P(0).x - t, P(0).x - P(1).x, 10 - P(last).x;
        spec chosen: sup: P(last).x;";
    let expected = [
        "i = 0: < 3; i = 0: ≤ 0; i = 1: < 4; i = 1: ≤ 1",
        "≥ 2; unbounded",
        "unbounded; ≤ 0; < 3; ≤ 10",
        "< 3",
    ];
    assert_eq!(values(model), expected);
}
