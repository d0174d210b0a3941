//! The formats that Ananke reads. Each becomes the same tree, with spans into its own text.

mod directive;
mod encoding;
mod tck;
pub(crate) mod xml;

use ananke_syntax::Parse;

use crate::Format;

pub use directive::{choose_model, named_model};
pub use encoding::{Encoding, decode};

/// Reads decoded text. It never fails: it gives a tree and errors.
pub fn read(format: Format, text: &str) -> Parse {
    match format {
        Format::Tas | Format::Xta => ananke_syntax::parse(text),
        Format::Queries => ananke_syntax::parse_queries(text),
        Format::Formula => ananke_syntax::parse_query(text),
        Format::Xml => xml::read(text),
        Format::Tck => tck::read(text),
    }
}
