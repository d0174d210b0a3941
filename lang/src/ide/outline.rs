//! The shape of one file: its declarations, what can be folded, and what a selection grows to.

use ananke_syntax::tree::{File, Item, ItemKind, Name, StatementKind, TypeKind, Variables};
use ananke_syntax::walk::{self, Node};

use super::in_root;
use crate::{Source, Span, SymbolKind};

pub struct Heading {
    pub name: String,
    pub kind: HeadingKind,
    pub span: Span,
    pub name_span: Span,
    pub children: Vec<Heading>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HeadingKind {
    Symbol(SymbolKind),
    System,
}

/// Lines, counted from 0. The first stays visible.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fold {
    pub first: usize,
    pub last: usize,
    pub is_comment: bool,
}

/// It needs no analysis, so it is cheap enough for every file of a workspace.
pub fn outline(file: &File) -> Vec<Heading> {
    headings(&file.items)
}

fn headings(items: &[Item]) -> Vec<Heading> {
    let (mut headings, mut queries) = (Vec::new(), 0);
    for item in items {
        let mut add =
            |name, kind, children| headings.extend(heading(name, kind, item.span, children));
        match &item.kind {
            ItemKind::Variables(it) => headings.extend(variables(it, kind_of(it))),
            ItemKind::Typedef(it) => headings.extend(variables(it, SymbolKind::Type)),
            ItemKind::Function(it) => add(&it.name, SymbolKind::Function, Vec::new()),
            ItemKind::Instance(it) => add(&it.name, SymbolKind::Process, Vec::new()),
            ItemKind::Prop(it) => add(&it.name, SymbolKind::Prop, Vec::new()),
            ItemKind::Fairness(it) => add(&it.name, SymbolKind::Fairness, Vec::new()),
            ItemKind::Process(process) => {
                let mut children = self::headings(&process.items);
                children.extend(process.locations.iter().filter_map(|location| {
                    heading(&location.name, SymbolKind::Location, location.span, Vec::new())
                }));
                add(&process.name, SymbolKind::Template, children);
            }
            // A label of a `.tck` file is a spec with no text of its own.
            ItemKind::Spec(spec) if spec.name.as_ref().is_some_and(|it| it.span == item.span) => {}
            ItemKind::Spec(spec) => {
                queries += 1;
                let numbered = Name::new(format!("q{queries}"), spec.query_span);
                let name = spec.name.as_ref().unwrap_or(&numbered);
                headings.extend(heading(name, SymbolKind::Spec, item.span, Vec::new()));
            }
            ItemKind::System(_) => {
                let (name, span) = ("system".to_owned(), in_root(item.span));
                let kind = HeadingKind::System;
                headings.push(Heading { name, kind, span, name_span: span, children: Vec::new() });
            }
            _ => {}
        }
    }
    headings
}

fn heading(
    name: &Name,
    kind: SymbolKind,
    span: ananke_syntax::Span,
    children: Vec<Heading>,
) -> Option<Heading> {
    (!name.is_missing()).then(|| Heading {
        name: name.text.clone(),
        kind: HeadingKind::Symbol(kind),
        span: in_root(span.to(name.span)),
        name_span: in_root(name.span),
        children,
    })
}

fn kind_of(variables: &Variables) -> SymbolKind {
    match variables.ty.kind {
        TypeKind::Clock => SymbolKind::Clock,
        TypeKind::Channel => SymbolKind::Channel,
        _ if variables.ty.qualifiers.constant => SymbolKind::Constant,
        _ => SymbolKind::Variable,
    }
}

fn variables(declaration: &Variables, kind: SymbolKind) -> Vec<Heading> {
    let mut fields = match &declaration.ty.kind {
        TypeKind::Struct(fields) => {
            fields.iter().flat_map(|field| variables(field, SymbolKind::Field)).collect()
        }
        _ => Vec::new(),
    };
    let declarators = declaration.declarators.iter().enumerate();
    let headings = declarators.filter_map(|(index, it)| {
        let span = if index == 0 { declaration.ty.span.to(it.span) } else { it.span };
        heading(&it.name, kind, span, std::mem::take(&mut fields))
    });
    headings.collect()
}

pub fn folds(source: &Source) -> Vec<Fold> {
    let lines = |span: ananke_syntax::Span| (source.line_of(span.start), source.line_of(span.end));
    let mut folds = Vec::new();
    let mut add = |span| {
        let (first, last) = lines(span);
        // A closing brace on a line of its own stays visible.
        let last_line = &source.text[source.line_starts()[last] as usize..span.end as usize];
        let last = last - usize::from(last > first && last_line.trim_start().starts_with('}'));
        folds.push(Fold { first, last, is_comment: false });
    };
    walk::walk(&source.tree, &mut |node| match node {
        Node::Item(_) | Node::Edge(_) | Node::Location(_) => add(node.span()),
        Node::Statement(it) if matches!(it.kind, StatementKind::Block(_)) => add(it.span),
        _ => {}
    });
    let mut comments: Vec<Fold> = Vec::new();
    for &comment in &source.tree.comments {
        let (first, last) = lines(comment);
        let indent = &source.text[source.line_starts()[first] as usize..comment.start as usize];
        match comments.last_mut() {
            _ if first == last && !indent.trim_start().is_empty() => {}
            Some(fold) if fold.last + 1 == first => fold.last = last,
            _ => comments.push(Fold { first, last, is_comment: true }),
        }
    }
    folds.extend(comments);
    folds.retain(|fold| fold.first < fold.last);
    folds.sort_by_key(|fold| (fold.first, std::cmp::Reverse(fold.last)));
    folds.dedup_by_key(|fold| fold.first);
    folds
}

/// Ever larger spans around a cursor, from its word to the whole text.
pub fn selections(source: &Source, offset: u32) -> Vec<Span> {
    let (before, after) = source.text.split_at(offset as usize);
    let is_word = |next: char| next.is_alphanumeric() || next == '_';
    let word = before.trim_end_matches(is_word).len()
        ..source.text.len() - after.trim_start_matches(is_word).len();
    let nodes = walk::path(&source.tree, offset).into_iter().rev().map(Node::extent);
    let mut spans = vec![ananke_syntax::Span::from(word)];
    for span in nodes.chain([(0..source.text.len()).into()]) {
        if spans.last().is_some_and(|&inner| span.covers(inner) && span != inner) {
            spans.push(span);
        }
    }
    let is_useless = spans.len() > 1 && spans[0].is_empty();
    spans.into_iter().skip(usize::from(is_useless)).map(in_root).collect()
}
