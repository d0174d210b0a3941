//! The tooltip under the pointer.

use ananke_lang::ide;
use tower_lsp_server::ls_types::{Hover, HoverContents, HoverParams};

use super::hints;
use super::view::View;
use crate::snapshot::Snapshot;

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
