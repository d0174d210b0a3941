//! Where a cursor is, judged from the tokens before it, since half-typed text has no good tree.

use ananke_syntax::{Token, TokenKind, lex};

use super::vocabulary::EDGE_WORDS;
use crate::formats::xml;
use crate::formats::xml::parts::Role;
use crate::formats::xml::text::Text;
use crate::{Analysis, FileId, Format, ScopeId, Span, SymbolId};

#[derive(Clone, Copy)]
pub struct Word<'a> {
    pub text: &'a str,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Region {
    File,
    Process,
    Edge,
    Block,
    Struct,
    /// An invariant or an initializer.
    Braces,
    /// In parentheses or square brackets.
    Brackets,
}

#[derive(Clone, Copy)]
pub struct Frame<'a> {
    pub region: Region,
    /// The index of the word that opens it.
    pub opener: usize,
    /// The first word of the statement that is being written in it, attributes aside.
    pub head: Option<&'a str>,
    /// Whether that statement has had a `:` or `=` outside brackets.
    pub has_body: bool,
    pub commas: usize,
}

pub struct Context<'a> {
    analysis: &'a Analysis,
    /// Those before the cursor, without comments and without `prefix`.
    pub words: Vec<Word<'a>>,
    /// The name that the cursor is in or at the end of, up to the cursor.
    pub prefix: Span,
    /// From the outside in.
    pub frames: Vec<Frame<'a>>,
}

impl<'a> Context<'a> {
    /// There is none in a comment, in XML's markup, or in a format that is not typed by hand.
    pub fn at(analysis: &'a Analysis, offset: u32) -> Option<Context<'a>> {
        let source = &analysis.sources[FileId::ROOT];
        let before = source.text.get(..offset as usize)?;
        let (mut words, tokens) = match source.format {
            Format::Tck => return None,
            Format::Xml => in_xml(&source.text, offset)?,
            _ => (Vec::new(), lex(before)),
        };
        let mut prefix = Span { file: FileId::ROOT, start: offset, end: offset };
        for token in tokens {
            let word = Word { text: &before[token.span.range()], span: super::in_root(token.span) };
            let is_last = word.span.end == offset;
            let is_closed = word.text.len() >= "/**/".len() && word.text.ends_with("*/");
            if token.kind.is_comment() {
                if is_last && (token.kind == TokenKind::LineComment || !is_closed) {
                    return None;
                }
            } else if is_last
                && word.text.starts_with(|it: char| it.is_alphabetic() || it == '_')
                && !matches!(token.kind, TokenKind::Temporal(_))
            {
                prefix = word.span;
            } else {
                words.push(word);
            }
        }
        Some(Context { analysis, frames: frames(&words), words, prefix })
    }

    /// The text of the word at an index, or nothing before the first.
    pub fn text(&self, index: Option<usize>) -> &'a str {
        index.and_then(|index| self.words.get(index)).map_or("", |word| word.text)
    }

    pub fn previous(&self) -> &'a str {
        self.text(self.words.len().checked_sub(1))
    }

    /// The innermost frame that holds statements, and whether the cursor is directly in it.
    pub fn statement(&self) -> (Frame<'a>, bool) {
        let is_nested = |frame: &Frame| matches!(frame.region, Region::Brackets | Region::Braces);
        let at = self.frames.iter().rposition(|frame| !is_nested(frame)).unwrap_or(0);
        (self.frames[at], at + 1 == self.frames.len())
    }

    pub fn scope(&self) -> ScopeId {
        // A construct that is not closed yet ends at its last token, which may be before the cursor.
        let is_open = self.frames.len() > 1 || self.frames[0].head.is_some();
        let last = self.words.last().filter(|word| is_open && word.text != "}");
        let offset = last.map_or(self.prefix.start, |word| word.span.end);
        let offset = if self.previous() == "}" { offset + 1 } else { offset };
        let around = |offset| self.analysis.index.scope_at(FileId::ROOT, offset);
        match (is_open, around(offset), self.frames.get(1)) {
            (false, ..) => ScopeId::GLOBAL,
            (true, ScopeId::GLOBAL, Some(frame)) => around(self.words[frame.opener].span.end),
            (true, scope, _) => scope,
        }
    }

    /// What the words before `end` name: `a`, `P(1)` or `P(1).queue[2]`.
    pub fn symbol_before(&self, mut end: usize) -> Option<SymbolId> {
        let mut names = Vec::new();
        loop {
            let mut depth = 0;
            end = self.words[..end].iter().rposition(|word| {
                let was_inside = depth > 0;
                depth += i32::from(matches!(word.text, ")" | "]"));
                depth -= i32::from(matches!(word.text, "(" | "["));
                depth <= 0 && !was_inside
            })?;
            names.push(self.words[end]);
            if self.text(end.checked_sub(1)) != "." {
                break;
            }
            end -= 1;
        }
        let index = &self.analysis.index;
        let first = names.pop()?;
        let resolved = index.symbol_at(FileId::ROOT, first.span.start);
        let resolved = resolved.filter(|&(_, span)| span == first.span).map(|(symbol, _)| symbol);
        let base = resolved.or_else(|| index.lookup(self.scope(), first.text))?;
        names
            .iter()
            .rev()
            .try_fold(base, |of, name| index.member(index.symbol(of).members?, name.text))
    }
}

/// What would stand before the text around a cursor in a `.tas` file, and the tokens of that text.
fn in_xml(text: &str, offset: u32) -> Option<(Vec<Word<'static>>, Vec<Token>)> {
    let model = xml::model(text, &mut Vec::new())?;
    let is_around = |part: &(Role, &Text)| part.1.inside.is_some_and(|it| it.touches(offset));
    let (role, part) = model.parts().into_iter().find(is_around)?;
    let lead = match role {
        Role::Globals => "",
        Role::Parameters => "process P (",
        Role::Locals => "process P {",
        Role::Invariant => "process P { state a {",
        Role::Select => "process P { trans { select",
        Role::Guard => "process P { trans { guard",
        Role::Sync => "process P { trans { sync",
        Role::Updates => "process P { trans { assign",
        Role::Query => "spec s :",
    };
    let span = super::in_root(ananke_syntax::Span::at(part.inside?.start));
    let lead = lead.split_whitespace().map(|text| Word { text, span });
    Some((lead.collect(), part.tokens_before(offset)))
}

fn frames<'a>(words: &[Word<'a>]) -> Vec<Frame<'a>> {
    let open = |region, opener| Frame { region, opener, head: None, has_body: false, commas: 0 };
    let text = |index: usize| words.get(index).map_or("", |word| word.text);
    let mut frames = vec![open(Region::File, 0)];
    for (at, word) in words.iter().enumerate() {
        let previous = text(at.wrapping_sub(1));
        let starts_item = matches!(word.text, "process" | "system")
            || (word.text == "spec" && text(at + 2) == ":");
        // So that one unclosed bracket does not mislead the rest of the file.
        if starts_item {
            frames = vec![open(Region::File, 0)];
        }
        let is_open_bracket = |frame: &mut Frame| {
            let before = text(frame.opener.wrapping_sub(1));
            let has_semicolons = matches!(before, "for" | "Pr" | "E" | "simulate");
            frame.region == Region::Brackets && !(word.text == ";" && has_semicolons)
        };
        while matches!(word.text, ";" | "}") && frames.pop_if(is_open_bracket).is_some() {}
        let depth = frames.len();
        let frame = &mut frames[depth - 1];
        match word.text {
            "{" => {
                let region = match (frame.region, frame.head) {
                    _ if previous == "struct" => Region::Struct,
                    (Region::File, Some("process")) => Region::Process,
                    (Region::Process, Some("trans")) => Region::Edge,
                    (Region::Process, Some("state")) => Region::Braces,
                    (Region::Block, _) if previous != "=" => Region::Block,
                    _ if previous == ")" => Region::Block,
                    _ => Region::Braces,
                };
                frames.push(open(region, at));
            }
            "(" | "[" => frames.push(open(Region::Brackets, at)),
            ")" | "]" => drop(frames.pop_if(|frame| frame.region == Region::Brackets)),
            "}" => {
                let closed = frames.pop_if(|frame| frame.region != Region::File);
                if closed.is_some_and(|it| matches!(it.region, Region::Process | Region::Block)) {
                    frames[depth - 2].head = None;
                    frames[depth - 2].has_body = false;
                }
            }
            ";" => *frame = open(frame.region, frame.opener),
            "," => frame.commas += 1,
            ":" | "=" | ":=" => frame.has_body = true,
            "@" => {}
            _ if previous == "@" => {}
            "state" | "init" | "commit" | "trans" => frame.head = Some(word.text),
            text if EDGE_WORDS.contains(&text) => frame.head = Some(text),
            text => frame.head = frame.head.or(Some(text)),
        }
    }
    frames
}
