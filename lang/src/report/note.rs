//! What the user should be told beside a verdict.

use ananke_checker::evidence::Warning;
use ananke_checker::{Limit, TraceChoice, Uncertified, Verdict, WhyExact};
use serde::Serialize;

use super::fairness::Advice;
use super::progress::what_to_try;
use super::{Certification, Checked, Place};
use crate::{Analysis, Spec};

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Note {
    pub code: &'static str,
    pub message: String,
    /// Whether the verdict may not mean what the user thinks.
    pub warning: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub place: Option<Place>,
    /// The fairness assumptions that it suggests, as they would be written.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub assumptions: Vec<String>,
}

impl Note {
    /// The notes of the check itself, and then those of its follow-up.
    pub(super) fn all(analysis: &Analysis, spec: &Spec, checked: &Checked) -> Vec<Note> {
        let of_check = |note| Note::of_check(note, checked.options.trace_choice);
        let mut notes: Vec<Note> = checked.outcome.notes.iter().map(of_check).collect();
        let culprit = checked.outcome.abstract_run.as_ref().and_then(|run| run.culprit);
        notes.extend(culprit.zip(analysis.network.as_ref()).map(|(process, network)| {
            let name = &network.processes[process].name;
            let message =
                format!("forgetting `{name}` is the cause: with it in `@players`, the spec holds");
            Note::remark("forgotten_process", message)
        }));
        if let Some(Certification { result: Err(Uncertified::Stopped(by)), .. }) =
            &checked.certification
        {
            notes.push(Note::of_missing_certificate(by));
        }
        notes.extend(checked.warnings.iter().map(|&it| Note::of_warning(analysis, spec, it)));
        notes.extend(checked.neglect.iter().filter_map(|neglect| {
            let Advice { message, place, assumptions } = Advice::new(analysis, neglect)?;
            Some(Note { place: Some(place), assumptions, ..Note::remark("ignored_edge", message) })
        }));
        if let Verdict::Value(values) = &checked.outcome.verdict
            && let Some((code, message)) = super::expectation::warning(spec, values)
        {
            notes.push(Note { warning: true, ..Note::remark(code, message) });
        }
        notes.retain(|note| !note.warning || !spec.allowed.iter().any(|it| it == note.code));
        if checked.warnings_are_unknown {
            let message = "the search for warnings did not end within the limits";
            notes.push(Note::remark("warnings_unknown", message));
        }
        notes.extend(what_to_try(spec, checked).map(|it| Note::remark("try_next", it)));
        if checked.holds_if_time_diverges {
            notes.push(Note::remark(
                "holds_if_time_diverges",
                "it holds on all runs where time diverges; only a Zeno or stuck run breaks it",
            ));
        }
        notes
    }

    pub(super) fn remark(code: &'static str, message: impl Into<String>) -> Note {
        Note { code, message: message.into(), warning: false, place: None, assumptions: Vec::new() }
    }

    pub(super) fn of_bounds(bounds: &[super::Bounds]) -> Option<Note> {
        bounds.iter().find(|it| it.low.is_some() || it.high.is_some())?;
        let each = Vec::from_iter(bounds.iter().map(ToString::to_string)).join("; ");
        let subject = if bounds.len() == 1 { "the value is" } else { "the values are" };
        Some(Note::remark("bounds", format!("{subject} {each}")))
    }

    fn of_missing_certificate(obstacle: &Verdict) -> Note {
        let why = match obstacle {
            Verdict::Unknown(Limit::Time) => {
                "the exact proof does not fit in the time limit".into()
            }
            Verdict::Unknown(Limit::Memory) => {
                "the exact proof does not fit in the memory limit".into()
            }
            Verdict::Fault(it) => {
                format!("the exact proof meets an invalid evaluation: {}", it.kind)
            }
            Verdict::Unsupported { construct, .. } => {
                format!("the exact proof would need {construct}")
            }
            Verdict::Internal(why) => {
                format!("of an internal error, which is a bug in Ananke: {why}")
            }
            Verdict::Maybe => {
                "with stopwatches, this answer takes more than zones can prove".into()
            }
            _ => "it was stopped".into(),
        };
        Note::remark("not_certified", format!("not certified, because {why}"))
    }

    /// Whether it says that the trace is not the one that was asked for.
    pub fn is_about_the_choice(&self) -> bool {
        matches!(self.code, "trace_not_chosen" | "no_other_trace")
    }

    fn of_check(note: &ananke_checker::Note, choice: TraceChoice) -> Note {
        use ananke_checker::Note::*;
        match *note {
            TraceNotChosen(limit) => {
                let wanted = match choice {
                    TraceChoice::Shortest => "the shortest",
                    TraceChoice::Fastest => "the fastest",
                    TraceChoice::Any | TraceChoice::Another(_) => "another",
                };
                let why = match limit {
                    Some(Limit::Time) => "does not fit in the time limit",
                    Some(Limit::Memory) => "does not fit in the memory limit",
                    Some(Limit::Cancelled) => "was stopped",
                    None => "cannot be made here",
                };
                let message =
                    format!("this is the first run that was found: the search for {wanted} {why}");
                Note::remark("trace_not_chosen", message)
            }
            NoOtherTrace => Note::remark(
                "no_other_trace",
                "this is the first run again: no further one avoids a location or a value of the earlier ones",
            ),
            CheckedExactly(why) => {
                Note::remark("checked_exactly", format!("checked exactly, as {}", because(why)))
            }
            TraceOmitted(limit) => {
                let why = match limit {
                    Limit::Time => "does not fit in the time limit",
                    Limit::Memory => "does not fit in the memory limit",
                    Limit::Cancelled => "was stopped",
                };
                Note::remark("trace_omitted", format!("the verdict stands, but its trace {why}"))
            }
            Stopwatches(doubt) => Note::remark("stopwatches", super::stopwatches::reason(doubt)),
            TooManyClocks { clocks, most } => Note::remark(
                "too_many_clocks",
                format!(
                    "zones fit for up to {most} clocks, and the model has {clocks}; \
                     without them, only what one run shows can be settled"
                ),
            ),
            ZenoRunMayBeTheCause => Note::remark(
                "zeno_run",
                "a Zeno run may be the cause; the exact check, without Zeno tolerance, decides it",
            ),
            AbstractionMayBeTheCause => Note::remark(
                "abstraction",
                "what the abstraction forgets may be the cause; \
                 the abstraction `auto`, or the exact check, decides it",
            ),
        }
    }

    fn of_warning(analysis: &Analysis, spec: &Spec, warning: Warning) -> Note {
        let (code, origin, message) = match warning {
            Warning::Vacuous { origin } => {
                ("vacuous_premise", origin, "it holds vacuously: the premise is never reached")
            }
            Warning::FalseAtTheStart { origin } => {
                ("vacuous_premise", origin, "it holds vacuously: the premise is false at the start")
            }
            Warning::NoFairRun { origin } => (
                "no_fair_run",
                origin,
                "the inevitability is true in some state only because no run from there is fair",
            ),
            Warning::TimeCannotDiverge { origin } => (
                "time_cannot_diverge",
                origin,
                "the inevitability is true in some state only because time cannot diverge from there",
            ),
        };
        let place = Place::of(analysis, analysis.span(origin, Some(spec)));
        Note { warning: true, place, ..Note::remark(code, message) }
    }
}

fn because(why: WhyExact) -> &'static str {
    match why {
        WhyExact::OutsideUniversalFragment => "over-approximation is not safe outside TCTL∀",
        WhyExact::NoOpponents => "every process is a player, which leaves nothing to abstract",
        WhyExact::Deadlock => "added behaviour could hide a `deadlock`",
        WhyExact::Priorities => "added behaviour could block a transition of lower priority",
        WhyExact::Stopwatches => "what an approximation forgets could stop a clock",
        WhyExact::StuckRuns => "added behaviour could hide a run that ends stuck",
    }
}
