//! Which methods answer which formula.

use crate::sandbox::Sandbox;

fn route(spec: &str, flags: &str) -> String {
    let model = format!(
        "process P() {{ clock x; state a {{ x <= 2 }}, b; init a; trans a -> b {{}}; }}
         process Q() {{ state a; init a; }}
         system P, Q;
         spec s: {spec};"
    );
    let flags = format!("--verbose --without reuse,search-order {flags}");
    let screen = Sandbox::with(&model).run(&format!("verify m.tas {flags}")).screen();
    let (_, rest) = screen.split_once("route").unwrap_or_else(|| panic!("{screen}"));
    rest.split("technique").next().unwrap().split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn one_run_settles_reachability_and_fixpoints_the_rest() {
    assert_eq!(route("A[] (P.a || P.b)", ""), "search, local time, game abstraction");
    assert_eq!(route("A[] (P.a || P.b)", "--abstraction none"), "search, local time");
    assert_eq!(route("A[] !deadlock", ""), "search");
    assert_eq!(route("E<> (P.a && E[P.a U P.b])", ""), "search, game abstraction");
    assert_eq!(
        route("P.a --> P.b", ""),
        "lookahead, partial fixpoints, hulls, fixpoints, game abstraction"
    );
    assert_eq!(route("A[] E<> P.b", ""), "lookahead, hulls, fixpoints");
    assert_eq!(route("A<> P.b", "--without lookahead,hulls"), "fixpoints");
}

#[test]
fn approximations_come_first_and_only_where_they_are_sound() {
    let route = |spec, flags: &str| route(spec, &format!("--without lookahead,hulls {flags}"));
    assert_eq!(
        route("A<> P.b", "--abstraction auto"),
        "game abstraction, game-discrete abstraction, fixpoints"
    );
    assert_eq!(route("A<> P.b", "--abstraction game"), "game abstraction, fixpoints");
    assert_eq!(route("A<> P.b", "--abstraction game --runs maximal"), "fixpoints");
    assert_eq!(route("E[] P.a", "--abstraction game"), "fixpoints");
    assert_eq!(route("A<> P.b", "--tolerate-zeno"), "Zeno tolerance, fixpoints");
}
