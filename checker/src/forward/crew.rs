//! One round of a search: tasks are worked on against a store that does not change, and what they
//! find is then inserted shard by shard. Both halves are shared among threads, and neither depends
//! on their number.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::expander::{Event, Expander, Setting};
use super::frontier::Frontier;
use super::intake::Intake;
use super::store::Store;
use crate::interrupt::Interrupt;
use crate::space::InitialState;
use crate::zone::Bound;

/// Handing work to a thread that is looking for some takes a few microseconds.
const WORTH_SHARING: Duration = Duration::from_micros(20);
/// Threads take this many tasks at a time at most, so that they end a round together.
const LARGEST_SHARE: usize = 16;

pub(super) type Found<B> = Result<Option<Event<B>>, Interrupt>;
/// Something for one thread to do while the others start on the tasks.
pub(super) type Errand<'e> = &'e mut (dyn FnMut() + Send);

/// What came of some consecutive tasks.
struct Share<B> {
    first_task: usize,
    thread: usize,
    /// Those of the tasks before the first fault, among the thread's.
    candidates: Range<usize>,
    fault: Option<Event<B>>,
    /// What ends the search at once, if anything.
    end: Found<B>,
}

pub(super) struct Crew<'a, B> {
    setting: &'a Setting<'a>,
    /// By thread.
    pub expanders: Vec<Expander<'a, B>>,
    /// The thread and the candidates of each share that is to be inserted, in order.
    harvest: Vec<(usize, Range<usize>)>,
    time_per_task: Duration,
}

impl<'a, B: Bound> Crew<'a, B> {
    pub fn new(setting: &'a Setting<'a>) -> Self {
        let expanders = vec![Expander::new(setting)];
        Crew { setting, expanders, harvest: Vec::new(), time_per_task: Duration::ZERO }
    }

    /// A round that enters the initial states.
    pub fn start(&mut self, store: &Store, initial: &[InitialState<B>]) -> Found<B> {
        let event = self.expanders[0].start(store, initial)?;
        self.harvest = vec![(0, 0..self.expanders[0].arrival.candidates.list.len())];
        Ok(event)
    }

    /// Returns the first event, but a fault only if there is no other. What was found before a
    /// fault is kept for [`Crew::insert`]; after any other event or an interrupt, nothing is.
    pub fn work(
        &mut self,
        tasks: usize,
        errand: Option<Errand<'_>>,
        task: impl Fn(&mut Expander<'a, B>, usize) -> Found<B> + Sync,
    ) -> Found<B> {
        let (job, start) = (self.setting.job, Instant::now());
        let is_shared = self.time_per_task * tasks as u32 >= WORTH_SHARING;
        let threads = if is_shared { job.workers.threads().min(tasks) } else { 1 };
        let size =
            if threads > 1 { (tasks / (32 * threads)).clamp(1, LARGEST_SHARE) } else { tasks };
        while self.expanders.len() < threads {
            self.expanders.push(Expander::new(self.setting));
        }
        let (next, mut errand) = (AtomicUsize::new(0), errand);
        let mut hands: Vec<_> =
            self.expanders[..threads].iter_mut().map(|it| (it, errand.take())).collect();
        let shares = job.workers.each(&mut hands, |thread, (expander, errand)| {
            errand.iter_mut().for_each(|errand| errand());
            expander.arrival.candidates.clear();
            let mut shares = Vec::new();
            while let first = next.fetch_add(size, Relaxed)
                && first < tasks
            {
                let share = Share::of(expander, thread, first..tasks.min(first + size), &task);
                if !matches!(share.end, Ok(None)) {
                    next.store(tasks, Relaxed);
                }
                shares.push(share);
            }
            shares
        });
        self.time_per_task = start.elapsed() * threads as u32 / tasks.max(1) as u32;
        job.budget.count_zones(tasks as u64);
        self.gather(shares.into_iter().flatten().collect())
    }

    fn gather(&mut self, mut shares: Vec<Share<B>>) -> Found<B> {
        shares.sort_by_key(|share| share.first_task);
        self.harvest.clear();
        let mut first_fault = None;
        for Share { thread, candidates, fault, end, .. } in shares {
            if !matches!(end, Ok(None)) {
                self.harvest.clear();
                return end;
            }
            if first_fault.is_none() {
                self.harvest.extend((!candidates.is_empty()).then_some((thread, candidates)));
                first_fault = fault;
            }
        }
        Ok(first_fault)
    }

    /// Stores and queues what the last round found.
    pub fn insert(&mut self, store: &mut Store, frontier: &mut Frontier) {
        let list = |(thread, positions): (usize, _)| {
            (&self.expanders[thread].arrival.candidates, positions)
        };
        let lists = self.harvest.drain(..).map(list).collect();
        Intake { job: self.setting.job, lists }.insert(store, frontier);
    }
}

impl<B: Bound> Share<B> {
    fn of<'a>(
        expander: &mut Expander<'a, B>,
        thread: usize,
        tasks: Range<usize>,
        task: impl Fn(&mut Expander<'a, B>, usize) -> Found<B>,
    ) -> Share<B> {
        let start = expander.arrival.candidates.list.len();
        let (first_task, candidates) = (tasks.start, start..start);
        let mut share = Share { first_task, thread, candidates, fault: None, end: Ok(None) };
        for index in tasks {
            match task(expander, index) {
                Ok(None) if share.fault.is_none() => {
                    share.candidates.end = expander.arrival.candidates.list.len();
                }
                Ok(None) => {}
                Ok(Some(fault @ Event::Faulted { .. })) => _ = share.fault.get_or_insert(fault),
                end => return Share { end, ..share },
            }
        }
        share
    }
}
