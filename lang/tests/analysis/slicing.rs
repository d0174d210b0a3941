//! What symbolic queries make of branch points, `double`s and hybrid clocks.

use crate::harness::{assert_holds, verdicts};

const FLOATS: &str = "unsupported: floating-point numbers in symbolic queries";
const HYBRID: &str = "unsupported: hybrid clocks in symbolic queries";

fn once(declarations: &str, edge: &str) -> String {
    format!(
        "{declarations} process P() {{ state start, done; commit start; init start; \
         trans start -> done {{ {edge} }}; }} system P;"
    )
}

#[test]
fn every_branch_is_part_of_its_transition() {
    let model = "int n; broadcast chan go;
        process P() {
          state a, b, c; branchpoint coin, die; init a;
          trans a -> coin { select i : int[1, 2]; sync go!; assign n = i; },
                coin -> b { assign n *= 10; probability 0; },
                coin -> die { probability 1.5; },
                die -> c { select j : int[3, 4]; assign n = 100 * n + j; probability j; };
        }
        process Q() { int seen; state a, b; init a; trans a -> b { sync go?; assign seen = n; }; }
        system P, Q;";
    let formulas = [
        "A[] (P.a imply n == 0) && (P.a == Q.a) && Q.seen == n",
        "A[] P.b imply n == 10 || n == 20",
        "E<> P.b && n == 20",
        "E<> P.c && n == 203",
        "E<> P.c && n == 104",
    ];
    assert_holds(model, &formulas);
}

#[test]
fn what_writes_only_doubles_keeps_its_effects_on_integers() {
    let declarations =
        "int n; double d = 1.5, all[3]; struct { int k; double r; } s, t = { 7, 0.5 };
        hybrid clock h; clock x;
        double count(double by) { n++; return by * 2; }
        double clamp(double v) { if (v < 0) return 0; d = v; return v; }
        void mixed(double &r) { if (r > 1) r = 0; else h = r; while (r > 1) r /= 2; n++; }";
    let cases = [
        ("d = count(count(d))", 2),
        ("all[n++] += random(1.0) * n++", 2),
        ("d = n == 0 ? count(d) : n--", 1),
        ("d = d > 1 ? clamp(d) : x, clamp(h)", 0),
        ("mixed(all[n++])", 2),
        ("h = h * 0.5 + n++", 1),
        ("s = t, n = s.k", 7),
        ("n = fint(M_PI * 10) + (sqrt(2) > 1.5)", 31),
    ];
    for (updates, n) in cases {
        let model = once(declarations, &format!("assign {updates};"));
        assert_holds(&model, &["E<> P.done", &format!("A[] P.done imply n == {n}")]);
    }
    let beyond = once(declarations, "assign n = 3, all[n] = 0;") + "spec s: A[] true;";
    assert!(verdicts(&beyond)[0].contains("index"), "{:?}", verdicts(&beyond));
}

#[test]
fn what_depends_on_a_double_is_unsupported() {
    let declarations = "int n; double d; hybrid clock h; clock x;
        void maybe() { if (d > 1) n++; }
        double sneaky() { if (d > 1) return 0; n++; return 1; }
        void reset(clock &c) { c = 0; }
        void leave(hybrid clock &c) { c = 0; }";
    let cases = [
        ("guard d > 1;", FLOATS),
        ("guard x <= 1.5;", "unsupported: clocks that are used as numbers"),
        ("guard h <= 1;", HYBRID),
        ("guard x - h <= 1;", HYBRID),
        ("assign n = fint(d);", FLOATS),
        ("assign x = d;", FLOATS),
        ("assign x = h;", HYBRID),
        ("assign maybe();", FLOATS),
        ("assign d = sneaky();", FLOATS),
        ("assign d = d > 1 ? n++ : 0.0;", FLOATS),
        ("assign reset(h);", HYBRID),
        ("assign leave(x);", HYBRID),
        ("assign (n > 0 ? h : x) = 0;", HYBRID),
    ];
    for (edge, verdict) in cases {
        assert_eq!(
            verdicts(&(once(declarations, edge) + "spec s: A[] true;")),
            [verdict],
            "{edge}"
        );
    }
    let specs = "spec a: E<> d > 1; spec b: E<> h > 1; spec c: sup: h; spec e: E<> P.done;";
    assert_eq!(verdicts(&(once(declarations, "") + specs)), [FLOATS, HYBRID, HYBRID, "holds"]);
}

#[test]
fn a_hybrid_clock_may_have_any_rate() {
    let model = "hybrid clock h[2]; clock x; double d;
        process P(clock &c) {
          state a { x <= 2 && c' == -c * d && h[1]' == 3 ; 1 : 2 }, b; init a;
          trans a -> b { guard x >= 1; assign c = 0; };
        }
        Q = P(h[0]); system Q;";
    assert_holds(model, &["A<> Q.b", "A[] Q.b imply x >= 1"]);
}
