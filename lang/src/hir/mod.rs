//! The model with its names resolved and its types checked, before templates are instantiated.

mod expr;
mod polarity;
mod program;
mod statistical;
mod ty;

pub use expr::*;
pub use polarity::*;
pub use program::*;
pub use statistical::*;
pub use ty::*;
