//! The one object that `--format json` prints, which the reports are made from too.

use std::io::Write;

use ananke_lang::report::{HealthReport, Place, Trace};
use ananke_lang::{Analysis, Diagnostic, Sweep};
use serde::Serialize;

use super::{Listed, Problem, Results, Status, terminal};
use crate::flags::{self, Flags};
use crate::inputs::Inputs;

const VERSION: u32 = 1;

#[derive(Default, Serialize)]
pub struct Document {
    /// The version of the program.
    pub(super) ananke: &'static str,
    pub inputs: Inputs,
    pub constants: Sweep,
    pub(super) options: Flags,
    pub results: Results,
    pub(super) diagnostics: Vec<Entry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub specs: Option<Vec<Listed>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub health: Option<HealthReport>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trace: Option<Trace>,
    #[serde(skip)]
    pub(super) status: Status,
    #[serde(skip)]
    pub(super) denies_warnings: bool,
}

#[derive(Serialize)]
pub(super) struct Entry {
    #[serde(flatten)]
    pub place: Place,
    pub severity: &'static str,
    pub code: &'static str,
    pub message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    label: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub help: Option<String>,
    pub related: Vec<Related>,
    pub fixes: Vec<Fix>,
}

#[derive(Serialize)]
pub(super) struct Related {
    #[serde(flatten)]
    pub place: Place,
    pub message: String,
}

#[derive(Serialize)]
pub(super) struct Fix {
    pub title: String,
    pub edits: Vec<Edit>,
}

#[derive(Serialize)]
pub(super) struct Edit {
    #[serde(flatten)]
    pub place: Place,
    pub text: String,
}

impl Document {
    /// The constants and the options, as they could be typed.
    pub(super) fn flags(&self) -> String {
        let constants = self.constants.axes().iter().map(|axis| format!("--const={axis}"));
        Vec::from_iter(constants.chain(flags::written(&self.options))).join(" ")
    }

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
        self.diagnostics.push(Entry {
            place: Place::start_of(file),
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
