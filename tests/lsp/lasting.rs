//! Verdicts and checks outlast names, tabs and the server.

use std::fs;
use std::path::PathBuf;

use serde_json::{Value, json};

use crate::client::{Editor, list, text};
use crate::models::*;

const FILE: &str = "model.tas";

fn saved_and_open(source: &str) -> Editor {
    let mut editor = Editor::start();
    editor.save(FILE, source);
    editor.open(FILE, source);
    editor
}

fn spec(editor: &mut Editor, index: usize) -> Value {
    editor.latest("ananke/specs", FILE)["specs"][index].clone()
}

fn cached_files(editor: &Editor) -> Vec<PathBuf> {
    let entries = |folder: PathBuf| fs::read_dir(folder).unwrap().map(|it| it.unwrap().path());
    let mut files: Vec<_> =
        entries(editor.cache.path().join("verdicts")).flat_map(entries).collect();
    files.retain(|file| file.file_name().unwrap().len() == 32);
    files
}

#[test]
fn a_verdict_survives_renaming_anything_and_its_trace_takes_the_new_names() {
    let source = "typedef int[0, 1] kind; kind count; chan press;
        int bump(int step) { int local = step; return local; }
        process Lamp() { clock tick; state dark, lit; init dark;
          trans dark -> lit { select pick : kind; sync press?; assign count = bump(pick), tick = 0; }; }
        process User() { state idle; init idle; trans idle -> idle { sync press!; }; }
        system Lamp, User;
        spec safe: A[] Lamp.dark || count == 0;";
    let mut editor = saved_and_open(source);
    let verdict = editor.verify(FILE, 6);
    let mut renamed = source.to_owned();
    for name in "kind count press bump step local Lamp tick dark lit pick User safe".split(' ') {
        renamed = renamed.replace(name, &format!("a_{name}"));
        editor.replace(FILE, &renamed);
        assert_eq!(editor.label(FILE, 6), verdict, "{name}");
    }
    let saved = editor.request("ananke/trace", json!({"uri": editor.uri(FILE), "spec": "a_safe"}));
    let step = &saved["trace"]["steps"][0];
    assert_eq!(step["state"]["locations"]["a_Lamp"], "a_lit");
    assert_eq!(step["edges"][1]["select"], "a_pick = 1");
}

#[test]
fn names_that_change_places_in_only_one_part_change_the_meaning() {
    let mut editor = saved_and_open(&lamp());
    editor.verify(FILE, NEVER_ON);
    let swapped = LAMP.replace("off", "#").replace(" on", " off").replace('#', "on");
    editor.replace(FILE, &format!("{swapped}{SPECS}"));
    assert_eq!(editor.label(FILE, NEVER_ON), OUTDATED);
}

#[test]
fn an_error_that_quotes_a_name_does_not_outlive_it() {
    let source = format!("int[0,1] num; {}spec s: A[] num < 9;", LAMP.replace("x = 0", "num++"));
    let mut editor = saved_and_open(&source);
    let verdict = editor.verify(FILE, 10);
    assert!(text(&editor.errors(FILE)[0]["message"]).contains("`num`"));
    editor.replace(FILE, &source.replace("num", "other"));
    assert_eq!(editor.label(FILE, 10), OUTDATED);
    editor.replace(FILE, &source);
    assert_eq!(editor.label(FILE, 10), verdict);
}

#[test]
fn undo_brings_a_verdict_back_after_a_later_check_gave_up() {
    let small = ENDLESS.replace("% 1000000000", "% 4");
    let mut editor = saved_and_open(&small);
    let verdict = editor.verify(FILE, SLOW);
    editor.replace(FILE, ENDLESS);
    editor.click(FILE, SLOW, "Verify");
    editor.click(FILE, SLOW, "Stop");
    editor.replace(FILE, &small);
    assert_eq!(editor.label(FILE, SLOW), verdict);
}

#[test]
fn a_restart_keeps_verdicts_notes_traces_and_health_but_not_what_was_cut_short() {
    let source = format!("{}spec hollow: Lamp.on && Lamp.x > 7 --> Lamp.off;", lamp());
    let mut editor = saved_and_open(&source);
    editor.click(FILE, 0, "Verify all");
    editor.click(FILE, 9, "Check model health");
    editor.until("a clean bill", |editor| editor.lens(FILE, 9, "no problems"));
    editor.diagnostic(FILE, "vacuous_premise");
    let verdicts = [10, 11, 12].map(|line| editor.verdict(FILE, line));
    editor.open("slow.tas", ENDLESS);
    editor.click("slow.tas", SLOW, "Verify");
    editor.click("slow.tas", SLOW, "Stop");
    assert_eq!(fs::read_dir(editor.path("")).unwrap().count(), 1);

    let mut editor = editor.restart();
    editor.open("moved.tas", &source);
    assert_eq!([10, 11, 12].map(|line| editor.label("moved.tas", line)), verdicts);
    assert!(editor.lens("moved.tas", NEVER_ON, "Show trace").is_some());
    assert!(editor.lens("moved.tas", 9, "no problems").is_some());
    for (text, line) in [
        (ENDLESS.to_owned(), SLOW),
        (source.replace("= 5;", "= 6;"), GOES_OFF),
        (source.replace("spec goes", "@runs(maximal) spec goes"), GOES_OFF),
    ] {
        editor.open("other.tas", &text);
        assert_eq!(editor.label("other.tas", line), "");
    }
}

#[test]
fn a_damaged_cache_is_ignored() {
    let damages: [fn(&str, &str) -> String; 5] = [
        |_, _| String::new(),
        |own, _| own[..own.len() / 2].to_owned(),
        |own, _| own.replace("Fails", "#").replace("Holds", "Fails").replace('#', "Holds"),
        |_, other| other.to_owned(),
        |_, _| "\0\n[".repeat(1000),
    ];
    for damage in damages {
        let mut editor = saved_and_open(&lamp());
        editor.verify(FILE, GOES_OFF);
        editor.verify(FILE, NEVER_ON);
        let mut editor = editor.restart();
        let [one, other] = cached_files(&editor).try_into().unwrap();
        let texts = [&one, &other].map(|file| fs::read_to_string(file).unwrap());
        fs::write(one, damage(&texts[0], &texts[1])).unwrap();
        fs::write(other, damage(&texts[1], &texts[0])).unwrap();
        editor.open(FILE, &lamp());
        assert_eq!([editor.label(FILE, GOES_OFF), editor.label(FILE, NEVER_ON)], ["", ""]);
        assert!(editor.verify(FILE, GOES_OFF).contains("holds"));
    }
}

#[test]
fn a_cache_that_cannot_be_written_costs_nothing_else() {
    let mut editor = saved_and_open(&lamp());
    fs::write(editor.cache.path().join("verdicts"), "not a folder").unwrap();
    assert!(editor.verify(FILE, GOES_OFF).contains("holds"));
    assert!(editor.all("window/showMessage").is_empty());
}

#[test]
fn a_closed_file_has_no_diagnostics_and_its_verdicts_follow_the_disk() {
    let mut editor = Editor::start();
    let source = format!("import \"lamp.xta\";\n{SPECS}");
    editor.save("lamp.xta", LAMP);
    editor.save(FILE, &source);
    editor.open(FILE, &source);
    editor.verify(FILE, 2);
    editor.close(FILE);
    assert_eq!(spec(&mut editor, 1)["verdict"], "fails");
    editor.save("lamp.xta", "broken");
    assert_eq!(spec(&mut editor, 1)["outdated"], true);
    editor.save("lamp.xta", LAMP);
    assert_eq!(spec(&mut editor, 1)["verdict"], "fails");
    editor.save(FILE, source.replace("A[]", "E<>"));
    assert_eq!(spec(&mut editor, 1)["outdated"], true);
    assert!(editor.diagnostics(FILE).is_empty());
    fs::remove_file(editor.path(FILE)).unwrap();
    editor.until("no specs", |editor| spec(editor, 0).is_null().then_some(()));
    editor.open(FILE, &source);
    assert_eq!(editor.errors(FILE)[0]["code"], "spec_fails");
}

#[test]
fn a_check_goes_on_when_its_tab_is_closed() {
    let mut editor = Editor::with_settings(json!({"parallelChecks": 1}));
    editor.save(FILE, ENDLESS);
    editor.open(FILE, ENDLESS);
    editor.click(FILE, 0, "Verify all");
    editor.close(FILE);
    assert_eq!(spec(&mut editor, 0)["state"], "running");
    editor.open(FILE, ENDLESS);
    assert_eq!(editor.label(FILE, SLOW), "… checking");
    let stop = editor.lens(FILE, SLOW, "■ Stop").unwrap();
    editor.close(FILE);
    editor.request("workspace/executeCommand", stop);
    editor.until("the other verdict", |it| (spec(it, 1)["verdict"] == "holds").then_some(()));
}

#[test]
fn a_check_of_a_text_that_is_thrown_away_says_that_it_ends() {
    for on_disk in [None, Some(ENDLESS.replace("a + 1", "a + 2"))] {
        let mut editor = Editor::start();
        on_disk.iter().for_each(|text| editor.save(FILE, text));
        editor.open(FILE, ENDLESS);
        editor.click(FILE, SLOW, "Verify");
        editor.close(FILE);
        let messages = editor.all("window/showMessage");
        assert!(text(&messages[0]["message"]).contains("`endless` was stopped: `model.tas`"));
        let specs = list(&editor.latest("ananke/specs", FILE)["specs"]);
        assert!(specs.iter().all(|spec| spec["state"] == "idle"));
    }
}
