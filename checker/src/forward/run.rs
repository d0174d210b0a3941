//! The search loop: breadth first, in batches.
//!
//! A batch is expanded against a store that does not change, and what it finds is then inserted
//! shard by shard. Both halves can be shared among threads, and neither depends on their number.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::expander::{Event, Expander, Setting};
use super::local::Groups;
use super::probe::Probes;
use super::search::{Ending, Restart, Search};
use super::store::{Inserted, NodeId, Shard, Store};
use crate::analysis::seen::SeenValues;
use crate::interrupt::Interrupt;
use crate::job::Explored;
use crate::options::Reduction;
use crate::outcome::Technique;
use crate::space::{SHARDS, StateSet, shard_of};
use crate::zone::{Bound, PackedZone};

const LARGEST_BATCH: usize = 8192;
/// A batch is cut into pieces of about this size, so that the threads end it together.
const SHARE: usize = 32;
/// How many states there are at each look. One costs a few times as much as finding them did.
const LOOKS: [usize; 4] = [2_000, 16_000, 128_000, 8_000_000];
/// Beyond this many states, listing committed ones for later checks costs more than it saves.
const MOST_LISTED: usize = 500_000;

/// `Ok(None)` means that nothing is left.
type Conclusion = Result<Option<Ending>, Restart>;
type Waiting<B> = (NodeId, PackedZone<B>);

pub(super) struct Run<'a, B> {
    pub search: &'a Search<'a, B>,
    setting: &'a Setting<'a>,
    assumed: &'a SeenValues,
    pub store: Store,
    pub expanders: Vec<Expander<'a, B>>,
    /// Zones that replace expanded ones. They go first, to catch up with those zones' successors
    /// before these spread.
    pub overtaking: VecDeque<Waiting<B>>,
    pub waiting: VecDeque<Waiting<B>>,
    batch: Vec<Waiting<B>>,
    expanded: usize,
}

impl<'a, B: Bound> Run<'a, B> {
    pub fn new(
        search: &'a Search<'a, B>,
        setting: &'a Setting<'a>,
        assumed: &'a SeenValues,
    ) -> Self {
        let words = search.space.words() + usize::from(search.plan.phases.len() > 1);
        Run {
            search,
            setting,
            assumed,
            store: Store::new(words, setting.key_width),
            expanders: vec![Expander::new(setting)],
            overtaking: VecDeque::new(),
            waiting: VecDeque::new(),
            batch: Vec::new(),
            expanded: 0,
        }
    }

    pub fn explore(&mut self) -> Result<Conclusion, Interrupt> {
        let mut event = self.start()?;
        let mut probes = Probes::new(self.search);
        let mut may_try_local_time = true;
        let (mut looks, mut restart_at) = (LOOKS.into_iter().peekable(), usize::MAX);
        while event.is_none() && self.expanded < restart_at && self.fill_batch() {
            event = self.expand_batch(true)?;
            if restart_at == usize::MAX && !self.bounds_were_right() {
                // More such values are probably near, and one restart can serve them all.
                restart_at = 2 * self.expanded + 500;
            }
            self.store.lists_passages &= !(self.setting.passes_committed
                && self.search.plan.can_accept
                && self.store.states() > MOST_LISTED + 2 * self.store.zones());
            if event.is_none() {
                if let Some(ending) = self.probe(&mut probes, self.expanded)? {
                    return Ok(ending);
                }
                if self.has_many_orders()
                    && std::mem::take(&mut may_try_local_time)
                    && let Some(ending) = self.try_local_time(&mut probes)?
                {
                    return Ok(ending);
                }
            }
            if let Some(look) = self.search.look
                && restart_at == usize::MAX
                && looks.next_if(|&states| states <= self.store.states()).is_some()
            {
                let tables = self.store.shards.iter().map(|shard| shard.states.clone());
                let so_far = self.explored(StateSet::from_shards(tables.collect()));
                if event.is_none() && look(&so_far)? {
                    return Ok(Ok(Some(Ending::Satisfied(so_far))));
                }
            }
        }
        // As in UPPAAL, a state that was found before the fault still answers the question.
        while matches!(event, Some(Event::Faulted { .. })) && self.fill_batch() {
            event = self
                .expand_batch(false)?
                .filter(|later| matches!(later, Event::Accepted { .. }))
                .or(event);
        }
        self.conclude(event)
    }

    /// Takes the random walks that are due after this many expansions.
    fn probe(&self, probes: &mut Probes, expanded: usize) -> Result<Option<Conclusion>, Interrupt> {
        while probes.is_due(expanded) {
            let mut probe = Run::new(self.search, self.setting, self.assumed);
            if let Some(accepted) = probes.walk(&mut probe)? {
                return probe.conclude(Some(accepted)).map(Some);
            }
        }
        Ok(None)
    }

    /// A zone in local time costs about three ordinary ones.
    fn has_many_orders(&self) -> bool {
        self.store.zones() >= 3 * self.store.states()
    }

    /// Searches in local time, for as long as that needs little more than one zone for each state.
    fn try_local_time(&mut self, probes: &mut Probes) -> Result<Option<Conclusion>, Interrupt> {
        let Setting { job, space, bounds, plan, .. } = *self.setting;
        let is_possible = job.options.uses(Reduction::LocalTime)
            && plan.is_plain_reachability()
            && space.symmetry.is_trivial()
            && bounds.diagonals.is_empty()
            && job.blurred.is_empty();
        let Some(groups) = is_possible.then(|| Groups::of(&job.program)).flatten() else {
            return Ok(None);
        };
        let setting = Setting { groups: Some(&groups), passes_committed: false, ..*self.setting };
        let mut run = Run::new(self.search, &setting, self.assumed);
        let mut event = run.start()?;
        loop {
            let mut locals = run.expanders.iter().flat_map(|expander| &expander.arrival.local);
            if event.is_some()
                || locals.any(|local| local.has_failed)
                || !run.bounds_were_right()
                || 2 * run.store.zones() > 3 * run.store.states() + 32
            {
                return Ok(None);
            }
            if !run.fill_batch() {
                job.record(|statistics| statistics.technique = Technique::LocalTime);
                self.store = run.store;
                return Ok(Some(Ok(Some(Ending::Rejected))));
            }
            event = run.expand_batch(true)?;
            if let Some(ending) = self.probe(probes, self.expanded + run.expanded)? {
                return Ok(Some(ending));
            }
        }
    }

    /// Notes what the search took, and frees its zones.
    pub fn finish(&mut self) {
        self.search.job.record(|statistics| {
            statistics.discrete_states = statistics.discrete_states.max(self.store.states() as u64);
            statistics.zones_stored = statistics.zones_stored.max(self.store.zones() as u64);
            statistics.symmetric_processes = self.search.space.symmetry.processes();
        });
        let zones = self.store.zones();
        let buckets: Vec<_> = self.store.shards.iter_mut().map(Shard::take_buckets).collect();
        self.search.job.workers.discard(buckets, zones);
    }

    /// Queues the initial zones.
    pub fn start(&mut self) -> Result<Option<Event<B>>, Interrupt> {
        let mut event = None;
        for initial in self.search.initial {
            if event.is_none() {
                event = self.expanders[0].start(&self.store, initial)?;
            }
        }
        self.insert(1);
        Ok(event)
    }

    fn conclude(&self, event: Option<Event<B>>) -> Result<Conclusion, Interrupt> {
        if !self.bounds_were_right() {
            let mut seen = SeenValues::default();
            self.expanders
                .iter()
                .for_each(|expander| seen.extend(&expander.eval.machine.seen, false));
            return Ok(Err(Restart::WithBounds(seen)));
        }
        match event {
            None => Ok(Ok(None)),
            Some(Event::DeadlockDependsOnClocks) => Ok(Err(Restart::WithExactDeadlocks)),
            Some(Event::Accepted { node, state }) => {
                let mut visited = FxHashSet::default();
                let revisits = !self.store.path(node).all(|state| visited.insert(state));
                Ok(Ok(Some(Ending::Accepted { path: self.path(node, &state), revisits })))
            }
            Some(Event::Faulted { node, state, active, fault }) => {
                Err(Interrupt::fault(*fault, &active, &state, self.path(node, &state)))
            }
        }
    }

    fn bounds_were_right(&self) -> bool {
        self.expanders.iter().all(|expander| self.assumed.includes(&expander.eval.machine.seen))
    }

    fn fill_batch(&mut self) -> bool {
        let size = (1 + self.expanded / 64).min(LARGEST_BATCH);
        self.batch.clear();
        for queue in [&mut self.overtaking, &mut self.waiting] {
            while self.batch.len() < size
                && let Some(next) = queue.pop_front()
            {
                if self.store.claim(next.0) {
                    self.batch.push(next);
                }
            }
            if !self.batch.is_empty() {
                return true;
            }
        }
        false
    }

    fn expand_batch(&mut self, with_moves: bool) -> Result<Option<Event<B>>, Interrupt> {
        let job = self.search.job;
        let threads = job.workers.threads();
        let shares = match job.workers.would_share(self.batch.len()) {
            true => (self.batch.len() / SHARE).clamp(2 * threads, 16 * threads),
            false => 1,
        };
        let share = self.batch.len().div_ceil(shares);
        let shares = self.batch.len().div_ceil(share);
        while self.expanders.len() < shares {
            self.expanders.push(Expander::new(self.setting));
        }
        let (store, count) = (&self.store, self.batch.len());
        // Each thread frees the zones that it is done with, and so has that memory for new ones.
        let mut tasks: Vec<_> =
            self.expanders.iter_mut().zip(self.batch.chunks_mut(share)).collect();
        let events = job.workers.each(&mut tasks, |_, (expander, zones)| {
            expander.arrival.candidates.clear();
            let mut first = None;
            for (node, zone) in zones.iter_mut() {
                let zone = std::mem::take(zone);
                match expander.expand(store, *node, &zone, with_moves && first.is_none())? {
                    Some(fault @ Event::Faulted { .. }) => first = first.or(Some(fault)),
                    Some(event) => return Ok(Some(event)),
                    None => {}
                }
            }
            Ok::<_, Interrupt>(first)
        });
        self.expanded += count;
        job.budget.count_zones(count as u64);
        let (mut first, mut usable) = (None, shares);
        for (index, event) in events.into_iter().enumerate() {
            match event? {
                Some(fault @ Event::Faulted { .. }) if first.is_none() => {
                    (first, usable) = (Some(fault), index + 1)
                }
                Some(Event::Faulted { .. }) | None => {}
                Some(event) => {
                    (first, usable) = (Some(event), 0);
                    break;
                }
            }
        }
        self.insert(usable);
        Ok(first)
    }

    /// Stores and queues the candidates of the first `shares` expanders.
    pub fn insert(&mut self, shares: usize) {
        let job = self.search.job;
        let mut found: Vec<_> =
            self.expanders.iter_mut().map(|expander| &mut expander.arrival.candidates).collect();
        let lists = &found[..shares];
        let groups = if shares > 1 { job.workers.threads().min(SHARDS) } else { 1 };
        let (width, group_size) = (self.store.width, SHARDS.div_ceil(groups));
        self.store.start_inserting();
        let mut groups: Vec<_> = self.store.shards.chunks_mut(group_size).collect();
        let mut inserted: Vec<(usize, usize, Inserted)> = job
            .workers
            .each(&mut groups, |group, shards| {
                let mut inserted = Vec::new();
                for (share, from) in lists.iter().enumerate() {
                    for (position, candidate) in from.list.iter().enumerate() {
                        if let Some(shard) = shards
                            .get_mut(shard_of(candidate.hash).wrapping_sub(group * group_size))
                        {
                            inserted.extend(
                                shard
                                    .insert(width, from, candidate)
                                    .map(|node| (share, position, node)),
                            );
                        }
                    }
                }
                inserted
            })
            .concat();
        inserted.sort_by_key(|&(share, position, _)| (share, position));
        let reorders = job.options.uses(Reduction::SearchOrder);
        for (share, position, Inserted { node, overtakes }) in inserted {
            let queue =
                if overtakes && reorders { &mut self.overtaking } else { &mut self.waiting };
            queue.extend(found[share].list[position].zone.take().map(|zone| (node, zone)));
        }
    }

    fn explored(&self, states: StateSet) -> Explored {
        Explored { space: Arc::clone(self.search.space), states: Arc::new(states) }
    }

    fn path(&self, node: NodeId, last: &[u64]) -> Explored {
        let words = self.search.space.words();
        self.explored(StateSet::from_states(
            words,
            self.store.path(node).chain([last]).map(|state| &state[..words]),
        ))
    }

    pub fn exhausted(mut self) -> Ending {
        if !self.store.lists_passages {
            return Ending::Rejected;
        }
        let words = self.search.space.words();
        let tables: Vec<_> =
            std::mem::take(&mut self.store.shards).into_iter().map(|shard| shard.states).collect();
        let states = if self.search.plan.phases.len() > 1 {
            let all =
                tables.iter().flat_map(|table| (0..table.len()).map(|number| table.get(number)));
            StateSet::from_states(
                words,
                all.filter(|state| state[words] == 0).map(|state| &state[..words]),
            )
        } else {
            StateSet::from_shards(tables)
        };
        let mut fired = std::mem::take(&mut self.expanders[0].fired);
        for expander in &self.expanders[1..] {
            fired
                .iter_mut()
                .flatten()
                .zip(expander.fired.iter().flatten())
                .for_each(|(any, own)| *any |= own);
        }
        Ending::Exhausted(self.explored(states), fired)
    }
}
