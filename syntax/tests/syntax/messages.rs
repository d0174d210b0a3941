//! The wording, place and fix of every message.

use ananke_syntax::{Parse, parse, parse_query};

/// Shows each text with the place of each error between `«` and `»`. A fix has to leave no error.
fn report(parse: fn(&str) -> Parse, texts: &[&str]) -> String {
    let mut report = String::new();
    for text in texts {
        let errors = parse(text).errors;
        assert!(!errors.is_empty(), "{text}");
        for error in errors {
            let mut marked = text.to_string();
            marked.insert(error.span.end as usize, '»');
            marked.insert(error.span.start as usize, '«');
            report +=
                &format!("{}\n  {}: {}\n", marked.replace('\n', "⏎"), error.code, error.message);
            report.extend(
                error
                    .related
                    .iter()
                    .map(|(span, label)| format!("  `{}`: {label}\n", &text[span.range()])),
            );
            report.extend(error.help.map(|help| format!("  help: {help}\n")));
            if let Some(fix) = error.fix {
                let mut fixed = text.to_string();
                fixed.replace_range(fix.span.range(), &fix.replacement);
                assert_eq!(parse(&fixed).errors, [], "{fixed}");
                report += &format!("  fix: {}\n", fix.title);
            }
        }
    }
    report
}

fn inside(before: &str, after: &str, texts: &[&str]) -> String {
    let texts: Vec<_> = texts.iter().map(|text| format!("{before}{text}{after}")).collect();
    report(parse, &texts.iter().map(String::as_str).collect::<Vec<_>>())
}

#[test]
fn characters() {
    insta::assert_snapshot!(report(
        parse,
        &[
            "int a = 1 – 2;",
            "int a = −1;",
            "spec s: a —> b;",
            "spec s: a -–> b;",
            "void f() { a–; }",
            "void f() { a –= 1; }",
            "process P() { trans a –> b { }; }",
            "import “m.xml”;",
            "import \"m.xml”;",
            "import ‘m.xml’;",
            "process P() { state a { x’ == 0 }; }",
            "import \"m.xml;",
            "int a; /* note",
            "# note",
            "int a = 1 × 2;",
            "int a\u{7};",
            "int größe; int b = größe;",
            "int a = 2147483648;",
            "int state; int b = state + 1;",
            "int for;",
        ]
    ));
}

#[test]
fn declarations() {
    insta::assert_snapshot!(report(
        parse,
        &[
            "int a\nint b;",
            "int a b;",
            "int ;",
            "int a = ;",
            "int a =\nint b;",
            "const = 1;",
            "int[0 5] a;",
            "int a[2;",
            "int a[2] = {1, 2;",
            "int a[2] = {1 2};",
            "typedef int;",
            "typedef struct { } t;",
            "typedef struct { int a } t;",
            "typedef struct int a; } t;",
            "struct { int; } s;",
            "void f(int) { }",
            "void f();",
            "}",
            "n = 3;",
            "state a;",
            "@",
            "@allow(x)",
            "P1 = ;",
            "P1 = P;",
            "P1 = P(1\nsystem P1;",
            "system ;",
            "system P Q;",
            "system P(1);",
            "chan priority a < ;",
            "import model;",
            "import \"a.tas\"\nint b;",
            "import \"lib\" { int f(); }",
            "gantt { P: P.a -> 1;",
            "initially x > 1",
            "prop p: true;",
            "prop = ;",
            "spec: true;",
            "spec s true;",
            "spec s: true\nspec t: true;",
            "query { E<> a b }",
        ]
    ));
}

#[test]
fn statements() {
    insta::assert_snapshot!(inside(
        "void f() { ",
        " }",
        &[
            "a = 1",
            "if a > 1) b = 1;",
            "if (a > 1 { b = 1; }",
            "if (a)",
            "else b = 1;",
            "if (a) { b = 1;",
            "do a++; (a);",
            "for (a = 0, a < 1; a++) ;",
            "for (int i = 0; i < 2; i++) ;",
            "for (i : ) ;",
            "a = b ? 1;",
            "a = b <> c;",
            "* a;",
            "@allow(x) a++;",
            "switch (a) { case 1: b = 1; }",
        ]
    ));
}

#[test]
fn processes() {
    insta::assert_snapshot!(
        report(
            parse,
            &[
                "process () { }",
                "process P() state a; }",
                "proces P() { state a; }",
                "process P() { state a;\nsystem P;"
            ]
        ) + &inside(
            "process P() { ",
            " }",
            &[
                "state ;",
                "state a b;",
                "state a, b init a;",
                "state a { x < 1, b { x < 2 };",
                "state a { x < 1 y };",
                "state a { x < 1; };",
                "init ;",
                "a = 1;",
                "a -> b { };",
                "tran a -> b { };",
                "trans a -> b { }; b -> a { };",
                "trans a -> b { } b -> a { };",
                "trans a -> b { },",
                "trans a -> b { }",
                "trans -> b { };",
                "trans a --> b { };",
                "trans a -> { };",
                "trans a -> b, b -> a { };",
                "trans a -> b { guard x; , b -> a { };",
            ]
        )
    );
}

#[test]
fn edges() {
    insta::assert_snapshot!(inside(
        "process P() { trans a -> b { ",
        " }; }",
        &[
            "guard x > 1",
            "guard x > 1 sync c!;",
            "guard ;",
            "gaurd x > 1;",
            "sync c;",
            "select i;",
            "assign a = 1 b = 2;",
            "assign a = 1; b = 2;",
            "x > 1;",
            "guard a; guard b;",
            "sync a!; sync b?;",
            "assign a++; assign b++;",
            "select i : T; select j : T;",
            "probability 1; probability 2;",
        ]
    ));
}

#[test]
fn formulas() {
    insta::assert_snapshot!(report(
        parse_query,
        &[
            "E<>",
            "E<> P.",
            "E<> (a && b",
            "E<> a)",
            "a -> b",
            "a => b",
            "a implies b",
            "<> a",
            "[] a",
            "a --> b --> c",
            "a U b",
            "B[a U b]",
            "A[a U]",
            "A<>[5] a",
            "A<>[<=] a",
            "forall i : T) a",
            "forall (i T) a",
            "freeze z A<> a",
            "sup{a} x",
            "sup{a: x",
            "AG a",
            "A[] (a imply eventually !b)",
        ]
    ));
}
