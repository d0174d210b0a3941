//! Ananke's analysis: names, types, lints and lowering. It knows no protocol and no file system.
//!
//! [`analyse`] is the way in. It never fails: whatever the text, it gives diagnostics, an
//! [`Index`] of the names, and as much of a network and its queries as the text allows.

mod analysis;
mod automaton;
mod diagnostic;
pub mod formats;
pub mod ide;
mod index;
pub mod limits;
pub mod report;
mod source;
mod spec;

pub use analysis::{Analysis, Import, Request, analyse};
pub use automaton::{Automaton, AutomatonEdge, AutomatonLocation, Instance};
pub use diagnostic::{Diagnostic, Edit, Fix, Label, Severity};
pub use index::{Access, Index, Reference, Scope, ScopeId, Symbol, SymbolId, SymbolKind};
pub use source::{FileId, Files, Format, Position, Source, Sources, Span};
pub use spec::{Attributes, Blocked, Class, Expected, Explanation, Spec, Unsupported};
