//! Templates as they are written, for diagrams, and their link to the network's processes.

use crate::{Span, SymbolId};

/// One template. Its locations are numbered as those of its processes are.
#[derive(Clone, Debug)]
pub struct Automaton {
    pub symbol: SymbolId,
    pub name: String,
    pub span: Span,
    pub locations: Vec<AutomatonLocation>,
    /// Each with its name. As the ends of edges, they are numbered after the locations.
    pub branch_points: Vec<(String, Span)>,
    pub edges: Vec<AutomatonEdge>,
}

impl Automaton {
    /// The name of an edge's source or target.
    pub fn name_of(&self, end: usize) -> &str {
        match end.checked_sub(self.locations.len()) {
            Some(point) => &self.branch_points[point].0,
            None => &self.locations[end].name,
        }
    }
}

#[derive(Clone, Debug)]
pub struct AutomatonLocation {
    pub symbol: SymbolId,
    pub name: String,
    pub span: Span,
    pub initial: bool,
    pub urgent: bool,
    pub committed: bool,
    pub invariant: Option<Span>,
    pub exit_rate: Option<Span>,
}

/// Each label's span leaves out its keyword. [`Analysis::snippet`](crate::Analysis::snippet)
/// gives its text.
#[derive(Clone, Debug)]
pub struct AutomatonEdge {
    pub source: usize,
    pub target: usize,
    pub span: Span,
    pub select: Option<Span>,
    pub guard: Option<Span>,
    pub sync: Option<Span>,
    pub assign: Option<Span>,
    pub probability: Option<Span>,
}

/// Where one process of the network comes from.
#[derive(Clone, Debug)]
pub struct Instance {
    /// An index into [`Analysis::automata`](crate::Analysis::automata).
    pub automaton: usize,
    /// For each edge of the process, its index in the automaton. `select` makes several of one,
    /// and an edge whose guard is always false makes none.
    pub edges: Vec<usize>,
    /// Likewise, the edges out of branch points that it goes on along. Empty without any.
    pub branches: Vec<Vec<usize>>,
}

impl Instance {
    pub fn branches_of(&self, edge: usize) -> &[usize] {
        self.branches.get(edge).map_or(&[], |branches| branches)
    }
}
