//! Reading words, numbers and symbols from a part of a `.tck` file.

use ananke_syntax::tree::{Expr, ExprKind, Name};
use ananke_syntax::{Span, SyntaxError};

pub(super) type Result<T> = std::result::Result<T, Box<SyntaxError>>;

pub(super) fn invalid(span: Span, message: impl Into<String>) -> Box<SyntaxError> {
    Box::new(SyntaxError::new("invalid_tck", span, message))
}

pub(super) struct Scanner<'t> {
    /// The file, up to the end of the part.
    text: &'t str,
    /// Where the last thing read ends.
    pub offset: usize,
    /// Whether a line end is a space, as it is between braces.
    pub multiline: bool,
}

impl<'t> Scanner<'t> {
    pub fn new(text: &'t str, part: Span, multiline: bool) -> Self {
        Scanner { text: &text[..part.end as usize], offset: part.start as usize, multiline }
    }

    /// What is left, from the next thing that is not a space.
    pub fn rest(&self) -> &'t str {
        self.text[self.offset..].trim_start_matches(|next: char| {
            next.is_whitespace() && (self.multiline || !matches!(next, '\n' | '\r'))
        })
    }

    pub fn next_offset(&self) -> usize {
        self.text.len() - self.rest().len()
    }

    pub fn since(&self, start: usize) -> Span {
        Span::new(start, self.offset.max(start))
    }

    pub fn take(&mut self, length: usize) -> Span {
        let start = self.next_offset();
        self.offset = start + length;
        self.since(start)
    }

    /// Takes everything before the first of `ends`.
    pub fn take_until(&mut self, ends: &[char]) -> Span {
        let rest = self.rest();
        self.take(rest[..rest.find(ends).unwrap_or(rest.len())].trim_end().len())
    }

    pub fn eat(&mut self, symbol: &str) -> Option<Span> {
        self.rest().starts_with(symbol).then(|| self.take(symbol.len()))
    }

    pub fn expect(&mut self, symbol: &str) -> Result<Span> {
        self.eat(symbol).ok_or_else(|| self.expected(&format!("`{symbol}`")))
    }

    /// The next run of the characters that identifiers and numbers are made of.
    pub fn word(&self) -> &'t str {
        let rest = self.rest();
        let is_part = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | b'$');
        &rest[..rest.bytes().take_while(|&byte| is_part(byte)).count()]
    }

    pub fn eat_word(&mut self, word: &str) -> Option<Span> {
        (self.word() == word).then(|| self.take(word.len()))
    }

    pub fn expect_word(&mut self, word: &str) -> Result<Span> {
        self.eat_word(word).ok_or_else(|| self.expected(&format!("`{word}`")))
    }

    pub fn name(&mut self, what: &str) -> Result<Name> {
        let word = self.word();
        if word.is_empty() || word.starts_with(|first: char| first.is_ascii_digit() || first == '.')
        {
            return Err(self.expected(what));
        }
        Ok(Name::new(word, self.take(word.len())))
    }

    pub fn integer(&mut self, what: &str) -> Result<(i32, Expr)> {
        let start = self.next_offset();
        let sign = if self.eat("+").is_none() && self.eat("-").is_some() { "-" } else { "" };
        let digits = self.word();
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(self.expected(what));
        }
        self.take(digits.len());
        let span = self.since(start);
        let value = format!("{sign}{digits}").parse().map_err(|_| {
            let message =
                format!("this number is past the limits of {} and {}", i32::MIN, i32::MAX);
            SyntaxError::new("number_too_large", span, message)
        })?;
        Ok((value, Expr::new(ExprKind::Int(value), span)))
    }

    pub fn expected(&self, what: &str) -> Box<SyntaxError> {
        let start = self.next_offset();
        let Some(next) = self.rest().chars().next().filter(|next| !matches!(next, '\n' | '\r'))
        else {
            return Box::new(SyntaxError::new(
                "syntax_error",
                self.since(self.offset),
                format!("expected {what}"),
            ));
        };
        let length = self.word().len().clamp(next.len_utf8(), 40);
        let span = Span::new(start, start + length);
        if !next.is_ascii_graphic() {
            return Box::new(SyntaxError::stray_character(next, span));
        }
        let message = format!("expected {what}, but found `{}`", &self.text[span.range()]);
        Box::new(SyntaxError::new("syntax_error", span, message))
    }
}
