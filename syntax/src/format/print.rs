//! Writing the tokens and comments out.

use super::layout::{Gap, INDENT, Layout, Line};
use crate::{Token, TokenKind};

#[derive(Default)]
struct OutputLine<'t> {
    code: String,
    /// A `//` comment after the code, to be aligned with its neighbours'.
    remark: Option<&'t str>,
}

struct Printer<'l, 't> {
    layout: &'l Layout<'t>,
    lines: Vec<OutputLine<'t>>,
    /// Where the last token or comment ended.
    end: usize,
    /// The level of the current line, and that of the last one that was no continuation.
    level: usize,
    base: usize,
    /// For each bracket opened since then, the level of its line.
    brackets: Vec<usize>,
}

pub(super) fn print(layout: &Layout) -> String {
    let mut printer =
        Printer { layout, lines: Vec::new(), end: 0, level: 0, base: 0, brackets: Vec::new() };
    let mut comments = layout.comments.as_slice();
    for (index, &gap) in layout.gaps.iter().enumerate() {
        let next = layout.tokens.get(index).map_or(u32::MAX, |token| token.span.start);
        let count = comments.iter().take_while(|comment| comment.span.start < next).count();
        let (before, rest) = comments.split_at(count);
        printer.token(index, gap, before);
        comments = rest;
    }
    join(&printer.lines, line_end(layout.text))
}

/// The kind of line end that the text has first.
fn line_end(text: &str) -> &'static str {
    match text.find(['\n', '\r']).map(|index| &text[index..]) {
        Some(rest) if rest.starts_with("\r\n") => "\r\n",
        Some(rest) if rest.starts_with('\r') => "\r",
        _ => "\n",
    }
}

impl<'t> Printer<'_, 't> {
    /// Writes a token, after the comments before it.
    fn token(&mut self, index: usize, gap: Gap, comments: &[Token]) {
        let layout = self.layout;
        let kind = layout.kind(index);
        let level = match (gap.line, self.brackets.last()) {
            (Line::Optional(level) | Line::Always(level) | Line::Never(level), _) => level,
            (Line::Continuation, Some(&outer)) => outer + usize::from(!kind.closes()),
            (Line::Continuation, None) => self.base + 1,
        };
        let after_brace = index > 0 && layout.kind(index - 1) == TokenKind::OpenBrace;
        let mut has_broken = false;
        for comment in comments {
            let text = &layout.text[comment.span.range()];
            let breaks = self.breaks_before(comment);
            let is_line = comment.kind == TokenKind::LineComment;
            if breaks > 0 || self.lines.is_empty() {
                let blank = if has_broken {
                    breaks > 1
                } else {
                    gap.blank_line || breaks > 1 && !after_brace
                };
                self.new_line(level + usize::from(kind.closes()), blank);
                has_broken = true;
                self.write(if is_line { text.trim_end() } else { text }, false);
            } else if is_line && let Some(line) = self.lines.last_mut() {
                line.remark = Some(text.trim_end());
            } else {
                self.write(text, true);
            }
        }
        let Some(token) = layout.tokens.get(index) else { return };
        let breaks = self.breaks_before(token);
        let joins = matches!(gap.line, Line::Never(_))
            || matches!(kind, TokenKind::Comma | TokenKind::Semicolon);
        let must_break = matches!(gap.line, Line::Always(_)) && !has_broken;
        if must_break || self.lines.is_empty() || breaks > 0 && !(joins && comments.is_empty()) {
            let wants_blank = breaks > 1 && !kind.closes() && (has_broken || !after_brace);
            self.new_line(level, wants_blank || gap.blank_line && !has_broken);
            self.write(layout.word(index), false);
        } else {
            let closes =
                matches!(kind, TokenKind::Comma | TokenKind::Semicolon | TokenKind::CloseParen);
            self.write(
                layout.word(index),
                if comments.is_empty() { layout.is_spaced(index) } else { !closes },
            );
        }
        if gap.line != Line::Continuation {
            self.base = level;
            self.brackets.clear();
        }
        if kind.opens() {
            self.brackets.push(self.level);
        } else if kind.closes() {
            self.brackets.pop();
        }
    }

    /// The number of line ends since the last token or comment, without those that `\` continues.
    fn breaks_before(&mut self, token: &Token) -> usize {
        let space = &self.layout.text[self.end..token.span.start as usize];
        self.end = token.span.end as usize;
        space.matches(['\n', '\r']).count()
            - space.matches("\r\n").count()
            - space.matches('\\').count()
    }

    fn new_line(&mut self, level: usize, after_blank: bool) {
        if after_blank && !self.lines.is_empty() {
            self.lines.push(OutputLine::default());
        }
        self.level = level;
        self.lines.push(OutputLine { code: " ".repeat(level * INDENT), remark: None });
    }

    fn write(&mut self, text: &str, spaced: bool) {
        if let Some(line) = self.lines.last_mut() {
            line.code.extend(spaced.then_some(' '));
            line.code.push_str(text);
        }
    }
}

fn join(lines: &[OutputLine], line_end: &str) -> String {
    /// Code that is wider does not push its neighbours' remarks to the right.
    const ALIGNED_WIDTH: usize = 60;
    let width = |line: &OutputLine| line.code.chars().count();
    let mut text = String::new();
    for group in lines.chunk_by(|above, below| above.remark.is_some() && below.remark.is_some()) {
        let column =
            group.iter().map(width).filter(|&width| width <= ALIGNED_WIDTH).max().unwrap_or(0);
        for line in group {
            text.push_str(&line.code);
            if let Some(remark) = line.remark {
                text.push_str(&" ".repeat(column.saturating_sub(width(line)) + 2));
                text.push_str(remark);
            }
            text.push_str(line_end);
        }
    }
    text
}
