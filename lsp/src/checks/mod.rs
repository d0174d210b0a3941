//! Checks: what was asked and found ([`Ledger`]), who runs what ([`Scheduler`]), and the
//! processes that do the work.

mod history;
mod job;
mod ledger;
mod process;
mod progress;
mod scheduler;
pub mod worker;

pub use job::{Answer, Key, Mode};
pub use ledger::{Ledger, Status, Subject};
pub use process::WorkerEvent;
pub use progress::Progress;
pub use scheduler::Scheduler;
