//! The editor: what it can do, and the ways to tell it something.

use std::time::{Duration, Instant};

use ananke_lang::ide::Markup;
use serde::Serialize;
use serde_json::{Value, json};
use tower_lsp_server::ls_types::{InitializeParams, MarkupContent, MarkupKind, MessageType};

use crate::position::Encoding;
use crate::transport::Outbox;

const LIVENESS_INTERVAL: Duration = Duration::from_millis(500);

/// What the client said that it understands.
#[derive(Clone, Default)]
pub struct Abilities {
    pub encoding: Encoding,
    pub configuration: bool,
    pub watched_configuration: bool,
    pub watched_files: bool,
    pub lens_refresh: bool,
    pub hint_refresh: bool,
    /// It says that its hints cannot be refreshed, so a verdict in one would come late and stay.
    pub stale_hints: bool,
    pub token_refresh: bool,
    pub progress: bool,
    /// In hovers and tooltips.
    pub markdown: bool,
    pub completion_markdown: bool,
    pub signature_markdown: bool,
    pub snippets: bool,
    /// Without these, a code action can only be a command.
    pub action_literals: bool,
    pub preferred_actions: bool,
    pub apply_edit: bool,
    pub prepare_rename: bool,
    pub completion_kinds: Kinds,
    pub symbol_kinds: Kinds,
    pub workspace_symbol_kinds: Kinds,
    pub nested_symbols: bool,
    pub parameter_offsets: bool,
    /// Of `ananke/specs`.
    pub spec_notifications: bool,
    /// It implements the command `ananke.showTrace`.
    pub trace_viewer: bool,
    /// Likewise `ananke.showPlots`, `ananke.showSweep`, `ananke.showExplanation` and
    /// `ananke.chooseModel`.
    pub sweep_viewer: bool,
    pub plot_viewer: bool,
    pub explanation_viewer: bool,
    pub model_picker: bool,
}

/// The kinds of symbols or completions that a client has icons for, as one bit each.
#[derive(Clone, Copy, Default)]
pub struct Kinds(u64);

impl Kinds {
    fn new(listed: Option<&Value>) -> Kinds {
        const OF_THE_FIRST_PROTOCOL: u64 = (1 << 19) - 2;
        let bits = |kinds: &Vec<Value>| {
            let kinds = kinds.iter().filter_map(Value::as_u64).filter(|&kind| kind < 64);
            kinds.fold(0, |bits, kind| bits | 1 << kind)
        };
        Kinds(listed.and_then(Value::as_array).map_or(OF_THE_FIRST_PROTOCOL, bits))
    }

    /// `basic` is one that the first version of the protocol has.
    pub fn choose<T: Serialize>(self, kind: T, basic: T) -> T {
        if json!(kind).as_u64().is_some_and(|bit| self.0 >> bit & 1 == 1) { kind } else { basic }
    }
}

impl Abilities {
    fn new(params: &InitializeParams) -> Abilities {
        let all = json!({"client": params.capabilities, "options": params.initialization_options});
        let has = |path: &str| all.pointer(path) == Some(&Value::Bool(true));
        let list = |path: &str| all.pointer(path).and_then(Value::as_array).into_iter().flatten();
        let markdown =
            |path: &str| list(&format!("/client/textDocument/{path}")).any(|it| it == "markdown");
        let implements = |command: &str| list("/options/clientCommands").any(|it| it == command);
        let encodings = list("/client/general/positionEncodings").filter_map(Value::as_str);
        let kinds = |path: &str| Kinds::new(all.pointer(&format!("/client/{path}/valueSet")));
        Abilities {
            preferred_actions: has("/client/textDocument/codeAction/isPreferredSupport"),
            apply_edit: has("/client/workspace/applyEdit"),
            prepare_rename: has("/client/textDocument/rename/prepareSupport"),
            completion_kinds: kinds("textDocument/completion/completionItemKind"),
            symbol_kinds: kinds("textDocument/documentSymbol/symbolKind"),
            workspace_symbol_kinds: kinds("workspace/symbol/symbolKind"),
            encoding: Encoding::negotiate(encodings),
            configuration: has("/client/workspace/configuration"),
            watched_configuration: has(
                "/client/workspace/didChangeConfiguration/dynamicRegistration",
            ),
            watched_files: has("/client/workspace/didChangeWatchedFiles/dynamicRegistration"),
            lens_refresh: has("/client/workspace/codeLens/refreshSupport"),
            hint_refresh: has("/client/workspace/inlayHint/refreshSupport"),
            stale_hints: all["client"]["workspace"]["inlayHint"]["refreshSupport"] == false,
            token_refresh: has("/client/workspace/semanticTokens/refreshSupport"),
            progress: has("/client/window/workDoneProgress"),
            markdown: markdown("hover/contentFormat"),
            completion_markdown: markdown("completion/completionItem/documentationFormat"),
            signature_markdown: markdown("signatureHelp/signatureInformation/documentationFormat"),
            snippets: has("/client/textDocument/completion/completionItem/snippetSupport"),
            action_literals: all
                .pointer("/client/textDocument/codeAction/codeActionLiteralSupport")
                .is_some(),
            nested_symbols: has(
                "/client/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport",
            ),
            parameter_offsets: has("/client/textDocument/signatureHelp/signatureInformation\
                                    /parameterInformation/labelOffsetSupport"),
            spec_notifications: has("/options/specNotifications"),
            trace_viewer: implements("ananke.showTrace"),
            plot_viewer: implements("ananke.showPlots"),
            sweep_viewer: implements("ananke.showSweep"),
            explanation_viewer: implements("ananke.showExplanation"),
            model_picker: implements("ananke.chooseModel"),
        }
    }

    pub fn render(&self, markup: &Markup) -> MarkupContent {
        if self.markdown {
            MarkupContent { kind: MarkupKind::Markdown, value: markup.to_markdown() }
        } else {
            MarkupContent { kind: MarkupKind::PlainText, value: markup.to_plain() }
        }
    }
}

#[derive(Clone)]
pub struct Client {
    pub can: Abilities,
    outbox: Outbox,
    requests: i64,
    /// Its process, and when that was last seen.
    process: Option<(u32, Instant)>,
}

impl Client {
    pub fn new(outbox: Outbox) -> Client {
        Client { can: Abilities::default(), outbox, requests: 0, process: None }
    }

    pub fn introduce(&mut self, params: &InitializeParams) {
        self.can = Abilities::new(params);
        // A client in another container or on another machine has an id that means nothing here.
        let process = params.process_id.filter(|&pid| is_alive(pid));
        self.process = process.map(|pid| (pid, Instant::now()));
    }

    pub fn has_died(&mut self) -> bool {
        match &mut self.process {
            Some((pid, seen)) if seen.elapsed() > LIVENESS_INTERVAL => {
                *seen = Instant::now();
                !is_alive(*pid)
            }
            _ => false,
        }
    }

    pub fn notify(&self, method: &str, params: Value) {
        let mut message = json!({"jsonrpc": "2.0", "method": method});
        // Moved, since `json!` would copy it.
        message["params"] = params;
        self.outbox.send(&message);
    }

    /// Returns the request's id. Nothing ever waits for the answer, which may not come.
    pub fn request(&mut self, method: &str, params: Option<Value>) -> i64 {
        self.requests += 1;
        let mut message = json!({"jsonrpc": "2.0", "id": self.requests, "method": method});
        if let Some(params) = params {
            message["params"] = params;
        }
        self.outbox.send(&message);
        self.requests
    }

    pub fn show(&self, kind: MessageType, message: &str) {
        // Some editors make links of Markdown's syntax here, and messages quote the user's text.
        let message = message.replace("](", "] (");
        self.notify("window/showMessage", json!({"type": kind, "message": message}));
    }
}

fn is_alive(process: u32) -> bool {
    crate::system::resident_memory(process).is_some()
}
