//! `// @model "other.xml"` in a `.q` file, which UPPAAL takes for a comment.

use ananke_syntax::{Span, lex};

use crate::{Edit, FileId, Fix, Source};

/// The path of the model that the queries name before the first of them, and its place with the quotes.
pub fn named_model(queries: &str) -> Option<(&str, Span)> {
    const WORD: &str = "@model";
    let mut comments = lex(queries).into_iter().take_while(|token| token.kind.is_comment());
    comments.find_map(|comment| {
        let after = queries[comment.span.range()].split_once(WORD)?.1.trim_start_matches(' ');
        let (path, _) = after.strip_prefix('"')?.lines().next()?.split_once('"')?;
        let start = comment.span.end as usize - after.len();
        Some((path, Span::new(start, start + path.len() + 2)))
    })
}

/// The fix that names a model beside the queries, which are the root.
pub fn choose_model(queries: &Source, name: &str) -> Fix {
    let (span, text) = match named_model(&queries.text) {
        Some((_, span)) => (span, format!("\"{name}\"")),
        None => (Span::at(0), format!("// @model \"{name}\"{0}{0}", queries.line_end())),
    };
    let edits = vec![Edit { span: crate::Span::new(FileId::ROOT, span), text }];
    Fix { title: format!("Check against `{name}`"), edits }
}
