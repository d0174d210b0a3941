//! Statistical queries: verdicts and exit statuses, limits, broken assumptions and sampled runs.

use serde_json::json;

use crate::sandbox::Sandbox;

/// The lamp goes dark uniformly between 3 and 5.
fn verify(formula: &str, flags: &str) -> crate::sandbox::Run {
    Sandbox::lamp("").verify(&format!("m.tas --formula '{formula}' {flags}"))
}

#[test]
fn each_verdict_counts_like_its_exact_relative() {
    for (formula, verdict, status, key) in [
        ("Pr[<=4](<> Lamp.dark)", "estimate", 0, "estimate"),
        ("E[<=9; 50](max: Lamp.lit * Lamp.x)", "estimate", 0, "histogram"),
        ("Pr[<=4](<> Lamp.dark) >= 0.2", "likely", 0, "test"),
        ("Pr[<=4](<> Lamp.dark) <= 0.2", "unlikely", 1, "test"),
        ("Pr[<=3.5](<> Lamp.dark) >= Pr[<=4.5](<> Lamp.dark)", "unlikely", 1, "test"),
        ("Pr[<=4](<> Lamp.dark) >= 0.5", "maybe", 3, "estimate"),
        ("simulate 2 [<=9] { Lamp.x, Lamp.dark } ?", "simulated", 0, "series"),
    ] {
        let run = verify(formula, "--delta 0.1");
        assert_eq!((run.verdicts(), run.status), (vec![verdict.to_owned()], status), "{formula}");
        assert!(run.first().get(key).is_some(), "{}", run.stdout);
    }
}

#[test]
fn flags_override_attributes() {
    let sandbox =
        Sandbox::lamp("@alpha(0.1) @epsilon(0.2) @seed(7) spec s: Pr[<=4](<> Lamp.dark);");
    let summary = |flags: &str| {
        let result = sandbox.verify(&format!("m.tas {flags}")).first();
        let [low, high] = ["low", "high"].map(|end| result["estimate"][end].as_f64().unwrap());
        json!([result["seed"], result["estimate"]["confidence"], (10.0 * (high - low)).round()])
    };
    assert_eq!(summary(""), json!([7, 0.9, 4.0]));
    assert_eq!(summary("--seed 1 --alpha 0.5 --epsilon 0.1"), json!([1, 0.5, 2.0]));
    assert_eq!(sandbox.verify("m.tas --epsilon 0").status, 2);
}

#[test]
fn a_filter_keeps_the_runs_that_reach_it_until_there_are_enough() {
    let result =
        verify("simulate [<=9; 100] { Lamp.x } : 2 : Lamp.dark && Lamp.x < 3.5", "").first();
    let series = result["series"].as_array().unwrap();
    assert_eq!(series.len(), 2);
    assert_eq!(series[1]["run"], result["estimate"]["samples"]);
    for line in series {
        let last = line["points"].as_array().unwrap().last().unwrap();
        assert!(last[0] == last[1] && (3.0..3.5).contains(&last[0].as_f64().unwrap()), "{line}");
    }
}

#[test]
fn a_time_limit_leaves_the_interval_that_was_reached() {
    let run = verify("Pr[<=4](<> Lamp.dark)", "--epsilon 1e-9 --timeout 1");
    let result = run.first();
    assert_eq!(json!([result["verdict"], result["limit"]]), json!(["estimate", "time"]));
    assert_eq!(result["notes"][0]["code"], "sampling_unfinished");
    assert!(result["estimate"]["samples"].as_u64() > Some(0));
}

#[test]
fn a_goal_that_no_run_reaches_is_left_to_the_exact_check() {
    let advice = |formula| verify(formula, "").first()["notes"][0]["message"].clone();
    assert!(advice("Pr[<=2](<> Lamp.dark)").as_str().unwrap().contains("`E<> Lamp.dark`"));
    assert!(advice("Pr[<=2]([] Lamp.lit)").as_str().unwrap().contains("`A[] Lamp.lit`"));
    assert!(advice("Pr[<=4](<> Lamp.dark)").is_null());
}

#[test]
fn a_broken_assumption_is_an_error_with_its_place_and_its_run() {
    for (locations, edge, reason, line) in [
        ("b", "", "neither a bound", 4),
        ("b { ; 1 }", "sync c!;", "is blocked", 7),
        ("b { x <= 2 }", "guard x > 2;", "a timelock", 4),
        ("b { ; 1 }", "assign d = sqrt(d - 1);", "not a number", 7),
        ("b { ; d - 1 }", "", "is negative", 4),
        ("b { x' == x * x + 1 }", "guard false;", "no finite solution", 4),
    ] {
        let model = format!(
            "chan c; double d;\nprocess P() {{\nclock x; state a {{ x <= 1 }},\n{locations};\n\
             init a;\ntrans a -> b {{}},\nb -> b {{ {edge} }};\n}}\n\
             system P; spec s: Pr[<=50](<> d > 1);"
        );
        let run = Sandbox::with(&model).verify("m.tas --trace --timeout 60");
        let result = run.first();
        assert!(run.status == 2 && run.each("reason")[0].contains(reason), "{result}");
        assert_eq!(result["place"]["line"], line, "{result}");
        assert_eq!(result["trace"]["end"], "error");
        assert_eq!(result["trace"]["steps"][0]["edges"][0]["to"], "b");
    }
}

#[test]
fn a_model_that_zones_cannot_check_is_sampled_without_complaint() {
    let model = "double d = 0.5;
        process P() {
          clock x;
          state a { x' == -1.5 }, b;
          init a;
          trans a -> b { guard x < 0 && d < 1; sync now!; assign x = -4, d = 2 * d; };
        }";
    let model = format!("urgent broadcast chan now; {model} system P; spec s: Pr[<=1](<> P.b);");
    let run = Sandbox::with(&model).verify("m.tas --trace");
    assert_eq!((run.status, run.diagnostics("warning")), (0, Vec::new()));
    let state = run.first()["trace"]["steps"][0]["state"].take();
    assert_eq!(json!([state["doubles"], state["clocks"]]), json!([{"d": "1"}, {"P.x": "-4"}]));
}

#[test]
fn the_fastest_of_the_sampled_runs_can_be_asked_for() {
    let result = verify("Pr[<=9](<> Lamp.dark)", "--fastest").first();
    let (ticks, unit) =
        result["trace"]["steps"][0]["delay"].as_str().unwrap().split_once('/').unwrap();
    let delay = ticks.parse::<f64>().unwrap() / unit.parse::<f64>().unwrap();
    assert!((delay - result["histogram"]["least"].as_f64().unwrap()).abs() < 1e-9);
}

#[test]
fn sweeps_and_reports_say_that_an_estimate_is_one() {
    let sandbox = Sandbox::lamp(
        "@sweep(LIMIT = 4..7) spec swept: Pr[<=4; 200](<> Lamp.dark);
        spec plotted: simulate [<=9; 20] { Lamp.x } : Lamp.dark;",
    );
    let results = sandbox.verify("m.tas --spec swept").json()["results"].take();
    for (limit, result) in (4..).zip(results.as_array().unwrap()) {
        let mean = result["estimate"]["mean"].as_f64().unwrap();
        assert!(result["constants"]["LIMIT"] == limit, "{result}");
        assert!((mean - 1.0 / f64::from(limit - 3)).abs() < 0.12, "{result}");
    }
    for (format, wanted) in [
        ("human", &["estimates from 0.2", "LIMIT = 5: ≈ 0."][..]),
        ("junit", &["an estimate of 0.", "failures=\"0\""]),
        (
            "html",
            &["It is no proof.", "Estimates the probability", "class=\"line\"", "class=\"bars\""],
        ),
    ] {
        let run = sandbox.run(&format!("verify m.tas --format {format}"));
        assert!(wanted.iter().all(|it| run.stdout.contains(it)), "{}", run.stdout);
    }
}
