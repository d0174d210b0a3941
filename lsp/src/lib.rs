//! Ananke's language server: the only crate that knows LSP.
//!
//! One thread owns all state and takes one message at a time. Analyses and answers are worked out
//! from snapshots, on other threads. Checks run in worker processes, so that ending one is instant,
//! gives its memory back and cannot harm the server.

mod analyst;
mod cache;
mod capabilities;
mod checks;
mod client;
mod disk;
mod event_loop;
mod features;
mod file_uri;
mod inbox;
mod job;
mod key;
mod pending;
mod position;
mod publish;
mod router;
mod session;
mod settings;
mod snapshot;
mod system;
mod transport;
mod workspace;

use std::io;
use std::process::ExitCode;
use std::thread;

use ananke_lang::report::STACK_SIZE;

/// For answers. Work beyond that waits for one of them.
const MOST_THREADS: usize = 64;

/// Serves one client on standard input and output, until it says `exit` or goes away.
pub fn serve() -> ExitCode {
    on_large_stack(|| {
        let mut builder = tokio::runtime::Builder::new_current_thread();
        builder.enable_all().thread_stack_size(STACK_SIZE).max_blocking_threads(MOST_THREADS);
        let runtime = builder.build()?;
        let status = runtime.block_on(event_loop::run());
        runtime.shutdown_background();
        Ok(status)
    })
}

/// Runs the checks that a server sends on standard input. The server starts it as
/// `lsp --worker` of its own executable.
pub fn work() -> ExitCode {
    system::give_way();
    on_large_stack(|| checks::worker::run().map(|()| ExitCode::SUCCESS))
}

fn on_large_stack(main: fn() -> io::Result<ExitCode>) -> ExitCode {
    let thread = thread::Builder::new().stack_size(STACK_SIZE).spawn(main);
    thread.and_then(|thread| thread.join().unwrap_or(Ok(ExitCode::FAILURE))).unwrap_or_else(
        |error| {
            eprintln!("ananke: {error}");
            ExitCode::FAILURE
        },
    )
}
