//! From a file and what it imports to everything that is known about it.

use std::path::PathBuf;
use std::sync::Arc;
use std::thread;

use ananke_checker::Abstraction;
use ananke_checker::model::{Network, Origin};

use crate::assemble::assemble;
use crate::load::load;
use crate::{
    Automaton, Diagnostic, FileId, Files, Index, Instance, Source, Sources, Span, Spec, Unsupported,
};

/// Origins from here on belong to one spec, so that editing it renumbers nothing else.
pub(crate) const FIRST_QUERY_ORIGIN: u32 = 1 << 31;

/// The passes recurse, and the deepest text within the limits needs more than a usual stack.
const STACK_SIZE: usize = 128 << 20;

/// What to analyse beside the root file. The default is what an editor wants.
#[derive(Clone, Debug, Default)]
pub struct Request {
    /// New values for global constants, each an integer, `true` or `false`.
    pub constants: Vec<(String, i32)>,
    /// With `formulas` or `queries`, these are the specs, in this order, and not the file's own.
    pub formulas: Vec<String>,
    pub queries: Option<Source>,
    /// Whether a `.xta`, `.ta` or `.xml` with no specs takes those of the `.q` with the same name.
    pub sibling_queries: bool,
    /// Overrides `@abstraction`.
    pub abstraction: Option<Abstraction>,
    /// As if every spec had `@tolerate_zeno`.
    pub tolerate_zeno: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Analysis {
    pub sources: Sources,
    /// Of all the sources, in the order of their places.
    pub diagnostics: Vec<Diagnostic>,
    /// There is none if the model has errors or is [`unsupported`](Self::unsupported). Edits to
    /// comments, layout, props and specs leave it equal.
    pub network: Option<Arc<Network>>,
    /// The first construct that keeps the network from being checked.
    pub unsupported: Option<Unsupported>,
    pub specs: Vec<Spec>,
    pub index: Index,
    pub automata: Vec<Automaton>,
    /// One for each process of the network.
    pub instances: Vec<Instance>,
    /// The `system` line.
    pub system: Option<Span>,
    pub imports: Vec<Import>,
    /// Every path that was asked of [`Files`], found or not. A change to one outdates this.
    pub dependencies: Vec<PathBuf>,
    pub(crate) origins: Vec<Span>,
}

#[derive(Clone, Debug)]
pub struct Import {
    /// The path, with its quotes.
    pub span: Span,
    pub path: PathBuf,
    pub file: Option<FileId>,
}

impl Analysis {
    /// Where an origin is, be it of the network or of this spec's query.
    pub fn span(&self, origin: Origin, spec: Option<&Spec>) -> Option<Span> {
        match origin.0.checked_sub(FIRST_QUERY_ORIGIN) {
            None => self.origins.get(origin.0 as usize).copied(),
            Some(index) => spec?.origins.get(index as usize).copied(),
        }
    }

    /// The text of a span on one line, without comments or XML's escapes.
    pub fn snippet(&self, span: Span) -> String {
        self.sources.snippet(span)
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }
}

/// A `.q` root is analysed against the `.xta`, `.ta` or `.xml` with the same name.
pub fn analyse(root: Source, request: &Request, files: &dyn Files) -> Analysis {
    let loaded = load(root, request, files);
    thread::scope(|scope| {
        let passes = thread::Builder::new().name("analysis".to_owned()).stack_size(STACK_SIZE);
        let passes = passes.spawn_scoped(scope, || assemble(loaded, request));
        let result = passes.expect("the analysis needs a thread").join();
        result.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
