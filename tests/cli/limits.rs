//! Limits on time, memory and input are kept, and named.

use std::fs::File;

use crate::sandbox::{BINARY, COUNTERS, LAMP, Run, Sandbox};

#[test]
fn the_time_limit_is_for_each_spec() {
    let sandbox = Sandbox::with(&format!("{COUNTERS}spec after: E<> b == 1;"));
    let run = sandbox.verify("m.tas --spec endless --spec after --timeout 1 --threads 1");
    assert_eq!(run.verdicts(), ["unknown", "holds"]);
    assert_eq!(run.each("limit"), ["time", ""]);
    let advice = run.first()["notes"][0].clone();
    assert_eq!(advice["code"], "try_next");
    assert!(advice["message"].as_str().unwrap().ends_with("or a higher time limit"), "{advice}");
}

#[test]
fn the_memory_limit_is_kept_and_spoils_no_other_spec() {
    let sandbox = Sandbox::with(&format!("{COUNTERS}spec after: E<> b == 1;"));
    let run = sandbox.verify("m.tas --memory-limit 64M --threads 2");
    assert_eq!(run.verdicts(), ["holds", "unknown", "holds"]);
    assert_eq!(run.each("limit"), ["", "memory", ""]);
    let peak = run.json()["results"][1]["statistics"]["peak_memory"].as_u64().unwrap();
    assert!(peak <= (64 << 20) * 6 / 5, "{peak}");
}

#[test]
fn the_memory_limit_is_kept_while_a_dense_graph_is_built() {
    // Two and a half million edges take 20 MB in each direction, and the states next to nothing.
    let sandbox = Sandbox::with(
        "int[0, 1599] n;
         process P() {
           state s;
           init s;
           trans s -> s { select i : int[0, 1599]; assign n = i; };
         }
         system P;
         spec first: E<> n == 0;
         spec returns: A[] E<> n == 0;",
    );
    let peak = |result: &serde_json::Value| result["statistics"]["peak_memory"].as_u64().unwrap();
    let limit = peak(&sandbox.verify("m.tas --spec first").first()) + (27 << 20);
    let flags = format!("--without value-classes,dead-variables --memory-limit {limit}");
    let result = sandbox.verify(&format!("m.tas --spec returns {flags}")).first();
    assert_eq!(result["limit"], "memory");
    assert!(peak(&result) <= limit + (6 << 20), "{} of {limit}", peak(&result));
}

/// Verifies `m.tas` with at most 2 GB of address space and a minute of processor time.
fn capped(sandbox: &Sandbox) -> Run {
    if !cfg!(target_os = "linux") {
        return sandbox.verify("m.tas");
    }
    let script =
        r#"ulimit -v 2000000 && ulimit -t 60 && exec "$0" verify m.tas --format json --threads 2"#;
    Run::of(sandbox.program("sh").args(["-c", script, BINARY]))
}

#[test]
fn a_long_chain_is_not_nesting() {
    let chain = vec!["Lamp.x >= 0"; 20_000].join(" && ");
    assert_eq!(capped(&Sandbox::lamp(&format!("spec long: A[] {chain};"))).verdicts(), ["holds"]);
}

#[test]
fn deep_nesting_below_the_limit_works() {
    let nested = format!("{}Lamp.dark{}", "E<> (Lamp.x >= 0 && ".repeat(100), ")".repeat(100));
    assert_eq!(capped(&Sandbox::lamp(&format!("spec deep: {nested};"))).verdicts(), ["holds"]);
}

#[test]
fn what_is_past_a_limit_is_refused_under_a_cap() {
    let doubling: String =
        (1..60).map(|n| format!("prop p{n} = p{0} && A<> p{0};\n", n - 1)).collect();
    let hostile = [
        format!("spec s: {}true{};", "(".repeat(100_000), ")".repeat(100_000)),
        format!("spec s: {}true;", "!".repeat(100_000)),
        "int huge[2000000000]; spec s: huge[1] == 0;".to_owned(),
        "clock many[1000000]; spec s: many[1] == 0;".to_owned(),
        "spec s: forall (i : int) forall (j : int) forall (k : int) A<> Lamp.x > i + j + k;"
            .to_owned(),
        format!("prop p0 = Lamp.dark;\n{doubling}spec s: p59;"),
        "int spin() { while (true) {} return 1; } const int C = spin(); spec s: C == 1;".to_owned(),
    ];
    for text in hostile {
        let run = capped(&Sandbox::lamp(&text));
        let errors = serde_json::json!(run.diagnostics("error")).to_string();
        assert!(run.status == 2 && errors.contains("limit"), "{:.80}: {errors:.400}", text);
    }
}

#[test]
fn loading_keeps_the_limits() {
    let sandbox = Sandbox::with(
        "int n; process P() { state s; init s; trans s -> s {
           select i : int[0, 799], j : int[0, 799]; assign n = i + j; }; }
         system P; spec s: true;",
    );
    let run = sandbox.verify("m.tas --memory-limit 64M");
    assert_eq!(run.status, 3);
    let warning = &run.diagnostics("warning")[0];
    assert_eq!(warning["message"], "`m.tas` was not loaded: the memory limit was reached");
}

#[test]
fn a_file_past_the_size_limit_is_refused() {
    let sandbox = Sandbox::with("import \"big.tas\";");
    File::create(sandbox.path("big.tas")).unwrap().set_len((64 << 20) + 1).unwrap();
    for run in [sandbox.verify("big.tas"), capped(&sandbox)] {
        assert_eq!(run.status, 2);
        assert!(run.diagnostics("error")[0]["message"].to_string().contains("64 MiB"));
    }
}

#[test]
fn long_waits_do_not_wrap_round() {
    let sandbox = Sandbox::with(
        "const int W = 500000000;
         clock x, y;
         process P() {
           state a { x <= W }, b { x <= W }, c { x <= W }, d;
           init a;
           trans a -> b { guard x == W; assign x = 0; }, b -> c { guard x == W; assign x = 0; }, c -> d { guard x == W; };
         }
         system P;
         spec arrives: E<> P.d;
         spec early: E<> (P.d && y < W);",
    );
    assert_eq!(capped(&sandbox).verdicts(), ["holds", "fails"]);
}

#[cfg(unix)]
#[test]
fn a_model_cannot_make_us_wait_on_a_pipe() {
    let sandbox = Sandbox::with(&format!("import \"pipe.tas\";\n{LAMP}"));
    assert!(sandbox.program("mkfifo").arg("pipe.tas").status().unwrap().success());
    let error = &sandbox.verify("m.tas").diagnostics("error")[0];
    assert!(error["message"].to_string().contains("not an ordinary file"), "{error}");
}

#[test]
fn a_state_with_too_many_moves_is_sampled() {
    let broadcast = "broadcast chan c;
        process R(const int[0,29] i) { int[0,2] v; state a; init a;
          trans a -> a { sync c?; assign v = 1; }, a -> a { sync c?; assign v = 2; }; }
        process P() { state a; init a; trans a -> a { sync c!; }; }
        system P, R;";
    let pairs = "chan c;
        process P(const int[0,499] i) { state a, b; init a;
          trans a -> b { sync c!; }, a -> b { sync c?; }; }
        system P;";
    for (model, movers) in [(broadcast, 31), (pairs, 2)] {
        let sandbox = Sandbox::with(model);
        let run = sandbox.run("simulate m.tas --steps 3 --format json").json();
        let steps = run["trace"]["steps"].as_array().unwrap();
        assert!(steps.len() == 3 && steps[0]["edges"] != steps[1]["edges"]);
        assert_eq!(steps[0]["edges"].as_array().unwrap().len(), movers);
        // Among many processes the stepper chooses, which lists no moves.
        let is_sampled = run["trace"]["partial"].as_str().is_some_and(|it| it.contains("too many"));
        assert_eq!(is_sampled, movers == 31);
    }
}

#[test]
fn a_trace_that_outgrows_the_memory_is_left_out_with_a_note() {
    // Each step has the name twice.
    let l = "l".repeat(30_000);
    let sandbox = Sandbox::with(&format!(
        "int n;
         process P() {{ state {l}; init {l}; trans {l} -> {l} {{ guard n < 2000; assign n++; }}; }}
         system P;
         spec s: A[] n < 2000;",
    ));
    let result = sandbox.verify("m.tas --trace --memory-limit 80M").first();
    assert_eq!([&result["verdict"], &result["notes"][0]["code"]], ["fails", "trace_omitted"]);
    assert!(result["trace"].is_null());
}

#[test]
fn bounds_on_the_differences_of_many_clocks_are_refused_before_they_are_all_listed() {
    let sandbox = Sandbox::with(
        "int[0,99] i, j; clock y[100];
         process P() { state a; init a;
           trans a -> a { guard y[i] - y[j] < 5; assign y[j] = y[i] + 1, i = (i + 1) % 100; }; }
         system P;
         spec s: A[] i >= 0;",
    );
    assert_eq!(sandbox.verify("m.tas --abstraction none").verdicts(), ["unsupported"]);
}
