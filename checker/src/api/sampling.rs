//! What a statistical query is given, and what it finds.

use serde::{Deserialize, Serialize};

use crate::model::{Double, Estimate, Limit, Question};

/// The defaults are UPPAAL's. Each number lies between 0 and 1/2.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Sampling {
    /// The probability that an interval misses the truth, and that `likely` is wrong.
    pub alpha: Double,
    /// The probability that `unlikely` is wrong.
    pub beta: Double,
    /// How far the ends of a probability's interval may be from its mean.
    pub epsilon: Double,
    /// How near to its threshold a probability may be too close to tell.
    pub delta: Double,
    pub seed: u64,
}

impl Default for Sampling {
    fn default() -> Sampling {
        let [alpha, beta, epsilon, delta] = [0.05, 0.05, 0.05, 0.01].map(Double::new);
        Sampling { alpha, beta, epsilon, delta, seed: 0 }
    }
}

impl Sampling {
    /// The value, if one of the four numbers can have it.
    pub fn parameter(value: f64) -> Option<Double> {
        (1e-12..=0.5).contains(&value).then(|| Double::new(value))
    }
}

/// What some random runs have shown. None of it is proved.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sampled {
    /// One for each probability or mean that the query is about.
    pub estimates: Vec<Estimate>,
    /// Of a test.
    pub decision: Option<Decision>,
    /// Of the extremes of the runs, or else of where on its axis a run came to the goal.
    pub histogram: Option<Histogram>,
    /// Of a simulation.
    pub trajectories: Option<Vec<Trajectory>>,
    /// Whether more were asked for than are kept.
    pub is_thinned: bool,
    /// What ended it before it had all the runs that it wanted.
    pub limit: Option<Limit>,
}

impl Sampled {
    /// What a check has to show if it is stopped with only this to go by.
    pub fn stopped(question: &Question, estimate: Estimate) -> Sampled {
        Sampled {
            estimates: vec![estimate],
            decision: question.is_test().then_some(Decision::Unfinished),
            histogram: None,
            trajectories: matches!(question, Question::Simulation { .. }).then(Vec::new),
            is_thinned: false,
            limit: Some(Limit::Cancelled),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Decision {
    Likely,
    Unlikely,
    TooClose,
    /// A limit came first.
    Unfinished,
}

/// Bin `i` counts the values from `from + i * width` up to the next bin.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Histogram {
    pub from: f64,
    pub width: f64,
    pub counts: Vec<u64>,
    pub least: f64,
    pub most: f64,
    /// Whether every value is a whole number.
    pub whole: bool,
}

impl Histogram {
    /// The width and the counts of at most 40 bins. Few values in many would show only noise.
    pub fn merged(&self) -> (f64, Vec<u64>) {
        const MOST: usize = 40;
        let total: u64 = self.counts.iter().sum();
        let wanted = if self.whole { MOST } else { (2 * total.isqrt() as usize).clamp(1, MOST) };
        let together = self.counts.len().div_ceil(wanted);
        let counts = self.counts.chunks(together).map(|it| it.iter().sum());
        (self.width * together as f64, counts.collect())
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Trajectory {
    /// Its number among the runs, from 0.
    pub run: u64,
    /// For each value: where on the axis, and what it is there. Straight lines join the points.
    pub lines: Vec<Vec<[f64; 2]>>,
}
