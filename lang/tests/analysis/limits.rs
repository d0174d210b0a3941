//! What is past a limit is refused by name, and what is merely long works.

use crate::harness::{IDLE, analysis, assert_holds, errors};

#[track_caller]
fn assert_refused(text: &str, name: &str) {
    let analysis = analysis(text);
    let errors = errors(&analysis);
    let names_it = |error: &&str| error.contains(name) && error.contains("the limit is");
    assert!(errors.iter().any(names_it), "{:?}", &errors[..errors.len().min(3)]);
    assert!(analysis.specs.iter().all(|spec| spec.query.is_err()));
}

fn numbered(count: usize, line: impl Fn(usize, usize) -> String) -> String {
    (1..=count).map(|number| line(number, number - 1)).collect()
}

#[test]
fn sizes() {
    assert_refused(&format!("int v[2147483647][2147483647][2147483647]; {IDLE}"), "array size");
    assert_refused(&format!("struct {{ int a[600000], b[600000]; }} r; {IDLE}"), "struct size");
    assert_refused(&format!("bool a[2], b[1000000]; {IDLE}"), "state size");
    assert_refused(
        "process P(const int[0, 1000] i) { clock x[100]; state s; init s; } system P;",
        "clocks",
    );
    assert_refused("process P(const int32_t i) { state s; init s; } system P;", "instances");
    let doubling = numbered(60, |n, m| format!("typedef struct {{ t{m} a, b; }} t{n};"));
    assert_refused(&format!("typedef double t0; {doubling} {IDLE}"), "size of this struct");
}

#[test]
fn expansion() {
    let select =
        "process P() { state s; init s; trans s -> s { select i : int, j : int; }; } system P;";
    assert_refused(select, "expansion");
    assert_refused(&format!("int n; {IDLE} spec s: forall (i : int32_t) n < i;"), "expansion");
    let doubling = numbered(60, |n, m| format!("prop p{n} = p{m} && p{m};"));
    assert_refused(&format!("int n; {IDLE} prop p0 = n > 0; {doubling} spec s: p60;"), "expansion");
}

#[test]
fn depth() {
    let props = numbered(2000, |n, m| format!("prop p{n} = !p{m};"));
    assert_refused(&format!("{IDLE} prop p0 = true; {props} spec s: p2000;"), "nesting");
    let forwards = numbered(2000, |n, m| format!("prop p{m} = p{n};"));
    assert_refused(&format!("{IDLE} {forwards} prop p2000 = true; spec s: p0;"), "nesting");
    let calls = numbered(2000, |n, m| format!("int f{n}() {{ return f{m}(); }}"));
    assert_refused(&format!("int f0() {{ return 0; }} {calls} {IDLE}"), "nesting");
    let arrays = numbered(2000, |n, m| format!("typedef t{m} t{n}[1];"));
    assert_refused(&format!("typedef int t0; {arrays} {IDLE}"), "nesting");
    assert_refused(&format!("int n; {IDLE} spec s: n{};", " imply n".repeat(20_000)), "nesting");
    let imports = numbered(40, |n, m| format!("//- f{m}.tas\nimport \"f{n}.tas\";\n"));
    assert_refused(&imports, "import depth");
}

#[test]
fn steps() {
    assert_refused(
        &format!("int f() {{ while (true) {{ }} return 1; }} const int K = f(); {IDLE}"),
        "steps",
    );
}

#[test]
fn length_is_not_nesting() {
    let chain = |first: &str, link: &str| format!("{first}{}", link.repeat(20_000));
    let branches = numbered(3000, |n, _| format!("else if (k == {n}) return {n};"));
    let model = format!(
        "int n = 1; clock x; int f(int k) {{ if (k == 0) return 0; {branches} return -1; }} {IDLE}"
    );
    assert_holds(
        &model,
        &[
            &chain("n > 0", " && n < 2"),
            &chain("x < 1", " || x > 2"),
            &format!("{} == 1", chain("n", " + n - 1")),
            &format!("({}) == 1", chain("n", " | n")),
            "f(n + 2998) == 2999",
        ],
    );
}

#[test]
fn the_deepest_text_that_parses_is_analysed() {
    let (open, close) =
        ("(n || n && n | n ^ n & n == n < n <? n << n + n * ".repeat(250), ")".repeat(250));
    assert_refused(&format!("int n; {IDLE} spec s: {open}n{close};"), "nesting");
    let (open, close) = ("(n > 0 && ".repeat(250), ")".repeat(250));
    assert_holds(&format!("int n = 1; {IDLE}"), &[&format!("{open}true{close}")]);
}
