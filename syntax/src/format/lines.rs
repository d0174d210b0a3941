//! Where lines begin.

use std::ops::Range;

use super::layout::{INDENT, Layout, Line};
use crate::TokenKind::*;
use crate::tree::{Block, Item, ItemKind, Process, Statement, StatementKind, Type, TypeKind};

/// An edge that is wider gets a line for each clause.
const WIDTH: usize = 100;

impl Layout<'_> {
    fn set(&mut self, index: usize, line: Line) {
        self.gaps[index].line = line;
    }

    pub fn break_file(&mut self, items: &[Item]) {
        self.set(0, Line::Always(0));
        let mut end = 0;
        for item in items {
            self.break_unlisted(end..self.start_of(item));
            self.break_item(item, 0);
            end = self.after(item.span);
        }
        self.break_unlisted(end..self.tokens.len());
        self.set(self.tokens.len(), Line::Always(0));
    }

    /// The tree leaves out the definition of a dynamic template.
    fn break_unlisted(&mut self, run: Range<usize>) {
        if let Some(start) = run.into_iter().find(|&index| self.kind(index) != Semicolon) {
            self.set(start, Line::Always(0));
        }
    }

    fn start_of(&self, item: &Item) -> usize {
        self.first(item.attributes.first().map_or(item.span, |attribute| attribute.span))
    }

    /// Begins a line, and gives the index after any attributes there.
    fn begin(&mut self, mut index: usize, level: usize) -> usize {
        self.set(index, Line::Always(level));
        while self.kind(index) == At {
            index =
                if self.kind(index + 2) == OpenParen { self.step(index + 2) } else { index + 2 };
            self.set(index, Line::Optional(level));
        }
        index
    }

    fn break_item(&mut self, item: &Item, level: usize) {
        let start = self.start_of(item);
        self.begin(start, level);
        match &item.kind {
            ItemKind::Variables(variables) | ItemKind::Typedef(variables) => {
                self.break_type(&variables.ty, level)
            }
            ItemKind::Function(function) => {
                self.break_type(&function.result, level);
                self.set(self.first(function.body.span), Line::Never(level));
                self.break_block(&function.body, level);
            }
            ItemKind::Process(process) => {
                self.break_process(process);
                let next = (self.after(item.span)..).find(|&index| self.kind(index) != Semicolon);
                for index in std::iter::once(start).chain(next) {
                    self.gaps[index].blank_line = true;
                }
            }
            _ => {}
        }
    }

    fn spans_lines(&self, run: Range<usize>) -> bool {
        self.tokens[run].iter().any(|token| token.starts_line)
    }

    /// Puts the braces at `open` and `close` around lines of their own, unless they are empty.
    fn break_braces(&mut self, open: usize, close: usize, level: usize) {
        self.set(close, if close == open + 1 { Line::Never(level) } else { Line::Always(level) });
    }

    fn break_type(&mut self, ty: &Type, level: usize) {
        let TypeKind::Struct(fields) = &ty.kind else { return };
        let Some(first) = fields.first() else { return };
        let (open, close) = (self.first(first.ty.span) - 1, self.after(ty.span) - 1);
        if !self.spans_lines(open..close + 1) {
            return;
        }
        self.set(open, Line::Never(level));
        self.break_braces(open, close, level);
        for field in fields {
            self.set(self.first(field.ty.span), Line::Always(level + 1));
            self.break_type(&field.ty, level + 1);
        }
    }

    fn break_block(&mut self, block: &Block, level: usize) {
        self.break_braces(self.first(block.span), self.after(block.span) - 1, level);
        for statement in &block.statements {
            if statement.kind != StatementKind::Empty {
                self.set(self.first(statement.span), Line::Always(level + 1));
                self.break_statement(statement, level + 1);
            }
        }
    }

    fn break_statement(&mut self, statement: &Statement, level: usize) {
        match &statement.kind {
            StatementKind::Declaration(item) => self.break_item(item, level),
            StatementKind::Block(block) => self.break_block(block, level),
            StatementKind::If { branches, otherwise } => {
                for (index, branch) in branches.iter().enumerate() {
                    self.break_body(&branch.body, level);
                    let more = index + 1 < branches.len();
                    if more || otherwise.is_some() {
                        self.break_after_body(&branch.body, level);
                    }
                    if more {
                        self.set(self.after(branch.body.span) + 1, Line::Never(level));
                    }
                }
                otherwise.iter().for_each(|body| self.break_body(body, level));
            }
            StatementKind::DoWhile { body, .. } => {
                self.break_body(body, level);
                self.break_after_body(body, level);
            }
            StatementKind::While { body, .. }
            | StatementKind::For { body, .. }
            | StatementKind::ForEach { body, .. } => {
                self.break_body(body, level);
            }
            _ => {}
        }
    }

    fn break_body(&mut self, body: &Statement, level: usize) {
        let start = self.first(body.span);
        let is_block = matches!(body.kind, StatementKind::Block(_) | StatementKind::Empty);
        let own_line = !is_block
            && (self.tokens[start].starts_line
                || matches!(body.kind, StatementKind::Declaration(_)));
        self.set(start, if own_line { Line::Always(level + 1) } else { Line::Never(level) });
        self.break_statement(body, level + usize::from(own_line));
    }

    /// The `else` or the `while` after a body.
    fn break_after_body(&mut self, body: &Statement, level: usize) {
        let is_block = matches!(body.kind, StatementKind::Block(_));
        self.set(
            self.after(body.span),
            if is_block { Line::Never(level) } else { Line::Always(level) },
        );
    }

    fn break_process(&mut self, process: &Process) {
        let (open, close) = (self.first(process.body), self.after(process.body) - 1);
        self.set(open, Line::Never(0));
        self.break_braces(open, close, 0);
        let mut items = process.items.iter().peekable();
        let mut index = open + 1;
        while index < close {
            if let Some(item) = items.next_if(|item| self.start_of(item) == index) {
                if self.kind(index) != Semicolon {
                    self.break_item(item, 1);
                }
                index = self.after(item.span);
                continue;
            }
            index = self.begin(index, 1);
            let is_edges = self.kind(index) == Trans;
            while index < close && self.kind(index) != Semicolon {
                index = match self.kind(index) {
                    Trans | Comma if is_edges => self.break_edge(index + 1),
                    _ => self.step(index),
                };
            }
            index += 1;
        }
    }

    /// Gives the index after the edge.
    fn break_edge(&mut self, start: usize) -> usize {
        const LEVEL: usize = 2;
        let source = self.begin(start, LEVEL);
        let open = (source..self.tokens.len())
            .find(|&index| self.kind(index) == OpenBrace)
            .unwrap_or(source);
        let end = self.step(open);
        (source + 1..=open).for_each(|index| self.set(index, Line::Never(LEVEL)));
        let width_of =
            |index| self.word(index).chars().count() + usize::from(self.is_spaced(index));
        let width = LEVEL * INDENT + (source..end).map(width_of).sum::<usize>();
        if width > WIDTH || self.spans_lines(open + 1..end) {
            self.break_braces(open, end - 1, LEVEL);
            for index in open + 1..end - 1 {
                if index == open + 1 || self.kind(index - 1) == Semicolon {
                    self.set(index, Line::Always(LEVEL + 1));
                }
            }
        }
        end
    }
}
