//! Specs that are answered from what an earlier one explored.

use crate::sandbox::{Run, Sandbox};

/// Three workers that count their jobs. A job takes 2 to 5, and the next one follows within 1.
const WORKERS: &str = "\
const int JOBS = 3;
process W(const int[0, 2] id) {
  clock x;
  int[0, JOBS + 2] done;
  state idle { x <= 1 }, busy { x <= 5 }, home;
  init idle;
  trans
    idle -> busy { guard done < JOBS + id; assign x = 0; },
    idle -> home { guard done == JOBS + id; },
    busy -> idle { guard x >= 2; assign x = 0, done++; };
}
system W;
";

fn verify(specs: &[&str], flags: &str) -> Run {
    let formulas: String = specs.iter().map(|spec| format!(" --formula '{spec}'")).collect();
    Sandbox::with(WORKERS).verify(&format!("m.tas --threads 1 {flags}{formulas}"))
}

fn reused(run: &Run) -> Vec<bool> {
    let results = run.json()["results"].as_array().unwrap().clone();
    results.iter().map(|it| it["statistics"]["reused_exploration"] == true).collect()
}

#[test]
fn a_finished_search_answers_specs_on_clocks_deadlock_and_response() {
    let specs = [
        "A[] W(0).done <= JOBS",
        "A[] W(1).busy imply W(1).x <= 5",
        "E<> W(0).busy && W(0).x > 5",
        "A[] deadlock imply W(2).home",
        "W(0).busy --> W(0).idle",
    ];
    let (shared, alone) = (verify(&specs, ""), verify(&specs, "--without reuse"));
    assert_eq!(shared.verdicts(), ["holds", "holds", "fails", "holds", "holds"]);
    assert_eq!(shared.verdicts(), alone.verdicts());
    assert_eq!(reused(&shared), [false, true, true, true, true]);
    assert_eq!(reused(&alone), [false; 5]);
}

#[test]
fn a_zone_that_is_wider_than_what_is_reachable_shows_nothing() {
    // The first search has no use for the clock at home, so its zones allow any value there.
    let specs = ["A[] W(0).done <= JOBS", "E<> W(0).home && W(0).x > 20 && W(1).done == 0"];
    assert_eq!(verify(&specs, "").verdicts(), ["holds", "fails"]);
}

#[test]
fn a_search_that_stopped_at_its_goal_goes_on() {
    let specs = ["E<> W(0).done == 2", "A[] W(0).done <= JOBS"];
    let (shared, alone) = (verify(&specs, ""), verify(&specs, "--without reuse"));
    assert_eq!(shared.verdicts(), ["holds", "holds"]);
    assert_eq!(reused(&shared), [false, true]);
    let states = |run: &Run| run.json()["results"][1]["statistics"]["discrete_states"].take();
    assert_eq!(states(&shared), states(&alone));
}

#[test]
fn a_large_earlier_search_gives_a_trace() {
    let specs = ["A[] W(0).done <= JOBS && W(2).done < 15", "E<> W(0).done == 9 && W(2).done == 4"];
    let run = verify(&specs, "--trace --const JOBS=12 --without local-time");
    assert_eq!(run.verdicts(), ["holds", "holds"]);
    assert_eq!(reused(&run), [false, true]);
    let steps = run.json()["results"][1]["trace"]["steps"].take();
    let last = &steps.as_array().unwrap().last().unwrap()["state"]["variables"];
    assert_eq!([&last["W(0).done"], &last["W(2).done"]], [9, 4]);
}
