//! The threads of one check. Results keep the order of their inputs, so that nothing depends on
//! how many threads there are.

use std::sync::OnceLock;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Compiled expressions call each other as deeply as the source nests.
pub(crate) const STACK_SIZE: usize = 64 << 20;
/// Waking a thread costs about as much as this many small tasks.
const WORTH_SHARING: usize = 32;

pub(crate) struct Workers {
    threads: usize,
    pool: OnceLock<Option<ThreadPool>>,
}

impl Workers {
    pub fn new(threads: usize) -> Workers {
        Workers { threads: threads.clamp(1, 256), pool: OnceLock::new() }
    }

    pub fn threads(&self) -> usize {
        self.threads
    }

    /// Whether this many small tasks would be shared out.
    pub fn would_share(&self, tasks: usize) -> bool {
        self.pool_for(tasks).is_some()
    }

    fn pool_for(&self, tasks: usize) -> Option<&ThreadPool> {
        if self.threads == 1 || tasks < WORTH_SHARING {
            return None;
        }
        let build = || {
            ThreadPoolBuilder::new().num_threads(self.threads).stack_size(STACK_SIZE).build().ok()
        };
        self.pool.get_or_init(build).as_ref()
    }

    /// Runs `work` with the pool, so that [`Workers::each`] does not wake it again and again.
    pub fn keep_awake<R: Send>(&self, work: impl FnOnce() -> R + Send) -> R {
        match self.pool_for(WORTH_SHARING) {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }

    /// Runs `task` on each of a few large parts.
    pub fn each<T: Send, R: Send>(
        &self,
        parts: &mut [T],
        task: impl Fn(usize, &mut T) -> R + Sync,
    ) -> Vec<R> {
        let run = |(index, part)| task(index, part);
        match self.pool_for(if parts.len() > 1 { WORTH_SHARING } else { 0 }) {
            Some(pool) => {
                pool.install(|| parts.par_iter_mut().enumerate().with_max_len(1).map(run).collect())
            }
            None => parts.iter_mut().enumerate().map(run).collect(),
        }
    }

    /// Maps many small items, until one fails. Each thread's `scratch` is made by `prepare`.
    pub fn map<T: Send, S, R: Send, E: Send>(
        &self,
        items: Vec<T>,
        prepare: impl Fn() -> S + Sync + Send,
        task: impl Fn(&mut S, T) -> Result<R, E> + Sync + Send,
    ) -> Result<Vec<R>, E> {
        match self.pool_for(items.len()) {
            Some(pool) => {
                let piece = items.len().div_ceil(16 * self.threads);
                pool.install(|| {
                    items.into_par_iter().with_max_len(piece).map_init(prepare, task).collect()
                })
            }
            None => {
                let mut scratch = prepare();
                items.into_iter().map(|item| task(&mut scratch, item)).collect()
            }
        }
    }
}
