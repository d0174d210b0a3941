//! An editor, reduced to what the tests need: it drives the real binary over stdio.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Command, ExitStatus, Stdio};
use std::rc::Rc;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};
use std::{fs, thread};

use serde_json::{Value, json};
use tempfile::TempDir;

/// Only a hang takes this long, even on a loaded machine.
const PATIENCE: Duration = Duration::from_secs(90);

pub struct Editor {
    pub server: Child,
    input: Option<ChildStdin>,
    output: Receiver<Value>,
    /// Every notification and request from the server so far.
    pub heard: Vec<Value>,
    pub answers_requests: bool,
    pub settings: Value,
    pub capabilities: Value,
    pub folder: TempDir,
    pub cache: Rc<TempDir>,
    opened: BTreeSet<String>,
    counter: i64,
}

impl Editor {
    /// A capable client. Specs are not checked again unless asked.
    pub fn start() -> Editor {
        Editor::with_settings(json!({"recheck": false}))
    }

    pub fn with_settings(settings: Value) -> Editor {
        Editor::spawn().introduce(settings)
    }

    /// Kills the server, and starts another with the same cache and a new folder.
    pub fn restart(self) -> Editor {
        let (cache, settings) = (self.cache.clone(), self.settings.clone());
        drop(self);
        Editor::spawn_with(cache).introduce(settings)
    }

    fn introduce(mut self, settings: Value) -> Editor {
        let refresh = json!({"refreshSupport": true});
        let capabilities = json!({
            "workspace": {"configuration": true, "codeLens": refresh, "inlayHint": refresh},
            "window": {"workDoneProgress": true},
            "textDocument": {
                "hover": {"contentFormat": ["markdown"]},
                "completion": {"completionItem": {"snippetSupport": true}},
                "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": []}}, "isPreferredSupport": true},
                "documentSymbol": {"hierarchicalDocumentSymbolSupport": true},
            },
        });
        let mut options =
            json!({"specNotifications": true, "clientCommands": ["ananke.showTrace"]});
        options["ananke"] = settings.clone();
        // A certificate changes a label some time after its verdict.
        options["ananke"]["certify"] = json!(settings["certify"] == true);
        self.settings = settings;
        self.initialize(json!({"capabilities": capabilities, "initializationOptions": options}));
        self
    }

    /// `ANANKE_SERVER` may name a binary that is already built.
    pub fn spawn() -> Editor {
        Editor::spawn_with(tempfile::tempdir().unwrap().into())
    }

    fn spawn_with(cache: Rc<TempDir>) -> Editor {
        let other = std::env::var_os("ANANKE_SERVER");
        let mut command = Command::new(other.unwrap_or(env!("CARGO_BIN_EXE_ananke").into()));
        command.args(["lsp", "--stdio"]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = command.env("ANANKE_CACHE_DIR", cache.path()).spawn().unwrap();
        let mut reader = BufReader::new(server.stdout.take().unwrap());
        let (sender, output) = mpsc::channel();
        thread::spawn(move || {
            std::iter::from_fn(|| read(&mut reader)).try_for_each(|it| sender.send(it))
        });
        Editor {
            input: server.stdin.take(),
            server,
            output,
            heard: Vec::new(),
            answers_requests: true,
            settings: Value::Null,
            capabilities: Value::Null,
            folder: tempfile::tempdir().unwrap(),
            cache,
            opened: BTreeSet::new(),
            counter: 0,
        }
    }

    pub fn initialize(&mut self, mut params: Value) {
        params["rootUri"] = json!(self.uri(""));
        self.capabilities = self.request("initialize", params)["capabilities"].take();
        self.notify("initialized", json!({}));
    }

    pub fn path(&self, file: &str) -> PathBuf {
        self.folder.path().join(file)
    }

    /// A name with a colon is a URI already.
    pub fn uri(&self, file: &str) -> String {
        if file.contains(':') { file.to_owned() } else { uri(&self.path(file)) }
    }

    pub fn save(&self, file: &str, text: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(file).parent().unwrap()).unwrap();
        fs::write(self.path(file), text).unwrap();
    }

    pub fn open(&mut self, file: &str, text: &str) {
        self.opened.insert(file.to_owned());
        self.counter += 1;
        let item = json!({"uri": self.uri(file), "languageId": "tas", "version": self.counter, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": item}));
    }

    /// Returns the new version.
    pub fn change(&mut self, file: &str, change: Value) -> i64 {
        self.counter += 1;
        let document = json!({"uri": self.uri(file), "version": self.counter});
        self.notify(
            "textDocument/didChange",
            json!({"textDocument": document, "contentChanges": [change]}),
        );
        self.counter
    }

    pub fn replace(&mut self, file: &str, text: &str) -> i64 {
        self.change(file, json!({"text": text}))
    }

    pub fn close(&mut self, file: &str) {
        self.notify("textDocument/didClose", json!({"textDocument": {"uri": self.uri(file)}}));
    }

    pub fn write(&mut self, bytes: &[u8]) {
        self.input.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn write_frame(&mut self, body: &[u8]) {
        self.write(&[format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({"method": method, "params": params}));
    }

    pub fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = json!("2.0");
        self.write_frame(message.to_string().as_bytes());
    }

    /// Sends a request, and returns its id without waiting.
    pub fn begin(&mut self, method: &str, params: Value) -> i64 {
        self.counter += 1;
        self.send(json!({"id": self.counter, "method": method, "params": params}));
        self.counter
    }

    /// The whole response.
    pub fn call(&mut self, method: &str, params: Value) -> Value {
        self.begin(method, params);
        let response = self.response();
        assert_eq!(response["id"], self.counter, "{response}");
        response
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let mut response = self.call(method, params);
        assert!(response.get("error").is_none(), "{method}: {response}");
        response["result"].take()
    }

    /// A `textDocument/` request.
    pub fn ask(&mut self, method: &str, file: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({"uri": self.uri(file)});
        self.request(&format!("textDocument/{method}"), params)
    }

    pub fn response(&mut self) -> Value {
        std::iter::repeat_with(|| self.receive()).flatten().next().unwrap()
    }

    /// Waits for one message, and returns it if it is a response.
    pub fn receive(&mut self) -> Option<Value> {
        let message = self.output.recv_timeout(PATIENCE).expect("the server is silent");
        if message.get("method").is_none() {
            return Some(message);
        }
        if let Some(id) = message.get("id").filter(|_| self.answers_requests) {
            let wants_settings = message["method"] == "workspace/configuration";
            let result = if wants_settings { json!([self.settings]) } else { Value::Null };
            self.send(json!({"id": id, "result": result}));
        }
        self.heard.push(message);
        None
    }

    /// Returns once the server has dealt with everything that was sent.
    pub fn sync(&mut self) {
        for file in self.opened.clone().iter().map(String::as_str).chain(["untitled:none"]) {
            self.ask("documentLink", file, json!({}));
        }
    }

    /// The parameters of every such message so far.
    pub fn all(&mut self, method: &str) -> Vec<Value> {
        self.sync();
        let messages = self.heard.iter().filter(|message| message["method"] == method);
        messages.map(|message| message["params"].clone()).collect()
    }

    pub fn latest(&mut self, method: &str, file: &str) -> Value {
        let uri = self.uri(file);
        self.all(method).into_iter().rfind(|params| params["uri"] == uri).unwrap_or_default()
    }

    pub fn diagnostics(&mut self, file: &str) -> Vec<Value> {
        list(&self.latest("textDocument/publishDiagnostics", file)["diagnostics"])
    }

    pub fn diagnostic(&mut self, file: &str, code: &str) -> Value {
        self.until(code, |it| it.diagnostics(file).into_iter().find(|found| found["code"] == code))
    }

    pub fn errors(&mut self, file: &str) -> Vec<Value> {
        self.diagnostics(file).into_iter().filter(|it| it["severity"] == 1).collect()
    }

    /// The commands of the lenses on a line.
    pub fn lenses(&mut self, file: &str, line: usize) -> Vec<Value> {
        let lenses = list(&self.ask("codeLens", file, json!({}))).into_iter();
        lenses
            .filter(|it| it["range"]["start"]["line"] == line)
            .map(|it| it["command"].clone())
            .collect()
    }

    pub fn lens(&mut self, file: &str, line: usize, title: &str) -> Option<Value> {
        self.lenses(file, line).into_iter().find(|it| text(&it["title"]).contains(title))
    }

    pub fn click(&mut self, file: &str, line: usize, title: &str) {
        let lens = self.lens(file, line, title).unwrap_or_else(|| panic!("no lens `{title}`"));
        self.request("workspace/executeCommand", lens);
    }

    pub fn hint(&mut self, file: &str, line: usize) -> Value {
        let range =
            json!({"start": {"line": 0, "character": 0}, "end": {"line": 999_999, "character": 0}});
        let hints = list(&self.ask("inlayHint", file, json!({"range": range})));
        hints.into_iter().find(|hint| hint["position"]["line"] == line).unwrap_or_default()
    }

    pub fn label(&mut self, file: &str, line: usize) -> String {
        text(&self.hint(file, line)["label"]).to_owned()
    }

    /// Waits for the hint on a line to be a verdict.
    pub fn verdict(&mut self, file: &str, line: usize) -> String {
        let is_verdict = |label: &String| !label.is_empty() && !label.starts_with(['…', '↻']);
        self.until("a verdict", |editor| Some(editor.label(file, line)).filter(is_verdict))
    }

    pub fn verify(&mut self, file: &str, line: usize) -> String {
        self.click(file, line, "Verify");
        self.verdict(file, line)
    }

    pub fn until<T>(&mut self, what: &str, mut attempt: impl FnMut(&mut Editor) -> Option<T>) -> T {
        let start = Instant::now();
        loop {
            if let Some(found) = attempt(self) {
                return found;
            }
            assert!(
                start.elapsed() < PATIENCE,
                "waited in vain for {what}: {:#?}",
                self.heard.last()
            );
            thread::sleep(Duration::from_millis(10));
        }
    }

    pub fn hang_up(&mut self) {
        self.input = None;
    }

    pub fn exit_status(&mut self) -> ExitStatus {
        self.until("the server to exit", |editor| editor.server.try_wait().unwrap())
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

fn read(reader: &mut BufReader<impl Read>) -> Option<Value> {
    let mut headers = String::new();
    while !headers.ends_with("\r\n\r\n") {
        reader.read_line(&mut headers).ok().filter(|&length| length > 0)?;
    }
    let mut body = vec![0; headers.strip_prefix("Content-Length:")?.trim().parse().ok()?];
    reader.read_exact(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}

fn uri(path: &Path) -> String {
    let path = path.to_str().unwrap().replace('\\', "/");
    let escape = |byte: u8| match byte {
        b'/' | b'.' | b'-' | b'_' | b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' => {
            char::from(byte).into()
        }
        _ => format!("%{byte:02X}"),
    };
    format!("file:///{}", path.trim_start_matches('/').bytes().map(escape).collect::<String>())
}

pub fn list(value: &Value) -> Vec<Value> {
    value.as_array().cloned().unwrap_or_default()
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}
