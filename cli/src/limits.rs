//! What ends a check early: time, memory and Ctrl-C.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use ananke_checker::Budget;
use ananke_lang::report::default_memory_limit;
use signal_hook::consts::SIGINT;
use signal_hook::flag;

use crate::args;

/// What a shell reports for a program that Ctrl-C killed.
const KILLED_BY_INTERRUPT: i32 = 130;

pub struct Limits {
    pub time: Option<Duration>,
    pub memory: Option<u64>,
    pub interrupt: Arc<AtomicBool>,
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

    pub fn interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }
}
