//! Ananke's parser and formatter: text to tree.

mod error;
mod format;
mod lexer;
mod limits;
mod parser;
mod shift;
mod span;
mod token;
pub mod tree;
pub mod walk;

pub use error::{Fix, SyntaxError};
pub use format::format;
pub use lexer::lex;
pub use limits::{MAX_ERRORS, MAX_NESTING};
pub use parser::{Fragment, Fragments, Reparser, parse, parse_queries, parse_query};
pub use span::Span;
pub use token::{Token, TokenKind, is_name};

/// Parsing never fails: it gives a tree and errors.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Parse {
    pub file: tree::File,
    /// In the order of the text.
    pub errors: Vec<SyntaxError>,
    /// What was passed over, and is probably not meant to be.
    pub warnings: Vec<SyntaxError>,
}
