//! Short cycles during long time-outs, which make a greatest fixpoint count a clock down.

use std::sync::Arc;

use ananke_checker::model::Query;
use ananke_checker::{Checker, Options, Reduction};

use crate::case::Case;
use crate::compare::{RUNS, compare_with};
use crate::generate::Dice;
use crate::oracle::Oracle;
use crate::write::lower;

const CASES: u64 = 60;

/// Every cycle of the waiter takes time, so there is no Zeno run.
fn model(dice: &mut Dice) -> String {
    let limits = [(); 2].map(|()| dice.between(4, 7));
    let mut guard = || {
        let test = format!("x {} {}", dice.pick(&["<", "<=", "==", ">"]), dice.between(1, 7));
        let more = dice.pick(&["", "", " && odd", " && t == 0", " && t > 0 && t < 1"]);
        format!("guard {test}{more};")
    };
    let [onward, out, back] = [(); 3].map(|()| guard());
    let reset = dice.pick(&["", "", "assign x = 0;"]);
    let late = dice.between(0, 5);
    format!(
        "clock t; bool odd;
         process W() {{ clock x; state a {{ x <= {} }}, b {{ x <= {} }}, c {{ x <= 1 }}, gone; init a;
           trans a -> b {{ {onward} {reset} }}, a -> gone {{ {out} }}, b -> c {{ {back} assign x = 0; }},
             c -> a {{ guard x >= 1; assign x = 0; }}; }}
         process Ticker() {{ state s {{ t <= 1 }}; init s;
           trans s -> s {{ guard t == 1; assign t = 0, odd = !odd; }}; }}
         system W, Ticker;
         spec stays: E[] !W.gone;
         spec leaves: A[] (W.a && W.x >= {late} imply A<> W.gone);
         spec lasts: A[] (W.b && W.x <= {late} imply E[] true);",
        limits[0], limits[1]
    )
}

#[test]
fn skipping_a_countdown_changes_no_verdict() {
    let mut skipped = 0;
    for seed in 0..CASES {
        let text = model(&mut Dice::new(seed));
        let (lowered, mut has_fired) =
            (lower(&text).unwrap_or_else(|why| panic!("{why:?}")), false);
        for query in &lowered.queries {
            let Query::Holds(formula) = query else { unreachable!("no spec asks for a value") };
            let oracle = Oracle::new(&Case::new(&lowered.network, formula.clone())).unwrap();
            for runs in RUNS {
                let without = vec![Reduction::Lookahead];
                let options =
                    Options { runs, without, early_decision: seed % 2 == 0, ..Options::default() };
                let checker = Checker::new(Arc::clone(&lowered.network));
                let found =
                    compare_with(&oracle.expected(formula, runs), &checker, formula, &options);
                let found = found.unwrap_or_else(|why| panic!("{text}\n{why}"));
                has_fired |= found.statistics.fired.contains(Reduction::Countdowns);
            }
        }
        skipped += u64::from(has_fired);
    }
    println!("a countdown was skipped in {skipped} of {CASES} cases");
    assert!(skipped >= CASES / 5, "a countdown was skipped in only {skipped} cases");
}
