//! `unused` and `unread_clock`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::fixes::{is_plain_text, with_blanks};
use crate::hir::Setting;
use crate::{Access, Diagnostic, FileId, Format, ScopeId, Span, Symbol, SymbolKind};

/// `queried` are the names in a `.q` file that was not analysed.
pub fn check(setting: Setting, queried: &FxHashSet<String>, found: &mut Vec<Diagnostic>) {
    let Setting { program, index, sources } = setting;
    let (mut is_used, mut is_read) =
        (vec![false; index.symbols.len()], vec![false; index.symbols.len()]);
    for reference in &index.references {
        is_used[reference.symbol.0 as usize] = true;
        is_read[reference.symbol.0 as usize] |= reference.access != Access::Write;
    }
    let mut extents = FxHashMap::<Option<Span>, usize>::default();
    index.symbols.iter().for_each(|symbol| *extents.entry(symbol.extent).or_default() += 1);
    let has_queries_elsewhere =
        program.specs.is_empty() && sources[FileId::ROOT].format == Format::Xta;
    for (position, symbol) in index.symbols.iter().enumerate() {
        use SymbolKind::*;
        let is_for_importers = match symbol.kind {
            Prop | Fairness => program.specs.is_empty(),
            _ => program.system.is_none() && symbol.scope == ScopeId::GLOBAL,
        };
        let is_exempt = matches!(symbol.kind, Field | Location | Binder | Spec | Label)
            || matches!(program.meanings[position], crate::hir::Meaning::Unsupported(_))
            || symbol.name.starts_with('_')
            || queried.contains(&symbol.name);
        let Some(span) =
            symbol.span.filter(|_| !(symbol.is_parameter || is_exempt || is_for_importers))
        else {
            continue;
        };
        if !is_used[position] {
            found.push(unused(setting, symbol, span, extents[&symbol.extent] == 1));
        } else if symbol.kind == Clock && !is_read[position] && !has_queries_elsewhere {
            let message = format!("the clock `{}` is set, but never read", symbol.name);
            let help = "no guard, invariant or spec depends on it";
            found.push(Diagnostic::warning("unread_clock", span, message).with_help(help));
        }
    }
}

fn unused(
    Setting { index, sources, .. }: Setting,
    symbol: &Symbol,
    span: Span,
    is_alone: bool,
) -> Diagnostic {
    let (noun, name) = (symbol.kind.noun(), &symbol.name);
    let mut lint =
        Diagnostic::warning("unused", span, format!("the {noun} `{name}` is never used")).faded();
    if matches!(symbol.kind, SymbolKind::Template | SymbolKind::Process) {
        return lint.with_help("it runs only if the `system` line names it");
    }
    // A local's initializer may have an effect, and docs or attributes would be left behind.
    let in_function = symbol.owner.is_some_and(|it| index.symbol(it).kind == SymbolKind::Function);
    if let Some(extent) = symbol.extent
        && is_alone
        && !in_function
        && symbol.kind != SymbolKind::FrozenClock
        && symbol.docs.is_none()
        && (is_plain_text(sources, extent) || !sources.text(extent).contains('<'))
        && !sources.text(Span { start: 0, end: extent.start, ..extent }).trim_end().ends_with(')')
    {
        lint = lint.with_fix(format!("Remove `{name}`"), with_blanks(sources, extent), "");
    }
    lint
}
