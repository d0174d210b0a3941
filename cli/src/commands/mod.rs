//! One file for each command.

mod certify;
mod check;
mod convert;
mod explain;
mod fmt;
mod graph;
mod health;
mod input;
mod simulate;
mod subject;
mod verify;

use std::io::Write;

use clap::CommandFactory;

use crate::args::{Arguments, Command};
use crate::output::{Output, Problem, terminal};

pub fn run(command: &Command, output: &mut Output) -> Result<(), Problem> {
    match command {
        Command::Verify(arguments) => verify::run(arguments, output),
        Command::Certify(arguments) => certify::run(arguments, output),
        Command::Check(arguments) => check::run(arguments, output),
        Command::Explain(arguments) => explain::run(arguments, output),
        Command::Health(arguments) => health::run(arguments, output),
        Command::Simulate(arguments) => simulate::run(arguments, output),
        Command::Graph(arguments) => graph::run(arguments, output),
        Command::Fmt(arguments) => fmt::run(arguments, output),
        Command::Convert(arguments) => convert::run(arguments, output),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "ananke", &mut script);
            terminal::write_plain(|out| out.write_all(&script));
            Ok(())
        }
        Command::Lsp { .. } => unreachable!("the server has its own threads and its own output"),
    }
}
