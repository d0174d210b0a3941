//! Ananke's parser and formatter: text to tree.

mod error;
mod format;
mod lexer;
mod parser;
mod span;
mod token;
pub mod tree;
pub mod walk;

pub use error::{Fix, SyntaxError};
pub use format::format;
pub use lexer::lex;
pub use parser::{Fragment, Fragments, parse, parse_queries, parse_query};
pub use span::Span;
pub use token::{Token, TokenKind, is_name};

/// How deeply brackets, statements and operators that are not chains may nest.
pub const MAX_NESTING: usize = 256;

/// Reading stops at this many errors, so that a large file of something else costs little.
pub const MAX_ERRORS: usize = 1000;

/// Parsing never fails: it gives a tree and errors.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Parse {
    pub file: tree::File,
    /// In the order of the text.
    pub errors: Vec<SyntaxError>,
    /// What was passed over, and is probably not meant to be.
    pub warnings: Vec<SyntaxError>,
}
