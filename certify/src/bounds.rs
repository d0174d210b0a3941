//! The verdicts that the answer to a [`Query::Bounds`](ananke_model::Query::Bounds) comes to.

use ananke_model::concrete::Extent;
use ananke_model::{
    ClockId, Comparison, Condition, Expr, Formula, Halves, Intervals, Network, Origin, Place,
    Quantity, Value, Wanted,
};

use crate::format::Answer;

const NOWHERE: Origin = Origin(0);

/// Each region of an interval needs a proof of its own.
const MOST_REGIONS: Halves = 1024;

/// What a certificate for the answer would need, if there can be none.
pub fn beyond_certificates(answer: &Answer) -> Option<&'static str> {
    let Answer::Value(values) = answer else { return None };
    let is_long = |value: &Value| matches!(value, Value::Intervals(it) if listed(it).is_none());
    values.iter().any(is_long).then_some("a run for each of too many values")
}

/// The intervals, if they are all, and short.
fn listed(intervals: &Intervals) -> Option<Vec<(Halves, Halves)>> {
    let ends =
        intervals.covered.iter().map(|&(low, high)| Some((low, high.filter(|&it| it >= low)?)));
    let ends: Vec<_> = ends.collect::<Option<_>>()?;
    let count = |sum: Halves, &(low, high): &(Halves, Halves)| {
        sum.checked_add(high.checked_sub(low)?)?.checked_add(1)
    };
    let is_short = ends.iter().try_fold(0, count)? <= MOST_REGIONS;
    (is_short && !intervals.more_below && !intervals.more_above).then_some(ends)
}

/// Each formula, and whether it holds. None if the value is not of a kind that the query can have.
pub(crate) fn verdicts(
    network: &Network,
    filter: &Condition,
    quantity: &Quantity,
    wanted: Wanted,
    value: &Value,
) -> Option<Vec<(Formula, bool)>> {
    let never = |test: Condition| {
        let goal = Formula::State(Condition::All(vec![filter.clone(), test]));
        Formula::Not(Formula::Possibly(goal.into(), NOWHERE).into())
    };
    // With stopwatches, one value of a region says nothing of the others.
    let has_regions = quantity.is_integer() || !network.has_stopwatches();
    let is_upward = wanted == Wanted::Supremum;
    let region = match (value, wanted) {
        (Value::Empty, _) => return Some(vec![(never(Condition::TRUE), true)]),
        (Value::Intervals(intervals), Wanted::Intervals) if has_regions => {
            let (mut inside, mut verdicts) = (Vec::new(), Vec::new());
            for (low, high) in listed(intervals)? {
                inside.push(quantity.between(low, high)?);
                for region in (low..=high).filter(|it| it % 2 == 0 || !quantity.is_integer()) {
                    verdicts.push((never(quantity.between(region, region)?), false));
                }
            }
            verdicts.push((never(!Condition::Any(inside)), true));
            return Some(verdicts);
        }
        (_, Wanted::Intervals) => return None,
        (Value::Unbounded, _) => {
            let grows = is_unbounded(network, filter, quantity, is_upward);
            return Some(vec![(Formula::Not(grows.into()), false)]);
        }
        (&Value::Attained(bound), _) => Halves::from(i32::try_from(bound).ok()?) * 2,
        (&Value::Approached(bound), _) if has_regions => {
            Halves::from(i32::try_from(bound).ok()?) * 2 + if is_upward { -1 } else { 1 }
        }
        _ => return None,
    };
    let beyond =
        if is_upward { quantity.at_least(region + 1) } else { quantity.at_most(region - 1) };
    Some(vec![(never(beyond?), true), (never(quantity.between(region, region)?), false)])
}

/// True in some initial state, on divergent runs, exactly if the quantity has no bound that way.
/// With stopwatches it may be false all the same.
pub fn is_unbounded(
    network: &Network,
    filter: &Condition,
    quantity: &Quantity,
    is_upward: bool,
) -> Formula {
    let (older, younger) = match is_upward {
        true => (&quantity.clock, &quantity.minus),
        false => (&quantity.minus, &quantity.clock),
    };
    let (extent, mut ways) = (Extent::of(network, vec![filter]), Vec::new());
    let clocks = |place: &Place| place.choices().into_iter().map(|(it, test)| (ClockId(it), test));
    for (older, is_older) in older.iter().flat_map(clocks) {
        let younger = younger.as_ref().map_or(vec![(None, Expr::Constant(1))], |place| {
            clocks(place).map(|(clock, test)| (Some(clock), test)).collect()
        });
        for (younger, is_younger) in younger.into_iter().filter(|it| it.0 != Some(older)) {
            let tests = [is_older.clone(), is_younger].map(Condition::Data);
            let filter = Condition::All([filter.clone()].into_iter().chain(tests).collect());
            ways.extend(drifts_apart(network, &extent, &filter, older, younger));
        }
    }
    Formula::Any(ways)
}

/// On a divergent run it always remains possible to meet the filter with `older` dating from before
/// some point, and `younger` from after the present. Or `older` owes its lead to a start that could
/// be as high as one likes.
fn drifts_apart(
    network: &Network,
    extent: &Extent,
    filter: &Condition,
    older: ClockId,
    younger: Option<ClockId>,
) -> Vec<Formula> {
    let (since, present) = (network.frozen_clock(0), network.frozen_clock(1));
    let gets_ahead = |lead, also: Option<Condition>| {
        let ahead = Condition::clock(older, Some(since), Comparison::Greater, lead);
        let goal =
            Condition::All([filter.clone(), ahead.clone()].into_iter().chain(also).collect());
        let hold = if extent.is_copy(older) { Condition::TRUE } else { ahead };
        Formula::ExistsUntil(Formula::State(hold).into(), Formula::State(goal).into(), NOWHERE)
    };
    let is_fresh = younger.map(|it| Condition::clock(it, Some(present), Comparison::LessEqual, 0));
    let possible =
        Formula::Freeze(present, gets_ahead(extent.largest_reset(older), is_fresh).into());
    let for_ever = Formula::PotentiallyAlways(possible.into(), NOWHERE);
    let mut ways = vec![Formula::Possibly(Formula::Freeze(since, for_ever.into()).into(), NOWHERE)];
    let has_gaps = network.initially.is_some() && !network.has_stopwatches();
    if let Some(far) = extent.out_of_touch(older).filter(|_| has_gaps) {
        let is_apart =
            younger.map(|it| Condition::clock(older, Some(it), Comparison::Greater, far));
        ways.push(Formula::Freeze(since, gets_ahead(far, is_apart).into()));
    }
    ways
}
