//! Every feature, on every text that a user passes through while typing a model.

use std::fs;
use std::path::Path;

use ananke_lang::{FileId, Span, ide};

use crate::{Library, MODEL, analyse};

fn check(text: &str) {
    let analysis = analyse(text);
    let source = &analysis.sources[FileId::ROOT];
    let is_valid = |span: Span| analysis.sources[span.file].text.get(span.range()).is_some();
    let highlights = ide::highlights(&analysis);
    assert!(highlights.iter().all(|it| is_valid(it.span)), "{text}");
    assert!(highlights.is_sorted_by(|a, b| a.span.end <= b.span.start), "{text}");
    let outline = ide::outline(&source.tree);
    assert!(outline.iter().all(|it| is_valid(it.span) && it.span.contains(it.name_span)), "{text}");
    assert!(ide::folds(source).iter().all(|it| it.last < source.line_starts().len()), "{text}");
    let bounds = analysis.specs.iter().filter_map(|spec| ide::tightest_bound(&analysis, spec));
    assert!(bounds.map(|it| it.edit.span).all(is_valid), "{text}");
    for cursor in [text.len(), text.len().saturating_sub(2), text.len() / 2] {
        let cursor = text.floor_char_boundary(cursor) as u32;
        let completion = ide::complete(&analysis, cursor, &|_| Vec::new()).map(|it| it.replaces);
        assert!(completion.is_none_or(|span| span.end == cursor && is_valid(span)), "{text}");
        let signature = ide::signature(&analysis, cursor);
        assert!(signature.is_none_or(|it| it.label.ends_with(')')), "{text}");
        assert!(ide::hover(&analysis, cursor).is_none_or(|(span, _)| is_valid(span)), "{text}");
        assert!(ide::definition(&analysis, cursor).is_none_or(is_valid), "{text}");
        let selections = ide::selections(source, cursor);
        assert!(selections.is_sorted_by(|inner, outer| outer.contains(*inner)), "{text}");
    }
    if let Ok(Some((symbol, span))) = ide::renamable(&analysis, text.len() as u32)
        && let Ok(edits) = ide::rename(&analysis, symbol, "fresh", &Library)
    {
        assert!(edits.iter().any(|edit| edit.span == span), "{text}");
    }
}

fn check_prefixes(text: &str, stride: usize) {
    text.char_indices().step_by(stride).for_each(|(length, _)| check(&text[..length]));
}

#[test]
fn of_a_model_with_unicode() {
    check_prefixes(
        &format!("{MODEL}/* 😀 */ @players(Gate) spec s: ∀□ (close(1) → ∀◇ ¬close(1));"),
        1,
    );
}

#[test]
fn of_the_examples() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples");
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let examples: Vec<_> =
        paths.filter(|it| it.extension().is_some_and(|it| it == "tas")).collect();
    assert!(!examples.is_empty());
    std::thread::scope(|scope| {
        for example in &examples {
            scope.spawn(move || check_prefixes(&fs::read_to_string(example).unwrap(), 7));
        }
    });
}
