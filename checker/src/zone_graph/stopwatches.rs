//! Delays in which some clocks stand still (Cassez and Larsen, CONCUR 2000).
//!
//! What they lead to is no zone, so the least zone around it is taken. Every run stays inside these
//! zones, but not every path through them is a run.

use std::cell::Cell;

use super::{Collected, Evaluator};
use crate::compiled::{Guard, Trap};
use crate::dbm::{Bound, Constraint, Federation, Zone};
use crate::model::FaultKind;
use crate::tctl::Reading;

/// From where a delay inside `invariant` leads into `goals`. That is a union of zones unless one of
/// them ties a stopped clock to one that runs.
pub(super) fn time_bck_except<B: Bound>(
    goals: Federation<B>,
    invariant: &Zone<B>,
    stopped: &[bool],
    is_exact: &Cell<bool>,
) -> Federation<B> {
    let universe = Zone::universe(invariant.dim());
    let ties = |it: &Constraint<B>| {
        it.left.min(it.right) > 0 && stopped[usize::from(it.left)] != stopped[usize::from(it.right)]
    };
    let before = |mut goal: Zone<B>| {
        let is_tied =
            [&goal, invariant].iter().any(|it| it.constraints_within(&universe).iter().any(ties));
        is_exact.set(is_exact.get() && !is_tied);
        goal.down_except(stopped);
        goal.intersection(invariant)
    };
    goals.into_iter().filter_map(before).collect()
}

impl<B: Bound> Evaluator<'_, B> {
    /// [`Evaluator::stopped_slots`], if a clock is among them.
    pub(super) fn stopped_stopwatches(&mut self, dim: usize) -> Option<Vec<bool>> {
        // Where a rate is invalid, no time passes.
        let stopped = self.program.has_stopwatches.then(|| self.stopped_slots(dim))?;
        Some(stopped.unwrap_or_else(|Trap| vec![true; dim])).filter(|it| it[1..].contains(&true))
    }

    /// By slot: whether it stands still, as slot 0 does. The machine has the fault of an invalid rate.
    fn stopped_slots(&mut self, dim: usize) -> Result<Vec<bool>, Trap> {
        let (program, mut stopped) = (self.program, vec![false; dim]);
        let mut first_rates = vec![None; program.network.clocks.len()];
        stopped[0] = true;
        for process in program.process_ids() {
            for rate in &program.location(process, self.state()).rates {
                let Some((clock, value)) = rate.evaluate(&mut self.machine)? else { continue };
                let first = *first_rates[clock].get_or_insert(value);
                FaultKind::check_rate(&program.network.clocks[clock], value, first)
                    .map_err(|kind| self.machine.trap(kind, rate.origin))?;
                if let Some(source) = self.frame.source(clock) {
                    stopped[usize::from(source.slot)] = value == 0;
                }
            }
        }
        Ok(stopped)
    }

    /// Likewise, or None if no time passes from `entry`. Keeps the fault of an invalid rate.
    pub fn flow(&mut self, entry: &Zone<B>) -> Option<Vec<bool>> {
        let stopped = self.can_delay().then(|| self.stopped_slots(entry.dim()))?;
        if stopped.is_err() {
            let fault = self.machine.fault.take();
            if let Some(valid) = self.valid_part(entry).into_iter().next() {
                self.machine.fault = fault;
                self.keep_fault(&valid);
            }
        }
        stopped.ok()
    }

    /// The convex pieces in which the invariants and `stay` hold, as far as a delay from `entry`
    /// could lead. Keeps a fault if the invariants may be undefined there.
    pub fn allowed_pieces(
        &mut self,
        entry: &Zone<B>,
        stopped: Option<&[bool]>,
        stay: Option<&Guard>,
    ) -> Vec<Vec<Constraint<B>>> {
        let mut constraints = Vec::new();
        match self.collect_allowed(stay, &mut constraints) {
            Collected::False => return Vec::new(),
            Collected::Convex => return vec![constraints],
            Collected::Complex => {}
        }
        let mut future = entry.clone();
        stopped.iter().for_each(|stopped| future.up_except(stopped));
        let mut allowed = self.valid_part(&future);
        if self.program.has_partial_invariants && self.fault.is_none() {
            for undefined in self.invariant_part(&future, Reading::Possibly).minus(&allowed) {
                self.keep_fault_of_invariants(&undefined, entry);
            }
        }
        if let Some(stay) = stay {
            allowed = self.restrict_all(stay, allowed);
        }
        allowed.zones().iter().map(|piece| piece.cuts_within(&future)).collect()
    }
}
