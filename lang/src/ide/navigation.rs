//! From a name to its declaration, and back to its uses.

use crate::{Access, Analysis, FileId, Span, SymbolId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Occurrence {
    pub span: Span,
    /// None for the declaration.
    pub access: Option<Access>,
}

/// Where the name at a cursor is declared, or the start of the file that is imported there.
pub fn definition(analysis: &Analysis, offset: u32) -> Option<Span> {
    if let Some(import) = analysis.imports.iter().find(|it| it.span.touches(FileId::ROOT, offset)) {
        return Some(Span { file: import.file?, start: 0, end: 0 });
    }
    let (symbol, _) = analysis.index.symbol_at(FileId::ROOT, offset)?;
    analysis.index.symbol(symbol).span
}

/// The declaration and every use, in all the files of the analysis, in order.
pub fn occurrences(analysis: &Analysis, symbol: SymbolId) -> Vec<Occurrence> {
    let declaration = analysis.index.symbol(symbol).span;
    let declaration = declaration.map(|span| Occurrence { span, access: None });
    let uses = analysis.index.references_to(symbol);
    let uses = uses.map(|it| Occurrence { span: it.span, access: Some(it.access) });
    let mut occurrences: Vec<_> = declaration.into_iter().chain(uses).collect();
    occurrences.sort_by_key(|occurrence| occurrence.span);
    occurrences.dedup_by_key(|occurrence| occurrence.span);
    occurrences
}

/// The symbol whose declaration has its name exactly here. This finds one symbol in the analyses
/// of several files.
pub fn declared_at(analysis: &Analysis, span: Span) -> Option<SymbolId> {
    analysis.index.iter().find(|(_, symbol)| symbol.span == Some(span)).map(|(id, _)| id)
}
