//! Cells whose value no process will read before it writes them again: the live variables of
//! Bozga, Fernandez and Ghirvu (SAS 1999), worked out for each process from its effects.
//!
//! Forgetting a dead value is a bisimulation, for a formula that does not read the cell. The tables
//! are safe, but need not be alike for interchangeable processes: their user must make them so.

use std::collections::{BTreeMap, BTreeSet};

use super::{Dependencies, Span, Summaries, carried_back, ids};
use crate::model::{Action, CellId, LocationId, Network, ProcessId};

/// A cell that is dead unless one of its readers is in a location that needs it.
#[derive(Clone)]
pub(crate) struct DeadVariable {
    pub cell: CellId,
    /// Each process that reads it, and by location whether the value is needed.
    pub readers: Vec<(ProcessId, Vec<bool>)>,
}

pub(crate) struct CellUse {
    /// By cell: whether any edge may write it.
    pub written: Vec<bool>,
    pub dead: Vec<DeadVariable>,
    pub dependencies: Dependencies,
}

impl CellUse {
    pub fn new(network: &Network, summaries: &Summaries) -> CellUse {
        let mut written = vec![false; network.cells.len()];
        let effects = summaries.edges.iter().flatten();
        let writes = BTreeSet::from_iter(effects.flat_map(|it| &it.cells.writes));
        writes.into_iter().flat_map(Span::ids).for_each(|cell| written[cell] = true);
        // By cell, unless it is needed all the time.
        let mut readers = Vec::from_iter(written.iter().map(|written| written.then(Vec::new)));
        let sent = always_sent(network, summaries);
        for (id, process) in ProcessId::zip(&network.processes) {
            let edges = &summaries.edges[id];
            let killed = BTreeSet::from_iter(edges.iter().flat_map(|it| ids(&it.cells.kills)));
            let mut needs: BTreeMap<CellId, Vec<_>> = BTreeMap::new();
            for (span, locations) in first_reads(network, summaries, &sent, id) {
                for cell in span.ids().map(CellId) {
                    match killed.contains(&cell.0) {
                        true => needs.entry(cell).or_default().extend(&locations),
                        false => readers[cell] = None,
                    }
                }
            }
            for (cell, locations) in needs {
                let needs = locations.into_iter().map(|location| (location, true)).collect();
                let keeps = |edge: usize| !edges[edge].cells.kills(cell.0);
                let needed = carried_back(process, keeps, needs, (false, bool::max));
                match &mut readers[cell] {
                    Some(readers) if needed.contains(&false) => readers.push((id, needed)),
                    lasting => *lasting = None,
                }
            }
        }
        let dead = |(cell, readers): (_, Option<_>)| Some(DeadVariable { cell, readers: readers? });
        let dead = CellId::zip(readers).filter_map(dead).collect();
        CellUse { written, dead, dependencies: Dependencies::new(network, summaries) }
    }
}

/// By channel: the cells that every sender writes, if there is a sender.
fn always_sent(network: &Network, summaries: &Summaries) -> Vec<Option<Vec<Span>>> {
    let mut sent: Vec<Option<Vec<Span>>> = vec![None; network.channels.len()];
    let edges = network.processes.iter().flat_map(|process| &process.edges);
    for (edge, effects) in edges.zip(summaries.edges.iter().flatten()) {
        let Action::Send(channel) = &edge.action else { continue };
        let kills = &effects.cells.kills;
        for channel in channel.numbers() {
            sent[channel].get_or_insert_with(|| kills.clone()).retain(|span| kills.contains(span));
        }
    }
    sent
}

/// What a process may read of a state, and in which locations. A receiver's updates see the
/// sender's, which is how models pass values.
fn first_reads(
    network: &Network,
    summaries: &Summaries,
    sent: &[Option<Vec<Span>>],
    process: ProcessId,
) -> BTreeMap<Span, BTreeSet<LocationId>> {
    let mut found: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
    let mut note = |span: Span, location| _ = found.entry(span).or_default().insert(location);
    for (location, effects) in LocationId::zip(&summaries.invariants[process]) {
        effects.cells.reads.iter().for_each(|span| note(span.clone(), location));
    }
    for (edge, effects) in network.processes[process].edges.iter().zip(&summaries.edges[process]) {
        let mut reads = effects.cells.reads.clone();
        if let Action::Receive(channel) = &edge.action {
            let senders = || channel.numbers().flat_map(|channel| &sent[channel]);
            reads.retain(|read| !senders().all(|kills| kills.iter().any(|it| it.contains(read))));
            reads.extend(summaries.of(network, edge.before_updates()).cells.reads);
        }
        reads.into_iter().for_each(|span| note(span, edge.source));
    }
    found
}
