//! Analyses the documents that have changed, each on a thread of its own.

use std::path::PathBuf;
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use ananke_checker::Budget;
use ananke_lang::report::STACK_SIZE;
use tokio::sync::mpsc::UnboundedSender;
use tokio::task;

use crate::cache::Cache;
use crate::inbox::Event;
use crate::workspace::{Analysed, Attempt, Freshness, Workspace};

/// After this, a document gets an error in place of its analysis, and its requests their answers.
const LONGEST: Duration = Duration::from_secs(30);
/// How long the next analysis of a document waits for one that was cancelled to end.
const LONGEST_ENDING: Duration = Duration::from_secs(1);

pub struct Analyst {
    events: UnboundedSender<Event>,
    running: Vec<Running>,
    /// Allocators keep freed memory for the thread that had it, so one edit after another is
    /// analysed on the same thread. On those of a pool, the server took twice the memory.
    idle: Option<Thread>,
    /// Freeing an analysis takes a good part of the time that making it does, so that waits
    /// until the client has heard of the new one.
    superseded: Vec<Arc<Analysed>>,
}

/// It ends when this is dropped and its work is done.
type Thread = mpsc::Sender<Box<dyn FnOnce() + Send>>;

fn spawn() -> Thread {
    let (thread, work): (Thread, _) = mpsc::channel();
    // Without a thread there is no result, which is reported as one that takes too long.
    let _ = thread::Builder::new()
        .stack_size(STACK_SIZE)
        .spawn(|| work.into_iter().for_each(|it| it()));
    thread
}

struct Running {
    thread: Thread,
    document: PathBuf,
    attempt: Attempt,
    is_cancelled: bool,
    /// Of its start, or of its cancellation.
    since: Instant,
}

impl Running {
    fn cancel(&mut self, now: Instant) {
        self.attempt.budget.cancel();
        (self.is_cancelled, self.since) = (true, now);
    }
}

impl Analyst {
    pub fn new(events: UnboundedSender<Event>) -> Analyst {
        Analyst { events, running: Vec::new(), idle: None, superseded: Vec::new() }
    }

    pub fn advance(&mut self, workspace: &mut Workspace, cache: &Cache, now: Instant) {
        for running in self.running.iter_mut().filter(|running| !running.is_cancelled) {
            let wanted = Freshness::Analysing(running.attempt.revision);
            match workspace.at_mut(&running.document).filter(|it| it.freshness == wanted) {
                None => running.cancel(now),
                Some(document) if now - running.since > LONGEST => {
                    running.cancel(now);
                    let message = format!("the analysis took more than {} s", LONGEST.as_secs());
                    let given_up = |root| Analysed::given_up(root, message, &running.attempt);
                    self.superseded.extend(document.install(document.source().map(given_up)));
                }
                Some(_) => {}
            }
        }
        self.running.retain(|it| !it.is_cancelled || now - it.since < LONGEST_ENDING);
        let stale = workspace.documents().filter(|it| it.freshness == Freshness::Stale);
        for path in stale.map(|document| document.path.clone()).collect::<Vec<_>>() {
            if !self.running.iter().any(|running| running.document == path) {
                self.start(path, workspace, cache.clone(), now);
            }
        }
    }

    /// Takes the result of a thread, unless its document has changed again.
    pub fn hear(&mut self, revision: u64, analysed: Option<Analysed>, workspace: &mut Workspace) {
        let ended = self.running.extract_if(.., |it| it.attempt.revision == revision).last();
        self.idle = ended.map(|running| running.thread).or(self.idle.take());
        match workspace.documents_mut().find(|it| it.freshness == Freshness::Analysing(revision)) {
            Some(document) => self.superseded.extend(document.install(analysed)),
            None => self.superseded.extend(analysed.map(Arc::new)),
        }
    }

    /// On the thread of the next analysis if it can, so that no third one grows beside the two.
    pub fn free_superseded(&mut self) {
        if !self.superseded.is_empty() {
            let superseded = std::mem::take(&mut self.superseded);
            let free = Box::new(|| drop(superseded));
            match &self.idle {
                Some(thread) => _ = thread.send(free),
                None => _ = task::spawn_blocking(free),
            }
        }
    }

    fn start(&mut self, path: PathBuf, workspace: &mut Workspace, cache: Cache, since: Instant) {
        let revision = workspace.next_revision();
        let Some(document) = workspace.at_mut(&path) else { return };
        document.freshness = Freshness::Analysing(revision);
        let answered = document.ledger.answered();
        let attempt = Attempt { revision, inputs: Arc::default(), budget: Budget::default() };
        let (document, snapshot, events) = (path.clone(), workspace.clone(), self.events.clone());
        let thread = self.idle.take().unwrap_or_else(spawn);
        self.running.push(Running {
            thread: thread.clone(),
            document,
            attempt: attempt.clone(),
            is_cancelled: false,
            since,
        });
        let _ = thread.send(Box::new(move || {
            let mut analysed = snapshot.analyse(&path, &attempt).map(Box::new);
            if let Some(analysed) = &mut analysed
                && let Some(health) = analysed.health_key()
            {
                let keys = analysed.keys().iter().flatten().copied().chain([health]);
                analysed.recalled =
                    cache.recall(health.model, keys.filter(|key| !answered.contains(key)));
            }
            drop(snapshot);
            let _ = events.send(Event::Analysed(revision, analysed));
        }));
    }
}

#[cfg(test)]
mod tests {
    use tower_lsp_server::ls_types::TextDocumentItem;

    use super::*;

    #[tokio::test]
    async fn an_analysis_that_does_not_end_becomes_an_error_that_its_result_does_not_replace() {
        let (events, mut results) = tokio::sync::mpsc::unbounded_channel();
        let (mut analyst, mut workspace) = (Analyst::new(events), Workspace::default());
        let uri = "untitled:1".parse().unwrap();
        workspace.open(TextDocumentItem::new(uri, "tas".to_owned(), 1, "int n;".to_owned()));
        let start = Instant::now();
        analyst.advance(&mut workspace, &Cache::of_user(), start);
        analyst.advance(&mut workspace, &Cache::of_user(), start + 2 * LONGEST);
        let Some(Event::Analysed(revision, late)) = results.recv().await else { panic!() };
        analyst.hear(revision, late.map(|it| *it), &mut workspace);
        let document = workspace.documents().next().unwrap();
        assert!(document.is_current());
        let diagnostics = &document.analysed.as_ref().unwrap().analysis.diagnostics;
        assert_eq!(diagnostics[0].message, "the analysis took more than 30 s");
    }
}
