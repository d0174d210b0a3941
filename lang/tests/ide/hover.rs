use ananke_lang::ide;

use crate::{MODEL, at_cursor, in_model};

fn hover(marked: &str) -> Option<ide::Markup> {
    let (analysis, cursor) = at_cursor(marked);
    ide::hover(&analysis, cursor).map(|(_, markup)| markup)
}

#[track_caller]
pub fn check(marked: &str, expected: &[&str]) {
    let text = hover(marked).expect("there is a hover").to_plain();
    assert!(expected.iter().all(|part| text.contains(part)), "{text}");
}

#[test]
fn names_show_what_they_are() {
    check(&in_model("int[1, $0N]"), &["const int N = 2", "How many trains there are."]);
    check(&in_model("&& cou$0nt"), &["int[0, 3] count", "Range: 0 to 3."]);
    check(&in_model("-> $0near"), &["A location of `Train`.", "Invariant: `x <= 7`"]);
    check(&in_model("init $0far"), &["An initial location"]);
    check(&in_model("chan $0go"), &["Senders: `Train`.", "Receivers: `Gate`."]);
    check(&in_model("clock $0x"), &["compared with is 7"]);
}

#[test]
fn operators_and_attributes_show_their_meaning() {
    for (formula, meaning) in [
        ("A$0<> true", "Inevitably"),
        ("$0∃□ true", "Potentially always"),
        ("true -$0->[<=5] true", "within the bound"),
        ("E[true $0U true]", "on some run"),
        ("fre$0eze z in true", "new clock"),
        ("A[] !$0deadlock", "no transition"),
    ] {
        check(&format!("{MODEL}spec s: {formula};"), &[meaning]);
    }
    check(&format!("{MODEL}@tole$0rate_zeno spec s: true;"), &["Zeno runs"]);
}

#[test]
fn a_spec_explains_its_class() {
    let inside =
        ["universal, inside TCTL∀", "Players: `Train(1)`", "`Train(2)`, `Gate`", "A[] !close(1)"];
    check(&format!("{MODEL}spec $0s: !E<> close(1);"), &inside);
    check(
        &format!("{MODEL}$0spec s: (A<> close(1)) imply close(2);"),
        &["outside TCTL∀", "`imply`", "`E[]`"],
    );
}

#[test]
fn a_comment_has_no_hover() {
    assert_eq!(hover(&format!("{MODEL}spec s: true /* co$0unt */;")), None);
}

#[test]
fn documentation_stays_text_in_markdown() {
    let markup = hover("/// # ![a](b) <img> `x < 1` ``[c](d)`\nint $0n;").unwrap();
    let expected = r"\# !\[a\](b) \<img\> `x < 1` \`\`\[c\](d)\`";
    assert!(markup.to_markdown().ends_with(expected), "{}", markup.to_markdown());
}
