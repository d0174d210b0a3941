//! One text that is open, or that was and has checks or verdicts.

use std::fmt::Display;
use std::path::PathBuf;
use std::sync::Arc;

use ananke_lang::formats::Parses;
use ananke_lang::{Format, Source};
use ropey::Rope;
use serde_json::Value;
use tower_lsp_server::ls_types::{Position, TextDocumentContentChangeEvent, TextDocumentItem, Uri};

use super::analysed::Analysed;
use super::disk_file::DiskFile;
use super::ledger::Ledger;
use crate::disk;
use crate::position::Encoding;

#[derive(Clone)]
pub struct Document {
    /// As the client spells it.
    pub uri: Uri,
    pub path: PathBuf,
    pub identity: PathBuf,
    pub version: i32,
    /// A closed document has the text of its file.
    pub is_open: bool,
    /// Differs from that of every other text that the server has seen.
    pub(super) revision: u64,
    format: Format,
    text: Rope,
    /// There is none for a buffer that is no file.
    pub(super) file: Option<DiskFile>,
    /// There is none until the text has been compared with the file.
    agreement: Option<Agreement>,
    /// There is none for an XML file that is no UPPAAL model.
    pub analysed: Option<Arc<Analysed>>,
    pub freshness: Freshness,
    pub(super) parses: Arc<Parses>,
    pub ledger: Ledger,
    pub published: Published,
}

/// Whether the analysis is that of the text. Nothing is said about a document while it is not.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Freshness {
    Current,
    Stale,
    /// The analysis with this revision will be.
    Analysing(u64),
}

/// LSP does not say whether a text has unsaved edits, so that is told by comparing it with its file.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Agreement {
    Unsaved,
    Saved,
    /// It was saved, and then the file changed. Editors reload a hidden text late, or never.
    Behind,
}

/// What the client was last told about a document.
#[derive(Clone, Default)]
pub struct Published {
    /// Of the ledger, which changes with the analysis too.
    pub revision: u64,
    pub version: Option<i32>,
    pub analysis: Option<u64>,
    pub diagnostics: Arc<Value>,
    /// A digest of what lenses and hints say about checks.
    pub verdicts: Option<u64>,
    pub is_checking_health: bool,
}

impl Document {
    pub fn new(item: TextDocumentItem, revision: u64) -> Document {
        let path = disk::path_of(&item.uri);
        let format = Format::of(&path).unwrap_or(match item.language_id.as_str() {
            "uppaal-query" => Format::Queries,
            "tchecker" => Format::Tck,
            "xml" | "uppaal-xml" => Format::Xml,
            _ => Format::Tas,
        });
        Document {
            uri: item.uri,
            identity: disk::identity(&path),
            file: path.is_absolute().then(|| DiskFile::read(&path)),
            agreement: None,
            path,
            version: item.version,
            is_open: true,
            revision,
            format,
            text: Rope::from(item.text),
            analysed: None,
            freshness: Freshness::Stale,
            parses: Arc::default(),
            ledger: Ledger::default(),
            published: Published::default(),
        }
    }

    pub fn text(&self) -> String {
        String::from(&self.text)
    }

    pub fn name(&self) -> impl Display {
        self.path.file_name().unwrap_or_default().display()
    }

    pub(super) fn size(&self) -> usize {
        self.text.len_bytes()
    }

    pub(super) fn has_file(&self) -> bool {
        self.file.as_ref().is_some_and(|file| file.text.is_ok())
    }

    pub(super) fn close(&mut self, revision: u64) {
        (self.is_open, self.revision) = (false, revision);
        self.load_file();
    }

    fn load_file(&mut self) {
        self.file = self.file.as_ref().map(|_| DiskFile::read(&self.path));
        if let Some(text) = self.file.as_ref().and_then(|file| file.text.as_deref().ok()) {
            self.text = Rope::from(text);
        }
        (self.freshness, self.agreement) = (Freshness::Stale, Some(Agreement::Saved));
    }

    pub fn is_current(&self) -> bool {
        self.freshness == Freshness::Current
    }

    /// Returns the analysis before it.
    pub fn install(&mut self, mut analysed: Option<Analysed>) -> Option<Arc<Analysed>> {
        self.ledger.rebind(analysed.as_ref());
        if let Some(analysed) = &mut analysed {
            let recalled = std::mem::take(&mut analysed.recalled);
            self.ledger.recall(analysed, recalled);
        }
        self.freshness = Freshness::Current;
        std::mem::replace(&mut self.analysed, analysed.map(Arc::new))
    }

    /// What to analyse, unless the file is none of Ananke's business.
    pub fn source(&self) -> Option<Source> {
        let source = Source::new(&self.path, self.text()).with_format(self.format);
        is_model(&source).then_some(source)
    }

    /// Whether the editor has yet to load what another program has done to the file.
    pub fn is_behind(&self) -> bool {
        self.agreement == Some(Agreement::Behind)
    }

    /// What to tell someone who wants to work with a text that is behind.
    pub fn reload_advice(&self) -> Option<String> {
        let name = Some(self.name()).filter(|_| self.is_behind())?;
        Some(format!("`{name}` has changed on disk, and the editor has its old text. Reload it."))
    }

    /// The file's text, if that is the newer one. A text whose file is gone is all that there is.
    pub(super) fn newer_source(&self) -> Option<Source> {
        let text = self.file.as_ref().filter(|_| self.is_behind())?.text.clone().ok()?;
        Some(Source::new(&self.path, text).with_format(self.format))
    }

    pub(super) fn compare_with_file(&mut self) {
        if self.agreement.is_none() {
            // With the file as it was last seen, since it may have changed again by now.
            let is_saved = self.matches_file();
            self.agreement = Some(if is_saved { Agreement::Saved } else { Agreement::Unsaved });
        }
        if self.file.as_ref().is_some_and(DiskFile::has_changed) {
            if !self.is_open {
                return self.load_file();
            }
            let was_behind = self.is_behind();
            self.file = Some(DiskFile::read(&self.path));
            self.identity = disk::identity(&self.path);
            self.agreement = Some(match self.agreement {
                _ if self.matches_file() => Agreement::Saved,
                Some(Agreement::Saved | Agreement::Behind) => Agreement::Behind,
                _ => Agreement::Unsaved,
            });
            if was_behind || self.is_behind() {
                self.freshness = Freshness::Stale;
            }
        }
    }

    fn matches_file(&self) -> bool {
        let on_disk = self.file.as_ref().and_then(|file| file.text.as_deref().ok());
        on_disk.is_some_and(|on_disk| is_same_once_loaded(on_disk, &self.text()))
    }

    pub(super) fn edit(&mut self, change: TextDocumentContentChangeEvent, encoding: Encoding) {
        (self.freshness, self.agreement) = (Freshness::Stale, None);
        let Some(range) = change.range else {
            self.text = Rope::from(change.text);
            return;
        };
        let [from, to] = [range.start, range.end].map(|end| self.char_at(end, encoding));
        self.text.remove(from.min(to)..from.max(to));
        self.text.insert(from.min(to), &change.text);
    }

    fn char_at(&self, position: Position, encoding: Encoding) -> usize {
        let line = position.line as usize;
        self.text.get_line(line).map_or(self.text.len_chars(), |text| {
            self.text.line_to_char(line) + encoding.before(position.character, text.chars()).count()
        })
    }
}

/// Leaves out what editors change as they load a file: line ends, the byte-order mark, and the
/// characters that depend on which encoding they guess.
fn is_same_once_loaded(one: &str, other: &str) -> bool {
    fn lines(text: &str) -> impl Iterator<Item = &str> {
        text.trim_start_matches('\u{feff}').split(['\r', '\n']).filter(|line| !line.is_empty())
    }
    let mut others = lines(other);
    let is_same = |one: &str, other: &str| {
        one == other || one.bytes().filter(u8::is_ascii).eq(other.bytes().filter(u8::is_ascii))
    };
    lines(one).all(|line| others.next().is_some_and(|other| is_same(line, other)))
        && others.next().is_none()
}

/// Whether the text is anything but XML with another root element than UPPAAL's.
pub fn is_model(source: &Source) -> bool {
    source.format != Format::Xml || root_element(&source.text) == Some("nta")
}

fn root_element(mut xml: &str) -> Option<&str> {
    loop {
        xml = xml.split_once('<')?.1;
        if let Some(comment) = xml.strip_prefix("!--") {
            xml = comment.split_once("-->")?.1;
        } else if !xml.starts_with(['?', '!']) {
            return xml.split(|next: char| next.is_whitespace() || "/>".contains(next)).next();
        }
    }
}
