//! The result of one spec.

use ananke_checker::model::{Estimate, FaultKind};
use ananke_checker::{Decision, Limit, Runs, Uncertified, Verdict};
use serde::Serialize;

use super::decimals::describe_interval;
use super::sampled::{Asked, Findings};
use super::{
    Checked, Note, Place, Settings, Statistics, Trace, Value, expectation, format_seconds,
};
use crate::base::{FAIRNESS_ON_MAXIMAL_RUNS, not_checked};
use crate::{Analysis, Blocked, Class, Constants, Diagnostic, Expected, Span, Spec};

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct SpecReport {
    pub name: String,
    pub formula: String,
    /// Its `///` text.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub docs: Option<String>,
    /// The values that constants were given from outside, or by a sweep.
    pub constants: Constants,
    pub verdict: VerdictKind,
    pub class: Option<&'static str>,
    pub runs: &'static str,
    /// The names of its fairness assumptions.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub under: Vec<String>,
    /// Their formulas.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub assumptions: Vec<String>,
    pub seconds: f64,
    /// `holds`, unless `@expect` says otherwise.
    pub expected: VerdictKind,
    /// What `@expect` asks of a value: `≤ 26`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expected_value: Option<String>,
    /// Whether the value is like that, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub as_expected: Option<bool>,
    /// Why the verdict is `unknown`, `unsupported` or `error`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// What stopped an `unknown`, or cut sampling short: `time`, `memory` or `user`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limit: Option<&'static str>,
    /// Where the reason is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub place: Option<Place>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub values: Vec<Value>,
    /// In their place, what is known of each when the verdict is `maybe` or `unknown`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub bounds: Vec<super::Bounds>,
    #[serde(flatten)]
    pub findings: Option<Findings>,
    /// If one was asked for: `missing` if it did not fit, `invalid` if the verdict is withdrawn.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certificate: Option<Validity>,
    /// What making and checking it took.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certificate_seconds: Option<f64>,
    pub notes: Vec<Note>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub statistics: Option<Statistics>,
    /// Left for the caller to fill in, since a long one is costly.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trace: Option<Trace>,
    /// Likewise, for a `maybe`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub abstract_trace: Option<Trace>,
    /// The error that the check found, which the analysis could not have.
    #[serde(skip)]
    pub diagnostic: Option<Diagnostic>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum VerdictKind {
    Holds,
    Fails,
    Maybe,
    Unknown,
    Value,
    Estimate,
    Likely,
    Unlikely,
    Simulated,
    Unsupported,
    Error,
}

/// Of a certificate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Validity {
    Valid,
    Invalid,
    Missing,
}

impl VerdictKind {
    /// In the order of a tally.
    pub const ALL: [VerdictKind; 11] = {
        use VerdictKind::*;
        [
            Holds,
            Fails,
            Value,
            Likely,
            Unlikely,
            Estimate,
            Simulated,
            Maybe,
            Unknown,
            Unsupported,
            Error,
        ]
    };

    pub fn of(verdict: &Verdict) -> VerdictKind {
        match verdict {
            Verdict::Holds => VerdictKind::Holds,
            Verdict::Fails => VerdictKind::Fails,
            Verdict::Maybe => VerdictKind::Maybe,
            Verdict::Unknown(_) => VerdictKind::Unknown,
            Verdict::Value(_) => VerdictKind::Value,
            Verdict::Sampled(sampled) => match sampled.decision {
                Some(Decision::Likely) => VerdictKind::Likely,
                Some(Decision::Unlikely) => VerdictKind::Unlikely,
                Some(Decision::TooClose) => VerdictKind::Maybe,
                Some(Decision::Unfinished) => VerdictKind::Unknown,
                None if sampled.trajectories.is_some() => VerdictKind::Simulated,
                None => VerdictKind::Estimate,
            },
            Verdict::Unsupported { .. } => VerdictKind::Unsupported,
            Verdict::Fault(_) | Verdict::NoInitialState | Verdict::Internal(_) => {
                VerdictKind::Error
            }
        }
    }

    pub fn word(self) -> &'static str {
        match self {
            VerdictKind::Holds => "holds",
            VerdictKind::Fails => "fails",
            VerdictKind::Maybe => "maybe",
            VerdictKind::Unknown => "unknown",
            VerdictKind::Value => "value",
            VerdictKind::Estimate => "estimate",
            VerdictKind::Likely => "likely",
            VerdictKind::Unlikely => "unlikely",
            VerdictKind::Simulated => "simulated",
            VerdictKind::Unsupported => "unsupported",
            VerdictKind::Error => "error",
        }
    }

    pub fn symbol(self) -> char {
        match self {
            VerdictKind::Holds => '✓',
            VerdictKind::Fails => '✗',
            VerdictKind::Maybe | VerdictKind::Unknown => '?',
            VerdictKind::Value => '=',
            VerdictKind::Estimate => '≈',
            VerdictKind::Likely => '↑',
            VerdictKind::Unlikely => '↓',
            VerdictKind::Simulated => '~',
            VerdictKind::Unsupported => '∅',
            VerdictKind::Error => '!',
        }
    }

    pub fn is_definite(self) -> bool {
        matches!(self, VerdictKind::Holds | VerdictKind::Fails)
    }

    /// `holds` or `fails`, if it counts as one of them for `@expect`.
    pub fn side(self) -> Option<VerdictKind> {
        match self {
            VerdictKind::Holds | VerdictKind::Likely => Some(VerdictKind::Holds),
            VerdictKind::Fails | VerdictKind::Unlikely => Some(VerdictKind::Fails),
            _ => None,
        }
    }

    pub fn is_undecided(self) -> bool {
        matches!(self, VerdictKind::Maybe | VerdictKind::Unknown | VerdictKind::Unsupported)
    }
}

impl SpecReport {
    pub fn new(analysis: &Analysis, spec: &Spec, checked: &Checked) -> SpecReport {
        let verdict = &checked.outcome.verdict;
        let mut report =
            SpecReport::bare(analysis, spec, VerdictKind::of(verdict), checked.options.runs);
        report.seconds = checked.elapsed.as_micros() as f64 / 1e6;
        if let Some(certification) = &checked.certification {
            report.certificate = Some(match certification.result {
                Ok(()) => Validity::Valid,
                Err(Uncertified::Stopped(_)) => Validity::Missing,
                Err(Uncertified::Disputed(_)) => Validity::Invalid,
            });
            report.certificate_seconds = Some(certification.elapsed.as_micros() as f64 / 1e6);
        }
        report.notes = Note::all(analysis, spec, checked);
        report.bounds = checked.outcome.bounds.iter().map(super::Bounds::new).collect();
        report.notes.extend(Note::of_bounds(&report.bounds));
        report.statistics = Some(Statistics::new(analysis, &checked.outcome.statistics));
        if let Some(obstacle) = Obstacle::of(analysis, Some(spec), verdict) {
            report.place = Place::of(analysis, obstacle.span);
            report.diagnostic = obstacle.diagnostic(spec.name_span);
            report.reason = Some(obstacle.reason);
        }
        report.limit = verdict.limit().map(|limit| describe_limit(limit).0);
        if let Some(asked) = Asked::of(analysis, spec) {
            let sampled = if let Verdict::Sampled(it) = verdict { Some(&**it) } else { None };
            report.findings = Some(asked.findings(&checked.options.sampling, sampled));
            report.notes.splice(..0, sampled.into_iter().flat_map(|it| asked.notes(it)));
        }
        match (verdict, &spec.query) {
            (Verdict::Unsupported { .. }, _)
                if checked.options.runs == Runs::Maximal && !spec.assumed.is_empty() =>
            {
                (report.verdict, report.reason) =
                    (VerdictKind::Error, Some(FAIRNESS_ON_MAXIMAL_RUNS.to_owned()));
            }
            (Verdict::Value(values), _) => {
                report.values = Value::all(spec, values);
                report.as_expected =
                    report.expected_value.as_ref().map(|_| expectation::is_met(spec, values));
            }
            _ => {}
        }
        report
    }

    /// The result of a spec that cannot be checked.
    pub fn blocked(
        analysis: &Analysis,
        spec: &Spec,
        blocked: &Blocked,
        settings: &Settings,
    ) -> SpecReport {
        let (verdict, reason, span) = match blocked {
            Blocked::Error(error) => (VerdictKind::Error, error.message.clone(), Some(error.span)),
            Blocked::Model => (VerdictKind::Error, "the model has errors".to_owned(), None),
            Blocked::Unsupported(it) => {
                (VerdictKind::Unsupported, not_checked(&it.construct), Some(it.span))
            }
        };
        let advice = match blocked {
            Blocked::Unsupported(it) => Some(Note::remark("unsupported", it.advice())),
            _ => None,
        };
        SpecReport {
            reason: Some(reason),
            notes: advice.into_iter().collect(),
            place: Place::of(analysis, span),
            ..SpecReport::bare(analysis, spec, verdict, settings.options(spec).runs)
        }
    }

    /// The same at a point of a sweep, whose errors nothing else has told the user.
    pub fn blocked_at_point(
        analysis: &Analysis,
        spec: &Spec,
        blocked: &Blocked,
        settings: &Settings,
    ) -> SpecReport {
        let errors = analysis.diagnostics.iter().filter(|it| it.is_error());
        let error = match blocked {
            Blocked::Error(error) => Some(&**error),
            Blocked::Model => errors
                .min_by_key(|it| (it.code == "faulty_import", !analysis.depends_on_constants(it))),
            Blocked::Unsupported(_) => None,
        };
        let own = error.map(|error| Blocked::Error(Box::new(error.clone())));
        let report = SpecReport::blocked(analysis, spec, own.as_ref().unwrap_or(blocked), settings);
        SpecReport {
            diagnostic: error.filter(|it| analysis.depends_on_constants(it)).cloned(),
            ..report
        }
    }

    /// For a point of a sweep whose network could not even be made within the limits.
    pub fn not_loaded(
        analysis: &Analysis,
        spec: &Spec,
        constants: Constants,
        limit: Limit,
        settings: &Settings,
    ) -> SpecReport {
        let (name, reason) = describe_limit(limit);
        let bare =
            SpecReport::bare(analysis, spec, VerdictKind::Unknown, settings.options(spec).runs);
        SpecReport { constants, limit: Some(name), reason: Some(reason.to_owned()), ..bare }
    }

    fn bare(analysis: &Analysis, spec: &Spec, verdict: VerdictKind, runs: Runs) -> SpecReport {
        SpecReport {
            name: spec.name.clone(),
            formula: spec.text.clone(),
            docs: spec.docs.clone(),
            constants: analysis.constants.clone(),
            assumptions: spec.under.iter().map(|(_, formula)| formula.clone()).collect(),
            expected_value: expectation::describe(spec),
            as_expected: None,
            verdict,
            class: spec.class.map(Class::name),
            runs: runs_name(runs),
            under: spec.under.iter().map(|(name, _)| name.clone()).collect(),
            seconds: 0.0,
            expected: match spec.attributes.expected {
                Expected::Holds => VerdictKind::Holds,
                Expected::Fails => VerdictKind::Fails,
            },
            reason: None,
            limit: None,
            place: None,
            values: Vec::new(),
            bounds: Vec::new(),
            findings: None,
            certificate: None,
            certificate_seconds: None,
            notes: Vec::new(),
            statistics: None,
            trace: None,
            abstract_trace: None,
            diagnostic: None,
        }
    }

    /// Whether there is a definite verdict, or a value, and it is not the expected one.
    pub fn is_unexpected(&self) -> bool {
        self.verdict.side().is_some_and(|side| side != self.expected)
            || self.as_expected == Some(false)
    }

    /// Whether something that was asked for is not known.
    pub fn is_undecided(&self) -> bool {
        self.verdict.is_undecided()
            || self.certificate == Some(Validity::Missing)
            || self.notes.iter().any(|note| note.code == "warnings_unknown")
    }

    pub fn any_trace(&self) -> Option<&Trace> {
        self.trace.as_ref().or(self.abstract_trace.as_ref())
    }

    /// `holds`, or the values: `≤ 26`.
    pub fn short_answer(&self) -> String {
        let short = |value: &Value| match value.kind {
            "never" => "never".to_owned(),
            "empty" => "none".to_owned(),
            "unbounded" => "unbounded".to_owned(),
            _ => value.text.clone(),
        };
        match &self.values[..] {
            [] if let Some(estimate) = self.estimate() => {
                format!("≈ {}", describe_interval(estimate))
            }
            [] => self.verdict.word().to_owned(),
            values => Vec::from_iter(values.iter().map(short)).join(", "),
        }
    }

    /// One for each value, where it is a number.
    pub fn numbers(&self) -> Vec<Option<f64>> {
        let values = self.values.iter().map(|it| it.value.as_ref()?.to_f64());
        values.chain(self.estimate().map(|it| Some(it.mean))).collect()
    }

    /// If that is the answer.
    fn estimate(&self) -> Option<&Estimate> {
        self.findings.as_ref()?.estimate.as_ref().filter(|_| self.verdict == VerdictKind::Estimate)
    }

    /// What follows the answer, if `@expect` has a say in it.
    pub fn expectation_suffix(&self) -> String {
        let verdict = self.verdict.side().unwrap_or(self.verdict);
        match (self.expected, verdict, self.expected_value.as_ref().zip(self.as_expected)) {
            (VerdictKind::Fails, VerdictKind::Fails, _) | (.., Some((_, true))) => {
                ", as expected".to_owned()
            }
            (VerdictKind::Fails, VerdictKind::Holds, _) => ", but expected to fail".to_owned(),
            (.., Some((value, false))) => format!(", but expected {value}"),
            _ => String::new(),
        }
    }

    /// The answer without its symbol, with what was expected or what stood in its way.
    pub fn sentence(&self) -> String {
        let reason = self.reason.as_ref().map_or(String::new(), |reason| format!(": {reason}"));
        let answer = self.answer();
        let kind = if self.estimate().is_some() { "an estimate of " } else { "" };
        format!(
            "{kind}{}{}{reason}",
            answer.split_once(' ').unwrap_or_default().1,
            self.expectation_suffix()
        )
    }

    /// The verdict and its values: `✓ holds`, `= value ≤ 26`.
    pub fn answer(&self) -> String {
        match &self.findings {
            Some(it) => format!("{} {}", self.verdict.symbol(), it.describe(self.verdict.word())),
            None => answer(self.verdict, &self.values),
        }
    }

    /// The runs that it is about: `maximal runs`, `random runs, seed 0`.
    pub fn describe_runs(&self) -> String {
        let random = |it: &Findings| format!("random runs, seed {}", it.seed);
        self.findings.as_ref().map_or_else(|| format!("{} runs", self.runs), random)
    }

    /// A label and a value for each detail of the check.
    pub fn rows(&self) -> Vec<(&'static str, String)> {
        let own = self.findings.iter().flat_map(Findings::rows);
        own.chain(self.statistics.iter().flat_map(Statistics::rows)).collect()
    }

    /// What follows the answer and its time.
    pub fn certified_suffix(&self) -> &'static str {
        if self.certificate == Some(Validity::Valid) { " · certified" } else { "" }
    }

    /// The answer and the time that it took: `✓ holds 12 ms`.
    pub fn headline(&self) -> String {
        let (answer, time) = (self.answer(), format_seconds(self.seconds));
        match self.statistics {
            None => answer,
            Some(_) if self.values.is_empty() && self.findings.is_none() => {
                format!("{answer} {time}")
            }
            Some(_) => format!("{answer} · {time}"),
        }
    }
}

pub(super) fn answer(verdict: VerdictKind, values: &[Value]) -> String {
    let values: Vec<String> = values.iter().map(Value::labelled).collect();
    format!("{} {} {}", verdict.symbol(), verdict.word(), values.join(", ")).trim_end().to_owned()
}

pub(super) fn runs_name(runs: Runs) -> &'static str {
    match runs {
        Runs::Divergent => "divergent",
        Runs::Maximal => "maximal",
    }
}

/// What kept a check from an answer.
pub(super) struct Obstacle {
    pub reason: String,
    pub span: Option<Span>,
    /// The code of its diagnostic, if it is an error.
    code: Option<&'static str>,
}

impl Obstacle {
    pub fn of(analysis: &Analysis, spec: Option<&Spec>, verdict: &Verdict) -> Option<Obstacle> {
        let (reason, span, code) = match verdict {
            Verdict::Holds | Verdict::Fails | Verdict::Maybe | Verdict::Value(_) => return None,
            Verdict::Sampled(sampled) if sampled.decision != Some(Decision::Unfinished) => {
                return None;
            }
            Verdict::Unknown(_) | Verdict::Sampled(_) => {
                (describe_limit(verdict.limit()?).1.to_owned(), None, None)
            }
            Verdict::Unsupported { construct, origin } => {
                (not_checked(construct), analysis.span(*origin, spec), None)
            }
            Verdict::Fault(fault) => {
                let span = analysis.span(fault.origin, spec);
                let is_sampling = matches!(fault.kind, FaultKind::Sampling(_));
                let code = if is_sampling { "cannot_sample" } else { "invalid_evaluation" };
                (fault.kind.to_string(), span, Some(code))
            }
            Verdict::NoInitialState => {
                (NO_INITIAL_STATE.to_owned(), analysis.system, Some("no_initial_state"))
            }
            Verdict::Internal(message) => {
                let reason = format!("internal error, which is a bug in Ananke: {message}");
                (reason, None, Some("internal_error"))
            }
        };
        Some(Obstacle { reason, span, code })
    }

    pub fn diagnostic(&self, fallback: Span) -> Option<Diagnostic> {
        Some(Diagnostic::error(self.code?, self.span.unwrap_or(fallback), &self.reason))
    }
}

pub(super) const NO_INITIAL_STATE: &str = "the model has no initial state: the invariants of the \
    initial locations, and any `initially`, cannot all be true at the start";

/// Its name in JSON, and its sentence.
pub fn describe_limit(limit: Limit) -> (&'static str, &'static str) {
    match limit {
        Limit::Time => ("time", "the time limit was reached"),
        Limit::Memory => ("memory", "the memory limit was reached"),
        Limit::Cancelled => ("user", "stopped by the user"),
    }
}
