//! The tooltip under the pointer, and a spec's explanation.

use ananke_lang::ide::{self, Markup};
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::{Hover, HoverContents, HoverParams, Uri};

use super::hints;
use super::view::View;
use crate::snapshot::Snapshot;

#[derive(Deserialize)]
pub struct SpecParams {
    uri: Uri,
    spec: String,
}

/// All that there is to say about a spec's class, as a page of its own.
pub fn explanation(snapshot: &Snapshot, params: SpecParams) -> Result<Value> {
    let view = View::require(snapshot, &params.uri)?;
    let spec = &view.analysis.specs[view.spec_named(&params.spec)?];
    let mut heading = Markup::default();
    heading.code(format!("spec {}: {};", spec.name, spec.text));
    let parts = [heading, ide::explain(view.analysis, spec)].map(|part| part.to_markdown());
    Ok(json!({"markdown": parts.join("\n\n")}))
}

pub fn hover(snapshot: &Snapshot, params: HoverParams) -> Option<Hover> {
    let (view, offset) = View::at(snapshot, &params.text_document_position_params)?;
    let (span, markup) = ide::hover(view.analysis, offset)?;
    let mut content = view.can.render(&markup);
    // Not every editor shows the tooltip of an inlay hint.
    let spec = view.specs().find(|(_, spec)| spec.span == span);
    if let Some((_, verdict)) = spec.and_then(|(index, _)| hints::label(view, index)) {
        content.value = format!("{}\n\n{}", content.value, view.can.render(&verdict).value);
    }
    Some(Hover { contents: HoverContents::Markup(content), range: Some(view.range(span)) })
}
