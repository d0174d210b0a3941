//! The user's own text for a part of a formula, with the arguments of props put in.

use crate::hir::{Expr, Kind, Setting};
use crate::{Span, SymbolId};

/// Text for people stops about here, however far the props expand.
pub const LONGEST_TEXT: usize = 4000;

pub struct Quoter<'a> {
    pub setting: Setting<'a>,
    /// The parameters of the props around here, and their arguments.
    arguments: Vec<(SymbolId, String)>,
    /// How many more bytes may be quoted.
    room: usize,
}

impl<'a> Quoter<'a> {
    pub fn new(setting: Setting<'a>) -> Quoter<'a> {
        Quoter { setting, arguments: Vec::new(), room: LONGEST_TEXT }
    }

    pub fn is_full(&self) -> bool {
        self.room == 0
    }

    /// Counts a step that quotes nothing, so that any walk ends.
    pub fn step(&mut self) {
        self.room = self.room.saturating_sub(1);
    }

    pub fn quote(&mut self, span: Span) -> String {
        let Setting { index, sources, .. } = self.setting;
        if span.range().len() > LONGEST_TEXT {
            self.room = 0;
            return sources.excerpt(span);
        }
        let first = index
            .references
            .partition_point(|it| (it.span.file, it.span.start) < (span.file, span.start));
        let (mut text, mut start) = (String::new(), span.start);
        for reference in index.references[first..].iter().take_while(|it| span.contains(it.span)) {
            if let Some((_, argument)) = self.arguments.iter().rfind(|it| it.0 == reference.symbol)
                && text.len() < LONGEST_TEXT
            {
                text += &sources.plain(Span { start, end: reference.span.start, ..span });
                let after = sources.text(Span { start: reference.span.end, ..span });
                let is_enclosed = text.trim_end().ends_with(['(', '[', ','])
                    && after.trim_start().starts_with([')', ']', ',']);
                let bare = argument.strip_prefix('(').and_then(|it| it.strip_suffix(')'));
                text += bare.filter(|_| is_enclosed).unwrap_or(argument);
                start = reference.span.end;
            }
        }
        text += &sources.plain(Span { start, ..span });
        self.room = self.room.saturating_sub(text.len());
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// In parentheses, unless every operator binds less tightly than it does.
    pub fn quote_tight(&mut self, expr: &Expr) -> String {
        let text = self.quote(expr.span);
        if is_tight(expr) { text } else { format!("({text})") }
    }

    /// Gives a prop's parameters their arguments, until [`leave`](Self::leave) with the result.
    pub fn enter(&mut self, prop: usize, arguments: &[Expr]) -> usize {
        let parameters = self.setting.program.props[prop].parameters.iter();
        let pairs = parameters.zip(arguments).map(|(to, from)| (to.symbol, self.quote_tight(from)));
        let (pairs, outer): (Vec<_>, _) = (pairs.collect(), self.arguments.len());
        self.arguments.extend(pairs);
        outer
    }

    pub fn leave(&mut self, outer: usize) {
        self.arguments.truncate(outer);
    }
}

fn is_tight(expr: &Expr) -> bool {
    use Kind::*;
    matches!(
        expr.kind,
        Int(_)
            | Name(_)
            | Member(..)
            | Field(..)
            | Index(..)
            | At(..)
            | Label(_)
            | Deadlock
            | Real(_)
            | Fired(_)
            | Abs(_)
            | Call { .. }
            | Prop(..)
    )
}
