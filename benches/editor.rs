//! How quickly the language server answers, and how much memory it holds.
//! Run it with `cargo bench --bench editor`; `ANANKE_SERVER` may name another binary.

#[expect(dead_code, reason = "the tests use more of it")]
#[path = "../tests/lsp/client.rs"]
mod client;
#[expect(dead_code, reason = "the tests use more of it")]
#[path = "../tests/lsp/models.rs"]
mod models;

use std::fmt::Write;
use std::thread;
use std::time::{Duration, Instant};

use client::Editor;
use serde_json::{Value, json};
use sysinfo::{Pid, ProcessRefreshKind, ProcessesToUpdate, System};

const FILE: &str = "large.tas";
const LINES_PER_PROCESS: usize = 20;
/// From the answer to one edit until the next. The server frees the old analysis meanwhile.
const PAUSE: Duration = Duration::from_millis(150);

/// Processes with a function, seven edges and a spec each, all in one system.
fn model(lines: usize) -> String {
    let mut text = "const int STEP = 1;\nclock x; broadcast chan tick;\n".to_owned();
    let count = lines / LINES_PER_PROCESS;
    let mut specs = String::new();
    for n in 0..count {
        let _ = write!(
            text,
            "/// Worker {n}.
process P{n}() {{
  int[0, 99] done;
  int next(int by) {{
    if (done + by > 99) {{ return 0; }}
    return done + by;
  }}
  state idle, busy, late, rest;
  init idle;
  trans
    idle -> busy {{ guard done < 50 && x > 1; sync tick!; assign x = 0; }},
    idle -> rest {{ guard done >= 50; sync tick?; assign done = 0; }},
    busy -> idle {{ guard x >= 2 && x <= 9; assign done = next(STEP); }},
    busy -> late {{ guard x > 9; assign done = next(2); }},
    late -> idle {{ guard x >= 1; assign x = 0, done = done / 2; }},
    rest -> idle {{ guard x >= 3; assign x = 0; }},
    rest -> late {{ guard x >= 4 && done == 0; }};
}}

"
        );
        let _ = writeln!(specs, "spec ends{n}: P{n}.busy && P{n}.done > 1 --> P{n}.idle;");
    }
    let names: Vec<_> = (0..count).map(|n| format!("P{n}")).collect();
    text + &format!("system {};\n{specs}", names.join(", "))
}

/// In milliseconds.
fn time<T>(run: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    let _result = run();
    start.elapsed().as_secs_f64() * 1000.0
}

fn median(runs: usize, run: impl FnMut(usize) -> f64) -> f64 {
    let mut times: Vec<_> = (0..runs).map(run).collect();
    times.sort_by(f64::total_cmp);
    times[runs / 2]
}

/// Gives the constant a new value of another length, which moves all that follows. Then waits for
/// the diagnostics of that version.
fn edit(editor: &mut Editor, round: usize) {
    let range = json!({"start": {"line": 0, "character": 0}, "end": {"line": 1, "character": 0}});
    let text = format!("const int STEP = {};\n", 10usize.pow(round as u32 % 3) + round % 7 + 1);
    let version = editor.change(FILE, json!({"range": range, "text": text}));
    let is_published = |message: &Value| {
        message["method"] == "textDocument/publishDiagnostics"
            && message["params"]["version"] == version
    };
    while !editor.heard.drain(..).any(|message| is_published(&message)) {
        editor.receive();
    }
}

fn megabytes(editor: &Editor) -> f64 {
    let (mut system, pid) = (System::new().unwrap(), Pid::from_u32(editor.server.id()));
    system.refresh_processes(ProcessesToUpdate::Some(&[pid]), true);
    system.process(pid).unwrap().memory() as f64 / 1e6
}

fn opened(lines: usize) -> Editor {
    let mut editor = Editor::start();
    editor.open(FILE, &model(lines));
    assert_eq!(editor.errors(FILE), [] as [Value; 0]);
    editor
}

/// In a file of its own, since an edit to the model would end its check.
fn start_busy_check(editor: &mut Editor) {
    editor.open("busy.tas", models::ENDLESS);
    editor.click("busy.tas", models::SLOW, "Verify");
}

fn latency(lines: usize, while_checking: bool) {
    let mut editor = opened(lines);
    if while_checking {
        start_busy_check(&mut editor);
    }
    // In a guard of the last process, where the most text comes before the cursor.
    let line = (lines / LINES_PER_PROCESS - 1) * (LINES_PER_PROCESS - 1) + 12;
    let at = json!({"position": {"line": line, "character": 27}});
    let edit = median(21, |round| {
        editor.sync();
        thread::sleep(PAUSE);
        time(|| edit(&mut editor, round))
    });
    editor.sync();
    let [completion, hover] = ["completion", "hover"].map(|method| {
        median(21, |_| time(|| assert!(!editor.ask(method, FILE, at.clone()).is_null())))
    });
    assert_eq!(editor.lens("busy.tas", 0, "Stop all").is_some(), while_checking);
    let (check, memory) = (if while_checking { "yes" } else { "no" }, megabytes(&editor));
    println!(
        "| {lines} | {check} | {edit:.1} ms | {completion:.1} ms | {hover:.1} ms | {memory:.0} MB |"
    );
}

/// From Stop until the process of the check is gone, in milliseconds.
fn stop() -> f64 {
    let mut editor = Editor::start();
    start_busy_check(&mut editor);
    thread::sleep(Duration::from_secs(2));
    let (mut system, server) = (System::new().unwrap(), Pid::from_u32(editor.server.id()));
    let no_threads = ProcessRefreshKind::nothing().without_tasks();
    system.refresh_processes_specifics(ProcessesToUpdate::All, true, no_threads);
    let workers = system.processes().values().filter(|process| process.parent() == Some(server));
    let workers: Vec<_> = workers.map(|process| process.pid()).collect();
    assert!(!workers.is_empty());
    time(|| {
        editor.request("workspace/executeCommand", json!({"command": "ananke.stop"}));
        let these = ProcessesToUpdate::Some(&workers);
        while system.refresh_processes_specifics(these, true, no_threads) > 0 {
            thread::sleep(Duration::from_millis(1));
        }
    })
}

fn main() {
    let start = median(11, |_| time(Editor::start));
    println!("start to the answer to `initialize`: {start:.1} ms");
    let slowest = (0..5).map(|_| stop()).fold(0.0, f64::max);
    println!("Stop to the end of the check's process, slowest of 5: {slowest:.1} ms");
    println!("memory with no file open: {:.0} MB\n", megabytes(&Editor::start()));
    println!("| lines | during a check | edit to diagnostics | completion | hover | memory |");
    println!("| --- | --- | --- | --- | --- | --- |");
    latency(5_000, false);
    latency(5_000, true);
    latency(50_000, false);
    let mut editor = opened(500);
    let [early, late] = [100, 10_000].map(|edits| {
        (0..edits).for_each(|round| edit(&mut editor, round));
        megabytes(&editor)
    });
    println!(
        "\nmemory with 500 lines: {early:.1} MB after 100 edits, {late:.1} MB after 10,000 more"
    );
}
