//! Ananke's command line: arguments in, text or JSON and an exit status out.

mod args;
mod certificates;
mod commands;
pub mod files;
mod flags;
mod inputs;
mod limits;
mod output;
mod schedule;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;

use ananke_lang::report::STACK_SIZE;
use clap::{CommandFactory, FromArgMatches};

use args::{Arguments, Command, Format};
use flags::Flags;
use output::{Output, Problem, Status};

/// Runs the command that the process was started with.
pub fn run() -> ExitCode {
    // No shell on Windows expands `*`.
    #[cfg(windows)]
    let words = wild::args_os();
    #[cfg(not(windows))]
    let words = std::env::args_os();
    let mut program = Arguments::command();
    let parsed = program.try_get_matches_from_mut(words).and_then(|matches| {
        Ok((Arguments::from_arg_matches(&matches)?.command, flags::given(&program, &matches)))
    });
    let (command, flags) = match parsed {
        Ok(parsed) => parsed,
        Err(error) if error.use_stderr() && args::asks_for_json() => {
            let _ = error.print();
            let mut output = Output::new(Format::Json, Flags::new(), false);
            output.problem(Problem::usage(&error));
            return output.finish();
        }
        Err(error) => error.exit(),
    };
    match command {
        Command::Lsp { worker: true, .. } => ananke_lsp::work(),
        Command::Lsp { .. } => ananke_lsp::serve(),
        command => std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(STACK_SIZE);
            match thread.spawn_scoped(scope, || perform(&command, &flags)) {
                Ok(thread) => thread.join().unwrap_or(Status::Faulty.into()),
                Err(_) => perform(&command, &flags),
            }
        }),
    }
}

fn perform(command: &Command, flags: &Flags) -> ExitCode {
    let mut output = Output::new(command.format(), flags.clone(), command.denies_warnings());
    match catch_unwind(AssertUnwindSafe(|| commands::run(command, &mut output))) {
        Ok(Ok(())) => {}
        Ok(Err(problem)) => output.problem(problem),
        Err(_) => {
            output.problem(Problem::new(
                "internal_error",
                "internal error, which is a bug in Ananke",
            ));
        }
    }
    output.finish()
}
