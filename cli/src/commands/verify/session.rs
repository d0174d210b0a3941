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

/// A check that takes longer beside others starts again on its own. Large checks side by side would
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
            threads,
            machine: RwLock::new(()),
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
        let attempt = |threads: usize, spent: Duration, most: Option<Duration>| {
            let options = Options { threads, ..self.settings.options(spec) };
            if self.limits.interrupted() {
                return Checked::ended(options, Verdict::Unknown(Limit::Cancelled), spent);
            }
            let budget = self.limits.budget(spent, most);
            let run = || Checked::run(checker, query, options, &budget);
            let checked = self.progress.during(&spec.name, &budget, run);
            Checked { elapsed: spent + checked.elapsed, ..checked }
        };
        let mut spent = Duration::ZERO;
        if self.side_by_side > 1 {
            let _shared = self.machine.read();
            let quick = attempt(1, spent, Some(QUICK));
            let is_cut_short = match quick.outcome.verdict {
                Verdict::Unknown(Limit::Memory) => true,
                // A verdict stands when only its trace runs out of time.
                _ => quick.elapsed >= QUICK && self.limits.time.is_none_or(|it| it > quick.elapsed),
            };
            if !is_cut_short {
                return quick;
            }
            spent = quick.elapsed;
        }
        let _alone = self.machine.write();
        attempt(self.threads, spent, None)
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
