//! Jobs side by side, with their results in order.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;

use ananke_lang::report::STACK_SIZE;

use crate::output::Progress;

/// Runs `work` on each job, on up to `threads` threads. `deliver` gets each result on this
/// thread, as soon as all the earlier ones are in.
pub fn in_order<J: Sync, R: Send>(
    jobs: &[J],
    threads: usize,
    progress: &Progress,
    work: impl Fn(&J) -> R + Sync,
    mut deliver: impl FnMut(&J, R),
) {
    let next = AtomicUsize::new(0);
    let (sender, receiver) = mpsc::channel();
    let take_jobs = |sender: mpsc::Sender<(usize, R)>| {
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        for (number, job) in numbers.map_while(|number| Some((number, jobs.get(number)?))) {
            // The receiver outlives the workers.
            let _ = sender.send((number, work(job)));
        }
    };
    thread::scope(|scope| {
        let start = |_: &usize| {
            let sender = sender.clone();
            let thread = thread::Builder::new().stack_size(STACK_SIZE);
            thread.spawn_scoped(scope, || take_jobs(sender)).is_ok()
        };
        // A cap on memory or on processes may leave room for fewer threads, or for none.
        if (0..threads.min(jobs.len())).take_while(start).count() == 0 {
            take_jobs(sender);
        } else {
            drop(sender);
        }
        let (mut waiting, mut delivered) = (BTreeMap::new(), 0);
        while delivered < jobs.len() {
            match receiver.recv_timeout(Progress::INTERVAL) {
                Ok((number, result)) => drop(waiting.insert(number, result)),
                Err(RecvTimeoutError::Timeout) => progress.draw(),
                Err(RecvTimeoutError::Disconnected) => break,
            }
            while let Some(result) = waiting.remove(&delivered) {
                progress.clear();
                deliver(&jobs[delivered], result);
                delivered += 1;
            }
        }
    });
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn results_keep_the_order_of_their_jobs() {
        // Job 0 cannot end before job 2 starts, which is after job 1 has ended.
        let meeting = Barrier::new(2);
        let work = |&job: &u32| {
            if job != 1 {
                meeting.wait();
            }
            job * 10
        };
        let mut seen = Vec::new();
        in_order(&[0, 1, 2], 2, &Progress::default(), work, |&job, it| seen.push((job, it)));
        assert_eq!(seen, [(0, 0), (1, 10), (2, 20)]);
    }
}
