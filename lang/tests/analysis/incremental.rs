//! An analysis that starts from earlier ones equals a fresh one.

use std::sync::Arc;

use ananke_checker::{Budget, Limit};
use ananke_lang::formats::Parses;
use ananke_lang::{Analysis, FileId, Request, Source, analyse, analyse_again};

use crate::harness::Fixture;

const MODELS: [&str; 3] = [
    include_str!("../../../examples/train_gate.tas"),
    include_str!("../../../examples/csmacd.tas"),
    include_str!("../../../examples/pathos.tas"),
];
const PIECES: [&str; 12] =
    ["", " ", "\n", "1", "x", ";", "(", "}", "/* a */", "// ", "int more;\n", "typedef int N;"];
const IMPORTER: &str = "import \"model.tas\";\nconst int A = 1;\nspec s: A[] not deadlock;\n";

fn again(root: &str, imported: &str, parses: &Parses, budget: &Budget) -> Result<Analysis, Limit> {
    let files = Fixture(vec![("model.tas", imported)]);
    analyse_again(Source::new("root.tas", root), &Request::default(), &files, parses, budget)
}

fn everything(analysis: &Analysis) -> String {
    let Analysis { diagnostics, network, specs, index, automata, instances, .. } = analysis;
    let trees: Vec<_> = analysis.sources.iter().map(|(_, source)| &source.tree).collect();
    let (symbols, references) = (&index.symbols, &index.references);
    format!("{:?}", (trees, diagnostics, network, specs, symbols, references, automata, instances))
}

#[test]
fn after_any_edits_to_a_file_or_its_import() {
    let (mut edits, mut sound) = (0, 0);
    for seed in 0..12 {
        let mut state: u64 = seed;
        let mut below = |bound: usize| {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            (state >> 33) as usize % bound
        };
        let model = MODELS[below(MODELS.len())];
        let original = [if seed % 2 == 0 { model } else { IMPORTER }, model].map(str::to_owned);
        let (mut texts, parses, mut in_use) = (original.clone(), Parses::default(), Vec::new());
        for round in 0..10 {
            let file = below(2) & seed as usize;
            if below(3) != 0 {
                texts[file].clone_from(&original[file]);
            }
            let start = texts[file].floor_char_boundary(below(texts[file].len()));
            let end = texts[file].floor_char_boundary(start + below(3) / 2);
            texts[file].replace_range(start..end, PIECES[below(PIECES.len())]);
            let [root, imported] = &texts;
            let analysis = again(root, imported, &parses, &Budget::default()).unwrap();
            let files = Fixture(vec![("model.tas", imported)]);
            let fresh =
                analyse(Source::new("root.tas", root.as_str()), &Request::default(), &files);
            let expected = everything(&fresh);
            assert!(everything(&analysis) == expected, "seed {seed}, round {round}");
            (edits, sound) = (edits + 1, sound + usize::from(fresh.network.is_some()));
            // Those that are still being read must not have changed.
            assert!(in_use.iter().all(|(earlier, was)| everything(earlier) == *was), "seed {seed}");
            in_use.insert(0, (analysis, expected));
            in_use.truncate(below(3));
        }
    }
    assert!(sound * 4 > edits && sound < edits, "{sound} of {edits} had a network");
}

#[test]
fn an_import_that_has_not_changed_is_not_parsed_again() {
    let parses = Parses::default();
    let [before, after] = [IMPORTER, &IMPORTER.replace('1', "2")].map(|root| {
        again(root, MODELS[0], &parses, &Budget::default()).unwrap().sources[FileId(1)].tree.clone()
    });
    assert!(Arc::ptr_eq(&before, &after));
}

#[test]
fn a_cancelled_analysis_ends_and_spoils_nothing() {
    let (parses, cancelled) = (Parses::default(), Budget::default());
    cancelled.cancel();
    assert_eq!(again(MODELS[0], "", &parses, &cancelled).err(), Some(Limit::Cancelled));
    assert!(again(MODELS[0], "", &parses, &Budget::default()).unwrap().network.is_some());
}
