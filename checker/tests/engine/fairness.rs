//! Fairness and events: verdicts, lassos and certificates against the oracle.

use std::cell::Cell;

use ananke_checker::Runs;
use ananke_checker::model::*;

use crate::campaign::{campaign, is_long_enough};
use crate::case::{Case, each_formula};
use crate::forged::cannot_be_fooled;
use crate::generate::build::{HERE, at, whenever};
use crate::generate::{Dice, Generator};
use crate::oracle::Oracle;
use crate::traces::is_shown;
use crate::verdicts::{agrees, approximations_agree};
use crate::write::Family;

/// An event, or a location, or else what `other` gives.
fn sign(
    network: &Network,
    dice: &mut Dice,
    other: &mut dyn FnMut() -> Option<Condition>,
) -> Condition {
    let process = dice.below(network.processes.len());
    let there = at(process, dice.below(network.processes[process].locations.len()));
    let edges = network.processes.iter().flat_map(|process| &process.edges);
    let used = Vec::from_iter(edges.filter_map(|it| it.action.channel()).flat_map(Place::numbers));
    match dice.below(10) {
        0..3 if !used.is_empty() => Condition::Fired(ChannelId(dice.pick(&used))),
        3 => !there,
        4..7 => other().unwrap_or(there),
        _ => there,
    }
}

pub fn assumptions(
    dice: &mut Dice,
    sign: &mut dyn FnMut(&mut Dice) -> Condition,
) -> Vec<Assumption> {
    let count: u32 = dice.pick(&[1, 1, 2, 2, 3]);
    let assumption = |number: u32| Assumption {
        premise: if dice.percent(50) { sign(dice) } else { Condition::TRUE },
        goal: sign(dice),
        origin: Origin(1000 + number),
    };
    (0..count).map(assumption).collect()
}

/// `formula` if runs matter to it and the dice agree, or else a common shape of inevitability.
fn under_assumptions(
    formula: Formula,
    dice: &mut Dice,
    sign: &mut dyn FnMut(&mut Dice) -> Condition,
) -> Formula {
    let (p, q) = (Formula::State(sign(dice)), Formula::State(sign(dice)));
    let mut formula = match dice.below(6) {
        0..3 if formula.depends_on_runs() => formula,
        0 | 3 => whenever(p, Formula::Inevitably(q.into(), Origin(2)), Origin(1)),
        1 | 4 => Formula::Inevitably(q.into(), HERE),
        _ => Formula::PotentiallyAlways(Formula::Not(q.into()).into(), HERE),
    };
    each_formula(&mut formula, &mut |part| {
        if let Formula::State(condition) = part
            && dice.percent(15)
        {
            *condition = Condition::Any(vec![condition.clone(), sign(dice)]);
        }
    });
    Formula::Under(assumptions(dice, sign), formula.into())
}

fn fair_case(seed: u64) -> Case {
    let dice = &mut Dice::new(!seed);
    if seed.is_multiple_of(4) {
        let family =
            dice.pick(&[Family::Protocols, Family::Listeners, Family::Servers, Family::Tables]);
        let lowered = family.model(seed).lower().expect("the model is well formed");
        let Query::Holds(spec) = &lowered.queries[0] else { unreachable!("it asks for no value") };
        let sign = &mut |dice: &mut Dice| sign(&lowered.network, dice, &mut || None);
        return Case::new(&lowered.network, under_assumptions(spec.clone(), dice, sign));
    }
    let mut generator = Generator::any(seed);
    let (formula, network) = (generator.formula(), generator.network.clone());
    let is_plain = dice.percent(25);
    // The generator's own conditions keep a symmetric network symmetric.
    let sign = &mut |dice: &mut Dice| match is_plain {
        true => generator.condition(),
        false => sign(&network, dice, &mut || Some(generator.condition())),
    };
    Case::new(&network, under_assumptions(formula, dice, sign))
}

#[test]
fn verdicts_under_assumptions() {
    let [cases, flipped, with_events] = [0; 3].map(Cell::new);
    campaign(100, fair_case, |case, seed| {
        let oracle = Oracle::new(case)?;
        let answer = |formula| oracle.expected(formula, Runs::Divergent).answer;
        let is_flipped = matches!(&case.formula, Formula::Under(_, body) if answer(body) != answer(&case.formula));
        cases.set(cases.get() + 1);
        flipped.set(flipped.get() + u32::from(is_flipped));
        with_events.set(with_events.get() + u32::from(oracle.semantics.has_events));
        agrees(case, case, seed)?;
        if seed.is_multiple_of(3) { approximations_agree(case, seed) } else { Ok(()) }
    });
    let [cases, flipped, with_events] = [cases, flipped, with_events].map(Cell::into_inner);
    println!("of {cases} cases, fairness decides {flipped}, and {with_events} have events");
    let least = if is_long_enough() { cases / 12 } else { 0 };
    assert!(flipped.min(with_events) >= least, "fairness or events seldom matter");
}

#[test]
fn lassos_meet_their_assumptions() {
    campaign(80, fair_case, is_shown);
}

#[test]
fn no_certificate_is_valid_for_a_false_claim_under_assumptions() {
    campaign(20, fair_case, |case, seed| cannot_be_fooled(case, seed, &Cell::new(0)));
}
