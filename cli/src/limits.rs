//! What ends a check, or the loading of a model, early: time, memory and Ctrl-C.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{panic, thread};

use ananke_checker::{Budget, Limit};
use ananke_lang::report::{STACK_SIZE, default_memory_limit};
use signal_hook::consts::SIGINT;
use signal_hook::flag;

use crate::args;

/// What a shell reports for a program that Ctrl-C killed.
const KILLED_BY_INTERRUPT: i32 = 130;

/// Loading may always have this much, so that a tiny limit still gives each spec its `unknown`.
const LEAST_TIME_TO_LOAD: Duration = Duration::from_secs(1);
const LEAST_MEMORY_TO_LOAD: u64 = 64 << 20;

const WATCH_INTERVAL: Duration = Duration::from_millis(10);

pub struct Limits {
    pub time: Option<Duration>,
    pub memory: Option<u64>,
    pub interrupt: Arc<AtomicBool>,
}

/// For a command without flags for them. Ctrl-C keeps its usual effect.
impl Default for Limits {
    fn default() -> Limits {
        Limits { time: None, memory: default_memory_limit(), interrupt: Arc::default() }
    }
}

impl Limits {
    /// From here on the first Ctrl-C ends the checks, and a second one ends the process.
    pub fn start(given: &args::Limits) -> Limits {
        let interrupt = Arc::new(AtomicBool::new(false));
        // Where this fails, Ctrl-C keeps its usual effect.
        let _ = flag::register_conditional_shutdown(SIGINT, KILLED_BY_INTERRUPT, interrupt.clone())
            .and_then(|_| flag::register(SIGINT, interrupt.clone()));
        Limits {
            time: given.timeout.filter(|time| !time.is_zero()),
            memory: given.memory_limit.or_else(default_memory_limit),
            interrupt,
        }
    }

    /// A budget for a check that has already had `spent` of its time, and may have `most` more.
    pub fn budget(&self, spent: Duration, most: Option<Duration>) -> Budget {
        let left = self.time.map(|time| time.saturating_sub(spent));
        let time = left.into_iter().chain(most).min();
        Budget::cancelled_by(self.interrupt.clone(), time, self.memory)
    }

    pub fn to_load(&self) -> Budget {
        let time = self.time.map(|time| time.max(LEAST_TIME_TO_LOAD));
        let memory = self.memory.map(|bytes| bytes.max(LEAST_MEMORY_TO_LOAD));
        Budget::cancelled_by(self.interrupt.clone(), time, memory)
    }

    /// Waits for `load` until a limit is reached, and then leaves it to end with the process. So
    /// no reader or pass has to look at a budget, those of libraries included.
    pub fn abandoning<T: Send + 'static>(
        &self,
        load: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Limit> {
        let budget = self.to_load();
        let (sender, receiver) = mpsc::channel();
        let loader = thread::Builder::new().stack_size(STACK_SIZE);
        let loader =
            loader.spawn(move || drop(sender.send(load()))).expect("loading needs a thread");
        loop {
            match receiver.recv_timeout(WATCH_INTERVAL) {
                Ok(loaded) => return Ok(loaded),
                Err(RecvTimeoutError::Timeout) => budget.check()?,
                Err(RecvTimeoutError::Disconnected) => {
                    panic::resume_unwind(loader.join().expect_err("only a panic sends nothing"))
                }
            }
        }
    }

    pub fn interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    /// With no check left to end, Ctrl-C ends the process, which may be writing a long trace.
    pub fn finish(&self) {
        self.interrupt.store(true, Ordering::Relaxed);
    }
}
