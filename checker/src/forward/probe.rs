//! Random walks beside the breadth-first search, for a goal that lies too deep for it.
//!
//! Each walk has a store of its own, so it cannot disturb the search, and favours other processes.
//! The dice depend only on the walk's number.

use super::expander::Event;
use super::run::Run;
use super::search::Search;
use crate::interrupt::Interrupt;
use crate::model::ProcessId;
use crate::options::Reduction;
use crate::space::hash_words;
use crate::zone::Bound;

/// Small searches are left alone, because breadth first gives the shortest traces.
const HEAD_START: usize = 4096;
/// The search expands this many zones for each step of a walk.
const SEARCH_SHARE: usize = 64;
const SHORTEST_WALK: usize = 128;

pub(super) struct Probes {
    is_wanted: bool,
    /// The processes whose locations the plan tests.
    named: Vec<ProcessId>,
    walks: u64,
    steps: usize,
}

impl Probes {
    pub fn new<B>(search: &Search<'_, B>) -> Probes {
        let program = &search.job.program;
        let tested = search.plan.tests.iter().map(|test| &test.condition);
        Probes {
            is_wanted: search.plan.can_accept && search.job.options.uses(Reduction::SearchOrder),
            named: program.summaries.of_conditions(&program.network, tested).processes,
            walks: 0,
            steps: 0,
        }
    }

    pub fn is_due(&self, expanded: usize) -> bool {
        self.is_wanted && HEAD_START + self.steps * SEARCH_SHARE <= expanded
    }

    /// Searches depth first for a while, in a run that has not started. Faults are left for the
    /// search to find: it alone knows whether they come before the answer.
    pub fn walk<B: Bound>(&mut self, run: &mut Run<'_, B>) -> Result<Option<Event<B>>, Interrupt> {
        self.walks += 1;
        let length = SHORTEST_WALK * luby(self.walks);
        self.steps += length;
        run.start()?;
        for step in 0..length as u64 {
            run.waiting.append(&mut run.overtaking);
            let Some((node, zone)) = run.waiting.pop_back() else { break };
            let expander = &mut run.expanders[0];
            expander.arrival.candidates.clear();
            if let Some(accepted @ Event::Accepted { .. }) =
                expander.expand(&run.store, node, &zone, true)?
            {
                return Ok(Some(accepted));
            }
            let mut roll = 0;
            expander.arrival.candidates.list.sort_by_cached_key(|candidate| {
                roll += 1;
                hash_words(&[self.walks, step, roll]) % 1024 * self.weight(candidate.mover)
            });
            run.insert(1);
        }
        Ok(None)
    }

    fn weight(&self, process: ProcessId) -> u64 {
        let is_favoured = self.walks % 2 == 1 && self.named.contains(&process);
        1 << (hash_words(&[self.walks, process as u64]) % 4 + 4 * u64::from(is_favoured))
    }
}

/// 1, 1, 2, 1, 1, 2, 4, ...: every length gets the same share of the steps.
fn luby(index: u64) -> usize {
    let bits = index.ilog2();
    if (index + 1).is_power_of_two() { 1 << bits } else { luby(index + 1 - (1 << bits)) }
}

#[cfg(test)]
mod tests {
    #[test]
    fn lengths_follow_lubys_sequence() {
        let lengths: Vec<_> = (1..=15).map(super::luby).collect();
        assert_eq!(lengths, [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]);
    }
}
