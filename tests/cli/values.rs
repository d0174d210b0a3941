//! `sup` and the tightest bound, where they have to look beyond the obvious run.

use crate::sandbox::Sandbox;

fn texts(model: &str) -> Vec<String> {
    let json = Sandbox::with(model).verify("m.tas").json();
    let results = json["results"].as_array().unwrap().iter();
    results.map(|result| result["values"][0]["text"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn the_tightest_bound_counts_the_runs_that_the_spec_asks_for() {
    let server = |edge: &str| {
        format!(
            "process Server() {{ clock x; state working {{ x <= 5 }}, stuck {{ x <= 5 }}, done;
               init working; trans {edge}, working -> done {{ guard x >= 2; }}; }}
             system Server;
             spec divergent: A<>[<=?] Server.done;
             @runs(maximal) spec least: A<>[<=?] Server.done;
             @runs(maximal) spec response: Server.working -->[<=?] Server.done;"
        )
    };
    let never = "no bound: the goal may never come";
    for edge in ["working -> working {}", "working -> stuck {}"] {
        assert_eq!(texts(&server(edge)), ["≤ 5", never, never], "{edge}");
    }
}

#[test]
fn a_goal_without_a_first_instant_comes_just_after_its_bound() {
    let model = "
        process P() { clock x; state a { x < 7 }, b, lost { x <= 1001 }; init a;
          trans a -> b {}, b -> lost { guard x < 8; }; }
        system P;
        spec open: A<>[<=?] (P.b && P.x > 1000);
        spec closed: A<>[<=?] P.x >= 1000;
        spec approached: A<>[<=?] P.b;
        spec response: P.x == 10 -->[<=?] P.x > 12;";
    assert_eq!(texts(model), ["just after 1000", "≤ 1000", "< 7", "just after 2"]);
    assert_eq!(Sandbox::with(model).verify("m.tas").first()["values"][0]["kind"], "after");
}

#[test]
fn a_clock_is_unbounded_if_it_is_copied_from_one_that_is() {
    let model = |invariant: &str, initially: &str| {
        format!(
            "process P() {{ clock x, y, w; state a {{ x <= 1 {invariant} }}, b, c; urgent b, c;
               init a; {initially}
               trans a -> a {{ guard x == 1; assign x = 0; }}, a -> b {{ assign w = y; }},
                     b -> c {{ assign x = w + 2; }}; }}
             system P;
             spec s: sup{{P.c}}: P.x;"
        )
    };
    assert_eq!(texts(&model("", "")), ["unbounded"]);
    assert_eq!(texts(&model("&& y <= 4", "")), ["≤ 6"]);
    assert_eq!(texts(&model("&& x <= 0", "initially y >= 0;")), ["unbounded"]);
    assert_eq!(texts(&model("&& x <= 0", "initially y < 30;")), ["< 32"]);
}
