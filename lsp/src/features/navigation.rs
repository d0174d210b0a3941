//! Definitions, references, highlights and links.

use ananke_lang::{Access, Analysis, FileId, Files, Format, Request, Span, SymbolId, ide};
use tower_lsp_server::ls_types::*;

use super::view::View;
use crate::snapshot::Snapshot;

pub fn definition(
    snapshot: &Snapshot,
    params: GotoDefinitionParams,
) -> Option<GotoDefinitionResponse> {
    let (view, offset) = View::at(snapshot, &params.text_document_position_params)?;
    view.location(ide::definition(view.analysis, offset)?).map(GotoDefinitionResponse::Scalar)
}

pub fn references(snapshot: &Snapshot, params: ReferenceParams) -> Option<Vec<Location>> {
    let (view, offset) = View::at(snapshot, &params.text_document_position)?;
    let (symbol, _) = view.analysis.index.symbol_at(FileId::ROOT, offset)?;
    let mut locations = Vec::new();
    for_each_user(view, symbol, |analysis, symbol| {
        let found = ide::occurrences(analysis, symbol).into_iter();
        let found = found.filter(|it| it.access.is_some() || params.context.include_declaration);
        locations
            .extend(found.filter_map(|it| view.locate(&analysis.sources[it.span.file], it.span)));
    });
    Some(distinct(locations))
}

pub fn highlights(
    snapshot: &Snapshot,
    params: DocumentHighlightParams,
) -> Option<Vec<DocumentHighlight>> {
    let (view, offset) = View::at(snapshot, &params.text_document_position_params)?;
    let (symbol, _) = view.analysis.index.symbol_at(FileId::ROOT, offset)?;
    let found = ide::occurrences(view.analysis, symbol).into_iter();
    let highlights = found.filter(|it| it.span.file == FileId::ROOT).map(|occurrence| {
        let kind = match occurrence.access {
            None => DocumentHighlightKind::TEXT,
            Some(Access::Read | Access::Receive) => DocumentHighlightKind::READ,
            Some(Access::Write | Access::ReadWrite | Access::Send) => DocumentHighlightKind::WRITE,
        };
        DocumentHighlight { range: view.range(occurrence.span), kind: Some(kind) }
    });
    Some(highlights.collect())
}

pub fn links(snapshot: &Snapshot, params: DocumentLinkParams) -> Option<Vec<DocumentLink>> {
    let view = View::of(snapshot, &params.text_document.uri)?;
    let imports = view.analysis.imports.iter().filter(|import| import.span.file == FileId::ROOT);
    let links = imports.filter_map(|import| {
        let target = view.workspace.uri_of(&view.analysis.sources[import.file?].path);
        let unquoted =
            Span { start: import.span.start + 1, end: import.span.end - 1, ..import.span };
        Some(DocumentLink { range: view.range(unquoted), target, tooltip: None, data: None })
    });
    Some(links.collect())
}

/// Visits this analysis, and that of every other file in the workspace that can see the symbol.
pub fn for_each_user(view: View, id: SymbolId, mut visit: impl FnMut(&Analysis, SymbolId)) {
    visit(view.analysis, id);
    let Some(declared) = view.analysis.index.symbol(id).span else { return };
    let identity = |path| view.workspace.identity(path);
    let home = identity(&view.analysis.sources[declared.file].path);
    for source in view.workspace.sources() {
        let reads_others = match source.format {
            Format::Tas | Format::Xta => source.text.contains("import"),
            format => format == Format::Queries,
        };
        let own = view.workspace.identity(&source.path);
        if own == view.document.identity || !(reads_others || own == home) {
            continue;
        }
        let analysis = ananke_lang::analyse(source, &Request::default(), view.workspace);
        let file =
            analysis.sources.iter().find(|(_, it)| view.workspace.identity(&it.path) == home);
        if let Some(id) =
            file.and_then(|(file, _)| ide::declared_at(&analysis, Span { file, ..declared }))
        {
            visit(&analysis, id);
        }
    }
}

pub fn distinct(mut locations: Vec<Location>) -> Vec<Location> {
    locations.sort_by(|a, b| (&a.uri, a.range.start).cmp(&(&b.uri, b.range.start)));
    locations.dedup();
    locations
}
