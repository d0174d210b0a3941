//! Checks a finished trace, step by step, before anyone sees it.

use super::concrete::{Halt, Interpreter, Moment};
use super::extent::Extent;
use super::witness::{Stop, lost};
use super::{End, State, Time, Trace};
use crate::Fault;
use crate::model::EdgeId;

fn require(is_true: bool, why_not: &str) -> Result<(), Stop> {
    if is_true { Ok(()) } else { Err(lost(why_not)) }
}

impl Interpreter<'_> {
    pub(super) fn replay(self, trace: &Trace, extent: &Extent) -> Result<(), Stop> {
        let admitted = Moment::new(self, &trace.initial, Time::ZERO).may_start();
        let faults_at_once = trace.steps.is_empty() && matches!(trace.end, End::Error { .. });
        require(
            self.is_starting_point(&trace.initial) && admitted.unwrap_or(faults_at_once),
            "it does not start in an initial state",
        )?;
        for (index, step) in trace.steps.iter().enumerate() {
            let replayed = self.step(trace.state_after(index), step.delay, &step.edges)?;
            require(replayed == *step, "a step leads to another state")?;
        }
        let last = trace.last_state();
        match trace.end {
            End::Reached => Ok(()),
            End::Error { ref edges } => require(
                edges.is_empty() || self.fault_of(last, edges)?.is_some(),
                "its last edges are valid",
            ),
            End::Waits => require(self.wait(last).end.is_none(), "it cannot wait for ever"),
            End::Stuck => {
                let wait = self.wait(last);
                require(
                    wait.end.is_some() && self.deadlocked(last)? == Some(wait.window),
                    "it is not stuck",
                )
            }
            End::Loop { start, zeno } => {
                let mut extent = extent.clone();
                for step in &trace.steps[start..] {
                    extent.observe(&mut Moment::new(self, &step.state, Time::ZERO));
                }
                let clocks: Vec<_> = (0..last.clocks.len()).collect();
                let region = |state| extent.region(state, &clocks);
                require(
                    region(trace.state_after(start)) == region(last),
                    "its loop does not close",
                )?;
                require(zeno || extent.diverges(trace, start, &clocks), "its loop holds time back")
            }
        }
    }

    fn fault_of(self, state: &State, edges: &[EdgeId]) -> Result<Option<Fault>, Stop> {
        let attempts = Moment::new(self, state, Time::ZERO).attempts()?;
        Ok(attempts.into_iter().find_map(|attempt| match attempt.result {
            Err(Halt::Fault(fault)) if attempt.edges == edges => Some(fault),
            _ => None,
        }))
    }
}
