//! Completion and signature help.

use ananke_lang::SymbolKind;
use ananke_lang::ide::{self, CompletionKind, Markup};
use tower_lsp_server::ls_types::{
    CompletionItem, CompletionItemKind, CompletionParams, CompletionResponse, Documentation,
    InsertTextFormat, MarkupContent, MarkupKind, ParameterInformation, ParameterLabel,
    SignatureHelp, SignatureHelpParams, SignatureInformation, TextEdit,
};

use super::view::View;
use crate::disk;
use crate::snapshot::Snapshot;

pub fn complete(snapshot: &Snapshot, params: CompletionParams) -> Option<CompletionResponse> {
    let (view, offset) = View::at(snapshot, &params.text_document_position)?;
    let ide::Completions { replaces, mut items } =
        ide::complete(view.analysis, offset, &disk::entries)?;
    // `/` and `"` also start comments and end paths, where a list would be in the way.
    let trigger = params.context.and_then(|context| context.trigger_character);
    let only_paths = matches!(trigger.as_deref(), Some("/" | "\""));
    items.retain(|item| match item.kind {
        CompletionKind::File | CompletionKind::Folder => true,
        CompletionKind::Snippet => view.can.snippets && !only_paths,
        _ => !only_paths,
    });
    let range = view.range(replaces);
    let items = items.into_iter().enumerate().map(|(rank, item)| {
        let snippet = item.snippet.filter(|_| view.can.snippets);
        let text = view.source().escape(replaces.start, snippet.unwrap_or(&item.label));
        CompletionItem {
            kind: Some(view.can.completion_kinds.choose(kind(item.kind), basic_kind(item.kind))),
            documentation: documentation(&item.docs, view.can.completion_markdown),
            sort_text: Some(format!("{rank:05}")),
            insert_text_format: snippet.map(|_| InsertTextFormat::SNIPPET),
            text_edit: Some(TextEdit::new(range, text).into()),
            label: item.label,
            detail: item.detail,
            ..CompletionItem::default()
        }
    });
    Some(CompletionResponse::Array(items.collect()))
}

pub fn signature(snapshot: &Snapshot, params: SignatureHelpParams) -> Option<SignatureHelp> {
    let (view, offset) = View::at(snapshot, &params.text_document_position_params)?;
    let signature = ide::signature(view.analysis, offset)?;
    let column = |byte: usize| view.can.encoding.width(&signature.label[..byte]);
    let parameters = signature.parameters.iter().map(|bytes| {
        let label = if view.can.parameter_offsets {
            ParameterLabel::LabelOffsets([column(bytes.start), column(bytes.end)])
        } else {
            ParameterLabel::Simple(signature.label[bytes.clone()].to_owned())
        };
        ParameterInformation { label, documentation: None }
    });
    let information = SignatureInformation {
        parameters: Some(parameters.collect()),
        documentation: documentation(&signature.docs, view.can.signature_markdown),
        label: signature.label,
        active_parameter: None,
    };
    let active_parameter = Some(signature.active as u32);
    Some(SignatureHelp {
        signatures: vec![information],
        active_signature: Some(0),
        active_parameter,
    })
}

fn documentation(docs: &Markup, markdown: bool) -> Option<Documentation> {
    match docs {
        _ if docs.is_empty() => None,
        _ if markdown => Some(Documentation::MarkupContent(MarkupContent {
            kind: MarkupKind::Markdown,
            value: docs.to_markdown(),
        })),
        _ => Some(Documentation::String(docs.to_plain())),
    }
}

fn basic_kind(of: CompletionKind) -> CompletionItemKind {
    match kind(of) {
        CompletionItemKind::CONSTANT | CompletionItemKind::ENUM_MEMBER => CompletionItemKind::VALUE,
        CompletionItemKind::EVENT => CompletionItemKind::VARIABLE,
        CompletionItemKind::STRUCT => CompletionItemKind::CLASS,
        CompletionItemKind::OPERATOR => CompletionItemKind::KEYWORD,
        CompletionItemKind::FOLDER => CompletionItemKind::FILE,
        basic => basic,
    }
}

fn kind(kind: CompletionKind) -> CompletionItemKind {
    use SymbolKind::*;
    match kind {
        CompletionKind::Symbol(Constant) => CompletionItemKind::CONSTANT,
        CompletionKind::Symbol(Variable | Binder) => CompletionItemKind::VARIABLE,
        CompletionKind::Symbol(Clock | FrozenClock) => CompletionItemKind::UNIT,
        CompletionKind::Symbol(Channel) => CompletionItemKind::EVENT,
        CompletionKind::Symbol(Type) => CompletionItemKind::STRUCT,
        CompletionKind::Symbol(Field) => CompletionItemKind::FIELD,
        CompletionKind::Symbol(Function) => CompletionItemKind::FUNCTION,
        CompletionKind::Symbol(Template | Process) => CompletionItemKind::CLASS,
        CompletionKind::Symbol(Location | Label) => CompletionItemKind::ENUM_MEMBER,
        CompletionKind::Symbol(Prop | Fairness | Spec) => CompletionItemKind::PROPERTY,
        CompletionKind::Keyword => CompletionItemKind::KEYWORD,
        CompletionKind::Operator => CompletionItemKind::OPERATOR,
        CompletionKind::Snippet => CompletionItemKind::SNIPPET,
        CompletionKind::File => CompletionItemKind::FILE,
        CompletionKind::Folder => CompletionItemKind::FOLDER,
    }
}
