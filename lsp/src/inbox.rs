//! What waits to be handled. Looking ahead in it saves the work of requests that an editor has
//! already cancelled, as it does with most of them while the user types.

use std::collections::VecDeque;
use std::time::Duration;

use serde_json::json;
use tokio::sync::mpsc::UnboundedReceiver;
use tower_lsp_server::jsonrpc::Request;

use crate::job::WorkerEvent;
use crate::transport::Incoming;

/// A cancellation further away than this is not looked for, so that a flood costs linear time.
const LOOKAHEAD: usize = 1000;

pub enum Event {
    Client(Incoming),
    Worker(WorkerEvent),
}

pub struct Inbox {
    arriving: UnboundedReceiver<Event>,
    arrived: VecDeque<Event>,
}

impl Inbox {
    pub fn new(arriving: UnboundedReceiver<Event>) -> Inbox {
        Inbox { arriving, arrived: VecDeque::new() }
    }

    pub async fn next(&mut self, patience: Duration) -> Option<Event> {
        match self.arrived.pop_front() {
            None => tokio::time::timeout(patience, self.arriving.recv()).await.ok().flatten(),
            event => event,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.arrived.is_empty() && self.arriving.is_empty()
    }

    /// Only questions about a text are given up, since other requests have effects.
    pub fn cancels(&mut self, request: &Request) -> bool {
        let Some(id) = request.id().filter(|_| request.method().starts_with("textDocument/"))
        else {
            return false;
        };
        self.arrived.extend(std::iter::from_fn(|| self.arriving.try_recv().ok()));
        let id = json!(id);
        self.arrived.iter().take(LOOKAHEAD).any(|event| match event {
            Event::Client(Incoming::Call(call)) => {
                call.method() == "$/cancelRequest" && call.params().is_some_and(|it| it["id"] == id)
            }
            _ => false,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_question_with_its_own_cancellation_behind_it_is_given_up() {
        let (sender, receiver) = tokio::sync::mpsc::unbounded_channel();
        let mut inbox = Inbox::new(receiver);
        let cancellation = Request::build("$/cancelRequest").params(json!({"id": 1})).finish();
        assert!(sender.send(Event::Client(Incoming::Call(cancellation))).is_ok());
        let mut cancels = |method, id: i64| inbox.cancels(&Request::build(method).id(id).finish());
        assert!(cancels("textDocument/hover", 1));
        assert!(!cancels("textDocument/hover", 2));
        assert!(!cancels("workspace/executeCommand", 1));
        assert!(!inbox.is_empty());
    }
}
