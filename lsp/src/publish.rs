//! Tells the client, unasked, what has changed for it.

use std::hash::{DefaultHasher, Hash, Hasher};

use ananke_lang::Spec;
use ananke_lang::report::describe_progress;
use serde_json::{Value, json};
use tower_lsp_server::ls_types::MessageType;

use crate::client::Client;
use crate::features::{View, diagnostics, hints, lenses};
use crate::key::Digest;
use crate::session::Session;
use crate::workspace::{Document, Published, Status, Subject};

pub fn changes(session: &mut Session) {
    let is_new = |it: &&Document| it.is_current() && it.published.revision != it.ledger.revision;
    let changed: Vec<_> =
        session.workspace.documents().filter(is_new).map(|it| it.uri.clone()).collect();
    let (mut verdicts_changed, mut imports_changed) = (false, false);
    for uri in changed {
        // Marked first, so that a panic below is not repeated at every turn.
        let Some(document) = session.workspace.get_mut(&uri) else { continue };
        let mut after = Published { revision: document.ledger.revision, ..Published::default() };
        let before = std::mem::replace(&mut document.published, after.clone());
        let (version, is_open) = (document.version, document.is_open);
        let interrupted = std::mem::take(&mut document.ledger.interrupted);
        if !is_open {
            // In an open text, the hint says so.
            announce_end(&session.client, document, &interrupted, "has changed");
        }
        let view = View::new(&session.workspace, &session.client.can, &uri);
        if view.is_none() && before.version.is_none() {
            continue;
        }
        after.version = Some(version);
        after.analysis = view.map(|view| view.analysed.revision);
        let shown = view.filter(|_| is_open);
        after.diagnostics = json!(shown.map(diagnostics::diagnostics).unwrap_or_default()).into();
        after.verdicts = view.and_then(digest);
        after.is_checking_health = view.is_some_and(is_checking_health);
        if let Some(view) = view.filter(|_| before.is_checking_health) {
            announce_health(&session.client, view);
        }
        if is_open
            && (after.version, after.analysis, &after.diagnostics)
                != (before.version, before.analysis, &before.diagnostics)
        {
            let params = json!({"uri": uri, "version": version, "diagnostics": *after.diagnostics});
            session.client.notify("textDocument/publishDiagnostics", params);
        }
        if session.client.can.spec_notifications {
            let specs = view.iter().flat_map(|&it| it.specs().map(move |spec| describe(it, spec)));
            let model = view.and_then(|view| view.analysed.model());
            let mut params = json!({"uri": uri, "version": version, "model": model});
            params["specs"] = specs.collect();
            params["checkingHealth"] = after.is_checking_health.into();
            session.client.notify("ananke/specs", params);
        }
        verdicts_changed |= after.verdicts != before.verdicts;
        imports_changed |= after.version == before.version && after.analysis != before.analysis;
        if let Some(document) = session.workspace.get_mut(&uri) {
            document.published = after;
        }
    }
    let can = &session.client.can;
    let refreshes = [
        ("workspace/codeLens/refresh", can.lens_refresh && (verdicts_changed || imports_changed)),
        ("workspace/inlayHint/refresh", can.hint_refresh && verdicts_changed),
        ("workspace/semanticTokens/refresh", can.token_refresh && imports_changed),
    ];
    for (method, _) in refreshes.into_iter().filter(|(_, is_due)| *is_due) {
        session.client.request(method, None);
    }
    session.progress.update(&session.workspace, &mut session.client);
}

/// Forgets closed documents, and takes back what was said about them.
pub fn forgotten(session: &mut Session) {
    for document in session.workspace.forget_closed() {
        let awaited = document.ledger.entries().filter(|entry| entry.is_active() && !entry.quiet);
        let awaited: Vec<_> = awaited.map(|entry| entry.name().to_owned()).collect();
        announce_end(&session.client, &document, &awaited, "is closed, and has no file");
        if session.client.can.spec_notifications {
            let (uri, version) = (&document.uri, document.version);
            let params = json!({"uri": uri, "version": version, "model": null, "specs": [], "forgotten": true});
            session.client.notify("ananke/specs", params);
        }
    }
}

fn announce_end(client: &Client, document: &Document, checks: &[String], why: &str) {
    let checks = match checks {
        [] => return,
        [name] => format!("The check of `{name}` was"),
        _ => format!("{} checks were", checks.len()),
    };
    client.show(MessageType::WARNING, &format!("{checks} stopped: `{}` {why}.", document.name()));
}

/// Its lens may be out of sight, and not every editor has lenses.
fn announce_health(client: &Client, view: View) {
    if let Some(health) = view.health() {
        let (name, summary) = (view.document.name(), lenses::summary(&health));
        client.show(MessageType::INFO, &format!("Model health of `{name}`: {summary}."));
    }
}

fn is_checking_health(view: View) -> bool {
    let status = view.document.ledger.status(Subject::Health);
    matches!(status, Status::Queued { .. } | Status::Running { .. })
}

/// There is none while nothing has been checked.
fn digest(view: View) -> Option<u64> {
    let labels: Vec<_> = view.specs().filter_map(|(index, _)| hints::label(view, index)).collect();
    let summary = view.health().as_ref().map(lenses::summary);
    let health = is_checking_health(view).then(String::new).or(summary);
    let mut hasher = DefaultHasher::new();
    (&labels, &health).hash(&mut hasher);
    (!labels.is_empty() || health.is_some()).then(|| hasher.finish())
}

fn describe(view: View, (index, spec): (usize, &Spec)) -> Value {
    let (state, outdated) = match view.status(index) {
        Status::Unchecked => ("idle", false),
        Status::Outdated | Status::Queued { quiet: true } | Status::Running { quiet: true } => {
            ("idle", true)
        }
        Status::Queued { .. } => ("queued", false),
        Status::Running { .. } => ("running", false),
        Status::Done(_) | Status::Unsupported => ("done", false),
    };
    let mut described = json!({
        "name": spec.name,
        "formula": spec.text,
        "key": view.analysed.keys()[index].map(|key| Digest::of(key).to_string()),
        "range": view.range(view.in_root(spec.span)),
        "class": spec.class.map(|class| class.name()),
        "state": state,
        "outdated": outdated,
        "hasTrace": view.checked(index).is_some_and(|checked| checked.has_trace()),
    });
    if let Some(progress) = view.document.ledger.progress(index).filter(|_| state == "running") {
        described["progress"] = json!(describe_progress(progress));
    }
    if spec.is_swept() {
        described["pointsDone"] = json!(view.document.ledger.points(index).len());
    }
    if let Some(sweep) = view.sweep(index) {
        let worst = sweep.worst();
        described["verdict"] = json!(worst.verdict);
        described["label"] = json!(sweep.headline());
        described["values"] = json!([sweep.summary()]);
        described["seconds"] = json!(sweep.seconds());
        if worst.unexpected || worst.verdict.is_definite() {
            described["expected"] = json!(!worst.unexpected);
        }
    }
    if let Some(report) = view.report(index) {
        described["verdict"] = json!(report.verdict);
        described["label"] = json!(report.headline() + report.certified_suffix());
        described["values"] = report.values.iter().map(|value| value.text.as_str()).collect();
        described["seconds"] = json!(report.seconds);
        if view.checked(index).is_some_and(|checked| checked.has_plots()) {
            described["hasPlots"] = json!(true);
        }
        if report.verdict.side().is_some() || report.as_expected.is_some() {
            described["expected"] = json!(!report.is_unexpected());
        }
        let notes = report.notes.iter().map(|note| note.message.as_str());
        let sentences: Vec<_> = report.reason.as_deref().into_iter().chain(notes).collect();
        if !sentences.is_empty() {
            described["message"] = json!(sentences.join("\n"));
        }
    }
    described
}
