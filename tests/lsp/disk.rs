//! Files that another program changes. The client here watches nothing and reloads nothing.

use std::fs::{self, File};
use std::path::Path;

use serde_json::json;

use crate::client::{Editor, text};
use crate::models::*;

const FILE: &str = "specs.tas";
const MODEL: &str = "lamp.xta";
const GOES_OFF_QUERY: &str = "Lamp.on -->[<=5] Lamp.off\n";

/// As long as [`LAMP`], and `goes_off` fails in it.
fn slower() -> String {
    LAMP.replace("LIMIT = 5", "LIMIT = 6")
}

fn slowest() -> String {
    LAMP.replace("LIMIT = 5", "LIMIT = 7")
}

fn overwrite(path: &Path, text: &str) {
    fs::write(path, text).unwrap();
}

fn keep_size_and_time(path: &Path, text: &str) {
    let before = fs::metadata(path).unwrap();
    assert_eq!(before.len(), text.len() as u64);
    overwrite(path, text);
    let file = File::options().write(true).open(path).unwrap();
    file.set_modified(before.modified().unwrap()).unwrap();
}

fn replace_atomically(path: &Path, text: &str) {
    let new = path.with_extension("new");
    fs::copy(path, &new).unwrap();
    keep_size_and_time(&new, text);
    fs::rename(new, path).unwrap();
}

fn delete_and_recreate(path: &Path, text: &str) {
    fs::remove_file(path).unwrap();
    overwrite(path, text);
}

/// A window with no folder.
fn start() -> Editor {
    let mut editor = Editor::spawn();
    let options =
        json!({"specNotifications": true, "ananke": {"recheck": false, "certify": false}});
    editor.request("initialize", json!({"capabilities": {}, "initializationOptions": options}));
    editor.notify("initialized", json!({}));
    editor
}

fn save_and_open(editor: &mut Editor, file: &str, source: &str) {
    editor.save(file, source);
    editor.open(file, source);
}

/// Has verified `goes_off`, which is on line 1 of [`FILE`].
fn importing(model_on_disk: impl AsRef<[u8]>, model_in_editor: &str) -> Editor {
    let mut editor = start();
    editor.save(MODEL, model_on_disk);
    editor.open(MODEL, model_in_editor);
    editor.open(FILE, &format!("import \"{MODEL}\";\n{SPECS}"));
    assert!(editor.verify(FILE, 1).contains("holds"));
    editor
}

/// Sends nothing, since any request makes the server look at the disk.
fn wait_to_be_told_it_is_outdated(editor: &mut Editor) {
    editor.heard.clear();
    while !editor.heard.iter().any(|it| it["params"]["specs"][0]["outdated"] == true) {
        editor.receive();
    }
}

#[test]
fn every_way_to_change_any_file_that_a_verdict_depends_on_counts() {
    let direct = format!("import \"{MODEL}\"; {SPECS}");
    let indirect = format!("import \"../between.tas\"; {SPECS}");
    let roots = [(FILE, &*direct), ("deep/specs.tas", &indirect), ("lamp.q", GOES_OFF_QUERY)];
    for ((root, source), has_tab) in roots.into_iter().flat_map(|it| [(it, false), (it, true)]) {
        for write in [overwrite, keep_size_and_time, replace_atomically, delete_and_recreate] {
            let mut editor = start();
            editor.save(MODEL, LAMP);
            editor.save("between.tas", format!("import \"{MODEL}\";"));
            if has_tab {
                editor.open(MODEL, LAMP);
            }
            save_and_open(&mut editor, root, source);
            assert!(editor.verify(root, 0).contains("holds"));

            write(&editor.path(MODEL), &slower());
            assert!(editor.verify(root, 0).contains("fails"), "{root}, {has_tab}");
            write(&editor.path(MODEL), &slowest());
            assert_eq!(editor.label(root, 0), OUTDATED, "{root}, {has_tab}");
        }
    }
}

#[test]
fn the_client_is_told_unasked_whether_or_not_the_model_has_a_tab() {
    let mut editor = importing(LAMP, LAMP);
    keep_size_and_time(&editor.path(MODEL), &slower());
    wait_to_be_told_it_is_outdated(&mut editor);
    editor.close(MODEL);
    assert!(editor.verify(FILE, 1).contains("fails"));
    keep_size_and_time(&editor.path(MODEL), &slowest());
    wait_to_be_told_it_is_outdated(&mut editor);
}

#[test]
fn a_tab_counts_as_saved_however_the_editor_has_decoded_its_file() {
    let crlf = LAMP.replace('\n', "\r\n");
    let utf16 = format!("\u{feff}{crlf}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (bytes, loaded) in [
        (format!("\u{feff}{crlf}").into_bytes(), LAMP.to_owned()),
        (utf16, crlf),
        (LAMP.trim_end().into(), LAMP.to_owned()),
        ([b"// caf\xe9\n", LAMP.as_bytes()].concat(), format!("// caf\u{fffd}\n{LAMP}")),
    ] {
        let mut editor = importing(bytes, &loaded);
        editor.save(MODEL, slower());
        assert_eq!(editor.label(FILE, 1), OUTDATED, "{loaded}");
    }
}

#[test]
fn unsaved_edits_count_in_place_of_the_file_until_they_are_saved() {
    let edited = LAMP.replace("x >= 2", "x >= 3");
    let mut editor = importing(LAMP, &edited);
    editor.save(MODEL, slower());
    assert!(editor.verify(FILE, 1).contains("holds"));
    editor.save(MODEL, &edited);
    editor.notify("textDocument/didSave", json!({"textDocument": {"uri": editor.uri(MODEL)}}));
    assert!(editor.label(FILE, 1).contains("holds"));
    editor.save(MODEL, slower());
    assert!(editor.verify(FILE, 1).contains("fails"));
    editor.replace(MODEL, LAMP);
    assert!(editor.verify(FILE, 1).contains("holds"));
}

#[test]
fn a_deleted_model_is_missed_although_it_has_a_tab() {
    let mut editor = importing(LAMP, LAMP);
    fs::remove_file(editor.path(MODEL)).unwrap();
    assert_eq!(editor.label(FILE, 1), OUTDATED);
    assert_eq!(editor.errors(FILE)[0]["code"], "import_failed");
    editor.save(MODEL, slower());
    assert!(editor.verify(FILE, 1).contains("fails"));
}

#[test]
fn queries_follow_a_model_that_appears_beside_them() {
    let mut editor = start();
    editor.save("lamp.ta", LAMP);
    save_and_open(&mut editor, "lamp.q", GOES_OFF_QUERY);
    assert!(editor.verify("lamp.q", 0).contains("holds"));
    editor.save(MODEL, slower());
    assert!(editor.verify("lamp.q", 0).contains("fails"));
}

#[cfg(unix)]
#[test]
fn a_link_that_comes_to_lead_elsewhere_counts() {
    let mut editor = start();
    save_and_open(&mut editor, "quick.xta", LAMP);
    editor.save("slow.xta", slower());
    editor.open(FILE, &format!("import \"{MODEL}\";\n{SPECS}"));
    for (target, verdict) in [("quick.xta", "holds"), ("slow.xta", "fails")] {
        std::os::unix::fs::symlink(target, editor.path("link")).unwrap();
        fs::rename(editor.path("link"), editor.path(MODEL)).unwrap();
        assert!(editor.verify(FILE, 1).contains(verdict));
    }
}

#[test]
fn a_text_that_is_behind_its_own_file_has_only_the_verdicts_that_fit_both() {
    let mut editor = start();
    save_and_open(&mut editor, FILE, &lamp());
    let holds = editor.verify(FILE, GOES_OFF);
    editor.verify(FILE, NEVER_ON);
    editor.save(FILE, format!("// A lamp.\n{}", lamp().replace("A[]", "E<>")));
    assert_eq!([editor.label(FILE, GOES_OFF), editor.label(FILE, NEVER_ON)], [&*holds, OUTDATED]);

    let newer = format!("{}{SPECS}", slower());
    editor.save(FILE, &newer);
    editor.click(FILE, GOES_OFF, "Verify");
    editor.click(FILE, 9, "Check model health");
    assert_eq!(editor.label(FILE, GOES_OFF), OUTDATED);
    let messages = editor.all("window/showMessage");
    let is_advice = |it: &&_| text(it).contains("`specs.tas` has changed on disk");
    assert_eq!(messages.iter().map(|it| &it["message"]).filter(is_advice).count(), 2);
    editor.replace(FILE, &newer);
    assert!(editor.verify(FILE, GOES_OFF).contains("fails"));
}

#[test]
fn a_text_that_is_behind_is_not_renamed_in() {
    let mut editor = importing(LAMP, LAMP);
    editor.save(MODEL, format!("// A lamp.\n{LAMP}"));
    let (document, at) = (json!({"uri": editor.uri(FILE)}), json!({"line": 1, "character": 16}));
    let params = json!({"textDocument": document, "position": at, "newName": "Light"});
    let refusal = editor.call("textDocument/rename", params);
    assert!(text(&refusal["error"]["message"]).contains("changed on disk"), "{refusal}");
}
