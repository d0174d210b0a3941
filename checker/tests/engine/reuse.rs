//! Many specs through one checker, which answers from what it explored before.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

use ananke_checker::model::*;
use ananke_checker::{Options, Reduction};

use crate::campaign::{Checked, Failure, campaign, check, checker};
use crate::case::{Case, LARGEST_CONSTANT};
use crate::compare::{RUNS, compare_with};
use crate::generate::build::*;
use crate::generate::{Dice, Generator, coded, loosely_coupled};
use crate::oracle::Oracle;

/// What the specs that were answered with reuse asked about.
#[derive(Default)]
struct Reused(RefCell<BTreeSet<&'static str>>);

impl Reused {
    fn note(&self, formula: &Formula) {
        let text = format!("{formula:?}");
        let topics = ["Clock", "Deadlock", "Inevitably"].into_iter();
        self.0.borrow_mut().extend(topics.filter(|topic| text.contains(topic)));
    }
}

/// The formula of `case` is a list of specs.
fn each_agrees(case: &Case, seed: u64, reused: &Reused) -> Checked {
    let Formula::All(formulas) = &case.formula else { return Err(Failure::Skipped) };
    let (checker, mut dice) = (checker(case), Dice::new(seed));
    let often = dice.pick(&[0, 0, 15]);
    for (index, formula) in formulas.iter().enumerate() {
        let runs = dice.pick(&RUNS);
        let oracle = Oracle::new(&Case { formula: formula.clone(), ..case.clone() })?;
        let without = Reduction::ALL.into_iter().filter(|_| dice.percent(often)).collect();
        let options = Options { runs, without, trace: dice.percent(often), ..Options::default() };
        let found = compare_with(&oracle.expected(formula, runs), &checker, formula, &options)
            .map_err(|why| format!("spec {index}: {why}"))?;
        if found.statistics.reused_exploration {
            reused.note(formula);
        }
    }
    Ok(())
}

/// Most of them look at every reachable state, and many at clocks.
fn specs(seed: u64) -> Case {
    let mut generator = Generator::any(seed);
    let mut spec = || {
        let (condition, any) = (generator.condition(), generator.formula());
        let (dice, clocks) = (&mut generator.dice, generator.network.clocks.len());
        let mut tests = vec![condition];
        for _ in 0..dice.below(3) {
            let comparison = dice.pick(&[Comparison::Less, Comparison::Equal, Comparison::Greater]);
            tests.push(compare(dice.below(clocks), comparison, dice.between(0, LARGEST_CONSTANT)));
        }
        tests.extend(dice.percent(15).then_some(Condition::Deadlock));
        let state = Formula::State(Condition::All(tests));
        match dice.below(10) {
            0 => Formula::Possibly(Formula::State(Condition::FALSE).into(), HERE),
            1..4 => any,
            _ => Formula::Possibly(state.into(), HERE),
        }
    };
    let formula = Formula::All((0..8).map(|_| spec()).collect());
    Case { network: generator.network, formula }
}

#[test]
fn one_checker_answers_many_specs() {
    let reused = Reused::default();
    campaign(40, specs, |case, seed| each_agrees(case, seed, &reused));
    assert_eq!(reused.0.take(), BTreeSet::from(["Clock", "Deadlock", "Inevitably"]));
}

#[test]
fn zones_in_local_time_serve_later_specs() {
    campaign(10, loosely_coupled, |case, seed| each_agrees(case, seed, &Reused::default()));
}

#[test]
fn merged_values_change_no_verdict() {
    let savings = Cell::new(0);
    campaign(30, coded, |case, seed| {
        let never = Formula::Possibly(Formula::State(Condition::FALSE).into(), HERE);
        let [merged, whole] = [Vec::new(), vec![Reduction::ValueClasses]].map(|without| {
            let options = Options { without, ..Options::default() };
            check(&Case { formula: never.clone(), ..case.clone() }, &options).statistics
        });
        savings.set(savings.get() + u32::from(merged.discrete_states < whole.discrete_states));
        each_agrees(case, seed, &Reused::default())
    });
    assert!(savings.get() > 0, "no values were ever merged");
}
