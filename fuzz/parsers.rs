//! Every reader takes any bytes, and places what it finds inside the text.

#![no_main]

use std::sync::LazyLock;

use ananke_lang::{Format, formats};

/// All of them, or those of the extension in `ANANKE_FORMAT`.
static FORMATS: LazyLock<Vec<Format>> = LazyLock::new(|| {
    let Ok(extension) = std::env::var("ANANKE_FORMAT") else {
        return vec![Format::Tas, Format::Xml, Format::Tck, Format::Queries, Format::Formula];
    };
    match Format::of(format!("model.{extension}").as_ref()).expect("an extension of Ananke's") {
        Format::Queries => vec![Format::Queries, Format::Formula],
        format => vec![format],
    }
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (text, _) = formats::decode(bytes);
    for &format in FORMATS.iter() {
        let parse = formats::read(format, &text);
        let mut spans = parse.file.comments;
        spans.extend(parse.file.items.iter().map(|item| item.span));
        for error in parse.errors.into_iter().chain(parse.warnings) {
            spans.push(error.span);
            spans.extend(error.related.iter().map(|related| related.0));
            spans.extend(error.fix.map(|fix| fix.span));
        }
        for span in spans {
            assert!(text.get(span.range()).is_some(), "{format:?}: {span:?}");
        }
    }
});
