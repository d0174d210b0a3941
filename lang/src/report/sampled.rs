//! What random runs have shown, in words that never make it look proved.

use ananke_checker::model::{self, Axis, ClockId, Experiment, Node, Question, StatisticalQuery};
use ananke_checker::{Decision, Limit, Sampled, Sampling};
use serde::Serialize;

use super::Note;
use super::decimals::{describe_estimate, describe_runs, significant};
use crate::hir::{self, Statistical};
use crate::{Analysis, Spec};

/// The part of a result that only statistical queries have.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Findings {
    pub seed: u64,
    /// What the length of a run is measured in: `time`, `steps` or a clock.
    pub axis: String,
    /// The last value of the axis that counts.
    pub horizon: f64,
    /// A test has one only if it is undecided.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub estimate: Option<model::Estimate>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub test: Option<Test>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub histogram: Option<Histogram>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub series: Option<Vec<Line>>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Test {
    /// The most that the chance of a wrong `likely` is.
    pub alpha: f64,
    /// Likewise for `unlikely`.
    pub beta: f64,
    pub delta: f64,
    pub samples: u64,
    /// For each probability, the share of the runs that were successes.
    pub frequencies: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Histogram {
    /// `time to the goal`, `max: queue`.
    pub of: String,
    /// With those that have no value in it.
    pub samples: u64,
    #[serde(flatten)]
    pub bins: ananke_checker::Histogram,
}

/// One expression along one run.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Line {
    pub expression: String,
    /// Counted from 1.
    pub run: u64,
    pub points: Vec<[f64; 2]>,
}

/// A statistical spec, as it is written and as it is asked.
#[derive(Clone, Copy)]
pub(super) struct Asked<'a> {
    analysis: &'a Analysis,
    written: &'a Statistical,
    query: &'a StatisticalQuery,
}

impl<'a> Asked<'a> {
    pub fn of(analysis: &'a Analysis, spec: &'a Spec) -> Option<Asked<'a>> {
        let query = spec.statistical()?;
        let hir::Query::Statistical(written) = &analysis.program.specs.get(spec.number)?.query
        else {
            return None;
        };
        Some(Asked { analysis, written, query })
    }

    fn experiment(self) -> Option<(&'a hir::Experiment, &'a Experiment)> {
        match (self.written, &self.query.question) {
            (Statistical::Probability(written), Question::Probability(experiment))
            | (
                Statistical::Hypothesis { experiment: written, .. },
                Question::Hypothesis { experiment, .. },
            ) => Some((written, experiment)),
            (
                Statistical::Comparison { sides: written, .. },
                Question::Comparison { sides, .. },
            ) => Some((&written[0], &sides[0])),
            _ => None,
        }
    }

    fn text(self, expr: &hir::Expr) -> String {
        self.analysis.snippet(expr.span)
    }

    pub fn findings(self, sampling: &Sampling, sampled: Option<&Sampled>) -> Findings {
        let bound = self.query.question.bound();
        let axis = match bound.axis {
            Axis::Time => "time".to_owned(),
            Axis::Steps => "steps".to_owned(),
            Axis::Clock(clock) => self.query.model.network.clocks[clock].clone(),
        };
        let estimate = sampled.and_then(|it| it.estimates.first()).copied();
        let samples = estimate.map_or(0, |it| it.samples);
        let decision = sampled.and_then(|it| it.decision);
        let of = match (self.written, self.experiment()) {
            (Statistical::Expectation { greatest, value, .. }, _) => {
                format!("{}: {}", if *greatest { "max" } else { "min" }, self.text(value))
            }
            (_, Some((written, _))) if written.always => format!("{axis} to the violation"),
            _ => format!("{axis} to the goal"),
        };
        let bins = sampled.and_then(|it| it.histogram.clone());
        Findings {
            seed: sampling.seed,
            axis,
            horizon: bound.limit.get(),
            estimate: estimate
                .filter(|_| !matches!(decision, Some(Decision::Likely | Decision::Unlikely))),
            test: sampled.filter(|_| decision.is_some()).map(|sampled| Test {
                alpha: sampling.alpha.get(),
                beta: sampling.beta.get(),
                delta: sampling.delta.get(),
                samples,
                frequencies: sampled.estimates.iter().map(|it| it.mean).collect(),
            }),
            histogram: bins.map(|bins| Histogram { of, samples, bins }),
            series: sampled.and_then(|it| self.series(it)),
        }
    }

    fn series(self, sampled: &Sampled) -> Option<Vec<Line>> {
        let Statistical::Simulation { values, .. } = self.written else { return None };
        let names = Vec::from_iter(values.iter().map(|value| self.text(value)));
        let lines = sampled.trajectories.iter().flatten().flat_map(|trajectory| {
            names.iter().zip(&trajectory.lines).map(|(name, points)| Line {
                expression: name.clone(),
                run: trajectory.run + 1,
                points: points.clone(),
            })
        });
        Some(lines.collect())
    }

    pub fn notes(self, sampled: &Sampled) -> Vec<Note> {
        let estimates = Vec::from_iter(sampled.estimates.iter().map(describe_estimate));
        let seen = format!("≈ {}", estimates.join(" against ≈ "));
        let mut notes = Vec::new();
        match (sampled.decision, sampled.limit) {
            (Some(Decision::TooClose), _) => {
                notes.push(Note::remark("too_close", format!("it is too close to tell: {seen}")));
            }
            (Some(Decision::Unfinished), _) => {
                notes.push(Note::remark("sampling_unfinished", format!("so far {seen}")));
            }
            (None, Some(limit)) => {
                let why = if limit == Limit::Cancelled {
                    "it was stopped".to_owned()
                } else {
                    limit.to_string()
                };
                let message = format!("this rests on fewer runs than were asked for: {why}");
                notes.push(Note { warning: true, ..Note::remark("sampling_unfinished", message) });
            }
            _ => {}
        }
        if sampled.is_thinned {
            let kept = describe_runs(sampled.trajectories.iter().flatten().count() as u64);
            notes.push(Note::remark("runs_left_out", format!("only the first {kept} are kept")));
        }
        let is_mean = matches!(self.written, Statistical::Expectation { .. });
        if is_mean && sampled.estimates.iter().any(|it| it.low == it.high) {
            let message = "every run gave the same value, which says nothing about rarer ones";
            notes.push(Note::remark("no_spread", message));
        }
        let negated = self.experiment().is_some_and(|it| it.1.negated);
        let is_unseen = sampled.estimates.first().is_some_and(|it| it.mean == f64::from(negated));
        notes.extend(self.exact_question().filter(|_| is_unseen));
        notes
    }

    /// What to ask when no run has come to the goal, if zones can answer it.
    fn exact_question(self) -> Option<Note> {
        let ((written, experiment), exact) = (self.experiment()?, self.analysis.network.as_ref()?);
        let is_exact =
            |clock| exact.clocks.contains(&self.query.model.network.clocks[ClockId(clock)]);
        let code = [&experiment.hold, &experiment.goal].map(Node::Condition);
        let needs_runs = code.into_iter().flat_map(Node::preorder).any(|node| match node {
            Node::Place(model::PlaceKind::Clock, place, _) => !is_exact(place.base),
            _ => matches!(node, Node::Real(_)),
        });
        let operand = self.text(&written.operand);
        let (seen, formula) = match &written.hold {
            _ if written.always => ("no run broke it", format!("A[] {operand}")),
            Some(hold) => {
                ("no run came to the goal", format!("E[{} U {operand}]", self.text(hold)))
            }
            None => ("no run came to the goal", format!("E<> {operand}")),
        };
        let message = format!("{seen}, yet a rare one may: `{formula}` settles that exactly");
        (!needs_runs).then(|| Note::remark("ask_exactly", message))
    }
}

impl Findings {
    /// What follows the verdict's symbol.
    pub(super) fn describe(&self, word: &str) -> String {
        match (&self.series, &self.test, &self.estimate) {
            (Some(series), _, tried) => {
                let kept = series.chunk_by(|a, b| a.run == b.run).count() as u64;
                match tried {
                    Some(tried) => format!("{word} ({kept} of {})", describe_runs(tried.samples)),
                    None => format!("{word} ({})", describe_runs(kept)),
                }
            }
            (_, Some(test), _) => format!("{word} ({})", describe_runs(test.samples)),
            (.., Some(estimate)) => describe_estimate(estimate),
            _ => word.to_owned(),
        }
    }

    /// A label and a value for each thing that the answer leaves out.
    pub fn rows(&self) -> Vec<(&'static str, String)> {
        let mut rows = Vec::new();
        if let Some(it) = &self.estimate {
            rows.push((
                "interval",
                format!("{} to {}", significant(it.low, 6), significant(it.high, 6)),
            ));
        }
        if let Some(Test { alpha, beta, frequencies, .. }) = &self.test {
            let seen = Vec::from_iter(frequencies.iter().map(|&it| significant(it, 3)));
            rows.push(("share of the runs", seen.join(" against ")));
            let risk = format!("at most {alpha} for `likely`, and {beta} for `unlikely`");
            rows.push(("chance of an error", risk));
        }
        rows
    }
}
