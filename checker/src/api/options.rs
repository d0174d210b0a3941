//! How to check. Only [`Options::runs`] can change what is true.

use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use super::sampling::Sampling;
use crate::model::{ProcessId, Runs};

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Options {
    pub runs: Runs,
    /// Ignored outside TCTL∀.
    pub abstraction: Abstraction,
    /// Whether [`Abstraction::Unasked`] has the first turn, so that small models can test it.
    pub abstracts_first: bool,
    /// The processes that an abstraction keeps whole. Those whose locations the formula names
    /// are always kept.
    pub players: Vec<ProcessId>,
    /// Counts Zeno runs too, which is cheaper but can only prove. Ignored outside TCTL∀.
    pub tolerate_zeno: bool,
    pub early_decision: bool,
    pub progress: Progress,
    pub search: Search,
    /// The reductions that are switched off.
    pub without: Vec<Reduction>,
    /// The threads that this one check may use.
    pub threads: usize,
    /// Whether to build and replay a run that shows the verdict, where there is one.
    pub trace: bool,
    pub trace_choice: TraceChoice,
    pub sampling: Sampling,
}

/// Which run to show, where several would do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TraceChoice {
    /// The first that is found.
    #[default]
    Any,
    /// With the fewest transitions up to its first goal.
    Shortest,
    /// With the least time up to its first goal.
    Fastest,
    /// One of those that differ from the first, counted from 1.
    Another(u32),
}

impl Default for Options {
    fn default() -> Options {
        Options {
            runs: Runs::Divergent,
            abstraction: Abstraction::Unasked,
            abstracts_first: false,
            players: Vec::new(),
            tolerate_zeno: false,
            early_decision: true,
            progress: Progress::Auto,
            search: Search::Auto,
            without: Vec::new(),
            threads: 1,
            trace: false,
            trace_choice: TraceChoice::Any,
            sampling: Sampling::default(),
        }
    }
}

impl Options {
    pub(crate) fn uses(&self, reduction: Reduction) -> bool {
        !self.without.contains(&reduction)
    }
}

/// Which of the two kinds of method work on a formula.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Search {
    /// Both, in turns.
    #[default]
    Auto,
    /// Those on zones.
    Exhaustive,
    /// Random concrete runs, which settle only what one run can show.
    Random,
}

/// What is forgotten about the processes that are not players.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Abstraction {
    None,
    /// Their locations, variables and clocks.
    Game,
    /// Their clocks.
    GameDiscrete,
    /// The differences between their clocks and any other.
    GameMagnitude,
    /// Less and less, until the answer is definite.
    Auto,
    /// Likewise, but only once the exact check drags on, and nothing that may be invalid.
    Unasked,
}

impl Abstraction {
    pub fn is_asked(self) -> bool {
        !matches!(self, Abstraction::None | Abstraction::Unasked)
    }
}

/// How much time one round of the divergence fixpoint must let pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Progress {
    Auto,
    /// At least 1.
    AtLeast(u32),
    MoreThan(u32),
}

/// A way of doing less work that never changes a verdict.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
pub enum Reduction {
    /// Tells lower clock bounds from upper ones when one zone covers another.
    LowerUpper,
    /// Drops a clock, and lowers its bounds, where it will be reset before it is read.
    InactiveClocks,
    /// Forgets values that neither the model nor the spec will read, or depends on.
    DeadVariables,
    /// Stores as one the values of a variable that no comparison tells apart.
    ValueClasses,
    /// Passes through committed states without storing them.
    CommittedChains,
    /// Explores first the zones that cover explored ones.
    SearchOrder,
    /// Keeps one of the states that differ only by swapping interchangeable processes.
    Symmetry,
    /// Lets processes that share nothing keep their own time, to prove a state unreachable.
    LocalTime,
    /// Tries to settle a nested formula forwards, or on part of the states.
    Lookahead,
    /// Solves fixpoints one strongly connected component at a time.
    Components,
    /// Answers from the exploration of an earlier check.
    Reuse,
    /// Forgets the states that the model's progress measures have left behind.
    SweepLine,
    /// Measures `sup`, `inf` and the longest wait in one search, instead of trying bounds.
    OnePass,
    /// Rules a deadlock out without subtracting zones, where a move is plainly possible.
    PlainMoves,
    /// Checks of one interchangeable process what a formula says of each.
    OneTwin,
    /// Finds the states for the fixpoints with one zone for each, where a search needs many.
    Hulls,
    /// Skips the rounds in which a greatest fixpoint only counts a clock down.
    Countdowns,
    /// Refutes an `E[]` without fixpoints, where its states have no cycle and no run ends in them.
    Acyclicity,
}

/// A set of reductions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Reductions(u32);

impl Reductions {
    pub fn contains(self, reduction: Reduction) -> bool {
        self.0 >> reduction as u16 & 1 == 1
    }

    #[inline]
    pub(crate) fn add_if(&mut self, reduction: Reduction, condition: bool) {
        self.0 |= u32::from(condition) << reduction as u16;
    }

    pub(crate) fn add_all(&mut self, others: Reductions) {
        self.0 |= others.0;
    }
}

impl Reduction {
    pub const ALL: [Reduction; Reduction::VARIANTS.len()] =
        *Reduction::VARIANTS.as_array().expect("all are counted");

    /// The name that users write.
    pub fn name(self) -> &'static str {
        self.into()
    }
}
