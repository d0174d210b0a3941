//! Takes messages, results and the passing of time, one after the other, and waits for no work.

use std::future::poll_fn;
use std::process::ExitCode;
use std::task::{Context, Poll, Waker};
use std::time::{Duration, Instant};

use tokio::sync::mpsc::{self, UnboundedSender};
use tower_lsp_server::LspService;
use tower_lsp_server::jsonrpc::{Error, Request, Response};
use tower_service::Service;

use crate::inbox::{Event, Inbox};
use crate::pending::Pending;
use crate::router::{self, Router};
use crate::session::Session;
use crate::transport::{self, Incoming, Outbox};

/// A burst of edits is analysed once, unless it lasts longer than this.
const LONGEST_BURST: Duration = Duration::from_millis(50);
/// A request that is answered in this time is answered before the next message is looked at.
const IN_TURN: Duration = Duration::from_millis(50);
/// Likewise, if the next message ends the session.
const BEFORE_THE_END: Duration = Duration::from_secs(2);

struct EventLoop {
    service: LspService<Router>,
    inbox: Inbox,
    pending: Pending,
    events: UnboundedSender<Event>,
    outbox: Outbox,
}

pub async fn run() -> ExitCode {
    let (events, receiver) = mpsc::unbounded_channel();
    let from_client = events.clone();
    let outbox = transport::connect(move |incoming| {
        let _ = from_client.send(Event::Client(incoming));
    });
    let service = router::service(Session::new(outbox.clone(), events.clone()));
    let (inbox, pending) = (Inbox::new(receiver), Pending::default());
    let mut event_loop = EventLoop { service, inbox, pending, events, outbox };
    event_loop.run().await;
    let router = event_loop.service.inner();
    let workers = router.session().scheduler.end_all();
    workers.join_all().await;
    event_loop.outbox.flush();
    if router.session().is_shut_down { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

impl EventLoop {
    async fn run(&mut self) {
        let mut settled = Instant::now();
        loop {
            match self.next().await {
                Some(Event::Client(Incoming::Closed)) => break,
                Some(Event::Client(Incoming::Call(call))) if call.method() == "exit" => break,
                Some(Event::Client(Incoming::Call(call))) => self.accept(call).await,
                Some(Event::Client(Incoming::Answer(id, result))) => {
                    self.router().notice(|session| session.answered(&id, result));
                }
                Some(Event::Worker(event)) => self.router().notice(|session| session.heard(event)),
                Some(Event::Analysed(revision, analysed)) => {
                    self.router().notice(|it| it.analysed(revision, analysed.map(|it| *it)));
                }
                Some(Event::Response(response)) => self.respond(&response),
                None => {}
            }
            let cancelled = self.pending.cancel(|request| self.inbox.cancels(request));
            cancelled.iter().for_each(|response| self.outbox.send(response));
            let is_due = self.inbox.is_empty() || settled.elapsed() > LONGEST_BURST;
            if is_due || self.pending.any_waits() {
                self.router().notice(router::settle);
                settled = Instant::now();
                while let Some(request) = self.take_ready() {
                    self.call(request).await;
                }
                if self.router().session().client.has_died() {
                    break;
                }
            }
        }
    }

    fn router(&self) -> &Router {
        self.service.inner()
    }

    async fn next(&mut self) -> Option<Event> {
        let patience = self.router().session().patience();
        let turn = if self.inbox.next_is_the_end() { BEFORE_THE_END } else { IN_TURN };
        match self.pending.since().and_then(|since| turn.checked_sub(since.elapsed())) {
            Some(left) => self.inbox.next_of_the_server(patience.min(left)).await,
            None => self.inbox.next(patience).await,
        }
    }

    async fn accept(&mut self, call: Request) {
        self.pending.overtake(&call).iter().for_each(|response| self.outbox.send(response));
        if call.method() == "workspace/executeCommand" {
            // A check starts from what is on disk now.
            self.router().session().workspace.distrust_stamps();
        }
        match call.id().cloned() {
            Some(id) => self.pending.add(id, call),
            None => self.call(call).await,
        }
    }

    fn take_ready(&mut self) -> Option<Request> {
        self.pending.take_ready(&self.service.inner().session().workspace)
    }

    /// Runs a handler up to where it leaves its work to a thread, so that it sees every edit
    /// before it and none after.
    async fn call(&mut self, call: Request) {
        let id = call.id().cloned();
        let _ = poll_fn(|context| self.service.poll_ready(context)).await;
        let handler = self.service.call(call);
        // The service drops unknown requests that start with `$/`, but LSP wants an answer.
        let unknown = id.map(|id| Response::from_error(id, Error::method_not_found()));
        let mut response = Box::pin(async { handler.await.ok().flatten().or(unknown) });
        match response.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(response) => response.iter().for_each(|response| self.respond(response)),
            Poll::Pending => {
                let events = self.events.clone();
                tokio::spawn(async move { events.send(Event::Response(response.await?)).ok() });
            }
        }
    }

    fn respond(&mut self, response: &Response) {
        self.pending.answered(response.id());
        self.outbox.send(response);
    }
}
