//! Which reader reads which format.

use ananke_syntax::Parse;

use super::{tck, xml};
use crate::Format;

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
