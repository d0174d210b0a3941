//! Templates, with their locations and edges.

use chumsky::prelude::*;

use super::attribute::Preamble;
use super::cursor::Cursor;
use super::expr::conjunction;
use super::lookahead::resembles;
use super::rule::{
    Boxed, Rule, always, attempt, keyword, name, new_name, repair, token, token_when, when,
};
use super::types::{self, Types};
use crate::TokenKind::*;
use crate::tree::{self, Binding, Edge, Expr, Item, ItemKind, Location};
use crate::{Span, SyntaxError};

enum Section {
    Item(Box<Item>),
    Locations(Vec<Location>),
    BranchPoints(Vec<tree::Name>),
    Committed(Vec<tree::Name>),
    Urgent(Vec<tree::Name>),
    Initial(Vec<tree::Name>),
    Edges(Vec<Edge>),
}

/// `local` is a declaration inside it, and never declines.
pub(super) fn template<'t>(
    types: &Types<'t>,
    preamble: Boxed<'t, Preamble>,
    local: Boxed<'t, ItemKind>,
) -> Boxed<'t, tree::Process> {
    let no_parentheses = always(|cursor| {
        cursor.dialect.old |= cursor.at(OpenBrace);
        Vec::new()
    });
    let parameters = types.template_parameters().inside(OpenParen, CloseParen).or(no_parentheses);
    let open = always(|cursor| {
        let open = cursor.expect(OpenBrace, "and the body of the process");
        open.or_else(|| {
            while !(cursor.starts_line(0) || cursor.at(OpenBrace) || cursor.at_section()) {
                cursor.bump();
            }
            cursor.eat(OpenBrace)
        })
    });
    let section = when(|cursor| !at_template_end(cursor))
        .ignore_then(preamble.clone())
        .then(section(types.expression.clone(), preamble, local));
    let body = open
        .then(section.advancing().repeated().collect::<Vec<_>>())
        .finish(|(open, sections), cursor| {
            match open {
                Some(open) => cursor.close_brace(open, "the process"),
                None => drop(cursor.eat(CloseBrace)),
            }
            sections
        })
        .node(|sections, span| (sections, span));
    keyword(Process)
        .or(attempt(misspelt_process))
        .ignore_then(group((new_name("a name for the process"), parameters, body)))
        .map(|(name, parameters, (sections, body))| {
            let mut process = tree::Process { name, parameters, body, ..Default::default() };
            for (preamble, section) in sections {
                add(&mut process, preamble, section);
            }
            process
        })
        .boxed()
}

fn at_template_end(cursor: &Cursor) -> bool {
    let mut ahead = 0;
    // Attributes belong to what follows them.
    while cursor.kind(ahead) == At && cursor.kind(ahead + 1) == Name {
        ahead = if cursor.kind(ahead + 2) == OpenParen {
            cursor.after_group(ahead + 2)
        } else {
            ahead + 2
        };
    }
    let before_spec = ahead > 0 && cursor.text(ahead) == "spec" && cursor.kind(ahead + 2) == Colon;
    let at_instance = cursor.at_margin() && cursor.kind(1) == Equals && cursor.kind(3) == OpenParen;
    cursor.at(CloseBrace) || cursor.at_global_declaration() || before_spec || at_instance
}

fn misspelt_process(cursor: &mut Cursor) -> Option<Span> {
    let is_header = cursor.at(Name) && cursor.kind(1) == Name && cursor.kind(2) == OpenParen;
    (is_header && resembles(cursor.text(0), "process")).then_some(())?;
    let body = cursor.after_group(2);
    (cursor.kind(body) == OpenBrace && cursor.kind(cursor.after_group(body)) == State)
        .then_some(())?;
    Some(cursor.misspelt("process"))
}

impl Cursor<'_> {
    /// Takes the next word for `keyword`.
    fn misspelt(&mut self, keyword: &str) -> Span {
        let error = self.found_instead(&format!("`{keyword}`"));
        self.fail(error.with_fix(format!("Replace with `{keyword}`"), self.span(), keyword));
        self.bump()
    }
}

/// Attributes before `state` or `trans` apply to the whole list, and documentation to its first.
fn add(process: &mut tree::Process, mut preamble: Preamble, section: Section) {
    match section {
        Section::Item(item) => process.items.push(preamble.before(*item)),
        Section::Locations(locations) => {
            process.locations.extend(locations.into_iter().map(|mut location| {
                location.attributes.extend(preamble.attributes.iter().cloned());
                Location { docs: location.docs.or(preamble.docs.take()), ..location }
            }))
        }
        Section::BranchPoints(names) => process.branch_points.extend(names),
        Section::Committed(names) => process.committed.extend(names),
        Section::Urgent(names) => process.urgent.extend(names),
        Section::Initial(names) => process.initial.extend(names),
        Section::Edges(edges) => process.edges.extend(edges.into_iter().map(|mut edge| {
            edge.attributes.extend(preamble.attributes.iter().cloned());
            Edge { docs: edge.docs.or(preamble.docs.take()), ..edge }
        })),
    }
}

/// A comma, or the place where one was forgotten before what `next` recognises.
fn separator<'t>(between: &'static str, next: fn(&Cursor) -> bool) -> impl Rule<'t, ()> {
    attempt(move |cursor| {
        if cursor.eat(Comma).is_none() {
            next(cursor).then_some(())?;
            cursor.note(cursor.missing(Comma, between));
        }
        Some(())
    })
}

fn section<'t>(
    expression: Boxed<'t, Expr>,
    preamble: Boxed<'t, Preamble>,
    local: Boxed<'t, ItemKind>,
) -> Boxed<'t, Section> {
    let comma = separator("between the locations", |cursor| {
        cursor.at_name() && matches!(cursor.kind(1), Comma | Semicolon | OpenBrace)
    });
    let locations =
        location(expression.clone(), preamble.clone()).separated_by(comma.clone()).collect();
    let names = name("the name of a location").separated_by(comma).collect().boxed();
    let urgent = token_when(|cursor| {
        cursor.at(Urgent) && !cursor.kind(1).starts_type() && cursor.kind(2) != Name
    });
    let branch_points =
        token_when(|cursor| cursor.at_keyword("branchpoint") && cursor.kind(1) == Name);
    let of_locations = choice((
        keyword(State).ignore_then(locations).map(Section::Locations),
        keyword(Init).ignore_then(names.clone()).map(Section::Initial),
        keyword(Commit).ignore_then(names.clone()).map(Section::Committed),
        urgent.ignore_then(names.clone()).map(Section::Urgent),
        branch_points.ignore_then(names).map(Section::BranchPoints),
    ))
    .terminated("the locations");
    let edges = keyword(Trans)
        .ignored()
        .or(attempt(missing_trans))
        .ignore_then(edges(expression, preamble))
        .map(Section::Edges)
        .terminated("the last edge");
    choice((of_locations, edges, local.node(Item::new).map(Box::new).map(Section::Item))).boxed()
}

fn missing_trans(cursor: &mut Cursor) -> Option<()> {
    if cursor.at(Name) && cursor.kind(1) == Name && cursor.kind(2) == Arrow {
        cursor.misspelt("trans");
        return Some(());
    }
    cursor.at_edge().then_some(())?;
    let after_edge = cursor.index >= 2
        && cursor.tokens[cursor.index - 2].kind == CloseBrace
        && cursor.tokens[cursor.index - 1].kind == Semicolon;
    let error = if after_edge {
        SyntaxError::new(
            "syntax_error",
            cursor.previous_span(),
            "this `;` ends the edges, but more follow",
        )
        .with_help("edges are separated by `,`")
        .with_fix("Replace with `,`", cursor.previous_span(), ",")
    } else {
        let start = Span::at(cursor.span().start);
        SyntaxError::new("syntax_error", cursor.span(), "missing `trans` before the edges")
            .with_fix("Add `trans`", start, "trans ")
    };
    cursor.note(error);
    Some(())
}

fn location<'t>(expression: Boxed<'t, Expr>, preamble: Boxed<'t, Preamble>) -> Boxed<'t, Location> {
    let invariant = when(|cursor| !matches!(cursor.kind(0), Semicolon | CloseBrace))
        .ignore_then(conjunction(expression.clone()))
        .or_not();
    let rate = token_when(|cursor| {
        cursor.at(Semicolon) && !cursor.kind(1).is_structural() && cursor.kind(1) != Urgent
    })
    .ignore_then(exit_rate(expression));
    let braces = token(OpenBrace).then(invariant).then(rate.or_not()).finish(
        |((open, invariant), exit_rate), cursor| {
            match cursor.at(Comma) {
                true => cursor.close_brace(open, "the invariant"),
                false => cursor.close_list(open, "the invariant"),
            }
            (invariant, exit_rate)
        },
    );
    let location =
        new_name("a name for the location").then(braces.or_not()).node(|(name, braces), span| {
            let (invariant, exit_rate) = braces.unwrap_or_default();
            Location { name, invariant, exit_rate, span, ..Default::default() }
        });
    preamble
        .then(location)
        .map(|(Preamble { docs, attributes }, location)| Location { docs, attributes, ..location })
        .boxed()
}

pub(super) fn exit_rate<'t>(expression: Boxed<'t, Expr>) -> Boxed<'t, tree::ExitRate> {
    let denominator = token(Colon).ignore_then(expression.clone()).or_not();
    expression
        .then(denominator)
        .map(|(numerator, denominator)| tree::ExitRate { numerator, denominator })
        .boxed()
}

fn edges<'t>(expression: Boxed<'t, Expr>, preamble: Boxed<'t, Preamble>) -> Boxed<'t, Vec<Edge>> {
    let ends = always(|cursor| {
        cursor.recovering &= !cursor.at_edge();
        let source = (!cursor.at(Arrow)).then(|| cursor.name("an edge, as in `idle -> busy { }`"));
        if cursor.expect(Arrow, "and the target of the edge").is_none()
            && cursor.kind(1) == Name
            && cursor.kind(2) == OpenBrace
        {
            cursor.bump();
        }
        (source, cursor.name("the target of the edge"))
    });
    let open = always(|cursor| {
        let open = cursor.expect(OpenBrace, "after the target of the edge");
        open.or_else(|| {
            while !(matches!(cursor.kind(0), Comma | Semicolon | OpenBrace | CloseBrace)
                || cursor.at_boundary()
                || cursor.at_edge())
            {
                cursor.bump();
            }
            cursor
                .eat(OpenBrace)
                .or(matches!(cursor.kind(0), Guard | Sync | Assign).then(|| cursor.here()))
        })
    });
    let clauses = when(|cursor| !at_edge_end(cursor))
        .ignore_then(clause(expression).advancing())
        .repeated()
        .collect::<Vec<_>>();
    let body = open.filter_map(|open| open).then(clauses).finish(|(open, clauses), cursor| {
        cursor.close_brace(open, "the edge");
        clauses
    });
    let edge = ends.then(body.or_not()).node(|parts, span| (parts, span));
    let comma = separator("between the edges", |cursor| cursor.at_edge() || cursor.at(Arrow));
    let list = preamble.then(edge).separated_by(comma).collect::<Vec<_>>();
    list.finish(|list, cursor| {
        let mut edges: Vec<Edge> = Vec::with_capacity(list.len());
        for (Preamble { docs, attributes }, (((source, target), clauses), span)) in list {
            let source =
                source.or_else(|| Some(edges.last()?.source.clone())).unwrap_or_else(|| {
                    let start = Span::at(span.start);
                    cursor.errors.push(SyntaxError::new(
                        "syntax_error",
                        start,
                        "the first edge needs a source before its `->`",
                    ));
                    tree::Name::new("", start)
                });
            let mut edge = Edge { docs, attributes, source, target, span, ..Default::default() };
            fill(&mut edge, clauses.unwrap_or_default(), cursor);
            edges.push(edge);
        }
        edges
    })
}

fn at_edge_end(cursor: &Cursor) -> bool {
    let next_edge = cursor.at(Comma) && (cursor.kind(1) == Arrow || cursor.kind(2) == Arrow);
    let last_edge = cursor.at(Semicolon) && cursor.kind(1) == CloseBrace && cursor.starts_line(1);
    cursor.at(CloseBrace) || next_edge || last_edge || cursor.at_edge() || cursor.at_section()
}

enum Clause {
    Select(Vec<Binding>),
    Guard(Expr),
    Sync(tree::Sync),
    Assign(Vec<Expr>),
    Probability(Expr),
    Error,
}

fn fill(edge: &mut Edge, clauses: Vec<(Clause, Span)>, cursor: &mut Cursor) {
    for (clause, span) in clauses {
        let (repeated, word, help) = match clause {
            Clause::Select(select) => (
                !std::mem::replace(&mut edge.select, select).is_empty(),
                "select",
                "join them with `,`",
            ),
            Clause::Guard(guard) => {
                (edge.guard.replace(guard).is_some(), "guard", "join them with `&&`")
            }
            Clause::Sync(sync) => (
                edge.sync.replace(sync).is_some(),
                "sync",
                "use two edges with a committed location between them",
            ),
            Clause::Assign(updates) => (
                !std::mem::replace(&mut edge.updates, updates).is_empty(),
                "assign",
                "join them with `,`",
            ),
            Clause::Probability(weight) => {
                (edge.probability.replace(weight).is_some(), "probability", "remove one")
            }
            Clause::Error => continue,
        };
        if repeated {
            let message = format!("this edge has `{word}` twice");
            cursor.errors.push(SyntaxError::new("repeated_clause", span, message).with_help(help));
        }
    }
}

fn clause<'t>(expression: Boxed<'t, Expr>) -> Boxed<'t, (Clause, Span)> {
    let start = |word: &'static str| {
        attempt(move |cursor| {
            if cursor.text(0) == word {
                cursor.recovering = false;
                return Some(cursor.bump());
            }
            let is_slip = cursor.at(Name) && !cursor.recovering && resembles(cursor.text(0), word);
            is_slip.then(|| cursor.misspelt(word))
        })
    };
    let select = select(expression.clone()).map(Clause::Select);
    let junk = repair(|cursor| {
        let mut error =
            cursor.found_instead("`select`, `guard`, `sync`, `assign` or the end of the edge");
        if cursor.at(Name)
            && matches!(cursor.kind(1), Equals | CompoundAssign(_) | Increment | Decrement)
        {
            error = error.with_help("updates follow `assign`, with `,` between them");
        }
        cursor.fail(error);
        if cursor.eat(Semicolon).is_none() {
            cursor.bump();
            cursor.skip_declaration();
        }
        Clause::Error
    });
    choice((
        start("guard")
            .ignore_then(conjunction(expression.clone()))
            .map(Clause::Guard)
            .terminated("the guard"),
        start("sync")
            .ignore_then(sync(expression.clone()))
            .map(Clause::Sync)
            .terminated("the synchronisation"),
        start("assign")
            .ignore_then(updates(expression.clone()))
            .map(Clause::Assign)
            .terminated("the updates"),
        start("select").ignore_then(select).terminated("the selection"),
        start("probability")
            .ignore_then(expression)
            .map(Clause::Probability)
            .terminated("the probability"),
    ))
    .recover_with(junk)
    .node(|clause, span| (clause, span))
}

pub(super) fn select<'t>(expression: Boxed<'t, Expr>) -> Boxed<'t, Vec<Binding>> {
    types::binding(expression).list().finish(|bindings, cursor| {
        cursor.dialect.new = true;
        bindings
    })
}

pub(super) fn updates<'t>(expression: Boxed<'t, Expr>) -> Boxed<'t, Vec<Expr>> {
    let comma = separator("between the updates", |cursor| {
        !cursor.recovering
            && cursor.at_name()
            && matches!(cursor.kind(1), Equals | CompoundAssign(_))
    });
    expression.separated_by(comma).collect().boxed()
}

pub(super) fn sync<'t>(expression: Boxed<'t, Expr>) -> Boxed<'t, tree::Sync> {
    expression.finish(|channel, cursor| {
        if cursor.eat(Question).is_some() {
            return tree::Sync::Receive(channel);
        }
        if cursor.eat(Not).is_none() {
            cursor.fail(cursor.expected("`!` to send or `?` to receive"));
        }
        tree::Sync::Send(channel)
    })
}
