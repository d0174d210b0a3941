//! The formatter keeps the tree and the comments, and is stable.

#![no_main]

use ananke_syntax::{format, parse};

/// The tree without its places and spaces, and the comments.
fn content(text: &str) -> (String, Vec<&str>) {
    let file = parse(text).file;
    let tree = format!("Span{{}}{:?}", file.items).replace(' ', "");
    let parts = tree.split("Span{").map(|rest| rest.split_once('}').map_or(rest, |parts| parts.1));
    (
        parts.collect(),
        file.comments.iter().map(|comment| text[comment.range()].trim_end()).collect(),
    )
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Some(formatted) = format(text) {
        assert_eq!(format(&formatted).as_ref(), Some(&formatted));
        assert_eq!(content(text), content(&formatted));
    }
});
