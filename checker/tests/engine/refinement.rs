//! The abstraction that nobody asked for: whom it keeps, and that it hides no invalid evaluation.

use ananke_checker::{Abstraction, Checker, Options, Outcome, Verdict};

use crate::campaign::budget;
use crate::write::lower;

/// The outcome of the model's spec, and the players of the abstraction that has proved it.
fn check(text: &str) -> (Outcome, Option<Vec<String>>) {
    let lowered = lower(text).unwrap_or_else(|why| panic!("{text}\n{why:?}"));
    let options = Options { abstracts_first: true, ..Options::default() };
    let outcome =
        Checker::new(lowered.network.clone()).check(&lowered.queries[0], &options, &budget());
    let players = outcome.statistics.abstraction.as_ref().map(|(kind, players)| {
        assert_eq!(*kind, Abstraction::Game);
        players.iter().map(|&it| lowered.network.processes[it].name.clone()).collect()
    });
    (outcome, players)
}

/// The spec cannot see the opponent, and `Other` makes every value of `n` and `k` reachable.
fn with_opponent(functions: &str, invariant: &str, edge: &str) -> String {
    format!(
        "int[0, 3] n, k; int[0, 3] a[3]; chan c, d[3]; clock x;
         {functions}
         process Player() {{ state s; init s; }}
         process Opponent() {{ int[0, 3] own; state s {{ {invariant} }}; init s; trans s -> s {{ {edge} }}; }}
         process Other() {{ state s; init s; trans
           s -> s {{ select v : int[0, 3]; assign n = v; }},
           s -> s {{ select v : int[0, 3]; assign k = v; }},
           s -> s {{ sync c!; assign n = 3; }},
           s -> s {{ sync d[0]?; }}; }}
         system Player, Opponent, Other;
         spec s: A[] Player.s;"
    )
}

/// Functions, an edge that is never invalid, and a near one that is.
const EDGES: &[(&str, &str, &str)] = &[
    ("", "guard n < 3; assign n++;", "guard n <= 3; assign n++;"),
    ("", "guard !(0 == n); assign n--;", "guard !(1 == n); assign n--;"),
    ("", "guard n < k; assign n++;", "guard n < k; assign k++;"),
    ("", "guard n < 3 && k < 3; assign n++;", "guard n < 3 || k < 3; assign n++;"),
    ("", "guard n < 3; assign k = n + 1;", "guard n < 3; assign n = k, k = n + 1;"),
    ("", "guard own < 3; sync c?; assign own++;", "guard n < 3; sync c?; assign n++;"),
    ("", "guard n < 3 && a[n] == 0;", "guard a[n] == 0 && n < 3;"),
    ("", "guard n != 3; sync d[n]!;", "guard n != 2; sync d[n]!;"),
    ("", "guard n > 0 && x > 6 / n;", "guard n >= 0 && x > 6 / n;"),
    ("", "guard n >= 1; assign x = n - 1;", "guard n >= 1; assign x = n - 2;"),
    ("", "assign k = n ? 3 / n : 0;", "assign k = n ? 0 : 3 / n;"),
    ("", "assign n = (n + 1) % 4;", "assign n = (n + 1) % 5;"),
    ("", "assign a[0] = 0, a[n % 3] = 2, a[0]++;", "assign a[0] = 0, a[n % 3] = 3, a[0]++;"),
    ("", "assign a[0] = 2, a[n % 3] = 0, a[0]++;", "assign a[0] = 3, a[n % 3] = 0, a[0]++;"),
    ("", "assign k = n < 3 ? n + 1 : 0;", "assign n = n % 3, k = n++ < 3 ? n + 1 : 0;"),
    ("void f(int[0, 3] &r) { r++; }", "guard n < 3; assign f(n);", "guard n < 3; assign f(k);"),
    ("void f(int[0, 2] v) {}", "guard n < 3; assign f(n);", "assign f(n);"),
    ("int[0, 2] f() { return n; }", "guard n < 3 && f() == 0;", "guard f() == 0;"),
    ("int f() { if (n < 3) return 0; }", "guard n < 3 && f() == 0;", "guard f() == 0;"),
    ("void f(int m) { assert(n < m); }", "assign f(4);", "assign f(3);"),
    (
        "void f(int m) { int i; for (i = 0; i < m; i++) a[i] = 1; }",
        "assign f(n % 3);",
        "assign f(n + 1);",
    ),
    (
        "void f(int m) { int i = 0; while (true) { if (i++ < m) continue; break; } a[i] = 1; }",
        "assign f(1);",
        "assign f(2);",
    ),
    ("void f(int m) { do { k = m; m++; } while (m < 2); }", "assign f(n);", "assign f(n + 1);"),
    (
        "void f(int m) { for (i : int[0, 3]) if (i == m) return; n++; }",
        "assign f(2);",
        "assign f(4);",
    ),
];

#[test]
fn it_forgets_an_opponent_only_if_that_is_never_invalid() {
    let edges = EDGES.iter().map(|(functions, valid, invalid)| {
        [valid, invalid].map(|edge| with_opponent(functions, "true", edge))
    });
    let invariants = ["x <= a[n % 3]", "x <= a[n]"].map(|it| with_opponent("", it, ""));
    for [valid, invalid] in edges.chain([invariants]) {
        let (outcome, players) = check(&valid);
        assert_eq!(
            (outcome.verdict, players),
            (Verdict::Holds, Some(vec!["Player".into()])),
            "{valid}"
        );
        assert!(matches!(check(&invalid).0.verdict, Verdict::Fault(_)), "{invalid}");
    }
}

#[test]
fn it_refutes_an_existential_spec_and_never_proves_one() {
    let model = |spec: &str| {
        format!(
            "chan go;
             process Player() {{ clock x; state a {{ x <= 2 }}, late, called; init a;
               trans a -> late {{ guard x > 2; }}, a -> called {{ sync go?; }}; }}
             process Opponent() {{ state s, never; init s; trans never -> s {{ sync go!; }}; }}
             process Bystander() {{ state s; init s; }}
             system Player, Opponent, Bystander;
             spec s: {spec};"
        )
    };
    let decided = |spec| {
        let (outcome, players) = check(&model(spec));
        (outcome.verdict, players.map(|it| it.join(" ")))
    };
    assert_eq!(decided("E<> Player.late"), (Verdict::Fails, Some("Player".into())));
    assert_eq!(decided("E<> Player.called"), (Verdict::Fails, Some("Player Opponent".into())));
    assert_eq!(decided("E<> Player.x == 2"), (Verdict::Holds, None));
    assert_eq!(decided("E<> !E<> Player.called"), (Verdict::Holds, None));
}

#[test]
fn it_keeps_those_whom_the_spurious_runs_blame() {
    // Every run has the logger's moves, and the first that the model cannot take is one of them.
    let (outcome, players) = check(
        "bool busy; chan log; urgent chan grant;
         process Client() { state idle, asking, waiting, served; init idle;
           trans idle -> asking { sync log!; }, asking -> waiting { sync log!; },
             waiting -> served { sync grant?; }; }
         process Logger() { state ready, writing; init ready;
           trans ready -> writing { sync log?; }, writing -> ready {}; }
         process Arbiter() { state s; init s; trans s -> s { guard !busy; sync grant!; }; }
         process Rival() { clock x; state idle, using { x <= 3 }, done; init idle;
           trans idle -> using { assign busy = true, x = 0; }, using -> done { assign busy = false; }; }
         system Client, Logger, Arbiter, Rival;
         spec s: Client.waiting -->[<=3] Client.served;",
    );
    assert_eq!(outcome.verdict, Verdict::Holds);
    assert_eq!(players.unwrap(), ["Client", "Arbiter", "Rival"]);
    assert_eq!(outcome.statistics.refinements, 2);
}
