//! Stopwatches and progress measures, as a user meets them.

use serde_json::json;

use crate::sandbox::Sandbox;

#[test]
fn a_value_may_be_a_fraction() {
    let sandbox = Sandbox::with(
        "process P() {
           clock x, y, w;
           state a { x <= 1 }, b { w' == 0 && x <= 1 }, c;
           init a;
           trans a -> b { assign y = 0; }, b -> c { guard x == 1 && w - y == 0; };
         }
         system P;
         spec half: sup{P.c && P.x <= 1}: P.w;
         spec mixed: A[] E<> P.c;",
    );
    let run = sandbox.verify("m.tas");
    assert_eq!(run.verdicts(), ["value", "maybe"]);
    assert_eq!(
        run.first()["values"],
        json!([{"text": "≤ 1/2", "kind": "attained", "value": "1/2"}])
    );
    assert_eq!(run.json()["results"][1]["notes"][0]["code"], "stopwatches");
    assert_eq!(run.json()["diagnostics"][0]["code"], "undecidable");
}

const ROUNDS: &str = "int[0, 39] round;
    process P() {
      clock x, w;
      state a { x <= 2 && w' == 0 }, b { x <= 3 }, gone;
      init a;
      trans
        a -> b { guard x >= 1; assign x = 0; },
        b -> a { guard x == 3; assign x = 0, round = (round + 1) % 40; };
    }
    system P;
    progress { round; }";

#[test]
fn a_loop_closes_when_a_counter_that_nothing_reads_comes_round() {
    let sandbox = Sandbox::with(&format!("{ROUNDS} spec s: A<> P.gone; spec t: P.a -->[<=?] P.b;"));
    let run = sandbox.verify("m.tas --search exhaustive --trace");
    assert_eq!(run.verdicts(), ["fails", "value"]);
    let trace = &run.first()["trace"];
    let length = trace["steps"].as_array().unwrap().len() as u64;
    assert_eq!(length - trace["loop"].as_u64().unwrap(), 80);
    assert_eq!(run.json()["results"][1]["values"][0]["value"], 2);
}

#[test]
fn the_sweep_line_keeps_the_answer_and_forgets_states() {
    let sandbox = Sandbox::with(&format!("{ROUNDS} spec s: inf{{round == 39}}: P.w;"));
    let [swept, whole] = ["", "--without sweep-line"]
        .map(|flags| sandbox.verify(&format!("m.tas --search exhaustive {flags}")).first());
    assert_eq!([&swept, &whole].map(|it| &it["values"][0]["value"]), [117, 117]);
    let states = |it: &serde_json::Value| it["statistics"]["discrete_states"].as_u64().unwrap();
    assert!(10 * states(&swept) < states(&whole), "{swept} {whole}");
}
