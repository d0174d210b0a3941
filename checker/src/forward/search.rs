//! A forward search, started again whenever it finds that it assumed too much.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::expander::{Event, Expander, Setting};
use super::plan::Plan;
use super::run::Run;
use super::store::Store;
use super::visited::Visited;
use crate::Limit;
use crate::analysis::clock_bounds::ClockBounds;
use crate::analysis::seen::SeenValues;
use crate::interrupt::Interrupt;
use crate::job::{Explored, Job};
use crate::options::Reduction;
use crate::space::{InitialState, Space, StateSet};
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
    /// Of a plan that only explores: with all the discrete states, and by process and edge whether
    /// it ever fired.
    Exhausted(Explored, Vec<Vec<bool>>),
    /// Nothing was accepted.
    Rejected,
    /// With states on which the formula is known to be true.
    Satisfied(Explored),
}

#[derive(Clone, Copy)]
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

/// `Ok(None)` means that nothing is left.
pub(super) type Conclusion = Result<Option<Ending>, Restart>;

/// What the clock bounds of one try take for granted.
#[derive(Clone, Default)]
pub(super) struct Assumptions {
    pub values: SeenValues,
    pub deadlock_depends_on_clocks: bool,
    pub restarts: usize,
}

impl Assumptions {
    pub fn correct(&mut self, restart: Restart) {
        match restart {
            Restart::WithExactDeadlocks => self.deadlock_depends_on_clocks = true,
            Restart::WithBounds(seen) => {
                self.values.extend(&seen, self.restarts >= EXACT_RESTARTS);
                self.restarts += 1;
            }
        }
    }
}

impl<'a, B: Bound> Search<'a, B> {
    /// `paused` must be one that it [can resume](Search::can_resume), and in which
    /// [nothing is recalled](Search::recall).
    pub fn run(&self, mut paused: Option<Visited>) -> Result<Ending, Interrupt> {
        let mut assumed = paused.as_ref().map(Visited::assumptions).unwrap_or_default();
        loop {
            let bounds = self.bounds(&assumed)?;
            let setting = self.setting(&bounds, &assumed);
            let mut run = match paused.take() {
                Some(paused) => paused.resume(self, &setting),
                None => Run::new(self, &setting),
            };
            let conclusion = self.job.workers.keep_awake(|| run.explore());
            run.record();
            match conclusion {
                Ok(Ok(None)) => {
                    let ending = run.exhausted();
                    Visited::keep_finished(run);
                    return Ok(ending);
                }
                Ok(Ok(Some(ending))) => {
                    Visited::keep_paused(run);
                    return Ok(ending);
                }
                Ok(Err(restart)) => {
                    run.discard();
                    assumed.correct(restart);
                }
                Err(interrupt) => {
                    match interrupt {
                        Interrupt::Limit(Limit::Time) => Visited::keep_paused(run),
                        _ => run.discard(),
                    }
                    return Err(interrupt);
                }
            }
        }
    }

    pub(super) fn bounds(&self, assumed: &Assumptions) -> Result<ClockBounds, Interrupt> {
        let observed = self.plan.tests.iter().map(|test| &test.condition).collect();
        let lower_upper = !assumed.deadlock_depends_on_clocks;
        self.job.clock_bounds::<B>(observed, self.plan.formula_clocks, &assumed.values, lower_upper)
    }

    pub(super) fn setting<'s>(
        &'s self,
        bounds: &'s ClockBounds,
        assumed: &'s Assumptions,
    ) -> Setting<'s> {
        let Search { job, space, plan, .. } = *self;
        Setting {
            job,
            space,
            plan,
            bounds,
            assumed,
            key_width: KeyWidth::for_constant(bounds.largest),
            passes_committed: job.options.uses(Reduction::CommittedChains)
                && !job.options.trace
                && plan.is_exact
                && job.program.has_passages(),
            groups: None,
            has_widened_zones: false,
            hopes_deadlock_is_discrete: !assumed.deadlock_depends_on_clocks
                && job.options.uses(Reduction::LowerUpper),
        }
    }

    /// What an event in `store`, or the lack of one, comes to.
    pub(super) fn conclude(
        &self,
        store: &Store,
        expanders: &[Expander<'_, B>],
        event: Option<Event<B>>,
    ) -> Result<Conclusion, Interrupt> {
        if !expanders.iter().all(Expander::bounds_were_right) {
            let mut seen = SeenValues::default();
            expanders.iter().for_each(|expander| seen.extend(&expander.eval.machine.seen, false));
            return Ok(Err(Restart::WithBounds(seen)));
        }
        match event {
            None => Ok(Ok(None)),
            Some(Event::DeadlockDependsOnClocks) => Ok(Err(Restart::WithExactDeadlocks)),
            Some(Event::Accepted { node, state }) => {
                let mut visited = FxHashSet::default();
                let revisits = !store.path(node).all(|state| visited.insert(state));
                let path = self.explored(store.path(node).chain([&state[..]]));
                Ok(Ok(Some(Ending::Accepted { path, revisits })))
            }
            Some(Event::Faulted { node, state, active, fault }) => {
                let path = self.explored(store.path(node).chain([&state[..]]));
                Err(Interrupt::fault(*fault, &active, &state, path))
            }
        }
    }

    /// Stored states, without their phases.
    pub(super) fn explored<'s>(&self, states: impl Iterator<Item = &'s [u64]>) -> Explored {
        let words = self.space.words();
        let states = StateSet::from_states(words, states.map(|state| &state[..words]));
        Explored { space: Arc::clone(self.space), states: Arc::new(states), closed_within: None }
    }
}
