use ananke_lang::{FileId, ide};

use crate::completion::{check, exactly};
use crate::{MODEL, analyse, hover, rename};

const FAIR: &str = "/// Trains keep coming.\nfairness busy: forall (i : id_t) often Train(i).far imply often fired(go);\n";

#[test]
fn assumptions_are_completed() {
    check(&format!("{MODEL}fairness f: $0"), &["often", "Train", "close", "fired"], &["A<>"]);
    check(&format!("{MODEL}spec s: E<> $0"), &["fired"], &["often"]);
    check(&MODEL.replace("guard x", "guard $0x"), &["count"], &["fired"]);
    exactly(&format!("{MODEL}@under($0) spec s: A<> true;\n{FAIR}"), &["busy"]);
    check(&format!("{MODEL}spec s: E<> fired($0"), &["go"], &["count"]);
}

#[test]
fn assumptions_are_explained() {
    let text = format!("{MODEL}{FAIR}@under(busy) spec s: A<> Gate.up;");
    let at = |word: &str| text.replacen(word, &format!("$0{word}"), 1);
    hover::check(&at("busy)"), &["fairness busy: forall", "Trains keep coming."]);
    hover::check(&at("often"), &["arbitrarily late times"]);
    hover::check(&at("fired"), &["bool fired(chan &c)", "until any time passes"]);
    let reading = "meet `busy`: for every `i : id_t`, if again and again `Train(i)` is in `far`, \
        then again and again `go` has just fired.";
    hover::check(&at("spec s"), &[reading]);
    assert_eq!(rename::rename(&at("busy)"), "served").unwrap(), text.replace("busy", "served"));
    let renamed = rename::rename(&at("go);"), "start").unwrap();
    assert_eq!(renamed, text.replace("go", "start"));
}

#[test]
fn the_words_are_names_elsewhere() {
    let names = "int often, fairness, fired; spec s: E<> often > fairness && fired(go) && fired == 0;\n\
        fairness f: often often; @under(f) spec t: A<> often == 1;";
    let analysis = analyse(&format!("{MODEL}{names}"));
    assert!(!analysis.has_errors(), "{:?}", analysis.diagnostics);
}

#[test]
fn a_suggested_assumption_is_declared_and_used() {
    let fixed = |specs: &str| {
        let analysis = analyse(&format!("import \"model.tas\";{specs}"));
        let fix =
            ide::assume_fairness(&analysis, &analysis.specs[0], &["often fired(go)".to_owned()]);
        let mut text = analysis.sources[FileId::ROOT].text.to_string();
        fix.unwrap()
            .edits
            .iter()
            .rev()
            .for_each(|it| text.replace_range(it.span.range(), &it.text));
        assert!(!analyse(&text).has_errors(), "{text}");
        text["import \"model.tas\";".len()..].to_owned()
    };
    assert_eq!(
        fixed(" // why\n\n/// Docs.\nspec s: A<> Gate.up;"),
        " // why\n\nfairness fair: often fired(go);\n\n/// Docs.\n@under(fair)\nspec s: A<> Gate.up;"
    );
    assert_eq!(
        fixed("\nfairness fair: often Gate.up;\n@under(fair) spec s: A<> Gate.up;"),
        "\nfairness fair: often Gate.up;\n\nfairness fair_2: often fired(go);\n@under(fair, fair_2) spec s: A<> Gate.up;"
    );
}
