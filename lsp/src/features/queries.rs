//! A model and its `.q` file are one thing: each shows the other.

use std::path::Path;

use ananke_lang::ide::Markup;
use ananke_lang::{FileId, Files, Fix, Format, Source, Span, Spec, formats};
use serde_json::json;
use tower_lsp_server::ls_types::Command;

use super::commands::{CHOOSE_MODEL, SHOW_PLOTS, SHOW_TRACE, STOP, VERIFY, command};
use super::view::View;
use crate::disk;
use crate::workspace::Status;

/// More lenses than this would not fit on the line.
const MOST_TRACES: usize = 5;

/// The queries of a model's `.q` file. They are shown on its `system` line.
pub struct Queries<'a> {
    view: View<'a>,
    file: String,
    specs: Vec<(usize, &'a Spec)>,
    pub anchor: Span,
}

impl<'a> Queries<'a> {
    pub fn of(view: View<'a>) -> Option<Queries<'a>> {
        let specs: Vec<_> = view.specs().filter(|(_, it)| it.span.file != FileId::ROOT).collect();
        let first = specs.first()?.1.span;
        let file = file_name(&view.analysis.sources[first.file]);
        Some(Queries { view, file, specs, anchor: view.in_root(first) })
    }

    pub fn lenses(&self) -> Vec<Command> {
        let Queries { view, file, specs, .. } = self;
        let is_busy = |&(index, _): &(usize, _)| {
            let status = view.status(index);
            matches!(status, Status::Queued { quiet: false } | Status::Running { quiet: false })
        };
        let first = match specs.iter().any(is_busy) {
            true => command(*view, format!("■ Stop {file}"), STOP, json!({})),
            false => command(*view, format!("▶ Verify {file}"), VERIFY, json!({})),
        };
        let viewers = specs.iter().filter_map(|(index, spec)| {
            let (what, name) = match view.checked(*index)? {
                it if view.can.plot_viewer && it.has_plots() => ("plots", SHOW_PLOTS),
                it if view.can.trace_viewer && it.has_trace() => ("trace", SHOW_TRACE),
                _ => return None,
            };
            let title = format!("Show {what} of {}", spec.name);
            Some(command(*view, title, name, json!({"spec": spec.name})))
        });
        [first].into_iter().chain(viewers.take(MOST_TRACES)).collect()
    }

    /// A tally, and a tooltip with each query. `label` is what a spec's own hint would say.
    pub fn hint(&self, label: impl Fn(usize) -> Option<String>) -> (String, Markup) {
        let mut tally: Vec<(&str, usize)> = Vec::new();
        for &(index, _) in &self.specs {
            let word = match (self.view.report(index), self.view.status(index)) {
                (Some(report), _) => report.verdict.word(),
                (_, Status::Unchecked) => "not verified",
                (_, Status::Queued { quiet: false } | Status::Running { quiet: false }) => {
                    "checking"
                }
                _ => "outdated",
            };
            match tally.iter_mut().find(|it| it.0 == word) {
                Some((_, count)) => *count += 1,
                None => tally.push((word, 1)),
            }
        }
        let tally: Vec<_> = tally.iter().map(|(word, count)| format!("{count} {word}")).collect();
        let mut tooltip = Markup::default();
        tooltip.list(self.specs.iter().map(|&(index, spec)| {
            format!("{}: `{}` {}", spec.name, spec.text, label(index).unwrap_or_default())
        }));
        (format!("{}: {}", self.file, tally.join(", ")), tooltip)
    }
}

/// In a `.q` file, the lens that names its model.
pub fn model_lens(view: View) -> Option<Command> {
    (view.source().format == Format::Queries).then_some(())?;
    let model = view.analysis.sources.iter().find(|(file, _)| *file != FileId::ROOT);
    let title = model.map_or("No model".to_owned(), |(_, it)| format!("Model: {}", file_name(it)));
    Some(command(view, title, if view.can.model_picker { CHOOSE_MODEL } else { "" }, json!({})))
}

/// In a `.q` file, a fix for each model beside it.
pub fn model_choices(view: View) -> Vec<Fix> {
    let queries = view.source();
    let folder = queries.path.parent().filter(|_| queries.format == Format::Queries);
    let Some(folder) = folder.filter(|folder| folder.is_absolute()) else { return Vec::new() };
    let is_model = |name: &String| match Format::of(Path::new(name)) {
        _ if name.contains('"') => false,
        Some(Format::Xml) => {
            view.workspace.read(&folder.join(name)).is_ok_and(|it| it.contains("<nta"))
        }
        format => format == Some(Format::Xta),
    };
    let names = disk::entries(folder).into_iter().map(|(name, _)| name).filter(is_model);
    names.map(|name| formats::choose_model(queries, &name)).collect()
}

pub fn file_name(source: &Source) -> String {
    source.path.file_name().unwrap_or_default().display().to_string()
}
