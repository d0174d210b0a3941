//! Random walks beside the breadth-first search, for what lies too deep for it: many short ones
//! for a goal, and one long one for a counter that overflows.
//!
//! Each walk has a passed list of its own, so it cannot disturb the search, and what it finds is a
//! run of the same zone graph. Its dice, and the processes that it favours, follow from its number.

use super::{Conclusion, Event, NodeId, PassedList, Search, Setting, Successors, conclude};
use crate::api::Method;
use crate::dbm::{Bound, PackedZone};
use crate::model::ProcessId;
use crate::support::hash_words;
use crate::zone_graph::Result;

/// Small searches are left alone, because breadth first gives the shortest traces.
const HEAD_START: usize = 4096;
/// The search expands this many zones for each step of a short walk.
const SEARCH_SHARE: usize = 64;
const SHORTEST_WALK: usize = 128;

const LONG_HEAD_START: usize = 1 << 18;
const LONG_SEARCH_SHARE: usize = 32;
/// Several times the range of an `int`.
const LONG_WALK: usize = 1 << 18;
/// As in UPPAAL, a goal that is nearer than a fault is an answer. So the search goes on for this
/// many zones before a walk's fault is reported.
const PATIENCE: usize = 1 << 21;

pub(super) struct RandomDfs<'a, B> {
    setting: &'a Setting<'a, B>,
    /// The processes whose locations the observer tests.
    named: Vec<ProcessId>,
    short: Option<Walk<'a, B>>,
    walks: u64,
    /// Those that the short walks have had, taken or not.
    steps: usize,
    long: Option<Walk<'a, B>>,
    long_steps: usize,
    found: Option<Result<Conclusion>>,
    fault: Option<Result<Conclusion>>,
}

impl<'a, B: Bound> RandomDfs<'a, B> {
    pub fn new(setting: &'a Setting<'a, B>) -> Self {
        let Search { cx, observer, .. } = setting.search;
        let named = cx.program.effects(observer.tests.iter().map(|it| &it.condition)).processes;
        let (short, walks, steps, long, long_steps, found, fault) = Default::default();
        RandomDfs { setting, named, short, walks, steps, long, long_steps, found, fault }
    }

    /// Takes the steps that are due when the search has expanded this many zones.
    pub fn catch_up(&mut self, expanded: usize) {
        if self.setting.search.methods.contains(&Method::RandomDfs) {
            let walked = self.walk_briefly(expanded).and_then(|()| self.walk_far(expanded));
            walked.unwrap_or_else(|interrupt| self.found = Some(Err(interrupt)));
        }
    }

    /// What the walks have found, if that ends the search by now.
    pub fn conclusion(&mut self, expanded: usize) -> Option<Result<Conclusion>> {
        self.found.take().or_else(|| self.fault.take_if(|_| expanded >= PATIENCE))
    }

    fn walk_briefly(&mut self, expanded: usize) -> Result<()> {
        let is_wanted = self.setting.search.observer.can_accept;
        let is_due = |steps| is_wanted && HEAD_START + steps * SEARCH_SHARE <= expanded;
        while self.found.is_none() && is_due(self.steps) {
            let walk = match &mut self.short {
                Some(walk) if walk.steps < SHORTEST_WALK * luby(self.walks) => walk,
                _ => {
                    self.walks += 1;
                    self.short.insert(Walk::new(self.setting, self.walks)?)
                }
            };
            self.steps += 1;
            // Faults are left to the search, which is likely to come to one so near.
            if let accepted @ Some(Event::Accepted { .. }) = walk.step(&self.named, usize::MAX)? {
                self.found = Some(walk.conclude(accepted));
            }
        }
        Ok(())
    }

    fn walk_far(&mut self, expanded: usize) -> Result<()> {
        let is_due = |steps| LONG_HEAD_START + steps * LONG_SEARCH_SHARE <= expanded;
        while self.found.is_none() && self.long_steps < LONG_WALK && is_due(self.long_steps) {
            let walk = match &mut self.long {
                Some(walk) if !walk.stack.is_empty() => walk,
                _ => {
                    // Starting costs about as much as the shortest walk.
                    self.long_steps += SHORTEST_WALK;
                    let number = u64::MAX - self.long_steps as u64;
                    self.long.insert(Walk::new(self.setting, number)?)
                }
            };
            self.long_steps += 1;
            match walk.step(&[], 1)? {
                goal @ Some(Event::Accepted { .. }) => self.found = Some(walk.conclude(goal)),
                fault @ Some(Event::Faulted { .. }) => {
                    self.fault = Some(walk.conclude(fault));
                    (self.long, self.long_steps) = (None, LONG_WALK);
                }
                Some(Event::DeadlockDependsOnClocks) | None => {}
            }
        }
        Ok(())
    }
}

/// A search that goes depth first.
struct Walk<'a, B> {
    number: u64,
    steps: usize,
    passed: PassedList,
    successors: Successors<'a, B>,
    stack: Vec<(NodeId, Box<PackedZone>)>,
}

impl<'a, B: Bound> Walk<'a, B> {
    fn new(setting: &'a Setting<'a, B>, number: u64) -> Result<Self> {
        let (passed, mut successors) = (setting.new_passed_list(), Successors::new(setting));
        successors.start(&passed)?;
        let mut walk = Walk { number, steps: 0, passed, successors, stack: Vec::new() };
        walk.stack_up(0);
        Ok(walk)
    }

    /// Expands the latest zone, and keeps at most `branches` of its successors.
    fn step(&mut self, named: &[ProcessId], branches: usize) -> Result<Option<Event>> {
        let (number, step) = (self.number, self.steps as u64);
        self.steps += 1;
        let Some((node, zone)) = self.stack.pop() else { return Ok(None) };
        self.successors.closure.candidates.clear();
        let source = (node, self.passed.state(node));
        let event = self.successors.expand(&self.passed, source, &zone, true)?;
        let weight = |process: ProcessId| -> u64 {
            let is_favoured = number % 2 == 1 && named.contains(&process);
            1 << (hash_words(&[number, process.0 as u64]) % 4 + 4 * u64::from(is_favoured))
        };
        let (candidates, mut roll) = (&mut self.successors.closure.candidates.list, 0);
        candidates.sort_by_cached_key(|candidate| {
            roll += 1;
            hash_words(&[number, step, roll]) % 1024 * weight(candidate.mover)
        });
        candidates.retain(|candidate| !candidate.zone.is_empty());
        let first = candidates.len().saturating_sub(branches);
        self.stack_up(first);
        Ok(event)
    }

    /// Stores the candidates from `first` on. The last one is expanded next.
    fn stack_up(&mut self, first: usize) {
        let found = &self.successors.closure.candidates;
        self.passed.start_inserting();
        for position in first..found.list.len() {
            let node = self.passed.insert(found, position).map(|inserted| inserted.node);
            self.stack.extend(node.map(|node| (node, found.zone(position).into())));
        }
    }

    fn conclude(&self, event: Option<Event>) -> Result<Conclusion> {
        conclude(&self.passed, std::slice::from_ref(&self.successors), event, None)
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
