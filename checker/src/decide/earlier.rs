//! Answering from what earlier checks of the network explored.

use std::sync::Arc;

use super::Decider;
use crate::forward::{Ending, Plan, Recalled, Search, Visited};
use crate::interrupt::Interrupt;
use crate::job::Explored;
use crate::options::Reduction;
use crate::zone::Bound;

/// A smaller search is made again for a trace, which is then the shortest, and the same whatever was
/// checked before.
const WORTH_TRACING: usize = 4096;

impl<B: Bound> Decider<'_, B> {
    /// Every reachable discrete state, in a form that makes a graph, if that is known.
    pub(super) fn earlier_states(&self) -> Option<Explored> {
        let suiting = self.job.explorations?.suiting(self.formula, true);
        let explored = suiting.iter().find(|visited| visited.is_exhaustive())?.explored();
        self.job.record(|statistics| statistics.reused_exploration = true);
        self.job.note_fired(Reduction::Reuse, true);
        Some(explored)
    }

    /// Does what `fresh` would, with as little exploring as earlier searches allow.
    pub(super) fn search_thriftily(&self, fresh: Search<'_, B>) -> Result<Ending, Interrupt> {
        let Decider { job, formula, .. } = *self;
        let Some(explorations) = job.explorations.filter(|_| fresh.plan.visits_everything()) else {
            return fresh.run(None);
        };
        // Later phases cost more than reading the earlier zones, above all with less symmetry.
        let is_worth_trying = |visited: &Arc<Visited>| {
            !fresh.plan.has_later_phases()
                || (!visited.is_paused()
                    && visited.space.symmetry.processes() >= fresh.space.symmetry.processes())
        };
        let suiting = explorations.suiting(formula, job.options.trace).into_iter();
        let most = if fresh.plan.has_later_phases() { 1 } else { usize::MAX };
        let mut resumed = None;
        for visited in suiting.filter(is_worth_trying).take(most) {
            let recalled = Search { space: &visited.space, ..fresh }.recall(&visited)?;
            match recalled {
                Recalled::Nothing if !visited.is_paused() => {
                    self.record_reuse(&visited);
                    return Ok(Ending::Rejected);
                }
                Recalled::Nothing if fresh.can_resume(&visited)? => {
                    resumed = explorations.take(visited);
                    break;
                }
                Recalled::Run { path, is_certain }
                    if self.is_witness(fresh.plan, &visited, &path, is_certain)? =>
                {
                    self.record_reuse(&visited);
                    return Ok(Ending::Satisfied(path));
                }
                Recalled::Nothing | Recalled::Run { .. } | Recalled::Unsure => {}
            }
        }
        let Some(paused) = resumed else { return fresh.run(None) };
        self.record_reuse(&paused);
        Search { space: &Arc::clone(&paused.space), ..fresh }.run(Some(paused))
    }

    /// Whether the recalled states show the formula as well as is asked.
    fn is_witness(
        &self,
        plan: &Plan,
        visited: &Visited,
        path: &Explored,
        is_certain: bool,
    ) -> Result<bool, Interrupt> {
        let job = self.job;
        if is_certain && !job.options.trace {
            return Ok(true);
        }
        if !self.formula.is_existential()
            || !path.space.symmetry.is_canonical()
            || (job.options.trace && visited.zones() < WORTH_TRACING)
        {
            return Ok(false);
        }
        let before = job.record(|statistics| statistics.clone());
        let holds = self.holds_on(path)?;
        if !holds || plan.is_exact {
            job.record(|statistics| *statistics = before);
        }
        Ok(holds)
    }

    fn record_reuse(&self, visited: &Visited) {
        self.job.note_fired(Reduction::Reuse, true);
        self.job.record(|statistics| {
            statistics.reused_exploration = true;
            statistics.discrete_states = statistics.discrete_states.max(visited.states() as u64);
            statistics.zones_stored = statistics.zones_stored.max(visited.zones() as u64);
        });
    }
}
