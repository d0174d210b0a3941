//! Processes, their locations and edges, and the data that they share.

use crate::expr::{Expr, Function, Place};
use crate::formula::Condition;
use crate::ids::{ChannelId, ClockId, EdgeId, EventId, LocationId, Origin, ProcessId};

/// A network of timed automata, with UPPAAL's semantics.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Network {
    pub cells: Vec<Cell>,
    /// Each clock's name, as a spec would write it.
    pub clocks: Vec<String>,
    pub channels: Vec<Channel>,
    pub functions: Vec<Function>,
    /// In the order of the `system` line, which is the order in which receivers are updated.
    pub processes: Vec<Process>,
    pub sync_vectors: Vec<SyncVector>,
    /// Restricts the initial states. A clock that it may name starts at any value that
    /// satisfies it; the others start at 0.
    pub initially: Option<Condition>,
    /// The channel priority of transitions that use no channel.
    pub default_priority: u32,
    pub out_of_range: OutOfRange,
    /// Empty, except in the magnitude abstraction. By clock: whether the checker may forget its
    /// differences from other clocks.
    pub blurred: Vec<bool>,
    /// Measures that seldom fall along a run, compared in this order. They change no answer.
    pub progress: Vec<Expr>,
}

impl Network {
    /// A formula's clock, inside so many others.
    pub fn frozen_clock(&self, depth: usize) -> ClockId {
        ClockId(self.clocks.len() + depth)
    }

    /// That of a transition: its channel's, and then the highest of its processes'.
    pub fn priority(&self, channel: Option<ChannelId>, edges: &[EdgeId]) -> (u32, Option<u32>) {
        let of_channel = channel.map_or(self.default_priority, |it| self.channels[it].priority);
        (of_channel, edges.iter().map(|id| self.processes[id.process].priority).max())
    }

    pub fn rates(&self) -> impl Iterator<Item = &Rate> {
        self.processes.iter().flat_map(|it| &it.locations).flat_map(|it| &it.rates)
    }

    pub fn has_stopwatches(&self) -> bool {
        self.rates().any(Rate::may_stop)
    }

    /// By clock: whether it may ever stand still.
    pub fn stopwatches(&self) -> Vec<bool> {
        let mut stops = vec![false; self.clocks.len()];
        let named = self.rates().filter(|it| it.may_stop()).flat_map(|it| it.clock.numbers());
        named.for_each(|clock| stops[clock] = true);
        stops
    }

    pub fn has_priorities(&self) -> bool {
        self.channels.iter().any(|channel| channel.priority != self.default_priority)
            || self.processes.windows(2).any(|pair| pair[0].priority != pair[1].priority)
    }
}

/// What an assignment outside a state cell's range does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum OutOfRange {
    #[default]
    Fault,
    /// TChecker's rule: the transition does not exist.
    DisablesEdge,
}

/// One integer.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    /// As a spec would write it: `n`, `P(1).queue[2].id`.
    pub name: String,
    pub min: i32,
    pub max: i32,
    pub initial: i32,
    pub kind: CellKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CellKind {
    /// Part of the state. `meta` variables are too: the checker forgets any value that is dead.
    State,
    /// Never written: an entry of a table that is indexed at run time.
    Constant,
    /// A parameter, local or temporary: always written before it is read.
    Scratch,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Channel {
    pub name: String,
    /// Time cannot pass while the guards of a synchronisation on it are true, whatever the
    /// invariants after it. Those guards have no clock constraints.
    pub urgent: bool,
    /// Every other process with a receiving edge whose guard is true takes one such edge.
    pub broadcast: bool,
    /// A transition is blocked by one that can be taken and has a higher priority. Channel
    /// priorities are compared first, then the highest priority among the processes that move.
    pub priority: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Process {
    /// As a spec would write it: `Bus`, `Sender(1)`.
    pub name: String,
    pub locations: Vec<Location>,
    pub initial: Vec<LocationId>,
    pub edges: Vec<Edge>,
    pub priority: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    pub name: String,
    pub invariant: Condition,
    /// A clock to which no current location gives a rate runs.
    pub rates: Vec<Rate>,
    pub urgency: Urgency,
    pub origin: Origin,
}

/// `clock' == value`, where `condition` is true. It is evaluated only where time may pass. A value
/// other than 0 and 1 is invalid, and so are two different ones for one clock.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Rate<V = Expr> {
    pub condition: Expr,
    pub clock: Place,
    pub value: V,
    pub origin: Origin,
}

impl Rate {
    fn may_stop(&self) -> bool {
        let is_plain = self.clock.as_fixed().is_some() && self.condition.as_constant().is_some();
        self.value != Expr::Constant(1) || !is_plain
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Default)]
pub enum Urgency {
    #[default]
    Normal,
    /// Time cannot pass.
    Urgent,
    /// Time cannot pass, and the next transition must leave some committed location.
    Committed,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Edge {
    pub source: LocationId,
    pub target: LocationId,
    pub guard: Condition,
    pub action: Action,
    pub updates: Vec<Expr>,
    pub modality: Modality,
    /// The `select` values that this copy of the edge stands for (`i = 2`), or empty.
    pub selection: String,
    pub origin: Origin,
}

/// As in modal transition systems. Only an abstraction has may edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Modality {
    Must,
    /// It may really be disabled where its guard is true, so it neither stops time nor has to join
    /// a broadcast.
    May,
    /// Likewise, and its source may really be committed.
    MayFromCommitted,
}

/// A channel is evaluated after the guard and before any update. A receiver's guard and channel
/// are evaluated only once a sender is ready on a channel that it may name.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Action {
    Internal,
    Send(Place),
    Receive(Place),
    /// Fires only as part of a [`SyncVector`].
    Event(EventId),
}

impl Action {
    pub fn channel(&self) -> Option<&Place> {
        match self {
            Action::Send(place) | Action::Receive(place) => Some(place),
            Action::Internal | Action::Event(_) => None,
        }
    }
}

/// TChecker's synchronisation: one edge of each participant, updated in this order. At least one
/// process must take part.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SyncVector {
    pub participants: Vec<Participant>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Participant {
    pub process: ProcessId,
    pub event: EventId,
    /// Takes part exactly when it has an edge for the event whose guard is true.
    pub weak: bool,
}
