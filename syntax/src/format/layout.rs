//! The tokens of a text, and what is to stand before each.

use crate::{Span, Token, TokenKind, TokenKind::*, lex};

pub(super) const INDENT: usize = 2;

pub(super) struct Layout<'t> {
    pub text: &'t str,
    pub tokens: Vec<Token>,
    pub comments: Vec<Token>,
    /// One for each token, and one for the end.
    pub gaps: Vec<Gap>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Gap {
    pub line: Line,
    /// Whether there is a space if the line goes on; by default the two tokens decide.
    pub space: Option<bool>,
    pub blank_line: bool,
}

/// Whether a line begins, and at what level of indentation.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Line {
    /// If the author began one; it continues what the last line of another kind began.
    #[default]
    Continuation,
    /// If the author began one.
    Optional(usize),
    Always(usize),
    /// Only after a comment.
    Never(usize),
}

impl<'t> Layout<'t> {
    pub fn new(text: &'t str) -> Self {
        let (comments, tokens): (Vec<_>, Vec<_>) =
            lex(text).into_iter().partition(|token| token.kind.is_comment());
        let gaps = vec![Gap::default(); tokens.len() + 1];
        Layout { text, tokens, comments, gaps }
    }

    /// The index of the first token of `span`.
    pub fn first(&self, span: Span) -> usize {
        self.tokens.partition_point(|token| token.span.start < span.start)
    }

    /// The index of the first token after `span`.
    pub fn after(&self, span: Span) -> usize {
        self.first(Span::at(span.end))
    }

    pub fn kind(&self, index: usize) -> TokenKind {
        self.tokens.get(index).map_or(End, |token| token.kind)
    }

    pub fn word(&self, index: usize) -> &'t str {
        self.tokens.get(index).map_or("", |token| &self.text[token.span.range()])
    }

    /// The index after this token, or after the brackets that it opens.
    pub fn step(&self, mut index: usize) -> usize {
        let mut depth = 0usize;
        loop {
            let kind = self.kind(index);
            depth = (depth + usize::from(kind.opens())).saturating_sub(usize::from(kind.closes()));
            index += 1;
            if depth == 0 || index >= self.tokens.len() {
                return index.min(self.tokens.len());
            }
        }
    }

    /// Whether a space stands before the token when its line goes on.
    pub fn is_spaced(&self, index: usize) -> bool {
        let Some(before) = index.checked_sub(1) else { return false };
        let by_tokens = match (self.kind(before), self.kind(index)) {
            (OpenParen | OpenBracket | Dot | DotDot | At, _) => return false,
            (_, Comma | CloseParen | CloseBracket | Dot | DotDot | Apostrophe) => return false,
            (OpenBrace, Semicolon) => true,
            (_, Semicolon) => false,
            (Name | CloseParen | CloseBracket, OpenParen | OpenBracket) => false,
            (Int | Forall | Exists, OpenBracket) => false,
            _ => true,
        };
        self.gaps[index].space.unwrap_or(by_tokens)
    }
}
