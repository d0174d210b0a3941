//! Names.

use crate::Span;

/// In a `.tck` file it may contain dots. Where a reader has to make a name up, the text under
/// `span` is not the name.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

impl Name {
    pub fn new(text: impl Into<String>, span: Span) -> Name {
        Name { text: text.into(), span }
    }

    /// Not typed yet. The span is empty, and lies just after the token before.
    pub fn is_missing(&self) -> bool {
        self.text.is_empty()
    }
}
