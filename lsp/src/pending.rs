//! The requests that have no answer yet: each waits for its document's analysis, and then runs.

use std::path::PathBuf;
use std::time::Instant;

use serde_json::Value;
use tower_lsp_server::jsonrpc::{Error, Id, Request, Response};

use crate::disk;
use crate::workspace::Workspace;

#[derive(Default)]
pub struct Pending(Vec<Entry>);

struct Entry {
    id: Id,
    since: Instant,
    document: Option<PathBuf>,
    /// Until it runs.
    waiting: Option<Request>,
}

impl Pending {
    pub fn add(&mut self, id: Id, request: Request) {
        let document = document_of(&request);
        self.0.push(Entry { id, since: Instant::now(), document, waiting: Some(request) });
    }

    /// When the oldest was taken up.
    pub fn since(&self) -> Option<Instant> {
        self.0.first().map(|entry| entry.since)
    }

    pub fn any_waits(&self) -> bool {
        self.0.iter().any(|entry| entry.waiting.is_some())
    }

    /// The first that can run now.
    pub fn take_ready(&mut self, workspace: &Workspace) -> Option<Request> {
        let is_ready = |entry: &&mut Entry| {
            let document = entry.document.as_ref().and_then(|path| workspace.at(path));
            entry.waiting.is_some() && document.is_none_or(|document| document.is_current())
        };
        self.0.iter_mut().find(is_ready)?.waiting.take()
    }

    pub fn answered(&mut self, id: &Id) {
        if let Some(index) = self.0.iter().position(|it| it.id == *id && it.waiting.is_none()) {
            self.0.remove(index);
        }
    }

    /// Refuses the waiting requests that the client has cancelled.
    pub fn cancel(&mut self, mut is_cancelled: impl FnMut(&Request) -> bool) -> Vec<Response> {
        self.refuse(Error::request_cancelled(), |request, _| is_cancelled(request))
    }

    /// Refuses the waiting requests that this message leaves without a point.
    pub fn overtake(&mut self, message: &Request) -> Vec<Response> {
        let params = message.params().unwrap_or(&Value::Null);
        match message.method() {
            "$/cancelRequest" => self.cancel(|it| serde_json::json!(it.id()) == params["id"]),
            "textDocument/didChange" | "textDocument/didClose" => {
                let changed = document_of(message);
                self.refuse(Error::content_modified(), |request, document| {
                    // Editors keep a completion open while the user types on, and do not ask again.
                    let question = request.method().strip_prefix("textDocument/");
                    *document == changed && question.is_some_and(|it| it != "completion")
                })
            }
            // Or a check would start after the user has stopped them all.
            _ if params["command"] == "ananke.stop" && document_of(message).is_none() => {
                self.cancel(|request| request.method() == message.method())
            }
            _ => Vec::new(),
        }
    }

    fn refuse(
        &mut self,
        error: Error,
        mut chosen: impl FnMut(&Request, &Option<PathBuf>) -> bool,
    ) -> Vec<Response> {
        let refused = self.0.extract_if(.., |entry| {
            entry.waiting.as_ref().is_some_and(|request| chosen(request, &entry.document))
        });
        refused.map(|entry| Response::from_error(entry.id, error.clone())).collect()
    }
}

fn document_of(message: &Request) -> Option<PathBuf> {
    let params = message.params()?;
    let places = ["/textDocument/uri", "/uri", "/arguments/0/uri"];
    let uri = places.iter().find_map(|place| params.pointer(place)?.as_str())?;
    Some(disk::path_of(&uri.parse().ok()?))
}
