//! Text to tokens, with an error and a best guess for what is not in the language.

use std::collections::HashSet;

use logos::{Lexer, Logos};

use crate::tree::BinaryOp;
use crate::{MAX_ERRORS, Span, SyntaxError, Token, TokenKind};

/// The tokens of a text, comments included.
pub fn lex(text: &str) -> Vec<Token> {
    scan(text, |errors| {
        errors.clear();
        true
    })
    .0
}

/// [`TokenKind::Unknown`] is left for the parser to report, as it may be in a part that is skipped.
pub(crate) fn lex_with_errors(text: &str) -> (Vec<Token>, Vec<SyntaxError>) {
    scan(text, |errors| errors.len() < MAX_ERRORS)
}

fn scan(
    text: &str,
    goes_on: impl Fn(&mut Vec<SyntaxError>) -> bool,
) -> (Vec<Token>, Vec<SyntaxError>) {
    let mut scanner = Scanner {
        lexer: TokenKind::lexer(text),
        errors: Vec::new(),
        foreign_names: HashSet::new(),
    };
    let mut tokens = Vec::with_capacity(text.len() / 4);
    let mut starts_line = true;
    while let Some(kind) = scanner.next() {
        if !goes_on(&mut scanner.errors) {
            scanner.errors.push(SyntaxError::too_many(scanner.span()));
            break;
        }
        if kind == TokenKind::LineEnd {
            starts_line = true;
            continue;
        }
        tokens.push(Token { kind, span: scanner.lexer.span().into(), starts_line });
        starts_line &= kind.is_comment();
    }
    (tokens, scanner.errors)
}

struct Scanner<'t> {
    lexer: Lexer<'t, TokenKind>,
    errors: Vec<SyntaxError>,
    foreign_names: HashSet<&'t str>,
}

const DASHES: [(char, &str); 7] = [
    ('\u{2010}', "hyphen"),
    ('\u{2011}', "non-breaking hyphen"),
    ('\u{2012}', "figure dash"),
    ('\u{2013}', "en dash"),
    ('\u{2014}', "em dash"),
    ('\u{2015}', "horizontal bar"),
    ('\u{2212}', "minus sign"),
];

const QUOTES: [(char, &str); 8] = [
    ('“', "left double quotation mark"),
    ('”', "right double quotation mark"),
    ('„', "low double quotation mark"),
    ('«', "left guillemet"),
    ('»', "right guillemet"),
    ('‘', "left single quotation mark"),
    ('’', "right single quotation mark"),
    ('′', "prime"),
];

fn name_in(table: &[(char, &'static str)], character: char) -> Option<&'static str> {
    table.iter().find(|entry| entry.0 == character).map(|entry| entry.1)
}

fn typographic(character: char, name: &str, span: Span, plain: &str, fixed: &str) -> SyntaxError {
    let code_point = u32::from(character);
    let message = format!("`{character}` is a typographic {name} (U+{code_point:04X})");
    SyntaxError::new("typographic_character", span, message)
        .with_help(format!("write `{plain}` instead"))
        .with_fix(format!("Replace with `{plain}`"), span, fixed)
}

impl SyntaxError {
    /// The error that a character has no place in a model.
    pub fn stray_character(character: char, span: Span) -> SyntaxError {
        for (table, plain) in [(&DASHES[..], "-"), (&QUOTES[..], "\"")] {
            if let Some(name) = name_in(table, character) {
                return typographic(character, name, span, plain, plain);
            }
        }
        let code_point = format!("U+{:04X}", u32::from(character));
        let subject = match character {
            _ if character.is_ascii_graphic() => format!("`{character}`"),
            _ if character.is_control() => format!("the control character {code_point}"),
            _ => format!("`{}` ({code_point})", character.escape_debug()),
        };
        SyntaxError::new(
            "unknown_character",
            span,
            format!("{subject} is not part of the language"),
        )
    }
}

impl Scanner<'_> {
    fn next(&mut self) -> Option<TokenKind> {
        let Ok(kind) = self.lexer.next()? else { return Some(self.foreign()) };
        let rest = self.lexer.remainder();
        match kind {
            TokenKind::LineComment => {
                self.lexer.bump(rest.find(['\r', '\n']).unwrap_or(rest.len()))
            }
            TokenKind::BlockComment => self.block_comment(),
            TokenKind::String => self.string(),
            TokenKind::Operator(BinaryOp::Subtract) if self.dash_follows() => {
                return Some(self.dashes());
            }
            _ if rest.starts_with(|next: char| !next.is_ascii() && next.is_alphabetic())
                && self.lexer.slice().starts_with(|first: char| first.is_ascii_alphabetic())
                && !matches!(kind, TokenKind::Temporal(_)) =>
            {
                return Some(self.foreign_name());
            }
            _ => {}
        }
        Some(kind)
    }

    fn span(&self) -> Span {
        self.lexer.span().into()
    }

    fn block_comment(&mut self) {
        let rest = self.lexer.remainder();
        let end = rest.find("*/");
        if end.is_none() {
            let error =
                SyntaxError::new("unclosed_comment", self.span(), "this comment never ends");
            self.errors.push(error.with_help("end it with `*/`"));
        }
        self.lexer.bump(end.map_or(rest.len(), |end| end + 2));
    }

    /// The rest of a string, after its opening quote.
    fn string(&mut self) {
        let rest = self.lexer.remainder();
        let plain = self.lexer.slice() == "\"";
        let line = &rest[..rest.find(['"', '\r', '\n']).unwrap_or(rest.len())];
        let closed = rest[line.len()..].starts_with('"');
        let curly = line.char_indices().find(|&(_, quote)| name_in(&QUOTES, quote).is_some());
        let (content, closer) = match curly {
            Some((index, quote)) if !(plain && closed) => (&line[..index], quote.len_utf8()),
            _ if closed => (line, 1),
            _ => (line.split(';').next().unwrap_or(line), 0),
        };
        self.lexer.bump(content.len() + closer);
        if closer == 0 && plain {
            let error =
                SyntaxError::new("unclosed_string", self.span(), "this `\"` is never closed");
            self.errors.push(error.with_fix("Add `\"`", Span::at(self.span().end), "\""));
        } else if !plain || closer > 1 {
            self.typographic(&QUOTES, "\"", &format!("\"{content}\""));
        }
    }

    fn foreign(&mut self) -> TokenKind {
        let first = self.lexer.slice().chars().next().unwrap_or_default();
        if name_in(&DASHES, first).is_some() {
            self.dashes()
        } else if matches!(first, '’' | '′') {
            self.typographic(&QUOTES, "'", "'");
            TokenKind::Apostrophe
        } else if name_in(&QUOTES, first).is_some() {
            self.string();
            TokenKind::String
        } else if first.is_alphabetic() {
            self.foreign_name()
        } else {
            TokenKind::Unknown
        }
    }

    fn dash_follows(&self) -> bool {
        self.lexer.remainder().starts_with(|next| name_in(&DASHES, next).is_some())
    }

    /// A symbol in which a word processor has replaced `-` or `--`.
    fn dashes(&mut self) -> TokenKind {
        let second = self.lexer.remainder().chars().next();
        let mut double = self.dash_follows() || second == Some('-');
        if double {
            self.lexer.bump(second.map_or(0, char::len_utf8));
        }
        let rest = self.lexer.remainder();
        if let Some(after) = rest.strip_prefix('>') {
            let is_edge = after
                .trim_start()
                .trim_start_matches(|next: char| next.is_alphanumeric() || next == '_')
                .trim_start()
                .starts_with('{');
            double = !is_edge;
        }
        let (plain, kind) = match (double, rest.chars().next()) {
            (true, Some('>')) => ("-->", TokenKind::LeadsTo),
            (false, Some('>')) => ("->", TokenKind::Arrow),
            (false, Some('=')) => ("-=", TokenKind::CompoundAssign(BinaryOp::Subtract)),
            (true, _) | (_, Some(';' | ',' | ')')) => ("--", TokenKind::Decrement),
            _ => ("-", TokenKind::Operator(BinaryOp::Subtract)),
        };
        self.lexer.bump(usize::from(plain.ends_with(['>', '='])));
        self.typographic(&DASHES, plain, plain);
        kind
    }

    fn typographic(&mut self, table: &[(char, &'static str)], plain: &str, replacement: &str) {
        let named = |character| Some((character, name_in(table, character)?));
        let Some((character, name)) = self.lexer.slice().chars().find_map(named) else { return };
        self.errors.push(typographic(character, name, self.span(), plain, replacement));
    }

    fn foreign_name(&mut self) -> TokenKind {
        let rest = self.lexer.remainder();
        let end = rest.find(|next: char| !next.is_alphanumeric() && next != '_');
        self.lexer.bump(end.unwrap_or(rest.len()));
        let name = self.lexer.slice();
        if self.foreign_names.insert(name) {
            let letter = name.chars().find(|letter| !letter.is_ascii()).unwrap_or_default();
            let message = format!("a name cannot contain `{letter}` (U+{:04X})", u32::from(letter));
            let error = SyntaxError::new("unknown_character", self.span(), message);
            self.errors.push(error.with_help("names consist of `a`-`z`, `A`-`Z`, digits and `_`"));
        }
        TokenKind::Name
    }
}
