//! The search loop: breadth first, in batches.
//!
//! A batch is expanded against a store that does not change, and what it finds is then inserted
//! shard by shard. Both halves can be shared among threads, and neither depends on their number.

use std::collections::VecDeque;
use std::sync::Arc;

use super::expander::{Event, Expander, Setting};
use super::plan::Plan;
use super::store::{Inserted, NodeId, Store};
use crate::analysis::clock_bounds::SeenValues;
use crate::interrupt::Interrupt;
use crate::job::{Explored, Job};
use crate::options::Reduction;
use crate::space::{InitialState, SHARDS, Space, StateSet, shard_of};
use crate::zone::{Bound, KeyWidth, PackedZone};

const LARGEST_BATCH: usize = 2048;
/// States at the first look, and the factor from one look to the next.
const FIRST_LOOK: usize = 2_000;
const LOOK_GROWTH: usize = 8;
/// After this many restarts, ranges of clock bounds are guessed generously.
const EXACT_RESTARTS: usize = 2;

pub(crate) enum Ending {
    /// With the discrete states of an accepted run. Committed ones may be missing, unless a
    /// trace was asked for.
    Accepted(Explored),
    /// With all the discrete states of phase 0, and by process and edge whether it ever fired.
    Exhausted(Explored, Vec<Vec<bool>>),
    /// With the states that satisfied [`Search::look`].
    Satisfied(Explored),
}

pub(crate) struct Search<'a, B> {
    pub job: &'a Job<'a>,
    pub space: &'a Arc<Space>,
    pub plan: &'a Plan,
    pub initial: &'a [InitialState<B>],
    /// Is shown the states found so far, ever more rarely, and may end the search.
    pub look: Option<&'a (dyn Fn(&Explored) -> Result<bool, Interrupt> + Sync)>,
}

enum Restart {
    WithBounds(SeenValues),
    WithExactDeadlocks,
}

impl<B: Bound> Search<'_, B> {
    pub fn run(&self) -> Result<Ending, Interrupt> {
        let Search { job, space, plan, .. } = *self;
        let mut assumed = SeenValues::default();
        let (mut lower_upper, mut restarts) = (true, 0);
        loop {
            let observed = plan.tests.iter().map(|test| &test.condition).collect();
            let bounds =
                job.clock_bounds::<B>(observed, plan.formula_clocks, &assumed, lower_upper)?;
            let setting = Setting {
                job,
                space,
                plan,
                bounds: &bounds,
                key_width: KeyWidth::for_constant(bounds.largest),
                passes_committed: job.options.uses(Reduction::CommittedChains)
                    && !job.options.trace
                    && job.program.has_passages(),
                hopes_deadlock_is_discrete: lower_upper && job.options.uses(Reduction::LowerUpper),
            };
            let mut run = Run::new(self, &setting, &assumed);
            let ending = job.workers.keep_awake(|| run.explore());
            job.record(|statistics| {
                statistics.discrete_states =
                    statistics.discrete_states.max(run.store.states() as u64);
                statistics.zones_stored = statistics.zones_stored.max(run.store.zones() as u64);
                statistics.symmetric_processes = space.symmetry.processes();
            });
            match ending? {
                Ok(Some(ending)) => return Ok(ending),
                Ok(None) => return Ok(run.exhausted()),
                Err(Restart::WithExactDeadlocks) => lower_upper = false,
                Err(Restart::WithBounds(seen)) => {
                    drop(run);
                    assumed.extend(&seen, restarts >= EXACT_RESTARTS);
                    restarts += 1;
                }
            }
        }
    }
}

type Waiting<B> = (NodeId, PackedZone<B>);

struct Run<'a, B> {
    search: &'a Search<'a, B>,
    setting: &'a Setting<'a>,
    assumed: &'a SeenValues,
    store: Store,
    expanders: Vec<Expander<'a, B>>,
    /// Zones that replace expanded ones. They go first, to catch up with those zones' successors
    /// before these spread.
    overtaking: VecDeque<Waiting<B>>,
    waiting: VecDeque<Waiting<B>>,
    batch: Vec<Waiting<B>>,
    expanded: usize,
}

impl<'a, B: Bound> Run<'a, B> {
    fn new(search: &'a Search<'a, B>, setting: &'a Setting<'a>, assumed: &'a SeenValues) -> Self {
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

    /// `Ok(None)` means that nothing is left.
    fn explore(&mut self) -> Result<Result<Option<Ending>, Restart>, Interrupt> {
        let mut event = None;
        for initial in self.search.initial {
            if event.is_none() {
                event = self.expanders[0].start(&self.store, initial)?;
            }
        }
        self.insert(1);
        let (mut next_look, mut restart_at) = (FIRST_LOOK, usize::MAX);
        while event.is_none() && self.expanded < restart_at && self.fill_batch() {
            event = self.expand_batch(true)?;
            if restart_at == usize::MAX && !self.bounds_were_right() {
                // More such values are probably near, and one restart can serve them all.
                restart_at = 2 * self.expanded + 500;
            }
            if let Some(look) = self
                .search
                .look
                .filter(|_| restart_at == usize::MAX && self.store.states() >= next_look)
            {
                next_look *= LOOK_GROWTH;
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
                Ok(Ok(Some(Ending::Accepted(self.path(node, &state)))))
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
        let shares =
            if job.workers.would_share(self.batch.len()) { 4 * job.workers.threads() } else { 1 };
        let share = self.batch.len().div_ceil(shares);
        let shares = self.batch.len().div_ceil(share);
        while self.expanders.len() < shares {
            self.expanders.push(Expander::new(self.setting));
        }
        let (store, batch) = (&self.store, &self.batch);
        let events = job.workers.each(&mut self.expanders[..shares], |index, expander| {
            let mut first = None;
            for (node, zone) in batch.iter().skip(index * share).take(share) {
                match expander.expand(store, *node, zone, with_moves && first.is_none())? {
                    Some(fault @ Event::Faulted { .. }) => first = first.or(Some(fault)),
                    Some(event) => return Ok(Some(event)),
                    None => {}
                }
            }
            Ok::<_, Interrupt>(first)
        });
        self.expanded += self.batch.len();
        job.budget.count_zones(self.batch.len() as u64);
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

    /// Stores and queues the candidates of the first `shares` expanders, and drops the others'.
    fn insert(&mut self, shares: usize) {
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
        found.iter_mut().for_each(|candidates| candidates.clear());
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

    fn exhausted(mut self) -> Ending {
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
