//! Stepping through a network by hand or at random.

use super::{State, Step, Time, Trace, Window};
use crate::model::{ChannelId, EdgeId, LocationId, Network, ProcessId};
use crate::{Budget, Fault, Limit};

/// Holds no state of its own, so a caller may go on from any state of any trace.
pub struct Simulator<'a> {
    _network: &'a Network,
}

/// What can happen in a state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Moves {
    /// The delays that the state allows. It starts at 0.
    pub wait: Window,
    pub enabled: Vec<Enabled>,
    /// The edges out of the current locations that are part of no enabled transition.
    pub blocked: Vec<Blocked>,
}

/// A transition, and the delays after which it can be taken. It is listed once for each window.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Enabled {
    /// Sender first.
    pub edges: Vec<EdgeId>,
    pub window: Window,
    /// What goes wrong if it is taken.
    pub fault: Option<Fault>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Blocked {
    pub edge: EdgeId,
    pub by: Blocker,
}

/// Why an edge cannot be taken, now or after a delay.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Blocker {
    /// Its guard is false however long one waits.
    Guard,
    /// Its guard becomes true only later than this process's invariant allows.
    Invariant(ProcessId, LocationId),
    /// Its guard becomes true only later, and this urgent or committed location stops time.
    UrgentLocation(ProcessId, LocationId),
    /// Its guard becomes true only later, and a synchronisation on this urgent channel stops time.
    UrgentChannel(ChannelId),
    /// This process must leave its committed location first.
    Committed(ProcessId, LocationId),
    /// No other process is ready to synchronise, on this channel or in a sync vector.
    NoPartner(Option<ChannelId>),
    /// The invariant of this location would be false afterwards.
    InvariantAfter(ProcessId, LocationId),
    /// This transition has a higher priority.
    Priority(Vec<EdgeId>),
    /// An assignment would be out of range, which in this network disables the edge.
    OutOfRange(Fault),
}

/// Why the simulator cannot do what it was asked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// The state is not one of this network's; says what is wrong with it.
    ForeignState(String),
    CannotWait,
    NotEnabled,
    /// A time's numerator or denominator is beyond what is computed exactly.
    TooPrecise,
    Fault(Fault),
    Limit(Limit),
}

impl std::fmt::Display for Refusal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{self:?}")
    }
}

impl<'a> Simulator<'a> {
    pub fn new(network: &'a Network, _budget: &'a Budget) -> Simulator<'a> {
        Simulator { _network: network }
    }

    /// Up to `most` initial states, one for each choice of locations. None if the model has none.
    pub fn initial_states(&self, _most: usize) -> Result<Vec<State>, Refusal> {
        Err(Refusal::NotEnabled)
    }

    pub fn moves(&self, _state: &State) -> Result<Moves, Refusal> {
        Err(Refusal::NotEnabled)
    }

    /// Waits, and then takes `edges`, if there are any.
    pub fn step(&self, _state: &State, _delay: Time, _edges: &[EdgeId]) -> Result<Step, Refusal> {
        Err(Refusal::NotEnabled)
    }

    /// A run of at most `steps` transitions, and the fault that ended it, if one did. The same
    /// seed gives the same run.
    pub fn random_run(
        &self,
        _from: &State,
        _steps: usize,
        _seed: u64,
    ) -> Result<(Trace, Option<Fault>), Refusal> {
        Err(Refusal::NotEnabled)
    }
}
