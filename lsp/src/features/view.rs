//! One analysed document, as a request sees it.

use std::collections::HashMap;

use ananke_lang::report::{self, Checked, HealthReport, SpecReport, SweepReport};
use ananke_lang::{Analysis, Edit, FileId, Import, Source, Span, Spec};
use tower_lsp_server::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp_server::ls_types::*;

use crate::client::Abilities;
use crate::job::Answer;
use crate::snapshot::Snapshot;
use crate::workspace::{Analysed, Document, Status, Subject, Workspace};

#[derive(Clone, Copy)]
pub struct View<'a> {
    pub workspace: &'a Workspace,
    pub document: &'a Document,
    pub analysed: &'a Analysed,
    pub analysis: &'a Analysis,
    pub can: &'a Abilities,
}

impl<'a> View<'a> {
    pub fn of(snapshot: &'a Snapshot, uri: &Uri) -> Option<View<'a>> {
        View::new(&snapshot.workspace, &snapshot.client.can, uri)
    }

    pub fn new(workspace: &'a Workspace, can: &'a Abilities, uri: &Uri) -> Option<View<'a>> {
        let document = workspace.get(uri)?;
        let analysed = document.analysed.as_deref()?;
        Some(View { workspace, document, analysed, analysis: &analysed.analysis, can })
    }

    /// For requests that have no empty answer.
    pub fn require(snapshot: &'a Snapshot, uri: &Uri) -> Result<View<'a>> {
        let missing = || Error::invalid_params(format!("{} is not an open model", uri.as_str()));
        View::of(snapshot, uri).ok_or_else(missing)
    }

    /// The view, and the offset of the position in it.
    pub fn at(snapshot: &'a Snapshot, at: &TextDocumentPositionParams) -> Option<(View<'a>, u32)> {
        let view = View::of(snapshot, &at.text_document.uri)?;
        Some((view, view.offset(at.position)))
    }

    pub fn source(&self) -> &'a Source {
        &self.analysis.sources[FileId::ROOT]
    }

    pub fn offset(&self, position: Position) -> u32 {
        self.can.encoding.offset(self.source(), position)
    }

    pub fn span(&self, range: Range) -> Span {
        Span { file: FileId::ROOT, start: self.offset(range.start), end: self.offset(range.end) }
    }

    pub fn range(&self, span: Span) -> Range {
        self.can.encoding.range(&self.analysis.sources[span.file], span)
    }

    pub fn location(&self, span: Span) -> Option<Location> {
        self.locate(&self.analysis.sources[span.file], span)
    }

    /// For a span of any analysis.
    pub fn locate(&self, source: &Source, span: Span) -> Option<Location> {
        let uri = self.workspace.uri_of(&source.path)?;
        Some(Location::new(uri, self.can.encoding.range(source, span)))
    }

    /// The span itself, or else the `import` that leads to its file. The queries of a model stand
    /// on its `system` line, and the model of queries at their start.
    pub fn in_root(&self, mut span: Span) -> Span {
        let system = self.analysis.system.filter(|it| it.file == FileId::ROOT).unwrap_or_default();
        while span.file != FileId::ROOT {
            let leads_there = |it: &&Import| it.file == Some(span.file) && it.span.file < span.file;
            span = self.analysis.imports.iter().find(leads_there).map_or(system, |it| it.span);
        }
        span
    }

    pub fn edit(&self, edits: &[Edit]) -> WorkspaceEdit {
        workspace_edit(
            edits.iter().filter_map(|it| Some((self.location(it.span)?, it.text.clone()))),
        )
    }

    /// Each with its index. Those of a model's `.q` file are among them.
    pub fn specs(&self) -> impl Iterator<Item = (usize, &'a Spec)> + use<'a> {
        self.analysis.specs.iter().enumerate()
    }

    pub fn own_specs(&self) -> impl Iterator<Item = (usize, &'a Spec)> + use<'a> {
        self.specs().filter(|(_, spec)| spec.span.file == FileId::ROOT)
    }

    pub fn spec_named(&self, name: &str) -> Result<usize> {
        let found = self.specs().find(|(_, spec)| spec.name == name).map(|(index, _)| index);
        found.ok_or_else(|| Error::invalid_params(format!("there is no spec `{name}`")))
    }

    pub fn status(&self, spec: usize) -> Status<'a> {
        self.document.ledger.status(Subject::Spec(spec))
    }

    /// A spec's check, if it is about the current text.
    pub fn checked(&self, spec: usize) -> Option<&'a Checked> {
        match self.status(spec) {
            Status::Done(Answer::Spec(checked)) => Some(checked),
            _ => None,
        }
    }

    pub fn report(&self, index: usize) -> Option<SpecReport> {
        let spec = &self.analysis.specs[index];
        match (self.status(index), &spec.query) {
            (Status::Unsupported, Err(blocked)) => Some(SpecReport::blocked(
                self.analysis,
                spec,
                blocked,
                &report::Settings::default(),
            )),
            _ => Some(SpecReport::new(self.analysis, spec, self.checked(index)?)),
        }
    }

    /// In the place of a report, for a spec that has a sweep.
    pub fn sweep(&self, index: usize) -> Option<SweepReport<'a>> {
        let Status::Done(Answer::Sweep(points)) = self.status(index) else { return None };
        let points = points.iter().map(|(number, point)| (*number, point));
        Some(SweepReport::new(&self.analysis.specs[index].sweep, points))
    }

    pub fn health(&self) -> Option<HealthReport> {
        match self.document.ledger.status(Subject::Health) {
            Status::Done(Answer::Health(health)) => Some(HealthReport::new(self.analysis, health)),
            _ => None,
        }
    }
}

pub fn workspace_edit(edits: impl Iterator<Item = (Location, String)>) -> WorkspaceEdit {
    let mut changes = HashMap::<_, Vec<_>>::new();
    for (location, text) in edits {
        changes.entry(location.uri).or_default().push(TextEdit::new(location.range, text));
    }
    WorkspaceEdit::new(changes)
}

/// LSP's `RequestFailed`: the request was understood, and cannot be granted.
pub fn refusal(message: impl Into<String>) -> Error {
    Error { code: ErrorCode::ServerError(-32803), message: message.into().into(), data: None }
}
