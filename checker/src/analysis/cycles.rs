//! Cycles in the graph of a process's locations.

use crate::components::strongly_connected;
use crate::model::Process;

/// By edge: whether it is on a cycle of `usable` edges.
pub(crate) fn edges_on_cycles(process: &Process, usable: impl Fn(usize) -> bool) -> Vec<bool> {
    let mut targets = vec![Vec::new(); process.locations.len()];
    for (_, edge) in process.edges.iter().enumerate().filter(|&(index, _)| usable(index)) {
        targets[edge.source].push(edge.target);
    }
    let component = strongly_connected(targets.len(), |node| targets[node].iter().copied());
    let edges = process.edges.iter().enumerate();
    edges
        .map(|(index, edge)| usable(index) && component[edge.source] == component[edge.target])
        .collect()
}
