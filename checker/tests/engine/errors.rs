//! No option loses an `error`, or makes one up.

use std::sync::Arc;

use ananke_checker::Checker;
use ananke_checker::model::{Condition, Formula, Query};

use crate::campaign::{campaign, ensure};
use crate::case::Case;
use crate::compare::{RUNS, assert_answers, compare_with, every_option};
use crate::generate::Dice;
use crate::generate::build::HERE;
use crate::oracle::{Answer, Oracle};
use crate::write::Family;

#[test]
fn error_is_the_same_under_every_option() {
    // Other seeds than those of the family's own campaign.
    let make = |seed: u64| Family::Partial.model(!seed);
    campaign(15, make, |model, seed| {
        let (lowered, runs) = (model.lower()?, Dice::new(seed).pick(&RUNS));
        let exhaustive = Formula::Possibly(Formula::State(Condition::FALSE).into(), HERE);
        let written = lowered.queries.iter().filter_map(|query| match query {
            Query::Holds(formula) => Some(formula),
            _ => None,
        });
        for formula in written.chain([&exhaustive]) {
            let oracle = Oracle::new(&Case::new(&lowered.network, formula.clone()))?;
            let (expected, mut first) = (oracle.expected(formula, runs), None);
            if oracle.is_defined(formula) && *formula != exhaustive {
                continue;
            }
            // Only a search that can stop early may or may not meet an invalid transition.
            let may_differ = expected.may_meet_a_fault && *formula != exhaustive;
            for options in every_option(runs) {
                let checker = Checker::new(Arc::clone(&lowered.network));
                let found =
                    Answer::of(&compare_with(&expected, &checker, formula, &options)?.verdict);
                let first = *first.get_or_insert(found);
                ensure!(
                    found == first || may_differ,
                    "found {first:?}, but {found:?} with {options:?}"
                );
            }
        }
        Ok(())
    });
}

#[test]
fn an_invariant_is_not_invalid_after_another_has_stopped_time() {
    assert_answers(
        "int[0, 2] n; clock x, y;
         process P() { state a, b { x <= 2 || 2 / n != 1 }; init a, b; }
         process Q() { state a { y < 2 }; init a; }
         system P, Q;
         spec s: E<> false;",
        &[Answer::Fails],
    );
    assert_answers(
        "int[0, 2] n = 1; clock x;
         process P() { state a, b { x < 2 || 2 / n <= 2 }; init a, b; }
         process Q() { state a { x <= 1 }; init a; }
         process R() { state a, b; init a; trans a -> a { assign n = (n + 1) % 3; }; }
         system P, Q, R;
         spec s: A<> R.b;",
        &[Answer::Holds],
    );
}

#[test]
fn an_invariant_that_is_false_disables_an_edge_after_which_another_is_invalid() {
    let model = |stop| {
        format!(
            "int[0, 2] n = 2, m; clock x;
             process P() {{ state a {{ x <= 3 || 2 / n != m }}; init a; }}
             process Q() {{ state a, b {{ x <= {stop} }}; init a; trans a -> b {{ assign n = 0; }}; }}
             system P, Q;
             spec s: E<> m == 1;"
        )
    };
    assert_answers(&model(2), &[Answer::Fails]);
    assert_answers(&model(4), &[Answer::Error]);
}

#[test]
fn a_state_whose_only_edge_is_invalid_is_no_deadlock() {
    assert_answers(
        "int[0, 2] n = 2;
         process P() { state a; init a; }
         process Q() { state a, b; init a; trans a -> b { assign n++; }; }
         system P, Q;
         spec ever: E<> deadlock;",
        &[Answer::Error],
    );
}

#[test]
fn a_condition_is_an_error_only_where_the_truth_depends_on_it() {
    use Answer::*;
    assert_answers(
        "int[0, 2] i; int a[2];
         process P() { state s, t, u; urgent s, t; init s;
           trans s -> t { assign a[0] = 1; }, t -> u { assign i = 2; }; }
         system P;
         spec after_the_goal: E[a[i] == 0 U a[i] == 1];
         spec after_the_response: A[] (P.s imply A<> a[i] == 1);
         spec refuted_before: A[] a[i] == 0;
         spec needed: A[] a[i] < 2;
         spec guarded: A[] (i < 2 imply a[i] < 2);
         spec guarded_too_late: A[] (a[i] < 2 || i == 2);
         spec settled_by_an_operator: A[] (a[i] < 2 || A[] P.u);
         spec at_the_goal: A[a[i] < 2 U P.u];",
        &[Holds, Holds, Fails, Error, Holds, Error, Holds, Holds],
    );
}
