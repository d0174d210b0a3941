//! The models in `known/`: shapes that have broken a pair of reductions, or easily could.
//!
//! Each spec has a line of its own, and ends in a comment with its answer on divergent runs.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use ananke_checker::model::{Formula, Network, Query};
use ananke_checker::{Checker, Options, Runs};

use crate::campaign::ensure;
use crate::case::{Case, is_universal, kinds_of_run};
use crate::compare::{approximate_options, compare_with, every_option};
use crate::generate::Dice;
use crate::oracle::Oracle;
use crate::write::lower;

/// `shared` has answered the specs before this one.
fn agrees(
    network: &Arc<Network>,
    shared: &Checker,
    formula: &Formula,
    line: &str,
) -> Result<(), String> {
    let oracle =
        Oracle::new(&Case::new(network, formula.clone())).map_err(|why| format!("{why:?}"))?;
    let answer = format!("// {:?}", oracle.expected(formula, Runs::Divergent).answer);
    ensure!(line.ends_with(&answer.to_lowercase()), "the oracle says {answer}");
    for &runs in kinds_of_run(formula) {
        let expected = oracle.expected(formula, runs);
        compare_with(&expected, shared, formula, &Options { runs, ..Options::default() })?;
        let mut all = every_option(runs);
        if is_universal(formula, true) {
            let approximate = approximate_options(runs, network, &mut Dice::new(0));
            all.extend(approximate.map(|it| Options { players: Vec::new(), ..it }));
        }
        for options in all {
            compare_with(&expected, &Checker::new(Arc::clone(network)), formula, &options)?;
        }
    }
    Ok(())
}

#[test]
fn known_models_have_their_answers_under_every_option() {
    let (mut reports, mut specs) = (Vec::new(), 0);
    for entry in
        fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/engine/known")).unwrap()
    {
        let path = entry.unwrap().path();
        let text = fs::read_to_string(&path).unwrap();
        let lowered = lower(&text).unwrap_or_else(|why| panic!("{}: {why:?}", path.display()));
        let lines: Vec<&str> = text.lines().filter(|line| line.starts_with("spec ")).collect();
        assert_eq!(lines.len(), lowered.queries.len(), "{}", path.display());
        let shared = Checker::new(Arc::clone(&lowered.network));
        shared.expect_more(true);
        for (line, query) in lines.into_iter().zip(&lowered.queries) {
            let Query::Holds(formula) = query else { panic!("`{line}` asks for a value") };
            let found = agrees(&lowered.network, &shared, formula, line);
            reports.extend(found.err().map(|why| format!("{}: {line}\n{why}\n", path.display())));
            specs += 1;
        }
    }
    assert!(specs > 0 && reports.is_empty(), "\n{}", reports.concat());
}
