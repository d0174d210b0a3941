//! Finds the classes of interchangeable processes in a network, as scalar sets declare them in
//! Hendriks et al., *Adding Symmetry Reduction to Uppaal* (FORMATS 2003).
//!
//! It needs the network and its effects, and leaves classes in which every permutation is an
//! automorphism: it preserves transitions, delays and invalid evaluations, though not the initial
//! states. It assumes that all that sets two processes apart is in the network, and that other
//! reductions treat the members of a class alike.

use std::collections::{BTreeMap, BTreeSet};

use super::{Flows, Form, Item, Member, Swap, TermInterner, guess_swap};
use crate::analysis::effects::{Access, Effects, Summaries, ids};
use crate::model::{
    Action, Budget, CellId, CellKind, ChannelId, ClockId, Edge, Network, Participant, ProcessId,
};

/// Each swap is checked against the whole network, which past this costs more than is reasonable.
const MOST_WORK: usize = 2_000_000;

pub(crate) struct Interchangeable {
    pub flows: Flows,
    pub classes: Vec<Vec<Member>>,
}

/// Processes in a row, each of which can be swapped with the next.
struct Chain {
    processes: Vec<ProcessId>,
    swaps: Vec<Swap>,
}

impl Interchangeable {
    pub fn find(network: &Network, summaries: &Summaries) -> Option<Interchangeable> {
        let mut lookalikes: BTreeMap<_, Vec<ProcessId>> = BTreeMap::new();
        for (id, process) in ProcessId::zip(&network.processes) {
            let edges = process.edges.iter().map(|it| (it.source, it.target, it.updates.len()));
            lookalikes
                .entry((process.locations.len(), Vec::from_iter(edges)))
                .or_default()
                .push(id);
        }
        let swaps = network.processes.len() - lookalikes.len();
        let edges: usize = network.processes.iter().map(|process| 1 + process.edges.len()).sum();
        let size =
            edges + network.cells.len() + network.channels.len() + network.sync_vectors.len();
        if swaps == 0 || swaps * size > MOST_WORK {
            return None;
        }
        let flows = Flows::new(network);
        let (terms, unswapped) = (TermInterner::new(network, &flows), BTreeMap::new());
        let mut verifier = Verifier { network, summaries, flows: &flows, terms, unswapped };
        let mut classes = Vec::new();
        for processes in lookalikes.into_values() {
            let mut chains: Vec<Chain> = Vec::new();
            for process in processes {
                Budget::spend(size);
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
        let moved = first.0.keys().filter(|item| !matches!(item, Item::Process(_)));
        let items = moved.filter(|&&item| is_seconds(item)).map(|&it| first.apply(it)).collect();
        let mut members = vec![Member { process: self.processes[0], items }];
        for (swap, &process) in self.swaps.iter().zip(&self.processes[1..]) {
            let previous = members.last()?;
            let items = previous.items.iter().map(|&item| swap.apply(item)).collect();
            let member = Member { process, items };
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
    terms: TermInterner<'a>,
    unswapped: BTreeMap<ProcessId, Option<Form>>,
}

impl Verifier<'_> {
    fn is_automorphism(&mut self, swap: &Swap) -> bool {
        let processes = &self.network.processes;
        let mut concerned: Vec<ProcessId> = ProcessId::below(processes.len())
            .filter(|&process| self.concerns(swap, process))
            .collect();
        concerned.sort_by_key(|&process| !swap.moves(Item::Process(process)));
        self.terms.set_swap(&Swap::default());
        for &process in &concerned {
            self.unswapped
                .entry(process)
                .or_insert_with(|| self.terms.process(&processes[process]));
        }
        self.terms.set_swap(swap);
        let keeps_processes = concerned.iter().all(|&process| {
            let expected = self.unswapped[&swap.process(process)];
            expected.is_some() && self.terms.process(&processes[process]) == expected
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
            effects.cells.touched().map(CellId).any(changes)
                || effects.clocks.touched().any(|clock| swap.moves(Item::Clock(ClockId(clock))))
        };
        swap.moves(Item::Process(process))
            || self.summaries.of_process(process).any(touches)
            || self.network.processes[process].edges.iter().any(|edge| match &edge.action {
                Action::Internal => false,
                Action::Send(place) | Action::Receive(place) => {
                    place.numbers().any(|channel| swap.moves(Item::Channel(ChannelId(channel))))
                }
                Action::Event(event) => swap.moves(Item::Event(*event)),
            })
    }

    fn keeps_declarations(&self, swap: &Swap) -> bool {
        let Network { cells, channels, blurred, .. } = self.network;
        let renaming = |cell| swap.renaming(Some(self.flows.of_cell(cell)));
        let keeps_cells = CellId::zip(cells).all(|(id, cell)| {
            let other_id = swap.cell(id);
            let other = &cells[other_id];
            (cell.min, cell.max, cell.kind, renaming(id))
                == (other.min, other.max, other.kind, renaming(other_id))
                && swap.keeps_range(self.flows.of_cell(id), cell.min, cell.max)
                && (cell.kind != CellKind::Constant
                    || swap.rename(renaming(id), cell.initial) == other.initial)
        });
        let is_blurred = |item: &Item| item.clock().and_then(|clock| blurred.get(clock.0));
        keeps_cells
            && swap.0.iter().all(|(item, other)| is_blurred(item) == is_blurred(other))
            && ChannelId::zip(channels).all(|(id, channel)| {
                let other = &channels[swap.apply(Item::Channel(id)).number() as usize];
                (channel.urgent, channel.broadcast, channel.priority)
                    == (other.urgent, other.broadcast, other.priority)
            })
    }

    fn keeps_vectors(&self, swap: &Swap) -> bool {
        let vectors = |swap: &Swap| -> BTreeSet<Vec<_>> {
            let moved = |&Participant { process, event, weak }: &Participant| {
                (swap.apply(Item::Process(process)), swap.apply(Item::Event(event)), weak)
            };
            let vectors = self.network.sync_vectors.iter();
            vectors.map(|vector| vector.participants.iter().map(moved).collect()).collect()
        };
        vectors(swap) == vectors(&Swap::default())
    }

    /// A broadcast updates its receivers in the order of their processes, which a swap changes.
    fn receivers_commute(&self, swap: &Swap) -> bool {
        let Network { processes, channels, .. } = self.network;
        let hears_broadcast = |edge: &Edge| match &edge.action {
            Action::Receive(place) => place.numbers().any(|channel| channels[channel].broadcast),
            _ => false,
        };
        let receiving = |process: ProcessId| {
            let edges = processes[process].edges.iter().zip(&self.summaries.edges[process]);
            edges.filter(|(edge, _)| hears_broadcast(edge)).map(|(_, effects)| effects)
        };
        let accesses: [fn(&Effects) -> &Access; 2] = [|it| &it.cells, |it| &it.clocks];
        ProcessId::below(processes.len()).filter(|&process| swap.moves(Item::Process(process))).all(
            |moved| {
                accesses.iter().all(|access| {
                    let own = || receiving(moved).map(access);
                    let written = BTreeSet::from_iter(own().flat_map(|own| ids(&own.writes)));
                    let touched = BTreeSet::from_iter(own().flat_map(Access::touched));
                    let others = ProcessId::below(processes.len()).filter(|&other| other != moved);
                    others.flat_map(receiving).map(access).all(|other| {
                        other.touched().all(|id| !written.contains(&id))
                            && ids(&other.writes).all(|id| !touched.contains(&id))
                    })
                })
            },
        )
    }
}
