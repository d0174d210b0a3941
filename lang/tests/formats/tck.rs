use ananke_lang::Format;

use crate::{Folder, RELAY, errors, verdicts};

#[track_caller]
fn check(text: &str, cases: &[(&str, &str)]) {
    let (formulas, expected): (Vec<_>, Vec<_>) = cases.iter().copied().unzip();
    assert_eq!(verdicts(&Folder(&[("model.tck", text)]).analyse(&formulas)), expected);
}

#[test]
fn a_vector_updates_in_its_own_order_and_leaves_out_a_weak_process() {
    let cases = [("E<> n == 8", "holds"), ("E<> n == 5", "fails"), ("E<> Judge.noted", "fails")];
    for text in [
        RELAY.to_owned(),
        RELAY.replace('\n', "\r\n"),
        RELAY.replace('\n', "\r"),
        RELAY.replace(' ', "\u{a0}"),
    ] {
        check(&text, &cases);
    }
    check(&RELAY.replace("n[0]==0", "n==1"), &[("A[] First.done == Judge.noted", "holds")]);
}

#[test]
fn guards_are_read_as_tchecker_reads_them() {
    check(
        RELAY,
        &[
            ("E<> First.done && (x < 1 || x >= 3)", "fails"),
            ("E<> First.done && lap[0] == 2", "holds"),
            ("E<> First.done && lap[0] < 2", "fails"),
        ],
    );
    check(&RELAY.replace("!n==2", "!n==1"), &[("E<> First.done", "fails")]);
}

#[test]
fn statements_loop_and_locals_start_afresh() {
    check(
        RELAY,
        &[
            ("E<> score[0] == 3 && score[1] == -1 && score[2] == 5", "holds"),
            ("E<> n == 0", "fails"),
        ],
    );
}

#[test]
fn an_assignment_out_of_range_disables_its_edge() {
    check(&RELAY.replace("n=n*2", "n=n*3"), &[("E<> First.done", "fails")]);
    check(&RELAY.replace("i + 3", "i + 4"), &[("A[] score[0] == 2", "holds")]);
}

#[test]
fn labels_and_dotted_names_are_atoms() {
    check(
        RELAY,
        &[
            ("E<> Second.b.init && !early", "holds"),
            ("A[] moving", "holds"),
            ("A[] early", "fails"),
        ],
    );
}

#[test]
fn a_spec_has_to_hold_from_every_initial_location() {
    let text = RELAY.replace("init{", "init{initial: : ");
    check(&text, &[("E<> First.done", "fails"), ("A[] !First.done", "fails"), ("early", "holds")]);
}

#[test]
fn messages() {
    let lines = [
        "system:again",
        "process:P",
        "event:e",
        "automaton:Q",
        "process Q",
        "process:Q extra",
        "clock:x",
        "int:1:0:9999999999:0:m",
        "int:1:–1:1:0:m",
        "location:Q:a",
        "location:P:b{initial}",
        "location:P:b{initial:\nlocation:P:c{}",
        "edge:P:a:a",
        "edge:P:a:a:f",
        "sync:P@e:P@e",
        "sync:P",
        "edge:P:a:a:e{provided:n<}",
        "edge:P:a:a:e{provided:n==1 || n==2}",
        "edge:P:a:a:e{provided:(if n then 1)}",
        "edge:P:a:a:e{provided:3>n>1}",
        "edge:P:a:a:e{provided:1<(1<n<2)<3}",
        "edge:P:a:a:e{do:n++}",
        "edge:P:a:a:e{do:n=1, n=2}",
        "edge:P:a:a:e{do:if n then nop}",
        "edge:P:a:a:e{do:local n}",
        &format!("edge:P:a:a:e{{provided:{}", "(\n".repeat(10_000) + "}"),
    ];
    let model = |line| {
        format!("system:s\nevent:e\nint:1:0:1:0:n\nprocess:P\nlocation:P:a{{initial:}}\n{line}\n")
    };
    let texts =
        ["", "process:P", "system:s"].map(str::to_owned).into_iter().chain(lines.map(model));
    insta::assert_snapshot!(errors(Format::Tck, texts));
}
