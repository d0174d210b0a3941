//! Runs, with names and source lines.

use std::time::Duration;

use ananke_checker::evidence::{self, Claim};
use ananke_checker::model::{ProcessId, Query, StatisticalQuery};
use ananke_checker::{AbstractRun, Budget, Limit};
use serde::{Deserialize, Serialize};

use super::causes::Ending;
use super::fairness::describe_assumption;
use super::sampled_run::watches_of;
use super::state::{Model, Naming};
use super::{Edge, Place, Series, State, Step};
use crate::{Analysis, Spec};

const TIME_FOR_CAUSES: Duration = Duration::from_secs(1);
const MOST_NAMED: usize = 6;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Trace {
    /// In the order of the `system` line.
    pub processes: Vec<String>,
    /// The variables whose 0 and 1 stand for `false` and `true`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub booleans: Vec<String>,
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
    /// Why it need not be a run of the model.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub approximation: Option<String>,
    #[serde(skip_deserializing, skip_serializing_if = "Vec::is_empty")]
    pub watches: Vec<Series>,
    /// Whether it is a random run of a statistical query, whose times read best as decimals.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub sampled: bool,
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

/// Where a subformula takes over, or why the run ends as it does.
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
        match spec.and_then(Spec::statistical) {
            Some(query) => Trace::of_sampled_run(analysis, query, trace, budget),
            None => Trace::describe(analysis, spec, (trace, None), budget),
        }
    }

    /// It is a run of the stochastic network, which only sampling can replay.
    fn of_sampled_run(
        analysis: &Analysis,
        query: &StatisticalQuery,
        trace: &evidence::Trace,
        budget: &Budget,
    ) -> Result<Trace, Limit> {
        let model = Model::sampled(analysis, &query.model);
        let (end, failing) = match &trace.end {
            evidence::End::Error { edges } => (End::Error, model.edges(edges)),
            _ => (End::Reached, Vec::new()),
        };
        let summary = match end {
            End::Error => "then the run cannot go on",
            _ => "this is one of the sampled runs",
        };
        let mut naming = Naming::new(model, None);
        Ok(Trace {
            processes: model.process_names(),
            booleans: model.boolean_names(),
            initial: naming.state(&trace.initial),
            steps: naming.steps(&trace.initial, &trace.steps, budget)?,
            end,
            loop_start: None,
            zeno: false,
            failing,
            marks: Vec::new(),
            partial: trace
                .partial
                .then(|| "the run is longer, and only its start is shown".to_owned()),
            summary: summary.to_owned(),
            approximation: None,
            watches: watches_of(analysis, model.network, trace, budget)?,
            sampled: true,
        })
    }

    /// A delay or the value of a clock, as it reads best.
    pub fn time(&self, exact: &str) -> String {
        let time = exact.parse().ok().filter(|_| self.sampled);
        time.map_or(exact.to_owned(), super::decimals::decimal_time)
    }

    /// Likewise, the value of a watch.
    pub fn reading(&self, reading: super::watch::Reading) -> String {
        match reading {
            super::watch::Reading::Time(time) => self.time(&time.to_string()),
            other => other.to_string(),
        }
    }

    /// What a `maybe` has instead of a trace.
    pub fn of_abstract_run(
        analysis: &Analysis,
        spec: &Spec,
        run: &AbstractRun,
        budget: &Budget,
    ) -> Result<Trace, Limit> {
        let mut trace = Trace::describe(analysis, Some(spec), (&run.trace, Some(run)), budget)?;
        let name = |&id: &ProcessId| format!("`{}`", trace.processes[id]);
        let mut names = Vec::from_iter(run.opponents.iter().take(MOST_NAMED).map(name));
        let others = run.opponents.len() - names.len();
        names.extend((others > 0).then(|| format!("{others} more")));
        let objection = run.departure.map(|(step, process)| {
            let text =
                format!("the model cannot go on like this: {} does not allow it", name(&process));
            let edges = trace.steps.get(step).into_iter().flat_map(|step| &step.edges);
            let mut own = edges.filter(|edge| edge.process == trace.processes[process]);
            Mark { step, text, place: own.next().map(|edge| edge.place.clone()) }
        });
        if let Some(mark) = objection {
            trace.marks.insert(trace.marks.partition_point(|it| it.step <= mark.step), mark);
        }
        let what = if run.forgets_locations { "locations, variables and clocks" } else { "clocks" };
        trace.approximation = Some(match &names[..] {
            [] => "this may be no counterexample: Zeno runs were tolerated".to_owned(),
            _ => format!(
                "this is a run of the abstraction, and perhaps not of the model: it forgets the \
                 {what} of {}",
                names.join(", ")
            ),
        });
        Ok(trace)
    }

    fn describe(
        analysis: &Analysis,
        spec: Option<&Spec>,
        (trace, run): (&evidence::Trace, Option<&AbstractRun>),
        budget: &Budget,
    ) -> Result<Trace, Limit> {
        let model = Model::checked(analysis);
        let is_real = run.is_none_or(|run| run.opponents.is_empty());
        let (mut loop_start, mut is_zeno, mut failing) = (None, false, Vec::new());
        // A verdict's causes are drawn again after every edit, so they must be quick or left out.
        let budget_for_causes = &budget.part(Some(TIME_FOR_CAUSES), None);
        let rules = evidence::Interpreter { network: model.network, budget: budget_for_causes };
        let (ending, mut causes) = (Ending { model, rules, spec, trace }, Vec::new());
        let sentence;
        let (end, summary) = match &trace.end {
            evidence::End::Reached => {
                let blockers = ending.is_about_deadlock().then(|| ending.blockers());
                causes = blockers.unwrap_or_default();
                let is_deadlock = !causes.is_empty();
                causes.extend(ending.broken_conjunct().filter(|_| !is_deadlock));
                sentence = describe_arrival(analysis, spec, trace, is_deadlock);
                (End::Reached, sentence.as_str())
            }
            evidence::End::Waits => (End::Waits, "then it waits for ever"),
            evidence::End::Stuck => {
                causes = ending.blockers();
                (End::Stuck, "then it is stuck: no transition is possible, and time stops")
            }
            evidence::End::Error { edges } => {
                failing = model.edges(edges);
                let why = is_real.then(|| ending.fault(edges)).flatten();
                let why = why.map(|fault| format!(": {}", fault.kind));
                sentence = format!("then an evaluation is invalid{}", why.unwrap_or_default());
                (End::Error, sentence.as_str())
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
        let step = trace.steps.len();
        let cause = |(text, span)| Mark { step, text, place: Place::of(analysis, span) };
        let marks = trace.marks.iter().filter_map(mark).chain(causes.into_iter().map(cause));
        let mut watches = Vec::new();
        for watch in analysis.watches.iter().filter(|_| is_real) {
            watches.extend(Series::of(evidence::Interpreter { budget, ..rules }, watch, trace)?);
        }
        let mut naming = Naming::new(model, run);
        Ok(Trace {
            processes: model.process_names(),
            booleans: model.boolean_names(),
            initial: naming.state(&trace.initial),
            steps: naming.steps(&trace.initial, &trace.steps, budget)?,
            end,
            loop_start,
            zeno: is_zeno,
            failing,
            marks: marks.collect(),
            partial: trace.partial.then(|| {
                "this is part of the reason: the verdict also rests on other runs".to_owned()
            }),
            summary: summary.to_owned(),
            approximation: None,
            watches,
            sampled: false,
        })
    }
}

/// What the last state of a run that simply ends is.
fn describe_arrival(
    analysis: &Analysis,
    spec: Option<&Spec>,
    trace: &evidence::Trace,
    is_deadlock: bool,
) -> String {
    let last = trace.marks.iter().rfind(|mark| !mark.claim.is_unshown());
    let operand = last.zip(spec).and_then(|(mark, spec)| spec.operand(mark.origin));
    let operand = operand.map(|operand| analysis.snippet(operand.span));
    let query = spec.and_then(|spec| spec.query.as_deref().ok());
    match (query, last.map(|mark| mark.claim), operand) {
        (_, Some(Claim::DeadlinePasses), _) => "what follows no longer counts".to_owned(),
        _ if is_deadlock => "the last state is a deadlock".to_owned(),
        (Some(Query::Holds(_)), Some(Claim::Reaches), Some(goal)) => {
            format!("the last state satisfies `{goal}`")
        }
        // Only a universal spec is sure to have failed.
        (Some(Query::Holds(_)), Some(Claim::Violates | Claim::Reaches) | None, _)
            if spec.and_then(|spec| spec.class).is_some_and(|class| class.is_universal()) =>
        {
            "the last state breaks the spec".to_owned()
        }
        (Some(Query::Holds(_)), Some(Claim::Violates | Claim::Reaches), _) => {
            "the last state is the one that breaks it".to_owned()
        }
        (Some(Query::Holds(_)), None, _) => "the initial state settles the verdict".to_owned(),
        (Some(Query::Supremum { .. } | Query::Infimum { .. } | Query::Bounds { .. }), ..) => {
            "the last state attains the bound, or comes within 1 of it".to_owned()
        }
        (Some(Query::TightestBound { .. }), ..) => "this is the worst case".to_owned(),
        (Some(Query::EarliestTime { .. }), ..) => {
            "no run is faster, or none by as much as 1".to_owned()
        }
        _ => "the run has reached the state in question".to_owned(),
    }
}

impl Mark {
    fn new(analysis: &Analysis, spec: &Spec, mark: &evidence::Mark) -> Mark {
        let operator = analysis.span(mark.origin, Some(spec));
        let is_bounded = spec.operand(mark.origin).is_some_and(|operand| operand.is_bounded);
        let operand = spec.operand(mark.origin).map(|operand| operand.span);
        let quote = |span| format!("`{}`", analysis.snippet(span));
        let goal = operand.map_or("the goal".to_owned(), quote);
        let whole = operator.map(|start| start.to(operand.unwrap_or(start)));
        let whole = whole.map_or("the subformula".to_owned(), quote);
        let text = match mark.claim {
            Claim::Stays if is_bounded => format!("from here {goal} is true within the bound"),
            Claim::NeverComes if is_bounded => {
                format!("from here {goal} does not come within the bound")
            }
            Claim::DeadlinePasses => "the deadline passes here".to_owned(),
            // `A[ W ]` is lowered to the search for what breaks it, which has no operand.
            Claim::Reaches if operand.is_some() => format!("from here the run leads to {goal}"),
            Claim::Violates | Claim::Reaches => {
                format!("from here the run leads to a state that breaks {whole}")
            }
            Claim::Stays => format!("from here {goal} stays true"),
            Claim::NeverComes => format!("from here {goal} never comes"),
            Claim::MeetsAssumption | Claim::AvoidsPremise => {
                describe_assumption(analysis, spec, mark)
            }
            Claim::HoldsUnshown => format!("here {whole} holds, which this run does not show"),
            Claim::FailsUnshown => format!("here {whole} fails, which this run does not show"),
        };
        Mark { step: mark.after, text, place: Place::of(analysis, operator) }
    }
}
