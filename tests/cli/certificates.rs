//! `--certify`, `--certificates` and `ananke certify`.

use serde_json::Value;

use crate::sandbox::{COUNTERS, LAMP, Run, Sandbox, files_in};

const SPECS: &str = "\
spec ends: A<> Lamp.dark;
@expect(fails) spec stays: A[] Lamp.lit;
spec longest: sup{Lamp.lit}: Lamp.x;
";

fn results(run: &Run) -> Vec<Value> {
    let document: Value = serde_json::from_str(&run.stdout).unwrap();
    document["results"].as_array().unwrap().clone()
}

fn judged(sandbox: &Sandbox, flags: &str) -> (i32, Vec<String>) {
    let run = sandbox.run(&format!("certify m.tas proofs --format json {flags}"));
    let word = |it: &Value| it["certificate"].as_str().unwrap().to_owned();
    (run.status, results(&run).iter().map(word).collect())
}

fn with_certificates() -> Sandbox {
    let sandbox = Sandbox::lamp(SPECS);
    let run = sandbox.verify("m.tas --certificates proofs");
    assert_eq!((run.status, run.each("certificate")), (0, vec!["valid".to_owned(); 3]));
    sandbox
}

#[test]
fn every_verdict_of_the_examples_and_the_traps_is_certified() {
    let sandbox = Sandbox::new();
    for file in [files_in("examples", "tas"), files_in("tests/cli/traps", "tas")].concat() {
        for runs in ["divergent", "maximal"] {
            let run = sandbox.verify(&format!("'{}' --certify --runs {runs}", file.display()));
            for result in results(&run) {
                let verdict = result["verdict"].as_str().unwrap();
                let is_due = ["holds", "fails", "value"].contains(&verdict);
                // The rule for maximal runs follows delays backwards, which a stopwatch forbids.
                let is_beyond = runs == "maximal" && result["name"] == "prompt";
                let expected = is_due.then_some(if is_beyond { "missing" } else { "valid" });
                assert_eq!(result["certificate"].as_str(), expected, "{result}");
            }
        }
    }
}

#[test]
fn certificates_prove_their_verdicts_and_values() {
    let sandbox = with_certificates();
    let run = sandbox.run("certify m.tas proofs --format json");
    let found = results(&run);
    let verdicts = Vec::from_iter(found.iter().map(|it| it["verdict"].as_str().unwrap()));
    assert_eq!((run.status, verdicts), (0, vec!["holds", "fails", "value"]));
    assert_eq!(found[2]["values"][0]["text"], "≤ 5");
    assert_eq!(std::fs::read_dir(sandbox.path("proofs")).unwrap().count(), 3);
}

#[test]
fn a_certificate_is_judged_by_its_content() {
    let sandbox = with_certificates();
    let renumbered = LAMP.replace("lit { x <= LIMIT }, dark", "dark, spare, lit { x <= LIMIT }");
    sandbox.write("m.tas", format!("clock y; int n;\n{renumbered}{SPECS}"));
    assert_eq!(judged(&sandbox, ""), (0, vec!["valid".to_owned(); 3]));
    assert_eq!(judged(&sandbox, "--spec longest --const LIMIT=4"), (1, vec!["invalid".to_owned()]));
    // Zeno runs are ruled out by ranks, which a proof about divergent runs need not have.
    sandbox.write("m.tas", format!("{}{SPECS}", LAMP.replace("trans", "trans lit -> lit {},")));
    assert_eq!(judged(&sandbox, "--spec ends"), (0, vec!["valid".to_owned()]));
    assert_eq!(judged(&sandbox, "--spec ends --runs maximal"), (1, vec!["invalid".to_owned()]));
}

#[test]
fn the_exit_status_says_the_worst() {
    let sandbox = with_certificates();
    std::fs::remove_file(sandbox.path("proofs/stays.cert.json")).unwrap();
    assert_eq!(judged(&sandbox, ""), (3, ["valid", "missing", "valid"].map(String::from).into()));
    sandbox.write("proofs/ends.cert.json", sandbox.read("proofs/longest.cert.json"));
    assert_eq!(judged(&sandbox, "").0, 1);
    assert_eq!(sandbox.run("certify m.tas nowhere").status, 2);
    assert_eq!(sandbox.run("verify m.tas --certificates m.tas").status, 2);
    sandbox.write("m.tas", format!("int n = ;\n{LAMP}{SPECS}"));
    assert_eq!(sandbox.run("certify m.tas proofs").status, 2);
}

#[test]
fn a_damaged_file_is_invalid_with_a_reason() {
    let sandbox = with_certificates();
    let good = sandbox.read("proofs/ends.cert.json");
    for (text, reason) in [
        (String::new(), "ends too soon"),
        (good[..good.len() / 2].to_owned(), "ends too soon"),
        (good.replace("\"version\":1", "\"version\":2"), "its version is 2"),
        (good.replace("Lamp", "Torch"), "no process `Torch`"),
        ("[".repeat(100_000), "cannot be read as a certificate"),
        ("\0\u{1}junk".to_owned(), "cannot be read as a certificate"),
    ] {
        sandbox.write("proofs/ends.cert.json", text);
        let run = sandbox.run("certify m.tas proofs --spec ends --format json");
        let found = results(&run).remove(0);
        assert_eq!((run.status, found["certificate"].as_str()), (1, Some("invalid")));
        assert!(found["reason"].as_str().unwrap().contains(reason), "{found}");
    }
    sandbox.write("proofs/ends.cert.json", format!("\u{feff}{}", good.replace('\n', "\r\n")));
    assert_eq!(judged(&sandbox, "--spec ends").0, 0);
    let run = sandbox.run("certify m.tas proofs --spec ends --timeout 0.000001");
    assert!(run.stdout.contains("within the time limit"), "{}", run.stdout);
}

#[test]
fn a_verdict_whose_exact_proof_does_not_fit_stands_and_says_so() {
    let model = COUNTERS.replace("system P;", "process Q() { state a, b; init a; } system P, Q;");
    let run = Sandbox::with(&model)
        .verify("m.tas --formula 'A[] Q.a' --abstraction game --certify --timeout 1");
    let result = run.first();
    assert_eq!((run.status, result["verdict"].as_str()), (3, Some("holds")), "{result}");
    assert_eq!(result["certificate"], "missing");
    assert_eq!(result["notes"][0]["code"], "not_certified");
}
