//! For each rule of the checker of certificates, a false claim that only this rule refuses.
//!
//! In a model's text, `[[a|b]]` is `a` where the certificate is made, and `b` where it is checked.

use std::sync::Arc;

use ananke_checker::certify::format::{Claim, LuBounds, Proof};
use ananke_checker::certify::{Answer, Certificate, Numbers, Rejection, check};
use ananke_checker::model::{EventId, Network, Participant, ProcessId, SyncVector, Value};
use ananke_checker::{Checker, Options, Runs, Runs::*};

use crate::campaign::budget;
use crate::write::lower;

fn side(text: &str, second: bool) -> String {
    let Some((before, rest)) = text.split_once("[[") else { return text.to_owned() };
    let (both, after) = rest.split_once("]]").unwrap();
    let (first, other) = both.split_once('|').unwrap();
    format!("{before}{}{}", if second { other } else { first }, side(after, second))
}

#[track_caller]
fn refuses_changed(text: &str, runs: Runs, reason: &str, change: impl FnOnce(&mut Certificate)) {
    let [made, checked] = [false, true].map(|second| lower(&side(text, second)).unwrap());
    let (checker, options) =
        (Checker::new(Arc::clone(&made.network)), Options { runs, ..Options::default() });
    let answer = checker.check(&made.queries[0], &options, &budget()).verdict.answer().unwrap();
    let certified = checker.certify(&made.queries[0], &answer, &options, &budget()).unwrap();
    assert_eq!(certified.refusals, [""; 0]);
    let mut certificate = certified.certificate;
    change(&mut certificate);
    let truth =
        Checker::new(Arc::clone(&checked.network)).check(&checked.queries[0], &options, &budget());
    assert_ne!(truth.verdict.answer(), Some(certificate.verdict.clone()), "the claim is true");
    match check(&checked.network, &checked.queries[0], runs, &certificate, &budget()) {
        Err(Rejection::Invalid(why)) => assert!(why.contains(reason), "{why}"),
        other => panic!("{other:?}"),
    }
}

#[track_caller]
fn refuses(text: &str, runs: Runs, reason: &str) {
    refuses_changed(text, runs, reason, |_| {});
}

/// One process that starts in `a`, with two clocks and an array that `i` is outside of.
fn one(states: &str, edges: &str, spec: &str) -> String {
    format!(
        "clock x, y; int[0, 3] n; int[0, 3] i = 3; int[0, 1] v[2];
         process P() {{ state {states}; init a; trans {edges}; }} system P; spec s: {spec};"
    )
}

fn proof(certificate: &mut Certificate) -> &mut Proof {
    &mut certificate.proofs[0]
}

const OUT: &str = "leads out of the claims";
const STUCK: &str = "cannot go on";
const UNLIKE: &str = "not interchangeable";

#[test]
fn all_runs() {
    let never = |states, edges| one(states, edges, "A[] !P.b");
    refuses(&never("a { x <= 2 }, b", "a -> b { guard x [[>|>=]] 2; }"), Divergent, OUT);
    refuses(
        &one("a { x <= [[2|3]] }", "a -> a { guard x > 5; }", "A[] x <= 2"),
        Divergent,
        "may happen",
    );
    refuses(&never("a, b", "a -> a { assign n = [[0|v[i] ]]; }"), Divergent, "a step is invalid");
    refuses(&never("a, b", "a -> b { guard [[n|v[i] ]] == 1; }"), Divergent, "a step is invalid");
    let partial = "a { !(x > 2 && [[n|v[i] ]] == 0) }, b";
    refuses(&never(partial, "a -> b { guard n == 1; }"), Divergent, "an invariant is invalid");
    refuses(&never("a, c { [[n|v[i] ]] == 1 }, b", "a -> c {}"), Divergent, "a step is invalid");
    refuses(&one("a", "a -> a {}", "A[] [[n|v[i] ]] == 0"), Divergent, "may happen");
    refuses(
        &one("a", "a -> a { assign n = [[0|v[i] ]]; }", "!deadlock"),
        Divergent,
        "do not cover",
    );
    refuses(
        &one("a, b", "a -> b { guard x [[>=|<=]] 9; }, b -> b {}", "A[] !deadlock"),
        Divergent,
        "may happen",
    );
}

#[test]
fn initial_states() {
    refuses(
        &one("a", "a -> a {}", "[[n == 0|n == 1]]"),
        Divergent,
        "do not cover the initial state",
    );
    refuses(&one("a", "a -> a {}", "[[n == 1|n == 0]]"), Divergent, "cover no initial state");
    let open =
        |condition: &str, spec| format!("{} initially {condition};", one("a", "a -> a {}", spec));
    refuses(&open("x <= [[1|2]]", "x <= 1"), Divergent, "do not cover the initial state");
    refuses(
        &open("!(x > 1 && [[n|v[i] ]] == 0)", "x <= 1"),
        Divergent,
        "an initial state is invalid",
    );
}

#[test]
fn some_run() {
    let reaches = |states, edges| one(states, edges, "E<> P.b");
    refuses(&reaches("a { x <= [[2|1]] }, b", "a -> b { guard x >= 2; }"), Divergent, STUCK);
    refuses(&reaches("a, b { x <= [[2|1]] }", "a -> b { guard x >= 2; }"), Divergent, STUCK);
    refuses(
        &reaches("a { [[x >= 0|!(x == 1)]] }, b", "a -> b { guard x >= 2; }"),
        Divergent,
        STUCK,
    );
    refuses(&reaches("a, b[[|; urgent a]]", "a -> b { guard x >= 2; }"), Divergent, STUCK);
    refuses(
        &one("a, b", "a -> b { guard x >= 2; }", "E[ [[x >= 0|!(x == 1)]] U P.b]"),
        Divergent,
        STUCK,
    );
    // The loop stays in the claim, and never gets to the goal.
    refuses(&reaches("a, b", "a -> a {}, a -> b { guard n == [[0|1]]; }"), Divergent, STUCK);
    // The zones do not have this clock.
    refuses(&reaches("a, b", "a -> b { guard [[n == 0|y < 0]]; }"), Divergent, STUCK);
}

#[test]
fn whole_runs() {
    let stays = |states, edges| one(states, edges, "E[] P.a");
    refuses(&stays("a { x <= 1 }", "a -> a { assign [[x|n]] = 0; }"), Divergent, STUCK);
    refuses(&stays("a { x <= 1 }, b", "a -> [[a|b]] {}"), Maximal, STUCK);
    refuses(&stays("a { x <= 1 }, b", "a -> b { guard x >= [[2|1]]; }"), Maximal, STUCK);
    refuses(&one("a { x <= 2 }", "a -> a { guard x > 5; }", "E[] x <= [[2|1]]"), Maximal, STUCK);

    refuses(&one("a { x <= [[1|2]] }", "a -> a { guard x > 5; }", "E[] x <= 1"), Maximal, STUCK);

    let leaves = |states, edges| one(states, edges, "A<> P.b");
    refuses(&leaves("a { x [[<= 2|>= 0]] }, b", "a -> b {}"), Divergent, "outlast the horizon");
    refuses(&leaves("a { x [[<= 2|>= 0]] }, b", "a -> b {}"), Maximal, "wait for ever");
    refuses(&leaves("a { x <= 2 }, b", "a -> b { guard x >= [[2|3]]; }"), Maximal, "may end");
    refuses(&leaves("a { x <= 2 }, b", "a -> b {}, a -> [[b|a]] {}"), Maximal, "of lower rank");
}

#[test]
fn synchronisation() {
    let pair = |declared: &str, first: &str, second: &str, spec: &str| {
        format!(
            "clock x; int[0, 1] n; {declared}
             process P() {{ state a, b; {first}; }} process Q() {{ state a, b; {second}; }}
             system P, Q; spec s: {spec};"
        )
    };
    let (sends, receives) =
        ("init a; trans a -> b { sync c!; }", "init a; trans a -> b { sync c?; }");
    let maybe = "init a; trans a -> b { guard n == [[1|0]]; sync c?; }";
    refuses(&pair("broadcast chan c;", sends, maybe, "E<> P.b && Q.a"), Divergent, STUCK);
    let late = "init a; trans a -> b { guard x >= [[0|1]]; sync c?; }";
    refuses(&pair("broadcast chan c;", sends, late, "A[] P.b imply Q.b"), Divergent, OUT);
    refuses(&pair("[[|urgent]] chan c;", sends, receives, "E<> P.a && x > 1"), Divergent, STUCK);
    let moves = "init a; trans a -> b {}";
    let committed = format!("[[|commit a;]] {moves}");
    refuses(&pair("", &committed, moves, "E<> P.a && Q.b"), Divergent, STUCK);
    refuses(
        &pair("", moves, moves, "E<> P.b && Q.a").replace("P, Q;", "P [[,|<]] Q;"),
        Divergent,
        STUCK,
    );
}

#[test]
fn lower_and_upper_bounds() {
    let forget = |it: &mut LuBounds| *it = LuBounds { lower: -1, upper: -1 };
    // The only zone of `c` has `x - y == 1`, and the edit lets `x - y` be 0 there too.
    let text = one(
        "a, c, b",
        "a -> c { guard x == 1; assign y = 0; }, a -> c { guard x == [[1|0]]; assign y = 0; },
         c -> b { guard x <= 1 && y >= 1; }",
        "A[] !P.b",
    );
    refuses_changed(&text, Divergent, OUT, |it| {
        let layouts = proof(it).layouts.iter_mut();
        layouts.flat_map(|it| it.bounds.iter_mut().flatten()).for_each(forget);
    });
    // Now the bounds are too small only before the step to the state that needs them.
    let text = text.replace("a, c, b", "a, c, d, b").replace("c -> b", "c -> d {}, d -> b");
    refuses_changed(&text, Divergent, OUT, |it| {
        let Proof { states, layouts, .. } = proof(it);
        let state = states.iter_mut().find(|it| it.values.iter().next() == Some(1)).unwrap();
        let mut layout = layouts[state.layout as usize].clone();
        layout.bounds.iter_mut().flatten().for_each(forget);
        state.layout = layouts.len() as u32;
        layouts.push(layout);
    });
    let text =
        one("a, c, b", "a -> c { guard x >= [[0|5]]; }, c -> b { guard x <= 1; }", "E<> P.b");
    refuses_changed(&text, Divergent, "made with LU bounds", |it| {
        proof(it).layouts.iter_mut().for_each(|it| it.bounds = Some(Vec::new()));
    });
}

#[test]
fn zones_and_tables() {
    let text = one("a { x <= 2 }, b", "a -> b { guard x [[>|>=]] 2; }", "A[] !P.b");
    let refuses = |reason, change: fn(&mut Proof)| {
        refuses_changed(&text, Divergent, reason, |it| change(proof(it)))
    };
    refuses("not a canonical matrix", |it| it.zones[0] = Numbers::new(&[1, -9, 5, 1]));
    refuses("not a canonical matrix", |it| it.zones[0] = Numbers::new(&[1, 1, i64::MAX - 1, 1]));
    refuses("other clocks", |it| it.zones[0] = Numbers::new(&[1]));
    refuses("no zone 7", |it| it.states[0].claims.push(Claim { operator: 0, zone: 7, rank: 0 }));
    refuses("no operator 7", |it| it.states[0].claims[0].operator = 7);
    refuses("no layout 7", |it| it.states[0].layout = 7);
    refuses("a state twice", |it| it.states.push(it.states[0].clone()));
    refuses("too many or too few", |it| {
        it.states.insert(0, it.states[0].clone());
        it.states[0].values = Numbers::new(&[0]);
    });
    refuses("`n` out of range", |it| {
        it.states.insert(0, it.states[0].clone());
        it.states[0].values = Numbers::new(&[0, 9, 0, 0, 0]);
    });
    refuses("a clock twice", |it| it.layouts[0].clocks = vec![0, 0]);
    refuses("LU bound is out of range", |it| {
        it.layouts[0].bounds = Some(vec![LuBounds { lower: i64::MIN, upper: 0 }]);
    });
    refuses("horizon is out of range", |it| it.horizon = i64::MAX);
    // A variable that the certificate does not know is not thereby constant.
    let text =
        one("a, b", "a -> a { [[|assign m = 1;]] }, a -> b { guard [[n|m]] == 1; }", "A[] !P.b");
    refuses_changed(&format!("[[|int m;]] {text}"), Divergent, OUT, |_| {});
}

/// Two members race for a lock. A claim is made only of the states in which the second has won.
fn race(declared: &str, guard: &str, update: &str, spec: &str) -> String {
    format!(
        "typedef int[1, 2] id_t; int[0, 2] owner; bool bad; {declared}
         process P(const id_t me) {{ state a, b; init a;
           trans a -> b {{ guard owner == 0; assign owner = me; }},
                 b -> a {{ guard {guard}; assign owner = 0, {update}; }}; }}
         system P; spec s: A[] {spec};"
    )
}

#[test]
fn symmetry() {
    refuses(&race("", "true", "bad = [[false|me == 1]]", "!bad"), Divergent, UNLIKE);
    refuses(&race("", "owner [[== 0|== 1]]", "bad = true", "!bad"), Divergent, UNLIKE);
    refuses(&race("", "[[owner == 0|owner % 2 == 1]]", "bad = true", "!bad"), Divergent, UNLIKE);
    refuses(&race("", "true", "bad = false", "[[!bad|!P(1).b]]"), Divergent, UNLIKE);
    // Neither operand is symmetric, though their conjunction is.
    let each = "[[(A[] !bad) && (A[] !bad)|((A[] !P(1).b) && (A[] !P(2).b))]]";
    refuses(&race("", "true", "bad = false", each), Divergent, UNLIKE);
    let table = "const bool wrong[id_t] = { [[false|true]], false };";
    refuses(&race(table, "wrong[owner]", "bad = true", "!bad"), Divergent, UNLIKE);

    let text = race("", "true", "bad = [[false|true]]", "!bad");
    refuses_changed(&text, Divergent, "a permutation is none", |it| {
        proof(it).permutations[0] = vec![0, 0]
    });
    refuses_changed(&text, Divergent, "share something", |it| {
        proof(it).symmetry[0].members.iter_mut().for_each(|it| it.variables.push("bad".into()));
    });
    refuses_changed(&text, Divergent, "fewer than two", |it| {
        proof(it).symmetry[0].members.truncate(1)
    });
    refuses_changed(&text, Divergent, "different shapes", |it| {
        proof(it).symmetry[0].members[0].variables.push("bad".into());
    });
    refuses_changed(&format!("int[0, 2] p, q; {text}"), Divergent, "its twin cannot", |it| {
        let class = &mut proof(it).symmetry[0];
        class
            .members
            .iter_mut()
            .zip(["p", "q"])
            .for_each(|(it, own)| it.variables.push(own.into()));
        class.pointers[0].push("p".into());
    });
    refuses_changed(&text, Divergent, "names two members", |it| {
        proof(it).symmetry[0].members.iter_mut().for_each(|it| it.values[0] = 1);
    });
}

#[test]
fn a_sync_vector_can_set_a_member_apart() {
    let lowered = lower(&race("", "true", "bad = false", "!bad")).unwrap();
    let (checker, query) = (Checker::new(Arc::clone(&lowered.network)), &lowered.queries[0]);
    let made = checker.certify(query, &Answer::Holds, &Options::default(), &budget()).unwrap();
    let mut network = Network::clone(&lowered.network);
    let first = Participant { process: ProcessId(0), event: EventId(0), weak: false };
    network.sync_vectors.push(SyncVector { participants: vec![first] });
    let judged = check(&network, query, Divergent, &made.certificate, &budget());
    assert!(judged.unwrap_err().to_string().contains(UNLIKE));
}

#[test]
fn receivers_are_updated_in_order() {
    let text = "typedef int[1, 2] id_t; int[0, 2] owner, last; broadcast chan c;
        process P(const id_t me) { bool own; state a, b; init a;
          trans a -> b { guard owner == 0; assign owner = me; },
                a -> a { sync c?; assign own = true[[|, last = me]]; },
                b -> b { sync c?; assign own = true[[|, last = me]]; }; }
        process S() { state a; init a; trans a -> a { guard owner != 0 && (last == 0 || last == owner); sync c!; }; }
        system P, S; spec s: A[] last == 0 || last == owner;";
    refuses(text, Divergent, UNLIKE);
}

#[test]
fn operands_that_may_be_invalid_keep_their_order() {
    let spec = "[[!bad|owner == 0 || (exists (i : id_t) 1 / (P(i).b ? 1 : 0) == 1)]]";
    refuses(&race("", "true", "bad = false", spec), Divergent, UNLIKE);
}

#[test]
fn values() {
    let text = |spec| one("a { x <= 3 }, b", "a -> b { guard x > 1; assign n = 2; }", spec);
    for (spec, wrong) in [
        (
            "sup{P.a}: x",
            [Value::Attained(2), Value::Attained(4), Value::Approached(3), Value::Unbounded],
        ),
        (
            "inf{P.b}: x",
            [Value::Attained(1), Value::Approached(0), Value::Approached(2), Value::Empty],
        ),
        ("sup: n", [Value::Attained(1), Value::Attained(3), Value::Approached(3), Value::Never]),
        ("A<>[<=?] P.b", [Value::Attained(4), Value::Approached(4), Value::After(3), Value::Never]),
    ] {
        for value in wrong {
            refuses_changed(&text(spec), Divergent, "", |it| {
                it.verdict = Answer::Value(vec![value])
            });
        }
    }
}
