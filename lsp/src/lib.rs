//! Ananke's language server: the only crate that knows LSP.
//!
//! One thread owns all state and handles one message at a time, in order. Checks run in worker
//! processes, so that ending one is instant, gives its memory back and cannot harm the server.

mod capabilities;
mod checks;
mod client;
mod disk;
mod event_loop;
mod features;
mod inbox;
mod job;
mod position;
mod publish;
mod router;
mod session;
mod settings;
mod system;
mod transport;
mod workspace;

use std::io;
use std::process::ExitCode;
use std::thread;

use ananke_lang::report::STACK_SIZE;

/// Serves one client on standard input and output, until it says `exit` or goes away.
pub fn serve() -> ExitCode {
    on_large_stack(|| {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        Ok(runtime.block_on(event_loop::run()))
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
