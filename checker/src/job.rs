//! What the parts of one check share.

use std::sync::{Arc, Mutex, PoisonError};

use crate::analysis::clock_bounds::{BoundsRequest, ClockBounds};
use crate::analysis::seen::SeenValues;
use crate::budget::Budget;
use crate::interrupt::Interrupt;
use crate::model::{ClockId, Condition};
use crate::options::{Options, Reduction};
use crate::outcome::Statistics;
use crate::semantics::Program;
use crate::space::{Space, StateSet};
use crate::tctl::Tctl;
use crate::workers::Workers;
use crate::zone::Bound;

/// Some reachable discrete states.
#[derive(Clone)]
pub(crate) struct Explored {
    pub space: Arc<Space>,
    pub states: Arc<StateSet>,
}

/// The last few explorations that reached every state of a network.
#[derive(Default)]
pub(crate) struct Explorations(Mutex<Vec<Explored>>);

impl Explorations {
    /// Specs that name different processes or variables are explored differently.
    const KEPT: usize = 3;

    pub fn forget(&self) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clear();
    }
}

pub(crate) struct Job<'a> {
    pub program: Arc<Program>,
    pub options: &'a Options,
    pub budget: &'a Budget,
    pub workers: Workers,
    /// By clock, or empty: whether its differences from other clocks are forgotten.
    pub blurred: Vec<bool>,
    explorations: Option<&'a Explorations>,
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
            workers: Workers::new(options.threads),
            blurred: Vec::new(),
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

    /// All the reachable states, if an earlier check left them in a form that suits `formula`.
    pub fn earlier_exploration(&self, formula: &Tctl, canonical: bool) -> Option<Explored> {
        let kept = self.explorations?.0.lock().unwrap_or_else(PoisonError::into_inner).clone();
        kept.into_iter()
            .filter(|explored| explored.space.suits(formula, canonical))
            .min_by_key(|explored| explored.states.len())
    }

    /// Keeps all the reachable states for later checks.
    pub fn keep_exploration(&self, explored: &Explored) {
        if let Some(explorations) = self.explorations {
            let mut kept = explorations.0.lock().unwrap_or_else(PoisonError::into_inner);
            kept.insert(0, explored.clone());
            kept.truncate(Explorations::KEPT);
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
        let lower_upper = lower_upper && self.options.uses(Reduction::LowerUpper);
        let by_location = self.options.uses(Reduction::InactiveClocks);
        let request = BoundsRequest { observed, formula_clocks, seen, lower_upper, by_location };
        let bounds = ClockBounds::new(&self.program, &request)?;
        if B::fits(bounds.largest, bounds.largest_dim()) {
            Ok(bounds)
        } else {
            Err(Interrupt::TooWide)
        }
    }

    /// Whether the slot is blurred, in a zone whose slots from 1 on hold `active`.
    pub fn blurs(&self, active: &[ClockId], slot: usize) -> bool {
        active.get(slot - 1).is_some_and(|&clock| self.blurred[clock])
    }
}
