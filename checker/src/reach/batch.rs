//! One round of a search: tasks are worked on against a passed list that does not change, and what they
//! find is then inserted shard by shard. Both halves are shared among threads, and neither depends
//! on their number.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::{Candidates, Event, Found, PassedList, Setting, Successors, WaitingList, merge};
use crate::dbm::Bound;

/// Handing work to a thread that is looking for some takes a few microseconds.
const WORTH_SHARING: Duration = Duration::from_micros(20);
/// Threads take this many tasks at a time at most, so that they end a round together.
const LARGEST_SHARE: usize = 16;

/// What came of some consecutive tasks.
struct Share {
    first_task: usize,
    thread: usize,
    /// Those of the tasks before the first fault, among the thread's.
    candidates: Range<usize>,
    fault: Option<Event>,
    /// What ends the search at once, if anything.
    end: Found,
}

pub(super) struct BatchExecutor<'a, B> {
    setting: &'a Setting<'a, B>,
    /// By thread.
    pub successors: Vec<Successors<'a, B>>,
    /// The thread and the candidates of each share that is to be inserted, in order.
    to_merge: Vec<(usize, Range<usize>)>,
    time_per_task: Duration,
}

impl<'a, B: Bound> BatchExecutor<'a, B> {
    pub fn new(setting: &'a Setting<'a, B>) -> Self {
        let successors = vec![Successors::new(setting)];
        BatchExecutor { setting, successors, to_merge: Vec::new(), time_per_task: Duration::ZERO }
    }

    /// A round that enters the initial states.
    pub fn start(&mut self, passed: &PassedList) -> Found {
        let event = self.successors[0].start(passed)?;
        self.to_merge = vec![(0, 0..self.successors[0].closure.candidates.list.len())];
        Ok(event)
    }

    /// Returns the first event, but a fault only if there is no other. What was found before a
    /// fault is kept for [`BatchExecutor::merge`]; after any other event or an interrupt, nothing is.
    pub fn work(
        &mut self,
        tasks: usize,
        task: impl Fn(&mut Successors<'a, B>, usize) -> Found + Sync,
    ) -> Found {
        let (cx, start) = (self.setting.search.cx, Instant::now());
        let is_shared = self.time_per_task * tasks as u32 >= WORTH_SHARING;
        let threads = if is_shared { cx.workers.threads().min(tasks) } else { 1 };
        let size =
            if threads > 1 { (tasks / (32 * threads)).clamp(1, LARGEST_SHARE) } else { tasks };
        while self.successors.len() < threads {
            self.successors.push(Successors::new(self.setting));
        }
        let next = AtomicUsize::new(0);
        let shares = cx.workers.each(&mut self.successors[..threads], |thread, successors| {
            successors.closure.candidates.clear();
            let mut shares = Vec::new();
            while let first = next.fetch_add(size, Relaxed)
                && first < tasks
            {
                let share = Share::of(successors, thread, first..tasks.min(first + size), &task);
                if !matches!(share.end, Ok(None)) {
                    next.store(tasks, Relaxed);
                }
                shares.push(share);
            }
            shares
        });
        self.time_per_task = start.elapsed() * threads as u32 / tasks.max(1) as u32;
        cx.budget.count_zones(tasks as u64);
        self.gather(shares.into_iter().flatten().collect())
    }

    fn gather(&mut self, mut shares: Vec<Share>) -> Found {
        shares.sort_by_key(|share| share.first_task);
        self.to_merge.clear();
        let mut first_fault = None;
        for Share { thread, candidates, fault, end, .. } in shares {
            if !matches!(end, Ok(None)) {
                self.to_merge.clear();
                return end;
            }
            if first_fault.is_none() {
                self.to_merge.extend((!candidates.is_empty()).then_some((thread, candidates)));
                first_fault = fault;
            }
        }
        Ok(first_fault)
    }

    /// Takes what the last round found, to be stored and queued.
    pub fn found(&mut self) -> Vec<(&Candidates, Range<usize>)> {
        let list = |(thread, positions): (usize, _)| {
            (&self.successors[thread].closure.candidates, positions)
        };
        self.to_merge.drain(..).map(list).collect()
    }

    /// Stores and queues it.
    pub fn merge(&mut self, passed: &mut PassedList, waiting: &mut WaitingList) {
        merge(self.setting.search.cx, &self.found(), passed, waiting);
    }
}

impl Share {
    fn of<'a, B: Bound>(
        successors: &mut Successors<'a, B>,
        thread: usize,
        tasks: Range<usize>,
        task: impl Fn(&mut Successors<'a, B>, usize) -> Found,
    ) -> Share {
        let start = successors.closure.candidates.list.len();
        let (first_task, candidates) = (tasks.start, start..start);
        let mut share = Share { first_task, thread, candidates, fault: None, end: Ok(None) };
        for index in tasks {
            match task(successors, index) {
                Ok(None) if share.fault.is_none() => {
                    share.candidates.end = successors.closure.candidates.list.len();
                }
                Ok(None) => {}
                Ok(Some(fault @ Event::Faulted { .. })) => _ = share.fault.get_or_insert(fault),
                end => return Share { end, ..share },
            }
        }
        share
    }
}
