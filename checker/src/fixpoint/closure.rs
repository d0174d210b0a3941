//! Whether a graph really holds every run that its search vouched for.
//!
//! A node's moves are found for all its valuations, so some lead to states that were never stored.
//! Such a move must be out of every run's reach. If it is not, the search and the graph have picked
//! different representatives, and the fixpoints would miss runs.

use super::Solver;
use crate::dbm::{Bound, Federation};
use crate::zone_graph::{Interrupt, Result};

impl<B: Bound> Solver<'_, B> {
    pub(super) fn check_closure(&self) -> Result<()> {
        let graph = self.graph;
        let within = graph.explored.closed_within.as_ref();
        let Some(within) = within.filter(|_| !graph.dead_ends().is_empty()) else { return Ok(()) };
        let scope = self.scope(&self.initial_context(), within)?;
        let mut dead_ends = vec![Federation::default(); graph.len()];
        for (node, guard) in graph.dead_ends() {
            dead_ends[*node].extend(scope[*node].as_ref().and_then(|it| it.constrained(guard)));
        }
        if dead_ends.iter().all(Federation::is_empty) {
            return Ok(());
        }
        let leading =
            self.reachable_bck(self.valid(self.condition(within, &scope)?), dead_ends, None)?;
        match self.meets_initial(&leading) {
            true => Err(Interrupt::Internal("a reachable state was not explored".into())),
            false => Ok(()),
        }
    }
}
