//! UPPAAL's `progress { measure; ... }`.

use chumsky::prelude::*;

use super::rule::{Boxed, Rule, attempt, when};
use super::types::Types;
use crate::TokenKind::*;
use crate::tree::ItemKind;

/// No verdict depends on the measures, so a block that cannot be read is passed over.
pub(super) fn progress<'t>(types: &Types<'t>) -> Boxed<'t, ItemKind> {
    let open = attempt(|cursor| {
        (cursor.text(0) == "progress" && cursor.kind(1) == OpenBrace).then_some(())?;
        let end = cursor.after_group(1);
        (cursor.kind(end - 1) == CloseBrace).then_some(())?;
        let block = (cursor.index + 2..cursor.index + end - 1, cursor.errors.len());
        cursor.index += 2;
        Some(block)
    });
    let measure = when(|cursor| !cursor.at(CloseBrace) && !cursor.at(End) && !cursor.recovering)
        .ignore_then(types.expression.clone().terminated("the measure").advancing());
    open.then(measure.repeated().collect::<Vec<_>>()).finish(
        |((inside, errors), measures), cursor| {
            let is_read = cursor.errors.len() == errors && cursor.index == inside.end;
            cursor.errors.truncate(errors);
            (cursor.index, cursor.recovering) = (inside.end + 1, false);
            if is_read {
                return ItemKind::Progress(measures);
            }
            cursor.note_mentions(inside);
            ItemKind::Ignored
        },
    )
}
