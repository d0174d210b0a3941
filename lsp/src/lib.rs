//! Ananke's language server.

use std::process::ExitCode;

/// Serves one client on standard input and output.
pub fn serve() -> ExitCode {
    ExitCode::FAILURE
}

/// Runs the checks that a server sends on standard input.
pub fn work() -> ExitCode {
    ExitCode::FAILURE
}
