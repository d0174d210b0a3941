//! A network to run, and the budget for running it.

use crate::{Budget, Edge, EdgeId, Location, LocationId, Network, ProcessId};

#[derive(Clone, Copy)]
pub struct Interpreter<'a> {
    pub network: &'a Network,
    pub budget: &'a Budget,
}

impl<'a> Interpreter<'a> {
    pub fn edge(self, id: EdgeId) -> &'a Edge {
        &self.network.processes[id.process].edges[id.edge]
    }

    pub(super) fn location(self, process: ProcessId, location: LocationId) -> &'a Location {
        &self.network.processes[process].locations[location]
    }

    /// The edges out of `locations`, in the order of their processes.
    pub fn edges_from(self, locations: &[LocationId]) -> Vec<EdgeId> {
        let mut ids = Vec::new();
        for (process, automaton) in ProcessId::zip(&self.network.processes) {
            let edges = automaton.edges.iter().enumerate();
            let leaving = edges.filter(|(_, edge)| edge.source == locations[process]);
            ids.extend(leaving.map(|(edge, _)| EdgeId { process, edge }));
        }
        ids
    }
}

/// Every way of choosing one item from each slot; the last slot changes fastest.
pub fn choices<T: Copy>(slots: Vec<Vec<T>>) -> impl Iterator<Item = Vec<T>> {
    let mut picks = slots.iter().all(|slot| !slot.is_empty()).then(|| vec![0; slots.len()]);
    std::iter::from_fn(move || {
        let mut current = picks.take()?;
        let choice = current.iter().zip(&slots).map(|(&pick, slot)| slot[pick]).collect();
        if let Some(slot) = (0..slots.len()).rfind(|&slot| current[slot] + 1 < slots[slot].len()) {
            current[slot] += 1;
            current[slot + 1..].fill(0);
            picks = Some(current);
        }
        Some(choice)
    })
}
