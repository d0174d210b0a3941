//! Quick fixes, rewrites, and checks for editors that show no lenses.

use ananke_lang::{Severity, Span, ide};
use serde_json::json;
use tower_lsp_server::ls_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams, CodeActionResponse, Command,
};

use super::commands::{APPLY_EDIT, CHECK_HEALTH, STOP, VERIFY, command};
use super::navigation::for_each_user;
use super::queries::model_choices;
use super::view::View;
use super::{diagnostics, lenses};
use crate::snapshot::Snapshot;
use crate::workspace::{Status, Subject};

pub fn actions(snapshot: &Snapshot, params: CodeActionParams) -> Option<CodeActionResponse> {
    let view = View::of(snapshot, &params.text_document.uri)?;
    let wanted = view.span(params.range);
    let is_hit =
        |it: Span| it.file == wanted.file && it.start <= wanted.end && wanted.start <= it.end;
    let mut actions = Vec::new();
    for found in view.analysis.diagnostics.iter().filter(|found| is_hit(found.span)) {
        if found.code == "unused" && is_used_elsewhere(view, found.span) {
            continue;
        }
        actions.extend(found.fixes.iter().map(|fix| {
            CodeAction {
                title: fix.title.clone(),
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: Some(vec![diagnostics::of_analysis(view, found)]),
                edit: Some(view.edit(&fix.edits)),
                is_preferred: Some(found.fixes.len() == 1 && found.severity == Severity::Error)
                    .filter(|_| view.can.preferred_actions),
                ..CodeAction::default()
            }
        }));
    }
    if params.range.start.line == 0 {
        let mut choices = model_choices(view);
        choices.retain(|fix| actions.iter().all(|action| action.title != fix.title));
        actions.extend(choices.into_iter().map(|fix| CodeAction {
            edit: Some(view.edit(&fix.edits)),
            title: fix.title,
            kind: Some(CodeActionKind::REFACTOR),
            ..CodeAction::default()
        }));
    }
    let mut checks = Vec::new();
    for (index, spec) in view.specs().filter(|(_, spec)| is_hit(view.in_root(spec.span))) {
        let notes = view.report(index).into_iter().flat_map(|report| report.notes);
        let fixes =
            notes.filter_map(|note| ide::assume_fairness(view.analysis, spec, &note.assumptions));
        actions.extend(fixes.map(|fix| CodeAction {
            edit: Some(view.edit(&fix.edits)),
            title: fix.title,
            kind: Some(CodeActionKind::QUICKFIX),
            command: Some(command(view, "Verify", VERIFY, json!({"spec": spec.name}))),
            ..CodeAction::default()
        }));
        actions.extend(ide::tightest_bound(view.analysis, spec).map(|bound| CodeAction {
            title: "Find the tightest time bound".to_owned(),
            kind: Some(CodeActionKind::REFACTOR),
            edit: Some(view.edit(&[bound.edit])),
            command: Some(command(view, "Verify", VERIFY, json!({"spec": bound.name}))),
            ..CodeAction::default()
        }));
        let arguments = json!({"spec": spec.name});
        if let Status::Queued { .. } | Status::Running { .. } = view.status(index) {
            checks.push(command(view, format!("Stop checking `{}`", spec.name), STOP, arguments));
        } else if spec.query.is_ok() {
            checks.push(command(view, format!("Verify `{}`", spec.name), VERIFY, arguments));
            checks.extend(lenses::other_checks(view, index, spec));
        }
    }
    if view.analysis.system.is_some_and(is_hit) && view.analysis.network.is_some() {
        checks.push(match view.document.ledger.status(Subject::Health) {
            Status::Queued { .. } | Status::Running { .. } => {
                command(view, "Stop checking model health", STOP, json!({"health": true}))
            }
            _ => command(view, "Check model health", CHECK_HEALTH, json!({})),
        });
    }
    actions.extend(checks.into_iter().map(running));
    let is_asked_for = |action: &CodeAction| {
        let kind = action.kind.as_ref().map_or("", CodeActionKind::as_str);
        params.context.only.as_ref().is_none_or(|only| only.iter().any(|it| it.as_str() == kind))
    };
    Some(actions.into_iter().filter(is_asked_for).filter_map(|it| offer(view, it)).collect())
}

/// In a form that the client understands, if there is one.
fn offer(view: View, action: CodeAction) -> Option<CodeActionOrCommand> {
    match &action.edit {
        _ if view.can.action_literals => Some(action.into()),
        None => action.command.map(Into::into),
        Some(edit) => {
            let arguments = json!({"edit": edit, "revision": view.analysed.revision});
            view.can.apply_edit.then(|| command(view, &action.title, APPLY_EDIT, arguments).into())
        }
    }
}

/// An analysis does not know the files that import its own.
fn is_used_elsewhere(view: View, declaration: Span) -> bool {
    let mut is_used = false;
    if let Some(symbol) = ide::declared_at(view.analysis, declaration) {
        for_each_user(view, symbol, |analysis, symbol| {
            is_used |= analysis.index.references_to(symbol).next().is_some();
        });
    }
    is_used
}

fn running(command: Command) -> CodeAction {
    CodeAction { title: command.title.clone(), command: Some(command), ..CodeAction::default() }
}
