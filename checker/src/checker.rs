//! The entry point.

use std::sync::{Arc, OnceLock};

use crate::decide::{Decision, Starts};
use crate::interrupt::Interrupt;
use crate::job::{Explorations, Job};
use crate::model::{Formula, Network, Origin, Query};
use crate::semantics::{Looseness, Program};
use crate::tctl::{RunKind, Tctl};
use crate::{Budget, Limit, Options, Outcome, Runs, Verdict};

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

    pub fn check(&self, query: &Query, options: &Options, budget: &Budget) -> Outcome {
        let job = self.job(options, budget);
        let mut outcome = Outcome {
            verdict: Verdict::Holds,
            trace: None,
            notes: Vec::new(),
            statistics: Default::default(),
        };
        let result = job.starts().and_then(|starts| match query {
            _ if starts == Starts::None => Ok(Verdict::NoInitialState),
            Query::Holds(formula) => self.holds(&job, formula, starts, &mut outcome),
            _ => Err(Interrupt::unsupported("a query for a value", Origin::default())),
        });
        outcome.verdict = result.unwrap_or_else(Interrupt::into_verdict);
        if outcome.verdict == Verdict::Unknown(Limit::Memory) {
            self.explorations.forget();
        }
        outcome.statistics = job.record(|statistics| statistics.clone());
        outcome.statistics.peak_memory = budget.peak_memory();
        outcome
    }

    pub(crate) fn job<'a>(&'a self, options: &'a Options, budget: &'a Budget) -> Job<'a> {
        let program = self.program.get_or_init(|| {
            Arc::new(Program::new(Arc::clone(&self.network), |_| Looseness::default()))
        });
        Job::new(program, options, budget, Some(&self.explorations))
    }

    fn holds(
        &self,
        job: &Job<'_>,
        formula: &Formula,
        starts: Starts,
        outcome: &mut Outcome,
    ) -> Result<Verdict, Interrupt> {
        let runs = match job.options.runs {
            Runs::Divergent => RunKind::Divergent,
            Runs::Maximal => RunKind::Maximal,
        };
        let formula = Tctl::new(formula, runs, self.network.clocks.len())?;
        Ok(match job.judge(formula, starts, &mut outcome.notes)? {
            Some(Decision { holds: true, .. }) => Verdict::Holds,
            Some(Decision { holds: false, .. }) => Verdict::Fails,
            None => Verdict::Maybe,
        })
    }
}
