//! How quickly the language server answers, and how much memory it holds.
//! Run it with `cargo bench --bench editor`.

#[expect(dead_code, reason = "the tests use more of it")]
#[path = "../tests/lsp/client.rs"]
mod client;

use std::fmt::Write;
use std::time::Instant;

use client::Editor;
use serde_json::{Value, json};
use sysinfo::{Pid, ProcessesToUpdate, System};

const FILE: &str = "large.tas";
const LINES_PER_PROCESS: usize = 20;
/// Where each edit goes: before the `;` of this line's constant.
const EDITED: (usize, usize) = (0, "const int STEP = 1".len());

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
fn median(runs: usize, mut run: impl FnMut(usize)) -> f64 {
    let time = |round| {
        let start = Instant::now();
        run(round);
        start.elapsed().as_secs_f64() * 1000.0
    };
    let mut times: Vec<_> = (0..runs).map(time).collect();
    times.sort_by(f64::total_cmp);
    times[runs / 2]
}

/// Changes a constant, and waits for the diagnostics of that version.
fn edit(editor: &mut Editor, round: usize) {
    let at = |character| json!({"line": EDITED.0, "character": character});
    let range = json!({"start": at(EDITED.1 - 1), "end": at(EDITED.1)});
    let version = editor.change(FILE, json!({"range": range, "text": (round % 9 + 1).to_string()}));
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

fn latency(lines: usize, while_checking: bool) {
    let mut editor = opened(lines);
    if while_checking {
        // In a file of its own, since an edit to the model would end its check.
        editor.open("busy.tas", &model(400));
        editor.request(
            "workspace/executeCommand",
            json!({
                "command": "ananke.verify",
                "arguments": [{"uri": editor.uri("busy.tas"), "spec": "ends0"}],
            }),
        );
    }
    // In a guard of the last process, where the most text comes before the cursor.
    let line = (lines / LINES_PER_PROCESS - 1) * (LINES_PER_PROCESS - 1) + 12;
    let at = json!({"position": {"line": line, "character": 27}});
    let edit = median(21, |round| edit(&mut editor, round));
    let [completion, hover] = ["completion", "hover"]
        .map(|method| median(21, |_| assert!(!editor.ask(method, FILE, at.clone()).is_null())));
    assert_eq!(editor.lens("busy.tas", 0, "Stop all").is_some(), while_checking);
    let (check, memory) = (if while_checking { "yes" } else { "no" }, megabytes(&editor));
    println!(
        "| {lines} | {check} | {edit:.1} ms | {completion:.1} ms | {hover:.1} ms | {memory:.0} MB |"
    );
}

fn main() {
    let start = median(11, |_| drop(Editor::start()));
    println!("start to the answer to `initialize`: {start:.1} ms");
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
