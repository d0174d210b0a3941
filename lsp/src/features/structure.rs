//! Symbols, folding and selection ranges.

use ananke_lang::ide::{self, Heading, HeadingKind};
use ananke_lang::{Source, formats};
use tower_lsp_server::ls_types::*;

use super::view::View;
use crate::client::Kinds;
use crate::position::Encoding;
use crate::snapshot::Snapshot;

const MOST_WORKSPACE_SYMBOLS: usize = 1000;

pub fn symbols(
    snapshot: &Snapshot,
    params: DocumentSymbolParams,
) -> Option<DocumentSymbolResponse> {
    let view = View::of(snapshot, &params.text_document.uri)?;
    let outline = ide::outline(&view.source().tree);
    Some(if view.can.nested_symbols {
        DocumentSymbolResponse::Nested(nested(view, outline))
    } else {
        let list = Flat {
            source: view.source(),
            uri: &view.document.uri,
            encoding: view.can.encoding,
            kinds: view.can.symbol_kinds,
        };
        DocumentSymbolResponse::Flat(list.of(&outline, None, ""))
    })
}

pub fn workspace_symbols(
    snapshot: &Snapshot,
    params: WorkspaceSymbolParams,
) -> Option<WorkspaceSymbolResponse> {
    let (query, encoding) = (params.query.to_lowercase(), snapshot.client.can.encoding);
    let kinds = snapshot.client.can.workspace_symbol_kinds;
    let of_file = |source: Source| {
        let uri = &snapshot.workspace.uri_of(&source.path)?;
        let outline = ide::outline(&formats::read(source.format, &source.text).file);
        Some(Flat { source: &source, uri, encoding, kinds }.of(&outline, None, &query))
    };
    let symbols = snapshot.workspace.sources().filter_map(of_file).flatten();
    Some(WorkspaceSymbolResponse::Flat(symbols.take(MOST_WORKSPACE_SYMBOLS).collect()))
}

pub fn folds(snapshot: &Snapshot, params: FoldingRangeParams) -> Option<Vec<FoldingRange>> {
    let view = View::of(snapshot, &params.text_document.uri)?;
    let folds = ide::folds(view.source()).into_iter().map(|fold| FoldingRange {
        start_line: fold.first as u32,
        end_line: fold.last as u32,
        kind: fold.is_comment.then_some(FoldingRangeKind::Comment),
        ..FoldingRange::default()
    });
    Some(folds.collect())
}

pub fn selections(
    snapshot: &Snapshot,
    params: SelectionRangeParams,
) -> Option<Vec<SelectionRange>> {
    // Each is an object inside the one before, and JSON readers limit nesting.
    const MOST_LEVELS: usize = 64;
    let view = View::of(snapshot, &params.text_document.uri)?;
    let chain = |&position| {
        let spans = ide::selections(view.source(), view.offset(position));
        spans.into_iter().take(MOST_LEVELS).rfold(None, |parent: Option<SelectionRange>, span| {
            Some(SelectionRange { range: view.range(span), parent: parent.map(Box::new) })
        })
    };
    params.positions.iter().map(chain).collect()
}

#[expect(deprecated, reason = "the field has to be given")]
fn nested(view: View, headings: Vec<Heading>) -> Vec<DocumentSymbol> {
    let symbols = headings.into_iter().map(|heading| DocumentSymbol {
        name: heading.name,
        kind: known_kind(heading.kind, view.can.symbol_kinds),
        range: view.range(heading.span),
        selection_range: view.range(heading.name_span),
        children: Some(nested(view, heading.children)).filter(|children| !children.is_empty()),
        detail: None,
        tags: None,
        deprecated: None,
    });
    symbols.collect()
}

struct Flat<'a> {
    source: &'a Source,
    uri: &'a Uri,
    encoding: Encoding,
    kinds: Kinds,
}

impl Flat<'_> {
    /// Those whose names have the letters of `query` in order.
    #[expect(deprecated, reason = "the field has to be given")]
    fn of(
        &self,
        headings: &[Heading],
        container: Option<&str>,
        query: &str,
    ) -> Vec<SymbolInformation> {
        let mut symbols = Vec::new();
        for heading in headings {
            let mut letters = heading.name.chars().flat_map(char::to_lowercase);
            if query.chars().all(|wanted| letters.any(|letter| letter == wanted)) {
                let range = self.encoding.range(self.source, heading.name_span);
                symbols.push(SymbolInformation {
                    name: heading.name.clone(),
                    kind: known_kind(heading.kind, self.kinds),
                    location: Location::new(self.uri.clone(), range),
                    container_name: container.map(str::to_owned),
                    tags: None,
                    deprecated: None,
                });
            }
            symbols.extend(self.of(&heading.children, Some(&heading.name), query));
        }
        symbols
    }
}

fn known_kind(of: HeadingKind, known: Kinds) -> SymbolKind {
    let basic = match kind(of) {
        SymbolKind::ENUM_MEMBER => SymbolKind::CONSTANT,
        SymbolKind::EVENT | SymbolKind::OBJECT => SymbolKind::VARIABLE,
        SymbolKind::STRUCT => SymbolKind::CLASS,
        basic => basic,
    };
    known.choose(kind(of), basic)
}

fn kind(kind: HeadingKind) -> SymbolKind {
    use ananke_lang::SymbolKind::*;
    match kind {
        HeadingKind::System => SymbolKind::MODULE,
        HeadingKind::Symbol(Constant) => SymbolKind::CONSTANT,
        HeadingKind::Symbol(Variable | Binder | Clock | FrozenClock) => SymbolKind::VARIABLE,
        HeadingKind::Symbol(Channel) => SymbolKind::EVENT,
        HeadingKind::Symbol(Type) => SymbolKind::STRUCT,
        HeadingKind::Symbol(Field) => SymbolKind::FIELD,
        HeadingKind::Symbol(Function) => SymbolKind::FUNCTION,
        HeadingKind::Symbol(Template) => SymbolKind::CLASS,
        HeadingKind::Symbol(Process) => SymbolKind::OBJECT,
        HeadingKind::Symbol(Location | Label) => SymbolKind::ENUM_MEMBER,
        HeadingKind::Symbol(Prop | Fairness) => SymbolKind::BOOLEAN,
        HeadingKind::Symbol(Spec) => SymbolKind::PROPERTY,
    }
}
