//! The campaign's verdicts before the checker of certificates, and what needs no region graph then.

use std::sync::Arc;

use ananke_checker::certify::Certificate;
use ananke_checker::model::Query;
use ananke_checker::{Checker, Options, Runs, Uncertified, Verdict};

use crate::campaign::{Failure, budget, campaign, ensure};
use crate::compare::{RUNS, mixed_options};
use crate::generate::Dice;
use crate::write::{Family, Model};

/// None if the verdict is of no kind to have one, or if the proof meets an invalid evaluation.
pub fn certify(
    checker: &Checker,
    query: &Query,
    verdict: &Verdict,
    options: &Options,
) -> Result<Option<Certificate>, String> {
    let Some(answer) = verdict.answer() else { return Ok(None) };
    match checker.certify(query, &answer, options, &budget()) {
        Ok(certified) => Ok(Some(certified.certificate)),
        Err(Uncertified::Stopped(Verdict::Fault(_) | Verdict::Unsupported { .. })) => Ok(None),
        Err(why) => Err(format!("{verdict:?} is not certified with {options:?}: {why:?}")),
    }
}

fn is_certified(model: &Model, seed: u64) -> Result<(), Failure> {
    let (lowered, mut dice) = (model.lower()?, Dice::new(seed));
    let (checker, mut certified) = (Checker::new(Arc::clone(&lowered.network)), 0);
    for (text, query) in model.specs.iter().zip(&lowered.queries) {
        let runs: Runs = dice.pick(&RUNS);
        let options = Options { runs, ..Options::default() };
        // A few specs of so many members are too large for any method.
        let short = budget().part(None, Some(20_000));
        let found = checker.check(query, &options, &short).verdict;
        let wrong = |why| format!("spec wrong: {text};\n{why}");
        if certify(&checker, query, &found, &options).map_err(wrong)?.is_none() {
            continue;
        }
        certified += 1;
        let mixed = mixed_options(runs, &mut dice);
        let again = checker.check(query, &mixed, &budget().part(None, Some(20_000))).verdict;
        ensure!(
            again == found || again.answer().is_none(),
            "spec wrong: {text};\n{found:?} is certified, and it is {again:?} with {mixed:?}"
        );
    }
    if certified > 0 { Ok(()) } else { Err(Failure::Skipped) }
}

#[test]
fn models_that_are_too_large_for_the_region_graph() {
    let families = [Family::Protocols, Family::Tables, Family::Listeners, Family::Servers];
    campaign(30, |seed| families[seed as usize % families.len()].large_model(seed), is_certified);
}
