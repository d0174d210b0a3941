//! Parsing again after an edit gives what parsing afresh does.

use ananke_syntax::tree::File;
use ananke_syntax::{Reparser, lex, parse};

use crate::SAMPLE;

/// What changes how other declarations are read, or sends recovery far ahead.
const PIECES: [&str; 42] = [
    "",
    "",
    ";",
    "{",
    "}",
    "(",
    ")",
    "[",
    "]",
    ",",
    "@",
    "\"",
    "/*",
    "*/",
    "//",
    "/// doc\n",
    "\n",
    "\r",
    " ",
    "x",
    "é",
    "12",
    "–>",
    "int ",
    "const ",
    "state ",
    "process ",
    "spec ",
    "spec s: ",
    "system ",
    "progress {",
    "typedef int spec;",
    "typedef int x;",
    "int assert;",
    "const K 3;",
    "dynamic D();",
    "process Q(int n; const m) { state a; init a; }",
    "import \"a\" {",
    "int deep = ((((((((((((((((1))))))))))))))));",
    "A<> ",
    "spec p: Pr[<=9](<> P.a);",
    "progress { n; }",
];

/// Has none of the syntax that tells UPPAAL 3 from later versions.
const PLAIN: &str = "int a;\nclock x;\nprocess P(int n) { state s; init s; }\nchan c;\nint b;\n";

struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }
}

fn edit(text: &mut String, near: usize, dice: &mut Dice) {
    let start = text.floor_char_boundary(near + dice.below(40));
    let end = text.floor_char_boundary(start + [0, 0, 1, 1, 4, 60][dice.below(6)]);
    text.replace_range(start..end, PIECES[dice.below(PIECES.len())]);
}

#[test]
fn any_edits_give_the_tree_and_the_errors_of_a_fresh_parse() {
    let cases = std::env::var("ANANKE_CASES").map_or(80, |cases| cases.parse().unwrap());
    let (mut edits, mut partial) = (0, 0);
    for seed in 0..cases {
        let dice = &mut Dice(seed);
        let original = if seed % 3 == 0 { PLAIN.repeat(6) } else { SAMPLE.repeat(2) };
        let (mut text, mut reparser) = (original.clone(), Reparser::default());
        let mut tree = reparser.parse(text.as_str().into(), File::default).file;
        let mut near = 0;
        for round in 0..8 {
            if round % 4 == 0 || dice.below(8) == 0 {
                near = dice.below(text.len());
            }
            match round % 4 {
                3 => text.clone_from(&original),
                _ => edit(&mut text, near, dice),
            }
            let again = reparser.parse(text.as_str().into(), || tree);
            assert!(again == parse(&text), "seed {seed}, round {round}:\n{text}");
            tree = again.file;
            (edits, partial) = (edits + 1, partial + usize::from(reparser.parsed < text.len() / 2));
        }
    }
    assert!(partial * 2 > edits, "only {partial} of {edits} parsed less than half of the text");
}

#[test]
fn every_part_of_a_tree_moves_with_its_text() {
    let mut reparser = Reparser::default();
    let mut tree = File::default();
    for name in ["a", "longer", "b"] {
        let text = format!("const int {name} = 1; int c; int d; int e;\n{SAMPLE}");
        let again = reparser.parse(text.as_str().into(), || tree);
        assert!(again == parse(&text));
        assert_eq!(reparser.parsed < 100, name != "a");
        tree = again.file;
    }
}

#[test]
fn so_does_leaving_out_any_token() {
    let mut before = Reparser::default();
    let tree = before.parse(SAMPLE.into(), File::default).file;
    for span in lex(SAMPLE).iter().map(|token| token.span.range()) {
        let text = [&SAMPLE[..span.start], &SAMPLE[span.end..]].concat();
        let mut reparser = before.clone();
        let broken = reparser.parse(text.as_str().into(), || tree.clone());
        assert!(broken == parse(&text), "{text}");
        assert!(reparser.parse(SAMPLE.into(), || broken.file).file == tree, "{text}");
    }
}
