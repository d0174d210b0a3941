//! A search that takes its phase 0 from an earlier one, instead of exploring again.
//!
//! The earlier zones can do all that the reachable states can, so finding nothing in them is a
//! proof. What is found in them is certain only if they can do no more.

use super::crew::Found;
use super::expander::{Event, Expander, Setting};
use super::plan::Step;
use super::probe::Probes;
use super::run::Run;
use super::search::{Conclusion, Ending, Restart, Search};
use super::store::{NodeId, Store};
use super::visited::{Seed, Visited};
use crate::interrupt::Interrupt;
use crate::job::Explored;
use crate::semantics::Collected;
use crate::zone::{Bound, Zone};

const MOST_TRIES: usize = 4;
/// A later phase does not remember which zone of a state it started from, so it takes a few.
const MOST_WAYS: usize = 16;

pub(crate) enum Recalled {
    Nothing,
    /// Discrete states that may hold an accepted run.
    Run {
        path: Explored,
        is_certain: bool,
    },
    Unsure,
}

/// What a step does in a discrete state, whatever its clocks are.
#[derive(PartialEq)]
enum Outlook {
    Nothing,
    Accepts,
    Depends,
}

impl<B: Bound> Search<'_, B> {
    /// The plan must visit everything, and the space must be that of `visited`.
    pub fn recall(&self, visited: &Visited) -> Result<Recalled, Interrupt> {
        let mut assumed = visited.assumptions();
        for _ in (0..MOST_TRIES).filter(|_| visited.fits::<B>()) {
            let bounds = self.bounds(&assumed)?;
            let setting = Setting {
                passes_committed: false,
                has_widened_zones: true,
                ..self.setting(&bounds, &assumed)
            };
            let mut run = Run::new(self, &setting);
            let recalled = self.job.workers.keep_awake(|| run.recall(visited));
            run.record();
            run.discard();
            match recalled {
                Ok(Ok(recalled)) => return Ok(recalled),
                Ok(Err(restart)) => assumed.correct(restart),
                // It may lie in a valuation that no run has.
                Err(Interrupt::Fault(_)) => break,
                Err(interrupt) => return Err(interrupt),
            }
        }
        Ok(Recalled::Unsure)
    }
}

impl<B: Bound> Run<'_, B> {
    /// Takes earlier states and later phases' zones in turns, as a search from the start would.
    fn recall(&mut self, visited: &Visited) -> Result<Result<Recalled, Restart>, Interrupt> {
        let mut probes = Probes::new(self.search, self.setting);
        let mut ranks = 0..visited.store.ranks();
        loop {
            let (first, count) = (ranks.start, ranks.len().min(16 + self.frontier.batch_size()));
            ranks.start += count;
            self.frontier.expanded += count;
            let store = &self.store;
            let sow =
                |expander: &mut Expander<'_, B>, index| expander.sow(store, visited, first + index);
            match self.crew.work(count, None, sow)? {
                None => self.crew.insert(&mut self.store, &mut self.frontier),
                Some(Event::Accepted { node, state }) if self.bounds_were_right() => {
                    let states = visited.store.path(node).chain([&state[..]]);
                    return Ok(Ok(self.recalled(visited, self.search.explored(states))));
                }
                event => return self.conclude(event).map(|it| it.map(|_| Recalled::Unsure)),
            }
            if !self.fill_batch() {
                if ranks.is_empty() {
                    return self.conclude(None).map(|it| it.map(|_| Recalled::Nothing));
                }
                continue;
            }
            match self.expand_beside(&mut probes, 0)? {
                None => {}
                Some(Event::Accepted { node, state }) if self.bounds_were_right() => {
                    let root = self.store.path(node).last().unwrap_or(&state);
                    let ways = visited.nodes_of(root).into_iter().take(MOST_WAYS);
                    let before = ways.flat_map(|node| visited.store.path(node));
                    let states = before.chain(self.store.path(node)).chain([&state[..]]);
                    return Ok(Ok(self.recalled(visited, self.search.explored(states))));
                }
                event => return self.conclude(event).map(|it| it.map(|_| Recalled::Unsure)),
            }
            if let Some(conclusion) = probes.conclusion(self.frontier.expanded) {
                return conclusion.map(|conclusion| self.walked(conclusion));
            }
            // Runs that the network does not have must not cost more than exploring would.
            if self.has_loose_seeds() && self.store.zones() > 1000 + visited.zones() / 2 {
                return Ok(Ok(Recalled::Unsure));
            }
        }
    }

    fn has_loose_seeds(&self) -> bool {
        self.crew.expanders.iter().any(|expander| expander.has_loose_seed)
    }

    fn recalled(&self, visited: &Visited, path: Explored) -> Recalled {
        let is_certain = self.search.plan.is_exact && !visited.is_local && !self.has_loose_seeds();
        Recalled::Run { path, is_certain }
    }

    /// A walk starts in an initial state, so it owes nothing to the earlier search.
    fn walked(&self, conclusion: Conclusion) -> Result<Recalled, Restart> {
        Ok(match conclusion? {
            Some(Ending::Accepted { path, .. }) => {
                Recalled::Run { path, is_certain: self.search.plan.is_exact }
            }
            _ => Recalled::Unsure,
        })
    }
}

impl<B: Bound> Expander<'_, B> {
    /// Leaves phase 0 from one of the earlier states. The node of an accepted one is the earlier
    /// search's.
    fn sow(&mut self, store: &Store, visited: &Visited, rank: usize) -> Found<B> {
        let Setting { space, plan, bounds, .. } = self.setting;
        let Some(state) = visited.state_of_rank(rank) else { return Ok(None) };
        let phase = &plan.phases[0];
        space.unpack(state, self.eval.state_mut());
        self.arrange(phase.formula_clocks);
        match self.outlook(&phase.exit) {
            Outlook::Nothing => return self.eval.finish().map(|()| None),
            Outlook::Accepts => {
                let first = visited.store.zones_of_rank(rank).next();
                let node = first.map_or(NodeId::NONE, |(node, _)| node);
                return self
                    .eval
                    .finish()
                    .map(|()| Some(Event::Accepted { node, state: state.to_vec() }));
            }
            Outlook::Depends => {}
        }
        let seeds = visited.seeds(rank, self.eval.state(), &self.shape, &bounds.diagonals);
        for Seed { node, zone, is_tight } in seeds {
            let before = self.arrival.candidates.list.len();
            self.arrival.parent = NodeId::NONE;
            let valid = self.eval.valid_part(&zone);
            let is_accepted =
                valid.zones().iter().any(|zone| self.follow(store, &phase.exit, zone));
            let has_effect = is_accepted || self.arrival.candidates.list.len() > before;
            self.has_loose_seed |= has_effect && !is_tight;
            match self.event(is_accepted, NodeId::NONE, state)? {
                None => {}
                Some(Event::Accepted { state, .. }) => {
                    return Ok(Some(Event::Accepted { node, state }));
                }
                event => return Ok(event),
            }
        }
        Ok(None)
    }

    /// Spares most states the reading of their zones.
    fn outlook(&mut self, step: &Step) -> Outlook {
        let plan = self.setting.plan;
        let (test, next) = match step {
            Step::Accept => return Outlook::Accepts,
            Step::Enter(_) => return Outlook::Depends,
            Step::Freeze(next) => return self.outlook(next),
            Step::Choice(steps) => {
                let mut outlooks = steps.iter().map(|step| self.outlook(step));
                return outlooks.find(|it| *it != Outlook::Nothing).unwrap_or(Outlook::Nothing);
            }
            Step::Test(test, next) => (&plan.tests[*test], next),
        };
        let mut constraints = Vec::new();
        match test.guard.collect(&mut self.eval, &mut constraints) {
            Collected::False => Outlook::Nothing,
            Collected::Convex if constraints.is_empty() => self.outlook(next),
            Collected::Complex if test.reads_deadlock => {
                let universe = Zone::universe(1 + self.shape.clocks.len() + plan.formula_clocks);
                let deadlocks = self.moves.deadlocks(&mut self.eval, &universe);
                let passed = test.guard.restrict(&mut self.eval, &universe, &deadlocks);
                if passed.is_empty() { Outlook::Nothing } else { Outlook::Depends }
            }
            Collected::Convex | Collected::Complex => Outlook::Depends,
        }
    }
}
