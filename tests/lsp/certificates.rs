//! Verdicts are certified by themselves, or on demand.

use serde_json::json;

use crate::client::Editor;
use crate::models::*;

const FILE: &str = "model.tas";

fn await_certificate(editor: &mut Editor, line: usize) {
    editor.until("the certificate", |it| {
        it.label(FILE, line).ends_with(" · certified").then_some(())
    });
    assert_eq!(editor.lens(FILE, line, "Certify"), None);
}

#[test]
fn a_verdict_is_certified_by_itself() {
    let mut editor = Editor::spawn();
    editor.initialize(json!({"capabilities": {}}));
    editor.open(FILE, &lamp());
    editor.click(FILE, 0, "Verify all");
    await_certificate(&mut editor, GOES_OFF);
    await_certificate(&mut editor, NEVER_ON);
}

#[test]
fn without_the_setting_it_takes_a_lens() {
    let mut editor = Editor::with_settings(json!({"certify": false}));
    editor.open(FILE, &lamp());
    editor.verify(FILE, NEVER_ON);
    editor.verify(FILE, GOES_OFF);
    editor.click(FILE, GOES_OFF, "Certify");
    await_certificate(&mut editor, GOES_OFF);
    assert!(!editor.label(FILE, NEVER_ON).contains("certif"));
}
