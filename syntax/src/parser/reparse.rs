//! Parsing again only the declarations around an edit.
//!
//! After each declaration the parser notes its state. The text between two such checkpoints is
//! parsed again, and widened until the parser comes out of it in the state that it had before.
//! The stretch covers every old error too, since recovery can look far ahead.

use std::ops::Range;
use std::sync::Arc;

use super::cursor::{Checkpoint, Fragment};
use super::dialect::{Dialect, Types};
use super::fragments::Fragments;
use crate::shift::Shift;
use crate::tree::File;
use crate::{MAX_ERRORS, Parse, Span, SyntaxError, TokenKind, lex};

/// A declaration without errors looks no further ahead than into this many of the next.
const MARGIN: usize = 2;

/// What is known of the last text that it parsed, as [`parse`](super::parse) would have.
#[derive(Clone, Default)]
pub struct Reparser {
    text: Arc<str>,
    /// There are none if the next text has to be parsed whole.
    checkpoints: Vec<Checkpoint>,
    types: Vec<String>,
    errors: Option<Span>,
    /// How many bytes of it were parsed.
    pub parsed: usize,
}

/// A stretch of the new text, parsed.
struct Window {
    parse: Parse,
    checkpoints: Vec<Checkpoint>,
    types: Vec<String>,
    length: usize,
}

impl Reparser {
    /// How many bytes lie between the first and the last difference from its own text.
    pub fn distance(&self, text: &str) -> usize {
        let changed = self.changed(text);
        changed.len() + text.len().saturating_sub(self.text.len())
    }

    /// `tree` gives the tree of the text before, if any of it can be used.
    pub fn parse(&mut self, text: Arc<str>, tree: impl FnOnce() -> File) -> Parse {
        let parse = self.splice(&text, tree).unwrap_or_else(|| self.parse_whole(&text));
        self.errors = parse.errors.iter().map(|error| error.span).reduce(Span::to);
        self.text = text;
        parse
    }

    fn parse_whole(&mut self, text: &str) -> Parse {
        let mut fragments = Fragments::default();
        let items = fragments.declarations(Fragment::whole(text));
        (self.types, self.parsed) = (fragments.dialect.types.in_order().to_vec(), text.len());
        self.checkpoints = std::mem::take(&mut fragments.checkpoints);
        if !is_local(&fragments) {
            self.checkpoints.clear();
        }
        fragments.finish(items)
    }

    /// In the old text.
    fn changed(&self, text: &str) -> Range<usize> {
        const CHUNK: usize = 64;
        let (old, new) = (self.text.as_bytes(), text.as_bytes());
        let same = old.chunks_exact(CHUNK).zip(new.chunks_exact(CHUNK));
        let start = CHUNK * same.take_while(|(old, new)| old == new).count();
        let same = old[start..].iter().zip(&new[start..]);
        let start = start + same.take_while(|(old, new)| old == new).count();
        let same = old[start..].rchunks_exact(CHUNK).zip(new[start..].rchunks_exact(CHUNK));
        let tail = CHUNK * same.take_while(|(old, new)| old == new).count();
        let same = old[start..].iter().rev().zip(new[start..].iter().rev()).skip(tail);
        start..old.len() - tail - same.take_while(|(old, new)| old == new).count()
    }

    fn splice(&mut self, text: &str, tree: impl FnOnce() -> File) -> Option<Parse> {
        let last = *self.checkpoints.last()?;
        let changed = Span::from(self.changed(text));
        let stale = self.errors.map_or(changed, |errors| errors.to(changed));
        let growth = text.len() as i64 - self.text.len() as i64;
        let clean =
            self.checkpoints.partition_point(|it| it.offset <= stale.start && it.errors == 0);
        let kept = self.checkpoints[..clean].last().map_or(0, |it| it.items.saturating_sub(MARGIN));
        let first = self.checkpoints.partition_point(|it| it.items <= kept && kept > 0);
        let first =
            self.checkpoints[..first].iter().rposition(|it| it.is_sure).map_or(0, |at| at + 1);
        let from = self.checkpoints[..first].last().copied().unwrap_or_default();
        let past = self
            .checkpoints
            .partition_point(|it| it.offset <= stale.end || it.errors < last.errors);

        let mut reach = 0;
        let (window, next) = loop {
            let next = past + reach;
            let Some(to) = self.checkpoints.get(next).filter(|to| to.items + MARGIN < last.items)
            else {
                break (self.parse_window(text, from, None, growth)?, self.checkpoints.len());
            };
            let margin = self.checkpoints.partition_point(|it| it.items < to.items + MARGIN);
            let ends = (*to, self.checkpoints[margin].offset);
            if let Some(window) = self.parse_window(text, from, Some(ends), growth) {
                break (window, next + 1);
            }
            reach = 4 * reach + 1;
        };

        let Window { mut parse, checkpoints, types, length } = window;
        let (old_end, new_end) = (self.checkpoints[next - 1], *checkpoints.last()?);
        let is_to_the_end = next == self.checkpoints.len();
        let File { mut items, mut comments, mut mentions, declarations_end } = tree();
        let first_comment = comments.partition_point(|comment| comment.start < from.offset);
        let next_comment =
            comments.partition_point(|it| is_to_the_end || it.start < old_end.offset);
        if growth != 0 {
            items[old_end.items..].iter_mut().for_each(|item| item.shift(growth as i32));
            mentions[old_end.mentions..].iter_mut().for_each(|path| path.shift(growth as i32));
            comments[next_comment..].iter_mut().for_each(|span| span.shift(growth as i32));
        }
        items.splice(from.items..old_end.items, parse.file.items);
        comments.splice(first_comment..next_comment, parse.file.comments);
        mentions.splice(from.mentions..old_end.mentions, parse.file.mentions);
        parse.file = File { items, comments, mentions, declarations_end };
        for SyntaxError { spec, .. } in &mut parse.errors {
            *spec = spec.map(|index| index + from.items);
        }
        for later in &mut self.checkpoints[next..] {
            later.mentions = later.mentions - old_end.mentions + new_end.mentions;
            later.offset = later.offset.wrapping_add_signed(growth as i32);
            (later.items, later.errors) =
                (later.items - old_end.items + new_end.items, new_end.errors);
        }
        self.checkpoints.splice(first..next, checkpoints);
        if is_to_the_end {
            self.types = types;
        }
        self.parsed = length;
        Some(parse)
    }

    /// From one old checkpoint to another, with the offset where its margin ends; or else to the
    /// end. There is none unless all that follows would be parsed as it was before.
    fn parse_window(
        &self,
        text: &str,
        from: Checkpoint,
        to: Option<(Checkpoint, u32)>,
        growth: i64,
    ) -> Option<Window> {
        let moved = |offset: u32| (i64::from(offset) + growth) as u32;
        let end = to.map_or(text.len(), |(_, margin)| moved(margin) as usize);
        // The `;` stands for the last token before, which tells what begins a line.
        let lead = if from.offset == 0 { "" } else { ";" };
        let window = format!("{lead}{}", text.get(from.offset as usize..end)?);
        let base = from.offset - lead.len() as u32;
        let origin = |span: Span| Span { start: span.start + base, end: span.end + base };

        let dialect = Dialect {
            old: from.old,
            new: from.new,
            types: Types::from_iter(self.types[..from.types].iter().cloned()),
            declares_assert: from.declares_assert,
            ..Dialect::default()
        };
        let mut fragments = Fragments { dialect, ..Fragments::default() };
        let mut items = fragments.declarations(Fragment { text: &window, origin: Some(&origin) });
        let mut checkpoints = std::mem::take(&mut fragments.checkpoints);
        checkpoints.retain(|checkpoint| checkpoint.offset > from.offset);
        for checkpoint in &mut checkpoints {
            checkpoint.items += from.items;
            checkpoint.mentions += from.mentions;
        }
        let (last, old_last) = (*checkpoints.last()?, *self.checkpoints.last()?);
        let types = fragments.dialect.types.in_order().to_vec();
        let fits = match to {
            None => (last.old, last.new) == (old_last.old, old_last.new),
            Some((to, _)) => {
                let offset = moved(to.offset);
                checkpoints.retain(|checkpoint| checkpoint.offset <= offset);
                let reached = *checkpoints.last()?;
                let Checkpoint { items: item_count, mentions, .. } = reached;
                items.truncate(item_count - from.items);
                fragments.dialect.mentions.truncate(mentions - from.mentions);
                fragments.comments.retain(|comment| comment.start < offset);
                to.is_sure
                    && reached
                        == Checkpoint {
                            offset,
                            items: item_count,
                            mentions,
                            errors: last.errors,
                            ..to
                        }
                    && types[..to.types] == self.types[..to.types]
                    && fragments.errors.iter().all(|error| error.span.end <= offset)
                    && (fragments.errors.is_empty() || closes_its_brackets(&window))
            }
        };
        (fragments.dialect.old, fragments.dialect.new) = (old_last.old, old_last.new);
        let fits = fits && is_local(&fragments);
        fits.then(|| Window {
            parse: fragments.finish(items),
            checkpoints,
            types,
            length: window.len(),
        })
    }
}

/// Whether nothing in these declarations bears on the others but through the checkpoints.
fn is_local(fragments: &Fragments) -> bool {
    fragments.errors.len() < MAX_ERRORS && fragments.dialect.dynamic_templates.is_empty()
}

/// Whether no search for a closing bracket runs on past the end.
fn closes_its_brackets(text: &str) -> bool {
    let depth = |depth: usize, kind: TokenKind| match kind {
        TokenKind::Process | TokenKind::System => 0,
        _ => (depth + usize::from(kind.opens())).saturating_sub(usize::from(kind.closes())),
    };
    lex(text).iter().map(|token| token.kind).fold(0, depth) == 0
}
