//! Formatting.

use ananke_lang::{Format, Span};
use tower_lsp_server::ls_types::{DocumentFormattingParams, MessageType, TextEdit};

use super::view::View;
use crate::snapshot::Snapshot;

pub fn format(snapshot: &Snapshot, params: DocumentFormattingParams) -> Option<Vec<TextEdit>> {
    let view = View::of(snapshot, &params.text_document.uri)?;
    let source = Some(view.source()).filter(|it| matches!(it.format, Format::Tas | Format::Xta))?;
    let Some(new) = ananke_syntax::format(&source.text) else {
        let errors = ananke_syntax::parse(&source.text).errors;
        let cause = errors.first().map_or("it has a syntax error".to_owned(), |error| {
            format!("line {}: {}", source.position(error.span.start).line, error.message)
        });
        let message = format!("`{}` is not formatted: {cause}", view.document.name());
        snapshot.client.show(MessageType::WARNING, &message);
        return None;
    };
    let old = &*source.text;
    if old == new {
        return Some(Vec::new());
    }
    // Lines that stay as they are at either end keep their cursors and marks.
    let same_start = common_length(old.split_inclusive('\n'), new.split_inclusive('\n'));
    let (old, new) = (&old[same_start..], &new[same_start..]);
    let same_end = common_length(old.split_inclusive('\n').rev(), new.split_inclusive('\n').rev());
    let (start, end) = (same_start as u32, (source.text.len() - same_end) as u32);
    let range = view.range(Span { start, end, ..Span::default() });
    Some(vec![TextEdit::new(range, new[..new.len() - same_end].to_owned())])
}

fn common_length<'a>(
    old: impl Iterator<Item = &'a str>,
    new: impl Iterator<Item = &'a str>,
) -> usize {
    old.zip(new).take_while(|(old, new)| old == new).map(|(line, _)| line.len()).sum()
}
