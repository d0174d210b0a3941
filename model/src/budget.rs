//! The time and memory that a check may use, and the way to stop it from outside.

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

/// Reading the resident size is a system call, so it is done only this often.
const MEMORY_SAMPLE_MICROS: u64 = 2_000;

/// How much work is [spent](Budget::spend) between two looks at the budget.
const CREDIT: usize = 8192;

thread_local! {
    static ENFORCED: RefCell<Option<Budget>> = const { RefCell::new(None) };
    static LEFT: Cell<usize> = const { Cell::new(0) };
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

/// The limits of one check. Its time runs from its creation. Clones share everything, so one can
/// cancel or watch a check that runs on another thread.
#[derive(Clone, Debug)]
pub struct Budget(Arc<Shared>, Instant);

#[derive(Debug, Default)]
struct Shared {
    time: Option<Duration>,
    memory: Option<u64>,
    cancelled: Arc<AtomicBool>,
    out_of_memory: AtomicBool,
    next_sample: AtomicU64,
    peak_memory: AtomicU64,
    zones: AtomicU64,
    most_zones: Option<u64>,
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
        let (whole, next_sample) = (Some(self.clone()), u64::MAX.into());
        let shared = Shared { time, most_zones: zones, whole, next_sample, ..Shared::default() };
        Budget(Arc::new(shared), Instant::now())
    }

    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    /// How many zones the check has worked on so far, for a progress display.
    pub fn zones_explored(&self) -> u64 {
        self.0.zones.load(Relaxed)
    }

    /// Says whether work may go on. It takes a few tens of nanoseconds.
    pub fn check(&self) -> Result<(), Limit> {
        let shared = &*self.0;
        if shared.cancelled.load(Relaxed) {
            return Err(Limit::Cancelled);
        }
        shared.whole.as_ref().map_or(Ok(()), Budget::check)?;
        let elapsed = self.1.elapsed();
        if shared.time.is_some_and(|limit| elapsed >= limit)
            || shared.most_zones.is_some_and(|most| self.zones_explored() > most)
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
        ENFORCED.set(outer);
        result.unwrap_or_else(|payload| match payload.downcast::<Limit>() {
            Ok(limit) => Err((*limit).into()),
            Err(other) => panic::resume_unwind(other),
        })
    }

    /// For a thread that works for [`Budget::enforce`], and passes an unwinding on to it. Returns
    /// the budget that was enforced before.
    pub fn enforce_on_this_thread(&self) -> Option<Budget> {
        LEFT.set(0);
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
            None => Budget::renew_credit(),
        }
    }

    #[cold]
    fn renew_credit() {
        LEFT.set(CREDIT);
        if let Some(Err(limit)) = ENFORCED.with_borrow(|budget| budget.as_ref().map(Budget::check))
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
