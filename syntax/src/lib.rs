//! Ananke's parser and formatter: text to tree.

mod error;
mod span;
pub mod tree;

pub use error::{Fix, SyntaxError};
pub use span::Span;

/// How deeply brackets, statements and operators that are not chains may nest.
pub const MAX_NESTING: usize = 256;

/// Parsing never fails: it gives a tree and errors.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Parse {
    pub file: tree::File,
    /// In the order of the text.
    pub errors: Vec<SyntaxError>,
}

/// Parses a `.tas`, `.xta` or `.ta` file.
pub fn parse(_text: &str) -> Parse {
    Parse::default()
}

/// Parses a `.q` file into one spec for each query that is not empty.
pub fn parse_queries(_text: &str) -> Parse {
    Parse::default()
}

/// Parses one query, which may span lines, into one spec; or into none if it is empty.
pub fn parse_query(_text: &str) -> Parse {
    Parse::default()
}
