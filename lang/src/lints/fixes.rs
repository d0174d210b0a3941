//! What the fixes of several lints need.

use crate::{Edit, Fix, Format, Sources, Span};

pub fn parenthesize(title: impl Into<String>, span: Span) -> Fix {
    let insert =
        |at, text: &str| Edit { span: Span { start: at, end: at, ..span }, text: text.to_owned() };
    Fix { title: title.into(), edits: vec![insert(span.start, "("), insert(span.end, ")")] }
}

/// Whether declarations there are plain text, which a fix can add and remove.
pub fn is_plain_text(sources: &Sources, span: Span) -> bool {
    matches!(sources[span.file].format, Format::Tas | Format::Xta)
}

/// Whether a fix that rewrites the span would lose a comment.
pub fn has_comment(sources: &Sources, span: Span) -> bool {
    let comments = &sources[span.file].tree.comments;
    let next = comments.partition_point(|comment| comment.start < span.start);
    comments.get(next).is_some_and(|comment| comment.start < span.end)
}

/// The span with the blanks after it, and with its whole line if nothing else is on it.
pub fn with_blanks(sources: &Sources, span: Span) -> Span {
    let source = &sources[span.file];
    let (before, after) = (&source.text[..span.start as usize], &source.text[span.end as usize..]);
    let (before, after) =
        (before.trim_end_matches([' ', '\t']), after.trim_start_matches([' ', '\t']));
    let end = (source.text.len() - after.len()) as u32;
    let starts_line = before.is_empty() || before.ends_with(['\n', '\r']);
    match ["\r\n", "\n", "\r"].into_iter().find(|line_end| after.starts_with(line_end)) {
        Some(line_end) if starts_line => {
            Span { start: before.len() as u32, end: end + line_end.len() as u32, ..span }
        }
        _ => Span { end, ..span },
    }
}
