//! The time and memory that a check may use, and the way to stop it from outside.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::real::Estimate;

/// Reading the resident size is a system call, so it is done only this often.
const MEMORY_SAMPLE_MICROS: u64 = 2_000;

/// How much work is [spent](Budget::spend) between two looks at the budget.
const CREDIT: usize = 8192;

thread_local! {
    static ENFORCED: RefCell<Option<Budget>> = const { RefCell::new(None) };
    static LEFT: Cell<usize> = const { Cell::new(0) };
    /// What `LEFT` was when the work was last counted.
    static GRANTED: Cell<usize> = const { Cell::new(0) };
}

/// Why a check stopped without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
pub enum Limit {
    #[error("the time limit was reached")]
    Time,
    #[error("the memory limit was reached")]
    Memory,
    #[error("the simulation was stopped")]
    Cancelled,
}

/// How far a check has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SearchProgress {
    /// The discrete states of the latest search, and the steps to one that it expanded lately.
    pub states: u64,
    pub depth: u64,
    /// Those that have been worked on, forwards and backwards.
    pub zones: u64,
    /// Of the whole process, in bytes.
    pub memory: u64,
}

/// The limits of one check. Its time runs from its creation. Clones share everything, so one can
/// cancel or watch a check that runs on another thread.
#[derive(Clone, Debug)]
pub struct Budget(Arc<Shared>, Instant);

/// Other work on the same question, which takes turns with that of a budget.
pub trait SideTask: Send + Sync {
    /// Is told how much work the budget has had. Says whether that may stop.
    fn catch_up(&self, work: u64) -> bool;
}

impl fmt::Debug for dyn SideTask {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("SideTask")
    }
}

#[derive(Debug, Default)]
struct Shared {
    time: Option<Duration>,
    memory: Option<u64>,
    cancelled: Arc<AtomicBool>,
    out_of_memory: AtomicBool,
    next_sample: AtomicU64,
    peak_memory: AtomicU64,
    zones: AtomicU64,
    states: AtomicU64,
    depth: AtomicU64,
    most_zones: Option<u64>,
    work: AtomicU64,
    most_work: Option<u64>,
    side_task: Option<Arc<dyn SideTask>>,
    /// Whether its work gives no turns to the side tasks of its wholes.
    is_aside: bool,
    ignores_memory: bool,
    is_alone: AtomicBool,
    is_overtaken: AtomicBool,
    estimate: Mutex<Option<Estimate>>,
    /// The budget that this one is a part of.
    whole: Option<Budget>,
}

impl Default for Budget {
    fn default() -> Budget {
        Budget::new(None, None)
    }
}

impl Budget {
    /// `memory` limits the resident size of the whole process, in bytes.
    pub fn new(time: Option<Duration>, memory: Option<u64>) -> Budget {
        Budget::cancelled_by(Arc::default(), time, memory)
    }

    /// A budget that also ends when `flag` is set.
    pub fn cancelled_by(
        flag: Arc<AtomicBool>,
        time: Option<Duration>,
        memory: Option<u64>,
    ) -> Budget {
        let resident = resident_bytes();
        // The allocator may still hold what an earlier check freed; using that again is free.
        let memory = memory.map(|limit| limit.max(resident + resident / 64));
        let (next_sample, peak_memory) = (MEMORY_SAMPLE_MICROS.into(), resident.into());
        let shared =
            Shared { time, memory, cancelled: flag, next_sample, peak_memory, ..Shared::default() };
        Budget(Arc::new(shared), Instant::now())
    }

    /// A budget that ends with this one, or sooner. Cancelling it leaves this one alone.
    pub fn part(&self, time: Option<Duration>, zones: Option<u64>) -> Budget {
        self.part_with(Shared { time, most_zones: zones, ..Shared::default() })
    }

    /// A part whose time is up after so much [work](Budget::spend), on any machine.
    pub fn part_of_work(&self, most: u64) -> Budget {
        self.part_with(Shared { most_work: Some(most), ..Shared::default() })
    }

    /// A part that gives `task` a turn now and then, on the thread that works. Its time is up when
    /// the task says so. Work, unlike time, is the same in every run, and so are the turns.
    pub fn part_beside(&self, task: Arc<dyn SideTask>) -> Budget {
        self.part_with(Shared { side_task: Some(task), ..Shared::default() })
    }

    /// Likewise, for work on a thread of its own. It gives no turns to any other task, which might
    /// wait for something that the thread of the whole is holding.
    pub fn part_aside(&self, task: Arc<dyn SideTask>) -> Budget {
        self.part_with(Shared { side_task: Some(task), is_aside: true, ..Shared::default() })
    }

    /// A part for work that needs little memory, after other work has run out of it.
    pub fn part_whatever_the_memory(&self) -> Budget {
        self.part_with(Shared { ignores_memory: true, ..Shared::default() })
    }

    fn part_with(&self, shared: Shared) -> Budget {
        let (whole, next_sample) = (Some(self.clone()), u64::MAX.into());
        Budget(Arc::new(Shared { whole, next_sample, ..shared }), Instant::now())
    }

    /// This budget, and those that it is a part of.
    fn chain(&self) -> impl Iterator<Item = &Shared> {
        std::iter::successors(Some(&*self.0), |it| it.whole.as_ref().map(|whole| &*whole.0))
    }

    /// Gives its side task no more turns.
    pub fn go_on_alone(&self) {
        self.0.is_alone.store(true, Relaxed);
    }

    /// Whether it ends by itself, whatever the memory does.
    pub fn is_bounded(&self) -> bool {
        self.chain().any(|it| it.time.is_some() || it.most_work.is_some())
    }

    /// What has been [spent](Budget::spend) of it and its parts, but for the last few microseconds.
    pub fn work(&self) -> u64 {
        self.0.work.load(Relaxed)
    }

    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    /// How many zones the check has worked on so far, for a progress display.
    pub fn zones_explored(&self) -> u64 {
        self.0.zones.load(Relaxed)
    }

    /// What a statistical check has found so far, for a progress display.
    pub fn estimate(&self) -> Option<Estimate> {
        *self.0.estimate.lock().ok()?
    }

    pub fn report_estimate(&self, estimate: Option<Estimate>) {
        self.0.estimate.lock().into_iter().for_each(|mut known| *known = estimate);
    }

    /// Says whether work may go on. It takes a few tens of nanoseconds.
    pub fn check(&self) -> Result<(), Limit> {
        let shared = &*self.0;
        if shared.cancelled.load(Relaxed) {
            return Err(Limit::Cancelled);
        }
        match shared.whole.as_ref().map_or(Ok(()), Budget::check) {
            Err(Limit::Memory) if shared.ignores_memory => {}
            whole => whole?,
        }
        let elapsed = self.1.elapsed();
        if shared.time.is_some_and(|limit| elapsed >= limit)
            || shared.most_zones.is_some_and(|most| self.zones_explored() > most)
            || shared.most_work.is_some_and(|most| self.work() > most)
            || shared.is_overtaken.load(Relaxed)
        {
            return Err(Limit::Time);
        }
        let micros = elapsed.as_micros() as u64;
        if micros >= shared.next_sample.load(Relaxed) {
            shared.next_sample.store(micros + MEMORY_SAMPLE_MICROS, Relaxed);
            let peak = self.peak_memory();
            if shared.memory.is_some_and(|limit| peak > limit) {
                shared.out_of_memory.store(true, Relaxed);
            }
        }
        if shared.out_of_memory.load(Relaxed) { Err(Limit::Memory) } else { Ok(()) }
    }

    /// Runs `work`, and ends it wherever it [spends](Budget::spend) what it does not have.
    pub fn enforce<R, E: From<Limit>>(&self, work: impl FnOnce() -> Result<R, E>) -> Result<R, E> {
        let outer = self.enforce_on_this_thread();
        let result = panic::catch_unwind(AssertUnwindSafe(work));
        Budget::count_work(0);
        ENFORCED.set(outer);
        result.unwrap_or_else(|payload| match payload.downcast::<Limit>() {
            Ok(limit) => Err((*limit).into()),
            Err(other) => panic::resume_unwind(other),
        })
    }

    /// For a thread that works for [`Budget::enforce`], and passes an unwinding on to it. Returns
    /// the budget that was enforced before.
    pub fn enforce_on_this_thread(&self) -> Option<Budget> {
        Budget::count_work(0);
        ENFORCED.replace(Some(self.clone()))
    }

    /// Counts work, in units of a few nanoseconds, against the budget that is being enforced.
    ///
    /// Once that is spent this unwinds, as a cancelled query of rust-analyzer does. So the loops
    /// that can run away need no error of their own, and no half-made result can be used.
    #[inline]
    pub fn spend(work: usize) {
        match LEFT.get().checked_sub(work) {
            Some(left) => LEFT.set(left),
            None => Budget::renew_credit(work),
        }
    }

    /// Books what this thread has spent and `more`, and leaves it no credit.
    fn count_work(more: usize) {
        let work = (GRANTED.replace(0) - LEFT.replace(0)).saturating_add(more) as u64;
        ENFORCED.with_borrow(|budget| {
            budget
                .iter()
                .flat_map(Budget::chain)
                .for_each(|it| _ = it.work.fetch_add(work, Relaxed))
        });
    }

    #[cold]
    fn renew_credit(work: usize) {
        Budget::count_work(work);
        let budget = ENFORCED.with_borrow(Option::clone);
        for shared in budget.iter().flat_map(Budget::chain) {
            if let Some(task) = shared.side_task.as_ref().filter(|_| !shared.is_alone.load(Relaxed))
                && task.catch_up(shared.work.load(Relaxed))
            {
                shared.is_overtaken.store(true, Relaxed);
            }
            if shared.is_aside {
                break;
            }
        }
        LEFT.set(CREDIT);
        GRANTED.set(CREDIT);
        if let Some(Err(limit)) = budget.as_ref().map(Budget::check)
            && cfg!(panic = "unwind")
        {
            panic::resume_unwind(Box::new(limit));
        }
    }

    /// Whether the process has had more than half of the memory that it may have.
    pub fn is_half_full(&self) -> bool {
        self.0.memory.is_some_and(|limit| self.0.peak_memory.load(Relaxed) > limit / 2)
            || self.0.whole.as_ref().is_some_and(Budget::is_half_full)
    }

    pub fn progress(&self) -> SearchProgress {
        let [states, depth, zones] =
            [&self.0.states, &self.0.depth, &self.0.zones].map(|it| it.load(Relaxed));
        SearchProgress { states, depth, zones, memory: resident_bytes() }
    }

    pub fn report_search(&self, states: usize, depth: usize) {
        // A display that jumped between two searches would tell nothing of either.
        for shared in self.chain().take_while(|it| !it.is_aside) {
            shared.states.store(states as u64, Relaxed);
            shared.depth.store(depth as u64, Relaxed);
        }
    }

    pub fn count_zones(&self, zones: u64) {
        self.0.zones.fetch_add(zones, Relaxed);
        self.0.whole.iter().for_each(|whole| whole.count_zones(zones));
    }

    pub fn peak_memory(&self) -> u64 {
        let resident = resident_bytes();
        self.0.peak_memory.fetch_max(resident, Relaxed).max(resident)
    }
}

fn resident_bytes() -> u64 {
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem as u64)
}
