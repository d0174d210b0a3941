//! What the parts of one check share.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, PoisonError};

use crate::Budget;
use crate::analysis::clock_bounds::{BoundsRequest, ClockBounds, Unsupported};
use crate::analysis::seen::SeenValues;
use crate::explorations::Explorations;
use crate::interrupt::Interrupt;
use crate::model::{ClockId, Condition};
use crate::options::{Options, Reduction};
use crate::outcome::Statistics;
use crate::semantics::Program;
use crate::space::{Space, StateSet};
use crate::workers::Workers;
use crate::zone::Bound;

/// Some reachable discrete states.
#[derive(Clone)]
pub(crate) struct Explored {
    pub space: Arc<Space>,
    pub states: Arc<StateSet>,
    /// If they are known to hold every run that stays within some condition: that one.
    pub closed_within: Option<Arc<Condition>>,
}

pub(crate) struct Job<'a> {
    pub program: Arc<Program>,
    pub options: &'a Options,
    pub budget: &'a Budget,
    pub workers: Workers,
    pub explorations: Option<&'a Explorations>,
    statistics: Mutex<Statistics>,
}

impl<'a> Job<'a> {
    pub fn new(
        program: &Arc<Program>,
        options: &'a Options,
        budget: &'a Budget,
        explorations: Option<&'a Explorations>,
    ) -> Job<'a> {
        Job {
            program: Arc::clone(program),
            options,
            budget,
            workers: Workers::new(options.threads, budget),
            explorations: explorations.filter(|_| options.uses(Reduction::Reuse)),
            statistics: Mutex::default(),
        }
    }

    /// The same check on another budget, with statistics of its own.
    pub fn with_budget<'b>(&'b self, budget: &'b Budget) -> Job<'b> {
        Job::new(&self.program, self.options, budget, self.explorations)
    }

    pub fn record<R>(&self, change: impl FnOnce(&mut Statistics) -> R) -> R {
        change(&mut self.statistics.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub fn note_fired(&self, reduction: Reduction, condition: bool) {
        if condition && self.options.uses(reduction) {
            self.record(|statistics| statistics.fired.add_if(reduction, true));
        }
    }

    /// Whether it is known that later checks could use what this one explores.
    pub fn expects_more(&self) -> bool {
        self.explorations.is_some_and(|it| it.are_awaited.load(Ordering::Relaxed))
    }

    /// Forgets what earlier checks explored, if this one may need that memory.
    pub fn make_room(&self) {
        if self.budget.is_half_full() {
            self.explorations.iter().for_each(|explorations| explorations.forget());
        }
    }

    /// Clock bounds for testing `observed`, once it is certain that their constants fit in `B`.
    pub fn clock_bounds<B: Bound>(
        &self,
        observed: Vec<&Condition>,
        formula_clocks: usize,
        seen: &SeenValues,
        lower_upper: bool,
    ) -> Result<ClockBounds, Interrupt> {
        let request = BoundsRequest {
            network: &self.program.network,
            summaries: &self.program.summaries,
            observed,
            formula_clocks,
            seen,
            lower_upper: lower_upper && self.options.uses(Reduction::LowerUpper),
            by_location: self.options.uses(Reduction::InactiveClocks),
        };
        let bounds = ClockBounds::new(&request)
            .map_err(|Unsupported(construct, origin)| Interrupt::unsupported(construct, origin))?;
        if B::fits(bounds.largest, bounds.largest_dim()) {
            Ok(bounds)
        } else {
            Err(Interrupt::TooWide)
        }
    }

    /// Whether the slot is blurred, in a zone whose slots from 1 on hold `active`.
    pub fn blurs(&self, active: &[ClockId], slot: usize) -> bool {
        active.get(slot - 1).is_some_and(|&clock| self.program.network.blurred[clock])
    }
}
