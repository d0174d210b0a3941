//! What each construct means, as the checker's verdicts show it.

use ananke_lang::Request;

use crate::harness::{IDLE, analysis, analysis_with, assert_holds, verdict, verdicts};

/// A process that runs the updates once, and is then `done`.
fn once(declarations: &str, updates: &str) -> String {
    format!(
        "{declarations} process P() {{ state start, done; commit start; init start; \
         trans start -> done {{ assign {updates}; }}; }} system P;"
    )
}

#[track_caller]
fn assert_after(declarations: &str, updates: &str, condition: &str) {
    let formulas = ["E<> P.done".to_owned(), format!("A[] (P.done imply ({condition}))")];
    assert_holds(&once(declarations, updates), &[&formulas[0], &formulas[1]]);
}

/// The function `int f(int n)` gives the same when the analysis runs it and when the checker does.
#[track_caller]
fn assert_computes(functions: &str, argument: i32, result: i32) {
    let declarations =
        format!("{functions} const int K = f({argument}); int given = {argument}, got;");
    assert_after(&declarations, "got = f(given)", &format!("K == {result} && got == {result}"));
}

#[test]
fn operators() {
    let cases = [
        ("-7 / n * 10 + -7 % n", -31),
        ("(n << 3 >> 1) + (n <? 1) + (n >? 5) + n ** 3", 22),
        ("(n | 5) + (n & 3) + (n ^ 7) + abs(-n)", 16),
        ("1 - n - 3 + n - 5 - n + 20", 11),
        ("(n && 4) + (0 || n) + (n xor 1) + (n imply 0) + !n", 2),
        ("(n > 1 ? 10 : 20) + sum (i : int[1, 3]) i * n", 22),
        ("(forall (i : int[0, 1]) i < n) + 2 * (exists (i : int[3, 4]) i < n)", 1),
    ];
    for (expr, value) in cases {
        assert_computes(&format!("int f(int n) {{ return {expr}; }}"), 2, value);
    }
}

#[test]
fn statements() {
    let cases = [
        ("int s; while (n > 0) s += n--; return s;", 10),
        ("int s; do s++; while (s < 0); return s;", 1),
        (
            "int i, s; for (i = 0, s = 1; ; i++) { if (i == 1) continue; if (i == n) break; s *= 2; } return s;",
            8,
        ),
        ("int s; for (i : int[1, 5]) { if (i == n) continue; s += i; } return s;", 11),
        ("int s; for (i : int[1, 3]) { s += i; i = 3; } return s;", 6),
        ("int s; for (i : int[1, 2]) { int fresh; s += ++fresh; } return s;", 2),
        (
            "const int L = 2; int v[L] = { n, 1 }; const int t[2] = { 5, 6 }; return v[0] + t[v[1]];",
            10,
        ),
        ("const int twice = 2 * n; return twice;", 8),
        (
            "if (n == 0) n = 1; else if (n == 1) n = 2; else if (n == 2) n = 3; else if (n == 4) n = 5; \
          else if (n == 5) n = 6; else n = 7; return n;",
            5,
        ),
        ("bool b = n; b += 1; b |= 2; return b;", 1),
        ("int a, b; (n > 0 ? a : b) = 3; return 10 * a + b;", 30),
    ];
    for (body, value) in cases {
        assert_computes(&format!("int f(int n) {{ {body} }}"), 4, value);
    }
}

#[test]
fn parameters_and_results() {
    let pair = "typedef struct { int a; int b[2]; } pair;";
    let cases = [
        (
            "void swap(int &a, int &b) { int c = a; a = b; b = c; } \
          int f(int n) { int m = 1; swap(n, m); return 10 * n + m; }",
            14,
        ),
        (
            "int spoil(int v[2]) { v[0] = 9; return v[1]; } \
          int f(int n) { int v[2] = { n, 1 }; return spoil(v) + v[0]; }",
            5,
        ),
        (
            "void fill(pair &p, int n) { p.b[1] = n; } \
          int f(int n) { pair p[2]; fill(p[n - 3], n); return p[1].b[1] + (p[0] == p[1]); }",
            4,
        ),
        (
            "pair make(int n) { pair p = { n, { 1, 2 } }; return p; } \
          int f(int n) { pair q = make(n); return q.a + (make(1) == make(2)) + make(n).b[1]; }",
            6,
        ),
        (
            "int add(int &to, const int &more) { to += more; return more; } \
          int f(int n) { return add(n, n) + add(n, 1 + 1); }",
            10,
        ),
        ("int f(int n) { pair p = { b: { 1, 2 }, a: 3 }, q; q = n > 0 ? p : q; return q.a; }", 3),
        ("int g(int a, int b) { return 10 * a + b; } int f(int n) { return g(1, g(2, n)); }", 34),
    ];
    for (functions, value) in cases {
        assert_computes(&format!("{pair} {functions}"), 4, value);
    }
}

#[test]
fn ranges_and_defaults() {
    let model = format!(
        "const int BIG = 2000000000; int[2, 4] low; bool b = 7; uint8_t u = UINT8_MAX; \
         int v[int[1, 3]] = {{ 7, 8, 9 }}; meta int m = 3; {IDLE}"
    );
    assert_holds(&model, &["BIG > 32767 && low == 2 && b == 1 && u == 255 && v[1] == 7 && m == 3"]);
}

#[test]
fn constant_strings_are_equal_when_their_texts_are() {
    let declarations = r#"const string KEY = "a // b", ALL[2] = { "a  // b", "a // b" }; int n;
        bool opens(const string &tried) { return tried == KEY; }"#;
    let condition = r#"n == 1 && !opens(ALL[0]) && opens("a // b") && KEY != "a // c""#;
    assert_after(declarations, "n = opens(ALL[n + 1])", condition);
}

#[test]
fn a_templates_external_functions_spoil_it_only_if_it_runs() {
    let text = format!(
        r#"process P() {{ import "log.so" {{ void log_it(int n); }}; state s; init s;
           trans s -> s {{ assign log_it(1); }}; }} {IDLE} spec s: A[] true;"#
    );
    assert_eq!(verdicts(&text), ["holds"]);
    let running = text.replace("system Idle", "system P");
    assert_eq!(verdicts(&running), ["unsupported: external functions"]);
}

#[test]
fn a_fault_is_reported_where_it_happens_and_only_if_it_does() {
    let check = |declarations, updates| {
        verdicts(&format!("{} spec s: A[] true;", once(declarations, updates)))
    };
    assert_eq!(
        check("int n = 32767;", "n++"),
        ["at `n++`: 32768 is out of range for `n`, which holds -32768 to 32767"]
    );
    assert_eq!(
        check("int v[2];", "v[1 + 1] = 0"),
        ["at `1 + 1`: index 2 is out of range: the array has indices 0 to 1"]
    );
    assert_eq!(
        check("int n = 400; int half(int k) { return k / 2; }", "n = half(n * 100)"),
        ["at `half(n * 100)`: 40000 is out of range for `k`, which holds -32768 to 32767"]
    );
    assert_eq!(check("int n;", "n = 1 / 0"), ["at `1 / 0`: division by zero"]);
    assert_eq!(check("int n, m;", "n = 1 / m > 0 && false"), ["at `1 / m`: division by zero"]);
    assert_eq!(check("int n, v[2];", "n = n > 0 ? v[2] + 1 / 0 : 1"), ["holds"]);
}

#[test]
fn clock_comparisons_in_any_order() {
    let model = "clock x, y; int n = 2; process P() { state a { x <= 3 }, b; init a; \
        trans a -> b { guard x == 3; assign y = 0; }; } system P;";
    let equivalent = [
        ("5 < x", "x > 5"),
        ("y < x", "P.b"),
        ("x != 3", "x < 3 || x > 3"),
        ("y + 3 <= x", "P.b"),
        ("-x >= -n", "x <= 2"),
        ("1 - x > n - (y + 4)", "P.a"),
        ("(n > 0 ? y : x) < 1", "y < 1"),
        ("x < 1 ? y > 0 : P.b", "(x > 0 && x < 1) || P.b"),
        ("(x < 2) xor (x < 1)", "x >= 1 && x < 2"),
    ];
    let formulas = equivalent.map(|(left, right)| {
        format!("A[] ((({left}) imply ({right})) && (({right}) imply ({left})) && ({left}) == ({right}))")
    });
    assert_holds(model, &formulas.each_ref().map(String::as_str));
}

#[test]
fn clocks_are_set_through_arrays_references_and_initializers() {
    let declarations = "clock x[2], y = 4, z; int i = 1; void set(clock &c, int n) { c = n; }";
    assert_after(declarations, "set(x[i], 3), z = y + 1", "x[1] - x[0] == 3 && z - x[0] == 5");
    assert_after(declarations, "z = y = x[i] = i + 1", "z == y && y == x[1] && y - x[0] == 2");
}

#[test]
fn time_bounds() {
    let model = "clock x; process P() { state a { x <= 5 }, b; init a; trans a -> b { guard x >= 2; }; } system P;";
    assert_holds(
        model,
        &[
            "(A<>[<=5] P.b) && !(A<>[<5] P.b)",
            "(A[][<2] P.a) && !(A[][<=2] P.a) && (A[][>5] P.b)",
            "(E<>[==2] P.b) && !(E<>[0,1] P.b) && (E[][<5] P.a)",
            "A[P.a U[2,5] P.b] && !A[P.a U[3,5] P.b] && E[P.a U[>=4] P.b]",
            "((P.a && x == 2) -->[<=3] P.b) && !((P.a && x == 2) -->[<3] P.b)",
            "freeze u in E<>[==1] freeze v in E<>[==2] (u - v == 1 && u == 3)",
            "((E<> P.b) == (A<> P.b)) && ((E[] P.a) ? false : true)",
        ],
    );
}

#[test]
fn templates_take_their_arguments() {
    let model = "int total; chan go[2]; const int step[2] = { 3, 4 }; \
        process Add(int &to, const int by, chan &c, int left) { state s; init s; \
          trans s -> s { guard left > 0; sync c?; assign to += by, left--; }; } \
        process Kick() { state s; init s; trans s -> s { select i : int[0, 1]; sync go[i]!; }; } \
        Both(const int[0, 1] i) = Add(total, step[i], go[i], i + 1); system Both, Kick;";
    assert_holds(
        model,
        &["E<> total == 11", "A[] total <= 11", "Both(1).by == 4 && Both(1).i == 1"],
    );
    let network = analysis(model).network.unwrap();
    let names: Vec<_> = network.processes.iter().map(|process| &process.name).collect();
    assert_eq!(names, ["Both(0)", "Both(1)", "Kick"]);
    assert!(network.cells.iter().any(|cell| cell.name == "Both(1).left" && cell.initial == 2));
}

#[test]
fn select_makes_a_copy_for_each_value_that_the_guard_allows() {
    let analysis = analysis(
        "int n; process P() { state s; init s; trans s -> s { }, \
         s -> s { select i : int[0, 2], j : int[0, i]; guard n == 0 && j != i; }; } system P;",
    );
    let edges = &analysis.network.as_ref().unwrap().processes[0].edges;
    let selections: Vec<_> = edges.iter().map(|edge| &edge.selection).collect();
    assert_eq!(selections, ["", "i = 1, j = 0", "i = 2, j = 0", "i = 2, j = 1"]);
    assert_eq!(analysis.instances[0].edges, [0, 1, 1, 1]);
}

const TOKEN: &str = "typedef int[1, 3] id_t; int[0, 3] owner; \
    process P(const id_t id) { clock x; int seen = id; bool mine() { return owner == id; } \
      state idle, busy { x <= 2 }; init idle; \
      trans idle -> busy { guard owner == 0; assign owner = id, x = 0; }, busy -> idle { assign owner = 0; }; } \
    system P; \
    prop holds_it(id_t i) = P(i).busy; prop lets_go(id_t i) = holds_it(i) -->[<=2] P(i).idle; \
    prop early(clock &c, int limit) = c <= limit;";

#[test]
fn a_variable_can_point_to_a_process() {
    assert_holds(
        TOKEN,
        &[
            "A[] (owner != 0 imply P(owner).busy && P(owner).x <= 2 && P(owner).mine())",
            "A[] (owner != 0 imply P(owner).seen == owner && P(owner).id == owner)",
            "E<> (owner == 3 && P(owner).x == 2 && P(4 - owner).x > 2)",
            "forall (i : id_t) i == 3 || P(i + 1).idle",
        ],
    );
    assert_eq!(
        verdicts(&format!("{TOKEN} spec s: A[] P(owner).busy;")),
        ["at `owner`: index 0 is out of range: the array has indices 1 to 3"]
    );
}

#[test]
fn props_take_constants_variables_and_clocks() {
    assert_holds(
        TOKEN,
        &[
            "forall (i : id_t) lets_go(i)",
            "A[] (owner == 0 || holds_it(owner) && early(P(owner).x, 2))",
            "E<> (holds_it(1) && !early(P(1).x, owner))",
        ],
    );
}

#[test]
fn initially_inside_and_outside_a_template() {
    let model = "clock x; process P() { clock y; state a, b; init a, b; initially a || y == 2; } \
        system P; initially x >= 1;";
    assert_holds(model, &["x >= 1 && (P.b imply P.y == 2)"]);
    assert_eq!(verdicts(&format!("{model} spec s: P.a; spec t: P.y == 2;")), ["fails", "fails"]);
}

#[test]
fn priorities() {
    let analysis = analysis(&format!(
        "chan a, b[2], c, d; chan priority a, b[0] < default < b[1], c; {} Other = Idle(); system Idle < Other;",
        IDLE.replace("system Idle;", "")
    ));
    let network = analysis.network.unwrap();
    let priorities: Vec<_> = network.channels.iter().map(|channel| channel.priority).collect();
    assert_eq!((priorities, network.default_priority), (vec![0, 0, 2, 2, 1], 1));
    assert!(network.processes[0].priority < network.processes[1].priority);
}

#[test]
fn constants_can_be_set_from_outside() {
    let text = format!("const int[1, 9] N = 2; const int M = 2 * N; {IDLE} spec s: M == 10;");
    let with = |value| {
        let request = Request { constants: vec![("N".to_owned(), value)], ..Request::default() };
        let analysis = analysis_with(&text, &request);
        verdict(&analysis, &analysis.specs[0])
    };
    assert_eq!([with(5), with(4), with(10)], ["holds", "fails", "faulty model"]);
}

#[test]
fn what_is_faulty_or_unsupported_spoils_only_what_depends_on_it() {
    let text = format!(
        "double rate = 0.5; clock x; bool lucky() {{ return random(1) < rate; }} \
         process Watch() {{ state s {{ x' == 0 }}; init s; }} {IDLE} prop bad = nothing; \
         spec a: A[] Idle.idle; spec b: A[] lucky(); spec c: bad; spec d: A[] (; spec e: A[] x >= 0;"
    );
    assert_eq!(
        verdicts(&text),
        [
            "holds",
            "unsupported: floating-point numbers in symbolic queries",
            "error: unknown_name",
            "error: syntax_error",
            "holds"
        ]
    );
    let running = text.replace("system Idle", "system Idle, Watch");
    assert_eq!(verdicts(&running)[0], "holds");
    assert_eq!(verdicts(&format!("int n = m; {text}"))[0], "faulty model");
}

#[test]
fn tchecker_names_labels_and_ranges() {
    let model = "//- m.tck\nsystem:m\nevent:e\nint:1:0:1:0:n\nint:1:0:1:0:a.b\nprocess:n\n\
        location:n:n{initial:}\nlocation:n:far.off{labels:green}\n\
        edge:n:n:n:e{do:n=n+1}\nedge:n:n:far.off:e{provided:n==1}\n";
    assert_holds(model, &["E<> green && n.far.off && n == 1", "A[] n <= 1 && a.b == 0", "n.n"]);
}
