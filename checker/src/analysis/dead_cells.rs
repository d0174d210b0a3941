//! Cells whose value no process will read before it writes them again.

use std::collections::BTreeSet;

use super::effects::{Summaries, ids};
use super::slice::Dependencies;
use crate::model::{CellId, CellKind, Network, ProcessId};

/// A cell that is dead unless one of its readers is in a location that needs it.
#[derive(Clone)]
pub(crate) struct Perishable {
    pub cell: CellId,
    /// Each process that reads it, and by location whether the value is needed.
    pub readers: Vec<(ProcessId, Vec<bool>)>,
}

pub(crate) struct CellUse {
    /// By cell: whether any edge may write it.
    pub written: Vec<bool>,
    pub perishable: Vec<Perishable>,
    pub dependencies: Dependencies,
}

impl CellUse {
    pub fn new(network: &Network, summaries: &Summaries) -> CellUse {
        let mut written = vec![false; network.cells.len()];
        let mut lasting = vec![false; network.cells.len()];
        let mut readers: Vec<Vec<(ProcessId, Vec<bool>)>> = vec![Vec::new(); network.cells.len()];
        for process in 0..network.processes.len() {
            let spans = |select: fn(&super::effects::Access) -> &Vec<_>| -> BTreeSet<CellId> {
                let distinct: BTreeSet<_> = summaries
                    .of_process(process)
                    .flat_map(|effects| select(&effects.cells))
                    .copied()
                    .collect();
                ids(&Vec::from_iter(distinct)).collect()
            };
            spans(|cells| &cells.writes).into_iter().for_each(|cell| written[cell] = true);
            let killed = spans(|cells| &cells.kills);
            for cell in spans(|cells| &cells.reads) {
                let needed =
                    killed.contains(&cell).then(|| needed_in(network, summaries, process, cell));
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
            .map(|(cell, readers)| Perishable { cell, readers })
            .collect();
        CellUse { written, perishable, dependencies: Dependencies::new(network, summaries) }
    }
}

fn needed_in(
    network: &Network,
    summaries: &Summaries,
    process: ProcessId,
    cell: CellId,
) -> Vec<bool> {
    let reads = |effects: &super::effects::Effects| {
        effects.cells.reads.iter().any(|span| span.range().contains(&cell))
    };
    let mut needed: Vec<bool> = summaries.invariants[process].iter().map(reads).collect();
    let mut keeps_value_into = vec![Vec::new(); needed.len()];
    for (edge, effects) in network.processes[process].edges.iter().zip(&summaries.edges[process]) {
        needed[edge.source] |= reads(effects);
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
