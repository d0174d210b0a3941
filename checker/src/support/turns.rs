//! Two methods that take turns on one question, each on a thread of its own.
//!
//! Only one runs at a time, and they change over by work and not by the clock. So which of them
//! answers first does not depend on the machine, nor on its load.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use super::STACK_SIZE;
use crate::model::{Budget, SideTask};

/// Shorter turns would only empty the caches.
const SHORTEST_TURN: u64 = 1 << 19;

/// Runs `first` under a budget whose time is up once `second` says that it has the answer.
/// `allowance` says how much work `second` may have done, once `first` has done so much. No thread
/// is started before that is some.
pub(crate) fn in_turns<R>(
    budget: &Budget,
    allowance: impl Fn(u64) -> u64 + Send + Sync + 'static,
    first: impl FnOnce(&Budget) -> R,
    second: impl FnOnce(&Budget) -> bool + Send + 'static,
) -> R {
    let baton = Arc::<Baton>::default();
    let aside = budget.part_aside(Arc::clone(&baton) as _);
    let thread = Mutex::new(Thread::Unstarted(Box::new(second)));
    let giver = Arc::new(Giver { baton, aside, allowance: Box::new(allowance), thread });
    let beside = budget.part_beside(Arc::clone(&giver) as _);
    let _ending = OnDrop(|| giver.end());
    if giver.catch_up(0) {
        beside.cancel();
    }
    first(&beside)
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Turn {
    #[default]
    First,
    /// Until it has done so much work.
    Second(u64),
    /// One of them has ended.
    Over { is_answered: bool },
}

#[derive(Default)]
struct Baton {
    turn: Mutex<Turn>,
    passed: Condvar,
}

impl Baton {
    fn lock(&self) -> MutexGuard<'_, Turn> {
        self.turn.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn end(&self, is_answered: bool) {
        *self.lock() = Turn::Over { is_answered };
        self.passed.notify_all();
    }
}

/// For the threads of the second method.
impl SideTask for Baton {
    fn catch_up(&self, work: u64) -> bool {
        let mut turn = self.lock();
        if matches!(*turn, Turn::Second(allowed) if work >= allowed) {
            *turn = Turn::First;
            self.passed.notify_all();
        }
        drop(self.passed.wait_while(turn, |it| *it == Turn::First));
        false
    }
}

enum Thread {
    Unstarted(Box<dyn FnOnce(&Budget) -> bool + Send>),
    Started(JoinHandle<()>),
    Gone,
}

struct Giver {
    baton: Arc<Baton>,
    /// That of the second method.
    aside: Budget,
    allowance: Box<dyn Fn(u64) -> u64 + Send + Sync>,
    thread: Mutex<Thread>,
}

impl Giver {
    /// Says whether the second method has a thread.
    fn start(&self) -> bool {
        let mut thread = self.thread.lock().unwrap_or_else(PoisonError::into_inner);
        *thread = match std::mem::replace(&mut *thread, Thread::Gone) {
            Thread::Unstarted(second) => {
                let (baton, budget) = (Arc::clone(&self.baton), self.aside.clone());
                let work = move || {
                    let is_answered = std::cell::Cell::new(false);
                    let _ending = OnDrop(|| baton.end(is_answered.get()));
                    is_answered.set(second(&budget));
                };
                let builder = thread::Builder::new().stack_size(STACK_SIZE);
                builder.spawn(work).map_or(Thread::Gone, Thread::Started)
            }
            other => other,
        };
        matches!(*thread, Thread::Started(_))
    }

    fn end(&self) {
        self.aside.cancel();
        self.baton.end(false);
        let mut thread = self.thread.lock().unwrap_or_else(PoisonError::into_inner);
        if let Thread::Started(handle) = std::mem::replace(&mut *thread, Thread::Gone)
            && let Err(panic) = handle.join()
            && !thread::panicking()
        {
            std::panic::resume_unwind(panic);
        }
    }
}

/// For the threads of the first method.
impl SideTask for Giver {
    fn catch_up(&self, work: u64) -> bool {
        let (allowed, mut turn) = ((self.allowance)(work), self.baton.lock());
        if *turn == Turn::First && allowed >= self.aside.work() + SHORTEST_TURN && self.start() {
            *turn = Turn::Second(allowed);
            self.baton.passed.notify_all();
        }
        let turn = self.baton.passed.wait_while(turn, |it| matches!(it, Turn::Second(_)));
        *turn.unwrap_or_else(PoisonError::into_inner) == Turn::Over { is_answered: true }
    }
}

/// So that neither thread waits for one that has panicked.
struct OnDrop<F: FnMut()>(F);

impl<F: FnMut()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        self.0();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Limit;

    /// How much of its work it has done, in millions.
    fn toil(budget: &Budget, millions: u64) -> u64 {
        let work = || {
            (0..millions * 100).for_each(|_| Budget::spend(10_000));
            Ok::<_, Limit>(())
        };
        _ = budget.enforce(work);
        budget.work() / 1_000_000
    }

    #[test]
    fn each_gets_its_share_until_one_has_the_answer() {
        let race = |own, other, answers| {
            let second = move |it: &Budget| toil(it, other) == other && answers;
            let whole = Budget::default();
            let first = in_turns(&whole, |work| work / 4, |it| toil(it, own), second);
            (first, whole.work() / 1_000_000 - first)
        };
        assert!(matches!(race(100, 10, true), (40..=43, 10..=11)));
        assert_eq!(race(100, 10, false), (100, 10));
        assert!(matches!(race(100, 1_000, true), (100, 24..=25)));
    }
}
