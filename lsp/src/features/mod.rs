//! One module for each family of requests: from the analysis and the ledger to LSP's types.

pub mod actions;
pub mod commands;
pub mod completion;
pub mod convert;
pub mod diagnostics;
pub mod formatting;
pub mod hints;
pub mod hover;
pub mod lenses;
pub mod navigation;
pub mod pictures;
mod queries;
pub mod rename;
pub mod structure;
pub mod sweeps;
pub mod tokens;
mod view;

pub use view::View;
