//! Every reader takes any bytes, and places what it finds inside the text.

#![no_main]

use ananke_lang::{Format, formats};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (text, _) = formats::decode(bytes);
    for format in [Format::Tas, Format::Xml, Format::Tck, Format::Queries, Format::Formula] {
        let parse = formats::read(format, &text);
        let mut spans = parse.file.comments;
        spans.extend(parse.file.items.iter().map(|item| item.span));
        for error in parse.errors {
            spans.push(error.span);
            spans.extend(error.related.iter().map(|related| related.0));
            spans.extend(error.fix.map(|fix| fix.span));
        }
        for span in spans {
            assert!(text.get(span.range()).is_some(), "{format:?}: {span:?}");
        }
    }
});
