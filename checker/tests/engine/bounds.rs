//! `bounds`, and the extrema of differences, against the regions that the oracle reaches.

use ananke_checker::evidence::Value;
use ananke_checker::model::*;
use ananke_checker::{Options, Runs, Verdict};

use crate::campaign::{Checked, Failure, budget, campaign, checker, ensure, faultless};
use crate::case::Case;
use crate::certified::certify;
use crate::compare::mixed_options;
use crate::generate::build::*;
use crate::generate::{Dice, Generator};
use crate::oracle::{Answer, Oracle};

/// The oracle is asked about the regions up to this, on either side of 0.
const HORIZON: Halves = 8;

fn any_quantity(network: &Network, dice: &mut Dice) -> Quantity {
    let first = dice.below(network.clocks.len());
    let [one, other] = [first, (first + 1) % network.clocks.len()].map(|it| Some(Place::fixed(it)));
    let (clock, minus, offset) = match dice.below(6) {
        0 if !network.cells.is_empty() => (None, None, read(0)),
        0..=2 => (one, None, int(0)),
        3 => (None, one, int(dice.between(0, 3))),
        _ => (one, other, int(dice.between(-1, 1))),
    };
    Quantity { clock, minus, offset, origin: HERE }
}

/// `x = x + 1` can raise a clock without bound in no time, which is not decided.
fn shifts_clocks(case: &Case) -> bool {
    let mut shifts = false;
    case.clone().each_update(&mut |update| {
        shifts |=
            matches!(update, Expr::SetClock { from: Some(_), value, .. } if **value != int(0));
    });
    shifts
}

fn agrees(case: &Case, seed: u64) -> Checked {
    let (Formula::State(filter), false) = (&case.formula, shifts_clocks(case)) else {
        return Err(Failure::Skipped);
    };
    let mut dice = Dice::new(seed);
    let quantity = any_quantity(&case.network, &mut dice);
    let never = |region| {
        let goal = Condition::All(vec![filter.clone(), quantity.between(region, region).unwrap()]);
        Formula::Invariantly(not(Formula::State(goal)).into(), HERE)
    };
    let all = Case::new(&case.network, Formula::All((-HORIZON..=HORIZON).map(never).collect()));
    let oracle = faultless(Oracle::new(&all)?)?;
    if !oracle.is_defined(&all.formula) {
        return Err(Failure::Skipped);
    }
    let options = mixed_options(Runs::Divergent, &mut dice);
    let ask = |wanted| -> Result<Value, Failure> {
        let query = Query::Bounds { filter: filter.clone(), quantity: quantity.clone(), wanted };
        let verdict = checker(case).check(&query, &options, &budget()).verdict;
        let Verdict::Value(values) = &verdict else {
            return Err(format!("found {verdict:?} for {query:?}").into());
        };
        if ananke_checker::certify::beyond_certificates(&verdict.answer().unwrap()).is_none() {
            certify(&checker(case), &query, &verdict, &Options::default())?;
        }
        Ok(values[0].clone())
    };
    let Intervals { covered, more_below, more_above } = match ask(Wanted::Intervals)? {
        Value::Intervals(intervals) => intervals,
        _ => Intervals::default(),
    };
    let last = covered.last().and_then(|it| it.1);
    for region in (-HORIZON..=HORIZON).filter(|it| it % 2 == 0 || !quantity.is_integer()) {
        let is_listed =
            covered.iter().any(|&(low, high)| low <= region && high.is_none_or(|it| region <= it));
        let is_open = more_below && region < 0 || more_above && Some(region) > last;
        let is_reached = oracle.expected(&never(region), Runs::Divergent).answer == Answer::Fails;
        ensure!(
            is_open || is_listed == is_reached,
            "{covered:?} is wrong at {region} of {quantity:?}"
        );
    }
    let end = |region: Option<Halves>, outwards: i64| match region {
        None if covered.is_empty() && !more_below => Value::Empty,
        None => Value::Unbounded,
        Some(region) if region % 2 == 0 => Value::Attained(region / 2),
        Some(region) => Value::Approached((region + outwards) / 2),
    };
    let first = covered.first().filter(|_| !more_below).map(|it| it.0);
    let (least, greatest) = (ask(Wanted::Infimum)?, ask(Wanted::Supremum)?);
    ensure!(least == end(first, -1), "{least:?} does not begin {covered:?} of {quantity:?}");
    ensure!(
        greatest == end(last.filter(|_| !more_above), 1) || covered.is_empty() && more_below,
        "{greatest:?} does not end {covered:?} of {quantity:?}"
    );
    Ok(())
}

#[test]
fn intervals_are_the_regions_that_are_reached() {
    let with_a_condition = |seed: u64| {
        let cases = (seed * 16..).map(|seed| {
            let mut generator = Generator::any(seed);
            Case { formula: Formula::State(generator.condition()), network: generator.network }
        });
        let is_usable = |case: &Case| {
            !shifts_clocks(case) && Oracle::within(case, 300).is_ok_and(|it| faultless(it).is_ok())
        };
        cases.into_iter().find(is_usable).expect("there is no last seed")
    };
    campaign(25, with_a_condition, agrees);
}
