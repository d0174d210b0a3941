//! The formats that Ananke reads. Each becomes the same tree, with spans into its own text.

mod directive;
mod encoding;
mod parses;
mod read;
mod tck;
pub(crate) mod xml;

pub use directive::{choose_model, named_model};
pub use encoding::{Encoding, decode};
pub(crate) use parses::Parsed;
pub use parses::Parses;
pub use read::read;
