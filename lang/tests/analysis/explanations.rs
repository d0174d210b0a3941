//! Classes, normal forms and readings.

use std::fmt::Write;

use ananke_lang::{Explanation, Request, Spec};

use crate::harness::{analysis_with, assert_holds};

const MODEL: &str = "typedef int[1, 2] id_t; int n; \
    process P(const id_t i) { clock x; state a { x <= 3 }, b; init a; trans a -> b { guard x >= i; }, b -> a { assign x = 0; }; } \
    process Q() { state q; init q; } system P, Q; \
    prop served(id_t k) = P(k).a -->[<=3 * k] P(k).b; prop calm = n == 0;";

const FORMULAS: [(&str, &str); 14] = [
    ("P(1).a && !calm", "state"),
    ("freeze z in z == 0", "state"),
    ("!E<> P(1).b && P(2).b", "universal"),
    ("A[] !(deadlock || n > 0)", "universal"),
    ("forall (i : int[0, 1]) served(i + 1)", "universal"),
    ("!served(2)", "existential"),
    ("(A<> P(1).b) imply calm", "existential"),
    ("(E[][1,2] P(1).a) --> calm", "universal"),
    ("!exists (i : id_t) freeze z in E<> z > 3 && P(i).a", "universal"),
    ("A[P(1).a U[<=3] P(1).b] && E[calm U P(2).b]", "mixed"),
    ("!E[calm U P(2).b]", "universal"),
    ("(A[] calm) xor P(1).a", "mixed"),
    ("(A<> P(1).b) ? calm : P(2).b", "mixed"),
    ("calm ? (A<> P(1).b) : (n > 0 ? P(1).a : P(1).b)", "universal"),
];

fn specs() -> Vec<(Spec, Explanation)> {
    let formulas = FORMULAS.iter().map(|it| it.0.to_owned()).collect();
    let analysis = analysis_with(MODEL, &Request { formulas, ..Request::default() });
    analysis.specs.iter().map(|spec| (spec.clone(), analysis.explanation(spec).unwrap())).collect()
}

#[test]
fn classes() {
    let classes: Vec<_> = specs().iter().map(|(spec, _)| spec.class.unwrap().name()).collect();
    assert_eq!(classes, FORMULAS.map(|it| it.1));
}

#[test]
fn wording() {
    let mut text = String::new();
    for (spec, it) in specs() {
        assert_eq!(it.chains.is_empty(), spec.class.unwrap().is_universal());
        writeln!(text, "{}\n  normal:  {}\n  negated: {}", spec.text, it.normal_form, it.negated)
            .unwrap();
        writeln!(text, "  reading: {}", it.reading).unwrap();
        match it.risk {
            Some(risk) => writeln!(text, "  risk:    {risk}").unwrap(),
            None => {
                writeln!(text, "  players: {:?} against {:?}", it.players, it.opponents).unwrap()
            }
        }
    }
    insta::assert_snapshot!(text);
}

#[test]
fn the_normal_forms_mean_what_they_should() {
    for (spec, explanation) in specs() {
        for (form, relation) in [(explanation.normal_form, "=="), (explanation.negated, "!=")] {
            if !form.is_empty() {
                assert_holds(MODEL, &[&format!("A[] (({form}) {relation} ({}))", spec.text)]);
            }
        }
    }
}
