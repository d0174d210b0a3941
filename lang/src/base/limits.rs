//! The most that one model may ask for. Anything past a limit is refused with its name.

use crate::{Diagnostic, Span};

/// Bytes in one file.
pub const FILE_SIZE: usize = 64 << 20;
/// Files that import one another in a row.
pub const IMPORT_DEPTH: usize = 32;
/// Levels of an expression, counting those of the props and functions that it uses.
pub const EXPRESSION_DEPTH: usize = 1024;
/// Levels of arrays and structs in one type.
pub const TYPE_DEPTH: usize = ananke_syntax::MAX_NESTING;
/// Integers in one array or struct, and in the whole model. Channels likewise.
pub const STATE_SIZE: usize = 1_000_000;
pub const CLOCKS: usize = 100_000;
pub const PROCESSES: usize = 10_000;
/// Operations that templates, `select`, quantifiers and props add to the model, or to its specs.
pub const EXPANSION: usize = 10_000_000;
/// How often `==`, `!=`, `xor` and `?:` may double a formula or a condition on clocks.
pub const DOUBLINGS: usize = 8;
/// Operations that computing the constants of the model, or of its specs, may take.
pub const CONSTANT_STEPS: u64 = 20_000_000;
/// Points in the sweep of one spec.
pub const SWEEP_POINTS: usize = 100_000;
/// Diagnostics that one analysis reports.
pub const DIAGNOSTICS: usize = 200;

/// `what` is a clause that can be followed by "the limit is".
pub(crate) fn exceeded(span: Span, what: &str, limit: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error("limit_exceeded", span, format!("{what}: the limit is {limit}"))
}
