//! Renaming, in every file of the workspace that sees the name.

use ananke_lang::ide;
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::{
    PrepareRenameResponse, RenameParams, TextDocumentPositionParams, WorkspaceEdit,
};

use super::navigation::{distinct, for_each_user};
use super::view::{View, refusal, workspace_edit};
use crate::snapshot::Snapshot;

pub fn prepare(
    snapshot: &Snapshot,
    params: TextDocumentPositionParams,
) -> Result<Option<PrepareRenameResponse>> {
    let Some((view, offset)) = View::at(snapshot, &params) else { return Ok(None) };
    let renamable = ide::renamable(view.analysis, offset).map_err(refusal)?;
    Ok(renamable.map(|(_, span)| PrepareRenameResponse::Range(view.range(span))))
}

pub fn rename(snapshot: &Snapshot, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
    let Some((view, offset)) = View::at(snapshot, &params.text_document_position) else {
        return Ok(None);
    };
    let Some((symbol, _)) = ide::renamable(view.analysis, offset).map_err(refusal)? else {
        return Ok(None);
    };
    let (mut locations, mut objection) = (Vec::new(), None);
    for_each_user(view, symbol, |analysis, symbol| {
        match ide::rename(analysis, symbol, &params.new_name, view.workspace) {
            Ok(edits) => locations.extend(
                edits.iter().filter_map(|it| view.locate(&analysis.sources[it.span.file], it.span)),
            ),
            Err(reason) => objection = objection.take().or(Some(reason)),
        }
    });
    // The places in a newer file would be applied to the editor's old text.
    let mut open = locations.iter().filter_map(|it| view.workspace.get(&it.uri));
    let objection = open.find_map(|document| document.reload_advice()).or(objection);
    let edits = distinct(locations).into_iter().map(|location| (location, params.new_name.clone()));
    objection.map_or_else(|| Ok(Some(workspace_edit(edits))), |reason| Err(refusal(reason)))
}
