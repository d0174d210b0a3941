//! One progress display for all the checks that the user is waiting for.

use ananke_lang::report::describe_progress;
use serde_json::{Value, json};
use tower_lsp_server::ls_types::ProgressToken;

use crate::client::Client;
use crate::workspace::{Entry, State, Workspace};

/// A client that leaves this many requests for a display unanswered is not asked again.
const MOST_UNANSWERED: usize = 16;

#[derive(Default)]
pub struct Progress {
    /// Only the last can be unfinished. The others wait for the client to accept their tokens.
    displays: Vec<Display>,
    created: u64,
}

struct Display {
    token: String,
    /// The id of the request that creates it, until that is answered.
    request: Option<i64>,
    message: String,
    finished: bool,
}

impl Display {
    fn send(&self, client: &Client, value: Value) {
        if self.request.is_none() {
            client.notify("$/progress", json!({"token": self.token, "value": value}));
        }
    }
}

impl Progress {
    pub fn update(&mut self, workspace: &Workspace, client: &mut Client) {
        let message = describe(workspace);
        let has_room = client.can.progress && self.displays.len() < MOST_UNANSWERED;
        match (self.displays.last_mut().filter(|display| !display.finished), message) {
            (Some(display), Some(message)) if display.message != message => {
                display.send(client, json!({"kind": "report", "message": message}));
                display.message = message;
            }
            (Some(display), None) => display.finished = true,
            (None, Some(message)) if has_room => {
                self.created += 1;
                let token = format!("ananke/checks/{}", self.created);
                let params = Some(json!({"token": token}));
                let request = Some(client.request("window/workDoneProgress/create", params));
                self.displays.push(Display { token, request, message, finished: false });
            }
            _ => {}
        }
        for display in self.displays.extract_if(.., |it| it.finished && it.request.is_none()) {
            display.send(client, json!({"kind": "end"}));
        }
    }

    pub fn answered(&mut self, request: i64, accepted: bool, client: &Client) {
        let asked = self.displays.iter_mut().find(|display| display.request == Some(request));
        if let Some(display) = asked.filter(|_| accepted) {
            display.request = None;
            let message = &display.message;
            let begin = json!({"kind": "begin", "title": "Verifying", "message": message, "cancellable": true});
            display.send(client, begin);
        }
    }

    pub fn has_token(&self, token: &ProgressToken) -> bool {
        let is_it =
            |it: &Display| matches!(token, ProgressToken::String(token) if *token == it.token);
        self.displays.last().is_some_and(is_it)
    }
}

fn describe(workspace: &Workspace) -> Option<String> {
    let entries = workspace.documents().flat_map(|document| document.ledger.entries());
    let (running, waiting): (Vec<&Entry>, _) = entries
        .filter(|entry| entry.is_active() && !entry.quiet)
        .partition(|entry| matches!(entry.state, State::Running(_)));
    let describe = |entry: &&Entry| match entry.progress {
        Some(progress) => format!("{} ({})", entry.name(), describe_progress(progress)),
        None => entry.name().to_owned(),
    };
    let mut parts: Vec<_> = running.iter().rev().map(describe).collect();
    if !waiting.is_empty() {
        parts.push(format!("{} waiting", waiting.len()));
    }
    (!parts.is_empty()).then(|| parts.join(", "))
}
