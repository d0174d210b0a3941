//! The texts that an analysis reads, and places in them.

use std::ops::{Index, Range};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ananke_syntax::tree;

/// The most characters of the user's text that a message quotes.
const LONGEST_EXCERPT: usize = 60;

/// Where an analysis gets the files that a model imports.
pub trait Files {
    /// The decoded text, or why there is none, as in "no such file".
    fn read(&self, path: &Path) -> Result<Arc<str>, String>;

    /// One spelling for all the paths that lead to the same file.
    fn identity(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub u32);

impl FileId {
    /// The file that was given to [`analyse`](crate::analyse).
    pub const ROOT: FileId = FileId(0);
}

/// A range of bytes in one source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, span: ananke_syntax::Span) -> Span {
        Span { file, start: span.start, end: span.end }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Whether a cursor at `offset` is in the span or at either end of it.
    pub fn touches(self, file: FileId, offset: u32) -> bool {
        self.file == file && self.start <= offset && offset <= self.end
    }

    pub fn contains(self, other: Span) -> bool {
        self.file == other.file && self.start <= other.start && other.end <= self.end
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end.max(self.end), ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Format {
    Tas,
    /// `.xta` and `.ta`.
    Xta,
    Xml,
    Tck,
    /// `.q`.
    Queries,
    /// One formula that is in no file.
    Formula,
}

impl Format {
    /// By the extension, in either case.
    pub fn of(path: &Path) -> Option<Format> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "tas" => Some(Format::Tas),
            "xta" | "ta" => Some(Format::Xta),
            "xml" => Some(Format::Xml),
            "tck" => Some(Format::Tck),
            "q" => Some(Format::Queries),
            _ => None,
        }
    }

    /// By how the text begins, for any other extension: TChecker's own examples are `.txt` files.
    fn guess(text: &str) -> Format {
        let mut lines = text.split(['\n', '\r']).map(str::trim_start);
        let first = lines.find(|it| !it.is_empty() && !it.starts_with('#')).unwrap_or_default();
        match first.strip_prefix("system") {
            Some(rest) if rest.trim_start().starts_with(':') => Format::Tck,
            _ if first.starts_with('<') => Format::Xml,
            _ => Format::Tas,
        }
    }

    /// Whether it is one of UPPAAL's, whose runs are maximal by default.
    pub fn is_uppaal(self) -> bool {
        matches!(self, Format::Xta | Format::Xml | Format::Queries)
    }
}

/// A line and a column, both counted from 1. The column counts characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

#[derive(Clone, Debug)]
pub struct Source {
    pub path: PathBuf,
    pub text: Arc<str>,
    pub format: Format,
    /// Empty until the source has been analysed.
    pub tree: Arc<tree::File>,
    line_starts: Vec<u32>,
}

impl Source {
    /// The format follows the extension, and is `.tas` where that says nothing.
    pub fn new(path: impl Into<PathBuf>, text: impl Into<Arc<str>>) -> Source {
        let (path, text) = (path.into(), text.into());
        let line_starts = line_starts(text.as_bytes());
        let format = Format::of(&path).unwrap_or_else(|| Format::guess(&text));
        Source { path, text, format, tree: Arc::default(), line_starts }
    }

    pub fn with_format(self, format: Format) -> Source {
        Source { format, ..self }
    }

    /// Where each line starts. LF, CRLF and CR all end a line.
    pub fn line_starts(&self) -> &[u32] {
        &self.line_starts
    }

    /// The line that holds `offset`, counted from 0.
    pub fn line_of(&self, offset: u32) -> usize {
        self.line_starts.partition_point(|&start| start <= offset) - 1
    }

    pub fn position(&self, offset: u32) -> Position {
        let line = self.line_of(offset);
        let end = self.text.floor_char_boundary(offset as usize);
        let before = &self.text[self.line_starts[line] as usize..end];
        Position { line: line + 1, column: before.chars().count() + 1 }
    }

    /// The way that its first line ends.
    pub(crate) fn line_end(&self) -> &'static str {
        match self.line_starts.get(1).map(|&second| &self.text[..second as usize]) {
            Some(first) if first.ends_with("\r\n") => "\r\n",
            Some(first) if first.ends_with('\r') => "\r",
            _ => "\n",
        }
    }

    /// The end of a comment that follows `offset` on its line, or else `offset`.
    pub(crate) fn after_comment(&self, offset: u32) -> u32 {
        let comments = &self.tree.comments;
        let next = comments.get(comments.partition_point(|comment| comment.start < offset));
        let is_beside = |comment: &&ananke_syntax::Span| {
            let gap = self.text.get(offset as usize..comment.start as usize);
            gap.is_some_and(|gap| gap.chars().all(|it| matches!(it, ' ' | '\t')))
        };
        next.filter(is_beside).map_or(offset, |comment| comment.end)
    }

    /// Model text, as it has to be written at this place.
    pub fn escape(&self, offset: u32, text: &str) -> String {
        let before = &self.text[..offset as usize];
        let in_cdata = || before.rfind("<![CDATA[") > before.rfind("]]>");
        match self.format {
            Format::Xml if text.contains(['&', '<', '>']) && !in_cdata() => {
                text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
            }
            _ => text.to_owned(),
        }
    }
}

/// An `import`, and the file that it found.
#[derive(Clone, Debug)]
pub struct Import {
    /// The path, with its quotes.
    pub span: Span,
    pub path: PathBuf,
    pub file: Option<FileId>,
}

/// Every source of one analysis.
#[derive(Clone, Debug, Default)]
pub struct Sources(Vec<Source>);

impl Sources {
    pub fn add(&mut self, source: Source) -> FileId {
        self.0.push(source);
        FileId(self.0.len() as u32 - 1)
    }

    pub fn iter(&self) -> impl Iterator<Item = (FileId, &Source)> {
        (0..).map(FileId).zip(&self.0)
    }

    pub fn text(&self, span: Span) -> &str {
        self[span.file].text.get(span.range()).unwrap_or_default()
    }

    /// The text of a span on one line, without comments or XML's escapes.
    pub(crate) fn snippet(&self, span: Span) -> String {
        self.plain(span).split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// The same, with its blanks and line ends kept.
    pub(crate) fn plain(&self, span: Span) -> String {
        let source = &self[span.file];
        let comments = &source.tree.comments;
        let first = comments.partition_point(|comment| comment.start < span.start);
        let (mut text, mut start) = (String::new(), span.start);
        for comment in comments[first..].iter().take_while(|comment| comment.start < span.end) {
            text.extend([self.text(Span { start, end: comment.start, ..span }), " "]);
            start = comment.end;
        }
        text += self.text(Span { start, ..span });
        let escapes: &[_] = match source.format {
            Format::Xml => {
                &[("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&apos;", "'"), ("&amp;", "&")]
            }
            Format::Queries => &[("\\", "")],
            _ => &[],
        };
        escapes.iter().fold(text, |text, (escape, meant)| text.replace(escape, meant))
    }

    /// A snippet that is short enough for a message.
    pub(crate) fn excerpt(&self, span: Span) -> String {
        let furthest = span.start as usize + 8 * LONGEST_EXCERPT;
        let end = span.end.min(self[span.file].text.floor_char_boundary(furthest) as u32);
        let text = self.snippet(Span { end, ..span });
        match text.char_indices().nth(LONGEST_EXCERPT) {
            None if end == span.end => text,
            cut => format!("{}…", &text[..cut.map_or(text.len(), |(at, _)| at)]),
        }
    }

    /// Where the span starts.
    pub fn position(&self, span: Span) -> Position {
        self[span.file].position(span.start)
    }
}

impl Index<FileId> for Sources {
    type Output = Source;

    fn index(&self, file: FileId) -> &Source {
        &self.0[file.0 as usize]
    }
}

fn line_starts(bytes: &[u8]) -> Vec<u32> {
    let ends_line = |&at: &usize| bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n');
    let ends = memchr::memchr2_iter(b'\n', b'\r', bytes).filter(ends_line);
    std::iter::once(0).chain(ends.map(|at| at as u32 + 1)).collect()
}
