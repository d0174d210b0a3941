//! The checks of one network, which share a checker, the threads and the memory.

use std::io;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError, RwLock};
use std::time::Duration;

use ananke_checker::model::Query;
use ananke_checker::{Checker, Limit, Note, Options, Verdict};
use ananke_lang::report::{Checked, Settings, SpecReport, Trace};
use ananke_lang::{Analysis, Blocked, Constants, Spec};

use crate::args::Verify;
use crate::certificates;
use crate::commands::subject::Subject;
use crate::limits::Limits;
use crate::output::Progress;
use crate::schedule::in_order;

/// A check that takes longer beside others goes on on its own. Large checks side by side would
/// explore the same states twice, and share the memory.
const QUICK: Duration = Duration::from_millis(200);

/// What all the checks of one model have in common.
pub struct Run<'a> {
    arguments: &'a Verify,
    pub settings: &'a Settings,
    pub limits: &'a Limits,
    pub threads: usize,
    pub progress: Progress,
    /// Where certificates go, and those that could not.
    folder: Option<PathBuf>,
    unwritten: Mutex<Vec<(PathBuf, io::Error)>>,
}

pub struct Session<'a> {
    run: &'a Run<'a>,
    analysis: &'a Analysis,
    checker: Option<Checker>,
    /// What tells it from the other points of a sweep.
    point: Constants,
    side_by_side: usize,
    threads: usize,
    /// Held for writing by a check that has all the threads and all the memory.
    machine: RwLock<()>,
    unanswered: AtomicUsize,
}

impl<'a> Run<'a> {
    pub fn new(
        arguments: &'a Verify,
        settings: &'a Settings,
        limits: &'a Limits,
        folder: Option<PathBuf>,
    ) -> Run<'a> {
        let threads = arguments.threads.or_else(|| std::thread::available_parallelism().ok());
        let threads = threads.map_or(1, NonZeroUsize::get);
        let (progress, unwritten) = Default::default();
        Run { arguments, settings, limits, threads, progress, folder, unwritten }
    }

    pub fn unwritten(&self) -> Vec<(PathBuf, io::Error)> {
        std::mem::take(&mut self.unwritten.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl<'a> Session<'a> {
    pub fn new(run: &'a Run, analysis: &'a Analysis, specs: usize) -> Session<'a> {
        Session {
            run,
            analysis,
            checker: analysis.any_network().cloned().map(Checker::new),
            point: Constants::default(),
            side_by_side: run.threads.min(specs).max(1),
            threads: run.threads,
            machine: RwLock::new(()),
            unanswered: AtomicUsize::new(specs),
        }
    }

    /// Its specs are checked one after the other, as other points run beside it.
    pub fn at_point(
        run: &'a Run,
        subject: &Subject,
        analysis: &'a Analysis,
        specs: usize,
        threads: usize,
    ) -> Session<'a> {
        let point = subject.telling(&analysis.constants);
        Session { point, side_by_side: 1, threads, ..Session::new(run, analysis, specs) }
    }

    /// Checks each spec, and delivers the results in order.
    pub fn check<'s>(
        &self,
        specs: &[&'s Spec],
        mut deliver: impl FnMut(&'s Spec, SpecReport, Option<Checked>),
    ) {
        let (progress, work) = (&self.run.progress, |spec: &&'s Spec| self.answer(spec));
        in_order(specs, self.side_by_side, progress, work, |spec, answer| match answer {
            Ok(mut checked) => deliver(spec, self.report(spec, &mut checked), Some(checked)),
            Err(cause) => {
                let report = SpecReport::blocked(self.analysis, spec, cause, self.run.settings);
                deliver(spec, report, None);
            }
        });
    }

    /// Checks a spec at a point, and follows it up at once.
    pub fn finish(&self, spec: &Spec) -> SpecReport {
        match self.answer(spec) {
            Ok(mut checked) => {
                let mut report = self.report(spec, &mut checked);
                if self.follow_up_one(spec, &mut checked) {
                    report.notes = SpecReport::new(self.analysis, spec, &checked).notes;
                }
                report
            }
            Err(cause) => {
                SpecReport::blocked_at_point(self.analysis, spec, cause, self.run.settings)
            }
        }
    }

    fn answer<'s>(&self, spec: &'s Spec) -> Result<Checked, &'s Blocked> {
        let checked = spec.query.as_ref().and_then(|query| {
            let checker = self.checker.as_ref().ok_or(&Blocked::Model)?;
            let mut checked = self.check_one(checker, spec, query);
            let certifies = self.run.arguments.certify || self.run.folder.is_some();
            if certifies && checked.can_be_certified() {
                self.certify(checker, spec, query, &mut checked);
            }
            Ok(checked)
        });
        self.unanswered.fetch_sub(1, Relaxed);
        checked
    }

    fn report(&self, spec: &Spec, checked: &mut Checked) -> SpecReport {
        let mut trace = self.take_trace(spec, checked);
        let abstract_trace = trace.take_if(|it| it.approximation.is_some());
        SpecReport { trace, abstract_trace, ..SpecReport::new(self.analysis, spec, checked) }
    }

    fn check_one(&self, checker: &Checker, spec: &Spec, query: &Query) -> Checked {
        let Run { settings, limits, progress, .. } = self.run;
        let attempt = |threads: usize, spent: Duration, most: Option<Duration>| {
            let options = Options { threads, ..settings.options(spec) };
            if limits.interrupted() {
                return Checked::ended(options, Verdict::Unknown(Limit::Cancelled), spent);
            }
            checker.expect_more(self.unanswered.load(Relaxed) > 1);
            let budget = limits.budget(spent, most);
            let run = || Checked::run(checker, query, options, &budget);
            let checked = progress.during(&self.point.after(&spec.name), &budget, run);
            Checked { elapsed: spent + checked.elapsed, ..checked }
        };
        let quick = (self.side_by_side > 1).then(|| {
            let _shared = self.machine.read();
            attempt(1, Duration::ZERO, Some(QUICK))
        });
        let spent = quick.as_ref().map_or(Duration::ZERO, |quick| quick.elapsed);
        let quick = match quick {
            Some(quick) if !self.is_cut_short(&quick) => return quick,
            quick => quick,
        };
        let _alone = self.machine.write();
        let alone = attempt(self.threads, spent, None);
        // The time that is left may not even suffice for the verdict that there already is.
        match quick.filter(|quick| is_unknown(&alone) && !is_unknown(quick)) {
            Some(quick) => Checked { elapsed: alone.elapsed, ..quick },
            None => alone,
        }
    }

    /// It has the limits anew, and the machine to itself.
    fn certify(&self, checker: &Checker, spec: &Spec, query: &Query, checked: &mut Checked) {
        let Run { limits, progress, folder, unwritten, .. } = self.run;
        let _alone = self.machine.write();
        let budget = limits.budget(Duration::ZERO, None);
        let run = || checked.certify(checker, query, self.threads, &budget);
        let activity = format!("certifying {}", self.point.after(&spec.name));
        let certificate = progress.during(&activity, &budget, run);
        let Some((certificate, folder)) = certificate.zip(folder.as_ref()) else { return };
        let path = certificates::path(folder, &spec.name, &self.point);
        if let Err(why) = certificates::write(&path, &certificate) {
            unwritten.lock().unwrap_or_else(PoisonError::into_inner).push((path, why));
        }
    }

    /// The trace in the user's terms, if it fits in what the check has left of its limits.
    fn take_trace(&self, spec: &Spec, of: &mut Checked) -> Option<Trace> {
        // A search for a better trace may have used up the time, and the first is still owed.
        let is_a_fallback = of.outcome.notes.iter().any(|it| matches!(it, Note::TraceNotChosen(_)));
        let spent = if is_a_fallback { Duration::ZERO } else { of.elapsed };
        let named = of.trace(self.analysis, spec, &self.run.limits.budget(spent, None));
        of.outcome.trace = None;
        named.map_err(|limit| of.outcome.notes.push(Note::TraceOmitted(limit))).ok()?
    }

    fn is_cut_short(&self, quick: &Checked) -> bool {
        // A verdict stands when only its trace runs out of time.
        // So does a run of an abstraction when the search for its culprit does.
        let has_its_trace = quick.outcome.trace.is_some()
            && !quick.outcome.notes.contains(&Note::TraceNotChosen(Some(Limit::Time)));
        let lacks_something = is_unknown(quick) || (quick.options.trace && !has_its_trace);
        // The budget starts a moment before the check, and so may end before `QUICK` has elapsed.
        let is_late = quick.elapsed >= QUICK
            || (quick.outcome.verdict.limit() == Some(Limit::Time)
                && self.run.limits.time.is_none_or(|limit| limit > QUICK));
        let has_time_left = self.run.limits.time.is_none_or(|limit| limit > quick.elapsed);
        quick.outcome.verdict == Verdict::Unknown(Limit::Memory)
            || (lacks_something && is_late && has_time_left)
    }

    /// Last of all, runs the follow-ups of finished checks, and delivers those that found something.
    pub fn follow_up(
        &self,
        finished: &[(usize, &Spec, Checked)],
        mut deliver: impl FnMut(usize, SpecReport),
    ) {
        let work = |(_, spec, checked): &(usize, &Spec, Checked)| {
            let mut checked = checked.clone();
            self.follow_up_one(spec, &mut checked).then_some(checked)
        };
        in_order(
            finished,
            self.side_by_side,
            &self.run.progress,
            work,
            |&(index, spec, _), found| {
                found
                    .iter()
                    .for_each(|it| deliver(index, SpecReport::new(self.analysis, spec, it)));
            },
        );
    }

    fn follow_up_one(&self, spec: &Spec, checked: &mut Checked) -> bool {
        let Run { arguments, limits, progress, .. } = self.run;
        let (Some(checker), Ok(query)) = (&self.checker, &spec.query) else { return false };
        // The exit status must not depend on how quick the machine is.
        if arguments.warnings.deny && checked.outcome.verdict == Verdict::Holds {
            let budget = limits.budget(Duration::ZERO, None);
            let activity = format!("warnings of {}", self.point.after(&spec.name));
            return progress
                .during(&activity, &budget, || checked.find_warnings(checker, query, &budget));
        }
        !limits.interrupted()
            && checked.follow_up(checker, query, limits.interrupt.clone(), limits.memory)
    }
}

fn is_unknown(checked: &Checked) -> bool {
    checked.outcome.verdict.limit().is_some()
}
