//! The names in text that gets no tree, such as a game query. They are uses all the same,
//! which a renaming has to follow.

use std::collections::HashSet;
use std::ops::Range;

use super::cursor::Cursor;
use crate::TokenKind::*;
use crate::tree;

impl Cursor<'_> {
    /// Notes each path such as `Train(i).x` in a run of tokens.
    pub fn note_mentions(&mut self, run: Range<usize>) {
        let resume = self.index;
        let mut bound = HashSet::new();
        for index in run.clone() {
            self.index = index;
            let before = self.previous().filter(|_| index > run.start).map(|token| token.kind);
            if !self.at(Name) || before == Some(Dot) || self.at_query_word(before.is_none()) {
                continue;
            }
            // The variable of a quantifier, or the `max` of `(max: n)`.
            if before == Some(OpenParen) && self.kind(1) == Colon {
                bound.extend((!matches!(self.text(0), "min" | "max")).then(|| self.text(0)));
            } else if !bound.contains(self.text(0)) {
                let path = self.path();
                self.dialect.mentions.push(path);
            }
        }
        self.index = resume;
    }

    /// At a word of UPPAAL's statistical and game queries, which a model may use as a name too.
    fn at_query_word(&self, is_first: bool) -> bool {
        let before = self.previous().filter(|_| !is_first);
        let after_operand =
            before.is_some_and(|it| matches!(it.kind, Name | Integer) || it.kind.closes());
        let after_control =
            self.index >= 2 && self.text_of(&self.tokens[self.index - 2]) == "control";
        match self.text(0) {
            "A" | "E" => (is_first || after_control) && self.kind(1) == OpenBracket,
            "Pr" | "simulate" | "minE" | "maxE" => self.kind(1).opens(),
            "control" | "bounds" | "sat" => matches!(self.kind(1), Colon | OpenBrace),
            "strategy" => is_first,
            "U" | "W" | "under" => after_operand && matches!(self.kind(1), Name | OpenParen | Not),
            _ => before.is_some_and(|it| matches!(self.text_of(it), "strategy" | "under")),
        }
    }

    fn path(&mut self) -> Vec<tree::Name> {
        let mut path = vec![self.bump_name()];
        loop {
            match self.kind(0) {
                OpenParen | OpenBracket => self.index += self.after_group(0).max(1),
                Dot if self.kind(1) == Name => {
                    self.bump();
                    path.push(self.bump_name());
                }
                _ => return path,
            }
        }
    }
}
