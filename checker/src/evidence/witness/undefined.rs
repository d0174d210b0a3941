//! Runs that end where a spec needs a condition that is undefined.

use super::walk::Walk;
use super::{Stop, Tracer, lost};
use crate::Fault;
use crate::evidence::{End, Trace};
use crate::model::Condition;
use crate::tctl::Undefined;

impl Tracer<'_> {
    /// The invalid evaluation that a spec's truth depends on, and a run to it.
    pub fn of_undefined(&self, undefined: &Undefined) -> Result<(Fault, Trace), Stop> {
        let Undefined { formula, conditions } = undefined;
        let explored = self.job.satisfy(formula)?.ok_or_else(|| lost("nothing is undefined"))?;
        let mut fault = None;
        let trace = self.walk(formula, &explored, &self.extent(formula), |solver| {
            let starts = solver.truth(formula, &solver.initial_context(), 0)?;
            Ok((starts, |walk: &mut Walk| {
                walk.show(formula)?;
                fault = walk.fault_in(conditions)?;
                walk.trace.end = End::Error { edges: Vec::new() };
                Ok(())
            }))
        })?;
        let fault = fault.ok_or_else(|| lost("nothing is invalid in its last state"))?;
        Ok((fault, Trace { marks: Vec::new(), partial: false, ..trace }))
    }
}

impl Walk<'_> {
    fn fault_in(&mut self, conditions: &[Condition]) -> Result<Option<Fault>, Stop> {
        // The innermost clocks may be frozen only now, where the run has not had to show it.
        for clock in (self.spare_clock()..self.state().clocks.len()).rev() {
            self.restart(clock);
            for condition in conditions {
                if let Err(fault) = self.rules.course(self.state(), condition)?.swap_remove(0).1 {
                    return Ok(Some(fault));
                }
            }
        }
        Ok(None)
    }
}
