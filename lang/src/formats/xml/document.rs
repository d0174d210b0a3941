//! Well-formed XML, or the reason why not. No DTD or external entity is ever fetched.

use std::collections::HashMap;

use ananke_syntax::{MAX_NESTING, Span, SyntaxError};
use roxmltree::{Document, Error, ParsingOptions};

/// The most text that a document's own entities may stand for, in bytes.
const ENTITY_EXPANSION: usize = 16 << 20;
const ENTITIES: usize = 1000;
/// roxmltree refuses entities that refer to one another more deeply.
const ENTITY_DEPTH: usize = 10;

pub(super) fn parse(text: &str) -> Result<Document<'_>, Box<SyntaxError>> {
    check_entities(text)?;
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document =
        Document::parse_with_options(text, options).map_err(|error| malformed(text, &error))?;
    check_nesting(&document)?;
    Ok(document)
}

/// The names in `&name;`.
fn references(text: &str) -> impl Iterator<Item = &str> {
    text.split('&').skip(1).filter_map(|rest| Some(rest.split_once(';')?.0))
}

fn check_entities(text: &str) -> Result<(), Box<SyntaxError>> {
    const KEYWORD: &str = "<!ENTITY";
    let Some(first) = text.find(KEYWORD) else { return Ok(()) };
    let refuse = |message: String| {
        let span = Span::new(first, first + KEYWORD.len());
        Err(Box::new(SyntaxError::new("xml_entity_limit", span, message)))
    };
    if text.matches(KEYWORD).count() > ENTITIES {
        return refuse(format!("the file declares more than the limit of {ENTITIES} XML entities"));
    }
    let declaration = |(start, _): (usize, &str)| {
        let rest = text[start + KEYWORD.len()..].trim_start().trim_start_matches('%').trim_start();
        let (name, rest) = rest.split_at(rest.find([' ', '\t', '\r', '\n', '"', '\''])?);
        let rest = rest.trim_start();
        let quote = rest.chars().next().filter(|quote| matches!(quote, '"' | '\''))?;
        Some((name, rest[1..].split(quote).next()?))
    };
    let values: Vec<_> = text.match_indices(KEYWORD).filter_map(declaration).collect();
    let expansion = |text: &str, sizes: &HashMap<&str, usize>| {
        references(text)
            .filter_map(|name| sizes.get(name))
            .fold(0, |sum, &size| size.saturating_add(sum))
    };
    let mut sizes = HashMap::new();
    let declared: usize = values.iter().map(|(_, value)| value.len()).sum();
    for _ in 0..if declared > ENTITY_EXPANSION { 0 } else { ENTITY_DEPTH + 1 } {
        for &(name, value) in &values {
            // An empty entity takes time too.
            let size = expansion(value, &sizes).saturating_add(value.len().max(1));
            let known = sizes.entry(name).or_default();
            *known = size.max(*known);
        }
    }
    if declared.max(expansion(text, &sizes)) > ENTITY_EXPANSION {
        let limit = ENTITY_EXPANSION >> 20;
        return refuse(format!("the XML entities expand to more than the limit of {limit} MiB"));
    }
    Ok(())
}

fn check_nesting(document: &Document) -> Result<(), Box<SyntaxError>> {
    let mut open = Vec::new();
    for element in document.descendants().filter(|node| node.is_element()) {
        let parent = element.parent_element();
        while !open.is_empty() && open.last() != parent.as_ref() {
            open.pop();
        }
        open.push(element);
        if open.len() > MAX_NESTING {
            let message =
                format!("the XML is nested more deeply than the limit of {MAX_NESTING} levels");
            return Err(Box::new(SyntaxError::new(
                "nesting_limit",
                super::model::tag(element),
                message,
            )));
        }
    }
    Ok(())
}

fn malformed(text: &str, error: &Error) -> SyntaxError {
    let position = error.pos();
    let line_start: usize =
        text.split_inclusive('\n').take(position.row as usize - 1).map(str::len).sum();
    let column = text[line_start..].char_indices().nth(position.col as usize - 1);
    let offset = match error {
        Error::UnclosedRootNode | Error::UnexpectedEndOfStream => text.trim_end().len(),
        _ => column.map_or(text.len(), |(index, _)| line_start + index),
    };
    let span = Span::new(offset, offset + text[offset..].chars().next().map_or(0, char::len_utf8));
    if !text.trim_start().starts_with('<') {
        let message =
            if text.trim().is_empty() { "the file is empty" } else { "the file is not XML" };
        return SyntaxError::new("malformed_xml", Span::at(0), format!("malformed XML: {message}"));
    }
    let cause = match error {
        Error::EntityReferenceLoop(_) => {
            let message = format!(
                "this XML entity is past the limit of {ENTITY_DEPTH} levels and 255 references to other entities"
            );
            return SyntaxError::new("xml_entity_limit", span, message);
        }
        Error::UnexpectedCloseTag(open, found, _) => {
            format!("expected `</{open}>`, but found `</{found}>`")
        }
        Error::UnclosedRootNode | Error::UnexpectedEndOfStream => {
            "the file ends too early".to_owned()
        }
        Error::NoRootNode => "there is no element".to_owned(),
        Error::UnknownEntityReference(name, _) => {
            format!("the entity `&{name};` is not declared in this file")
        }
        Error::MalformedEntityReference(_) => "`&` has to be written `&amp;`".to_owned(),
        Error::InvalidName(_) => "this is no tag; in text, `<` has to be written `&lt;`".to_owned(),
        _ => error.to_string().replace(&format!(" at {position}"), ""),
    };
    SyntaxError::new("malformed_xml", span, format!("malformed XML: {cause}"))
}
