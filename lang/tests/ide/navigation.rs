use ananke_lang::{FileId, ide};

use crate::{MODEL, at_cursor, in_model, show};

fn definition(marked: &str) -> Option<(u32, String)> {
    let (analysis, cursor) = at_cursor(marked);
    ide::definition(&analysis, cursor).map(|span| (span.file.0, show(&analysis, span)))
}

#[test]
fn definitions_are_found_through_scopes_members_and_imports() {
    assert_eq!(definition(&in_model("Train(i).$0near")), Some((0, "12:near".into())));
    assert_eq!(definition(&in_model("Train($0i)")), Some((0, "24:i".into())));
    assert_eq!(definition(&format!("{MODEL}spec s: gates[0].$0open;")), Some((0, "4:open".into())));
    assert_eq!(definition("import \"model.tas\"; spec s: count$0 >"), Some((1, "7:count".into())));
    assert_eq!(definition("import \"mod$0el.tas\";"), Some((1, "1:".into())));
    assert_eq!(definition("int n = $0abs(1);"), None);
}

#[test]
fn occurrences_tell_reads_from_writes() {
    let (analysis, cursor) = at_cursor(&in_model("3] $0count"));
    let (symbol, _) = analysis.index.symbol_at(FileId::ROOT, cursor).unwrap();
    let found = ide::occurrences(&analysis, symbol).into_iter();
    let found: Vec<_> =
        found.map(|it| format!("{} {:?}", show(&analysis, it.span), it.access)).collect();
    assert_eq!(found, ["7:count None", "15:count Some(Write)", "16:count Some(Read)"]);
}
