//! The syntax tree, which is the same for every format.
//!
//! Whatever is missing or unreadable is an `Error` node or a [missing](Name::is_missing) name, and
//! has been reported. Chains of operators and of `else if` are flat. All else that makes the tree
//! deeper counts as nesting, which the parser caps at [`MAX_NESTING`](crate::MAX_NESTING).

mod expr;
mod item;
mod name;
mod operator;
mod statistical;

pub use expr::*;
pub use item::*;
pub use name::*;
pub use operator::*;
pub use statistical::*;
