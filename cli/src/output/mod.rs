//! Everything that a command says, as text or as one JSON object, and the exit status.

mod json;
mod progress;
mod snippet;
pub mod terminal;
mod trace_table;

use std::path::Path;
use std::process::ExitCode;

use ananke_lang::{Analysis, Diagnostic, Severity};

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

/// A message that has no place in any text.
pub struct Problem {
    code: &'static str,
    severity: Severity,
    message: String,
    help: Option<String>,
    file: Option<String>,
}

impl Problem {
    pub fn new(code: &'static str, message: impl Into<String>) -> Problem {
        Problem { code, severity: Severity::Error, message: message.into(), help: None, file: None }
    }

    pub fn usage(error: &clap::Error) -> Problem {
        let text = error.render().to_string();
        let cause = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
        Problem::new("usage", cause.split_whitespace().collect::<Vec<_>>().join(" "))
    }

    pub fn unreadable(path: &Path, why: &str) -> Problem {
        let message = format!("cannot read `{}`: {why}", path.display());
        Problem::new("unreadable_file", message).about(path)
    }

    pub fn unwritable(path: &Path, error: std::io::Error) -> Problem {
        let message =
            format!("cannot write `{}`: {}", path.display(), crate::files::describe(error));
        Problem::new("unwritable_file", message).about(path)
    }

    pub fn about(self, path: &Path) -> Problem {
        Problem { file: Some(path.display().to_string()), ..self }
    }

    pub fn with_help(self, help: impl Into<String>) -> Problem {
        Problem { help: Some(help.into()), ..self }
    }

    pub fn is_warning(&self) -> bool {
        self.severity == Severity::Warning
    }

    pub fn into_warning(self) -> Problem {
        Problem { severity: Severity::Warning, ..self }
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
