//! Long chains work, and deep nesting is refused, on the stack of an ordinary thread.

use ananke_syntax::{MAX_ERRORS, MAX_NESTING, format, parse, parse_queries};

fn codes(text: &str) -> Vec<&'static str> {
    parse(text).errors.iter().map(|error| error.code).collect()
}

#[test]
fn chains_are_not_nesting() {
    for link in [" && p", " imply p"] {
        let text = format!("spec s: p{};\n", link.repeat(20_000));
        assert_eq!(format(&text), Some(text));
    }
    let text = format!("void f() {{ if (a) b = 1; {} }}", "else if (a) b = 2; ".repeat(2_000));
    assert!(format(&text).is_some());
}

/// The start, what opens a level, the middle, what closes a level, and the end.
const NESTS: [[&str; 5]; 16] = [
    ["int a = ", "(", "1", ")", ";"],
    ["int a = ", "(a || b && c | d ^ e & f == g < h <? i << j + k * l ** ", "1", ")", ";"],
    ["int a = ", "!", "1", "", ";"],
    ["int a = ", "-(", "1", ")", ";"],
    ["int a = b", "", "", "[0]", ";"],
    ["int a = ", "(", "b", ").c", ";"],
    ["int a = ", "f(", "1", ")", ";"],
    ["int a = ", "b ? 1 : ", "0", "", ";"],
    ["int a = ", "b = ", "0", "", ";"],
    ["int a = ", "{", "1", "}", ";"],
    ["", "struct { ", "int a;", " } a;", ""],
    ["spec s: ", "A[] (", "p", ")", ";"],
    ["spec s: ", "E[p U ", "q", "]", ";"],
    ["spec s: ", "forall (i : T) ", "p", "", ";"],
    ["void f() {", "if (a) { ", "b = 1;", "}", "}"],
    ["void f() {", "while (a) ", "b = 1;", "", "}"],
];

fn nest([start, open, middle, close, end]: [&str; 5], depth: usize) -> String {
    [start, &open.repeat(depth), middle, &close.repeat(depth), end].concat()
}

#[test]
fn nesting_up_to_the_limit_is_read_and_formatted() {
    for parts in NESTS {
        // Brackets with a suffix are two levels, and an assignment in the middle is one.
        let depth = if parts[3] == ").c" { MAX_NESTING / 2 } else { MAX_NESTING - 1 };
        assert!(
            format(&nest(parts, depth)).is_some(),
            "{parts:?}: {:?}",
            codes(&nest(parts, depth))
        );
    }
    assert_eq!(codes(&nest(NESTS[0], MAX_NESTING)), [""; 0]);
}

#[test]
fn deeper_nesting_is_one_error() {
    for parts in NESTS {
        for depth in [MAX_NESTING + 1, 1_000] {
            assert_eq!(
                codes(&(nest(parts, depth) + " int z;")),
                ["nesting_limit"],
                "{parts:?} {depth}"
            );
        }
    }
}

#[test]
fn reading_stops_at_the_limit_of_errors() {
    let many = |line: &str| line.repeat(2 * MAX_ERRORS);
    for parse in [
        parse(&many("spec s: a b;\n")),
        parse(&many("spec s: 1 – 1;")),
        parse_queries(&many("–a\n")),
    ] {
        assert!(parse.errors.len() < MAX_ERRORS + 5);
        let stop = parse.errors.iter().find(|error| error.code == "too_many_errors").unwrap();
        assert_eq!(stop.message, "the rest is not read: the limit is 1000 syntax errors");
        assert_eq!(stop.spec, None);
    }
}
