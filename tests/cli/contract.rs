//! What scripts rely on: which specs run, the JSON, and the exit status.

use crate::sandbox::{COUNTERS, LAMP, Sandbox};

const SPECS: &str = "spec soon: A<>[<=5] Lamp.dark;\nspec sooner: A<>[<=4] Lamp.dark;\n";

#[test]
fn the_exit_status_is_the_first_that_applies() {
    let sandbox = Sandbox::with(&format!("{COUNTERS}spec wrong: a == 1;\n"));
    let status = |line: &str| sandbox.verify(&format!("m.tas {line}")).status;
    assert_eq!(status("--spec quick"), 0);
    assert_eq!(status("--spec endless --timeout 0.05"), 3);
    assert_eq!(status("--spec endless --spec wrong --memory-limit 48M"), 1);
    assert_eq!(status("--formula 'a == 1' --formula 'a =='"), 2);
}

#[test]
fn expect_turns_the_status_round() {
    let sandbox =
        Sandbox::lamp("@expect(fails) spec a: Lamp.dark;\n@expect(fails) spec b: Lamp.lit;");
    assert_eq!(sandbox.verify("m.tas --spec a").status, 0);
    let run = sandbox.verify("m.tas --spec b");
    assert_eq!((run.status, run.verdicts()), (1, vec!["holds".to_owned()]));
}

#[test]
fn results_keep_the_order_of_the_input() {
    let sandbox = Sandbox::lamp(SPECS);
    let run = sandbox.verify("m.tas --spec sooner --spec soon --spec sooner --threads 4");
    assert_eq!(run.each("name"), ["soon", "sooner"]);
    assert_eq!(run.verdicts(), ["holds", "fails"]);
    assert_eq!(run.each("formula"), ["A<>[<=5] Lamp.dark", "A<>[<=4] Lamp.dark"]);
    assert_eq!(run.each("class"), ["universal", "universal"]);
    assert_eq!(run.stderr, "");
}

#[test]
fn formulas_replace_the_specs_and_a_faulty_one_stops_no_other() {
    let run = Sandbox::lamp(SPECS)
        .verify("m.tas --formula 'E<> Lamp.dark' --formula '' --formula 'E<> Lamp.drak' --formula Lamp.dark");
    assert_eq!(run.each("name"), ["q1", "q2", "q3"]);
    assert_eq!(run.verdicts(), ["holds", "error", "fails"]);
    assert_eq!(run.status, 2);
    assert_eq!(run.diagnostics("error")[0]["column"], 10);
}

#[test]
fn an_xta_file_takes_the_queries_beside_it_and_maximal_runs() {
    let sandbox = Sandbox::lamp(SPECS);
    sandbox.write("lamp.xta", LAMP);
    sandbox.write("lamp.q", "/* one */\nE<> Lamp.dark\n\n// two\nA[] Lamp.lit\n");
    sandbox.write("other.q", "A<> Lamp.dark\n");
    for line in ["lamp.xta", "lamp.q"] {
        let run = sandbox.verify(line);
        assert_eq!(run.verdicts(), ["holds", "fails"]);
        assert_eq!(run.each("runs"), ["maximal", "maximal"]);
    }
    assert_eq!(sandbox.verify("lamp.xta --queries other.q").each("formula"), ["A<> Lamp.dark"]);
    assert_eq!(sandbox.verify("m.tas --queries other.q").each("name"), ["q1"]);
    assert_eq!(sandbox.verify("m.tas --spec soon").each("runs"), ["divergent"]);
}

#[test]
fn a_flag_overrides_an_attribute() {
    let sandbox = Sandbox::with(
        "process P() { clock x; state a { x <= 1 }, b; init a; trans a -> a {}, a -> b {}; }
         system P;
         @runs(maximal) spec ends: A<> P.b;",
    );
    assert_eq!(sandbox.verify("m.tas").verdicts(), ["fails"]);
    let run = sandbox.verify("m.tas --runs divergent");
    assert_eq!([run.verdicts(), run.each("runs")], [["holds"], ["divergent"]]);
}

#[test]
fn a_constant_can_be_set() {
    let sandbox = Sandbox::lamp(SPECS);
    assert_eq!(sandbox.verify("m.tas --const LIMIT=4").verdicts(), ["holds", "holds"]);
    assert_eq!(sandbox.verify("m.tas --const LIMIT=6").verdicts(), ["fails", "fails"]);
}

#[test]
fn bad_usage_and_bad_names_give_json_and_status_2() {
    let sandbox = Sandbox::lamp(SPECS);
    for (line, cause) in [
        ("missing.tas", "missing.tas"),
        ("m.tas --queries missing.q", "missing.q"),
        ("m.tas --spec later", "later"),
        ("m.tas --const NOPE=1", "NOPE"),
        ("m.tas --const LIMIT", "N=5"),
        ("m.tas --timeout soon", "--timeout"),
        ("m.tas --timeout=-1", "--timeout"),
        ("m.tas --threads 0", "--threads"),
        ("m.tas --memory-limit lots", "lots"),
        ("m.tas --progress '>=0'", "--progress"),
        ("m.tas --runs some", "divergent"),
        ("m.tas --frobnicate", "--frobnicate"),
        ("", "FILE"),
    ] {
        let run = sandbox.verify(line);
        assert_eq!(run.status, 2, "{line}");
        assert!(run.verdicts().iter().all(|verdict| verdict == "error"), "{line}");
        let message = run.diagnostics("error")[0]["message"].to_string();
        assert!(message.contains(cause), "{line}: {message}");

        let run = sandbox.run(&format!("verify {line}"));
        assert!(run.status == 2 && run.stderr.contains(cause), "{line}: {}", run.stderr);
    }
}

#[test]
fn text_that_does_not_compile_never_holds() {
    let sandbox =
        Sandbox::with(&format!("{}spec trivial: true;", LAMP.replace("x >= 3", "y >= 3")));
    let run = sandbox.verify("m.tas");
    assert_eq!((run.status, run.verdicts()), (2, vec!["error".to_owned()]));
    let error = &run.diagnostics("error")[0];
    assert_eq!([&error["line"], &error["column"]], [6, 29]);
    assert_eq!(error["file"], "m.tas");
}

#[test]
fn a_model_without_an_initial_state_is_an_error() {
    let sandbox = Sandbox::lamp("initially Lamp.x > 9;\nspec anything: A[] false;");
    for line in [
        "verify m.tas",
        "verify m.tas --formula ''",
        "check m.tas",
        "health m.tas",
        "simulate m.tas",
    ] {
        let run = sandbox.run(&format!("{line} --format json"));
        assert_eq!(run.status, 2, "{line}");
        assert_eq!(run.diagnostics("error")[0]["code"], "no_initial_state", "{line}");
    }
}

#[test]
fn what_is_not_checked_is_named_and_spoils_nothing_else() {
    let sandbox = Sandbox::lamp("");
    let run = sandbox.verify("m.tas --formula 'Pr(<>[0,10] Lamp.dark)' --formula 'E<> Lamp.dark'");
    assert_eq!(run.verdicts(), ["unsupported", "holds"]);
    assert!(run.each("reason")[0].contains("MITL"));
    assert_eq!(run.first()["place"]["column"], 1);
    assert_eq!(run.status, 3);
}

#[test]
fn a_file_without_specs_says_so() {
    let run = Sandbox::lamp("").verify("m.tas");
    assert_eq!(run.status, 0);
    assert_eq!(run.diagnostics("warning")[0]["code"], "no_specs");
}

#[test]
fn check_reports_every_file_and_a_shared_import_once() {
    let sandbox = Sandbox::with(&LAMP.replace("init lit", "init lot"));
    sandbox.write("a.tas", "import \"m.tas\";");
    let run = sandbox.run("check gone.tas a.tas m.tas examples/first.tas --format json");
    let files: Vec<_> = run.diagnostics("error").iter().map(|it| it["file"].clone()).collect();
    assert_eq!(files, ["gone.tas", "m.tas"]);
    assert_eq!(run.status, 2);
    assert_eq!(sandbox.run("check examples/csmacd.tas").status, 0);
}
