//! `sup` and `inf` in one search: each zone that the observer would accept is measured instead.
//!
//! The clock bounds count a comparison of the measure with its `limit`, so an extreme within that
//! limit is exact. A search that passes the limit of a `sup` ends, as it might never end otherwise.

use std::sync::{Mutex, PoisonError};

use super::Trail;
use crate::compiled::{Code, Program, Trap};
use crate::dbm::{Bound, Zone, encode};
use crate::model::{BinaryOp, ClockId, Comparison, Condition, Expr, Measure, Origin};
use crate::polyhedra::Linear;
use crate::zone_graph::Evaluator;

pub(crate) struct Objective {
    pub measure: Measure,
    pub is_greatest: bool,
    pub limit: i32,
    code: Option<Code>,
    best: Mutex<Option<Extreme>>,
}

/// The best that has been seen.
#[derive(Clone)]
pub(crate) struct Extreme {
    /// An encoded upper bound on the measure, or for `inf` on its negation.
    pub bound: i64,
    /// False if the zone that has it may have been extrapolated.
    pub is_reached: bool,
    /// Kept only with stopwatches, where the bound has yet to be confirmed.
    pub trail: Trail,
}

/// A measure in one discrete state: the value of one slot, less that of another, plus a constant.
#[derive(Clone, Copy)]
pub(crate) struct SlotDifference {
    pub left: usize,
    pub right: usize,
    pub constant: i64,
}

impl SlotDifference {
    pub fn of<'a>(self, slot: impl Fn(usize) -> &'a Linear) -> Linear {
        &(slot(self.left) - slot(self.right)) + &Linear::constant(self.constant)
    }

    pub fn bound<B: Bound>(self, zone: &Zone<B>) -> i64 {
        let bound = zone.get(self.left, self.right);
        if bound == B::INFINITY { i64::INFINITY } else { bound.raw() + 2 * self.constant }
    }
}

impl Objective {
    pub fn new(program: &Program, measure: Measure, is_greatest: bool, limit: i32) -> Objective {
        let code =
            if let Measure::Integer(expr) = &measure { Some(program.code(expr)) } else { None };
        Objective { measure, is_greatest, limit, code, best: Mutex::default() }
    }

    /// A condition that tells apart all the values that the search must.
    pub fn observation(&self) -> Condition {
        match &self.measure {
            Measure::Integer(it) => {
                let (left, right) = (it.clone().into(), it.clone().into());
                Condition::Data(Expr::Binary(BinaryOp::Max, left, right, Origin::default()))
            }
            &Measure::Clock(clock) => {
                let side = if self.is_greatest { Comparison::Greater } else { Comparison::Less };
                Condition::clock(clock, None, side, self.limit)
            }
        }
    }

    /// What is to be as great as it can be, in the evaluator's state.
    pub fn quantity<B: Bound>(&self, eval: &mut Evaluator<B>) -> Result<SlotDifference, Trap> {
        let slot = |clock: ClockId| eval.frame.source(clock).expect("it is observed").slot.into();
        let slot = if let Measure::Clock(clock) = self.measure { slot(clock) } else { 0 };
        let value = i64::from(self.code.as_ref().map_or(Ok(0), |code| code(&mut eval.machine))?);
        Ok(match self.is_greatest {
            true => SlotDifference { left: slot, right: 0, constant: value },
            false => SlotDifference { left: 0, right: slot, constant: -value },
        })
    }

    /// Whether the search cannot vouch for this bound.
    pub fn is_beyond_limit(&self, bound: i64) -> bool {
        let limit = i64::from(self.limit);
        self.code.is_none()
            && if self.is_greatest {
                bound > encode(limit, false)
            } else {
                bound < encode(-limit, false)
            }
    }

    /// A zone without any bound leaves nothing to find out by starting again.
    pub(super) fn ends_the_search(&self, bound: i64) -> bool {
        self.is_greatest && bound != i64::INFINITY && self.is_beyond_limit(bound)
    }

    pub fn best(&self) -> Option<Extreme> {
        self.best.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(super) fn improve(&self, bound: i64, is_reached: bool, trail: impl FnOnce() -> Trail) {
        let mut best = self.best.lock().unwrap_or_else(PoisonError::into_inner);
        if best.as_ref().is_none_or(|best| best.bound < bound) {
            *best = Some(Extreme { bound, is_reached, trail: trail() });
        }
    }
}
