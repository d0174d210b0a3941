//! The threads of one check. Results keep the order of their inputs, so that nothing depends on
//! how many threads there are.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder, Yield};

use crate::model::Budget;

/// Compiled expressions call each other as deeply as the source nests.
pub(crate) const STACK_SIZE: usize = 64 << 20;
/// Waking a thread costs about as much as this many small tasks.
const WORTH_SHARING: usize = 32;
const PIECES_PER_THREAD: usize = 32;
const WAKING: Duration = Duration::from_micros(20);
/// Longer than most gaps between two shared steps of a check.
const ALERT: Duration = Duration::from_millis(1);

pub(crate) struct Workers {
    threads: usize,
    budget: Budget,
    pool: OnceLock<Option<ThreadPool>>,
    /// How many threads are looking for work instead of sleeping.
    alert: Arc<AtomicUsize>,
    /// Whether the last mapping took long.
    is_busy: AtomicBool,
}

impl Workers {
    pub fn new(threads: usize, budget: &Budget) -> Workers {
        Workers {
            budget: budget.clone(),
            threads: threads.clamp(1, 256),
            pool: OnceLock::new(),
            alert: Arc::default(),
            is_busy: AtomicBool::new(false),
        }
    }

    pub fn threads(&self) -> usize {
        self.threads
    }

    fn pool_for(&self, tasks: usize) -> Option<&ThreadPool> {
        if self.threads == 1 || tasks < WORTH_SHARING {
            return None;
        }
        let build = || {
            let budget = self.budget.clone();
            let pool = ThreadPoolBuilder::new().num_threads(self.threads).stack_size(STACK_SIZE);
            pool.start_handler(move |_| _ = budget.enforce_on_this_thread()).build().ok()
        };
        self.pool.get_or_init(build).as_ref()
    }

    /// Runs `work` inside the pool, so that its threads are not woken again and again.
    pub fn keep_awake<R: Send>(&self, work: impl FnOnce() -> R + Send) -> R {
        let (mut work, mut result) = (Some(work), None);
        self.install(&mut || result = work.take().map(|work| work()));
        result.expect("the pool runs what it is given")
    }

    /// Frees something of many `parts` without holding the check up, if a thread is to spare.
    pub fn discard(&self, garbage: impl Send + 'static, parts: usize) {
        let free: Box<dyn FnOnce() + Send> = Box::new(move || drop(garbage));
        match self.pool_for(parts / 1024) {
            Some(pool) => pool.spawn(free),
            None => free(),
        }
    }

    /// Runs `task` on each of a few large parts.
    pub fn each<T: Send, R: Send>(
        &self,
        parts: &mut [T],
        task: impl Fn(usize, &mut T) -> R + Sync,
    ) -> Vec<R> {
        if let [only] = parts {
            return vec![task(0, only)];
        }
        let slots: Vec<Mutex<(&mut T, Option<R>)>> =
            parts.iter_mut().map(|part| Mutex::new((part, None))).collect();
        self.run(slots.len(), &|index| {
            let (part, result) = &mut *slots[index].lock().unwrap_or_else(PoisonError::into_inner);
            *result = Some(task(index, part));
        });
        slots
            .into_iter()
            .filter_map(|slot| slot.into_inner().unwrap_or_else(PoisonError::into_inner).1)
            .collect()
    }

    /// Maps many small items. `prepare` makes the room that a run of them shares.
    pub fn map<T: Send, S, R: Send>(
        &self,
        items: Vec<T>,
        prepare: impl Fn() -> S + Sync,
        task: impl Fn(&mut S, T) -> R + Sync,
    ) -> Vec<R> {
        let (mut scratch, mut results) = (prepare(), Vec::with_capacity(items.len()));
        let (mut items, start) = (items.into_iter(), Instant::now());
        // Items differ widely in cost, so the first few tell whether the rest are worth sharing.
        let mut shares = items.len() > 1 && self.is_busy.load(Relaxed);
        while !shares && let Some(item) = items.next() {
            results.push(task(&mut scratch, item));
            let is_due = self.threads > 1 && results.len().is_power_of_two() && items.len() > 1;
            shares = is_due && start.elapsed() > WAKING;
        }
        if shares {
            let size = items.len().div_ceil(PIECES_PER_THREAD * self.threads);
            let piece =
                || Some(Vec::from_iter(items.by_ref().take(size))).filter(|it| !it.is_empty());
            let mapped = self.each(&mut Vec::from_iter(std::iter::from_fn(piece)), |_, piece| {
                let mut scratch = prepare();
                Vec::from_iter(std::mem::take(piece).into_iter().map(|it| task(&mut scratch, it)))
            });
            results.extend(mapped.into_iter().flatten());
            self.is_busy.store(start.elapsed() > 10 * WAKING, Relaxed);
        }
        results
    }

    // These two take trait objects, so that rayon is compiled once rather than for every caller.

    fn install(&self, work: &mut (dyn FnMut() + Send)) {
        match self.pool_for(WORTH_SHARING) {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }

    fn run(&self, count: usize, task: &(dyn Fn(usize) + Sync)) {
        match self.pool_for(if count > 1 { WORTH_SHARING } else { 0 }) {
            Some(pool) => pool.install(|| {
                self.keep_alert(pool);
                (0..count).into_par_iter().with_max_len(1).for_each(task);
            }),
            None => (0..count).for_each(task),
        }
    }

    /// Keeps the other threads looking for work until they have found none for a while. Waking
    /// one can take as long as a step, above all in a virtual machine.
    fn keep_alert(&self, pool: &ThreadPool) {
        if self.alert.compare_exchange(0, self.threads, Relaxed, Relaxed).is_err() {
            return;
        }
        let (alert, caller) = (Arc::clone(&self.alert), pool.current_thread_index());
        pool.spawn_broadcast(move |thread| {
            let mut last_work = Instant::now();
            while Some(thread.index()) != caller && last_work.elapsed() < ALERT {
                match rayon::yield_now() {
                    Some(Yield::Executed) => last_work = Instant::now(),
                    _ => std::thread::yield_now(),
                }
            }
            alert.fetch_sub(1, Relaxed);
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_their_order() {
        for threads in [1, 2, 5] {
            let workers = Workers::new(threads, &Budget::default());
            workers.is_busy.store(true, Relaxed);
            let doubled = workers.map((0..20_000).collect(), || (), |(), item| 2 * item);
            assert_eq!(doubled, Vec::from_iter((0..20_000).map(|item| 2 * item)));
        }
    }
}
