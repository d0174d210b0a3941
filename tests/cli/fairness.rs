//! Fairness, events and the earliest time, as the command line shows them.

use serde_json::json;

use crate::sandbox::Sandbox;

/// A worker that may dither for ever, and may give up.
const WORKER: &str = "chan done;
process Worker() {
  clock x;
  state busy { x <= 2 }, finished, gone;
  init busy;
  trans
    busy -> busy { guard x == 2; assign x = 0; },
    busy -> finished { guard x > 1; sync done!; };
}
process Boss() { state waits; init waits; trans waits -> waits { sync done?; }; }
system Worker, Boss;
fairness finishes: often Worker.busy imply often fired(done);
fairness absurd: often Worker.gone;
";

fn with(specs: &str) -> Sandbox {
    Sandbox::with(&format!("{WORKER}{specs}"))
}

#[test]
fn an_ignored_edge_comes_with_the_assumption_that_helps() {
    let result = with("spec s: A<> Worker.finished;").verify("m.tas").first();
    assert_eq!(result["notes"][0]["code"], "ignored_edge");
    assert_eq!(
        result["notes"][0]["assumptions"],
        json!(["often Worker.busy imply often fired(done)"])
    );
    let fair =
        with("@under(finishes) spec s: A<> Worker.finished;").verify("m.tas --certify").first();
    let seen = ["verdict", "under", "certificate", "notes"].map(|key| fair[key].clone());
    assert_eq!(seen, [json!("holds"), json!(["finishes"]), json!("valid"), json!([])]);
}

#[test]
fn a_holds_without_a_fair_run_is_a_warning() {
    let result = with("@under(absurd) spec s: A<> Worker.finished;").verify("m.tas").first();
    assert_eq!(result["verdict"], "holds");
    assert_eq!(
        (&result["notes"][0]["code"], &result["notes"][0]["warning"]),
        (&json!("no_fair_run"), &json!(true))
    );
}

#[test]
fn with_stopwatches_only_a_fair_run_refutes() {
    let specs =
        "@under(finishes) spec s: A<> Worker.finished; @under(finishes) spec t: A<> Worker.gone;";
    let model = WORKER.replace("state waits;", "clock w; state waits { w' == 0 && w <= 1 };");
    assert_eq!(Sandbox::with(&(model + specs)).verify("m.tas").verdicts(), ["maybe", "fails"]);
}

#[test]
fn maximal_runs_are_refused() {
    let run = with("@under(finishes) spec s: A<> Worker.finished;").verify("m.tas --runs maximal");
    assert_eq!((run.verdicts(), run.status), (vec!["error".to_owned()], 2));
}

#[test]
fn times_have_their_kinds_and_certificates() {
    let specs = "spec a: E<>[<=?] fired(done); spec b: E<>[<=?] Worker.x == 2; spec c: E<>[<=?] Worker.gone;
        @under(finishes) spec d: A<>[<=?] Worker.finished;";
    let sandbox = with(specs);
    let results = sandbox.verify("m.tas --trace --certificates proofs").json()["results"].clone();
    let values = Vec::from_iter(
        (0..4).map(|it| &results[it]["values"][0]).map(|it| json!([it["kind"], it["value"]])),
    );
    assert_eq!(
        json!(values),
        json!([["after", 1], ["attained", 2], ["never", null], ["unbounded", null]])
    );
    assert_eq!(results[0]["trace"]["steps"][0]["delay"], "3/2");
    assert_eq!(sandbox.run("certify m.tas proofs").status, 0);
}

#[test]
fn uppaal_gets_neither_assumptions_nor_events() {
    let sandbox = with("@under(finishes) spec s: A<> Worker.finished; spec t: E<> fired(done);");
    let screen = sandbox.run("convert m.tas -o m.xml").screen();
    assert!(screen.contains("no fairness assumptions") && screen.contains("no events"), "{screen}");
    assert!(!sandbox.read("m.xml").contains("<formula>A"));
}

#[test]
fn assumptions_are_formatted() {
    let sandbox = Sandbox::with("fairness  f :often(n>0)imply  often !b ;\n");
    sandbox.run("fmt m.tas");
    assert_eq!(sandbox.read("m.tas"), "fairness f: often (n > 0) imply often !b;\n");
}
