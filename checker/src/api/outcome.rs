//! What a check found, and what it took.

use std::collections::BTreeSet;

use ananke_certify::Answer;
use serde::{Deserialize, Serialize};

use super::options::{Abstraction, Progress, Reductions};
use super::sampling::Sampled;
use crate::model::concrete::Trace;
use crate::model::{Fault, Limit, Origin, ProcessId, Value};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outcome {
    pub verdict: Verdict,
    /// A run that shows the verdict, if one was asked for and there is one. It has been replayed.
    pub trace: Option<Trace>,
    /// Of `sup` or `inf` without an answer: for each measure, what is known.
    pub bounds: Vec<Bounds>,
    /// What a `maybe` has instead.
    pub abstract_run: Option<Box<AbstractRun>>,
    pub notes: Vec<Note>,
    pub statistics: Statistics,
}

/// A value is at least the one, and at most the other.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bounds {
    pub low: Option<Value>,
    pub high: Option<Value>,
}

impl Bounds {
    /// From what some run reaches, and what none goes beyond.
    pub(crate) fn new(reached: Option<Value>, limit: Option<Value>, is_greatest: bool) -> Bounds {
        let finite =
            |it: Option<Value>| it.filter(|it| !matches!(it, Value::Unbounded | Value::Empty));
        let (low, high) = if is_greatest { (reached, limit) } else { (limit, reached) };
        Bounds { low: finite(low), high: finite(high) }
    }
}

impl From<Verdict> for Outcome {
    fn from(verdict: Verdict) -> Outcome {
        let (trace, bounds, abstract_run, notes, statistics) = Default::default();
        Outcome { verdict, trace, bounds, abstract_run, notes, statistics }
    }
}

/// A run that breaks the formula under an approximation, and so proves nothing.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct AbstractRun {
    /// Its edges are the network's. What it says of anything forgotten means nothing.
    pub trace: Trace,
    /// The processes whose clocks do not bind it. There are none if it only counts Zeno runs.
    pub opponents: Vec<ProcessId>,
    pub forgets_locations: bool,
    pub forgotten_cells: BTreeSet<usize>,
    pub forgotten_clocks: BTreeSet<usize>,
    /// After how many steps the network cannot go on as the run does, and which opponent objects.
    pub departure: Option<(usize, ProcessId)>,
    /// An opponent with which as a player the abstraction proves the formula.
    pub culprit: Option<ProcessId>,
}

impl AbstractRun {
    pub(crate) fn new(trace: Trace) -> AbstractRun {
        let (opponents, forgotten_cells, forgotten_clocks, departure, culprit) = Default::default();
        let forgets_locations = false;
        AbstractRun {
            trace,
            opponents,
            forgets_locations,
            forgotten_cells,
            forgotten_clocks,
            departure,
            culprit,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Verdict {
    Holds,
    Fails,
    /// An over-approximation could not prove it.
    Maybe,
    Unknown(Limit),
    /// One for each measure of `sup` or `inf`; one in all for the tightest bound.
    Value(Vec<Value>),
    /// The answer to a statistical query.
    Sampled(Box<Sampled>),
    Unsupported {
        construct: String,
        origin: Origin,
    },
    /// An invalid evaluation in a reachable state.
    Fault(Fault),
    NoInitialState,
    /// A bug in the checker, such as a trace that does not replay.
    Internal(String),
}

impl Verdict {
    /// What kept it from an answer, or from all the runs that it wanted.
    pub fn limit(&self) -> Option<Limit> {
        match self {
            Verdict::Unknown(limit) => Some(*limit),
            Verdict::Sampled(sampled) => sampled.limit,
            _ => None,
        }
    }

    /// What a certificate would prove, if there can be one.
    pub fn answer(&self) -> Option<Answer> {
        match self {
            Verdict::Holds => Some(Answer::Holds),
            Verdict::Fails => Some(Answer::Fails),
            Verdict::Value(values) => Some(Answer::Value(values.clone())),
            _ => None,
        }
    }
}

impl From<Limit> for Verdict {
    fn from(limit: Limit) -> Verdict {
        Verdict::Unknown(limit)
    }
}

/// Something about the verdict that the user should be told.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Note {
    /// An approximation was asked for and not used.
    CheckedExactly(WhyExact),
    /// The `maybe` may come from a Zeno run.
    ZenoRunMayBeTheCause,
    /// The `maybe` may come from what was forgotten about the opponents.
    AbstractionMayBeTheCause,
    /// The verdict stands, and its trace met this limit.
    TraceOmitted(Limit),
    /// The trace is the first that was found. The search for the one that was asked for met this
    /// limit, or else cannot be made.
    TraceNotChosen(Option<Limit>),
    /// The trace is the first that was found, as there are not so many others.
    NoOtherTrace,
    /// Why stopwatches leave it at `maybe`.
    Stopwatches(Doubt),
    /// Zones of so many clocks do not fit, so only random runs were tried, if anything was.
    TooManyClocks { clocks: usize, most: usize },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Doubt {
    /// What the zones found is no run, and the search on polyhedra did not end.
    SpuriousRuns,
    /// No run refutes the formula's negation or the formula, and no single one could show either.
    SeveralRuns,
    /// A run may go on for ever, and none was found that repeats exactly.
    NoLoop,
    /// A stopwatch is in a difference, or under an invariant that is not convex, where zones are needed.
    InexactZones,
    /// An evaluation may be invalid, and no run to it was confirmed.
    InvalidEvaluation,
    /// The value lies between two integers.
    Fraction,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum WhyExact {
    OutsideUniversalFragment,
    /// Every process is a player.
    NoOpponents,
    /// More behaviour can remove a deadlock.
    Deadlock,
    /// More behaviour can block a transition of lower priority.
    Priorities,
    /// More behaviour can remove a run that ends stuck.
    StuckRuns,
    /// What is forgotten may stop a clock.
    Stopwatches,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Statistics {
    /// How the step that decided worked.
    pub technique: Technique,
    /// The methods that were to be tried, in order.
    pub route: Vec<Method>,
    /// The abstraction of the step that decided, one of the three games, and its players.
    pub abstraction: Option<(Abstraction, Vec<ProcessId>)>,
    /// How many abstractions were tried in vain before it.
    pub refinements: usize,
    pub zeno_tolerated: bool,
    /// The progress parameter, never `Auto`, if a progress clock was used.
    pub progress: Option<Progress>,
    pub fixpoint_rounds: u64,
    /// Whether a greatest fixpoint was settled before it converged.
    pub decided_early: bool,
    pub discrete_states: u64,
    pub zones_stored: u64,
    /// What the randomized search tried.
    pub random_runs: u64,
    pub random_steps: u64,
    /// How many processes were found to be interchangeable with another.
    pub symmetric_processes: usize,
    pub reused_exploration: bool,
    /// The reductions that really changed the work.
    pub fired: Reductions,
    /// The most resident memory that the process had during the check, in bytes.
    pub peak_memory: u64,
}

impl Statistics {
    pub(crate) fn note_size(&mut self, states: usize, zones: usize) {
        self.discrete_states = self.discrete_states.max(states as u64);
        self.zones_stored = self.zones_stored.max(zones as u64);
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Technique {
    /// A forward search of the zone graph.
    #[default]
    Forward,
    /// A forward search in which groups of processes keep their own time.
    LocalTime,
    /// Backward fixpoints inside the reachable states.
    Backward,
    /// A forward search on exact polyhedra.
    Polyhedra,
    /// A random concrete run.
    Random,
    /// Random runs, which prove nothing.
    Sampling,
}

/// A way of answering a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Method {
    /// The other methods on a network with more runs, which can only prove.
    Abstraction(Abstraction),
    /// The other methods with Zeno runs counted too, which can only prove.
    ZenoTolerance,
    /// The zones that an earlier check stored.
    Reuse,
    /// A forward search for a run that settles the formula.
    Search,
    /// A forward search for a run that the formula needs, and the fixpoints on that run alone.
    Lookahead,
    /// Random concrete runs, in turns with the other methods.
    RandomSearch,
    /// A forward search in local time, which can only prove a state unreachable.
    LocalTime,
    /// The fixpoints on the states found so far, now and then while they are explored.
    PartialFixpoints,
    /// A search with one zone for each state, which finds a superset of the reachable ones.
    Hulls,
    /// The fixpoints on all the reachable states.
    Fixpoints,
    /// The search forgets the states that the progress measures have left behind.
    SweepLine,
    /// With stopwatches: the search's runs are confirmed, or it is made again on polyhedra.
    Polyhedra,
}
