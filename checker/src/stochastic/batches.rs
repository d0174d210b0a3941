//! Makes runs on every thread, and hands their results on in order.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crate::model::Fault;
use crate::support::Workers;

/// A batch grows until it takes this long. It is all that is in memory, and all that a limit loses.
const BATCH_TIME: Duration = Duration::from_millis(10);
const LARGEST_BATCH: u64 = 1 << 16;
/// Runs differ in length, so each thread takes many small pieces.
const PIECES_PER_THREAD: u64 = 32;

/// A run that went wrong.
pub(super) struct Failure {
    pub number: u64,
    pub fault: Fault,
}

/// Gives `take` the results of the runs below `most`, until it has enough. It is told whether a
/// result is the last of its batch. A run that went wrong counts only if it comes before that.
pub(super) fn in_order<S: Send, R: Send>(
    workers: &Workers,
    (samplers, most): (&mut [S], u64),
    run: impl Fn(&mut S, u64) -> Result<R, Fault> + Sync,
    mut take: impl FnMut(u64, R, bool) -> ControlFlow<()> + Send,
) -> Result<(), Failure> {
    workers.keep_awake(|| {
        let (threads, mut done) = (samplers.len() as u64, 0);
        let mut size = threads;
        while done < most {
            let (start, next) = (Instant::now(), AtomicU64::new(done));
            let end = AtomicU64::new(most.min(done + size));
            let piece = (size / (threads * PIECES_PER_THREAD)).max(1);
            let parts = workers.each(samplers, |_, sampler| {
                let mut pieces = Vec::new();
                loop {
                    let first = next.fetch_add(piece, Relaxed);
                    let mut results = Vec::with_capacity(piece as usize);
                    for number in (first..first + piece).take_while(|&it| it < end.load(Relaxed)) {
                        let result = run(sampler, number).map_err(Box::new);
                        if result.is_err() {
                            end.fetch_min(number + 1, Relaxed);
                        }
                        results.push(result);
                    }
                    if results.is_empty() {
                        return pieces;
                    }
                    pieces.push((first, results));
                }
            });
            let (mut pieces, end) = (Vec::from_iter(parts.into_iter().flatten()), end.into_inner());
            pieces.sort_unstable_by_key(|piece| piece.0);
            for (number, result) in (done..end).zip(pieces.into_iter().flat_map(|piece| piece.1)) {
                let result = result.map_err(|fault| Failure { number, fault: *fault })?;
                if take(number, result, number + 1 == end).is_break() {
                    return Ok(());
                }
            }
            done = end;
            if start.elapsed() < BATCH_TIME {
                size = (2 * size).min(LARGEST_BATCH);
            }
        }
        Ok(())
    })
}
