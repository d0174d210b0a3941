//! Ananke's analysis: names, types, lints and lowering. It knows no protocol and no file system.
//!
//! [`analyse`] is the way in. It never fails: whatever the text, it gives diagnostics, an
//! [`Index`] of the names, and as much of a network and its queries as the text allows.

mod analysis;
mod base;
pub mod convert;
pub mod formats;
mod fragment;
mod hir;
pub mod ide;
mod lints;
mod load;
mod lower;
pub mod report;
mod resolve;

pub use analysis::{Analysis, analyse, analyse_again};
pub use base::{
    Access, Attributes, Automaton, AutomatonEdge, AutomatonLocation, Axis, Blocked, Class,
    Constants, Diagnostic, Edit, Expectation, Expected, Explanation, FileId, Files, Fix, Format,
    Import, Index, Instance, LINTS, Label, Position, Reference, Request, Scope, ScopeId, Severity,
    Source, Sources, Span, Spec, Sweep, Symbol, SymbolId, SymbolKind, Unsupported, Watch, limits,
};
