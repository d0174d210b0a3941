//! Takes messages, results and the passing of time, one after the other.

use std::future::poll_fn;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use tokio::sync::mpsc;
use tower_lsp_server::LspService;
use tower_lsp_server::jsonrpc::{Error, Id, Request, Response};
use tower_service::Service;

use crate::inbox::{Event, Inbox};
use crate::router::{self, Router};
use crate::session::Session;
use crate::transport::{self, Incoming, Outbox};

/// A burst of edits is analysed once, unless it lasts longer than this.
const LONGEST_BURST: Duration = Duration::from_millis(50);

pub async fn run() -> ExitCode {
    let (sender, receiver) = mpsc::unbounded_channel();
    let mut inbox = Inbox::new(receiver);
    let from_client = sender.clone();
    let outbox = transport::connect(move |incoming| {
        let _ = from_client.send(Event::Client(incoming));
    });
    let mut service = router::service(Session::new(outbox.clone(), sender));
    let mut settled = Instant::now();
    loop {
        let patience = service.inner().session().patience();
        match inbox.next(patience).await {
            Some(Event::Client(Incoming::Closed)) => break,
            Some(Event::Client(Incoming::Call(call))) if call.method() == "exit" => break,
            Some(Event::Client(Incoming::Call(call))) if inbox.cancels(&call) => {
                let id = call.id().cloned().unwrap_or(Id::Null);
                outbox.send(&Response::from_error(id, Error::request_cancelled()));
            }
            Some(Event::Client(Incoming::Call(call))) => handle(&mut service, call, &outbox).await,
            Some(Event::Client(Incoming::Answer(id, result))) => {
                service.inner().notice(|session| session.answered(&id, result));
            }
            Some(Event::Worker(event)) => service.inner().notice(|session| session.heard(event)),
            None => {}
        }
        if inbox.is_empty() || settled.elapsed() > LONGEST_BURST {
            service.inner().notice(router::settle);
            service.inner().session().workspace.superseded.clear();
            settled = Instant::now();
            if service.inner().session().client.has_died() {
                break;
            }
        }
    }
    let workers = service.inner().session().scheduler.end_all();
    workers.join_all().await;
    outbox.flush();
    if service.inner().session().is_shut_down { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

async fn handle(service: &mut LspService<Router>, call: Request, outbox: &Outbox) {
    let id = call.id().cloned();
    let _ = poll_fn(|context| service.poll_ready(context)).await;
    match (service.call(call).await, id) {
        (Ok(Some(response)), _) => outbox.send(&response),
        // The service drops unknown requests that start with `$/`, but LSP wants an answer.
        (_, Some(id)) => outbox.send(&Response::from_error(id, Error::method_not_found())),
        (_, None) => {}
    }
}
