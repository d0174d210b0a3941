//! Random runs for the simulator.

use std::sync::Arc;

use super::Checker;
use crate::model::concrete::{End, Interpreter, Refusal, Simulator, State, Trace};
use crate::model::{Budget, Fault};
use crate::random::{Wiring, exact, stroll};

/// The reference semantics lists every move of a state, in a time that grows with the square of the
/// processes. Up to so many, that is quick, and a seed gives the same run in every release.
const FEW_PROCESSES: usize = 64;

impl Checker {
    /// As [`Simulator::random_run`]. In a large network the stepper chooses the transitions, and the
    /// reference semantics takes them, and says how the run ends.
    pub fn random_run(
        &self,
        from: &State,
        steps: usize,
        seed: u64,
        budget: &Budget,
    ) -> Result<(Trace, Option<Fault>), Refusal> {
        let (network, simulator) = (&**self.network(), Simulator::new(self.network(), budget));
        if network.processes.len() <= FEW_PROCESSES {
            return simulator.random_run(from, steps, seed);
        }
        let (mut trace, _) = simulator.random_run(from, 0, seed)?;
        let rules = Interpreter { network, budget };
        budget.enforce(|| {
            let wiring = Arc::new(Wiring::new(Arc::clone(self.program())));
            while trace.steps.len() < steps {
                let seed = seed.wrapping_add(trace.steps.len() as u64);
                let moves =
                    stroll(&wiring, &trace.last_state().clone(), seed).into_iter().flatten();
                for taken in moves.take(steps - trace.steps.len()) {
                    match rules.step(trace.last_state(), exact(taken.delay), &taken.edges) {
                        Ok(step) => trace.push(step),
                        Err(Refusal::NotEnabled) => break,
                        Err(refusal) => return Err(refusal),
                    }
                }
                let more = (steps - trace.steps.len()).min(1);
                let (last, fault) = simulator.random_run(trace.last_state(), more, seed)?;
                let is_over = last.end != End::Reached || last.steps.is_empty();
                (trace.end, trace.partial) = (last.end, trace.partial | last.partial);
                last.steps.into_iter().for_each(|step| trace.push(step));
                if is_over {
                    return Ok((trace, fault));
                }
            }
            Ok((trace, None))
        })
    }
}
