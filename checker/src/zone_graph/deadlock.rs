//! From where no move is possible, now or after a delay.
//!
//! In general that takes subtracting zones. Most states are cleared without: a valuation can wait
//! until an invariant stops it, so it is enough that each such limit has a move all along it. That
//! test assumes convex invariants and no stopwatches, and only ever finds that nothing is stuck.

use std::cell::Cell;
use std::ops::ControlFlow;

use super::stopwatches::time_bck_except;
use super::{Collected, Faulty, Fired, PathConstraint, ZoneGraph, future, wait_within};
use crate::api::Reduction;
use crate::compiled::Test;
use crate::dbm::{Bound, Constraint, Federation, Zone, encode};

impl<B: Bound> ZoneGraph<'_, B> {
    /// The part of `zone` where a formula's condition holds. If that takes a look at `deadlock`,
    /// and only an invalid move stands in the way of one, the evaluator keeps its fault.
    pub fn satisfying(&mut self, test: &Test, zone: &Zone<B>) -> Federation<B> {
        let needs_moves = test.reads_deadlock
            && self.eval.collect(&test.guard, &mut Vec::new()) == Collected::Complex;
        let (deadlocks, fault) =
            if needs_moves { self.deadlocks(zone) } else { Default::default() };
        self.eval.fault = self.eval.fault.take().or(fault);
        self.eval.restrict_given(&test.guard, zone, &deadlocks)
    }

    /// The valid part of `zone` from which no move is possible, now or after a delay. An invalid
    /// move counts as possible, and is given too if it is somewhere the only one.
    pub fn deadlocks(&mut self, zone: &Zone<B>) -> (Federation<B>, Option<Faulty<B>>) {
        let earlier_fault = self.eval.fault.take();
        if self.reductions.0.tries_plain_moves && self.can_plainly_move(zone) {
            self.canonicaliser.fired.add_if(Reduction::PlainMoves, true);
            self.eval.fault = earlier_fault;
            return Default::default();
        }
        let eval = &mut self.eval;
        eval.fault = None;
        let delays = eval.can_delay();
        let stopped = eval.stopped_stopwatches(zone.dim()).filter(|_| delays);
        // Only in the universe are stopped clocks and running ones not tied to one another.
        let around =
            if stopped.is_some() { Zone::universe(zone.dim()) } else { future(zone, delays) };
        let valid = eval.valid_part(&around);
        let is_exact = Cell::new(stopped.is_none() || valid.zones().len() <= 1);
        let (mut stuck, valid) = (valid.within(zone), PathConstraint::new(valid, delays));
        let before = |set: Federation<B>| match (&valid, &stopped) {
            (None, _) => Federation::default(),
            (Some(valid), None) => valid.time_bck_all(set),
            (Some(valid), Some(stopped)) => time_bck_except(set, &valid.hull, stopped, &is_exact),
        };
        let (mut open, mut invalid) =
            (Vec::from_iter(valid.as_ref().map(|it| it.hull.clone())), Vec::new());
        while let Some(zone) = open.pop_if(|_| !stuck.is_empty()) {
            // If anything is enabled, then so is something that nothing blocks.
            self.moves.ignoring_priorities(eval, &zone, &mut |eval, step| {
                match eval.fire(step.edges) {
                    Fired::Done => {
                        eval.look_for_undefined_invariant(step.zone, false);
                        stuck = stuck.minus(&before(eval.valid_part(step.zone)));
                    }
                    Fired::Faulted => eval.keep_fault(step.zone),
                    Fired::Disabled => {}
                }
                eval.undo();
                if stuck.is_empty() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
            // Only the first fault is kept, so the rest of the zone is looked at again.
            open.extend(
                eval.fault
                    .iter()
                    .flat_map(|it| Federation::from(it.1.clone()).complement_in(&zone)),
            );
            invalid.extend(eval.fault.take());
        }
        eval.fault = earlier_fault;
        invalid.retain(|fault| {
            let rest = stuck.minus(&before(fault.1.clone().into()));
            let before = std::mem::replace(&mut stuck, rest);
            !stuck.includes(&before)
        });
        eval.is_inexact |= !is_exact.get();
        (stuck, invalid.into_iter().next())
    }

    /// Whether it is plain that every valid part of `zone` has a valid move. It may leave a fault.
    fn can_plainly_move(&mut self, zone: &Zone<B>) -> bool {
        let (eval, mut invariant, mut ahead) = (&mut self.eval, Vec::new(), zone.clone());
        if eval.program.has_stopwatches
            || eval.collect_allowed(None, &mut invariant) != Collected::Convex
        {
            return false;
        }
        let delays = eval.can_delay();
        if !wait_within(&mut ahead, &invariant, delays) {
            return false;
        }
        // Without them, one move must serve the whole zone.
        let mut limits = if delays { limits(&ahead, &invariant) } else { Vec::new() };
        let (has_limits, mut can_move) = (!limits.is_empty(), false);
        self.moves.ignoring_priorities(eval, &ahead, &mut |eval, step| {
            if has_limits && !limits.iter().any(|limit| step.zone.includes(limit)) {
                return ControlFlow::Continue(());
            }
            invariant.clear();
            let is_valid = eval.fire(step.edges) == Fired::Done
                && eval.collect_allowed(None, &mut invariant) == Collected::Convex;
            eval.undo();
            let serves = |part: &Zone<B>| {
                step.zone.includes(part) && invariant.iter().all(|&it| part.implies(it))
            };
            let is_awaited = |mut enabled: Zone<B>| {
                enabled.down();
                enabled.includes(&ahead)
            };
            can_move = is_valid
                && match (has_limits, delays) {
                    (true, _) => {
                        limits.retain(|limit| !serves(limit));
                        limits.is_empty()
                    }
                    (false, true) => step.zone.constrained(&invariant).is_some_and(is_awaited),
                    (false, false) => serves(&ahead),
                };
            if can_move { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        can_move
    }
}

/// The parts of a zone in which the invariant lets no more time pass. There are none unless every
/// valuation comes to one by waiting.
fn limits<B: Bound>(zone: &Zone<B>, invariant: &[Constraint<B>]) -> Vec<Zone<B>> {
    let upper = invariant.iter().filter(|it| it.right == 0);
    if upper.clone().any(|it| it.bound.raw() & 1 == 0) {
        return Vec::new();
    }
    let reached = |it: &Constraint<B>| {
        Constraint::new(0, it.left.into(), B::from_raw(encode(-(it.bound.raw() >> 1), false)))
    };
    upper.filter_map(|it| zone.constrained(&[reached(it)])).collect()
}
