//! Who runs which check ([`Scheduler`]), and the processes that do the work.

mod history;
mod process;
mod progress;
mod scheduler;
mod sweep;
pub mod worker;

pub use process::ask_once;
pub use progress::Progress;
pub use scheduler::Scheduler;
