//! The syntax tree, which is the same for every format.
//!
//! Whatever is missing or unreadable is an `Error` node or a [missing](Name::is_missing) name, and
//! has been reported. Chains of operators and of `else if` are flat. All else that makes the tree
//! deeper counts as nesting, which the parser caps at [`MAX_NESTING`](crate::MAX_NESTING).

mod expr;
mod item;
mod process;
mod statement;

pub use expr::*;
pub use item::*;
pub use process::*;
pub use statement::*;

use crate::Span;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct File {
    pub items: Vec<Item>,
    /// Every comment, documentation included, in order.
    pub comments: Vec<Span>,
}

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

/// `@name` or `@name(arguments)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Attribute {
    pub name: Name,
    pub arguments: Vec<AttributeArgument>,
    pub span: Span,
}

/// `game`, `Sender(1)`, `false` or `>= 80`.
#[derive(Clone, Debug, PartialEq)]
pub struct AttributeArgument {
    pub comparison: Option<BinaryOp>,
    pub value: Expr,
    pub span: Span,
}
