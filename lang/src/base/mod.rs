//! The plain data that every layer shares.

mod automaton;
mod diagnostic;
mod gantt;
mod index;
pub mod limits;
mod lint_names;
mod request;
mod source;
mod spec;
pub mod spelling;
mod sweep;
mod watch;

pub use automaton::*;
pub use diagnostic::*;
pub(crate) use gantt::*;
pub use index::*;
pub use lint_names::*;
pub use request::*;
pub use source::*;
pub use spec::*;
pub use sweep::*;
pub use watch::*;
