//! All that the server knows, and how notifications change it.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tokio::sync::mpsc::UnboundedSender;
use tower_lsp_server::ls_types::*;

use crate::analyst::Analyst;
use crate::cache::Cache;
use crate::checks::{Progress, Scheduler};
use crate::client::Client;
use crate::disk;
use crate::inbox::Event;
use crate::job::{Mode, WorkerEvent};
use crate::settings::Settings;
use crate::snapshot::Snapshot;
use crate::transport::Outbox;
use crate::workspace::{Analysed, Workspace};

/// How long the user must pause before quick specs are checked again.
const PAUSE: Duration = Duration::from_millis(750);
/// How often limits, imported files and the client are looked at while checks run, and otherwise.
const BUSY_TICK: Duration = Duration::from_millis(100);
const IDLE_TICK: Duration = Duration::from_millis(500);

pub struct Session {
    pub client: Client,
    pub workspace: Workspace,
    pub analyst: Analyst,
    pub scheduler: Scheduler,
    pub progress: Progress,
    pub is_shut_down: bool,
    cache: Cache,
    settings: Settings,
    /// What later settings are laid over.
    initial_settings: Settings,
    /// The id of the latest request for them.
    awaited_settings: Option<i64>,
    recheck_at: Option<Instant>,
    /// The documents to verify once they are analysed.
    saved: Vec<PathBuf>,
}

impl Session {
    pub fn new(outbox: Outbox, events: UnboundedSender<Event>) -> Session {
        Session {
            client: Client::new(outbox),
            workspace: Workspace::default(),
            analyst: Analyst::new(events.clone()),
            scheduler: Scheduler::new(events),
            is_shut_down: false,
            cache: Cache::of_user(),
            settings: Settings::default(),
            initial_settings: Settings::default(),
            awaited_settings: None,
            progress: Progress::default(),
            recheck_at: None,
            saved: Vec::new(),
        }
    }

    pub fn snapshot(&self) -> Snapshot {
        let memory_limit = self.settings.memory_limit;
        Snapshot { client: self.client.clone(), memory_limit, workspace: self.workspace.clone() }
    }

    /// Brings analyses and checks in line with the texts.
    pub fn advance(&mut self) {
        self.workspace.refresh();
        self.analyst.advance(&mut self.workspace, &self.cache, Instant::now());
        let has_paused = self.recheck_at.take_if(|at| *at <= Instant::now()).is_some();
        for document in self.workspace.documents_mut().filter(|it| it.is_current()) {
            let was_saved = self.saved.extract_if(.., |path| *path == document.path).count() > 0;
            let Some(analysed) = &document.analysed else { continue };
            for spec in (0..analysed.analysis.specs.len()).take_while(|_| was_saved) {
                if !document.ledger.covers(spec) {
                    document.ledger.verify(analysed, spec, Mode::AsWritten);
                }
            }
            if has_paused && self.settings.recheck && document.is_open {
                document.ledger.recheck(analysed);
            }
        }
        self.scheduler.advance(&mut self.workspace, &self.settings);
    }

    pub fn analysed(&mut self, revision: u64, analysed: Option<Analysed>) {
        self.analyst.hear(revision, analysed, &mut self.workspace);
        self.recheck_at = Some(Instant::now() + PAUSE).filter(|_| !self.is_shut_down);
    }

    /// How long it may be until the next [`advance`](Self::advance).
    pub fn patience(&self) -> Duration {
        let tick = if self.scheduler.is_busy() { BUSY_TICK } else { IDLE_TICK };
        self.recheck_at.map_or(tick, |at| tick.min(at.saturating_duration_since(Instant::now())))
    }

    pub fn initialize(&mut self, params: InitializeParams) {
        self.client.introduce(&params);
        self.configure(params.initialization_options.as_ref().unwrap_or(&Value::Null));
        self.initial_settings = self.settings.clone();
        let folders = params.workspace_folders.iter().flatten().map(|folder| &folder.uri);
        #[expect(deprecated, reason = "it is all that clients without workspace folders send")]
        let root = params.root_uri.as_ref().filter(|_| params.workspace_folders.is_none());
        self.workspace.folders = folders.chain(root).map(disk::path_of).collect();
    }

    pub fn initialized(&mut self, _: InitializedParams) {
        let can = self.client.can.clone();
        let mut register = |method: &str, options: Value| {
            let registration = json!({"id": method, "method": method, "registerOptions": options});
            let params = json!({"registrations": [registration]});
            self.client.request("client/registerCapability", Some(params));
        };
        if can.watched_files {
            let watchers = json!([{"globPattern": "**/*.{tas,xta,ta,q,tck,xml}"}]);
            register("workspace/didChangeWatchedFiles", json!({"watchers": watchers}));
        }
        if can.watched_configuration {
            register("workspace/didChangeConfiguration", json!({}));
        }
        self.ask_for_settings();
    }

    pub fn shut_down(&mut self) {
        self.is_shut_down = true;
        self.recheck_at = None;
        self.workspace = Workspace::default();
        self.scheduler.advance(&mut self.workspace, &self.settings);
    }

    pub fn opened(&mut self, params: DidOpenTextDocumentParams) {
        self.workspace.open(params.text_document);
    }

    pub fn changed(&mut self, params: DidChangeTextDocumentParams) {
        self.workspace.edit(params, self.client.can.encoding);
    }

    pub fn closed(&mut self, params: DidCloseTextDocumentParams) {
        if let Some(document) = self.workspace.close(&params.text_document.uri) {
            let params = json!({"uri": document.uri, "diagnostics": []});
            self.client.notify("textDocument/publishDiagnostics", params);
        }
    }

    pub fn saved(&mut self, params: DidSaveTextDocumentParams) {
        // Now, while the text is still the one that was written.
        self.workspace.distrust_stamps();
        self.workspace.refresh();
        let uri = params.text_document.uri;
        if self.settings.verify_on_save {
            self.saved.extend(self.workspace.readers_of(&uri));
            self.saved.extend(self.workspace.get(&uri).map(|document| document.path.clone()));
        }
    }

    pub fn files_changed(&mut self, _: DidChangeWatchedFilesParams) {
        self.workspace.distrust_stamps();
    }

    pub fn folders_changed(&mut self, params: DidChangeWorkspaceFoldersParams) {
        let path = |folder: &WorkspaceFolder| disk::path_of(&folder.uri);
        let removed: Vec<_> = params.event.removed.iter().map(path).collect();
        self.workspace.folders.retain(|folder| !removed.contains(folder));
        self.workspace.folders.extend(params.event.added.iter().map(path));
    }

    pub fn configuration_changed(&mut self, params: DidChangeConfigurationParams) {
        self.awaited_settings = None;
        if !self.configure(&params.settings) {
            self.ask_for_settings();
        }
    }

    pub fn progress_cancelled(&mut self, params: WorkDoneProgressCancelParams) {
        if self.progress.has_token(&params.token) {
            self.workspace.documents_mut().for_each(|document| document.ledger.stop(None));
        }
    }

    /// The client's answer to one of the server's requests.
    pub fn answered(&mut self, id: &Value, result: Option<Value>) {
        let Some(id) = id.as_i64() else { return };
        self.progress.answered(id, result.is_some(), &self.client);
        if self.awaited_settings.take_if(|awaited| *awaited == id).is_some() {
            self.configure(&result.unwrap_or_default()[0]);
        }
    }

    pub fn heard(&mut self, event: WorkerEvent) {
        if let Some(record) = self.scheduler.hear(event, &mut self.workspace) {
            self.cache.store(&record);
        }
    }

    fn ask_for_settings(&mut self) {
        if self.client.can.configuration {
            let params = json!({"items": [{"section": "ananke"}]});
            self.awaited_settings =
                Some(self.client.request("workspace/configuration", Some(params)));
        }
    }

    /// Returns whether there were any settings.
    fn configure(&mut self, value: &Value) -> bool {
        if value.as_object().is_none_or(|fields| fields.is_empty()) {
            return false;
        }
        let (settings, complaints) = self.initial_settings.with(value);
        complaints.iter().for_each(|it| self.client.show(MessageType::WARNING, it));
        let limits = |settings: &Settings| (settings.timeout, settings.memory_limit);
        if limits(&settings) != limits(&self.settings) {
            self.workspace.documents_mut().for_each(|document| document.ledger.limits_changed());
        }
        self.settings = settings;
        true
    }
}
