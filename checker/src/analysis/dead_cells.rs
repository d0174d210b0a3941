//! Cells whose value no process will read before it writes them again.

use std::collections::BTreeSet;

use super::effects::{Effects, Span, Summaries, ids};
use super::slice::Dependencies;
use crate::model::{Action, CellId, CellKind, Edge, Network, ProcessId};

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
    pub perishable: Vec<DeadVariable>,
    pub dependencies: Dependencies,
}

impl CellUse {
    pub fn new(network: &Network, summaries: &Summaries) -> CellUse {
        let mut written = vec![false; network.cells.len()];
        let mut lasting = vec![false; network.cells.len()];
        let mut readers: Vec<Vec<(ProcessId, Vec<bool>)>> = vec![Vec::new(); network.cells.len()];
        let sent = always_sent(network, summaries);
        for process in 0..network.processes.len() {
            let cells = |spans: &mut dyn Iterator<Item = &Span>| -> BTreeSet<CellId> {
                BTreeSet::from_iter(spans).into_iter().flat_map(Span::ids).collect()
            };
            let accesses = || summaries.of_process(process).map(|effects| &effects.cells);
            let (edges, effects) = (&network.processes[process].edges, &summaries.edges[process]);
            let edge_reads: Vec<Vec<Span>> = (edges.iter().zip(effects))
                .map(|(edge, effects)| earlier_reads(network, summaries, &sent, edge, effects))
                .collect();
            let invariant_reads =
                summaries.invariants[process].iter().flat_map(|it| &it.cells.reads);
            for cell in cells(&mut accesses().flat_map(|access| &access.writes)) {
                written[cell] = true;
            }
            let killed = cells(&mut accesses().flat_map(|access| &access.kills));
            for cell in cells(&mut edge_reads.iter().flatten().chain(invariant_reads)) {
                let needed = killed
                    .contains(&cell)
                    .then(|| needed_in(network, summaries, process, &edge_reads, cell));
                match needed.filter(|needed| needed.contains(&false)) {
                    Some(needed) => readers[cell].push((process, needed)),
                    None => lasting[cell] = true,
                }
            }
        }
        let perishable = readers
            .into_iter()
            .enumerate()
            .filter(|&(cell, _)| {
                network.cells[cell].kind == CellKind::State && written[cell] && !lasting[cell]
            })
            .map(|(cell, readers)| DeadVariable { cell, readers })
            .collect();
        CellUse { written, perishable, dependencies: Dependencies::new(network, summaries) }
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

/// What an edge may read of the state before it. A receiver's updates see the sender's, which is
/// how models pass values.
fn earlier_reads(
    network: &Network,
    summaries: &Summaries,
    sent: &[Option<Vec<Span>>],
    edge: &Edge,
    effects: &Effects,
) -> Vec<Span> {
    let mut reads = effects.cells.reads.clone();
    if let Action::Receive(channel) = &edge.action {
        let senders = || channel.numbers().flat_map(|channel| &sent[channel]);
        reads.retain(|read| !senders().all(|kills| kills.iter().any(|kill| kill.contains(read))));
        reads.extend(summaries.before_updates(network, edge).cells.reads);
    }
    reads
}

fn needed_in(
    network: &Network,
    summaries: &Summaries,
    process: ProcessId,
    edge_reads: &[Vec<Span>],
    cell: CellId,
) -> Vec<bool> {
    let has_cell = |reads: &[Span]| ids(reads).any(|read| read == cell);
    let invariants = summaries.invariants[process].iter();
    let mut needed: Vec<bool> = invariants.map(|effects| has_cell(&effects.cells.reads)).collect();
    let mut keeps_value_into = vec![Vec::new(); needed.len()];
    let edges = network.processes[process].edges.iter().zip(&summaries.edges[process]);
    for ((edge, effects), reads) in edges.zip(edge_reads) {
        needed[edge.source] |= has_cell(reads);
        if !effects.cells.kills(cell) {
            keeps_value_into[edge.target].push(edge.source);
        }
    }
    let mut open: Vec<usize> = (0..needed.len()).filter(|&location| needed[location]).collect();
    while let Some(location) = open.pop() {
        for &source in &keeps_value_into[location] {
            if !std::mem::replace(&mut needed[source], true) {
                open.push(source);
            }
        }
    }
    needed
}
