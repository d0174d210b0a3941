//! What each word is, for colouring. It is complete, so an editor needs no grammar.

use ananke_syntax::tree::ExprKind;
use ananke_syntax::walk::{self, Node};
use ananke_syntax::{Token, TokenKind, lex};

use super::in_root;
use super::vocabulary::CONTEXTUAL_WORDS;
use crate::formats::xml;
use crate::{Analysis, FileId, Format, Source, Span, SymbolKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Highlight {
    pub span: Span,
    pub kind: HighlightKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HighlightKind {
    Name { kind: SymbolKind, is_parameter: bool, is_declaration: bool },
    Keyword,
    Temporal,
    Attribute,
    Operator,
    Number,
    String,
    Comment,
    Documentation,
}

/// In order, and without overlaps. One may span lines.
pub fn highlights(analysis: &Analysis) -> Vec<Highlight> {
    let source = &analysis.sources[FileId::ROOT];
    let mut all = names(analysis);
    all.extend(contextual_words(source));
    match source.format {
        Format::Tck => {
            let comments = source.tree.comments.iter().map(|&span| in_root(span));
            all.extend(comments.map(|span| Highlight { span, kind: HighlightKind::Comment }));
        }
        Format::Xml => {
            let model = xml::model(&source.text, &mut Vec::new()).unwrap_or_default();
            for (_, part) in model.parts().into_iter().filter(|it| it.1.inside.is_some()) {
                all.extend(tokens(source, part.tokens_before(u32::MAX)));
            }
        }
        _ => all.extend(tokens(source, lex(&source.text))),
    }
    // The sort is stable, so what the analysis knows wins over what the lexer guesses.
    all.sort_by_key(|highlight| highlight.span.start);
    let mut end = 0;
    all.retain(|highlight| {
        let is_free = end <= highlight.span.start && highlight.span.start < highlight.span.end;
        end = if is_free { highlight.span.end } else { end };
        is_free
    });
    all
}

fn names(analysis: &Analysis) -> Vec<Highlight> {
    let index = &analysis.index;
    let declarations = index.iter().filter_map(|(id, symbol)| Some((symbol.span?, id, true)));
    let uses = index.references.iter().map(|reference| (reference.span, reference.symbol, false));
    let names = declarations.chain(uses).filter_map(|(span, id, is_declaration)| {
        let symbol = index.symbol(id);
        let (kind, is_parameter) = (symbol.kind, symbol.is_parameter);
        let is_written = span.file == FileId::ROOT && analysis.sources.text(span) == symbol.name;
        let kind = HighlightKind::Name { kind, is_parameter, is_declaration };
        is_written.then_some(Highlight { span, kind })
    });
    names.collect()
}

/// The words that are keywords only where they stand.
fn contextual_words(source: &Source) -> Vec<Highlight> {
    let mut found = Vec::new();
    let mut add = |span, kind| found.push(Highlight { span: in_root(span), kind });
    let word_after = |start: u32, word: &str| {
        let rest = source.text.get(start as usize..)?.trim_start();
        let start = source.text.len() - rest.len();
        rest.starts_with(word).then(|| ananke_syntax::Span::new(start, start + word.len()))
    };
    walk::walk(&source.tree, &mut |node| match node {
        Node::Attribute(it) => {
            add(ananke_syntax::Span::at(it.span.start).to(it.name.span), HighlightKind::Attribute);
        }
        Node::Item(item) => {
            let words = walk::statistical_words(item).into_iter();
            words.for_each(|(span, _)| add(span, HighlightKind::Temporal));
        }
        Node::Expr(expr) => {
            walk::temporal_operator(expr)
                .into_iter()
                .for_each(|it| add(it, HighlightKind::Temporal));
            if let ExprKind::Freeze { clock, .. } = &expr.kind {
                word_after(clock.span.end, "in")
                    .into_iter()
                    .for_each(|it| add(it, HighlightKind::Temporal));
            }
        }
        _ => {}
    });
    found
}

fn tokens(source: &Source, tokens: Vec<Token>) -> impl Iterator<Item = Highlight> {
    tokens.into_iter().filter_map(|token| {
        let text = &source.text[token.span.range()];
        let kind = match token.kind {
            TokenKind::LineComment if text.starts_with("///") => HighlightKind::Documentation,
            TokenKind::LineComment | TokenKind::BlockComment => HighlightKind::Comment,
            TokenKind::String => HighlightKind::String,
            TokenKind::Integer | TokenKind::Fraction => HighlightKind::Number,
            TokenKind::Temporal(_) | TokenKind::LeadsTo => HighlightKind::Temporal,
            TokenKind::Name if CONTEXTUAL_WORDS.contains(&text) => HighlightKind::Keyword,
            TokenKind::Name | TokenKind::Unknown => return None,
            _ if text.starts_with(|first: char| first.is_ascii_alphabetic()) => {
                HighlightKind::Keyword
            }
            _ if "()[]{};,.:".contains(text) => return None,
            _ => HighlightKind::Operator,
        };
        Some(Highlight { span: in_root(token.span), kind })
    })
}
