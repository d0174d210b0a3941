//! No certificate is valid for a false claim: not that of a like case, and not one that was changed.

use std::cell::Cell;

use ananke_checker::certify::format::{Claim, Proof};
use ananke_checker::certify::{Answer, Certificate, Numbers, Rejection, check};
use ananke_checker::model::*;
use ananke_checker::{Options, Reduction};

use crate::campaign::{Checked, Failure, budget, campaign, checker, ensure};
use crate::case::{Case, LARGEST_CONSTANT};
use crate::certified::certify;
use crate::compare::allowed_runs;
use crate::generate::Dice;
use crate::oracle::{self, Oracle};
use crate::shrink::Shrink;
use crate::verdicts::any_case;

const VARIANTS: usize = 12;
const FORGERIES: usize = 12;

/// The case with one comparison changed, or one part less.
fn variant(case: &Case, simpler: &[Case], dice: &mut Dice) -> Case {
    use Comparison::*;
    let (mut changed, mut count) = (case.clone(), 0);
    changed.each_constraint(|_| count += 1);
    if count == 0 || dice.percent(50) {
        return dice.pick(simpler);
    }
    let mut left = dice.below(count) + 1;
    changed.each_constraint(|constraint| {
        left = left.wrapping_sub(1);
        if left == 0 && dice.percent(50) {
            constraint.comparison = dice.pick(&[Less, LessEqual, Equal, GreaterEqual, Greater]);
        } else if left == 0 {
            constraint.bound = Expr::Constant(dice.between(0, LARGEST_CONSTANT));
        }
    });
    changed
}

fn nudge(numbers: &mut Numbers, dice: &mut Dice) {
    let mut values = Vec::from_iter(numbers.iter());
    let at = dice.below(values.len());
    let near = values[at].saturating_add(dice.between(-2, 2).into());
    values[at] = dice.pick(&[near, near, 1, Numbers::NULL]);
    *numbers = Numbers::new(&values);
}

fn tamper(proof: &mut Proof, dice: &mut Dice) {
    let Proof { states, zones, layouts, permutations, horizon, .. } = proof;
    let (at, zone) = (dice.below(states.len()), dice.below(zones.len()));
    let layout = states[at].layout as usize;
    match dice.below(10) {
        0 if states.len() > 1 => drop(states.remove(at)),
        1 => drop(states[at].claims.pop()),
        2 => nudge(&mut states[at].values, dice),
        3 => nudge(&mut zones[zone], dice),
        4 => states
            .iter_mut()
            .flat_map(|it| &mut it.claims)
            .for_each(|it| it.rank = dice.below(3) as u32),
        5 => {
            let (operator, rank) = (dice.below(6) as u32, dice.below(4) as u32);
            states[at].claims.push(Claim { operator, zone: zone as u32, rank });
        }
        6 => layouts.iter_mut().flat_map(|it| it.bounds.iter_mut().flatten()).for_each(|it| {
            (it.lower, it.upper) = (
                it.lower.min(dice.between(-1, 4).into()),
                it.upper.min(dice.between(-1, 4).into()),
            );
        }),
        7 => layouts[layout].bounds = layouts[layout].bounds.is_none().then(Vec::new),
        8 if !permutations.is_empty() => permutations[0].rotate_left(1),
        _ => *horizon = dice.between(0, 1000).into(),
    }
}

pub fn cannot_be_fooled(case: &Case, seed: u64, flips: &Cell<u32>) -> Checked {
    let (mut dice, query) = (Dice::new(seed), Query::Holds(case.formula.clone()));
    let without = Vec::from_iter(dice.percent(30).then_some(Reduction::Lookahead));
    let options =
        Options { runs: dice.pick(allowed_runs(&case.formula)), without, ..Options::default() };
    let verdict = checker(case).check(&query, &options, &budget()).verdict;
    let genuine = certify(&checker(case), &query, &verdict, &options)?.ok_or(Failure::Skipped)?;
    let simpler = [case.simpler(), vec![case.clone()]].concat();
    for _ in 0..VARIANTS {
        let other = variant(case, &simpler, &mut dice);
        let Ok(oracle) = Oracle::new(&other) else { continue };
        let (runs, query) =
            (dice.pick(allowed_runs(&other.formula)), Query::Holds(other.formula.clone()));
        let truth = match oracle.expected(&other.formula, runs).answer {
            oracle::Answer::Holds => Answer::Holds,
            oracle::Answer::Fails => Answer::Fails,
            _ => continue,
        };
        flips.set(flips.get() + u32::from(truth != genuine.verdict));
        let verdict = if truth == Answer::Holds { Answer::Fails } else { Answer::Holds };
        for round in 0..if verdict == genuine.verdict { FORGERIES } else { 2 } {
            let mut forged = Certificate { verdict: verdict.clone(), ..genuine.clone() };
            for _ in 0..round.min(1 + round % 3) {
                forged.proofs.iter_mut().for_each(|proof| tamper(proof, &mut dice));
            }
            let judged = check(&other.network, &query, runs, &forged, &budget());
            ensure!(
                matches!(judged, Err(Rejection::Invalid(_))),
                "{judged:?} for a false claim on {runs:?} runs of\n{other}\n{forged:?}"
            );
        }
    }
    Ok(())
}

#[test]
fn no_certificate_is_valid_for_a_false_claim() {
    let (flips, cases) = (Cell::new(0), Cell::new(0));
    campaign(120, any_case, |case, seed| {
        cases.set(cases.get() + 1);
        cannot_be_fooled(case, seed, &flips)
    });
    println!("{} changes flipped a verdict", flips.get());
    assert!(flips.get() >= cases.get() / 4, "too few changes flip a verdict");
}
