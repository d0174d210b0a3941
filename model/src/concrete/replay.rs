//! Checks a finished trace: its start, each step, and its ending.

use super::{End, Extent, Halt, Interpreter, Moment, Refusal, Time, Trace};
use crate::{ClockId, Limit};

/// Why a trace is not known to be a run of a network. Steps are counted from 0.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Mismatch {
    #[error("it does not start in an initial state")]
    NotInitial,
    #[error("at step {}, {refusal}", step + 1)]
    Refused { step: usize, refusal: Refusal },
    #[error("step {} leads to another state", step + 1)]
    OtherState { step: usize },
    /// The steps are right, and the [`End`] is not; says why.
    #[error("{0}")]
    Ending(&'static str),
    #[error(transparent)]
    Limit(#[from] Limit),
}

fn require(is_true: bool, why_not: &'static str) -> Result<(), Mismatch> {
    if is_true { Ok(()) } else { Err(Mismatch::Ending(why_not)) }
}

impl Interpreter<'_> {
    /// A loop must come back to a region of `extent`.
    pub fn replay(self, trace: &Trace, extent: &Extent) -> Result<(), Mismatch> {
        let admitted = Moment::new(self, &trace.initial, Time::ZERO).may_start();
        let faults_at_once = trace.steps.is_empty() && matches!(trace.end, End::Error { .. });
        if !self.is_starting_point(&trace.initial) || !admitted.unwrap_or(faults_at_once) {
            return Err(Mismatch::NotInitial);
        }
        for (index, step) in trace.steps.iter().enumerate() {
            match self.step(trace.state_after(index), step.delay, &step.edges) {
                Ok(replayed) if replayed == *step => {}
                Ok(_) => return Err(Mismatch::OtherState { step: index }),
                Err(Refusal::Limit(limit)) => return Err(limit.into()),
                Err(refusal) => return Err(Mismatch::Refused { step: index, refusal }),
            }
        }
        self.replay_ending(trace, extent)
    }

    fn replay_ending(self, trace: &Trace, extent: &Extent) -> Result<(), Mismatch> {
        let last = trace.last_state();
        match trace.end {
            End::Reached => Ok(()),
            End::Error { ref edges } if edges.is_empty() => Ok(()),
            End::Error { ref edges } => {
                let attempts = Moment::new(self, last, Time::ZERO).attempts()?;
                let mut tried = attempts.iter().filter(|attempt| attempt.edges == *edges);
                let faults = tried.any(|attempt| matches!(attempt.result, Err(Halt::Fault(_))));
                require(faults, "its last edges are valid")
            }
            End::Waits => require(self.wait(last).end.is_none(), "it cannot wait for ever"),
            End::Stuck => {
                let wait = self.wait(last);
                require(
                    wait.end.is_some() && self.deadlocked(last)? == Some(wait.window),
                    "it is not stuck",
                )
            }
            End::Loop { start, zeno } => {
                require(start < trace.steps.len(), "its loop has no steps")?;
                let mut extent = extent.clone();
                for step in &trace.steps[start..] {
                    extent.observe(&mut Moment::new(self, &step.state, Time::ZERO));
                }
                let clocks = Vec::from_iter(ClockId::below(last.clocks.len()));
                let region = |state| extent.region(state, &clocks);
                require(
                    region(trace.state_after(start)) == region(last),
                    "its loop does not close",
                )?;
                require(zeno || extent.diverges(trace, start, &clocks), "its loop holds time back")
            }
        }
    }
}
