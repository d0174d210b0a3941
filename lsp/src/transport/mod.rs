//! JSON-RPC over standard input and output.
//!
//! tower-lsp-server's own transport stops reading at the first malformed message and runs
//! handlers concurrently, so its service is driven from here instead.

mod frame;
mod spelling;

use std::io::{self, Write};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use serde::Serialize;
use serde_json::Value;
use tower_lsp_server::jsonrpc::{Error, Id, Request, Response};

use frame::Frame;
use spelling::Spellings;

/// How long a client that no longer reads may keep the server from exiting.
const LAST_WRITE: Duration = Duration::from_millis(150);

pub enum Incoming {
    /// A request or a notification.
    Call(Request),
    /// The answer to one of the server's requests: its id and its result, if it succeeded.
    Answer(Value, Option<Value>),
    Closed,
}

/// The way out. Messages leave in the order in which they were sent, and sending never blocks.
#[derive(Clone)]
pub struct Outbox(mpsc::Sender<Outgoing>);

enum Outgoing {
    Message(String),
    Flush(mpsc::Sender<()>),
}

impl Outbox {
    #[cfg(test)]
    pub fn to_nowhere() -> Outbox {
        Outbox(mpsc::channel().0)
    }

    pub fn send(&self, message: &impl Serialize) {
        if let Ok(body) = serde_json::to_string(message) {
            // The writer only ends with the connection, which the reader reports.
            let _ = self.0.send(Outgoing::Message(body));
        }
    }

    pub fn flush(&self) {
        let (done, flushed) = mpsc::channel();
        let _ = self.0.send(Outgoing::Flush(done));
        let _ = flushed.recv_timeout(LAST_WRITE);
    }
}

/// Starts the threads that read and write.
pub fn connect(deliver: impl Fn(Incoming) + Clone + Send + 'static) -> Outbox {
    let (sender, outgoing) = mpsc::channel();
    let outbox = Outbox(sender);
    let spellings = Arc::new(Spellings::default());
    let (errors, known, report) = (outbox.clone(), spellings.clone(), deliver.clone());
    thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Ok(Some(frame)) = frame::read(&mut input) {
            match decode(frame, &known) {
                Ok(incoming) => deliver(incoming),
                Err(response) => errors.send(&response),
            }
        }
        deliver(Incoming::Closed);
    });
    thread::spawn(move || {
        if write_all(outgoing, &spellings).is_err() {
            report(Incoming::Closed);
        }
    });
    outbox
}

fn write_all(outgoing: mpsc::Receiver<Outgoing>, spellings: &Spellings) -> io::Result<()> {
    let mut output = io::stdout().lock();
    for next in outgoing {
        match next {
            Outgoing::Message(body) => {
                let body = spellings.restore(body);
                write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
                output.flush()?;
            }
            Outgoing::Flush(done) => drop(done),
        }
    }
    Ok(())
}

fn decode(frame: Frame, spellings: &Spellings) -> Result<Incoming, Response> {
    let unreadable = || Response::from_error(Id::Null, Error::parse_error());
    let Frame::Body(body) = frame else { return Err(unreadable()) };
    let mut message: Value = serde_json::from_slice(&body)
        .or_else(|_| serde_json::from_str(&spelling::without_lone_surrogates(&body)))
        .map_err(|_| unreadable())?;
    let id = message.get("id").cloned().unwrap_or_default();
    let is_answer = message.get("result").or(message.get("error")).is_some();
    match message.get("method").and_then(Value::as_str) {
        None if is_answer => {
            return Ok(Incoming::Answer(id, message.get_mut("result").map(Value::take)));
        }
        None => return Err(invalid(id)),
        // Clients disagree on how to spell "no parameters".
        Some("shutdown" | "exit") => message["params"] = Value::Null,
        Some("initialized") => message["params"] = Value::Object(Default::default()),
        _ => {}
    }
    spellings.normalize(&mut message);
    serde_json::from_value(message).map(Incoming::Call).map_err(|_| invalid(id))
}

fn invalid(id: Value) -> Response {
    Response::from_error(serde_json::from_value(id).unwrap_or(Id::Null), Error::invalid_request())
}
