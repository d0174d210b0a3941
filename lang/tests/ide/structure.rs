use ananke_lang::FileId;
use ananke_lang::ide::{self, Heading, HighlightKind};

use crate::{MODEL, analyse, at_cursor, in_model};

#[test]
fn the_outline_nests_fields_and_the_parts_of_a_process() {
    fn describe(headings: &[Heading]) -> String {
        let one =
            |it: &Heading| format!("{}({})", it.name, describe(&it.children)).replace("()", "");
        headings.iter().map(one).collect::<Vec<_>>().join(" ")
    }
    let analysis = analyse(&format!("{MODEL}spec s: true; process"));
    assert_eq!(
        describe(&ide::outline(&analysis.sources[FileId::ROOT].tree)),
        "N id_t gate_t(length open) gates go count most Train(x far near) Gate(up) system close s"
    );
}

#[test]
fn blocks_and_runs_of_comments_fold() {
    let analysis = analyse(
        "// a\n// b\nvoid f() {\n  if (true) {\n    return; // c\n  } // d\n}\nspec s:\n  true;",
    );
    let folds = ide::folds(&analysis.sources[FileId::ROOT]);
    let folds: Vec<_> = folds.iter().map(|it| (it.first, it.last, it.is_comment)).collect();
    assert_eq!(folds, [(0, 1, true), (2, 5, false), (3, 4, false), (7, 8, false)]);
}

#[test]
fn a_selection_grows_along_the_tree() {
    let (analysis, cursor) = at_cursor(&in_model("&& co$0unt"));
    let spans = ide::selections(&analysis.sources[FileId::ROOT], cursor);
    let texts: Vec<_> = spans.iter().map(|&span| analysis.sources.text(span)).collect();
    let edge = "near -> far { guard x > 3 && count > 0; }";
    assert_eq!(texts[..4], ["count", "count > 0", "x > 3 && count > 0", edge]);
    assert_eq!((texts.len(), texts[5]), (6, MODEL));
}

#[test]
fn words_are_told_apart_by_what_they_name() {
    let analysis = analyse(&format!(
        "{MODEL}int spec; @expect(fails) spec s: freeze z in A[Train(N).x < spec U Gate.up && z > 1];"
    ));
    let words =
        ide::highlights(&analysis).into_iter().filter(|it| it.span.start as usize >= MODEL.len());
    let words = words.filter_map(|highlight| {
        let kind = match highlight.kind {
            HighlightKind::Operator | HighlightKind::Number => return None,
            HighlightKind::Name { kind, .. } => format!("{kind:?}"),
            kind => format!("{kind:?}"),
        };
        Some(format!("{}={kind}", analysis.sources.text(highlight.span)))
    });
    assert_eq!(
        words.collect::<Vec<_>>().join(" "),
        "int=Keyword spec=Variable @expect=Attribute spec=Keyword s=Spec freeze=Temporal \
         z=FrozenClock in=Temporal A=Temporal Train=Template N=Constant x=Clock spec=Variable \
         U=Temporal Gate=Template up=Location z=FrozenClock"
    );
}

#[test]
fn the_tightest_bound_is_about_the_same_runs() {
    let attributes = "@expect(fails) @runs(maximal) @abstraction(game) @progress(>= 3)";
    let analysis = analyse(&format!("{MODEL}{attributes} spec s: A<> Gate.up;"));
    assert_eq!(
        ide::tightest_bound(&analysis, &analysis.specs[0]).unwrap().edit.text.trim(),
        "@runs(maximal)\n@progress(>= 3)\nspec s_bound: A<>[<=?] Gate.up;"
    );
}

#[test]
fn the_tightest_bound_is_offered_for_unbounded_inevitabilities() {
    let offered = |formula: &str| {
        let analysis = analyse(&format!("{MODEL}spec s: {formula}; spec s_bound: true;"));
        ide::tightest_bound(&analysis, &analysis.specs[0]).map(|it| it.edit.text.trim().to_owned())
    };
    for (formula, bound) in [
        ("A<> Gate.up", "A<>[<=?] Gate.up"),
        ("close(1) // why\n --> Gate.up", "close(1) -->[<=?] Gate.up"),
        ("A[] (close(1) || close(2) imply A<> Gate.up)", "close(1) || close(2) -->[<=?] Gate.up"),
    ] {
        assert_eq!(offered(formula), Some(format!("spec s_bound_2: {bound};")));
    }
    for formula in ["A<>[<=3] Gate.up", "E<> Gate.up", "A[] (close(1) || A<> Gate.up)"] {
        assert_eq!(offered(formula), None);
    }
}
