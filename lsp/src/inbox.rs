//! What waits to be handled. Looking ahead in it saves the work of requests that an editor has
//! already cancelled, as it does with most of them while the user types.

use std::collections::VecDeque;
use std::time::Duration;

use serde_json::json;
use tokio::sync::mpsc::UnboundedReceiver;
use tower_lsp_server::jsonrpc::{Request, Response};

use crate::job::WorkerEvent;
use crate::transport::Incoming;
use crate::workspace::Analysed;

/// A cancellation further away than this is not looked for, so that a flood costs linear time.
const LOOKAHEAD: usize = 1000;

pub enum Event {
    Client(Incoming),
    Worker(WorkerEvent),
    /// With the revision that it was started as. There is none for XML that is no model.
    Analysed(u64, Option<Box<Analysed>>),
    /// To a request that ran on a thread.
    Response(Response),
}

pub struct Inbox {
    arriving: UnboundedReceiver<Event>,
    from_client: VecDeque<Incoming>,
    from_server: VecDeque<Event>,
}

impl Inbox {
    pub fn new(arriving: UnboundedReceiver<Event>) -> Inbox {
        Inbox { arriving, from_client: VecDeque::new(), from_server: VecDeque::new() }
    }

    pub async fn next(&mut self, patience: Duration) -> Option<Event> {
        let patience = Some(patience).filter(|_| self.from_client.is_empty());
        self.receive(patience).await;
        self.from_server.pop_front().or_else(|| self.from_client.pop_front().map(Event::Client))
    }

    /// Leaves the client's messages where they are, but stops waiting when one more comes.
    pub async fn next_of_the_server(&mut self, patience: Duration) -> Option<Event> {
        self.receive(Some(patience)).await;
        self.from_server.pop_front()
    }

    async fn receive(&mut self, patience: Option<Duration>) {
        match patience.filter(|_| self.from_server.is_empty()) {
            Some(patience) => {
                let event = tokio::time::timeout(patience, self.arriving.recv()).await;
                event.into_iter().flatten().for_each(|event| self.sort(event));
            }
            // The tasks that bring results run on this thread too.
            None => tokio::task::yield_now().await,
        }
        self.sort_arrivals();
    }

    fn sort_arrivals(&mut self) {
        while let Ok(event) = self.arriving.try_recv() {
            self.sort(event);
        }
    }

    fn sort(&mut self, event: Event) {
        match event {
            Event::Client(incoming) => self.from_client.push_back(incoming),
            event => self.from_server.push_back(event),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.from_client.is_empty() && self.from_server.is_empty() && self.arriving.is_empty()
    }

    pub fn next_is_the_end(&self) -> bool {
        match self.from_client.front() {
            Some(Incoming::Call(call)) => matches!(call.method(), "shutdown" | "exit"),
            next => matches!(next, Some(Incoming::Closed)),
        }
    }

    /// Only questions about a text are given up, since other requests have effects.
    pub fn cancels(&mut self, request: &Request) -> bool {
        let Some(id) = request.id().filter(|_| request.method().starts_with("textDocument/"))
        else {
            return false;
        };
        self.sort_arrivals();
        let id = json!(id);
        self.from_client.iter().take(LOOKAHEAD).any(|incoming| match incoming {
            Incoming::Call(call) => {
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
