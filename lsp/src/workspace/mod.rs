//! The open documents, laid over the files on disk, each with an analysis that is kept current.

mod analysed;
mod disk_file;
mod document;
mod inputs;
mod ledger;

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ananke_lang::{Files, Source};
use tower_lsp_server::ls_types::{DidChangeTextDocumentParams, TextDocumentItem, Uri};

pub use analysed::{Analysed, Attempt};
pub use document::{Document, Freshness, Published};
use inputs::Overlay;
pub use ledger::{Entry, State, Status, Subject};

use crate::disk;
use crate::position::Encoding;

/// Closed documents without a running check are kept, latest first, while they fit in this many
/// bytes of text. An analysis takes about a hundred times the memory of its text.
const CLOSED_TEXT: usize = 512 << 10;
/// What each counts as at least, since its files are looked at twice a second.
const SMALLEST_CLOSED: usize = CLOSED_TEXT / 64;

#[derive(Clone, Default)]
pub struct Workspace {
    pub folders: Vec<PathBuf>,
    documents: BTreeMap<PathBuf, Document>,
    revisions: u64,
}

impl Workspace {
    pub fn next_revision(&mut self) -> u64 {
        self.revisions += 1;
        self.revisions
    }

    pub fn open(&mut self, item: TextDocumentItem) {
        let mut document = Document::new(item, self.next_revision());
        if let Some(before) = self.documents.remove(&document.path) {
            (document.analysed, document.ledger) = (before.analysed, before.ledger);
        }
        self.documents.insert(document.path.clone(), document);
    }

    pub fn edit(&mut self, params: DidChangeTextDocumentParams, encoding: Encoding) {
        let revision = self.next_revision();
        let document = self.get_mut(&params.text_document.uri);
        let Some(document) = document.filter(|document| document.is_open) else { return };
        document.version = params.text_document.version;
        document.revision = revision;
        params.content_changes.into_iter().for_each(|change| document.edit(change, encoding));
    }

    /// Its checks go on, and its verdicts follow its file.
    pub fn close(&mut self, uri: &Uri) -> Option<&Document> {
        let revision = self.next_revision();
        let document = self.get_mut(uri)?;
        document.close(revision);
        Some(document)
    }

    /// Removes the closed documents that there is no reason or no room to keep.
    pub fn forget_closed(&mut self) -> Vec<Document> {
        let mut closed: Vec<_> = self.documents().filter(|document| !document.is_open).collect();
        closed.sort_by_key(|document| std::cmp::Reverse(document.revision));
        let mut size = 0;
        closed.retain(|document| {
            if !document.has_file() || document.ledger.entries().next().is_none() {
                return true;
            }
            size += document.size().max(SMALLEST_CLOSED);
            size > CLOSED_TEXT && !document.ledger.is_active()
        });
        let paths: Vec<_> = closed.into_iter().map(|document| document.path.clone()).collect();
        paths.iter().filter_map(|path| self.documents.remove(path)).collect()
    }

    fn open_documents(&self) -> impl Iterator<Item = &Document> {
        self.documents().filter(|document| document.is_open)
    }

    pub fn get(&self, uri: &Uri) -> Option<&Document> {
        self.at(&disk::path_of(uri))
    }

    pub fn get_mut(&mut self, uri: &Uri) -> Option<&mut Document> {
        self.documents.get_mut(&disk::path_of(uri))
    }

    pub fn at(&self, path: &Path) -> Option<&Document> {
        self.documents.get(path)
    }

    pub fn at_mut(&mut self, path: &Path) -> Option<&mut Document> {
        self.documents.get_mut(path)
    }

    pub fn documents(&self) -> impl Iterator<Item = &Document> {
        self.documents.values()
    }

    pub fn documents_mut(&mut self) -> impl Iterator<Item = &mut Document> {
        self.documents.values_mut()
    }

    /// The paths of the open documents that read this file.
    pub fn readers_of(&self, uri: &Uri) -> Vec<PathBuf> {
        let identity = disk::identity(&disk::path_of(uri));
        let reads =
            |it: &&Document| it.analysed.as_ref().is_some_and(|a| a.inputs.include(&identity));
        self.open_documents().filter(reads).map(|document| document.path.clone()).collect()
    }

    /// Makes the next [`refresh`](Self::refresh) compare the texts of the files, not their stamps.
    pub fn distrust_stamps(&self) {
        for document in self.documents() {
            document.file.iter().for_each(|file| file.distrust());
            document.analysed.iter().for_each(|analysed| analysed.inputs.distrust_stamps());
        }
    }

    /// Finds the documents whose file, or a file that they read, has changed.
    pub fn refresh(&mut self) {
        self.documents_mut().for_each(Document::compare_with_file);
        let is_stale = |it: &&Document| {
            it.is_current() && it.analysed.as_ref().is_some_and(|a| a.inputs.have_changed(self))
        };
        let stale: Vec<_> = self.documents().filter(is_stale).map(|it| it.path.clone()).collect();
        for document in self.documents_mut().filter(|it| stale.contains(&it.path)) {
            document.freshness = Freshness::Stale;
        }
    }

    pub fn analyse(&self, path: &Path, attempt: &Attempt) -> Option<Analysed> {
        let document = self.at(path)?;
        Some(Analysed::new(
            document.source()?,
            document.newer_source(),
            self,
            &document.parses,
            attempt,
        ))
    }

    /// The URI of a source, in the client's own spelling if it has the file open.
    pub fn uri_of(&self, path: &Path) -> Option<Uri> {
        self.document_of(path).map(|document| document.uri.clone()).or_else(|| disk::uri_of(path))
    }

    /// Every model and query file that is open, beside an open one, or in a workspace folder.
    pub fn sources(&self) -> impl Iterator<Item = Source> {
        let is_outside = |path: &&Path| !self.folders.iter().any(|it| path.starts_with(it));
        let elsewhere = self.open_documents().filter_map(|it| it.path.parent()).filter(is_outside);
        let neighbours = elsewhere.filter(|folder| folder.is_absolute()).flat_map(|folder| {
            disk::entries(folder).into_iter().map(|(name, _)| folder.join(name))
        });
        let mut seen: HashSet<_> = self.open_documents().map(|it| it.identity.clone()).collect();
        let closed = neighbours
            .filter(|path| ananke_lang::Format::of(path).is_some())
            .chain(disk::models_under(self.folders.clone()))
            .filter(move |path| seen.insert(disk::identity(path)))
            .filter_map(|path| Some(Source::new(&path, disk::read(&path).ok()?)))
            .filter(document::is_model);
        self.open_documents().filter_map(Document::source).chain(closed)
    }

    /// The open document that a path leads to, however it is spelt.
    fn document_of(&self, path: &Path) -> Option<&Document> {
        self.at(path).filter(|document| document.is_open).or_else(|| {
            let identity = disk::identity(path);
            self.open_documents().find(|document| document.identity == identity)
        })
    }

    fn overlay(&self, path: &Path) -> Option<&Document> {
        self.document_of(path).filter(|document| !document.is_behind())
    }
}

impl Overlay for Workspace {
    fn revision(&self, path: &Path) -> Option<u64> {
        self.overlay(path).map(|document| document.revision)
    }

    fn text(&self, path: &Path) -> Option<Arc<str>> {
        self.overlay(path).map(|document| document.text().into())
    }
}

impl Files for Workspace {
    fn read(&self, path: &Path) -> Result<Arc<str>, String> {
        self.text(path).map_or_else(|| disk::read(path).map(Arc::from), Ok)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        disk::identity(path)
    }
}
