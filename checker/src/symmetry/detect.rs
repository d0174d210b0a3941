//! Finds the classes of interchangeable processes in a network.

use std::collections::{BTreeMap, BTreeSet};

use super::Member;
use super::flows::Flows;
use super::form::{Form, TermInterner};
use super::guess::{Item, Swap, guess_swap};
use crate::analysis::effects::{Access, Effects, Summaries, ids};
use crate::model::{Action, CellKind, Network, Participant, ProcessId};

/// Each swap is checked against the whole network, and nothing can interrupt that.
const MOST_WORK: usize = 2_000_000;

pub(crate) struct Interchangeable {
    pub(super) flows: Flows,
    pub(super) classes: Vec<Vec<Member>>,
}

/// Processes in a row, each of which can be swapped with the next.
struct Chain {
    processes: Vec<ProcessId>,
    swaps: Vec<Swap>,
}

impl Interchangeable {
    pub fn find(network: &Network, summaries: &Summaries) -> Option<Interchangeable> {
        let mut lookalikes: BTreeMap<_, Vec<ProcessId>> = BTreeMap::new();
        for (id, process) in network.processes.iter().enumerate() {
            let edges: Vec<_> = process
                .edges
                .iter()
                .map(|edge| (edge.source, edge.target, edge.updates.len()))
                .collect();
            lookalikes.entry((process.locations.len(), edges)).or_default().push(id);
        }
        let swaps = network.processes.len() - lookalikes.len();
        let edges: usize = network.processes.iter().map(|process| 1 + process.edges.len()).sum();
        let size =
            edges + network.cells.len() + network.channels.len() + network.sync_vectors.len();
        if swaps == 0 || swaps * size > MOST_WORK {
            return None;
        }
        let flows = Flows::new(network);
        let mut verifier = Verifier {
            network,
            summaries,
            flows: &flows,
            former: TermInterner::new(network, &flows),
            unswapped: BTreeMap::new(),
        };
        let mut classes = Vec::new();
        for processes in lookalikes.into_values() {
            let mut chains: Vec<Chain> = Vec::new();
            for process in processes {
                // Neighbours differ least: `select` and `forall` list the others in the same order.
                let link = chains.iter_mut().rev().take(2).find_map(|chain| {
                    let swap = guess_swap(network, &flows, *chain.processes.last()?, process)?;
                    verifier.is_automorphism(&swap).then_some((chain, swap))
                });
                match link {
                    Some((chain, swap)) => {
                        chain.processes.push(process);
                        chain.swaps.push(swap);
                    }
                    None => chains.push(Chain { processes: vec![process], swaps: Vec::new() }),
                }
            }
            classes.extend(chains.iter().filter_map(Chain::members));
        }
        (!classes.is_empty()).then_some(Interchangeable { flows, classes })
    }
}

impl Chain {
    /// Shares the swapped items out among the processes, if each swap exchanges just two shares.
    fn members(&self) -> Option<Vec<Member>> {
        let first = self.swaps.first()?;
        let is_seconds = |item: Item| {
            self.swaps.get(1).map_or(item > first.apply(item), |next| next.moves(item))
        };
        let seconds = first
            .0
            .keys()
            .copied()
            .filter(|&item| !matches!(item, Item::Process(_)) && is_seconds(item));
        let mut members = vec![Member {
            process: self.processes[0],
            items: seconds.map(|item| first.apply(item)).collect(),
        }];
        for (swap, &process) in self.swaps.iter().zip(&self.processes[1..]) {
            let previous = members.last()?;
            let member = Member {
                process,
                items: previous.items.iter().map(|&item| swap.apply(item)).collect(),
            };
            (Swap::between(previous, &member).0 == swap.0).then_some(())?;
            members.push(member);
        }
        let distinct: BTreeSet<&Item> = members.iter().flat_map(|member| &member.items).collect();
        (distinct.len() == members.len() * members[0].items.len()).then_some(members)
    }
}

struct Verifier<'a> {
    network: &'a Network,
    summaries: &'a Summaries,
    flows: &'a Flows,
    former: TermInterner<'a>,
    unswapped: BTreeMap<ProcessId, Option<Form>>,
}

impl Verifier<'_> {
    fn is_automorphism(&mut self, swap: &Swap) -> bool {
        let processes = &self.network.processes;
        let mut concerned: Vec<ProcessId> =
            (0..processes.len()).filter(|&process| self.concerns(swap, process)).collect();
        concerned.sort_by_key(|&process| !swap.moves(Item::Process(process)));
        self.former.set_swap(&Swap::default());
        for &process in &concerned {
            self.unswapped
                .entry(process)
                .or_insert_with(|| self.former.process(&processes[process]));
        }
        self.former.set_swap(swap);
        let keeps_processes = concerned.iter().all(|&process| {
            let expected = self.unswapped[&(swap.apply(Item::Process(process)).number() as usize)];
            expected.is_some() && self.former.process(&processes[process]) == expected
        });
        keeps_processes
            && self.keeps_declarations(swap)
            && self.keeps_vectors(swap)
            && self.receivers_commute(swap)
    }

    /// A process that touches nothing that moves cannot tell the difference.
    fn concerns(&self, swap: &Swap, process: ProcessId) -> bool {
        let changes = |cell| {
            swap.moves(Item::Cell(cell)) || swap.renaming(Some(self.flows.of_cell(cell))).is_some()
        };
        let touches = |effects: &Effects| {
            effects.cells.touched().any(changes)
                || effects.clocks.touched().any(|clock| swap.moves(Item::Clock(clock)))
        };
        swap.moves(Item::Process(process))
            || self.summaries.of_process(process).any(touches)
            || self.network.processes[process].edges.iter().any(|edge| match &edge.action {
                Action::Internal => false,
                Action::Send(place) | Action::Receive(place) => {
                    place.numbers().any(|channel| swap.moves(Item::Channel(channel)))
                }
                Action::Event(event) => swap.moves(Item::Event(*event)),
            })
    }

    fn keeps_declarations(&self, swap: &Swap) -> bool {
        let Network { cells, channels, blurred, .. } = self.network;
        let renaming = |cell| swap.renaming(Some(self.flows.of_cell(cell)));
        let keeps_cells = cells.iter().enumerate().all(|(id, cell)| {
            let other_id = swap.apply(Item::Cell(id)).number() as usize;
            let other = &cells[other_id];
            (cell.min, cell.max, cell.kind, renaming(id))
                == (other.min, other.max, other.kind, renaming(other_id))
                && self.former.keeps_range(renaming(id), cell.min, cell.max)
                && (cell.kind != CellKind::Constant
                    || swap.rename(renaming(id), cell.initial) == other.initial)
        });
        let is_blurred = |item: &Item| item.clock().and_then(|clock| blurred.get(clock));
        keeps_cells
            && swap.0.iter().all(|(item, other)| is_blurred(item) == is_blurred(other))
            && channels.iter().enumerate().all(|(id, channel)| {
                let other = &channels[swap.apply(Item::Channel(id)).number() as usize];
                (channel.urgent, channel.broadcast, channel.priority)
                    == (other.urgent, other.broadcast, other.priority)
            })
    }

    fn keeps_vectors(&self, swap: &Swap) -> bool {
        let vectors = |swap: &Swap| -> BTreeSet<Vec<_>> {
            let moved = |part: &Participant| {
                (
                    swap.apply(Item::Process(part.process)),
                    swap.apply(Item::Event(part.event)),
                    part.weak,
                )
            };
            self.network
                .sync_vectors
                .iter()
                .map(|vector| vector.participants.iter().map(moved).collect())
                .collect()
        };
        vectors(swap) == vectors(&Swap::default())
    }

    /// A broadcast updates its receivers in the order of their processes, which a swap changes.
    fn receivers_commute(&self, swap: &Swap) -> bool {
        let receiving = |process: ProcessId| {
            let edges =
                self.network.processes[process].edges.iter().zip(&self.summaries.edges[process]);
            let is_broadcast = |action: &Action| matches!(action, Action::Receive(place) if place.numbers().any(|channel| self.network.channels[channel].broadcast));
            edges.filter(move |(edge, _)| is_broadcast(&edge.action)).map(|(_, effects)| effects)
        };
        let processes = 0..self.network.processes.len();
        let accesses: [fn(&Effects) -> &Access; 2] =
            [|effects| &effects.cells, |effects| &effects.clocks];
        processes.clone().filter(|&process| swap.moves(Item::Process(process))).all(|moved| {
            accesses.iter().all(|access| {
                let written: BTreeSet<usize> =
                    receiving(moved).flat_map(|effects| ids(&access(effects).writes)).collect();
                let touched: BTreeSet<usize> =
                    receiving(moved).flat_map(|effects| access(effects).touched()).collect();
                let mut others = processes
                    .clone()
                    .filter(|&other| other != moved)
                    .flat_map(receiving)
                    .map(access);
                others.all(|other| {
                    other.touched().all(|id| !written.contains(&id))
                        && ids(&other.writes).all(|id| !touched.contains(&id))
                })
            })
        })
    }
}
