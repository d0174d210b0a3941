//! Snapshots of what people read, so that its wording is reviewed like code.

use insta::assert_snapshot;

use crate::sandbox::{LAMP, Run, Sandbox};

#[test]
fn every_kind_of_verdict() {
    let sandbox = Sandbox::with(include_str!("traps/zeno_loop.tas"));
    sandbox.write(
        "specs.tas",
        "import \"m.tas\";
spec proved: A<> P.done;
spec refuted: A[] P.busy;
@expect(fails) spec known_to_fail: P.done;
@expect(fails) spec surprise: P.busy;
@tolerate_zeno spec blurred: A<> P.done;
@runs(maximal) spec zeno: A<> P.done;
spec hollow: P.done && x < 1 --> P.busy;
spec latest: sup{P.busy}: x;
spec misspelt: E<> P.dne;
",
    );
    assert_snapshot!(sandbox.run("verify specs.tas").screen());
}

#[test]
fn a_trace_shows_only_what_changed() {
    let line = "verify examples/fischer.tas --spec mutual_exclusion --const WAIT=1 --const N=2 --trace --threads 1";
    assert_snapshot!(Sandbox::new().run(line).screen());
}

#[test]
fn an_invalid_evaluation() {
    let sandbox = Sandbox::with(
        "int[0, 1] n;\nprocess P() { state a; init a; trans a -> a { assign n++; }; }\nsystem P;\n",
    );
    assert_snapshot!(sandbox.run("verify m.tas --formula 'A[] n < 9' --trace").screen());
}

#[test]
fn a_diagnostic_whole_and_cropped() {
    let sandbox = Sandbox::with(&LAMP.replace("lit -> dark {", "lit -> drak {"));
    let narrow = Run::of(sandbox.command("check m.tas").env("COLUMNS", "36"));
    assert_snapshot!(sandbox.run("check m.tas").screen() + &narrow.screen());
}

#[test]
fn what_a_command_refuses() {
    let sandbox = Sandbox::lamp("spec lit: Lamp.lit;");
    sandbox.write("bare.tas", LAMP);
    sandbox.write("library.tas", "const int N = 1;");
    sandbox.write("nowhere.tas", format!("{LAMP}initially Lamp.x > 9;"));
    sandbox.write("broken.tas", "int n");
    sandbox.write("lamp.xml", "");
    let lines = [
        "verify gone.tas",
        "verify m.tas --spec dark",
        "verify bare.tas",
        "check nowhere.tas",
        "simulate library.tas",
        "graph m.tas --template Torch",
        "fmt broken.tas",
        "convert nowhere.tas",
        "convert bare.tas --output examples/first.tas",
        "convert bare.tas --output gone/lamp.xml",
        "convert bare.tas --output lamp.xml",
    ];
    let screen = |line| format!("$ ananke {line}\n{}\n", sandbox.run(line).screen());
    assert_snapshot!(lines.map(screen).concat());
}

#[test]
fn an_explanation() {
    let sandbox = Sandbox::lamp(
        "prop ends = A<> Lamp.dark;\nspec inside: !E<> (Lamp.dark && Lamp.x < 3);\nspec outside: ends imply Lamp.lit;",
    );
    assert_snapshot!(sandbox.run("explain m.tas").screen());
}

#[test]
fn the_health_of_a_sick_model() {
    let run = Sandbox::with(include_str!("traps/timelock.tas")).run("health m.tas --trace");
    assert_eq!(run.status, 1);
    assert_snapshot!(run.screen());
}

#[test]
fn a_graph() {
    let sandbox = Sandbox::with(include_str!("traps/committed_and_urgent.tas"));
    let light = sandbox.run("graph examples/first.tas --template Light");
    assert_snapshot!(sandbox.run("graph m.tas").screen() + &light.screen());
}
