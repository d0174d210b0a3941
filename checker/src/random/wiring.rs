//! What starts a transition, and which guards and invariants read which cells and clocks.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use crate::analysis::{Effects, Span};
use crate::compiled::Program;
use crate::model::{Action, CellId, EdgeId, Network, ProcessId};

/// An index into [`Wiring::starters`].
pub(crate) type StarterId = usize;

/// An internal or sending edge, or a sync vector with an edge of its leader, if it has one.
#[derive(Clone, Copy)]
pub(crate) struct Starter {
    pub edge: Option<EdgeId>,
    pub vector: Option<usize>,
    /// The location that the edge leaves.
    pub source: i32,
    /// Whether it may send on an urgent channel.
    pub may_urge: bool,
}

impl Starter {
    /// Whether its process is where it starts.
    #[inline]
    pub fn is_current(&self, state: &[i32]) -> bool {
        self.edge.is_none_or(|id| state[id.process] == self.source)
    }
}

/// The guard and channel of a starter, or else the invariant of its location.
#[derive(Clone, Copy)]
pub(super) struct Reader {
    pub process: ProcessId,
    pub location: i32,
    pub starter: Option<StarterId>,
}

#[derive(Clone)]
struct Exits {
    starters: Range<StarterId>,
    listens: bool,
}

pub(crate) struct Wiring {
    pub program: Arc<Program>,
    pub starters: Vec<Starter>,
    /// The starters that have no edge.
    pub leaderless: Range<StarterId>,
    /// By process and location.
    exits: Vec<Vec<Exits>>,
    /// By span. Many readers of one large array are listed once, and not for each of its cells.
    pub(super) readers: Vec<Vec<Reader>>,
    /// By address: the spans that hold it.
    pub(super) cell_spans: Vec<Vec<u32>>,
    pub(super) clock_spans: Vec<Vec<u32>>,
}

impl Wiring {
    pub fn new(program: Arc<Program>) -> Wiring {
        let Program { network, summaries, memory, .. } = &*program;
        let (mut starters, mut exits) = (Vec::new(), Vec::new());
        let (mut cells, mut clocks) = (BTreeMap::new(), BTreeMap::new());
        let mut note = |effects: &Effects, reader| {
            for (by_span, access) in [(&mut cells, &effects.cells), (&mut clocks, &effects.clocks)]
            {
                for span in &access.reads {
                    by_span.entry(Span::clone(span)).or_insert_with(Vec::new).push(reader);
                }
            }
        };
        for (process, automaton) in ProcessId::zip(&network.processes) {
            let mut own = Vec::new();
            for (location, invariant) in (0..).zip(&summaries.invariants[process]) {
                note(invariant, Reader { process, location, starter: None });
                let first = starters.len();
                for (edge, starter) in leaving(&program, process, location) {
                    let reads = summaries.of(network, automaton.edges[edge].before_updates());
                    note(&reads, Reader { process, location, starter: Some(starters.len()) });
                    starters.push(starter);
                }
                own.push(Exits { starters: first..starters.len(), listens: false });
            }
            for edge in &automaton.edges {
                own[edge.source].listens |=
                    matches!(edge.action, Action::Receive(_) | Action::Event(_));
            }
            exits.push(own);
        }
        let first = starters.len();
        let alone = |&it| Starter { edge: None, vector: Some(it), source: 0, may_urge: false };
        starters.extend(program.leaderless_vectors.iter().map(alone));

        let mut readers = Vec::new();
        let mut index = |by_span: BTreeMap<Span, _>, count, place: &dyn Fn(usize) -> usize| {
            let mut spans = vec![Vec::new(); count];
            for (span, own) in by_span {
                let places = span.ids().map(place).filter(|&it| it < count);
                places.for_each(|it| spans[it].push(readers.len() as u32));
                readers.push(own);
            }
            spans
        };
        let cell_spans = index(cells, memory.state_len, &|id| memory.address(CellId(id)));
        let clock_spans = index(clocks, network.clocks.len(), &|id| id);
        let leaderless = first..starters.len();
        Wiring { program, starters, leaderless, exits, readers, cell_spans, clock_spans }
    }

    pub fn network(&self) -> &Network {
        &self.program.network
    }

    #[inline]
    pub fn starters_at(&self, process: ProcessId, location: i32) -> Range<StarterId> {
        self.exits[process][location as usize].starters.clone()
    }

    /// Whether the process can take part there in a transition that another one starts.
    #[inline]
    pub fn listens(&self, process: ProcessId, location: i32) -> bool {
        self.exits[process][location as usize].listens
    }
}

/// The starters out of a location, each with the number of its edge.
fn leaving(program: &Program, process: ProcessId, source: i32) -> Vec<(usize, Starter)> {
    let location = &program.processes[process].locations[source as usize];
    let starter = |edge, vector| {
        let may_urge = location.urgent_senders.contains(edge);
        (edge, Starter { edge: Some(EdgeId { process, edge }), vector, source, may_urge })
    };
    let mut found = Vec::from_iter(location.starters.all().map(|edge| starter(edge, None)));
    for vector in location.vectors.iter().map(|it| it.index) {
        let parts = &program.network.sync_vectors[vector].participants;
        let wanted = parts.iter().find(|it| it.process == process).map(|it| it.event);
        let edges = location.events.iter().filter(|it| Some(it.0) == wanted);
        found.extend(edges.map(|it| starter(it.1, Some(vector))));
    }
    found
}
