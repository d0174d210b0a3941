//! One try of a search: breadth first, in batches, with zones that cover expanded ones going first
//! (Herbreteau and Tran, FORMATS 2015). The order changes no verdict.

use std::cmp::Reverse;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{
    BatchExecutor, Conclusion, Ending, Event, Found, Groups, HullSearch, NodeId, Observer,
    PassedList, Search, Setting, Successors, SweepLine, Trails, WaitingList, conclude,
};
use crate::api::{Method, Reduction, Technique};
use crate::dbm::{Bound, PackedZone};
use crate::model::Condition;
use crate::quotient::Explored;
use crate::zone_graph::{Cache, Result};

/// How many states there are at each look. One costs a few times as much as finding them did.
const LOOKS: [usize; 4] = [2_000, 16_000, 128_000, 8_000_000];
/// Beyond this many states, committed ones are listed only if later checks are expected.
const MOST_LISTED: usize = 500_000;

/// A search on hulls expands so many zones for each of this one's, which cost more.
const HULLS_PER_ZONE: usize = 2;
/// The fixpoints pay for every spurious state, so it may have only so many for each true one.
const HULLS_PER_STATE: usize = 4;

/// Nodes, each with the number of its zone, and the zones.
type Expanded = (Vec<(NodeId, u32)>, IndexSet<Box<PackedZone>, FxBuildHasher>);

pub(super) struct Run<'a, B> {
    /// What has been expanded, if someone is listening.
    pub expanded: Option<Expanded>,
    pub setting: &'a Setting<'a, B>,
    pub passed: PassedList,
    pub waiting: WaitingList,
    pub executor: BatchExecutor<'a, B>,
    /// Whether it has started, and has lost no successor to a fault.
    pub is_intact: bool,
    /// Whether the passed list is that of a search in local time.
    pub is_local: bool,
    /// False if it goes on from a search that gave a dead clock a value.
    pub has_true_clocks: bool,
    /// With it, `passed` has only the states on the line.
    pub sweep_line: Option<SweepLine<'a, B>>,
    pub trails: Trails,
}

impl<'a, B: Bound> Run<'a, B> {
    pub fn new(setting: &'a Setting<'a, B>) -> Self {
        let (passed, executor) = (setting.new_passed_list(), BatchExecutor::new(setting));
        let ((expanded, waiting, is_intact, is_local), has_true_clocks) =
            (Default::default(), true);
        let (sweep_line, trails) = Default::default();
        Run {
            setting,
            sweep_line,
            trails,
            expanded,
            passed,
            waiting,
            executor,
            is_intact,
            is_local,
            has_true_clocks,
        }
    }

    pub fn explore(&mut self) -> Result<Conclusion> {
        let Search { cx, observer, look, methods, .. } = self.setting.search;
        let tries_hulls = methods.contains(&Method::Hulls)
            && !observer.can_accept
            && cx.program.network.blurred.is_empty();
        let mut hulls = None;
        let mut event = if self.is_intact { None } else { self.start()? };
        let mut may_try_local_time = true;
        let (mut looks, mut restart_at) = (LOOKS.into_iter().peekable(), usize::MAX);
        let mut report_at = 0;
        while event.is_none()
            && self.waiting.expanded < restart_at
            && self.fill_batch_from_any_line()
        {
            cx.make_room();
            if self.waiting.expanded >= report_at {
                report_at = self.report_progress();
            }
            event = self.expand_batch(true)?;
            if restart_at == usize::MAX && !self.bounds_were_right() {
                // More such values are probably near, and one restart can serve them all.
                restart_at = self.waiting.expanded + self.waiting.expanded.min(4096) + 500;
            }
            self.passed.lists_passages &= !(self.setting.passes_committed
                && observer.can_accept
                && !cx.cache.is_some_and(Cache::is_awaited)
                && self.passed.states() > MOST_LISTED + 2 * self.passed.zones());
            if event.is_some() {
                break;
            }
            // A zone in local time costs about three ordinary ones.
            if self.passed.zones() >= 3 * self.passed.states()
                && std::mem::take(&mut may_try_local_time)
                && let Some(conclusion) = self.try_local_time()?
            {
                return Ok(conclusion);
            }
            if tries_hulls
                && self.passed.zones() >= 2 * self.passed.states()
                && let Some(states) =
                    hulls.get_or_insert_with(|| HullSearch::new(self.setting)).advance(
                        HULLS_PER_ZONE * self.waiting.expanded,
                        HULLS_PER_STATE * self.passed.states(),
                    )
            {
                cx.note_fired(Reduction::Hulls, true);
                return Ok(Ok(Some(Ending::Enclosed(self.closed(states)))));
            }
            if let Some(look) = look
                && restart_at == usize::MAX
                && looks.next_if(|&states| states <= self.passed.states()).is_some()
                && look(&self.explored())?
            {
                return Ok(Ok(Some(Ending::Satisfied(self.explored()))));
            }
        }
        // As in UPPAAL, a state that was found before the fault still answers the question.
        while matches!(event, Some(Event::Faulted { .. })) && self.fill_batch() {
            let later = self.expand_batch(false)?;
            event = later.filter(|later| !matches!(later, Event::Faulted { .. })).or(event);
        }
        self.conclude(event)
    }

    /// Says when to do so next: seldom enough that walking back to the start costs nothing.
    fn report_progress(&self) -> usize {
        let way = self.waiting.batch.first().map(|it| self.passed.ancestors(it.node));
        let depth = way.into_iter().flatten().skip(1).count();
        self.setting.search.cx.budget.report_search(self.passed.states(), depth);
        self.waiting.expanded + 256 + 8 * depth
    }

    /// Searches in local time, for as long as that needs little more than one zone for each state.
    fn try_local_time(&mut self) -> Result<Option<Conclusion>> {
        let Setting { search: Search { cx, quotient, methods, .. }, bounds, .. } = *self.setting;
        let is_possible = methods.contains(&Method::LocalTime)
            && quotient.symmetry.is_trivial()
            && bounds.diagonals.is_empty()
            && cx.program.network.blurred.is_empty();
        let Some(groups) = is_possible.then(|| Groups::of(&cx.program)).flatten() else {
            return Ok(None);
        };
        let setting = Setting { groups: Some(&groups), passes_committed: false, ..*self.setting };
        let mut run = Run::new(&setting);
        let mut event = run.start()?;
        loop {
            let mut locals = run.executor.successors.iter().flat_map(|it| &it.closure.local);
            if event.is_some()
                || locals.any(|local| local.has_failed)
                || !run.bounds_were_right()
                || 2 * run.passed.zones() > 3 * run.passed.states() + 32
            {
                return Ok(None);
            }
            if !run.fill_batch() {
                cx.record(|statistics| statistics.technique = Technique::LocalTime);
                cx.note_fired(Reduction::LocalTime, true);
                self.has_true_clocks &= run.kept_true_clocks();
                (self.passed, self.is_local) = (run.passed, true);
                return Ok(Some(Ok(None)));
            }
            event = run.expand_batch(true)?;
        }
    }

    /// Notes what the search took.
    pub fn record(&self) {
        let Search { cx, quotient, .. } = self.setting.search;
        cx.note_fired(Reduction::SearchOrder, self.waiting.has_overtaken);
        cx.record(|statistics| {
            let all = self.executor.successors.iter();
            let fired = all.flat_map(|it| [it.closure.fired, it.at.canonicaliser.fired]);
            fired.for_each(|it| statistics.fired.add_all(it));
            statistics.note_size(self.passed.states(), self.passed.zones());
            statistics.symmetric_processes = quotient.symmetry.processes();
        });
    }

    pub fn discard(self) {
        let zones = self.passed.zones();
        self.setting.search.cx.workers.discard((self.passed, self.waiting), zones);
    }

    /// Queues the initial zones.
    fn start(&mut self) -> Found {
        let Search { observer, methods, .. } = self.setting.search;
        let sweeps = methods.contains(&Method::SweepLine)
            && observer.can_accept
            && self.setting.groups.is_none();
        self.sweep_line = sweeps.then(|| SweepLine::new(self.setting));
        let event = self.executor.start(&self.passed)?;
        self.merge();
        self.is_intact = event.is_none();
        Ok(event)
    }

    fn merge(&mut self) {
        let Run { executor, passed, waiting, trails, .. } = self;
        match &mut self.sweep_line {
            Some(line) => line.merge(&executor.found(), passed, waiting, trails),
            None => executor.merge(passed, waiting),
        }
    }

    /// Hands what the threads have measured to the objectives.
    fn note_extremes(&mut self) {
        let Search { cx, observer, .. } = self.setting.search;
        let all = &mut self.executor.successors;
        let is_reached = !all.iter().any(|it| it.closure.has_extrapolated);
        for (index, objective) in observer.objectives.iter().enumerate() {
            let best = all.iter_mut().filter_map(|it| it.measured[index].take()).max();
            let Some((bound, Reverse(node))) = best else { continue };
            let trail = || self.trails.of(&self.passed, node);
            objective.improve(bound, is_reached, || {
                cx.program.has_stopwatches.then(trail).unwrap_or_default()
            });
        }
    }

    pub fn conclude(&mut self, event: Option<Event>) -> Result<Conclusion> {
        let needs_trail =
            self.sweep_line.is_some() || self.setting.search.cx.program.has_stopwatches;
        let trail = match &event {
            Some(Event::Accepted { node, .. } | Event::Faulted { node, .. }) if needs_trail => {
                Some(self.trails.of(&self.passed, *node))
            }
            _ => None,
        };
        conclude(&self.passed, &self.executor.successors, event, trail)
    }

    fn fill_batch_from_any_line(&mut self) -> bool {
        while !self.fill_batch() {
            let Run { sweep_line, passed, waiting, trails, .. } = self;
            if !sweep_line.as_mut().is_some_and(|line| line.advance(passed, waiting, trails)) {
                return false;
            }
        }
        true
    }

    pub fn bounds_were_right(&self) -> bool {
        self.executor.successors.iter().all(Successors::bounds_were_right)
    }

    pub fn kept_true_clocks(&self) -> bool {
        let mut all = self.executor.successors.iter();
        self.has_true_clocks && !all.any(|it| it.at.canonicaliser.has_made_up_a_value)
    }

    pub fn fill_batch(&mut self) -> bool {
        self.waiting.fill_batch(&mut self.passed)
    }

    /// Without `with_moves`, it only looks whether some zone is accepted.
    pub fn expand_batch(&mut self, with_moves: bool) -> Found {
        let (passed, batch) = (&self.passed, &self.waiting.batch);
        let expand = |successors: &mut Successors<B>, index: usize| {
            let (node, zone) = (batch[index].node, batch[index].zone());
            successors.expand(passed, (node, passed.state(node)), zone, with_moves)
        };
        if let Some((nodes, zones)) = &mut self.expanded {
            let mut number = |zone: &PackedZone| zones.insert_full(zone.into()).0 as u32;
            nodes.extend(batch.iter().map(|it| (it.node, number(it.zone()))));
        }
        // Caught here, a time limit leaves a search that a later check can resume.
        let budget = self.setting.search.cx.budget;
        let found = budget.enforce(|| self.executor.work(batch.len(), expand));
        self.note_extremes();
        match found {
            Ok(None | Some(Event::Faulted { .. })) => {
                self.is_intact &= matches!(found, Ok(None));
                self.merge();
            }
            _ => self.waiting.return_batch(&mut self.passed),
        }
        found
    }

    /// The states so far, of an observer with one phase.
    fn explored(&self) -> Explored {
        let states = Arc::new(self.passed.state_set());
        Explored { quotient: Arc::clone(self.setting.search.quotient), states, closed_within: None }
    }

    pub fn exhausted(&self) -> Ending {
        if self.setting.search.observer.can_accept {
            return Ending::Rejected;
        }
        let mut taken = self.executor.successors[0].closure.taken.clone();
        for other in &self.executor.successors[1..] {
            let pairs = taken.iter_mut().flatten().zip(other.closure.taken.iter().flatten());
            pairs.for_each(|(any, own)| *any |= own);
        }
        Ending::Exhausted(self.closed(self.explored()), taken)
    }

    /// Says of the states that they hold every run that the observer follows.
    fn closed(&self, states: Explored) -> Explored {
        let Observer { phases, tests, .. } = self.setting.search.observer;
        let stay = phases[0].stay.map_or(Condition::TRUE, |test| tests[test].condition.clone());
        Explored { closed_within: Some(stay.into()), ..states }
    }
}
