//! Everything that a command says, as text, as one JSON object or as a report, and the exit status.

mod html;
mod json;
mod junit;
mod markup;
mod problem;
mod progress;
mod results;
mod sarif;
mod snippet;
mod sparkline;
mod status;
pub mod terminal;
mod trace_table;

use std::io::Write;
use std::process::ExitCode;

use ananke_lang::{Analysis, Diagnostic, Severity};

pub use problem::Problem;
pub use progress::Progress;
pub use results::{Listed, ModelResults, Results, SpecResults};
pub use sparkline::sparklines;
pub use status::Status;
pub use trace_table::print_trace;

use crate::args::Format;
use crate::flags::Flags;
use crate::inputs::Inputs;

/// An editor needs to be told at an `import` that the file has errors. Here they are all in view.
pub fn is_shown(diagnostic: &Diagnostic) -> bool {
    diagnostic.code != "faulty_import"
}

pub struct Output {
    format: Format,
    warnings: usize,
    /// What [`Output::finish`] prints, unless the format is for people.
    pub document: json::Document,
}

impl Output {
    pub fn new(format: Format, options: Flags, denies_warnings: bool) -> Output {
        let inputs = if format == Format::Human { Inputs::default() } else { Inputs::recorded() };
        let ananke = env!("CARGO_PKG_VERSION");
        let document =
            json::Document { ananke, inputs, options, denies_warnings, ..Default::default() };
        Output { format, warnings: 0, document }
    }

    pub fn is_human(&self) -> bool {
        self.format == Format::Human
    }

    pub fn raise(&mut self, status: Status) {
        self.document.status = self.document.status.max(status);
    }

    pub fn count_warning(&mut self) {
        self.warnings += 1;
    }

    fn count(&mut self, severity: Severity) {
        match severity {
            Severity::Error => self.raise(Status::Faulty),
            Severity::Warning => self.count_warning(),
            Severity::Hint => {}
        }
    }

    pub fn problem(&mut self, problem: Problem) {
        // That leaves things undecided, and says nothing about the model.
        if problem.code != "not_loaded" {
            self.count(problem.severity);
        }
        // A report goes into a file, and the log should still say why the command failed.
        if self.format != Format::Json {
            snippet::print_problem(&problem);
        }
        self.document.add_problem(problem);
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
            self.count(diagnostic.severity);
            if self.format != Format::Json && diagnostic.severity <= least {
                snippets.print(diagnostic);
            }
            if !self.is_human() {
                self.document.add_diagnostic(analysis, diagnostic);
            }
        }
    }

    pub fn finish(mut self) -> ExitCode {
        if self.document.denies_warnings && self.warnings > 0 {
            self.raise(Status::Unexpected);
            if self.format != Format::Json {
                let text =
                    format!("--deny-warnings: {}", terminal::count(self.warnings, "warning"));
                terminal::complain(&terminal::paint(terminal::BAD, &text));
            }
        }
        let print = |text: String| terminal::write_plain(|out| out.write_all(text.as_bytes()));
        match self.format {
            Format::Human => {}
            Format::Json => self.document.print(),
            Format::Sarif => print(sarif::render(&self.document)),
            Format::Junit => print(junit::render(&self.document)),
            Format::Html => print(html::render(&self.document)),
        }
        self.document.status.into()
    }
}
