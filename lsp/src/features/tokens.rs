//! Semantic tokens. The types are LSP's own, so that every theme colours them.

use ananke_lang::ide::{self, HighlightKind};
use ananke_lang::{Span, SymbolKind};
use tower_lsp_server::ls_types::*;

use super::view::View;
use crate::snapshot::Snapshot;

const TYPES: [&str; 16] = [
    "keyword",
    "comment",
    "string",
    "number",
    "operator",
    "decorator",
    "type",
    "class",
    "enumMember",
    "event",
    "variable",
    "parameter",
    "property",
    "function",
    "macro",
    "typeParameter",
];
const MODIFIERS: [&str; 5] = ["declaration", "readonly", "documentation", "frozen", "temporal"];

pub fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: TYPES.map(SemanticTokenType::new).to_vec(),
        token_modifiers: MODIFIERS.map(SemanticTokenModifier::new).to_vec(),
    }
}

pub fn full(snapshot: &Snapshot, params: SemanticTokensParams) -> Option<SemanticTokensResult> {
    let view = View::of(snapshot, &params.text_document.uri)?;
    Some(encode(view, Span { end: u32::MAX, ..Span::default() }).into())
}

pub fn range(
    snapshot: &Snapshot,
    params: SemanticTokensRangeParams,
) -> Option<SemanticTokensRangeResult> {
    let view = View::of(snapshot, &params.text_document.uri)?;
    Some(encode(view, view.span(params.range)).into())
}

fn encode(view: View, wanted: Span) -> SemanticTokens {
    let (source, encoding) = (view.source(), view.can.encoding);
    let highlights = ide::highlights(view.analysis).into_iter();
    let mut data = Vec::new();
    // Each column is measured from the token before, so that long lines cost no more than short.
    let (mut last_line, mut last_start) = (0, 0);
    for highlight in
        highlights.filter(|it| it.span.start < wanted.end && wanted.start < it.span.end)
    {
        let (token_type, token_modifiers_bitset) = classify(highlight.kind);
        let mut start = highlight.span.start as usize;
        for piece in view.analysis.sources.text(highlight.span).split(['\r', '\n']) {
            if !piece.is_empty() {
                let line = source.line_of(start as u32);
                let from = last_start.max(source.line_starts()[line] as usize);
                data.push(SemanticToken {
                    delta_line: (line - last_line) as u32,
                    delta_start: encoding.width(&source.text[from..start]),
                    length: encoding.width(piece),
                    token_type,
                    token_modifiers_bitset,
                });
                (last_line, last_start) = (line, start);
            }
            start += piece.len() + 1;
        }
    }
    SemanticTokens { result_id: None, data }
}

fn classify(kind: HighlightKind) -> (u32, u32) {
    let (name, modifier) = match kind {
        HighlightKind::Name { kind, is_parameter, .. } => of_symbol(kind, is_parameter),
        HighlightKind::Keyword => ("keyword", None),
        HighlightKind::Temporal => ("keyword", Some("temporal")),
        HighlightKind::Attribute => ("decorator", None),
        HighlightKind::Operator => ("operator", None),
        HighlightKind::Number => ("number", None),
        HighlightKind::String => ("string", None),
        HighlightKind::Comment => ("comment", None),
        HighlightKind::Documentation => ("comment", Some("documentation")),
    };
    let is_declaration = matches!(kind, HighlightKind::Name { is_declaration: true, .. });
    let index = |names: &[&str], name| names.iter().position(|it| *it == name).unwrap_or(0) as u32;
    let modifiers = modifier.into_iter().chain(is_declaration.then_some("declaration"));
    (index(&TYPES, name), modifiers.map(|name| 1 << index(&MODIFIERS, name)).sum())
}

fn of_symbol(kind: SymbolKind, is_parameter: bool) -> (&'static str, Option<&'static str>) {
    let value = if is_parameter { "parameter" } else { "variable" };
    match kind {
        SymbolKind::Constant => (value, Some("readonly")),
        SymbolKind::Variable => (value, None),
        SymbolKind::Binder => ("parameter", Some("readonly")),
        SymbolKind::Clock => ("typeParameter", None),
        SymbolKind::FrozenClock => ("typeParameter", Some("frozen")),
        SymbolKind::Channel => ("event", None),
        SymbolKind::Type => ("type", None),
        SymbolKind::Field => ("property", None),
        SymbolKind::Function => ("function", None),
        SymbolKind::Template | SymbolKind::Process => ("class", None),
        SymbolKind::Location | SymbolKind::Label => ("enumMember", None),
        SymbolKind::Prop | SymbolKind::Fairness | SymbolKind::Spec => ("macro", None),
    }
}
