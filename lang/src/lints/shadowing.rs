//! `shadowing` and `location_hides_global`: a declaration has the name of one around it.

use crate::hir::{Meaning, Setting, Storage, Template};
use crate::{Diagnostic, Format, ScopeId, SymbolId, SymbolKind};

pub fn check(setting: Setting, found: &mut Vec<Diagnostic>) {
    let Setting { program, index, .. } = setting;
    for template in &program.templates {
        let locations = template.locations.iter();
        found.extend(locations.filter_map(|it| hidden_global(setting, template, it.symbol)));
    }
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

/// In `.tas` the global is meant by definition, which is only worth a word where both are in use.
fn hidden_global(setting: Setting, template: &Template, location: SymbolId) -> Option<Diagnostic> {
    let Setting { index, sources, .. } = setting;
    let (name, span) = (&index.symbol(location).name, index.symbol(location).span?);
    let id = index.member(ScopeId::GLOBAL, name).filter(|&id| id < location)?;
    let global = index.symbol(id);
    let is_used = || index.references_to(id).any(|it| template.span.contains(it.span));
    let is_ambiguous = match (sources[span.file].format, global.kind) {
        (_, SymbolKind::Template | SymbolKind::Process) | (Format::Tck, _) => false,
        (Format::Tas, SymbolKind::Variable | SymbolKind::Constant) => is_used(),
        (format, _) => format.is_uppaal(),
    };
    let noun = global.kind.noun();
    let message = format!("the location `{name}` has the name of a global {noun}");
    let lint = Diagnostic::warning("location_hides_global", span, message)
        .with_related(global.span?, format!("the {noun}"))
        .with_help(format!(
            "in this template UPPAAL takes `{name}` for the location, and Ananke for the {noun}; \
             rename one of them"
        ));
    is_ambiguous.then_some(lint)
}
