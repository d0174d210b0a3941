//! Starting, stopping and limiting checks.

use serde_json::json;

use crate::client::{Editor, list, text};
use crate::models::*;

const FILE: &str = "model.tas";

#[test]
fn a_lens_starts_a_check_and_a_hint_gives_the_verdict() {
    let mut editor = Editor::start();
    editor.open(FILE, &lamp());
    assert_eq!(editor.lens(FILE, GOES_OFF, "Verify").unwrap()["command"], "ananke.verify");
    assert_eq!(editor.label(FILE, GOES_OFF), "");
    assert!(editor.verify(FILE, GOES_OFF).starts_with("✓ holds "));
    let hint = editor.hint(FILE, GOES_OFF);
    assert_eq!(hint["position"], range(&lamp(), "Lamp.off;")["end"]);
    assert!(text(&hint["tooltip"]["value"]).contains("divergent runs"), "{hint}");
    assert_eq!(editor.label(FILE, NEVER_ON), "");
    assert_ne!(editor.all("workspace/codeLens/refresh").len(), 0);
    assert_ne!(editor.all("workspace/inlayHint/refresh").len(), 0);
}

#[test]
fn verify_all_checks_every_spec_and_reports_progress() {
    let mut editor = Editor::start();
    editor.open(FILE, &lamp());
    editor.click(FILE, 0, "Verify all");
    assert!(editor.verdict(FILE, GOES_OFF).contains("holds"));
    assert!(editor.verdict(FILE, NEVER_ON).contains("fails"));
    let progress = editor.until("the end of the progress", |editor| {
        Some(editor.all("$/progress"))
            .filter(|all| all.iter().any(|it| it["value"]["kind"] == "end"))
    });
    assert_eq!(progress[0]["value"]["kind"], "begin");
    assert_eq!(progress[0]["token"], editor.all("window/workDoneProgress/create")[0]["token"]);
    let specs = list(&editor.latest("ananke/specs", FILE)["specs"]);
    let summary: Vec<_> = specs.iter().map(|it| json!([it["verdict"], it["expected"]])).collect();
    assert_eq!(json!(summary), json!([["holds", true], ["fails", false]]));
}

#[test]
fn a_plain_client_that_never_answers_gets_verdicts_and_no_requests() {
    let mut editor = Editor::spawn();
    editor.answers_requests = false;
    editor.initialize(json!({"capabilities": {}}));
    editor.open(FILE, &lamp());
    assert!(editor.verify(FILE, NEVER_ON).contains("fails"));
    assert!(editor.hint(FILE, NEVER_ON)["tooltip"].is_string());
    assert_eq!(editor.lens(FILE, NEVER_ON, "trace"), None);
    assert!(editor.heard.iter().all(|it| it["method"] == "textDocument/publishDiagnostics"));
}

#[test]
fn a_long_check_tells_its_states_depth_and_memory() {
    let mut editor = Editor::start();
    editor.open(FILE, ENDLESS);
    editor.click(FILE, SLOW, "Verify");
    let message = editor.until("a report", |editor| {
        let report = editor.all("$/progress").pop()?;
        Some(text(&report["value"]["message"]).to_owned()).filter(|it| it.contains("depth"))
    });
    assert!(message.starts_with("endless (") && message.ends_with(" MB)"), "{message}");
    assert!(text(&editor.latest("ananke/specs", FILE)["specs"][0]["progress"]).contains(" states"));
}

#[test]
fn a_capable_client_need_not_answer_either() {
    let mut editor = Editor::start();
    editor.answers_requests = false;
    editor.open(FILE, &lamp());
    assert!(editor.verify(FILE, GOES_OFF).contains("holds"));
    assert!(editor.all("$/progress").is_empty());
}

#[test]
fn text_with_errors_gets_no_verdict() {
    let mut editor = Editor::start();
    editor.open(FILE, &lamp().replace("x >= 2", "y >= 2"));
    editor.click(FILE, GOES_OFF, "Verify");
    assert!(text(&editor.all("window/showMessage")[0]["message"]).contains("`y`"));
    assert_eq!(editor.label(FILE, GOES_OFF), "");
}

#[test]
fn stop_ends_one_check_while_others_go_on() {
    let mut editor = Editor::start();
    editor.open(FILE, ENDLESS);
    editor.click(FILE, SLOW, "Verify");
    assert!(editor.verify(FILE, QUICK).contains("holds"));
    editor.click(FILE, SLOW, "Stop");
    let label = editor.label(FILE, SLOW);
    assert!(label.contains("unknown") && label.contains("stopped"), "{label}");
    assert_eq!(editor.lens(FILE, SLOW, "Stop"), None);
}

#[test]
fn checks_wait_their_turn() {
    let mut editor = Editor::with_settings(json!({"parallelChecks": 1}));
    editor.open(FILE, ENDLESS);
    editor.click(FILE, 0, "Verify all");
    assert_eq!([editor.label(FILE, SLOW), editor.label(FILE, QUICK)], ["… checking", "… waiting"]);
    let token = editor.all("window/workDoneProgress/create")[0]["token"].clone();
    editor.notify("window/workDoneProgress/cancel", json!({"token": token}));
    assert!(editor.label(FILE, SLOW).contains("stopped"));
    assert!(editor.label(FILE, QUICK).contains("stopped"));
}

#[test]
fn limits_are_settings_that_apply_without_a_restart() {
    let mut editor = Editor::with_settings(json!({"timeout": 0.2}));
    editor.open(FILE, ENDLESS);
    assert!(editor.verify(FILE, SLOW).ends_with("(time limit)"));
    editor.settings = json!({"timeout": 0, "memoryLimit": "64M"});
    editor.notify("workspace/didChangeConfiguration", json!({"settings": null}));
    editor.until("new limits", |it| it.label(FILE, SLOW).contains("outdated").then_some(()));
    assert!(editor.verify(FILE, SLOW).ends_with("(memory limit)"));
    assert!(editor.verify(FILE, QUICK).contains("holds"));
}

#[test]
fn a_lowered_time_limit_reaches_a_running_check() {
    for before in [0, 300] {
        let mut editor = Editor::with_settings(json!({"timeout": before}));
        editor.open(FILE, ENDLESS);
        editor.click(FILE, SLOW, "Verify");
        editor.notify("workspace/didChangeConfiguration", json!({"settings": {"timeout": 0.1}}));
        assert!(editor.verdict(FILE, SLOW).ends_with("(time limit)"));
    }
}

#[test]
fn stopping_the_health_check_stops_no_other() {
    let mut editor = Editor::with_settings(json!({"parallelChecks": 2}));
    // Health would slice away counters that no guard reads.
    editor.open(FILE, &ENDLESS.replace("{ assign c", "{ guard a + b != c; assign c"));
    editor.click(FILE, SLOW, "Verify");
    editor.click(FILE, 9, "Check model health");
    assert_eq!(editor.latest("ananke/specs", FILE)["checkingHealth"], true);
    editor.click(FILE, 9, "Stop (model health)");
    assert!(editor.lens(FILE, 9, "incomplete").is_some());
    assert_eq!(editor.label(FILE, SLOW), "… checking");
}

#[test]
fn a_wrong_setting_is_named() {
    let mut editor = Editor::with_settings(json!({"memoryLimit": "lots"}));
    assert!(text(&editor.all("window/showMessage")[0]["message"]).contains("ananke.memoryLimit"));
}

#[test]
fn saving_verifies_only_if_that_is_set() {
    for enabled in [false, true] {
        let mut editor = Editor::with_settings(json!({"verifyOnSave": enabled}));
        editor.open(FILE, &lamp());
        editor.notify("textDocument/didSave", json!({"textDocument": {"uri": editor.uri(FILE)}}));
        assert_eq!(editor.label(FILE, GOES_OFF).is_empty(), !enabled);
    }
}

#[test]
fn quick_specs_are_checked_again_after_a_pause() {
    let mut editor = Editor::with_settings(json!({}));
    editor.open(FILE, &lamp());
    // On a loaded machine, even this spec can take a second now and then.
    editor.until("a quick check", |it| it.verify(FILE, GOES_OFF).ends_with(" ms").then_some(()));
    editor.replace(FILE, &lamp().replace("LIMIT = 5", "LIMIT = 6"));
    assert!(editor.verdict(FILE, GOES_OFF).contains("fails"));
    assert_eq!(editor.label(FILE, NEVER_ON), "");
}

/// Checks a spec that holds, and says whether it made do with what an earlier one explored.
fn reuses(editor: &mut Editor, line: usize) -> bool {
    assert!(editor.verify(FILE, line).contains("holds"));
    editor.hint(FILE, line)["tooltip"].to_string().contains("exploration: reused")
}

#[test]
fn specs_share_an_exploration_until_the_model_changes() {
    let source =
        format!("{LAMP}spec a: A[] !(Lamp.on && Lamp.off);\nspec b: A[] Lamp.on || Lamp.off;");
    let mut editor = Editor::start();
    editor.open(FILE, &source);
    assert!(!reuses(&mut editor, 10));
    assert!(reuses(&mut editor, 11));
    // The text is broken on the way, as it is while someone types.
    editor.replace(FILE, &source.replace("Lamp.off);", "Lamp."));
    editor.sync();
    let edited = source.replace("!(Lamp.on && Lamp.off)", "Lamp.on != Lamp.off");
    editor.replace(FILE, &format!("// A lamp.\n{edited}"));
    assert!(reuses(&mut editor, 11));
    editor.replace(FILE, &source.replace("x >= 2", "x >= 3"));
    assert!(!reuses(&mut editor, 10));
}

#[test]
fn an_edited_spec_goes_to_the_worker_that_has_explored_most() {
    let source = ENDLESS
        .replace("% 1000000000", "% 60")
        .replace("E<> a == 1", "a == 0")
        .replace("1999999999", "200");
    let mut editor = Editor::start();
    editor.open(FILE, &source);
    editor.click(FILE, 0, "Verify all");
    assert!(editor.verdict(FILE, SLOW).contains("holds"));
    assert!(editor.verdict(FILE, QUICK).contains("holds"));
    editor.replace(FILE, &source.replace("a == 0", "A[] a + b + c < 180"));
    assert!(reuses(&mut editor, QUICK));
}

#[cfg(target_os = "linux")]
mod processes {
    use std::fs;
    use std::path::Path;
    use std::process::Command;

    use super::*;

    /// Starts the endless check, and returns the id of the process that runs it.
    fn start_endless(editor: &mut Editor) -> String {
        editor.open(FILE, ENDLESS);
        editor.click(FILE, SLOW, "Verify");
        let parent = format!("PPid:\t{}\n", editor.server.id());
        let is_child = |id: &String| {
            fs::read_to_string(format!("/proc/{id}/status")).is_ok_and(|it| it.contains(&parent))
        };
        let ids = fs::read_dir("/proc").unwrap().flatten();
        ids.filter_map(|it| it.file_name().into_string().ok()).find(is_child).unwrap()
    }

    #[test]
    fn every_way_to_end_a_check_ends_its_process() {
        let endings: [fn(&mut Editor); 6] = [
            |editor| editor.click(FILE, SLOW, "Stop"),
            |editor| _ = editor.replace(FILE, &ENDLESS.replace("a + 1", "a + 2")),
            |editor| editor.close(FILE),
            |editor| editor.notify("exit", json!(null)),
            |editor| editor.hang_up(),
            |editor| editor.server.kill().unwrap(),
        ];
        for end in endings {
            let mut editor = Editor::start();
            let executable = format!("/proc/{}/exe", start_endless(&mut editor));
            assert!(Path::new(&executable).exists());
            end(&mut editor);
            editor.until("the worker to end", |_| (!Path::new(&executable).exists()).then_some(()));
        }
    }

    #[test]
    fn a_check_gives_way_to_the_server() {
        let niceness = |id: &str| {
            let stat = fs::read_to_string(format!("/proc/{id}/stat")).unwrap();
            stat.rsplit(") ").next().unwrap().split(' ').nth(16).unwrap().parse::<i32>().unwrap()
        };
        let mut editor = Editor::start();
        let worker = start_endless(&mut editor);
        let lowered = (niceness(&editor.server.id().to_string()) + 5).min(19);
        editor.until("a lower priority", |_| (niceness(&worker) == lowered).then_some(()));
    }

    #[test]
    fn the_server_outlives_a_check_that_dies() {
        let mut editor = Editor::start();
        let worker = start_endless(&mut editor);
        assert!(Command::new("sh").args(["-c", "kill -9 $0", &worker]).status().unwrap().success());
        assert!(editor.verdict(FILE, SLOW).contains("error"));
        assert!(editor.verify(FILE, QUICK).contains("holds"));
    }

    #[test]
    fn the_server_exits_when_the_process_of_its_client_does() {
        let mut client = Command::new("sleep").arg("600").spawn().unwrap();
        let mut editor = Editor::spawn();
        editor.initialize(json!({"capabilities": {}, "processId": client.id()}));
        client.kill().unwrap();
        client.wait().unwrap();
        assert_eq!(editor.exit_status().code(), Some(1));
    }
}
