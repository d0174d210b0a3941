//! No option loses an `error`, or makes one up.

use std::sync::Arc;

use ananke_checker::Checker;
use ananke_checker::model::{Condition, Formula, Query};

use crate::campaign::{campaign, ensure};
use crate::case::Case;
use crate::compare::{RUNS, compare_with, every_option};
use crate::generate::Dice;
use crate::generate::build::HERE;
use crate::oracle::{Answer, Oracle};
use crate::write::Family;

#[test]
fn error_is_the_same_under_every_option() {
    // Other seeds than those of the family's own campaign.
    let make = |seed: u64| Family::Partial.model(!seed);
    campaign(15, make, |model, seed| {
        let (lowered, runs) = (model.lower()?, Dice::new(seed).pick(&RUNS));
        let exhaustive = Formula::Possibly(Formula::State(Condition::FALSE).into(), HERE);
        let written = lowered.queries.iter().filter_map(|query| match query {
            Query::Holds(formula) => Some(formula),
            _ => None,
        });
        for formula in written.chain([&exhaustive]) {
            let oracle = Oracle::new(&Case::new(&lowered.network, formula.clone()))?;
            let (expected, mut first) = (oracle.expected(formula, runs), None);
            if oracle.is_defined(formula) && *formula != exhaustive {
                continue;
            }
            // Only a search that can stop early may or may not meet an invalid transition.
            let may_differ = expected.may_meet_a_fault && *formula != exhaustive;
            for options in every_option(runs) {
                let checker = Checker::new(Arc::clone(&lowered.network));
                let found =
                    Answer::of(&compare_with(&expected, &checker, formula, &options)?.verdict);
                let first = *first.get_or_insert(found);
                ensure!(
                    found == first || may_differ,
                    "found {first:?}, but {found:?} with {options:?}"
                );
            }
        }
        Ok(())
    });
}
