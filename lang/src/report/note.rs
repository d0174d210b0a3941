//! What the user should be told beside a verdict.

use ananke_checker::evidence::Warning;
use ananke_checker::{Limit, Uncertified, Verdict, WhyExact};
use serde::Serialize;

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
}

impl Note {
    /// The notes of the check itself, and then those of its follow-up.
    pub(super) fn all(analysis: &Analysis, spec: &Spec, checked: &Checked) -> Vec<Note> {
        let mut notes: Vec<Note> = checked.outcome.notes.iter().map(Note::of_check).collect();
        if let Some(Certification { result: Err(Uncertified::Stopped(by)), .. }) =
            &checked.certification
        {
            notes.push(Note::of_missing_certificate(by));
        }
        notes.extend(checked.warnings.iter().map(|&it| Note::of_warning(analysis, spec, it)));
        if checked.holds_if_time_diverges {
            notes.push(Note::remark(
                "holds_if_time_diverges",
                "it holds on all runs where time diverges; only a Zeno or stuck run breaks it",
            ));
        }
        notes
    }

    pub(super) fn remark(code: &'static str, message: impl Into<String>) -> Note {
        Note { code, message: message.into(), warning: false, place: None }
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

    fn of_check(note: &ananke_checker::Note) -> Note {
        use ananke_checker::Note::{
            AbstractionMayBeTheCause, CheckedExactly, Stopwatches, TraceOmitted,
            ZenoRunMayBeTheCause,
        };
        match *note {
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
