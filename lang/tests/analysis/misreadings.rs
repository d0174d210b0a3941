//! What could be read in two ways gets a warning, and what cannot gets none.

use ananke_lang::Request;

use crate::harness::{IDLE, analysis, analysis_with, assert_holds, codes, errors, verdicts};

#[track_caller]
fn assert_warns(code: &str, model: impl Fn(&str) -> String, warned: &[&str], quiet: &[&str]) {
    for text in warned.iter().chain(quiet) {
        let analysis = analysis(&model(text));
        assert_eq!(errors(&analysis), [""; 0], "{text}");
        assert_eq!(codes(&analysis).contains(&code), warned.contains(text), "{text}");
    }
}

#[test]
fn words_are_marked_where_older_versions_group_them_differently() {
    let model = |text: &str| format!("bool p, q, r; int n; void f() {{ {text}; }} {IDLE}");
    assert_warns(
        "old_precedence",
        |text| format!("import \"m.xta\";\n//- m.xta\n{}", model(text)),
        &[
            "not p && q",
            "not p || q",
            "not n < 2",
            "p && not q || r",
            "p and not q && r",
            "!not p && q",
            "not p ? q : r",
            "p and q || r",
            "p || q and r",
            "p or q ? 1 : 2",
            "p ? q : r imply p",
            "p = q or r",
            "p = q && r and p",
        ],
        &[
            "not p and q",
            "not (p && q)",
            "(not p) && q",
            "p && not q",
            "not p imply q",
            "p && q or r",
            "p and q or r",
            "p and q && r",
            "p imply q || r",
            "p || q imply r",
            "p ? q or r : p",
            "p = not q",
            "p = (q or r)",
            "not forall (i : int[0, 1]) p && q",
        ],
    );
    assert_warns("old_precedence", model, &[], &["not p && q"]);
}

#[test]
fn an_operator_that_reaches_over_another_is_marked() {
    assert_warns(
        "swallowed_operator",
        |text| format!("bool p, q; {IDLE} spec s: {text};"),
        &[
            "A[] p imply A[] q",
            "E<> p && E<> q",
            "A[] p || q && E[] q",
            "A<>[<=3] p or A[p U q]",
            "E<> p == E<> q",
            "!E<> p && (p --> q)",
            "A[] A<> p && A<> q",
        ],
        &[
            "A[] (p imply A<> q)",
            "(A<> p) imply A<> q",
            "A[] p imply q",
            "A[] E<> p",
            "p --> A<> q",
        ],
    );
}

#[test]
fn a_meta_value_may_only_last_for_one_transition() {
    let model = |edges: &str| {
        format!(
            "meta int m, row[2]; int n; chan c;
             void set(int &to) {{ to = 1; }}
             void add(int &from) {{ n += from; }}
             void set_unless_zero() {{ if (n == 0) return; m = 1; }}
             void swap() {{ m = n; n = m; }}
             int get() {{ return m; }}
             process P(const int[0, 1] i) {{ state a; init a; trans a -> a {{ {} }}; }}
             system P;",
            edges.replace('|', "}, a -> a {")
        )
    };
    assert_warns(
        "stale_meta",
        model,
        &[
            "guard m == 1;",
            "guard get() == 1;",
            "assign n = m, m = 0;",
            "assign n = m++;",
            "assign m++, n = m;",
            "assign add(m);",
            "assign set_unless_zero(), n = m;",
            "assign row[0] = 1, n = row[n];",
            "sync c!; assign m = 1; | sync c!; | sync c?; assign n = m;",
            "sync c!; assign m = 1; | sync c?; guard m == 1;",
            "sync c?; assign m = 1; | sync c!; assign n = m;",
        ],
        &[
            "assign m = n, n = m;",
            "assign m++;",
            "assign swap();",
            "assign set(m), add(m), n = get();",
            "assign row[0] = 1, row[1] = 2, n = row[n];",
            "sync c!; assign m = i; | sync c?; assign n = m;",
        ],
    );
    let with_spec = |spec: &str| format!("{} spec s: {spec};", model("assign m = 1;"));
    assert_warns("stale_meta", with_spec, &["E<> m == 1", "sup: get()"], &["E<> n == 1"]);
}

#[test]
fn what_nothing_uses_spoils_nothing() {
    let model = |name: &str, call: &str, system: &str| {
        format!(
            "//- {name}\nclock x, y; int n;
             void test() {{ if (x > 2) n = 1; }}
             void slip() {{ n = nothing; }}
             void indirect() {{ slip(); }}
             process Double() {{ state a; init a; trans a -> a {{ assign x = y * 2; }}; }}
             process Broken() {{ state a; }}
             process P() {{ state a, b; init a; trans a -> b {{ assign {call}; }}; }}
             system {system}; spec s: E<> P.b;"
        )
    };
    for (name, call, system, verdict) in [
        ("m.tas", "n++", "P", "holds"),
        ("m.xta", "n++", "P", "holds"),
        ("m.tas", "test()", "P", "faulty model"),
        ("m.xta", "test()", "P", "unsupported: tests of clocks in functions and updates"),
        ("m.xta", "indirect()", "P", "faulty model"),
        ("m.tas", "n++", "P, Double", "faulty model"),
        ("m.xta", "n++", "P, Double", "unsupported: clocks that are used as numbers"),
        ("m.xta", "n++", "P, Double, Broken", "faulty model"),
    ] {
        assert_eq!(verdicts(&model(name, call, system)), [verdict], "{name} {call} {system}");
    }
}

#[test]
fn xml_without_queries_takes_those_beside_it() {
    let request = Request { sibling_queries: true, ..Request::default() };
    let texts = |queries: &str| {
        let text = format!(
            "//- m.xml\n<nta><template><name>P</name><location id='a'/><init ref='a'/></template>\
             <system>system P;</system><queries><query><formula>{queries}</formula></query>\
             </queries></nta>\n//- m.q\nA[] true"
        );
        analysis_with(&text, &request).specs.into_iter().map(|it| it.text).collect::<Vec<_>>()
    };
    assert_eq!(texts(""), ["A[] true"]);
    assert_eq!(texts("A[] false"), ["A[] false"]);
}

#[test]
fn a_chain_of_equivalences_does_not_double_with_each_term() {
    let model = format!("int n; {IDLE}");
    let (yes, no) = ("(E<> n == 0)", "(E<> n == 1)");
    let chain = |operator: &str, terms: usize| vec![no; terms].join(operator);
    assert_holds(
        &model,
        &[
            &chain(" == ", 40),
            &format!("!({})", chain(" == ", 7)),
            &format!("{} xor {yes}", chain(" xor ", 6)),
            &format!("{yes} != ({no} == ({yes} != {no}))"),
        ],
    );
    let nested = (0..30).fold(no.to_owned(), |inner, _| format!("(({inner} || {no}) == {no})"));
    let tests = (0..30).fold(no.to_owned(), |inner, _| format!("({inner} ? {no} : {yes})"));
    for formula in [nested, tests, chain(" == ", 300)] {
        assert_eq!(verdicts(&format!("{model} spec s: {formula};")), ["error: limit_exceeded"]);
    }
}
