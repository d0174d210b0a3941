//! Everything that is known about a file and what it imports.

use std::path::PathBuf;
use std::sync::Arc;

use ananke_checker::model::{Network, Origin};

use crate::base::FIRST_QUERY_ORIGIN;
use crate::{Automaton, Diagnostic, Import, Index, Instance, Sources, Span, Spec, Unsupported};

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
    /// Every path that was asked of [`Files`](crate::Files), found or not. A change to one outdates this.
    pub dependencies: Vec<PathBuf>,
    pub(crate) origins: Vec<Span>,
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
