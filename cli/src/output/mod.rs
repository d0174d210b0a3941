//! Everything that a command says, as text or as one JSON object, and the exit status.

mod json;
mod problem;
mod progress;
mod snippet;
pub mod terminal;
mod trace_table;

use std::process::ExitCode;

use ananke_lang::{Analysis, Diagnostic, Severity};

pub use json::Results;
pub use problem::Problem;
pub use progress::Progress;
pub use trace_table::print_trace;

use crate::args::Format;

/// Each outranks those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success,
    Undecided,
    Unexpected,
    Faulty,
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> ExitCode {
        ExitCode::from(match status {
            Status::Success => 0,
            Status::Unexpected => 1,
            Status::Faulty => 2,
            Status::Undecided => 3,
        })
    }
}

/// An editor needs to be told at an `import` that the file has errors. Here they are all in view.
pub fn is_shown(diagnostic: &Diagnostic) -> bool {
    diagnostic.code != "faulty_import"
}

pub struct Output {
    format: Format,
    status: Status,
    /// What [`Output::finish`] prints when the format is JSON.
    pub document: json::Document,
}

impl Output {
    pub fn new(format: Format) -> Output {
        Output { format, status: Status::Success, document: json::Document::default() }
    }

    pub fn is_human(&self) -> bool {
        self.format == Format::Human
    }

    pub fn raise(&mut self, status: Status) {
        self.status = self.status.max(status);
    }

    pub fn problem(&mut self, problem: Problem) {
        if problem.severity == Severity::Error {
            self.raise(Status::Faulty);
        }
        match self.format {
            Format::Human => snippet::print_problem(&problem),
            Format::Json => self.document.add_problem(problem),
        }
    }

    /// Reports diagnostics. People see those that are at least as severe as `least`; JSON has all.
    pub fn diagnostics<'a>(
        &mut self,
        analysis: &Analysis,
        diagnostics: impl IntoIterator<Item = &'a Diagnostic>,
        least: Severity,
    ) {
        let mut snippets = snippet::Snippets::new(&analysis.sources);
        for diagnostic in diagnostics.into_iter().filter(|it| is_shown(it)) {
            if diagnostic.is_error() {
                self.raise(Status::Faulty);
            }
            match self.format {
                Format::Human if diagnostic.severity <= least => snippets.print(diagnostic),
                Format::Human => {}
                Format::Json => self.document.add_diagnostic(analysis, diagnostic),
            }
        }
    }

    pub fn finish(self) -> ExitCode {
        if self.format == Format::Json {
            self.document.print();
        }
        self.status.into()
    }
}
