//! The threads of one check. Results keep the order of their inputs, so that nothing depends on
//! how many threads there are.

use std::cmp::Reverse;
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
const WAKING: Duration = Duration::from_micros(20);
/// Longer than most gaps between two shared steps of a check.
const ALERT: Duration = Duration::from_millis(1);

/// What some items were mapped to, and how many were left when they were taken.
type Piece<R, E> = (usize, Result<Vec<R>, E>);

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

    /// Maps many small items, until one fails. Each thread's `scratch` is made by `prepare`.
    pub fn map<T: Send, S, R: Send, E: Send>(
        &self,
        items: Vec<T>,
        prepare: impl Fn() -> S + Sync,
        task: impl Fn(&mut S, T) -> Result<R, E> + Sync,
    ) -> Result<Vec<R>, E> {
        let (mut scratch, mut results) = (prepare(), Vec::with_capacity(items.len()));
        let (mut items, start) = (items.into_iter(), Instant::now());
        // Items differ widely in cost, so the first few tell whether the rest are worth sharing.
        let mut shares = items.len() > 1 && self.is_busy.load(Relaxed);
        while !shares && let Some(item) = items.next() {
            results.push(task(&mut scratch, item)?);
            shares = self.threads > 1
                && results.len().is_power_of_two()
                && items.len() > 1
                && start.elapsed() > WAKING;
        }
        if items.len() == 0 {
            return Ok(results);
        }
        let mut hands: Vec<Vec<Piece<R, E>>> = Vec::new();
        hands.resize_with(self.threads.min(items.len()), Vec::new);
        let pile = Pile::new(items, hands.len());
        self.each(&mut hands, |_, mapped| {
            let (mut scratch, mut piece) = (prepare(), Vec::new());
            while let Some(left) = pile.take(&mut piece) {
                let mut results = Vec::with_capacity(piece.len());
                let push = |item| task(&mut scratch, item).map(|result| results.push(result));
                if let Err(error) = piece.drain(..).try_for_each(push) {
                    pile.close();
                    return mapped.push((left, Err(error)));
                }
                mapped.push((left, Ok(results)));
            }
        });
        self.is_busy.store(start.elapsed() > 10 * WAKING, Relaxed);
        let mut mapped: Vec<_> = hands.into_iter().flatten().collect();
        mapped.sort_by_key(|&(left, _)| Reverse(left));
        for (_, piece) in mapped {
            results.append(&mut piece?);
        }
        Ok(results)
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

/// Items that threads take from the front, in ever smaller pieces, so that they finish together.
struct Pile<T> {
    items: Mutex<std::vec::IntoIter<T>>,
    divisor: usize,
    smallest: usize,
}

impl<T> Pile<T> {
    fn new(items: std::vec::IntoIter<T>, threads: usize) -> Pile<T> {
        let smallest = items.len().div_ceil(128 * threads);
        Pile { items: Mutex::new(items), divisor: 16 * threads, smallest }
    }

    /// Fills `piece`, and says how many items there were before.
    fn take(&self, piece: &mut Vec<T>) -> Option<usize> {
        let mut items = self.items.lock().unwrap_or_else(PoisonError::into_inner);
        let left = items.len();
        piece.extend(items.by_ref().take(self.smallest.max(left / self.divisor)));
        (left > 0).then_some(left)
    }

    fn close(&self) {
        *self.items.lock().unwrap_or_else(PoisonError::into_inner) = Vec::new().into_iter();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn map(threads: usize, fails: impl Fn(usize) -> bool + Sync) -> Result<Vec<usize>, usize> {
        let workers = Workers::new(threads, &Budget::default());
        workers.is_busy.store(true, Relaxed);
        let double = |_: &mut (), item| if fails(item) { Err(item) } else { Ok(2 * item) };
        workers.map((0..20_000).collect(), || (), double)
    }

    #[test]
    fn results_keep_their_order_and_the_first_failure_counts() {
        for threads in [1, 2, 5] {
            assert_eq!(map(threads, |_| false), Ok((0..20_000).map(|item| 2 * item).collect()));
            assert_eq!(map(threads, |item| item >= 7_000 && item % 3 == 0), Err(7_002));
        }
    }
}
