//! What the parts of one check share.

use std::sync::{Arc, Mutex, PoisonError};

use super::{Interrupt, Result};
use crate::analysis::{BoundsRequest, ClockBounds, SeenValues};
use crate::api::{Options, Reduction, Statistics};
use crate::compiled::Program;
use crate::dbm::Bound;
use crate::model::{Budget, Condition};
use crate::support::Workers;

/// What earlier checks have left for later ones.
pub(crate) trait Cache: Sync {
    fn forget(&self);
    /// Whether it is known that more checks will come.
    fn is_awaited(&self) -> bool;
    /// The values that bounds and resets have had, which save a later search its restarts.
    fn seen_values(&self, is_for_a_trace: bool) -> SeenValues;
    /// Of a search that has stored so many zones.
    fn keep_seen_values(&self, seen: &SeenValues, zones: usize);
}

pub(crate) struct Context<'a> {
    pub program: Arc<Program>,
    pub options: &'a Options,
    pub budget: &'a Budget,
    pub workers: Workers,
    pub cache: Option<&'a dyn Cache>,
    statistics: Mutex<Statistics>,
}

impl<'a> Context<'a> {
    pub fn new(
        program: Arc<Program>,
        options: &'a Options,
        budget: &'a Budget,
        cache: Option<&'a dyn Cache>,
    ) -> Self {
        let workers = Workers::new(options.threads, budget);
        Context { program, options, budget, workers, cache, statistics: Mutex::default() }
    }

    pub fn record<R>(&self, change: impl FnOnce(&mut Statistics) -> R) -> R {
        change(&mut self.statistics.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub fn note_fired(&self, reduction: Reduction, condition: bool) {
        self.record(|it| it.fired.add_if(reduction, condition && self.options.uses(reduction)));
    }

    /// Forgets what earlier checks explored, if this one may need that memory.
    pub fn make_room(&self) {
        self.cache.iter().filter(|_| self.budget.is_half_full()).for_each(|cache| cache.forget());
    }

    /// Clock bounds for testing `observed`, once it is certain that their constants fit in `B`.
    pub fn clock_bounds<B: Bound>(
        &self,
        observed: Vec<&Condition>,
        formula_clocks: usize,
        seen: &SeenValues,
        lower_upper: bool,
    ) -> Result<ClockBounds> {
        let bounds = ClockBounds::new(&BoundsRequest {
            network: &self.program.network,
            summaries: &self.program.summaries,
            observed,
            formula_clocks,
            seen,
            lower_upper: lower_upper && self.options.uses(Reduction::LowerUpper),
            by_location: self.options.uses(Reduction::InactiveClocks),
        })?;
        B::fits(bounds.largest, bounds.largest_dim()).then_some(bounds).ok_or(Interrupt::TooWide)
    }
}
