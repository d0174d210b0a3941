//! The checks of one model, which share a checker, the threads and the memory.

use std::num::NonZeroUsize;
use std::sync::RwLock;
use std::time::Duration;

use ananke_checker::model::Query;
use ananke_checker::{Checker, Limit, Options, Verdict};
use ananke_lang::report::{Checked, Settings};
use ananke_lang::{Analysis, Blocked, Spec};

use crate::args::Verify;
use crate::limits::Limits;
use crate::output::Progress;
use crate::schedule::in_order;

pub struct Session<'a> {
    /// Never freed: that could take as long as a small check, and the process is about to end.
    checker: Option<&'static Checker>,
    settings: &'a Settings,
    limits: Limits,
    side_by_side: usize,
    threads_each: usize,
    /// Held for writing by a check that needs all the memory.
    memory: RwLock<()>,
    progress: Progress,
}

impl<'a> Session<'a> {
    pub fn new(
        analysis: &Analysis,
        settings: &'a Settings,
        arguments: &Verify,
        specs: usize,
    ) -> Session<'a> {
        let threads = arguments.threads.or_else(|| std::thread::available_parallelism().ok());
        let threads = threads.map_or(1, NonZeroUsize::get);
        let side_by_side = threads.min(specs).max(1);
        Session {
            checker: analysis.network.clone().map(|it| &*Box::leak(Box::new(Checker::new(it)))),
            settings,
            limits: Limits::start(&arguments.limits),
            side_by_side,
            // Twice its share, as one slow spec among quick ones is the usual case.
            threads_each: (threads / side_by_side).saturating_mul(2).min(threads),
            memory: RwLock::new(()),
            progress: Progress::default(),
        }
    }

    /// Checks each spec, and delivers the results in order.
    pub fn check<'s>(
        &self,
        specs: &[&'s Spec],
        mut deliver: impl FnMut(&'s Spec, Result<Checked, &'s Blocked>),
    ) {
        let work = |spec: &&'s Spec| {
            let query = spec.query.as_ref()?;
            Ok(self.check_one(self.checker.ok_or(&Blocked::Model)?, spec, query))
        };
        in_order(specs, self.side_by_side, &self.progress, work, |spec, it| deliver(spec, it));
    }

    fn check_one(&self, checker: &Checker, spec: &Spec, query: &Query) -> Checked {
        let options = Options { threads: self.threads_each, ..self.settings.options(spec) };
        let attempt = |spent: Duration| {
            let (options, budget) = (options.clone(), self.limits.budget(spent));
            if self.limits.interrupted() {
                return Checked::ended(options, Verdict::Unknown(Limit::Cancelled), spent);
            }
            let run = || Checked::run(checker, query, options, &budget);
            let checked = self.progress.during(&spec.name, &budget, run);
            Checked { elapsed: spent + checked.elapsed, ..checked }
        };
        let first = {
            let _shared = self.memory.read();
            attempt(Duration::ZERO)
        };
        if self.side_by_side == 1 || first.outcome.verdict != Verdict::Unknown(Limit::Memory) {
            return first;
        }
        // The limit is on the whole process, so another spec may be to blame.
        let _alone = self.memory.write();
        attempt(first.elapsed)
    }

    /// Runs the follow-ups of finished checks, and delivers those that found something.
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
    }
}
