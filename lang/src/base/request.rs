//! What a caller asks of an analysis.

use ananke_checker::Abstraction;

use crate::Source;

/// What to analyse beside the root file.
#[derive(Clone, Debug, Default)]
pub struct Request {
    /// New values for global constants, each an integer, `true` or `false`.
    pub constants: Vec<(String, i32)>,
    /// The constants that will get values at the points of a sweep. Here they keep their own.
    pub swept: Vec<String>,
    /// Whether this is one point of a sweep, so that `@sweep` has done its work.
    pub is_point: bool,
    /// With `formulas` or `queries`, these are the specs, in this order, and not the file's own.
    pub formulas: Vec<String>,
    pub queries: Option<Source>,
    /// Expressions to evaluate along runs.
    pub watches: Vec<String>,
    /// Whether a `.xta`, `.ta` or `.xml` with no specs takes those of the `.q` with the same name.
    pub sibling_queries: bool,
    /// Whether a `.tck` file has a spec `E<> label` for each of its labels.
    pub label_specs: bool,
    /// Overrides `@abstraction`.
    pub abstraction: Option<Abstraction>,
    /// Processes or templates, as if every spec's `@players` had them too.
    pub players: Vec<String>,
    /// As if every spec had `@tolerate_zeno`.
    pub tolerate_zeno: bool,
}
