//! Runs, with names and source lines.

use ananke_checker::evidence::{self, Claim};
use ananke_checker::{Budget, Limit};
use serde::{Deserialize, Serialize};

use super::state::Model;
use super::{Edge, Place, State, Step};
use crate::{Analysis, Spec};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Trace {
    /// In the order of the `system` line.
    pub processes: Vec<String>,
    pub initial: State,
    pub steps: Vec<Step>,
    pub end: End,
    /// The first of the steps that repeat, counted from 0.
    #[serde(rename = "loop", skip_serializing_if = "Option::is_none")]
    pub loop_start: Option<usize>,
    /// Whether all the rounds of the loop together take only a finite time.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub zeno: bool,
    /// The edges that were being tried when an evaluation went wrong.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub failing: Vec<Edge>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub marks: Vec<Mark>,
    /// What this one run cannot show.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub partial: Option<String>,
    /// How it ends, in words.
    pub summary: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum End {
    Reached,
    Waits,
    Stuck,
    Error,
    Loop,
}

/// Where a subformula takes over.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Mark {
    /// How many steps come before it.
    pub step: usize,
    pub text: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub place: Option<Place>,
}

impl Trace {
    /// `analysis` must have the network that `trace` is a run of.
    pub fn new(analysis: &Analysis, spec: Option<&Spec>, trace: &evidence::Trace) -> Trace {
        Trace::within(analysis, spec, trace, &Budget::default()).expect("there is no limit")
    }

    /// Like [`Trace::new`], for a trace that may be too large.
    pub fn within(
        analysis: &Analysis,
        spec: Option<&Spec>,
        trace: &evidence::Trace,
        budget: &Budget,
    ) -> Result<Trace, Limit> {
        let model = Model::checked(analysis);
        let (mut loop_start, mut is_zeno, mut failing) = (None, false, Vec::new());
        let (end, summary) = match &trace.end {
            evidence::End::Reached => (End::Reached, "the run has reached the state in question"),
            evidence::End::Waits => (End::Waits, "then it waits for ever"),
            evidence::End::Stuck => {
                (End::Stuck, "then it is stuck: no transition is possible, and time stops")
            }
            evidence::End::Error { edges } => {
                failing = model.edges(edges);
                (End::Error, "then an evaluation is invalid")
            }
            &evidence::End::Loop { start, zeno } => {
                (loop_start, is_zeno) = (Some(start), zeno);
                if zeno {
                    (End::Loop, "the loop repeats for ever in a finite time: a Zeno run")
                } else {
                    (End::Loop, "the loop repeats for ever, and time diverges")
                }
            }
        };
        let mark = |mark| Some(Mark::new(analysis, spec?, mark));
        Ok(Trace {
            processes: model.process_names(),
            initial: model.state(&trace.initial),
            steps: model.steps(&trace.steps, budget)?,
            end,
            loop_start,
            zeno: is_zeno,
            failing,
            marks: trace.marks.iter().filter_map(mark).collect(),
            partial: trace.partial.then(|| {
                "this is part of the reason: the verdict also rests on other runs".to_owned()
            }),
            summary: summary.to_owned(),
        })
    }
}

impl Mark {
    fn new(analysis: &Analysis, spec: &Spec, mark: &evidence::Mark) -> Mark {
        let operator = analysis.span(mark.origin, Some(spec));
        let operand = spec.operand(mark.origin);
        let quote = |span| format!("`{}`", analysis.snippet(span));
        let goal = operand.map_or("the goal".to_owned(), quote);
        let whole = operator.map(|start| start.to(operand.unwrap_or(start)));
        let whole = whole.map_or("the subformula".to_owned(), quote);
        let text = match mark.claim {
            Claim::Reaches => format!("from here the run leads to {goal}"),
            Claim::Violates => format!("from here the run leads to a state that breaks {whole}"),
            Claim::Stays => format!("from here {goal} stays true"),
            Claim::NeverComes => format!("from here {goal} never comes"),
            Claim::HoldsUnshown => format!("here {whole} holds, which this run does not show"),
            Claim::FailsUnshown => format!("here {whole} fails, which this run does not show"),
        };
        Mark { step: mark.after, text, place: Place::of(analysis, operator) }
    }
}
