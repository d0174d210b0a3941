//! Ananke's analysis: names, types, lints and lowering. It knows no protocol and no file system.
//!
//! [`analyse`] is the way in. It never fails: whatever the text, it gives diagnostics, an
//! [`Index`] of the names, and as much of a network and its queries as the text allows.

mod analysis;
mod assemble;
mod automaton;
mod diagnostic;
pub mod formats;
mod hir;
pub mod ide;
mod index;
pub mod limits;
mod lints;
mod load;
mod logic;
mod lower;
mod present;
pub mod report;
mod resolve;
mod source;
mod spec;
mod spelling;

pub use analysis::{Analysis, Import, Request, analyse};
pub use automaton::{Automaton, AutomatonEdge, AutomatonLocation, Instance};
pub use diagnostic::{Diagnostic, Edit, Fix, Label, Severity};
pub use index::{Access, Index, Reference, Scope, ScopeId, Symbol, SymbolId, SymbolKind};
pub use lints::NAMES as LINTS;
pub use source::{FileId, Files, Format, Position, Source, Sources, Span};
pub use spec::{Attributes, Blocked, Class, Expected, Explanation, Spec, Unsupported};
