//! The search loop: breadth first, in batches.

use std::sync::Arc;

use super::crew::{Crew, Errand, Found};
use super::expander::{Event, Expander, Setting};
use super::frontier::Frontier;
use super::local::Groups;
use super::probe::Probes;
use super::search::{Conclusion, Ending, Search};
use super::store::Store;
use crate::interrupt::Interrupt;
use crate::job::Explored;
use crate::model::Condition;
use crate::options::Reduction;
use crate::outcome::Technique;
use crate::zone::Bound;

/// How many states there are at each look. One costs a few times as much as finding them did.
const LOOKS: [usize; 4] = [2_000, 16_000, 128_000, 8_000_000];
/// Beyond this many states, committed ones are listed only if later checks are expected.
const MOST_LISTED: usize = 500_000;

pub(super) struct Run<'a, B> {
    pub search: &'a Search<'a, B>,
    pub setting: &'a Setting<'a>,
    pub store: Store,
    pub frontier: Frontier,
    pub crew: Crew<'a, B>,
    /// Whether it has started, and has lost no successor to a fault.
    pub is_intact: bool,
    /// Whether the store is that of a search in local time.
    pub is_local: bool,
    /// False if it goes on from a search that gave a dead clock a value.
    pub has_true_clocks: bool,
}

impl<'a, B: Bound> Run<'a, B> {
    pub fn new(search: &'a Search<'a, B>, setting: &'a Setting<'a>) -> Self {
        Run {
            search,
            setting,
            store: setting.new_store(),
            frontier: Frontier::default(),
            crew: Crew::new(setting),
            is_intact: false,
            is_local: false,
            has_true_clocks: true,
        }
    }

    pub fn explore(&mut self) -> Result<Conclusion, Interrupt> {
        let job = self.search.job;
        let mut event = if self.is_intact { None } else { self.start()? };
        let mut probes = Probes::new(self.search, self.setting);
        let mut may_try_local_time = true;
        let (mut looks, mut restart_at) = (LOOKS.into_iter().peekable(), usize::MAX);
        while event.is_none() && self.frontier.expanded < restart_at && self.fill_batch() {
            job.make_room();
            event = self.expand_beside(&mut probes, 0)?;
            if restart_at == usize::MAX && !self.bounds_were_right() {
                // More such values are probably near, and one restart can serve them all.
                restart_at = 2 * self.frontier.expanded + 500;
            }
            self.store.lists_passages &= !(self.setting.passes_committed
                && self.search.plan.can_accept
                && !job.expects_more()
                && self.store.states() > MOST_LISTED + 2 * self.store.zones());
            if event.is_some() {
                break;
            }
            if let Some(conclusion) = probes.conclusion(self.frontier.expanded) {
                return conclusion;
            }
            if self.has_many_orders()
                && std::mem::take(&mut may_try_local_time)
                && let Some(conclusion) = self.try_local_time(&mut probes)?
            {
                return Ok(conclusion);
            }
            if let Some(look) = self.search.look
                && restart_at == usize::MAX
                && looks.next_if(|&states| states <= self.store.states()).is_some()
                && look(&self.explored())?
            {
                return Ok(Ok(Some(Ending::Satisfied(self.explored()))));
            }
        }
        // As in UPPAAL, a state that was found before the fault still answers the question.
        while matches!(event, Some(Event::Faulted { .. })) && self.fill_batch() {
            let later = self.expand_batch(false, None)?;
            event = later.filter(|later| !matches!(later, Event::Faulted { .. })).or(event);
        }
        self.conclude(event)
    }

    /// A zone in local time costs about three ordinary ones.
    fn has_many_orders(&self) -> bool {
        self.store.zones() >= 3 * self.store.states()
    }

    /// Searches in local time, for as long as that needs little more than one zone for each state.
    fn try_local_time(
        &mut self,
        probes: &mut Probes<'_, B>,
    ) -> Result<Option<Conclusion>, Interrupt> {
        let Setting { job, space, bounds, plan, .. } = *self.setting;
        let is_possible = job.options.uses(Reduction::LocalTime)
            && plan.is_plain_reachability()
            && space.symmetry.is_trivial()
            && bounds.diagonals.is_empty()
            && job.program.network.blurred.is_empty();
        let Some(groups) = is_possible.then(|| Groups::of(&job.program)).flatten() else {
            return Ok(None);
        };
        let setting = Setting { groups: Some(&groups), passes_committed: false, ..*self.setting };
        let mut run = Run::new(self.search, &setting);
        let mut event = run.start()?;
        loop {
            let mut locals = run.crew.expanders.iter().flat_map(|expander| &expander.arrival.local);
            if event.is_some()
                || locals.any(|local| local.has_failed)
                || !run.bounds_were_right()
                || 2 * run.store.zones() > 3 * run.store.states() + 32
            {
                return Ok(None);
            }
            if !run.fill_batch() {
                job.record(|statistics| statistics.technique = Technique::LocalTime);
                job.note_fired(Reduction::LocalTime, true);
                self.has_true_clocks &= run.kept_true_clocks();
                (self.store, self.is_local) = (run.store, true);
                return Ok(Some(Ok(None)));
            }
            event = run.expand_beside(probes, self.frontier.expanded)?;
            if let Some(conclusion) = probes.conclusion(self.frontier.expanded) {
                return conclusion.map(Some);
            }
        }
    }

    /// Notes what the search took.
    pub fn record(&self) {
        self.search.job.note_fired(Reduction::SearchOrder, self.frontier.has_overtaken);
        self.search.job.record(|statistics| {
            self.crew
                .expanders
                .iter()
                .for_each(|it| statistics.fired.add_all(it.arrival.landing.fired));
            statistics.discrete_states = statistics.discrete_states.max(self.store.states() as u64);
            statistics.zones_stored = statistics.zones_stored.max(self.store.zones() as u64);
            statistics.symmetric_processes = self.search.space.symmetry.processes();
        });
    }

    pub fn discard(self) {
        let zones = self.store.zones();
        self.search.job.workers.discard((self.store, self.frontier), zones);
    }

    /// Queues the initial zones.
    fn start(&mut self) -> Found<B> {
        let event = self.crew.start(&self.store, self.search.initial)?;
        self.crew.insert(&mut self.store, &mut self.frontier);
        self.is_intact = event.is_none();
        Ok(event)
    }

    pub fn conclude(&self, event: Option<Event<B>>) -> Result<Conclusion, Interrupt> {
        self.search.conclude(&self.store, &self.crew.expanders, event)
    }

    pub fn bounds_were_right(&self) -> bool {
        self.crew.expanders.iter().all(Expander::bounds_were_right)
    }

    pub fn kept_true_clocks(&self) -> bool {
        let mut landings = self.crew.expanders.iter().map(|expander| &expander.arrival.landing);
        self.has_true_clocks && !landings.any(|landing| landing.has_made_up_a_value)
    }

    pub fn fill_batch(&mut self) -> bool {
        self.frontier.fill_batch(&mut self.store)
    }

    /// Expands the batch, and takes the random steps that are due. `earlier` counts the zones that
    /// were expanded before this run.
    pub fn expand_beside(&mut self, probes: &mut Probes<'_, B>, earlier: usize) -> Found<B> {
        let expanded = earlier + self.frontier.expanded;
        self.expand_batch(true, Some(&mut || probes.catch_up(expanded)))
    }

    /// Without `with_moves`, it only looks whether some zone is accepted.
    fn expand_batch(&mut self, with_moves: bool, errand: Option<Errand<'_>>) -> Found<B> {
        let (store, batch) = (&self.store, &self.frontier.batch);
        // Caught here, a time limit leaves a search that a later check can resume.
        let found = self.search.job.budget.enforce(|| {
            self.crew.work(batch.len(), errand, |expander, index| {
                expander.expand(store, batch[index].node, batch[index].zone(), with_moves)
            })
        });
        match found {
            Ok(None | Some(Event::Faulted { .. })) => {
                self.is_intact &= matches!(found, Ok(None));
                self.crew.insert(&mut self.store, &mut self.frontier);
            }
            _ => self.frontier.return_batch(&mut self.store),
        }
        found
    }

    /// The states so far, of a plan with one phase.
    fn explored(&self) -> Explored {
        let states = Arc::new(self.store.state_set());
        Explored { space: Arc::clone(self.search.space), states, closed_within: None }
    }

    pub fn exhausted(&self) -> Ending {
        if self.search.plan.can_accept {
            return Ending::Rejected;
        }
        let mut fired = self.crew.expanders[0].fired.clone();
        for expander in &self.crew.expanders[1..] {
            let pairs = fired.iter_mut().flatten().zip(expander.fired.iter().flatten());
            pairs.for_each(|(any, own)| *any |= own);
        }
        let plan = self.search.plan;
        let stay =
            plan.phases[0].stay.map_or(Condition::TRUE, |it| plan.tests[it].condition.clone());
        Ending::Exhausted(Explored { closed_within: Some(stay.into()), ..self.explored() }, fired)
    }
}
