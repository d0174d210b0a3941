//! A `<` or `&` that was typed into a label as it would be in UPPAAL's editor.

use ananke_syntax::{MAX_ERRORS, Span, SyntaxError};

const TEXT_ELEMENTS: [&str; 7] =
    ["declaration", "parameter", "label", "instantiation", "system", "formula", "comment"];

/// An error for each, found without a tree, as the file has none.
pub(super) fn strays(text: &str) -> Vec<SyntaxError> {
    let (mut errors, mut at) = (Vec::new(), 0);
    // The end tag of the text that is being read.
    let mut end_tag: Option<String> = None;
    while let Some(found) = text[at..].find(['<', '&']).filter(|_| errors.len() < MAX_ERRORS) {
        at += found;
        let rest = &text[at..];
        let until = |end: &str| rest.find(end).map_or(rest.len(), |at| at + end.len());
        at += match &end_tag {
            _ if rest.starts_with("<![CDATA[") => until("]]>"),
            _ if rest.starts_with("<!--") => until("-->"),
            None => {
                let tag = &rest[..until(">")];
                let name = tag[1..].split([' ', '\t', '\r', '\n', '>']).next().unwrap_or_default();
                let holds_text = TEXT_ELEMENTS.contains(&name) && !tag.ends_with("/>");
                end_tag = holds_text.then(|| format!("</{name}"));
                tag.len()
            }
            Some(tag) if rest.starts_with(tag) => {
                end_tag = None;
                1
            }
            // With an end tag missing, what looks like text is markup.
            Some(_) if rest.starts_with("</") => return Vec::new(),
            Some(_) if is_reference(rest) => 1,
            Some(_) => {
                let is_and = rest.starts_with("&&") && !is_reference(&rest[1..]);
                let stray = &rest[..1 + usize::from(is_and)];
                errors.push(error(stray, Span::new(at, at + stray.len())));
                stray.len()
            }
        };
    }
    errors
}

/// `n &mask;` is code, unless the document declares such an entity, and then it is well-formed.
fn is_reference(text: &str) -> bool {
    let name = text
        .strip_prefix('&')
        .and_then(|rest| rest[..rest.floor_char_boundary(12)].split_once(';'));
    name.is_some_and(|(name, _)| super::text::entity(name).is_some())
}

/// Like every fix, this one holds model text, which is escaped on its way into XML.
fn error(stray: &str, span: Span) -> SyntaxError {
    let escaped = stray.replace('&', "&amp;").replace('<', "&lt;");
    let message = format!("malformed XML: `{stray}` has to be written `{escaped}`");
    SyntaxError::new("malformed_xml", span, message).with_fix(
        format!("Write `{escaped}`"),
        span,
        stray,
    )
}
