//! What stands before a declaration: documentation and attributes.

use chumsky::prelude::*;

use super::cursor::Cursor;
use super::expr::arguments;
use super::rule::{Boxed, Rule, always, attempt, name, token};
use crate::tree::{Attribute, AttributeArgument, BinaryOp, Expr, Item, ItemKind};
use crate::{TokenKind, lex};

#[derive(Clone, Default)]
pub(super) struct Preamble {
    pub docs: Option<String>,
    pub attributes: Vec<Attribute>,
}

pub(super) fn preamble<'t>(expression: Boxed<'t, Expr>) -> Boxed<'t, Preamble> {
    use BinaryOp::*;
    let comparison = attempt(|cursor| match cursor.kind(0) {
        TokenKind::Operator(op @ (Less | LessEqual | Equal | GreaterEqual | Greater)) => {
            cursor.bump();
            Some(op)
        }
        _ => None,
    });
    let argument = comparison
        .or_not()
        .then(expression.clone())
        .then(token(TokenKind::DotDot).ignore_then(expression).or_not())
        .node(|((comparison, value), end), span| AttributeArgument {
            comparison,
            value,
            end,
            span,
        });
    let attribute = token(TokenKind::At)
        .ignore_then(name("the name of an attribute"))
        .then(arguments(argument).or_not())
        .node(|(name, arguments), span| Attribute {
            name,
            arguments: arguments.unwrap_or_default(),
            span,
        });
    always(|cursor| cursor.index).then(attribute.repeated().collect()).finish(
        |(start, attributes), cursor| {
            let lines: Vec<_> =
                (start..=cursor.index).flat_map(|index| doc_lines(cursor, index)).collect();
            Preamble { docs: (!lines.is_empty()).then(|| lines.join("\n")), attributes }
        },
    )
}

/// The `///` lines that end the comments before a token. One after code is about that code.
fn doc_lines<'t>(cursor: &Cursor<'t>, index: usize) -> Vec<&'t str> {
    let gap = cursor.gap_before(index);
    if !gap.contains("///") {
        return Vec::new();
    }
    let mut lines = Vec::new();
    for comment in lex(gap) {
        let trails = index > 0 && !gap[..comment.span.start as usize].contains(['\n', '\r']);
        match gap[comment.span.range()].strip_prefix("///") {
            Some(line) if !trails && !line.starts_with('/') => {
                lines.push(line.strip_prefix(' ').unwrap_or(line).trim_end());
            }
            _ => lines.clear(),
        }
    }
    lines
}

pub(super) fn item<'t>(
    preamble: Boxed<'t, Preamble>,
    kind: impl Rule<'t, ItemKind>,
) -> Boxed<'t, Item> {
    preamble.then(kind.node(Item::new)).map(|(preamble, item)| preamble.before(item)).boxed()
}

impl Preamble {
    pub fn before(self, item: Item) -> Item {
        Item { docs: self.docs, attributes: self.attributes, ..item }
    }
}
