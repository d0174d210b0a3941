//! The formatter keeps the tree and the comments, and is stable.

use ananke_syntax::{format, lex, parse};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::SAMPLE;
use crate::shape::without_layout;

#[test]
fn the_standard_layout_is_left_alone() {
    assert_eq!(format(SAMPLE).unwrap(), SAMPLE);
    for line_end in ["\r\n", "\r"] {
        let text = SAMPLE.replace('\n', line_end);
        assert_eq!(format(&text), Some(text));
    }
    assert_eq!(format(" \n").unwrap(), "");
}

#[test]
fn text_with_a_syntax_error_is_not_formatted() {
    assert_eq!(format("int a"), None);
    assert_eq!(format("spec s: E<> ;"), None);
}

#[test]
fn cramped_text_is_laid_out() {
    let text = "\n\nconst N 3;int a[N]={1,- -2,3},b;// b\nstruct{int c;}s;\n\n\n\nvoid f(int&x)\n{\n\nif(x)x--;else\n{x=-x;// why\n\n}\n\
        for(;;){}/* c */return;\n// last\n};process P{state s{x<1;2},\nt;init s;trans s->t{guard a[0]>0&&a[1]>0&&a[2]>0&&b>0;sync \
        c[b]!;assign a[0]:=0,a[1]:=0,a[2]:=0,b:=0;},t->s{};}\nsystem P;progress{b;}spec s:A[](not b imply\n(a[0]||\na[1]));//end";
    insta::assert_snapshot!(format(text).unwrap());
}

const GAPS: [&str; 12] = [
    " ",
    " ",
    "\t  ",
    "\n",
    "\n\n\n",
    " \\\n",
    " // a\n",
    "\n// b \n",
    "\n/// c\n",
    " /* d */ ",
    "\n/* e\n f */",
    " /* g */\n\n// h\n",
];

fn comments(text: &str) -> Vec<&str> {
    parse(text).file.comments.iter().map(|comment| text[comment.range()].trim_end()).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 60,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_layout_keeps_its_tree_and_comments(changes in prop::collection::vec((0..lex(SAMPLE).len(), 0..GAPS.len()), 0..150)) {
        let tokens = lex(SAMPLE);
        let mut changes = changes;
        changes.sort_unstable_by(|a, b| b.cmp(a));
        let mut text = SAMPLE.to_owned();
        for (token, gap) in changes {
            text.insert_str(tokens[token].span.start as usize, GAPS[gap]);
        }
        let before = parse(&text);
        prop_assert_eq!(&before.errors, &[]);
        let formatted = format(&text).unwrap();
        prop_assert!(without_layout(&parse(&formatted).file.items) == without_layout(&before.file.items));
        prop_assert_eq!(comments(&formatted), comments(&text));
        prop_assert_eq!(format(&formatted), Some(formatted));
    }
}
