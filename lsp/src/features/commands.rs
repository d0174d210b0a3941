//! What lenses and code actions run.

use ananke_lang::{Blocked, ide};
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::{Command, ExecuteCommandParams, MessageType, Uri, WorkspaceEdit};

use super::view::{View, refusal};
use crate::job::Mode;
use crate::session::Session;
use crate::workspace::Subject;

pub const VERIFY: &str = "ananke.verify";
pub const CERTIFY: &str = "ananke.certify";
pub const STOP: &str = "ananke.stop";
pub const CHECK_HEALTH: &str = "ananke.checkHealth";
pub const EXPLAIN: &str = "ananke.explain";
/// Carries the edit of a code action, for a client whose actions can only be commands.
pub const APPLY_EDIT: &str = "ananke.applyEdit";
pub const ALL: [&str; 6] = [VERIFY, CERTIFY, STOP, CHECK_HEALTH, EXPLAIN, APPLY_EDIT];
/// These are the client's, if it has them.
pub const SHOW_TRACE: &str = "ananke.showTrace";
pub const SHOW_PLOTS: &str = "ananke.showPlots";
pub const SHOW_SWEEP: &str = "ananke.showSweep";
pub const SHOW_EXPLANATION: &str = "ananke.showExplanation";
pub const CHOOSE_MODEL: &str = "ananke.chooseModel";

#[derive(Default, Deserialize)]
#[serde(default)]
struct Arguments {
    uri: Option<Uri>,
    spec: Option<String>,
    mode: Mode,
    health: bool,
    edit: Option<WorkspaceEdit>,
    /// Of the analysis that the edit was made for.
    revision: u64,
}

/// `arguments` is an object, to which the document's URI is added.
pub fn command(view: View, title: impl Into<String>, name: &str, mut arguments: Value) -> Command {
    arguments["uri"] = json!(view.document.uri);
    Command::new(title.into(), name.to_owned(), Some(vec![arguments]))
}

pub fn execute(session: &mut Session, params: ExecuteCommandParams) -> Result<()> {
    let arguments = params.arguments.into_iter().next().filter(|it| !it.is_null());
    let arguments = arguments.map(serde_json::from_value).transpose();
    let Arguments { uri, spec, mode, health, edit, revision } =
        arguments.map_err(|error| Error::invalid_params(error.to_string()))?.unwrap_or_default();
    match (params.command.as_str(), uri) {
        (STOP, None) => session.workspace.documents_mut().for_each(|it| it.ledger.stop(None)),
        (name, _) if !ALL.contains(&name) => {
            return Err(Error::invalid_params(format!("there is no command `{name}`")));
        }
        (_, None) => return Err(Error::invalid_params("the argument has no `uri`")),
        (APPLY_EDIT, Some(uri)) => {
            let edit = edit.ok_or_else(|| Error::invalid_params("the argument has no `edit`"))?;
            if View::require(&session.snapshot(), &uri)?.analysed.revision != revision {
                return Err(refusal("The text has changed since this action was offered."));
            }
            session.client.request("workspace/applyEdit", Some(json!({"edit": edit})));
        }
        (name, Some(uri)) => {
            let snapshot = session.snapshot();
            let view = View::require(&snapshot, &uri)?;
            let spec = spec.map(|name| view.spec_named(&name)).transpose()?;
            let specs = spec.map_or_else(|| view.specs().map(|it| it.0).collect(), |it| vec![it]);
            let message = match name {
                EXPLAIN => Some((MessageType::INFO, explanation(view, spec)?)),
                VERIFY => obstacle(view, &specs).map(|it| (MessageType::WARNING, it)),
                CHECK_HEALTH => health_obstacle(view).map(|it| (MessageType::WARNING, it)),
                _ => None,
            };
            message.into_iter().for_each(|(kind, message)| session.client.show(kind, &message));
            if let Some(document) = session.workspace.get_mut(&uri)
                && let Some(analysed) = &document.analysed
            {
                let ledger = &mut document.ledger;
                match name {
                    VERIFY => specs.into_iter().for_each(|it| ledger.verify(analysed, it, mode)),
                    CERTIFY => specs.into_iter().for_each(|it| ledger.certify(it)),
                    CHECK_HEALTH => ledger.check_health(analysed),
                    STOP if health => ledger.stop(Some(Subject::Health)),
                    STOP => ledger.stop(spec.map(Subject::Spec)),
                    _ => {}
                }
            }
        }
    }
    Ok(())
}

fn explanation(view: View, spec: Option<usize>) -> Result<String> {
    let spec = spec.ok_or_else(|| Error::invalid_params("the argument has no `spec`"))?;
    Ok(ide::explain(view.analysis, &view.analysis.specs[spec]).to_plain())
}

/// Why some of the specs will get no verdict.
fn obstacle(view: View, specs: &[usize]) -> Option<String> {
    if specs.is_empty() {
        return Some("There is no spec to verify in this file.".to_owned());
    }
    specs.iter().find_map(|&index| {
        let spec = &view.analysis.specs[index];
        match &spec.query {
            Err(Blocked::Error(error)) => {
                Some(format!("`{}` cannot be verified: {}", spec.name, error.message))
            }
            Err(Blocked::Model) => model_obstacle(view),
            _ => view.document.reload_advice().filter(|_| view.analysed.keys()[index].is_none()),
        }
    })
}

fn health_obstacle(view: View) -> Option<String> {
    let advice = view.document.reload_advice().filter(|_| view.analysed.health_key().is_none());
    model_obstacle(view).or(advice)
}

fn model_obstacle(view: View) -> Option<String> {
    let analysis = view.analysis;
    let error = analysis.diagnostics.iter().find(|it| it.is_error());
    match (&analysis.network, error, &analysis.unsupported) {
        (Some(_), ..) => None,
        (_, Some(error), _) => Some(format!("The model cannot be checked: {}", error.message)),
        (_, _, Some(it)) => Some(format!("The model uses {}, which is unsupported.", it.construct)),
        _ => Some("There is no model to check in this file.".to_owned()),
    }
}
