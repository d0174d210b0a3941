//! The verdict at the end of each spec.

use ananke_lang::Span;
use ananke_lang::ide::Markup;
use ananke_lang::report::{SpecReport, SweepReport, VerdictKind, describe_estimate};
use tower_lsp_server::ls_types::{InlayHint, InlayHintParams, InlayHintTooltip, MarkupKind};

use super::queries::Queries;
use super::view::View;
use crate::snapshot::Snapshot;
use crate::workspace::Status;

pub fn hints(snapshot: &Snapshot, params: InlayHintParams) -> Option<Vec<InlayHint>> {
    // Neovim keeps the hints that it has if the answer is `null`.
    let view = View::of(snapshot, &params.text_document.uri).filter(|view| !view.can.stale_hints);
    let Some(view) = view else { return Some(Vec::new()) };
    let wanted = view.span(params.range);
    let is_wanted = |span: Span| wanted.touches(wanted.file, span.end);
    let own = view.own_specs().filter(|(_, spec)| is_wanted(spec.span));
    let own = own.filter_map(|(index, spec)| Some((spec.span, label(view, index)?)));
    let queries = Queries::of(view).filter(|queries| is_wanted(queries.anchor));
    let queries = queries.map(|it| (it.anchor, it.hint(|index| Some(label(view, index)?.0))));
    let hints = own.chain(queries).map(|(span, (label, tooltip))| {
        let tooltip = Some(view.can.render(&tooltip)).map(|content| match content.kind {
            MarkupKind::Markdown => InlayHintTooltip::MarkupContent(content),
            MarkupKind::PlainText => InlayHintTooltip::String(content.value),
        });
        InlayHint {
            position: view.range(span).end,
            label: label.into(),
            tooltip,
            padding_left: Some(true),
            padding_right: None,
            kind: None,
            text_edits: None,
            data: None,
        }
    });
    Some(hints.collect())
}

/// With its tooltip.
pub fn label(view: View, spec: usize) -> Option<(String, Markup)> {
    if let Some(sweep) = view.sweep(spec) {
        return Some(of_sweep(&sweep));
    }
    let (done, all) =
        (view.document.ledger.points(spec).len(), view.analysis.specs[spec].sweep.count());
    let so_far = format!("… checking {done}/{all}");
    let narrowing;
    let (label, meaning) = match view.status(spec) {
        Status::Running { quiet: false } if done > 0 => (&*so_far, "So many points are done."),
        Status::Unchecked => return None,
        Status::Queued { quiet: false } => ("… waiting", "Other checks come first."),
        Status::Running { quiet: false }
            if let Some(estimate) = view.document.ledger.estimate_so_far(spec) =>
        {
            narrowing = format!("… ≈ {}", describe_estimate(estimate));
            (narrowing.as_str(), "What the random runs have shown so far. Stopping keeps it.")
        }
        Status::Running { quiet: false } => ("… checking", "The check is running."),
        Status::Outdated | Status::Queued { .. } | Status::Running { .. } => {
            ("↻ outdated", "This spec or its model has changed since it was checked.")
        }
        Status::Done(_) | Status::Unsupported => {
            let report = view.report(spec)?;
            let is_hollow = report.notes.iter().any(|note| note.warning);
            let label = match report.limit {
                Some("user") => format!("{} (stopped)", report.headline()),
                Some(limit) => format!("{} ({limit} limit)", report.headline()),
                None if is_hollow => format!("{} ⚠", report.headline()),
                None if report.as_expected == Some(false) => {
                    format!("{} (not as expected)", report.headline())
                }
                None if report.verdict.side() == Some(VerdictKind::Fails)
                    && !report.is_unexpected() =>
                {
                    format!("{} (expected)", report.headline())
                }
                None => report.headline(),
            };
            let is_awaited = view.document.ledger.awaits_certificate(spec);
            let suffix = if is_awaited { " · certifying…" } else { report.certified_suffix() };
            return Some((label + suffix, tooltip(&report)));
        }
    };
    let mut tooltip = Markup::default();
    tooltip.prose(meaning);
    Some((label.to_owned(), tooltip))
}

fn of_sweep(sweep: &SweepReport) -> (String, Markup) {
    /// A tooltip has no room for more.
    const MOST_LINES: usize = 40;
    let mut tooltip = Markup::default();
    tooltip.prose(format!("{}.", sweep.headline()));
    tooltip.list(sweep.remarks().into_iter().chain(sweep.details()).take(MOST_LINES));
    (sweep.headline() + if sweep.is_warned() { " ⚠" } else { "" }, tooltip)
}

fn tooltip(report: &SpecReport) -> Markup {
    let mut markup = Markup::default();
    markup.prose(format!("{}, on {}.", report.headline(), report.describe_runs()));
    if !report.certified_suffix().is_empty() {
        markup.prose("Certified: a checker that is independent of the engine has confirmed it.");
    }
    report.reason.iter().for_each(|reason| markup.prose(reason));
    if let Some(place) = &report.place {
        let file = place.file.rsplit(['/', '\\']).next().unwrap_or_default();
        markup.prose(format!("See line {} of `{file}`.", place.line));
    }
    report.notes.iter().for_each(|note| markup.prose(&note.message));
    markup.list(report.rows().into_iter().map(|(name, value)| format!("{name}: {value}")));
    markup
}
