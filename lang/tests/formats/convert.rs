use ananke_lang::Analysis;
use ananke_lang::convert::{Converted, to_tas, to_xml};

use crate::{DOOR, Folder, RELAY, messages, verdicts};

/// The result's analysis, and the result with what was said about it.
fn convert(
    files: &[(&str, &str)],
    to: fn(&Analysis) -> Converted,
    name: &str,
) -> (Analysis, String) {
    let analysis = Folder(files).analyse(&[]);
    let converted = to(&analysis);
    let text = converted.text.unwrap_or_default();
    (Folder(&[(name, &text)]).analyse(&[]), messages(&analysis, &converted.diagnostics) + &text)
}

#[test]
fn xml_keeps_its_names_comments_and_verdicts() {
    let (result, report) = convert(&[("door.xml", DOOR)], to_tas, "door.tas");
    assert_eq!(verdicts(&result), verdicts(&Folder(&[("door.xml", DOOR)]).analyse(&[])));
    insta::assert_snapshot!(report);
}

#[test]
fn uppaal_3_becomes_modern_and_keeps_its_kind_of_run() {
    let model = "const N 2, T[2] {1, 2}; // sizes\nint[0,9] a, b; clock t;
        process P(int[0,9] u, v; clock x; const k) { state s { x =< N }, done; init s;
        trans s -> s { }, -> done { guard x == N, a == 0 or b == 5; assign u := k, v := T[1]; }; }
        process Idle { state s; init s; }
        Q := P(a, b, t, 7); system Q, Idle;";
    let queries = "// Saved by UPPAAL\n\n/*\nBoth are set.\n*/\nE<> a == 7 and \\\n b == 2\n\nA<> Q.done // Zeno\n";
    let files = [("old.ta", model), ("old.q", queries)];
    let (result, report) = convert(&files, to_tas, "old.tas");
    assert_eq!(verdicts(&Folder(&files).analyse(&[])), ["holds", "fails"]);
    assert_eq!(verdicts(&result), ["holds", "fails"]);
    insta::assert_snapshot!(report);
}

const LAMPS: &str = "// Two lamps.
typedef int[0, 1] id_t;  // which
const int i = 1;
broadcast chan toggle;

/// It goes out by itself.
process Lamp(const id_t id) {
  clock x;
  state off, /* lit */ on { x ≤ 2 + id };
  urgent off;
  init off;
  trans
    off -> on { select k : id_t; guard k < 1 ∧ true; sync toggle!; assign x := 0; },
    /// Time is up.
    on -> off { guard x >= 2; },
    on -> on { sync toggle?; };
}

system Lamp;
";

#[test]
fn tas_becomes_xml_with_the_specs_that_uppaal_can_ask() {
    let specs = "import \"lamps.tas\";
        prop late(int n) = Lamp(i).x > n + 1;
        prop ends = Lamp(0).on --> Lamp(0).off;
        /// Never < 0 & late.
        spec bounded: ∀□ forall (i : id_t) ¬late(i * 0 + 2);
        spec captured: E<> forall (i : int[0, 0]) late(i + 1);
        @runs(maximal) spec named: ends;
        spec spelt_out: A[] (Lamp(1).on imply A<> Lamp(1).x > 3);
        spec most: sup{late(0)}: Lamp(1).x;
        spec nested: A[] E<> Lamp(0).on;
        spec timed: A<>[<=1] Lamp(0).on;
        spec until: E[true U Lamp(0).on];
        spec frozen: freeze z in E<> z > 1;
        spec now: Lamp(0).off;";
    let files = [("specs.tas", specs), ("lamps.tas", LAMPS)];
    let (result, report) = convert(&files, to_xml, "lamps.xml");
    assert_eq!(verdicts(&Folder(&files).analyse(&[]))[..4], verdicts(&result)[..4]);
    assert_eq!(verdicts(&result), ["holds", "holds", "holds", "fails", "value"]);
    insta::assert_snapshot!(report);
}

#[test]
fn an_imported_xml_model_is_written_out() {
    let files = [
        ("specs.tas", "import \"door.xml\"; spec full: E<> visits == 3;"),
        ("door.xml", &DOOR.replace("return", "open")),
    ];
    assert_eq!(verdicts(&convert(&files, to_xml, "both.xml").0), ["holds"]);
}

#[test]
fn what_cannot_be_converted_is_named() {
    let model = "clock x; int exit;
        void f() { for (;;) { break; } int late; }
        process P() { state a { x > 1 }, b { x < 1 || exit == 1 }; init a, b; trans a -> b { guard x < 1 || x > 2; }, a -> a { guard x != 1; }; }
        system P; initially x < 3;";
    let reports = [
        convert(&[("m.tas", model)], to_xml, "m.xml").1,
        convert(&[("m.tas", "import \"m.tck\";"), ("m.tck", RELAY)], to_xml, "m.xml").1,
        convert(&[("m.tas", "int a")], to_xml, "m.xml").1,
        convert(&[("m.tck", RELAY)], to_tas, "m.tas").1,
        convert(&[("m.xta", "int a")], to_tas, "m.tas").1,
        convert(&[("m.xml", "<nta><template><name>do</name></template></nta>")], to_tas, "m.tas").1,
    ];
    insta::assert_snapshot!(reports.join("\n"));
}

#[test]
fn branches_weights_and_rates_survive_both_ways() {
    let model = "clock x; double d;
        process P() {
          state a { ; 1 : 2 }, b { x <= 1; d * 3 }; branchpoint coin; init a;
          trans a -> coin { }, coin -> a { probability 2; }, coin -> b { assign x = 0; probability d; };
        }
        system P; spec s: E<> P.b;";
    let converted = |name, text: &str, to: fn(&Analysis) -> Converted| {
        to(&Folder(&[(name, text)]).analyse(&[])).text.unwrap()
    };
    let xml = converted("m.tas", model, to_xml);
    let (result, text) = convert(&[("m.xml", &xml)], to_tas, "m.tas");
    assert_eq!(verdicts(&result), ["holds"]);
    insta::assert_snapshot!(text);
}
