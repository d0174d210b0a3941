//! What the index knows about names.

use ananke_lang::{Access, Analysis, FileId, Symbol, SymbolId};

use crate::harness::analysis;

const MODEL: &str = "/// How many.\nconst int N = 1 + 2; const bool flags[2] = { true, 0 };
    typedef struct { int[0, N] size; } box; box b; clock x; chan go;
    process P(const int[1, 2] id) { const int own = id, same = N; state a { x <= 2 * N }; init a;
      trans a -> a { guard b.size < N; sync go!; assign b.size++, x = 0; }; }
    process Spare() { const int twice = 2 * N; state s; init s; trans s -> s { sync go?; }; }
    system P;";

fn symbol<'a>(analysis: &'a Analysis, name: &str) -> (SymbolId, &'a Symbol) {
    analysis.index.iter().find(|(_, symbol)| symbol.name == name).unwrap()
}

#[test]
fn symbols_have_their_values_even_in_broken_text() {
    for text in [MODEL.to_owned(), format!("{MODEL} int broken = ;")] {
        let analysis = analysis(&text);
        let values = ["N", "flags", "same", "own", "twice"]
            .map(|it| symbol(&analysis, it).1.value.as_deref());
        assert_eq!(values, [Some("3"), Some("{ true, false }"), Some("3"), None, Some("6")]);
        assert_eq!(symbol(&analysis, "N").1.docs.as_deref(), Some("How many."));
        assert_eq!(symbol(&analysis, "P").1.signature, "process P(const int[1, 2] id)");
        assert_eq!(symbol(&analysis, "size").1.range, Some((0, 3)));
        assert_eq!(symbol(&analysis, "x").1.largest_bound, Some(6));
    }
}

#[test]
fn references_say_what_they_do() {
    let analysis = analysis(MODEL);
    let accesses = |name| -> Vec<_> {
        analysis.index.references_to(symbol(&analysis, name).0).map(|it| it.access).collect()
    };
    assert_eq!(accesses("x"), [Access::Read, Access::Write]);
    assert_eq!(accesses("size"), [Access::Read, Access::ReadWrite]);
    assert_eq!(accesses("go"), [Access::Send, Access::Receive]);
}

#[test]
fn scopes_follow_the_cursor() {
    let analysis = analysis(MODEL);
    let index = &analysis.index;
    let at = |text| MODEL.find(text).unwrap() as u32;
    let sees_own = |text| index.lookup(index.scope_at(FileId::ROOT, at(text)), "own").is_some();
    assert!(sees_own("guard") && !sees_own("go?"));
    assert_eq!(index.symbol_at(FileId::ROOT, at("size++")).unwrap().0, symbol(&analysis, "size").0);
    assert!(index.member(symbol(&analysis, "b").1.members.unwrap(), "size").is_some());
}
