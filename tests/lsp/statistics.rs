//! Statistical queries: the interval while it narrows, plots, and when an estimate is outdated.

use serde_json::json;

use crate::client::Editor;

const FILE: &str = "model.tas";
const MODEL: &str = "\
double weight = 1.0;
process Coin() {
  state up { ; 1 }, heads, tails;
  branchpoint toss;
  init up;
  trans up -> toss { guard weight > 0; }, toss -> heads { probability weight; }, toss -> tails {};
}
system Coin;
@epsilon(1e-9) spec endless: Pr[#<=1](<> Coin.heads);
spec quick: Pr[<=9](<> Coin.heads);
";
const ENDLESS: usize = 8;
const QUICK: usize = 9;

#[test]
fn the_hint_follows_the_runs_and_stopping_keeps_their_interval() {
    let mut editor = Editor::start();
    editor.open(FILE, MODEL);
    editor.click(FILE, ENDLESS, "Verify");
    let mut next = |before: &str| {
        let is_news = |label: &String| label.starts_with("… ≈ 0.") && label != before;
        editor.until("an interval", |it| Some(it.label(FILE, ENDLESS)).filter(is_news))
    };
    let first = next("");
    next(&first);
    editor.click(FILE, ENDLESS, "Stop");
    let label = editor.verdict(FILE, ENDLESS);
    assert!(label.starts_with("≈ 0.") && label.ends_with("(stopped)"), "{label}");
}

#[test]
fn an_estimate_has_plots_and_a_run_until_a_weight_changes() {
    let mut editor = Editor::with_settings(json!({"recheck": false}));
    editor.open(FILE, MODEL);
    assert_eq!(editor.diagnostics(FILE), Vec::<serde_json::Value>::new());
    assert!(editor.verify(FILE, QUICK).contains(" ± 0.05"));
    let asked = json!({"uri": editor.uri(FILE), "spec": "quick"});
    let plots = editor.request("ananke/plots", asked.clone());
    assert_eq!(plots["result"]["histogram"]["of"], "time to the goal");
    let trace = editor.request("ananke/trace", asked);
    assert_eq!(trace["trace"]["steps"][0]["edges"][0]["to"], "heads");
    editor.replace(FILE, &MODEL.replace("1.0", "2.0"));
    assert_eq!(editor.label(FILE, QUICK), "↻ outdated");
}
