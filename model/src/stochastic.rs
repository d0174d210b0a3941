//! A network with its probabilities, and what can be asked of its random runs.

use std::sync::Arc;

use crate::expr::Real;
use crate::formula::Condition;
use crate::ids::{CellId, ClockId, Origin};
use crate::network::{Network, Rate};
use crate::real::Double;

/// A network of stochastic hybrid automata. It has the locations and edges of the one that symbolic
/// queries see, and also its `double`s and hybrid clocks.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct StochasticNetwork {
    /// With one initial state, and without rates. Only its code has [`Real`]s.
    pub network: Arc<Network>,
    pub processes: Vec<StochasticProcess>,
    /// Those that do not start at 0.
    pub initial_clocks: Vec<(ClockId, Double)>,
    /// The first cell of each `double`.
    pub doubles: Vec<CellId>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct StochasticProcess {
    pub locations: Vec<StochasticLocation>,
    pub forks: Vec<Fork>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct StochasticLocation {
    /// That of the exponential delay, which counts where the invariant sets no bound.
    pub exit_rate: Option<(Real, Origin)>,
    /// Of any size. One that reads a clock is a differential equation.
    pub rates: Vec<Rate<Real>>,
}

/// The edges of a process that are one edge up to a branch point.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fork {
    /// How many updates they share. The weights are evaluated after those.
    pub shared: usize,
    /// There is at least one.
    pub branches: Vec<Branch>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Branch {
    pub weight: Real,
    pub origin: Origin,
    /// The edge that it is, or the first of those that it leads to.
    pub edge: usize,
    /// If it leads to another branch point.
    pub fork: Option<Fork>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct StatisticalQuery {
    pub model: Arc<StochasticNetwork>,
    pub question: Question,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Question {
    Probability(Experiment),
    /// Whether the probability is at least, or else at most, the threshold.
    Hypothesis {
        experiment: Experiment,
        at_least: bool,
        threshold: Double,
    },
    /// Whether the first probability is at least, or else at most, the second.
    Comparison {
        sides: Box<[Experiment; 2]>,
        at_least: bool,
    },
    /// The mean of the greatest, or else the least, value that a run sees.
    Expectation {
        bound: RunBound,
        greatest: bool,
        value: Real,
    },
    /// The values along runs. With a filter, along those that reach it, up to so many.
    Simulation {
        bound: RunBound,
        values: Vec<Real>,
        filter: Option<Condition>,
        most: Option<u64>,
    },
}

/// Whether a run comes to `goal` within the bound, with `hold` true until then.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Experiment {
    pub bound: RunBound,
    pub hold: Condition,
    pub goal: Condition,
    /// Whether a success is a run that does not: `[] p` is `!<> !p`.
    pub negated: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RunBound {
    pub axis: Axis,
    /// The last value of the axis that counts.
    pub limit: Double,
    /// How many runs to make, if the query says.
    pub runs: Option<u64>,
    pub origin: Origin,
}

/// What the length of a run is measured in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Axis {
    Time,
    Steps,
    Clock(ClockId),
}

impl Question {
    /// Whether its answer is yes or no.
    pub fn is_test(&self) -> bool {
        matches!(self, Question::Hypothesis { .. } | Question::Comparison { .. })
    }

    /// That of its first kind of run.
    pub fn bound(&self) -> &RunBound {
        match self {
            Question::Probability(experiment) | Question::Hypothesis { experiment, .. } => {
                &experiment.bound
            }
            Question::Comparison { sides, .. } => &sides[0].bound,
            Question::Expectation { bound, .. } | Question::Simulation { bound, .. } => bound,
        }
    }
}
