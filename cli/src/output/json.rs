//! The one object that `--format json` prints.

use std::io::Write;

use ananke_lang::report::{CertificateReport, HealthReport, Place, SpecReport, Trace};
use ananke_lang::{Analysis, Diagnostic};
use serde::Serialize;

use super::{Problem, terminal};

const VERSION: u32 = 1;

#[derive(Default, Serialize)]
pub struct Document {
    pub results: Results,
    diagnostics: Vec<Entry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub health: Option<HealthReport>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trace: Option<Trace>,
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum Results {
    Specs(Vec<SpecReport>),
    Certificates(Vec<CertificateReport>),
}

impl Default for Results {
    fn default() -> Results {
        Results::Specs(Vec::new())
    }
}

#[derive(Serialize)]
struct Entry {
    #[serde(flatten)]
    place: Place,
    severity: &'static str,
    code: &'static str,
    message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    label: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    help: Option<String>,
    related: Vec<Related>,
    fixes: Vec<Fix>,
}

#[derive(Serialize)]
struct Related {
    #[serde(flatten)]
    place: Place,
    message: String,
}

#[derive(Serialize)]
struct Fix {
    title: String,
    edits: Vec<Edit>,
}

#[derive(Serialize)]
struct Edit {
    #[serde(flatten)]
    place: Place,
    text: String,
}

impl Document {
    pub(super) fn add_diagnostic(&mut self, analysis: &Analysis, diagnostic: &Diagnostic) {
        let place = |span| Place::new(analysis, span);
        let related = (diagnostic.related.iter())
            .map(|label| Related { place: place(label.span), message: label.message.clone() });
        let fixes = diagnostic.fixes.iter().map(|fix| Fix {
            title: fix.title.clone(),
            edits: (fix.edits.iter())
                .map(|edit| Edit { place: place(edit.span), text: edit.text.clone() })
                .collect(),
        });
        self.diagnostics.push(Entry {
            place: place(diagnostic.span),
            severity: diagnostic.severity.name(),
            code: diagnostic.code,
            message: diagnostic.message.clone(),
            label: diagnostic.label.clone(),
            help: diagnostic.help.clone(),
            related: related.collect(),
            fixes: fixes.collect(),
        });
    }

    /// It is put at the start of its file, so that every entry has the same shape.
    pub(super) fn add_problem(&mut self, problem: Problem) {
        let file = problem.file.unwrap_or_else(|| "<command line>".to_owned());
        let span = Default::default();
        self.diagnostics.push(Entry {
            place: Place { file, line: 1, column: 1, end_line: 1, end_column: 1, span },
            severity: problem.severity.name(),
            code: problem.code,
            message: problem.message,
            label: None,
            help: problem.help,
            related: Vec::new(),
            fixes: Vec::new(),
        });
    }

    pub(super) fn print(&self) {
        #[derive(Serialize)]
        struct Versioned<'a> {
            version: u32,
            #[serde(flatten)]
            document: &'a Document,
        }
        terminal::write_plain(|out| {
            serde_json::to_writer(&mut *out, &Versioned { version: VERSION, document: self })?;
            writeln!(out)
        });
    }
}
