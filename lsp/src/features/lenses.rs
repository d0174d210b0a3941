//! The buttons above specs and above `system`.

use ananke_checker::model::Query;
use ananke_lang::report::{self, HealthReport};
use ananke_lang::{FileId, Format, Span, Spec};
use serde_json::json;
use tower_lsp_server::ls_types::{CodeLens, CodeLensParams, Command};

use super::commands::{
    CERTIFY, CHECK_HEALTH, EXPLAIN, SHOW_EXPLANATION, SHOW_PLOTS, SHOW_SWEEP, SHOW_TRACE, STOP,
    VERIFY, command,
};
use super::queries::{Queries, model_lens};
use super::view::View;
use crate::job::Mode;
use crate::snapshot::Snapshot;
use crate::workspace::{Status, Subject};

pub fn lenses(snapshot: &Snapshot, params: CodeLensParams) -> Option<Vec<CodeLens>> {
    let view = View::of(snapshot, &params.text_document.uri)?;
    let mut lenses = Vec::new();
    let mut add = |span: Span, commands: Vec<Command>| {
        // A lens belongs to one line.
        let first_line = view.analysis.sources.text(span).split(['\r', '\n']).next();
        let end = span.start + first_line.map_or(0, str::len) as u32;
        let range = view.range(Span { end, ..span });
        lenses.extend(commands.into_iter().map(|it| CodeLens {
            range,
            command: Some(it),
            data: None,
        }));
    };
    for (index, spec) in view.own_specs() {
        add(heading(view, spec), of_spec(view, index, spec));
    }
    Queries::of(view).into_iter().for_each(|queries| add(queries.anchor, queries.lenses()));
    add(Span::default(), model_lens(view).into_iter().collect());
    if let Some(system) = view.analysis.system.map(|span| view.in_root(span)) {
        add(system, of_health(view));
    }
    if view.own_specs().next().is_some() {
        let mut commands = vec![command(view, "Verify all", VERIFY, json!({}))];
        if view.document.ledger.is_active() {
            commands.push(command(view, "Stop all", STOP, json!({})));
        }
        add(Span::default(), commands);
    }
    Some(lenses)
}

/// From the word `spec`, below any attributes, or else the query.
fn heading(view: View, spec: &Spec) -> Span {
    let items = &view.source().tree.items;
    let item = items.get(items.partition_point(|item| item.span.end < spec.name_span.end));
    let start =
        item.map(|item| item.span.start).filter(|&start| spec.span.touches(FileId::ROOT, start));
    Span { start: start.unwrap_or(spec.span.start), ..spec.span }
}

fn of_spec(view: View, index: usize, spec: &Spec) -> Vec<Command> {
    let plain = |title: &str, name| command(view, title, name, json!({"spec": spec.name}));
    let mut commands = Vec::new();
    // A label's formula is nowhere in the text, and several can share a line.
    let is_label = view.source().format == Format::Tck;
    let formula = if is_label { format!(" {}", spec.text) } else { String::new() };
    if let Status::Queued { quiet: false } | Status::Running { quiet: false } = view.status(index) {
        commands.push(plain(&format!("■ Stop{formula}"), STOP));
    } else {
        commands.push(plain(&format!("▶ Verify{formula}"), VERIFY));
        if view.can.plot_viewer && view.checked(index).is_some_and(|it| it.has_plots()) {
            commands.push(plain("Show plots", SHOW_PLOTS));
        }
        if view.can.trace_viewer && view.checked(index).is_some_and(|it| it.has_trace()) {
            commands.push(plain("Show trace", SHOW_TRACE));
        }
        commands.extend(other_checks(view, index, spec));
    }
    if view.can.sweep_viewer && spec.is_swept() && view.document.ledger.covers(index) {
        commands.insert(1, plain("Show sweep", SHOW_SWEEP));
    }
    if let Some(class) = spec.class.filter(|_| !is_label) {
        let explain = if view.can.explanation_viewer { SHOW_EXPLANATION } else { EXPLAIN };
        let side = if class.is_universal() { "inside" } else { "outside" };
        commands.push(plain(&format!("{}, {side} TCTL∀", class.name()), explain));
    }
    commands
}

/// The exact check after a `maybe`, a missing certificate, and an abstraction where one is safe.
pub fn other_checks(view: View, index: usize, spec: &Spec) -> Vec<Command> {
    let verify =
        |title, mode| command(view, title, VERIFY, json!({"spec": spec.name, "mode": mode}));
    let is_maybe = view.checked(index).is_some_and(|it| it.is_approximate());
    let is_safe = matches!(spec.query.as_deref(), Ok(Query::Holds(_)))
        && spec.class.is_some_and(|class| class.is_universal());
    let exact = is_maybe.then(|| verify("Verify exactly", Mode::Exact));
    let own = |title, name| command(view, title, name, json!({"spec": spec.name}));
    let certify = match view.checked(index) {
        Some(_) if view.document.ledger.awaits_certificate(index) => {
            Some(own("■ Stop certifying", STOP))
        }
        Some(checked) if checked.can_be_certified() => Some(own("Certify", CERTIFY)),
        _ => None,
    };
    exact
        .into_iter()
        .chain(certify)
        .chain(is_safe.then(|| verify("Verify with abstraction", Mode::Abstraction)))
        .collect()
}

fn of_health(view: View) -> Vec<Command> {
    let check = |title: &str| command(view, title, CHECK_HEALTH, json!({}));
    let health = match (view.document.ledger.status(Subject::Health), view.health()) {
        (Status::Queued { .. } | Status::Running { .. }, _) => {
            return vec![command(view, "■ Stop (model health)", STOP, json!({"health": true}))];
        }
        (_, None) => return vec![check("Check model health")],
        (_, Some(health)) => health,
    };
    let mut commands = Vec::new();
    for finding in health.findings.iter().filter(|it| it.trace.is_some() && view.can.trace_viewer) {
        let title = format!("Show {} trace", finding.kind.name());
        commands.push(command(view, title, SHOW_TRACE, json!({"health": finding.kind})));
    }
    if health.error_trace.is_some() && view.can.trace_viewer {
        let arguments = json!({"health": super::pictures::INVALID_EVALUATION});
        commands.push(command(view, "Show error trace", SHOW_TRACE, arguments));
    }
    // Last, since it can be longer than the window is wide.
    commands.push(check(&format!("Model health: {}", summary(&health))));
    commands
}

pub fn summary(health: &HealthReport) -> String {
    let found = health.findings.iter().filter(|finding| finding.status == report::Status::Found);
    let name = |it: &report::Finding| {
        it.kind.name().to_owned() + if it.allowed { " (allowed)" } else { "" }
    };
    let mut parts: Vec<_> = found.map(name).collect();
    for (count, noun) in
        [(health.unused_locations.len(), "location"), (health.unused_edges.len(), "edge")]
    {
        match count {
            0 => {}
            1 => parts.push(format!("1 unused {noun}")),
            _ => parts.push(format!("{count} unused {noun}s")),
        }
    }
    if !health.complete {
        parts.push(format!("incomplete ({})", health.reason.as_deref().unwrap_or("stopped")));
    }
    if parts.is_empty() { "✓ no problems".to_owned() } else { parts.join(", ") }
}
