//! The entry point.

use std::sync::atomic::Ordering;
use std::sync::{Arc, OnceLock};

use crate::decide::Starts;
use crate::evidence::{Stop, Tracer};
use crate::explorations::Explorations;
use crate::interrupt::Interrupt;
use crate::job::Job;
use crate::model::{Formula, Network, Query};
use crate::semantics::Program;
use crate::tctl::{RunKind, Tctl};
use crate::{Budget, Limit, Options, Outcome, Runs, Statistics, Verdict};

/// Checks queries against one network. Queries share what earlier ones explored, and may run on
/// several threads at once.
pub struct Checker {
    network: Arc<Network>,
    program: OnceLock<Arc<Program>>,
    explorations: Explorations,
}

impl Checker {
    pub fn new(network: Arc<Network>) -> Checker {
        Checker { network, program: OnceLock::new(), explorations: Explorations::default() }
    }

    pub fn network(&self) -> &Arc<Network> {
        &self.network
    }

    /// Says whether more queries will follow those that are being checked. If so, a large search
    /// spends a little on what they can use.
    pub fn expect_more(&self, more: bool) {
        self.explorations.are_awaited.store(more, Ordering::Relaxed);
    }

    pub fn check(&self, query: &Query, options: &Options, budget: &Budget) -> Outcome {
        let mut outcome = match query {
            Query::Holds(formula) => self.holds(formula, options, budget),
            _ => self.measure(query, options, budget),
        };
        if outcome.verdict == Verdict::Unknown(Limit::Memory) {
            self.explorations.forget();
        }
        outcome.statistics.peak_memory = budget.peak_memory();
        outcome
    }

    pub(crate) fn job<'a>(&'a self, options: &'a Options, budget: &'a Budget) -> Job<'a> {
        let program =
            self.program.get_or_init(|| Arc::new(Program::new(Arc::clone(&self.network))));
        Job::new(program, options, budget, Some(&self.explorations))
    }

    fn holds(&self, written: &Formula, options: &Options, budget: &Budget) -> Outcome {
        let job = self.job(options, budget);
        let runs = match options.runs {
            Runs::Divergent => RunKind::Divergent,
            Runs::Maximal => RunKind::Maximal,
        };
        let formula = match Tctl::new(written, runs, self.network.clocks.len()) {
            Ok(formula) => formula,
            Err(interrupt) => return bare(interrupt.into_verdict()),
        };
        let mut notes = Vec::new();
        let judged = job.starts().and_then(|starts| match starts {
            Starts::None => Ok((starts, None)),
            _ => Ok((starts, job.judge(formula.clone(), starts, &mut notes)?)),
        });
        let statistics = job.record(|statistics| statistics.clone());

        let tracer = options.trace.then(|| Tracer::new(&job, Some(written)));
        let (verdict, trace) = match judged {
            Ok((Starts::None, _)) => (Verdict::NoInitialState, None),
            Ok((_, None)) => (Verdict::Maybe, None),
            Ok((starts, Some(decision))) => {
                let verdict = if decision.holds { Verdict::Holds } else { Verdict::Fails };
                (
                    verdict,
                    tracer.and_then(|it| it.of_decision(formula, decision, starts).transpose()),
                )
            }
            Err(Interrupt::Fault(mut site)) => {
                let trace = tracer.map(|it| it.of_fault(&formula, &mut site));
                (Verdict::Fault(site.fault), trace)
            }
            Err(interrupt) => (interrupt.into_verdict(), None),
        };
        let (verdict, trace) = match trace {
            Some(Err(Stop::Lost(why))) => (Verdict::Internal(why), None),
            // The verdict stands when only its trace does not fit in the budget.
            trace => (verdict, trace.and_then(Result::ok)),
        };
        Outcome { verdict, trace, notes, statistics }
    }
}

fn bare(verdict: Verdict) -> Outcome {
    Outcome { verdict, trace: None, notes: Vec::new(), statistics: Statistics::default() }
}
