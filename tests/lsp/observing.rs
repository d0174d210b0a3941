//! Watches and Gantt charts along a run.

use serde_json::{Value, json};

use crate::client::Editor;

const TASKS: &str = "typedef int[0,1] id_t;
int[0,2] turn; clock now;
process Task(const id_t i) {
  clock work;
  state ready { work' == (turn == i) && work <= 2 + i }, done { work' == 0 };
  init ready;
  trans ready -> done { guard turn == i && work == 2 + i; assign turn++; };
}
system Task;
";

/// Of the run in which both tasks finish, at 2 and at 5.
fn observed(more: &str, watches: &[&str]) -> (Value, Vec<Value>) {
    let mut editor = Editor::start();
    editor.open("m.tas", &format!("{TASKS}{more}"));
    let uri = editor.uri("m.tas");
    let start =
        editor.request("ananke/simulate", json!({"uri": uri}))["simulation"]["state"].take();
    let request = json!({"uri": uri, "request": {"random": {"steps": 2, "seed": 0}}});
    let steps = editor.request("ananke/simulate", request)["simulation"]["steps"].take();
    assert_eq!(steps[0]["stopped"], json!(["Task(1).work"]));
    let request =
        json!({"uri": uri, "run": {"initial": start, "steps": steps}, "watches": watches});
    (editor.request("ananke/observe", request)["observations"].take(), editor.diagnostics("m.tas"))
}

#[test]
fn without_a_block_the_chart_shows_when_each_stopwatch_runs() {
    let row = |name, from, to| json!({"name": name, "bars": [{"label": "runs", "stretches": [[from, to, 2]]}]});
    let (observations, _) = observed("", &["Task(1).work", "nothing"]);
    assert_eq!(
        observations["gantt"],
        json!([row("Task(0).work", 0.0, 2.0), row("Task(1).work", 2.0, 5.0)])
    );
    let [work, faulty] = [0, 1].map(|index| &observations["watches"][index]);
    assert_eq!(work["series"][0]["waited"], json!(["0", "3"]));
    assert!(faulty["error"].as_str().unwrap().contains("`nothing`"));
}

#[test]
fn a_block_gives_a_row_for_each_value_and_its_bars_follow_the_clocks() {
    let block = "gantt {
        T(i : id_t): Task(i).ready -> 1 + (turn == i), Task(i).done -> 0;
        Late: now > 1 && now < 4 -> 5, for (j : id_t) turn == j -> j, deadlock -> 7;
    }";
    let gantt = observed(block, &[]).0["gantt"].take();
    let row = |index: usize| {
        let bars = gantt[index]["bars"].as_array().unwrap().iter();
        json!([gantt[index]["name"], Value::from_iter(bars.map(|bar| bar["stretches"].clone()))])
    };
    assert_eq!(row(0), json!(["T(0)", [[[0.0, 2.0, 2]], [[2.0, 5.0, 0]]]]));
    assert_eq!(row(1), json!(["T(1)", [[[0.0, 2.0, 1], [2.0, 5.0, 2]], [[5.0, 5.0, 0]]]]));
    assert_eq!(
        row(2),
        json!(["Late", [[[1.0, 4.0, 5]], [[0.0, 2.0, 0]], [[2.0, 5.0, 1]], [[5.0, 5.0, 7]]]])
    );
}

#[test]
fn a_faulty_activity_is_left_out_with_a_warning() {
    for (activity, rows, why) in [
        ("B: Task(0).redy -> 1;", 1, "`redy`"),
        ("B: Task(7).ready -> 1;", 1, "`Task(7)`"),
        ("B: true -> turn++;", 1, "cannot change anything"),
        ("B: true 1;", 2, "each activity must read"),
    ] {
        let (observations, diagnostics) =
            observed(&format!("gantt {{ A: now > 0 -> 1; {activity} }}"), &[]);
        assert_eq!(observations["gantt"].as_array().unwrap().len(), rows, "{activity}");
        let warning = diagnostics.iter().find(|it| it["code"] == "not_drawn").expect(activity);
        assert!(warning["message"].as_str().unwrap().contains(why), "{warning}");
        assert!(diagnostics.iter().all(|it| it["severity"] != 1));
    }
}
