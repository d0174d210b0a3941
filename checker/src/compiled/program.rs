//! A network, compiled and indexed for finding its transitions.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::{Address, Code, Compiler, EdgeList, Guard, Machine, Memory, Test, Trap};
use crate::analysis::symmetry::Interchangeable;
use crate::analysis::{CellUse, Comparisons, Effects, Summaries, edges_on_cycles, spinning_edges};
use crate::model::{
    Action, ClockId, Condition, EdgeId, EventId, Expr, Modality, Network, Origin, Process,
    ProcessId, Urgency,
};
use crate::tctl::Reading;

pub(crate) struct Program {
    pub network: Arc<Network>,
    pub summaries: Summaries,
    pub memory: Arc<Memory>,
    pub cell_use: CellUse,
    pub has_priorities: bool,
    pub processes: Vec<ProcessCode>,
    /// By channel: the edges that may receive on it, in the order of their processes.
    pub receivers: Vec<Vec<Receiver>>,
    /// The sync vectors that have no strong participant.
    pub leaderless_vectors: Vec<usize>,
    pub has_urgent_channels: bool,
    pub has_partial_invariants: bool,
    pub has_stopwatches: bool,
    pub progress: Vec<Code>,
    compiler: Compiler,
    comparisons: OnceLock<Comparisons>,
    spinning: OnceLock<Vec<Vec<bool>>>,
    interchangeable: OnceLock<Option<Interchangeable>>,
}

pub(crate) struct ProcessCode {
    pub locations: Vec<LocationCode>,
    pub edges: Vec<EdgeCode>,
}

#[derive(Default)]
pub(crate) struct LocationCode {
    pub invariant: Option<Guard>,
    /// Where the invariant is possibly true, and where it is certainly so.
    total_invariants: OnceLock<[Guard; 2]>,
    pub rates: Vec<RateCode>,
    pub urgency: Urgency,
    /// Committed, and on no cycle of committed locations.
    pub is_passage: bool,
    /// The internal and sending edges.
    pub starters: EdgeList,
    pub urgent_senders: EdgeList,
    pub events: Vec<(EventId, usize)>,
    /// The sync vectors whose leader is this process, and has an edge for them here.
    pub vectors: Vec<LedVector>,
}

/// A sync vector, with a quick test of its next choosiest participant.
#[derive(Clone, Copy)]
pub(crate) struct LedVector {
    pub index: usize,
    follower: ProcessId,
    /// A bit for each location in which that has an edge for it. The last stands for all later ones.
    ready_in: u64,
}

impl LedVector {
    #[inline]
    pub fn may_be_possible(&self, state: &[i32]) -> bool {
        self.ready_in & location_bit(state[self.follower] as usize) != 0
    }
}

fn location_bit(location: usize) -> u64 {
    1 << location.min(63)
}

pub(crate) struct RateCode {
    condition: Code,
    clock: Address,
    value: Code,
    pub origin: Origin,
}

impl RateCode {
    /// The clock and its rate, if it applies.
    pub fn evaluate(&self, machine: &mut Machine) -> Result<Option<(ClockId, i32)>, Trap> {
        if (self.condition)(machine)? == 0 {
            return Ok(None);
        }
        Ok(Some((ClockId(self.clock.find(machine)?), (self.value)(machine)?)))
    }
}

pub(crate) struct EdgeCode {
    pub target: i32,
    pub guard: Guard,
    pub channel: Option<Address>,
    /// Holds the channels that it may send on.
    pub channels: Range<usize>,
    pub updates: Vec<Code>,
    pub leaves_committed: bool,
    pub uncertain: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Receiver {
    pub id: EdgeId,
    pub source: i32,
    pub leaves_committed: bool,
}

impl Program {
    pub fn new(network: Arc<Network>) -> Program {
        let memory = Arc::new(Memory::new(&network));
        let summaries = Summaries::new(&network);
        let mut locations = network.processes.iter().flat_map(|process| &process.locations);
        let mut program = Program {
            cell_use: CellUse::new(&network, &summaries),
            has_priorities: network.has_priorities(),
            processes: Vec::new(),
            receivers: vec![Vec::new(); network.channels.len()],
            leaderless_vectors: Vec::new(),
            has_urgent_channels: network.channels.iter().any(|channel| channel.urgent),
            has_partial_invariants: locations.any(|it| !it.invariant.is_total(&network)),
            has_stopwatches: network.has_stopwatches(),
            progress: Vec::new(),
            compiler: Compiler::new(&network, &memory),
            comparisons: OnceLock::new(),
            spinning: OnceLock::new(),
            interchangeable: OnceLock::new(),
            network: Arc::clone(&network),
            summaries,
            memory,
        };
        for (id, process) in ProcessId::zip(&network.processes) {
            let code = program.compile_process(id, process);
            program.processes.push(code);
        }
        program.progress = program.compiler.exprs(&network.progress);
        program.index_vectors();
        program
    }

    pub fn effects<'c>(&self, conditions: impl IntoIterator<Item = &'c Condition>) -> Effects {
        self.summaries.of_conditions(&self.network, conditions)
    }

    pub fn process_ids(&self) -> impl Iterator<Item = ProcessId> + use<> {
        ProcessId::below(self.processes.len())
    }

    pub fn code(&self, expr: &Expr) -> Code {
        self.compiler.expr(expr)
    }

    pub fn compiler(&self) -> &Compiler {
        &self.compiler
    }

    pub fn guard(&self, condition: &Condition) -> Guard {
        Guard::compile(&self.compiler, condition, true)
    }

    pub fn test(&self, condition: Condition) -> Test {
        let reads_deadlock = condition.atoms().contains(&&Condition::Deadlock);
        Test { guard: self.guard(&condition), condition, reads_deadlock }
    }

    /// The invariant of a process in a state, as a guard that never faults.
    pub fn total_invariant(&self, id: ProcessId, state: &[i32], reading: Reading) -> &Guard {
        let invariant = &self.network.processes[id].locations[state[id] as usize].invariant;
        let read = |reading: Reading| self.guard(&reading.of(&self.network, invariant));
        let guards = &self.location(id, state).total_invariants;
        &guards.get_or_init(|| [Reading::Possibly, Reading::Certainly].map(read))[reading as usize]
    }

    /// Whether a Zeno run might repeat these edges together.
    pub fn may_be_zeno(&self, edges: &[EdgeId]) -> bool {
        edges.iter().all(|id| self.spinning()[id.process][id.edge])
    }

    pub fn has_zeno_edges(&self) -> bool {
        self.spinning().iter().flatten().any(|&spins| spins)
    }

    fn spinning(&self) -> &[Vec<bool>] {
        self.spinning.get_or_init(|| spinning_edges(&self.network, &self.summaries))
    }

    /// Every function counts as part of the network, whoever calls it.
    pub fn comparisons(&self) -> &Comparisons {
        self.comparisons
            .get_or_init(|| Comparisons::of(&self.network, &self.summaries, self.network.code()))
    }

    pub fn interchangeable(&self) -> Option<&Interchangeable> {
        let find = || Interchangeable::find(&self.network, &self.summaries);
        self.interchangeable.get_or_init(find).as_ref()
    }

    pub fn has_passages(&self) -> bool {
        self.processes.iter().flat_map(|it| &it.locations).any(|it| it.is_passage)
    }

    /// Whether just one process is committed in the state, and must soon cease to be.
    pub fn is_passage(&self, state: &[i32]) -> bool {
        let mut committed = self.locations(state).filter(|it| it.urgency == Urgency::Committed);
        committed.next().is_some_and(|location| location.is_passage) && committed.next().is_none()
    }

    #[inline]
    pub fn edge(&self, id: EdgeId) -> &EdgeCode {
        &self.processes[id.process].edges[id.edge]
    }

    #[inline]
    pub fn location(&self, process: ProcessId, state: &[i32]) -> &LocationCode {
        &self.processes[process].locations[state[process] as usize]
    }

    #[inline]
    pub fn locations<'a>(&'a self, state: &'a [i32]) -> impl Iterator<Item = &'a LocationCode> {
        self.processes.iter().zip(state).map(|(process, &at)| &process.locations[at as usize])
    }

    fn compile_process(&mut self, id: ProcessId, process: &Process) -> ProcessCode {
        let locations = process.locations.iter().zip(passages(process));
        let locations = locations.map(|(location, is_passage)| LocationCode {
            invariant: Some(self.guard(&location.invariant)).filter(|it| !it.is_true()),
            rates: Vec::from_iter(location.rates.iter().map(|it| RateCode {
                condition: self.code(&it.condition),
                clock: self.compiler.number(&it.clock),
                value: self.code(&it.value),
                origin: it.origin,
            })),
            urgency: location.urgency,
            is_passage,
            ..LocationCode::default()
        });
        let mut code = ProcessCode { locations: locations.collect(), edges: Vec::new() };
        for (index, edge) in process.edges.iter().enumerate() {
            let id = EdgeId { process: id, edge: index };
            let uncertain = edge.modality != Modality::Must;
            let source = &mut code.locations[edge.source];
            let leaves_committed =
                edge.modality == Modality::MayFromCommitted || source.urgency == Urgency::Committed;
            let channels = || edge.action.channel().into_iter().flat_map(|it| it.numbers());
            match &edge.action {
                Action::Internal | Action::Send(_) => {
                    let is_urgent = channels().any(|it| self.network.channels[it].urgent);
                    source.starters.push(&self.compiler, &process.edges, index);
                    if is_urgent && !uncertain {
                        source.urgent_senders.push(&self.compiler, &process.edges, index);
                    }
                }
                Action::Receive(_) => {
                    let receiver = Receiver { id, source: edge.source.0 as i32, leaves_committed };
                    channels().for_each(|channel| self.receivers[channel].push(receiver));
                }
                Action::Event(event) => source.events.push((*event, index)),
            }
            code.edges.push(EdgeCode {
                target: edge.target.0 as i32,
                guard: self.guard(&edge.guard),
                channel: edge.action.channel().map(|place| self.compiler.number(place)),
                channels: channels().next().unwrap_or(0)..channels().last().map_or(0, |it| it + 1),
                updates: self.compiler.exprs(&edge.updates),
                leaves_committed,
                uncertain,
            });
        }
        code
    }

    /// Each vector is tried only where its choosiest strong participant can take part.
    fn index_vectors(&mut self) {
        let offers = |location: &LocationCode, wanted: EventId| {
            location.events.iter().any(|&(event, _)| event == wanted)
        };
        for (index, vector) in self.network.sync_vectors.iter().enumerate() {
            let mut strong = Vec::from_iter(vector.participants.iter().filter(|part| !part.weak));
            strong.sort_by_cached_key(|part| {
                let locations = &self.processes[part.process].locations;
                let offering = locations.iter().filter(|location| offers(location, part.event));
                1000 * offering.count() / locations.len().max(1)
            });
            let Some(leader) = strong.first() else {
                self.leaderless_vectors.push(index);
                continue;
            };
            let follower = strong.get(1).unwrap_or(leader);
            let ready = self.processes[follower.process].locations.iter().enumerate();
            let ready = ready.filter(|it| offers(it.1, follower.event));
            let ready_in = ready.fold(0, |bits, (location, _)| bits | location_bit(location));
            let led = LedVector { index, follower: follower.process, ready_in };
            let locations = self.processes[leader.process].locations.iter_mut();
            locations.filter(|it| offers(it, leader.event)).for_each(|it| it.vectors.push(led));
        }
    }
}

/// By location: whether it is committed, and on no cycle of committed locations.
fn passages(process: &Process) -> Vec<bool> {
    let (locations, edges) = (process.locations.iter(), &process.edges);
    let mut passage = Vec::from_iter(locations.map(|it| it.urgency == Urgency::Committed));
    let is_inner = |edge: usize| passage[edges[edge].source] && passage[edges[edge].target];
    let on_cycle = edges_on_cycles(process, is_inner);
    for (edge, on_cycle) in process.edges.iter().zip(on_cycle) {
        passage[edge.source] &= !on_cycle;
    }
    passage
}
