//! Traces in JSON, and as saved files.

use ananke_checker::Budget;
use ananke_cli::files::Disk;
use ananke_lang::report::{SavedTrace, SimulatorRequest, random_run, simulate};
use ananke_lang::{Analysis, Request, Source, analyse};
use serde_json::{Value, json};

use crate::sandbox::{LAMP, Sandbox};

fn trace(sandbox: &Sandbox, line: &str) -> Value {
    sandbox.verify(&format!("m.tas --trace {line}")).first()["trace"].take()
}

#[test]
fn a_step_is_a_wait_then_its_edges_then_the_state() {
    let sandbox = Sandbox::with(
        "int n;
         chan go;
         process R() { state a, b; init a; trans a -> b { sync go?; assign n = n * 2; }; }
         process S(const int[1, 1] i) {
           clock x;
           state a, b;
           init a;
           trans a -> b { guard x > 1 && x < 2; sync go!; assign n = 3; };
         }
         system R, S;
         spec never: A[] !R.b;",
    );
    assert!(sandbox.verify("m.tas").first().get("trace").is_none());
    let trace = trace(&sandbox, "");
    assert_eq!(
        trace["initial"],
        json!({"locations": {"R": "a", "S(1)": "a"}, "variables": {"n": 0}, "clocks": {"S(1).x": "0"}})
    );
    let [step] = &trace["steps"].as_array().unwrap()[..] else { panic!("{trace}") };
    assert_eq!(step["delay"], "3/2");
    let edge = |it: &Value| json!([it["process"], it["from"], it["to"], it["line"]]);
    assert_eq!(edge(&step["edges"][0]), json!(["S(1)", "a", "b", 8]));
    assert_eq!(edge(&step["edges"][1]), json!(["R", "a", "b", 3]));
    assert_eq!(
        step["state"],
        json!({"locations": {"R": "b", "S(1)": "b"}, "variables": {"n": 6}, "clocks": {"S(1).x": "3/2"}})
    );
    assert_eq!(trace["end"], "reached");
}

#[test]
fn a_trace_says_how_it_ends() {
    let idle = Sandbox::with(include_str!("traps/idles_forever.tas"));
    assert_eq!(trace(&idle, "--spec leaves")["end"], "waits");
    let timelock = Sandbox::with(include_str!("traps/timelock.tas"));
    assert_eq!(trace(&timelock, "--spec vacuous --runs maximal")["end"], "stuck");
    let zeno = trace(
        &Sandbox::with(include_str!("traps/zeno_loop.tas")),
        "--spec finishes --runs maximal",
    );
    assert_eq!(json!([zeno["end"], zeno["zeno"]]), json!(["loop", true]));

    let lasso = trace(&Sandbox::with(include_str!("../../examples/first.tas")), "--spec goes_off");
    assert_eq!(lasso["end"], "loop");
    assert!(lasso["loop"].as_u64().unwrap() < lasso["steps"].as_array().unwrap().len() as u64);
    assert!(lasso["marks"].to_string().contains("`Light.off` never comes"), "{lasso}");
}

#[test]
fn an_invalid_evaluation_has_a_place_and_a_trace() {
    let sandbox = Sandbox::with(
        "int[0, 2] n;
         process P() { state a; init a; trans a -> a {
           assign n++;
         }; }
         system P;
         spec small: A[] n < 9;",
    );
    let run = sandbox.verify("m.tas --trace");
    let result = run.first();
    assert_eq!((run.status, result["verdict"].as_str()), (2, Some("error")));
    assert_eq!(result["place"]["line"], 3);
    assert_eq!(result["trace"]["end"], "error");
    assert_eq!(result["trace"]["steps"][1]["state"]["variables"]["n"], 2);
    assert_eq!(run.diagnostics("error")[0]["code"], "invalid_evaluation");
}

fn analysed(text: &str) -> Analysis {
    analyse(Source::new("m.tas", text), &Request::default(), &Disk)
}

#[test]
fn a_saved_trace_opens_only_on_its_own_model() {
    let lamp = analysed(LAMP);
    let (trace, _) = random_run(&lamp, 5, 0, &Budget::default()).unwrap();
    let saved = SavedTrace::new(lamp.network.as_ref().unwrap(), "run".into(), None, None, trace);
    let file = serde_json::to_string(&saved).unwrap();
    let open = |file: &str, model: &Analysis| SavedTrace::open(file, model, &Budget::default());
    assert_eq!(open(&file, &lamp).as_ref(), Ok(&saved));

    let moved = open(&file, &analysed(&format!("// A lamp.\n{LAMP}"))).unwrap();
    assert_eq!((moved.model, moved.trace.steps[0].edges[0].line), (saved.model, 7));

    let refusal = |file: &str, model: &Analysis| open(file, model).unwrap_err();
    assert!(refusal(&file, &analysed(&LAMP.replace("Lamp", "Torch"))).contains("another model"));
    assert!(refusal(&file[..file.len() / 2], &lamp).contains("damaged"));
    assert!(refusal(&file.replace("\"delay\":\"", "\"delay\":\"9"), &lamp).contains("damaged"));
    assert!(refusal(&file.replace("\"version\":1", "\"version\":2"), &lamp).contains("version 2"));
}

#[test]
fn the_simulator_goes_on_from_any_state_that_it_gave() {
    let model =
        analysed(&LAMP.replace("guard x >= 3; }", "guard x > 3; }, lit -> lit { guard x > 7; }"));
    let ask = |request: Value| {
        let request: SimulatorRequest = serde_json::from_value(request).unwrap();
        simulate(&model, &request).map(|answer| json!(answer))
    };
    let start = ask(json!({})).unwrap();
    assert_eq!(start["transitions"][0]["window"]["text"], "(3, 5]");
    assert_eq!(
        start["blocked"][0]["reason"],
        "the invariant `x <= LIMIT` of `Lamp.lit` ends before the guard `x > 7` is true"
    );
    let take =
        |delay| ask(json!({"state": start["state"], "take": {"transition": 0, "delay": delay}}));
    assert_eq!(take("7/2").unwrap()["state"]["locations"]["Lamp"], "dark");
    for delay in ["3", "6", "-4", "1/0", "soon"] {
        assert!(take(delay).is_err(), "{delay}");
    }
    let foreign = json!({"state": {"locations": {}, "variables": {}, "clocks": {}}});
    assert!(ask(foreign).unwrap_err().contains("lacks `Lamp`"));
}
