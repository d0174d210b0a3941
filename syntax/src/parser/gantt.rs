//! UPPAAL's `gantt { Name(i : T): condition -> colour, for (j : U) condition -> colour; ... }`.

use chumsky::prelude::*;

use super::query::in_formula;
use super::rule::{Boxed, Rule, attempt, expect, name, token, when};
use super::types::{Types, binding};
use crate::TokenKind::*;
use crate::tree::{Activity, Bar, ItemKind};

/// No verdict depends on the chart, so a block that cannot be read is no error.
pub(super) fn gantt<'t>(types: &Types<'t>) -> Boxed<'t, ItemKind> {
    let open = attempt(|cursor| {
        (cursor.text(0) == "gantt" && cursor.kind(1) == OpenBrace).then_some(())?;
        let end = cursor.after_group(1);
        (cursor.kind(end - 1) == CloseBrace).then_some(())?;
        let block = (cursor.index + 2..cursor.index + end - 1, cursor.errors.len());
        cursor.index += 2;
        Some(block)
    });
    let bindings = binding(types.expression.clone()).list().inside(OpenParen, CloseParen);
    let bindings = bindings.or_not().map(Option::unwrap_or_default).boxed();
    let bar = (token(For).ignore_then(bindings.clone()).or_not())
        .then(in_formula(types.expression.clone()))
        .then_ignore(expect(Arrow, "and a colour"))
        .then(types.expression.clone())
        .node(|((bindings, condition), colour), span| Bar {
            bindings: bindings.unwrap_or_default(),
            condition,
            colour,
            span,
        });
    let activity = name("the name of an activity")
        .then(bindings)
        .then_ignore(expect(Colon, "and its bars"))
        .then(bar.list())
        .node(|((name, bindings), bars), span| Activity { name, bindings, bars, span });
    let activity = when(|cursor| !cursor.at(CloseBrace) && !cursor.at(End) && !cursor.recovering)
        .ignore_then(activity.terminated("the activity").advancing());
    open.then(activity.repeated().collect::<Vec<_>>()).finish(
        |((inside, errors), activities), cursor| {
            let is_read = cursor.errors.len() == errors && cursor.index == inside.end;
            cursor.errors.truncate(errors);
            (cursor.index, cursor.recovering) = (inside.end + 1, false);
            if !is_read {
                cursor.note_mentions(inside);
            }
            ItemKind::Gantt(is_read.then_some(activities))
        },
    )
}
