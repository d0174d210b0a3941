//! One open text.

use std::path::PathBuf;

use ananke_lang::{Format, Source};
use ropey::Rope;
use tower_lsp_server::ls_types::{Position, TextDocumentContentChangeEvent, TextDocumentItem, Uri};

use super::{Analysed, disk};
use crate::checks::Ledger;
use crate::position::Encoding;
use crate::publish::Published;

pub struct Document {
    /// As the client spells it.
    pub uri: Uri,
    pub path: PathBuf,
    pub identity: PathBuf,
    pub version: i32,
    /// Differs from that of every other text that the server has seen.
    pub(super) revision: u64,
    format: Format,
    text: Rope,
    /// There is none for an XML file that is no UPPAAL model.
    pub analysed: Option<Analysed>,
    pub(super) needs_analysis: bool,
    pub ledger: Ledger,
    pub published: Published,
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
            path,
            version: item.version,
            revision,
            format,
            text: Rope::from(item.text),
            analysed: None,
            needs_analysis: true,
            ledger: Ledger::default(),
            published: Published::default(),
        }
    }

    pub fn text(&self) -> String {
        String::from(&self.text)
    }

    /// What to analyse, unless the file is none of Ananke's business.
    pub(super) fn source(&self) -> Option<Source> {
        let source = Source::new(&self.path, self.text()).with_format(self.format);
        is_model(&source).then_some(source)
    }

    pub(super) fn edit(&mut self, change: TextDocumentContentChangeEvent, encoding: Encoding) {
        self.needs_analysis = true;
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
