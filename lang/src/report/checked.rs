//! Running a check, and the further checks that put its verdict in perspective.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use ananke_checker::certify::Certificate;
use ananke_checker::evidence::{Neglect, Warning};
use ananke_checker::model::Query;
use ananke_checker::{
    Abstraction, Budget, Checker, Limit, Options, Outcome, Runs, TraceChoice, Uncertified, Verdict,
};
use serde::{Deserialize, Serialize};

use super::Trace;
use crate::{Analysis, Spec};

/// Enough for the deepest formula or expression that the analysis lets through.
pub const STACK_SIZE: usize = 128 << 20;

/// Follow-ups get half the time that the verdict took, within these bounds.
const FOLLOW_UP_LEAST: Duration = Duration::from_millis(500);
const FOLLOW_UP_MOST: Duration = Duration::from_secs(5);

/// A finished check. It stands for as long as the network, the query and the options do.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Checked {
    pub options: Options,
    pub outcome: Outcome,
    pub elapsed: Duration,
    /// Why a `holds` may mean nothing.
    pub warnings: Vec<Warning>,
    /// All of them were asked for, and a limit stood in the way.
    pub warnings_are_unknown: bool,
    /// It fails on maximal runs, and holds on divergent ones.
    pub holds_if_time_diverges: bool,
    /// What an endless counterexample is unfair to.
    pub neglect: Option<Neglect>,
    pub certification: Option<Certification>,
}

/// What came of putting a verdict to the independent checker.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Certification {
    pub result: Result<(), Uncertified>,
    pub elapsed: Duration,
}

impl Checked {
    /// A panic in the checker becomes an internal error.
    pub fn run(checker: &Checker, query: &Query, options: Options, budget: &Budget) -> Checked {
        let start = Instant::now();
        match without_panic(|| checker.check(query, &options, budget)) {
            Ok(outcome) => Checked::new(options, outcome, start.elapsed()),
            Err(message) => Checked::ended(options, Verdict::Internal(message), start.elapsed()),
        }
    }

    pub fn new(options: Options, outcome: Outcome, elapsed: Duration) -> Checked {
        let (warnings, holds_if_time_diverges, neglect, certification) = Default::default();
        Checked {
            options,
            outcome,
            elapsed,
            warnings,
            warnings_are_unknown: false,
            holds_if_time_diverges,
            neglect,
            certification,
        }
    }

    /// A check that has nothing to show but its verdict, such as one that was stopped.
    pub fn ended(options: Options, verdict: Verdict, elapsed: Duration) -> Checked {
        Checked::new(options, verdict.into(), elapsed)
    }

    /// Whether it is a `maybe` that the exact check would decide.
    pub fn is_approximate(&self) -> bool {
        let is_undecidable =
            |it: &ananke_checker::Note| matches!(it, ananke_checker::Note::Stopwatches(_));
        self.outcome.verdict == Verdict::Maybe && !self.outcome.notes.iter().any(is_undecidable)
    }

    pub fn has_trace(&self) -> bool {
        self.outcome.trace.is_some() || self.outcome.abstract_run.is_some()
    }

    pub fn has_plots(&self) -> bool {
        let Verdict::Sampled(it) = &self.outcome.verdict else { return false };
        it.histogram.is_some() || it.trajectories.as_ref().is_some_and(|runs| !runs.is_empty())
    }

    /// Its trace or its abstract run, in the user's terms.
    pub fn trace(
        &self,
        analysis: &Analysis,
        spec: &Spec,
        budget: &Budget,
    ) -> Result<Option<Trace>, Limit> {
        match (&self.outcome.trace, &self.outcome.abstract_run) {
            (Some(trace), _) => Trace::within(analysis, Some(spec), trace, budget).map(Some),
            (_, Some(run)) => Trace::of_abstract_run(analysis, spec, run, budget).map(Some),
            _ => Ok(None),
        }
    }

    /// Whether it has a verdict of the right kind, which is not certified yet.
    pub fn can_be_certified(&self) -> bool {
        self.outcome.verdict.answer().is_some()
            && self.certification.as_ref().is_none_or(|it| it.result.is_err())
    }

    /// Makes a certificate and has it checked. A verdict that does not survive is withdrawn.
    pub fn certify(
        &mut self,
        checker: &Checker,
        query: &Query,
        threads: usize,
        budget: &Budget,
    ) -> Option<Certificate> {
        let (start, answer) = (Instant::now(), self.outcome.verdict.answer()?);
        let options = Options { threads, trace_choice: TraceChoice::Any, ..self.options.clone() };
        let made = without_panic(|| checker.certify(query, &answer, &options, budget));
        let made = made.unwrap_or_else(|why| Err(Uncertified::Stopped(Verdict::Internal(why))));
        if let Err(Uncertified::Disputed(why)) = &made {
            let verdict = match self.outcome.verdict {
                Verdict::Holds => "the verdict `holds`",
                Verdict::Fails => "the verdict `fails`",
                _ => "the value",
            };
            let withdrawn = Verdict::Internal(format!(
                "{verdict} is withdrawn, because {why}. Your model is not at fault. For an answer, run \
                 `ananke verify --without all --certify`. Please send in the model, the spec, this \
                 message and the output of `ananke --version`"
            ));
            *self = Checked::ended(self.options.clone(), withdrawn, self.elapsed);
        }
        let result = made.as_ref().map(drop).map_err(Uncertified::clone);
        self.certification = Some(Certification { result, elapsed: start.elapsed() });
        Some(made.ok()?.certificate)
    }

    /// Looks for the warnings of a `holds` for as long as it takes, and says whether there is news.
    pub fn find_warnings(&mut self, checker: &Checker, query: &Query, budget: &Budget) -> bool {
        let options = Options { trace: false, ..self.options.clone() };
        let warnings = without_panic(|| checker.warnings(query, &options, budget));
        self.warnings_are_unknown = warnings.is_err() || budget.check().is_err();
        self.warnings = warnings.unwrap_or_default();
        self.warnings_are_unknown || !self.warnings.is_empty()
    }

    /// Looks, for a short while, for what else the user should know, and says whether it found
    /// anything. Show the verdict first.
    pub fn follow_up(
        &mut self,
        checker: &Checker,
        query: &Query,
        cancel: Arc<AtomicBool>,
        memory: Option<u64>,
    ) -> bool {
        let time = (self.elapsed / 2).clamp(FOLLOW_UP_LEAST, FOLLOW_UP_MOST);
        let budget = Budget::cancelled_by(cancel, Some(time), memory);
        let options = Options { trace: false, ..self.options.clone() };
        match (&self.outcome.verdict, query) {
            (Verdict::Holds, _) => {
                let warnings = without_panic(|| checker.warnings(query, &options, &budget));
                self.warnings = warnings.unwrap_or_default();
            }
            (Verdict::Fails, Query::Holds(formula))
                if options.runs == Runs::Maximal && formula.depends_on_runs() =>
            {
                let exact = Options {
                    runs: Runs::Divergent,
                    abstraction: Abstraction::None,
                    tolerate_zeno: false,
                    ..options
                };
                let divergent = Checked::run(checker, query, exact, &budget);
                self.holds_if_time_diverges = divergent.outcome.verdict == Verdict::Holds;
            }
            (Verdict::Fails, _) => {
                let trace = self.outcome.trace.as_ref();
                let neglect = without_panic(|| checker.neglect(query, trace, &options, &budget));
                self.neglect = neglect.unwrap_or_default();
            }
            _ => {}
        }
        self.holds_if_time_diverges || self.neglect.is_some() || !self.warnings.is_empty()
    }
}

/// The result of `work`, or the message that it panicked with.
pub(super) fn without_panic<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let owned = payload.downcast_ref::<String>().map(String::as_str);
        owned.or(payload.downcast_ref::<&str>().copied()).unwrap_or("a panic").to_owned()
    })
}

#[cfg(test)]
mod tests {
    use super::without_panic;

    #[test]
    fn a_panic_gives_its_message() {
        assert_eq!(without_panic(|| panic!("plain")), Err::<(), _>("plain".to_owned()));
        let zone = 7;
        assert_eq!(without_panic(|| panic!("zone {zone}")), Err::<(), _>("zone 7".to_owned()));
    }
}
