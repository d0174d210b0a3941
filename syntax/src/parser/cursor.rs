//! The parser's state: where it is, and what it has reported.

use std::cell::OnceCell;
use std::ops::Range;

use super::dialect::Dialect;
use crate::tree::Name;
use crate::{MAX_ERRORS, Span, SyntaxError, Token, TokenKind};

/// A piece of text, and where in the file each part of it came from.
#[derive(Clone, Copy)]
pub struct Fragment<'t> {
    pub text: &'t str,
    /// Absent when the text is the whole file.
    pub origin: Option<&'t (dyn Fn(Span) -> Span + Sync)>,
}

impl<'t> Fragment<'t> {
    pub fn whole(text: &'t str) -> Self {
        Fragment { text, origin: None }
    }

    pub(super) fn locate(&self, span: Span) -> Span {
        self.origin.map_or(span, |origin| origin(span))
    }
}

pub(super) struct Cursor<'t> {
    pub fragment: Fragment<'t>,
    /// Without comments. Their spans are in the fragment's text.
    pub tokens: &'t [Token],
    pub index: usize,
    /// For each token, the index after it or after the brackets that it opens.
    pub group_ends: OnceCell<Vec<u32>>,
    pub errors: Vec<SyntaxError>,
    /// Set from an error until the parser is sure of its place again.
    pub recovering: bool,
    /// The token at which the last error was found.
    pub failed_at: Option<usize>,
    /// Set by an error that shows that a brace is missing nearby, until another error shows which.
    pub braces_unbalanced: bool,
    pub in_formula: bool,
    pub in_fairness: bool,
    pub nesting: Nesting,
    pub dialect: &'t mut Dialect,
    pub checkpoints: Vec<Checkpoint>,
}

/// The parser's state after a declaration that is in no other.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Checkpoint {
    /// In the file.
    pub offset: u32,
    /// How many of each have been read.
    pub items: usize,
    pub errors: usize,
    pub types: usize,
    pub mentions: usize,
    /// Whether no error before it bears on what comes after.
    pub is_sure: bool,
    pub old: bool,
    pub new: bool,
    pub declares_assert: bool,
}

#[derive(Default)]
pub(super) struct Nesting {
    pub limit: usize,
    pub depth: usize,
    /// The greatest depth within the operand being read, which each postfix operator adds to.
    pub deepest: usize,
    /// Where the operand or body of the last operator or statement began.
    pub entered_at: Option<usize>,
    pub exceeded: bool,
}

impl<'t> Cursor<'t> {
    pub fn kind(&self, ahead: usize) -> TokenKind {
        self.tokens.get(self.index + ahead).map_or(TokenKind::End, |token| token.kind)
    }

    pub fn at(&self, kind: TokenKind) -> bool {
        self.kind(0) == kind
    }

    pub fn text(&self, ahead: usize) -> &'t str {
        self.tokens.get(self.index + ahead).map_or("", |token| self.text_of(token))
    }

    pub fn text_of(&self, token: &Token) -> &'t str {
        &self.fragment.text[token.span.range()]
    }

    pub fn at_word(&self, word: &str) -> bool {
        self.at(TokenKind::Name) && self.text(0) == word
    }

    pub fn starts_line(&self, ahead: usize) -> bool {
        self.tokens.get(self.index + ahead).is_none_or(|token| token.starts_line)
    }

    pub fn previous(&self) -> Option<&'t Token> {
        self.tokens.get(self.index.checked_sub(1)?)
    }

    /// The spaces and comments before the token with this index.
    pub fn gap_before(&self, index: usize) -> &'t str {
        let Some(token) = self.tokens.get(index) else { return "" };
        let start = index.checked_sub(1).map_or(0, |before| self.tokens[before].span.end);
        &self.fragment.text[start as usize..token.span.start as usize]
    }

    /// The place in the file of a run of tokens. An empty run is just after the token before.
    pub fn span_of(&self, run: Range<usize>) -> Span {
        let span = if run.is_empty() {
            let before = run.start.checked_sub(1).map(|index| self.tokens[index].span.end);
            Span::at(before.or(self.tokens.first().map(|token| token.span.start)).unwrap_or(0))
        } else {
            self.tokens[run.start].span.to(self.tokens[run.end - 1].span)
        };
        self.fragment.locate(span)
    }

    /// The place of the next token, or after the last.
    pub fn span(&self) -> Span {
        self.span_of(self.index..self.tokens.len().min(self.index + 1))
    }

    pub fn previous_span(&self) -> Span {
        self.span_of(self.index.saturating_sub(1)..self.index)
    }

    /// The empty place after the previous token.
    pub fn here(&self) -> Span {
        self.span_of(self.index..self.index)
    }

    pub fn checkpoint(&mut self, is_after_item: bool) {
        let Dialect { old, new, ref types, declares_assert, ref mentions, dynamic_templates: _ } =
            *self.dialect;
        let is_closed = self
            .previous()
            .is_some_and(|last| matches!(last.kind, TokenKind::Semicolon | TokenKind::CloseBrace));
        let is_lost =
            self.recovering || self.braces_unbalanced || self.failed_at == Some(self.index);
        self.checkpoints.push(Checkpoint {
            offset: self.here().end,
            items: self.checkpoints.last().map_or(0, |it| it.items) + usize::from(is_after_item),
            errors: self.errors.len(),
            types: types.in_order().len(),
            mentions: mentions.len(),
            is_sure: is_closed && !is_lost,
            old,
            new,
            declares_assert,
        });
    }

    pub fn bump(&mut self) -> Span {
        let span = self.span();
        self.index = self.tokens.len().min(self.index + 1);
        span
    }

    pub fn eat(&mut self, kind: TokenKind) -> Option<Span> {
        self.at(kind).then(|| self.bump())
    }

    pub fn bump_name(&mut self) -> Name {
        Name::new(self.text(0), self.bump())
    }

    /// Reports an error after which the parser has lost its place, unless it follows from another.
    pub fn fail(&mut self, error: SyntaxError) {
        if !self.recovering && self.failed_at != Some(self.index) {
            self.errors.push(error);
        }
        if self.errors.len() >= MAX_ERRORS && !self.at(TokenKind::End) {
            self.errors.push(SyntaxError::too_many(self.span()));
            self.index = self.tokens.len();
        }
        self.recovering = true;
        self.failed_at = Some(self.index);
    }

    /// Reports an error after which the parser carries on as if it had been put right.
    pub fn note(&mut self, error: SyntaxError) {
        let recovering = self.recovering;
        self.fail(error);
        self.recovering = recovering;
    }

    /// A run of tokens as written, on one line and without comments.
    pub fn one_line(&self, run: Range<usize>) -> String {
        let mut line = String::new();
        for index in run {
            if !line.is_empty() && !self.gap_before(index).is_empty() {
                line.push(' ');
            }
            line.push_str(self.text_of(&self.tokens[index]));
        }
        line
    }
}
