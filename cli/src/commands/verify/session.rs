//! The checks of one model, which share a checker, the threads and the memory.

use std::io;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError, RwLock};
use std::time::Duration;

use ananke_checker::model::Query;
use ananke_checker::{Checker, Limit, Note, Options, Verdict};
use ananke_lang::report::{Checked, Settings, Trace};
use ananke_lang::{Analysis, Blocked, Spec};

use crate::args::Verify;
use crate::certificates;
use crate::limits::Limits;
use crate::output::Progress;
use crate::schedule::in_order;

/// A check that takes longer beside others goes on on its own. Large checks side by side would
/// explore the same states twice, and share the memory.
const QUICK: Duration = Duration::from_millis(200);

pub struct Session<'a> {
    /// Never freed: that could take as long as a small check, and the process is about to end.
    checker: Option<&'static Checker>,
    settings: &'a Settings,
    limits: Limits,
    side_by_side: usize,
    threads: usize,
    /// Held for writing by a check that has all the threads and all the memory.
    machine: RwLock<()>,
    unanswered: AtomicUsize,
    progress: Progress,
    certifies: bool,
    /// Where certificates go, and those that could not.
    folder: Option<&'a Path>,
    unwritten: Mutex<Vec<(PathBuf, io::Error)>>,
}

impl<'a> Session<'a> {
    pub fn new(
        analysis: &Analysis,
        settings: &'a Settings,
        limits: Limits,
        arguments: &'a Verify,
        specs: usize,
    ) -> Session<'a> {
        let threads = arguments.threads.or_else(|| std::thread::available_parallelism().ok());
        let threads = threads.map_or(1, NonZeroUsize::get);
        let side_by_side = threads.min(specs).max(1);
        Session {
            checker: analysis.network.clone().map(|it| &*Box::leak(Box::new(Checker::new(it)))),
            settings,
            limits,
            side_by_side,
            threads,
            machine: RwLock::new(()),
            unanswered: AtomicUsize::new(specs),
            progress: Progress::default(),
            certifies: arguments.certify || arguments.certificates.is_some(),
            folder: arguments.certificates.as_deref(),
            unwritten: Mutex::default(),
        }
    }

    /// Checks each spec, and delivers the results in order.
    pub fn check<'s>(
        &self,
        specs: &[&'s Spec],
        mut deliver: impl FnMut(&'s Spec, Result<Checked, &'s Blocked>),
    ) {
        let work = |spec: &&'s Spec| {
            let checked = spec.query.as_ref().and_then(|query| {
                let checker = self.checker.ok_or(&Blocked::Model)?;
                let mut checked = self.check_one(checker, spec, query);
                if self.certifies && checked.can_be_certified() {
                    self.certify(checker, spec, query, &mut checked);
                }
                Ok(checked)
            });
            self.unanswered.fetch_sub(1, Relaxed);
            checked
        };
        in_order(specs, self.side_by_side, &self.progress, work, |spec, it| deliver(spec, it));
    }

    fn check_one(&self, checker: &Checker, spec: &Spec, query: &Query) -> Checked {
        let attempt = |threads: usize, spent: Duration, most: Option<Duration>| {
            let options = Options { threads, ..self.settings.options(spec) };
            if self.limits.interrupted() {
                return Checked::ended(options, Verdict::Unknown(Limit::Cancelled), spent);
            }
            checker.expect_more(self.unanswered.load(Relaxed) > 1);
            let budget = self.limits.budget(spent, most);
            let run = || Checked::run(checker, query, options, &budget);
            let checked = self.progress.during(&spec.name, &budget, run);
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
        let _alone = self.machine.write();
        let budget = self.limits.budget(Duration::ZERO, None);
        let run = || checked.certify(checker, query, self.threads, &budget);
        let certificate = self.progress.during(&format!("certifying {}", spec.name), &budget, run);
        let Some((certificate, folder)) = certificate.zip(self.folder) else { return };
        let path = certificates::path(folder, &spec.name);
        if let Err(why) = certificates::write(&path, &certificate) {
            self.unwritten.lock().unwrap_or_else(PoisonError::into_inner).push((path, why));
        }
    }

    pub fn unwritten(&self) -> Vec<(PathBuf, io::Error)> {
        std::mem::take(&mut self.unwritten.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// The trace in the user's terms, if it fits in what the check has left of its limits.
    pub fn take_trace(&self, analysis: &Analysis, spec: &Spec, of: &mut Checked) -> Option<Trace> {
        // A search for a better trace may have used up the time, and the first is still owed.
        let is_a_fallback = of.outcome.notes.iter().any(|it| matches!(it, Note::TraceNotChosen(_)));
        let spent = if is_a_fallback { Duration::ZERO } else { of.elapsed };
        let named = of.trace(analysis, spec, &self.limits.budget(spent, None));
        of.outcome.trace = None;
        named.map_err(|limit| of.outcome.notes.push(Note::TraceOmitted(limit))).ok()?
    }

    fn is_cut_short(&self, quick: &Checked) -> bool {
        // A verdict stands when only its trace runs out of time.
        // So does a run of an abstraction when the search for its culprit does.
        let has_its_trace = quick.outcome.trace.is_some()
            && !quick.outcome.notes.contains(&Note::TraceNotChosen(Some(Limit::Time)));
        let lacks_something = is_unknown(quick) || (quick.options.trace && !has_its_trace);
        let has_time_left = self.limits.time.is_none_or(|limit| limit > quick.elapsed);
        quick.outcome.verdict == Verdict::Unknown(Limit::Memory)
            || (lacks_something && quick.elapsed >= QUICK && has_time_left)
    }

    /// Last of all, runs the follow-ups of finished checks, and delivers those that found something.
    pub fn follow_up<'s>(
        &self,
        finished: &[(usize, &'s Spec, Checked)],
        mut deliver: impl FnMut(usize, &'s Spec, &Checked),
    ) {
        let work = |(_, spec, checked): &(usize, &Spec, Checked)| {
            let (checker, query) = (self.checker?, spec.query.as_ref().ok()?);
            let (mut checked, interrupt) = (checked.clone(), self.limits.interrupt.clone());
            let found = !self.limits.interrupted()
                && checked.follow_up(checker, query, interrupt, self.limits.memory);
            found.then_some(checked)
        };
        in_order(finished, self.side_by_side, &self.progress, work, |&(index, spec, _), found| {
            found.iter().for_each(|checked| deliver(index, spec, checked));
        });
        self.limits.finish();
    }
}

fn is_unknown(checked: &Checked) -> bool {
    matches!(checked.outcome.verdict, Verdict::Unknown(_))
}
