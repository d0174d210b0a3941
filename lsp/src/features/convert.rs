//! New files from a UPPAAL model.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ananke_lang::convert::to_tas;
use ananke_lang::{Files, Format, Request, Source, analyse, ide};
use serde_json::{Value, json};
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::MessageType;

use super::pictures::DocumentParams;
use super::view::{View, refusal};
use crate::disk;
use crate::snapshot::Snapshot;
use crate::workspace::Workspace;

/// The open texts, with the characters put back that the editor could not decode.
struct Restored<'a>(&'a Workspace);

impl Files for Restored<'_> {
    fn read(&self, path: &Path) -> std::result::Result<Arc<str>, String> {
        self.0.read(path).map(|text| restore(path, &text).into())
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.0.identity(path)
    }
}

/// Editors read ISO-8859-1 as UTF-8. Each line that shows it is taken from the file, if it is there.
fn restore(path: &Path, text: &str) -> String {
    let saved = disk::read(path).unwrap_or_default();
    let ascii = |line: &str| line.trim_end_matches('\r').replace(|it: char| !it.is_ascii(), "");
    // Lines that differ only in such characters are told apart by their order.
    let mut originals = HashMap::<_, Vec<_>>::new();
    for line in saved.lines().rev().filter(|line| !line.is_ascii()) {
        originals.entry(ascii(line)).or_default().push(line);
    }
    let lines = text.split('\n').map(|line| match line.contains(char::REPLACEMENT_CHARACTER) {
        true => originals.get_mut(&ascii(line)).and_then(Vec::pop).unwrap_or(line),
        false => line,
    });
    lines.collect::<Vec<_>>().join("\n")
}

pub fn convert(snapshot: &Snapshot, params: DocumentParams) -> Result<Value> {
    let view = View::require(snapshot, &params.uri)?;
    let request = Request { sibling_queries: true, ..Request::default() };
    let Source { path, text, format, .. } = view.source();
    let source = Source::new(path, restore(path, text)).with_format(*format);
    let converted = to_tas(&analyse(source, &request, &Restored(view.workspace)));
    let (errors, warnings): (Vec<_>, _) =
        converted.diagnostics.into_iter().partition(|it| it.is_error());
    let reason = errors.first().map_or("it is no UPPAAL model", |error| &error.message);
    let text =
        converted.text.ok_or_else(|| refusal(format!("It cannot be converted: {reason}")))?;
    if text.contains(char::REPLACEMENT_CHARACTER) {
        let message = "Some characters were lost when the editor read the model. Reopen it with its own encoding, and convert it again.";
        snapshot.client.show(MessageType::WARNING, message);
    }
    warnings
        .iter()
        .for_each(|warning| snapshot.client.show(MessageType::WARNING, &warning.message));
    Ok(json!({"text": text}))
}

pub fn new_spec_file(snapshot: &Snapshot, params: DocumentParams) -> Result<Value> {
    let view = View::require(snapshot, &params.uri)?;
    // The model of a `.q` file is the one that it is checked against.
    let mut sources = view.analysis.sources.iter().map(|(_, source)| source);
    let model = sources.find(|source| source.format != Format::Queries);
    let text = model.and_then(ide::new_spec_file);
    Ok(
        json!({"text": text.ok_or_else(|| refusal("There is no model here that can be imported."))?}),
    )
}
