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

const SMALL: &str = "system:s\nevent:e\nint:1:0:9:0:n\nprocess:P\n\
    location:P:a{initial:}\nlocation:P:b{labels:n}\n";

#[test]
fn a_local_belongs_to_its_loop() {
    let loops = "while n<2 do local i=1;n=n+i end;while n<5 do local i=2;n=n+i end";
    check(&format!("{SMALL}edge:P:a:b:e{{do:{loops}}}"), &[("E<> n == 6", "holds")]);
    for faulty in ["while n<2 do local i=1;n=2 end;n=i", "local i;while n<2 do local i;n=2 end"] {
        let text = format!("{SMALL}edge:P:a:b:e{{do:{faulty}}}");
        assert!(crate::Folder(&[("m.tck", &text)]).analyse(&[]).network.is_none(), "{faulty}");
    }
}

#[test]
fn a_label_does_not_lose_to_a_variable() {
    check(
        &format!("{SMALL}edge:P:a:b:e"),
        &[
            ("E<> n", "holds"),
            ("A[] !n", "fails"),
            ("E<> (n) && n == 0", "holds"),
            ("A[] (P.b imply n)", "holds"),
            ("P.b --> n", "holds"),
            ("E<> n == 1", "fails"),
        ],
    );
}

#[test]
fn an_unknown_attribute_is_named_once() {
    let lines = "location:P:c{invarient:n<1}\nedge:P:a:b:e{guard:n>2}\nedge:P:b:c:e{guard:n>2}\n\
        event:f{colour:red}";
    let files = [("m.tas", "import \"m.tck\";"), ("m.tck", &format!("{SMALL}{lines}"))];
    let analysis = crate::Folder(&files).analyse(&[]);
    assert!(analysis.network.is_some());
    assert_eq!(
        crate::messages(&analysis, &analysis.diagnostics),
        "warning at `invarient`: `location` has no attribute `invarient`, so it is ignored; \
         did you mean `invariant`?\n\
         warning at `guard`: `edge` has no attribute `guard`, so it is ignored; \
         did you mean `provided`?\n\
         warning at `colour`: `event` has no attribute `colour`, so it is ignored\n"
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
