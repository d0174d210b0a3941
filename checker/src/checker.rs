//! The entry point.

use std::sync::atomic::Ordering;
use std::sync::{Arc, OnceLock};

use crate::decide::Starts;
use crate::evidence::{Stop, Trace, Tracer};
use crate::explorations::Explorations;
use crate::interrupt::Interrupt;
use crate::job::Job;
use crate::model::{Formula, Network, Query};
use crate::semantics::Program;
use crate::tctl::{Reading, RunKind, Tctl, Undefined, is_total};
use crate::{Budget, Limit, Note, Options, Outcome, Runs, Statistics, Verdict};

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
        let (mut notes, mut statistics) = (Vec::new(), Statistics::default());
        let (verdict, trace) = budget
            .enforce(|| {
                self.verdict(&self.job(options, budget), written, &mut notes, &mut statistics)
            })
            .unwrap_or_else(|stop| (stop.into_verdict(), None));
        Outcome { verdict, trace, notes, statistics }
    }

    /// `statistics` are set before a trace adds to the job's.
    fn verdict(
        &self,
        job: &Job<'_>,
        written: &Formula,
        notes: &mut Vec<Note>,
        statistics: &mut Statistics,
    ) -> Result<(Verdict, Option<Trace>), Stop> {
        let (network, options) = (&*self.network, job.options);
        let runs = match options.runs {
            Runs::Divergent => RunKind::Divergent,
            Runs::Maximal => RunKind::Maximal,
        };
        let read = |reading| Tctl::new(written, reading, runs, network).map(|it| (reading, it));
        let mut readings = vec![read(Reading::Certainly)?];
        if !is_total(written, network) {
            // A search that finds nothing costs most, so it should be the only one.
            let at = usize::from(!readings[0].1.is_existential());
            readings.insert(at, read(Reading::Possibly)?);
        }
        let is_total = readings.len() == 1;
        let tracer = options.trace.then(|| Tracer::new(job, Some(written)));
        for (reading, formula) in readings {
            notes.clear();
            let judged = job.starts().and_then(|starts| match starts {
                Starts::None => Ok((starts, None)),
                _ => Ok((starts, job.judge(formula.clone(), starts, notes)?)),
            });
            *statistics = job.record(|statistics| statistics.clone());
            let (verdict, trace) = match judged {
                Ok((Starts::None, _)) => (Verdict::NoInitialState, None),
                Ok((_, None)) => (Verdict::Maybe, None),
                Ok((_, Some(it))) if !is_total && it.holds != (reading == Reading::Certainly) => {
                    continue;
                }
                Ok((starts, Some(decision))) => {
                    let verdict = if decision.holds { Verdict::Holds } else { Verdict::Fails };
                    let trace = tracer
                        .map(|it| job.budget.enforce(|| it.of_decision(formula, decision, starts)));
                    (verdict, trace.and_then(Result::transpose))
                }
                Err(Interrupt::Fault(mut site)) => {
                    let trace =
                        tracer.map(|it| job.budget.enforce(|| it.of_fault(&formula, &mut site)));
                    (Verdict::Fault(site.fault), trace)
                }
                Err(interrupt) => return Err(interrupt.into()),
            };
            return match trace {
                Some(Err(lost @ Stop::Lost(_))) => Err(lost),
                Some(Err(Stop::Interrupt(Interrupt::Limit(limit)))) => {
                    notes.push(Note::TraceOmitted(limit));
                    Ok((verdict, None))
                }
                trace => Ok((verdict, trace.and_then(Result::ok))),
            };
        }
        // It takes a run to say which evaluation is invalid.
        let tracing = Options { trace: true, ..options.clone() };
        let undefined = Undefined::new(written, runs, network)?;
        let job = self.job(&tracing, job.budget);
        let (fault, trace) = Tracer::new(&job, None).of_undefined(&undefined)?;
        Ok((Verdict::Fault(fault), options.trace.then_some(trace)))
    }
}
