//! Saying what is missing, and finding a place to carry on from.

use super::cursor::Cursor;

use crate::{MAX_NESTING, Span, SyntaxError, TokenKind, TokenKind::*};

fn symbol(kind: TokenKind) -> &'static str {
    match kind {
        OpenParen => "(",
        CloseParen => ")",
        OpenBracket => "[",
        CloseBracket => "]",
        OpenBrace => "{",
        CloseBrace => "}",
        Semicolon => ";",
        Colon => ":",
        Comma => ",",
        Equals => "=",
        Arrow => "->",
        While => "while",
        _ => "",
    }
}

/// A token's text, short enough for a message.
fn quoted(text: &str) -> std::string::String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}

impl Cursor<'_> {
    /// The error that `what` should come next.
    pub fn expected(&self, what: &str) -> SyntaxError {
        if self.at(Unknown) {
            return self.unknown_character();
        }
        // What is missing at the end of a line belongs to that line.
        if self.starts_line(0)
            && (self.at_boundary() || self.kind(0).closes())
            && let Some(previous) = self.previous()
        {
            let after = quoted(self.text_of(previous));
            let message = match what.contains(" after ") {
                true => format!("expected {what}"),
                false => format!("expected {what} after {after}"),
            };
            return SyntaxError::new("syntax_error", self.previous_span(), message);
        }
        self.found_instead(what)
    }

    /// The error that the next token is not `what`.
    pub fn found_instead(&self, what: &str) -> SyntaxError {
        let message = match self.kind(0) {
            Unknown => return self.unknown_character(),
            End => format!("expected {what}"),
            _ => format!("expected {what}, but found {}", quoted(self.text(0))),
        };
        let error = SyntaxError::new("syntax_error", self.span(), message);
        match self.hint() {
            Some(hint) => error.with_help(hint),
            None => error,
        }
    }

    fn hint(&self) -> Option<&'static str> {
        let before = self.previous().map_or("", |before| self.text_of(before));
        let symbols = (self.text(0), self.text(1));
        Some(match self.kind(0) {
            _ if self.in_formula && matches!(symbols, ("<", ">") | ("[", "]")) => {
                "a path quantifier is missing, as in `A[]` or `E<>`"
            }
            Arrow if self.in_formula => "write `imply` for implication, or `-->` for leads-to",
            Name if self.in_formula && self.text(0) == "U" => {
                "until is written `A[f U g]` or `E[f U g]`"
            }
            Name if self.text(0) == "implies" => "implication is written `imply`",

            _ if (before, symbols.0) == ("<", ">") => "inequality is written `!=`",
            OpenBrace if symbols.1 == "case" => "there is no `switch`; write `if` and `else if`",
            Else => "this `else` belongs to no `if`",
            _ => return None,
        })
    }

    fn unknown_character(&self) -> SyntaxError {
        let character = self.text(0).chars().next().unwrap_or_default();
        let error = SyntaxError::stray_character(character, self.span());
        match character {
            '#' => error.with_help("a comment starts with `//`"),
            _ => error,
        }
    }

    /// The error that a symbol was left out after the previous token, with its fix.
    pub fn missing(&self, kind: TokenKind, place: &str) -> SyntaxError {
        let symbol = symbol(kind);
        let (span, message) = (self.previous_span(), format!("missing `{symbol}` {place}"));
        let error = match kind {
            Semicolon => SyntaxError::new("missing_semicolon", span, message),
            _ => SyntaxError::new("syntax_error", span, message),
        };
        error.with_fix(format!("Add `{symbol}`"), self.here(), symbol)
    }

    /// Takes a symbol that has to come next.
    pub fn expect(&mut self, kind: TokenKind, place: &str) -> Option<Span> {
        let span = self.eat(kind);
        if span.is_none() {
            self.fail(self.expected(&format!("`{}` {place}", symbol(kind))));
        }
        span
    }

    /// Takes the `;` that ends `what`, skipping whatever stands before it.
    pub fn terminate(&mut self, what: &str) {
        if self.eat(Semicolon).is_some() {
            self.recovering &= !self.starts_line(0);
            return;
        }
        let next_begins = self.at_boundary() || self.at(CloseBrace) || self.kind(0).starts_type();
        let line_ended =
            self.starts_line(0) && matches!(self.kind(0), Name | OpenBrace | Increment | Decrement);
        if !self.recovering && (next_begins || line_ended) {
            self.fail(self.missing(Semicolon, &format!("after {what}")));
            self.recovering = !self.starts_line(0);
            return;
        }
        self.fail(self.found_instead(&format!("`;` after {what}")));
        self.skip_declaration();
    }

    /// Skips past the next `;` or `{ ... }`, or up to whatever surely begins something new.
    pub fn skip_declaration(&mut self) {
        let mut braces = 0usize;
        while !self.at_global_declaration() && !self.at_restriction() {
            if braces == 0 && (self.at_boundary() || self.at(CloseBrace) || self.at_margin()) {
                return;
            }
            let kind = self.kind(0);
            self.bump();
            braces = braces + usize::from(kind == OpenBrace) - usize::from(kind == CloseBrace);
            if braces == 0 && (kind == Semicolon || kind == CloseBrace && self.starts_line(0)) {
                return;
            }
        }
    }

    /// Takes the `)` or `]` that matches the bracket at `open`, skipping whatever stands before it.
    pub fn close(&mut self, kind: TokenKind, open: Span) {
        if self.eat(kind).is_some() {
            return;
        }
        if !self.recovering {
            let error = self.expected(&format!("`{}`", symbol(kind)));
            self.fail(error.with_related(open, "opened here"));
        }
        self.skip_operand();
        // The wrong kind of bracket is more often a slip than the end of something outside.
        if matches!(self.kind(0), CloseParen | CloseBracket) {
            self.bump();
        }
    }

    /// Skips up to a bracket that closes something outside, or the end of the declaration.
    pub fn skip_operand(&mut self) {
        let mut depth = 0usize;
        while !matches!(self.kind(0), Semicolon | OpenBrace | CloseBrace) && !self.at_boundary() {
            if self.kind(0).closes() {
                let Some(outer) = depth.checked_sub(1) else { return };
                depth = outer;
            }
            depth += usize::from(self.kind(0).opens());
            self.bump();
        }
    }

    /// Skips up to the `}` that closes the braces around, or up to where `stop` says that it is missing.
    pub fn skip_to_brace(&mut self, stop: impl Fn(&Self) -> bool) {
        let mut depth = 0usize;
        while !self.at(End) && !stop(self) {
            if self.at(CloseBrace) {
                let Some(outer) = depth.checked_sub(1) else { return };
                depth = outer;
            }
            depth += usize::from(self.at(OpenBrace));
            self.bump();
        }
    }

    /// Takes the `}` that ends `what`, which began at `open`.
    pub fn close_brace(&mut self, open: Span, what: &str) {
        if self.eat(CloseBrace).is_none() {
            let error = self.missing(CloseBrace, &format!("at the end of {what}"));
            self.fail(error.with_related(open, "opened here"));
        }
    }

    /// Takes the `}` of a list or an invariant, skipping whatever stands before it.
    pub fn close_list(&mut self, open: Span, what: &str) {
        if self.eat(CloseBrace).is_some() {
            return;
        }
        if self.at(Semicolon) || self.at_boundary() {
            return self.close_brace(open, what);
        }
        self.fail(self.found_instead(&format!("`}}` at the end of {what}")));
        self.skip_to_brace(|cursor| cursor.at(Semicolon) || cursor.at_boundary());
        self.eat(CloseBrace);
    }

    pub fn too_deep(&mut self) {
        if !std::mem::replace(&mut self.nesting.exceeded, true) || !self.recovering {
            let message =
                format!("this is nested more deeply than the limit of {MAX_NESTING} levels");
            let error = SyntaxError::new("nesting_limit", self.span(), message);
            self.fail(error.with_help("move an inner part into a function, a constant or a prop"));
        }
    }
}
