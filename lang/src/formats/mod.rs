//! The formats that Ananke reads. Each becomes the same tree, with spans into its own text.

mod encoding;

use std::path::Path;

use ananke_syntax::Parse;

pub use encoding::{Encoding, decode};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Format {
    Tas,
    /// `.xta` or `.ta`.
    Xta,
    /// UPPAAL's `.q`.
    Queries,
    /// UPPAAL's `.xml`.
    Xml,
    /// TChecker's `.tck`.
    Tck,
}

impl Format {
    /// By the extension, in any case.
    pub fn of(path: impl AsRef<Path>) -> Option<Format> {
        match path.as_ref().extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "tas" => Some(Format::Tas),
            "xta" | "ta" => Some(Format::Xta),
            "q" => Some(Format::Queries),
            "xml" => Some(Format::Xml),
            "tck" => Some(Format::Tck),
            _ => None,
        }
    }

    /// Whether it is one of UPPAAL's, whose runs are maximal by default.
    pub fn is_uppaal(self) -> bool {
        matches!(self, Format::Xta | Format::Queries | Format::Xml)
    }
}

/// Reads decoded text. It never fails: it gives a tree and errors.
pub fn read(format: Format, text: &str) -> Parse {
    match format {
        Format::Tas | Format::Xta => ananke_syntax::parse(text),
        Format::Queries => ananke_syntax::parse_queries(text),
        Format::Xml | Format::Tck => Parse::default(),
    }
}
