//! Ranges and lists for constants.

use serde_json::{Value, json};

use crate::sandbox::{Run, Sandbox};

fn column(run: &Run, key: &str) -> Value {
    run.json()["results"].as_array().unwrap().iter().map(|it| it[key].clone()).collect()
}

#[test]
fn the_first_constant_varies_slowest_and_each_point_is_as_it_is_alone() {
    let sandbox = Sandbox::lamp("const int DUE = 0; spec s: A<>[<=DUE] Lamp.dark;");
    let run = sandbox.verify("m.tas --const LIMIT=5,4 --const DUE=4..5");
    let points = [(5, 4), (5, 5), (4, 4), (4, 5)];
    let constants = points.map(|(limit, due)| json!({"LIMIT": limit, "DUE": due}));
    assert_eq!((column(&run, "constants"), run.status), (json!(constants), 1));
    assert_eq!(run.verdicts(), ["fails", "holds", "holds", "holds"]);
    let alone = sandbox.verify("m.tas --const LIMIT=5 --const DUE=4").first();
    assert_eq!((&alone["constants"], &alone["verdict"]), (&constants[0], &json!("fails")));
}

#[test]
fn an_answer_need_not_be_monotone() {
    let sandbox = Sandbox::lamp("const int K = 0; @sweep(K = 0..3, 7) spec s: A[] K % 3 != 1;");
    let screen = sandbox.run("verify m.tas").screen();
    assert!(screen.contains("holds for K in 0, 2..3; fails for 1, 7"), "{screen}");
}

#[test]
fn a_sweep_is_for_its_own_spec_and_gives_way_to_the_flag() {
    let specs = "@sweep(LIMIT = 3..4) spec s: E<> Lamp.dark; spec t: E<> Lamp.dark;";
    let constants = |flags| column(&Sandbox::lamp(specs).verify(flags), "constants");
    assert_eq!(constants("m.tas"), json!([{"LIMIT": 3}, {"LIMIT": 4}, {}]));
    assert_eq!(constants("m.tas --const LIMIT=9"), json!([{"LIMIT": 9}, {"LIMIT": 9}]));
}

#[test]
fn a_faulty_point_is_an_error_alone_even_if_it_is_the_files_own() {
    let sandbox = Sandbox::lamp("const int N = 0; const int SHARE = 6 / N; spec s: A[] SHARE > 0;");
    let run = sandbox.verify("m.tas --const N=-1..1");
    assert_eq!((run.verdicts().join(" "), run.status), ("fails error holds".to_owned(), 2));
    let errors = run.diagnostics("error");
    assert!(matches!(&errors[..], [it] if it["message"].as_str().unwrap().contains("N = 0")));
    assert_eq!(sandbox.verify("m.tas --const N=1..2").status, 0);
}

#[test]
fn an_empty_or_huge_sweep_is_refused() {
    let sandbox = Sandbox::lamp("const int K = 0; spec s: E<> Lamp.dark;");
    for (flags, reason) in [
        ("--const K=3..1", "is empty"),
        ("--const K=-2147483648..2147483647", "100000"),
        ("--const K=1..400 --const LIMIT=1..400", "160000 points"),
        ("--const K=1,,2", "32-bit integer"),
    ] {
        let run = sandbox.verify(&format!("m.tas {flags}"));
        assert!(run.status == 2 && run.verdicts().is_empty(), "{flags}");
        assert!(run.stdout.contains(reason), "{}", run.stdout);
    }
    assert_eq!(sandbox.run("health m.tas --const K=1..2").status, 2);
}

#[test]
fn each_point_has_its_trace_and_its_certificate() {
    let sandbox = Sandbox::lamp("@sweep(LIMIT = 4, 6) spec s: sup{Lamp.lit}: Lamp.x;");
    let run = sandbox.verify("m.tas --trace --certificates proofs");
    let delays = [0, 1].map(|it| column(&run, "trace")[it]["steps"][0]["delay"].clone());
    assert_eq!(delays, ["4", "6"]);
    assert_eq!(sandbox.run("certify m.tas proofs").status, 0);
    sandbox.write("proofs/s.LIMIT=6.cert.json", sandbox.read("proofs/s.LIMIT=4.cert.json"));
    assert_eq!(sandbox.run("certify m.tas proofs").status, 1);
}

#[test]
fn the_library_answers_with_the_worst_point() {
    let sandbox = Sandbox::lamp("@sweep(LIMIT = 4..7) spec s: A<>[<=5] Lamp.dark;");
    let model = ananke::Model::open(sandbox.path("m.tas"), &[]).unwrap();
    let outcome = model.verify("s", &ananke::Options::default()).unwrap();
    assert_eq!(outcome.verdict(), ananke::Verdict::Fails);
    assert!(outcome.to_json().contains(r#""constants":{"LIMIT":6}"#));
}

#[test]
fn converting_says_that_the_sweep_is_lost() {
    let run = Sandbox::lamp("@sweep(LIMIT = 4..7) spec s: E<> Lamp.dark;").run("convert m.tas");
    assert!(run.stderr.contains("UPPAAL has no sweeps"), "{}", run.stderr);
}

#[test]
fn ranges_are_formatted() {
    let sandbox = Sandbox::with("@sweep(T=-1 .. N+1,9)\n@expect(<=5)\nspec s: sup: n;\n");
    sandbox.run("fmt m.tas");
    assert_eq!(sandbox.read("m.tas"), "@sweep(T = -1..N + 1, 9)\n@expect(<= 5)\nspec s: sup: n;\n");
}
