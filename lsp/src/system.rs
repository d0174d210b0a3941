//! What the server asks the operating system and the runtime.

use std::any::Any;
use std::num::NonZero;
use std::thread;

use sysinfo::{Pid, ProcessRefreshKind, ProcessStatus, ProcessesToUpdate, System};

pub fn cores() -> usize {
    thread::available_parallelism().map_or(1, NonZero::get)
}

/// Lets the editor and the server go first when cores are short. Threads started later inherit it.
pub fn give_way() {
    // A check is just as right at the usual priority.
    #[cfg(unix)]
    let _ = rustix::process::nice(5);
}

/// In bytes. A process that has ended has none.
pub fn resident_memory(process: u32) -> Option<u64> {
    let (mut system, pid) = (System::new().ok()?, Pid::from_u32(process));
    let memory = ProcessRefreshKind::nothing().without_tasks().with_memory();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), true, memory);
    let process = system.process(pid).filter(|it| it.status() != ProcessStatus::Zombie)?;
    Some(process.memory())
}

pub fn describe_panic(panic: &(dyn Any + Send)) -> String {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
    format!("internal error in Ananke: {text}")
}
