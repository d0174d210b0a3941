//! What a spec asks.

use chumsky::prelude::*;

use super::cursor::Cursor;
use super::rule::{Boxed, Rule, always, attempt, expect, repair, token, when};
use super::statistical::statistical;
use super::types;
use crate::TokenKind::*;
use crate::tree::{BinaryOp, Expr, ExprKind, Extremum, Query, Spec};

const MOST_BINDERS: usize = crate::MAX_NESTING;

/// Reads `rule` with the words that are special in formulas.
pub(super) fn in_formula<'t, O: 't>(rule: impl Rule<'t, O>) -> Boxed<'t, O> {
    always(|cursor| cursor.in_formula = true).ignore_then(rule).finish(|output, cursor| {
        cursor.in_formula = false;
        output
    })
}

/// A spec without a name yet.
pub(super) fn query<'t>(expression: Boxed<'t, Expr>) -> Boxed<'t, Spec> {
    let filter = token(OpenBrace).then(expression.clone()).finish(|(open, filter), cursor| {
        cursor.close_list(open, "the condition");
        filter
    });
    let binder =
        token(Forall).ignore_then(types::binding(expression.clone()).inside(OpenParen, CloseParen));
    let keyword = attempt(|cursor| extremum_at(cursor, 0).map(|kind| (kind, cursor.bump())));
    let extremum = when(|cursor| {
        let mut ahead = 0;
        while cursor.kind(ahead) == Forall && cursor.kind(ahead + 1) == OpenParen {
            ahead = cursor.after_group(ahead + 1).max(ahead + 2);
        }
        extremum_at(cursor, ahead).is_some()
    })
    .ignore_then(binder.repeated().at_most(MOST_BINDERS).collect::<Vec<_>>())
    .then(keyword.recover_with(repair(|cursor| {
        cursor.fail(cursor.expected("`sup`, `inf` or `bounds`"));
        (Extremum::Sup, cursor.here())
    })))
    .then(filter.or_not())
    .then_ignore(expect(Colon, "and what to measure"))
    .then(expression.clone().list())
    .map(|(((binders, (kind, keyword)), filter), measures)| Query::Extremum {
        binders,
        kind,
        keyword,
        filter,
        measures,
    });
    let query = statistical(expression.clone()).map(|it| Query::Statistical(Box::new(it)));
    let query = choice((attempt(unsupported), query, extremum, expression.map(Query::Formula)));
    always(|cursor| cursor.index).then(query).finish(|(start, query), cursor| {
        let run = start..cursor.index;
        match &query {
            Query::Formula(formula) if !has_gap(formula) => {}
            Query::Extremum { .. } | Query::Statistical(_) => {}
            _ => cursor.note_mentions(run.clone()),
        }
        let (query_span, text) = (cursor.span_of(run.clone()), cursor.one_line(run));
        Spec { name: None, query, query_span, text, faulty: false }
    })
}

fn extremum_at(cursor: &Cursor, ahead: usize) -> Option<Extremum> {
    let kind = match cursor.text(ahead) {
        "sup" => Extremum::Sup,
        "inf" => Extremum::Inf,
        "bounds" => Extremum::Bounds,
        _ => return None,
    };
    matches!(cursor.kind(ahead + 1), Colon | OpenBrace).then_some(kind)
}

/// Whether a part of it has no tree.
fn has_gap(expr: &Expr) -> bool {
    let mut found = matches!(expr.kind, ExprKind::Unsupported(_));
    expr.for_each_child(&mut |child| found = found || has_gap(child));
    found
}

/// Skips a query of a kind that UPPAAL has and Ananke does not.
fn unsupported(cursor: &mut Cursor) -> Option<Query> {
    const GAME: &str = "game and strategy queries";
    let length = length(cursor);
    let after_group = || cursor.kind(cursor.after_group(1));
    let has_path_operator = || {
        (1..length).any(|ahead| cursor.kind(ahead) == OpenBracket && cursor.kind(ahead - 1) != Name)
            || (2..length).any(|ahead| matches!(cursor.text(ahead), "U" | "R" | "X"))
            || (2..length).any(|ahead| cursor.text(ahead - 1) == "<" && cursor.text(ahead) == ">")
    };
    let under_strategy =
        length > 2 && cursor.text(length - 2) == "under" && cursor.kind(length - 1) == Name;
    let construct = match (cursor.text(0), cursor.kind(1)) {
        ("Pr", OpenParen) if after_group() != Dot && has_path_operator() => "MITL formulas",
        ("Pmax", Name) => GAME,
        ("control" | "acontrol", Colon)
        | ("control_t", Operator(BinaryOp::Multiply))
        | ("strategy", Name) => GAME,
        ("minE" | "maxE", OpenParen) if after_group() == OpenBracket => GAME,
        ("minE" | "maxE" | "minPr" | "maxPr", OpenBracket)
            if matches!(after_group(), Colon | OpenBrace) =>
        {
            GAME
        }
        ("saveStrategy" | "loadStrategy", OpenParen | OpenBrace) => GAME,
        ("{", _) if cursor.text(cursor.after_group(0)) == "control" => GAME,
        (_, Name) if cursor.text(1) == "control" && cursor.kind(2) == Colon => GAME,
        ("sat", Colon) => "sequence-chart queries",
        _ if under_strategy => GAME,
        _ => return None,
    };
    cursor.index += length;
    Some(Query::Unsupported(construct))
}

/// The number of tokens up to the end of the query.
fn length(cursor: &mut Cursor) -> usize {
    let start = cursor.index;
    let mut depth = 0usize;
    while !(cursor.at_boundary() || depth == 0 && matches!(cursor.kind(0), Semicolon | CloseBrace))
    {
        depth = (depth + usize::from(cursor.kind(0).opens()))
            .saturating_sub(usize::from(cursor.kind(0).closes()));
        cursor.index += 1;
    }
    std::mem::replace(&mut cursor.index, start) - start
}
