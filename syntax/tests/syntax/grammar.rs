//! What valid text means.

use ananke_syntax::tree::{Item, ItemKind, Process, Query, Spec, Sync, TypeKind};
use ananke_syntax::{parse, parse_queries, parse_query};

use crate::SAMPLE;
use crate::shape::{shape, without_layout};

#[track_caller]
fn items(text: &str) -> Vec<Item> {
    let parse = parse(text);
    assert_eq!(parse.errors, [], "{text}");
    parse.file.items
}

#[track_caller]
fn process(text: &str) -> Process {
    let process =
        |item: Item| if let ItemKind::Process(process) = item.kind { Some(process) } else { None };
    items(text).into_iter().find_map(process).unwrap()
}

fn spec(item: &Item) -> &Spec {
    let ItemKind::Spec(spec) = &item.kind else { panic!("{item:?}") };
    spec
}

/// Checks each formula both as a query and in a spec.
#[track_caller]
fn check(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let query = parse_query(text);
        assert_eq!(query.errors, [], "{text}");
        for item in [&query.file.items[0], &items(&format!("spec s: {text};"))[0]] {
            let found = match &spec(item).query {
                Query::Formula(formula) => shape(formula),
                Query::Extremum { kind, filter, measures, .. } => {
                    format!(
                        "{kind:?} {:?} {:?}",
                        filter.as_ref().map(shape),
                        measures.iter().map(shape).collect::<Vec<_>>()
                    )
                }
                Query::Statistical(query) => {
                    let words = query.keywords().into_iter().map(|(_, word)| word.to_owned());
                    Vec::from_iter(words.take(1).chain(query.exprs().into_iter().map(shape)))
                        .join(", ")
                }
                Query::Unsupported(construct) => construct.to_string(),
            };
            assert_eq!(&found, expected, "{text}");
        }
    }
}

#[test]
fn precedence_is_uppaals() {
    check(&[
        (
            "a || b && c | d ^ e & f == g < h <? i << j + k * l ** m",
            "(a || (b && (c | (d ^ (e & (f == (g < (h <? (i << (j + (k * (l ** m))))))))))))",
        ),
        (
            "a * b + c >> d >? e >= f != g & h ^ i | j and k or l",
            "(((((((((((a * b) + c) >> d) >? e) >= f) != g) & h) ^ i) | j) && k) || l)",
        ),
        ("a imply b or c xor d", "(a imply b || c xor d)"),
        ("a - b + c * d - e", "(a - b + (c * d) - e)"),
        ("not a == b", "((Not a) == b)"),
        ("-a ** 2", "((Negate a) ** 2)"),
        ("-a[1].b++", "(Negate (PostIncrement a[1].b))"),
        ("a ? b : c ? d : e", "(a ? b : (c ? d : e))"),
        ("a := b += c || d ? 1 : 2", "(a = (b += ((c || d) ? 1 : 2)))"),
        ("a && forall (i : T) b || c", "(a && (Forall i (b || c)))"),
        ("sum (i : int[0, 2]) a + 1 < 3", "(Sum i ((a + 1) < 3))"),
        ("-2147483648 < 1 - 007", "(-2147483648 < (1 - 7))"),
        ("x' == 1.5e3", "(x' == Double)"),
    ]);
}

#[test]
fn temporal_operators_reach_right_up_to_leads_to() {
    check(&[
        ("A[] p imply A<> q && r", "(A[] (p imply (A<> (q && r))))"),
        ("!E<> p || q", "(Not (E<> (p || q)))"),
        ("A[] p --> E[] q", "((A[] p) --> (E[] q))"),
        ("exists (i : T) p --> q", "((Exists i p) --> q)"),
        ("freeze z in A<> z < 2 && deadlock", "(freeze z (A<> ((z < 2) && Deadlock)))"),
        ("A<>[<=5] p", "(A<>{<=5} p)"),
        ("E[][>N + 1] p", "(E[]{>(N + 1)} p)"),
        ("A[f U[2,5] g]", "(all f until{2..5} g)"),
        ("E[p --> q U (r)]", "(some (p --> q) until r)"),
        ("p -->[<=?] q", "(p -->{least} q)"),
        (
            "∀□ (¬p ∧ x ≤ 1 → ∃◇ x ≥ 2 ∨ n ≠ 0)",
            "(A[] (((Not p) && (x <= 1)) imply (E<> ((x >= 2) || (n != 0)))))",
        ),
        ("∀◇ ∃□ ∀ (i : T) ∃[p U q]", "(A<> (E[] (Forall i (some p until q))))"),
        ("sup{P.a}: x, n", r#"Sup Some("P.a") ["x", "n"]"#),
        ("inf: x", r#"Inf None ["x"]"#),
    ]);
}

#[test]
fn added_words_are_still_names() {
    check(&[
        ("A[i] + E[0] > U[U]", "((A[i] + E[0]) > U[U])"),
        ("E[]E.U", "(E[] E.U)"),
        ("A [] A[U U U]", "(A[] (all U until U))"),
        ("A[A[0] U U.x]", "(all A[0] until U.x)"),
        ("A[freeze U g]", "(all freeze until g)"),
        ("x-->y", "(x --> y)"),
        (
            "spec + prop + sum(1) + sup + inf + Pr[0] + control",
            "(spec + prop + sum(1) + sup + inf + Pr[0] + control)",
        ),
        ("E<> P.init && state == 1", "(E<> (P.init && (state == 1)))"),
    ]);
    let text = "int spec, freeze, A, E, U, initially, select, meta, deadlock, xor1;
        typedef int prop; prop p = 1; spec = P(); initially(int i) = P(i); import = P();
        void f() { spec = freeze; initially++; meta = deadlock; }
        process E() { state select, spec; init spec; trans select -> spec { guard deadlock; }; }";
    let kinds: Vec<_> =
        items(text).iter().map(|item| format!("{:?}", item.kind)[..4].to_owned()).collect();
    assert_eq!(kinds, ["Vari", "Type", "Vari", "Inst", "Inst", "Inst", "Func", "Proc"]);
    assert_eq!(shape(process(text).edges[0].guard.as_ref().unwrap()), "deadlock");
}

#[test]
fn statistical_queries_are_read_in_every_spelling() {
    check(&[
        ("Pr[<=10; 100](<> a) >= p", "Pr, 10, 100, a, p"),
        ("Pr[#<=10]([] a) ?", "Pr, 10, a"),
        ("Pr[cost<=N](a U b) >= Pr[<=2](<> c)", "Pr, cost, N, a, b, 2, c"),
        ("E[<=10; 50](max: n)", "E, 10, 50, n"),
        ("simulate [<=10; 2] { x, n } : 1 : a", "simulate, 10, 2, x, n, 1, a"),
        ("simulate 3 [<=10] { x } : a", "simulate, 3, 10, x, a"),
    ]);
}

#[test]
fn other_kinds_of_query_are_named() {
    let game = "game and strategy queries";
    check(&[
        ("Pr(<>[0,5] P.a)", "MITL formulas"),
        ("Pr[<=10](<> P.a) under S", game),
        ("control: A[ !bad U goal ]", game),
        ("E<> control: A<> goal", game),
        ("{ x } control: A[] safe", game),
        ("control_t*(1, 2): A<> goal", game),
        ("strategy S = minE(cost) [<=9] {} -> {} : <> done", game),
        ("acontrol: A[] safe { n[0, 3], P.location }", game),
        ("maxE[<=9] : <> done", game),
        ("A[] safe under S", game),
        ("saveStrategy(\"s.json\", S)", game),
        ("sat: Scenario", "sequence-chart queries"),
    ]);
}

#[test]
fn rare_declarations_are_read_or_named() {
    let text = r#"import "lib.so" { int f(int a); g = bool h(); }; import "m" double k(double x);
        before_update { n = 1 } dynamic Child(int i); process Child(int i) { state a; init a; }
        system P; progress { n; P.a: m; } gantt { P(i : T): P.a -> 1, for (j : T) P.b -> j; }"#;
    let describe = |item: &Item| match &item.kind {
        ItemKind::Unsupported(it) => format!(
            "{} {:?}",
            it.construct,
            it.names.iter().map(|name| &name.text).collect::<Vec<_>>()
        ),
        other => format!("{other:?}").split('(').next().unwrap().to_owned(),
    };
    insta::assert_snapshot!(items(text).iter().map(describe).collect::<Vec<_>>().join("\n"), @r#"
    external functions ["f", "g", "h"]
    external functions ["k"]
    UpdateHook
    dynamic processes ["Child"]
    System
    Ignored
    Gantt
    "#);
}

#[test]
fn a_question_mark_receives_or_chooses() {
    let edges =
        process("process P() { trans a -> a { sync c[n ? 0 : 1]?; }, -> b { sync n ? c : d!; }; }")
            .edges;
    assert!(
        matches!(&edges[0].sync, Some(Sync::Receive(channel)) if shape(channel) == "c[(n ? 0 : 1)]")
    );
    assert!(matches!(&edges[1].sync, Some(Sync::Send(channel)) if shape(channel) == "(n ? c : d)"));
    assert_eq!(edges[1].source.text, "a");
}

fn references(text: &str) -> Vec<bool> {
    process(text).parameters.iter().map(|parameter| parameter.by_reference).collect()
}

#[test]
fn uppaal_3_parameters_are_references_unless_constant() {
    assert_eq!(
        references("process P(int[0,3] a, b; const c, d; urgent chan e[2]) {}"),
        [true, true, false, false, true]
    );
    assert_eq!(references("process P(int a) {} const N 3;"), [true]);
    assert_eq!(references("process P(int a, clock x) {}"), [false, true]);
    assert_eq!(
        references("const N 3; const int M = 2; process P(int a, int &b) {}"),
        [false, true]
    );
}

#[test]
fn uppaal_3_constants_and_commas() {
    let text = "const N 3, M N + 1; const K N; const L -1; const T[2] {1, 2}; const id_t i = 0;";
    let types = items(text).into_iter().map(|item| match item.kind {
        ItemKind::Variables(variables) => {
            (variables.ty.kind == TypeKind::Int, variables.declarators.len())
        }
        other => panic!("{other:?}"),
    });
    assert_eq!(types.collect::<Vec<_>>(), [(true, 2), (true, 1), (true, 1), (true, 1), (false, 1)]);
    let process =
        process("process P { state a { x =< 1, y < 2 }; trans a -> a { guard p || q, x => 1; }; }");
    assert_eq!(shape(process.locations[0].invariant.as_ref().unwrap()), "((x <= 1) && (y < 2))");
    assert_eq!(shape(process.edges[0].guard.as_ref().unwrap()), "((p || q) && (x >= 1))");
}

#[test]
fn documentation_is_the_lines_just_above() {
    let text = "/// stale\n// plain\n/// one\n///  two\n@allow(x)\n/// three\nint a; /// trailing\nint b;\n////\nint c;";
    let docs: Vec<_> = items(text).into_iter().map(|item| item.docs).collect();
    assert_eq!(docs, [Some("one\n two\nthree".to_owned()), None, None]);
}

#[test]
fn line_ends_and_spaces_of_every_kind_give_one_tree() {
    let expected = without_layout(&items(SAMPLE));
    for text in [
        SAMPLE.replace('\n', "\r\n"),
        SAMPLE.replace('\n', "\r"),
        SAMPLE.replace("  ", "\t"),
        SAMPLE.replace(" = ", "\u{a0}=\u{202f}"),
    ] {
        assert!(without_layout(&items(&text)) == expected);
    }
}

#[test]
fn a_query_file_has_one_query_on_each_line() {
    let text = "// header\n\n/* first\n   one */\nA[] p && \\\n  q // why\n\n-----\n=== Part two ===\n// second\nE<> (p\nE<> /* a\nb */ r;\n";
    for text in [text.to_owned(), text.replace('\n', "\r\n"), text.replace('\n', "\r")] {
        let parse = parse_queries(&text);
        let found = parse
            .file
            .items
            .iter()
            .map(|item| (item.docs.as_deref(), spec(item).text.as_str(), spec(item).faulty));
        let expected = [
            (Some("first\none"), "A[] p && q", false),
            (Some("second"), "E<> (p", true),
            (None, "E<> r", false),
        ];
        assert_eq!(found.collect::<Vec<_>>(), expected);
        assert_eq!(parse.errors.iter().map(|error| error.spec).collect::<Vec<_>>(), [Some(1)]);
    }
    assert_eq!(parse_query(" /* nothing */ ").file.items, []);
}
