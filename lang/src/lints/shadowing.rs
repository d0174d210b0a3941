//! `shadowing`: a declaration hides a variable, constant, clock or channel around it.

use crate::Diagnostic;
use crate::hir::{Meaning, Storage};
use crate::logic::Setting;

pub fn check(Setting { program, index, .. }: Setting, found: &mut Vec<Diagnostic>) {
    for (id, symbol) in index.iter() {
        let Meaning::Value { storage, .. } = program.meaning(id) else { continue };
        // A reference is often named after the very thing that it is given.
        let is_reference = matches!(storage, Storage::Reference(_) | Storage::State);
        if symbol.is_parameter && is_reference {
            continue;
        }
        let outer = index.scope(symbol.scope).parent.and_then(|it| index.lookup(it, &symbol.name));
        if let Some(outer) = outer.filter(|&outer| outer < id)
            && let (Meaning::Value { .. }, outer) = (program.meaning(outer), index.symbol(outer))
            && let (Some(span), Some(hidden)) = (symbol.span, outer.span)
        {
            let message =
                format!("this `{}` hides the {} of the same name", symbol.name, outer.kind.noun());
            let lint = Diagnostic::warning("shadowing", span, message)
                .with_related(hidden, "this one is hidden");
            found.push(lint.with_help("rename one of them"));
        }
    }
}
