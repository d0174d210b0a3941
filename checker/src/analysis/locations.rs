//! Cycles and paths in the graph of a process's locations.

use crate::model::{Budget, LocationId, Process};
use crate::support::strongly_connected;

/// Backward data-flow analysis by work list. By location: the join of the `needs` at the locations
/// that it leads to along `usable` edges, or `none`. The last need is carried back first.
pub(crate) fn carried_back<T: Copy + PartialEq>(
    process: &Process,
    usable: impl Fn(usize) -> bool,
    mut needs: Vec<(LocationId, T)>,
    (none, join): (T, impl Fn(T, T) -> T),
) -> Vec<T> {
    let mut sources = vec![Vec::new(); process.locations.len()];
    for (_, edge) in process.edges.iter().enumerate().filter(|&(index, _)| usable(index)) {
        sources[edge.target].push(edge.source);
    }
    Budget::spend(4 * process.edges.len());
    let mut found = vec![none; sources.len()];
    while let Some((location, need)) = needs.pop() {
        let joined = join(found[location], need);
        if joined != std::mem::replace(&mut found[location], joined) {
            needs.extend(sources[location].iter().map(|&source| (source, joined)));
        }
    }
    found
}

/// By edge: whether it is on a cycle of `usable` edges.
pub(crate) fn edges_on_cycles(process: &Process, usable: impl Fn(usize) -> bool) -> Vec<bool> {
    let mut targets: Vec<Vec<LocationId>> = vec![Vec::new(); process.locations.len()];
    for (_, edge) in process.edges.iter().enumerate().filter(|&(index, _)| usable(index)) {
        targets[edge.source].push(edge.target);
    }
    let component = strongly_connected(targets.len(), |node| targets[node].iter().map(|it| it.0));
    let edges = process.edges.iter().enumerate();
    edges
        .map(|(index, edge)| usable(index) && component[edge.source] == component[edge.target])
        .collect()
}
