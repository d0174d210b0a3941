//! Searches that measure, started again with higher limits until these hide nothing.

use std::sync::Arc;

use super::{Ending, Extreme, Objective, Observer, search_afresh};
use crate::analysis::SeenValues;
use crate::api::Method;
use crate::dbm::Bound;
use crate::model::{ClockId, Condition, Measure, Origin};
use crate::quotient::Quotient;
use crate::tctl::Tctl;
use crate::zone_graph::{Context, Interrupt, Result};

/// The first limit is so many times the largest constant. A clock that is not reset costs in proportion.
const FIRST_LIMIT: i64 = 4;
const GROWTH: i64 = 8;

/// The extremes of some measures over the states in which the runs of a linear formula end.
pub(crate) struct Survey<'a> {
    pub cx: &'a Context<'a>,
    pub formula: &'a Tctl,
    /// True in those states.
    pub filter: &'a Condition,
    pub measures: &'a [Measure],
    pub is_greatest: bool,
    pub methods: &'a [Method],
}

/// What the zones have said of one measure so far.
#[derive(Clone, Default)]
pub(crate) struct Finding {
    pub best: Option<Extreme>,
    /// Whether no state is better.
    pub is_final: bool,
}

impl Survey<'_> {
    pub fn first_limit(&self) -> Result<i32> {
        let (conditions, clocks) = (self.formula.conditions(), self.formula.frozen_clocks());
        let bounds =
            self.cx.clock_bounds::<i64>(conditions, clocks, &SeenValues::default(), true)?;
        Ok(clamp(FIRST_LIMIT * bounds.largest.max(1)))
    }

    /// One that is higher than `limit`, and than what an encoded bound says of the measure.
    pub fn next_limit(limit: i32, bound: i64) -> Option<i32> {
        let seen = if bound == i64::INFINITY { 0 } else { bound.abs() };
        Some(clamp(seen.max(GROWTH * i64::from(limit.max(1))))).filter(|&next| next > limit)
    }

    /// For some of the measures, each with its limit.
    pub fn observer(&self, limits: &[(usize, i32)]) -> (Arc<Quotient>, Observer) {
        let Context { program, options, .. } = self.cx;
        let objective = |&(index, limit): &(usize, i32)| {
            Objective::new(program, self.measures[index].clone(), self.is_greatest, limit)
        };
        let objectives = Vec::from_iter(limits.iter().map(objective));
        let observed =
            objectives.iter().map(|it| Condition::All(vec![self.filter.clone(), it.observation()]));
        let observed = Vec::from_iter(observed);
        // Each has an operator of its own, so that no symmetry swaps two of them.
        let each =
            observed.iter().map(|it| Tctl::possibly(Tctl::State(it.clone()), Origin::default()));
        let whole = Tctl::Any(each.chain([self.formula.clone()]).collect());
        let quotient = Arc::new(Quotient::new(program, &whole, options, false, &[]));
        (quotient, Observer::measuring(program, self.formula, objectives, observed))
    }

    /// `is_unbounded` is asked of a clock each time that it passes its limit, with how often it has
    /// before. With stopwatches, findings stay open if an invalid evaluation may be met.
    pub fn by_zones<E: From<Interrupt>>(
        &self,
        findings: &mut [Finding],
        mut is_unbounded: impl FnMut(ClockId, usize) -> Result<bool, E>,
    ) -> Result<(), E> {
        let first = self.first_limit()?;
        let mut open = Vec::from_iter((0..findings.len()).map(|index| (index, first)));
        let mut passed = vec![0; findings.len()];
        while !open.is_empty() {
            let (quotient, observer) = self.observer(&open);
            let ending = search_afresh(self.cx, &quotient, &observer, self.methods);
            for (&(index, _), objective) in open.iter().zip(&observer.objectives) {
                findings[index].best = objective.best();
            }
            let (is_exhausted, before) = (matches!(ending?, Ending::Rejected), open.clone());
            for ((index, limit), objective) in open.iter_mut().zip(&observer.objectives) {
                let Finding { best, is_final } = &mut findings[*index];
                let beyond = best.as_mut().filter(|it| objective.is_beyond_limit(it.bound));
                let (Some(best), &Measure::Clock(clock)) = (beyond, &objective.measure) else {
                    *is_final = is_exhausted;
                    continue;
                };
                if self.is_greatest
                    && ((best.bound == i64::INFINITY && best.is_reached)
                        || is_unbounded(clock, passed[*index])?)
                {
                    (best.bound, *is_final) = (i64::INFINITY, true);
                } else if self.is_greatest || is_exhausted {
                    passed[*index] += 1;
                    *limit = Self::next_limit(*limit, best.bound).unwrap_or(*limit);
                }
            }
            open.retain(|&(index, _)| !findings[index].is_final);
            if open == before {
                break;
            }
        }
        Ok(())
    }
}

fn clamp(limit: i64) -> i32 {
    limit.try_into().unwrap_or(i32::MAX)
}
