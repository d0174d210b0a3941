//! A forward search, started again whenever it finds that it assumed too much.

use std::sync::Arc;

use super::expander::Setting;
use super::plan::Plan;
use super::run::Run;
use crate::analysis::seen::SeenValues;
use crate::interrupt::Interrupt;
use crate::job::{Explored, Job};
use crate::options::Reduction;
use crate::space::{InitialState, Space};
use crate::zone::{Bound, KeyWidth};

/// After this many restarts, ranges of clock bounds are guessed generously.
const EXACT_RESTARTS: usize = 2;

pub(crate) enum Ending {
    /// With the discrete states of an accepted run. Committed ones may be missing if the plan is
    /// exact and no trace was asked for.
    Accepted {
        path: Explored,
        /// Whether the run passes through some discrete state twice in one phase.
        revisits: bool,
    },
    /// With all the discrete states of phase 0, and by process and edge whether it ever fired.
    Exhausted(Explored, Vec<Vec<bool>>),
    /// Nothing was accepted, and the states were not all kept.
    Rejected,
    /// With the states that satisfied [`Search::look`].
    Satisfied(Explored),
}

pub(crate) struct Search<'a, B> {
    pub job: &'a Job<'a>,
    pub space: &'a Arc<Space>,
    pub plan: &'a Plan,
    pub initial: &'a [InitialState<B>],
    /// Is shown the states found so far, ever more rarely, and may end the search.
    pub look: Option<Look<'a>>,
}

type Look<'a> = &'a (dyn Fn(&Explored) -> Result<bool, Interrupt> + Sync);

pub(super) enum Restart {
    WithBounds(SeenValues),
    WithExactDeadlocks,
}

impl<B: Bound> Search<'_, B> {
    pub fn run(&self) -> Result<Ending, Interrupt> {
        let Search { job, space, plan, .. } = *self;
        let mut assumed = SeenValues::default();
        let (mut lower_upper, mut restarts) = (true, 0);
        loop {
            let observed = plan.tests.iter().map(|test| &test.condition).collect();
            let bounds =
                job.clock_bounds::<B>(observed, plan.formula_clocks, &assumed, lower_upper)?;
            let setting = Setting {
                job,
                space,
                plan,
                bounds: &bounds,
                key_width: KeyWidth::for_constant(bounds.largest),
                passes_committed: job.options.uses(Reduction::CommittedChains)
                    && !job.options.trace
                    && plan.is_exact
                    && job.program.has_passages(),
                groups: None,
                hopes_deadlock_is_discrete: lower_upper && job.options.uses(Reduction::LowerUpper),
            };
            let mut run = Run::new(self, &setting, &assumed);
            let ending = job.workers.keep_awake(|| run.explore());
            run.finish();
            match ending? {
                Ok(Some(ending)) => return Ok(ending),
                Ok(None) => return Ok(run.exhausted()),
                Err(Restart::WithExactDeadlocks) => lower_upper = false,
                Err(Restart::WithBounds(seen)) => {
                    drop(run);
                    assumed.extend(&seen, restarts >= EXACT_RESTARTS);
                    restarts += 1;
                }
            }
        }
    }
}
