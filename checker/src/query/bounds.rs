//! `bounds`, and the extrema of a difference of clocks, searched for among ordinary checks.
//!
//! Without stopwatches, a quantity that has one value between two integers has them all, so only
//! [regions](Halves) need to be asked for. With them, only an extreme that is an integer is found.

use super::{Inquiry, NOWHERE, not};
use crate::api::{Value, Verdict};
use crate::model::concrete::Extent;
use crate::model::{
    ClockId, Comparison, Condition, Formula, Halves, Intervals, Place, Quantity, Wanted,
};

/// Of a quantity without bound, no more is listed.
const MOST_INTERVALS: usize = 8;
const MOST_STEPS: usize = 64;

type Answer<T> = Result<T, Verdict>;

struct Survey<'a, 'b> {
    inquiry: &'a mut Inquiry<'b>,
    filter: &'a Condition,
    quantity: &'a Quantity,
}

impl Inquiry<'_> {
    pub fn bounds(
        &mut self,
        filter: &Condition,
        quantity: &Quantity,
        wanted: Wanted,
    ) -> Answer<Value> {
        let has_regions = quantity.is_integer() || !self.checker.network().has_stopwatches();
        let refusal = |construct: &str| {
            Err(Verdict::Unsupported { construct: construct.to_owned(), origin: quantity.origin })
        };
        if wanted == Wanted::Intervals && !has_regions {
            return refusal("`bounds` of a clock in a model with stopwatches");
        }
        let mut survey = Survey { inquiry: self, filter, quantity };
        if !survey.meets([])? {
            return Ok(Value::Empty);
        }
        if wanted == Wanted::Intervals {
            return survey.intervals().map(Value::Intervals);
        }
        let is_upward = wanted == Wanted::Supremum;
        if survey.is_unbounded(is_upward)? {
            return Ok(Value::Unbounded);
        }
        let region = if is_upward { survey.greatest()? } else { survey.least(None)? };
        if region % 2 != 0 && !has_regions {
            return refusal(
                "an extreme of a sum with stopwatches that is no integer, or not attained",
            );
        }
        survey.show(region)?;
        Ok(match region % 2 {
            0 => Value::Attained(region / 2),
            _ => Value::Approached((region + Halves::from(is_upward)).div_euclid(2)),
        })
    }
}

impl Survey<'_, '_> {
    fn goal(&self, tests: impl IntoIterator<Item = Option<Condition>>) -> Answer<Formula> {
        let all = [Some(self.filter.clone())].into_iter().chain(tests).collect::<Option<_>>();
        Ok(Formula::State(Condition::All(all.ok_or_else(|| self.too_large())?)))
    }

    fn too_large(&self) -> Verdict {
        let construct = format!("a bound above {}", i32::MAX);
        Verdict::Unsupported { construct, origin: self.quantity.origin }
    }

    fn meets(&mut self, tests: impl IntoIterator<Item = Option<Condition>>) -> Answer<bool> {
        self.inquiry.reaches(self.goal(tests)?)
    }

    fn show(&mut self, region: Halves) -> Answer<()> {
        let goal = self.goal([self.quantity.between(region, region)])?;
        self.inquiry.extreme_case = Some(Formula::Possibly(goal.into(), NOWHERE));
        Ok(())
    }

    fn is_unbounded(&mut self, is_upward: bool) -> Answer<bool> {
        let (network, quantity) = (self.inquiry.checker.network(), self.quantity);
        let Some(older) = (if is_upward { &quantity.clock } else { &quantity.minus }) else {
            return Ok(false);
        };
        // Most stay below their ceilings, which a plain search shows.
        let extent = Extent::of(network, vec![self.filter]);
        let ceilings = older.numbers().map(|clock| extent.ceiling(ClockId(clock)));
        let ceiling = 2 * Halves::from(ceilings.max().unwrap_or(0).min(i32::MAX / 2)) + 1;
        let beyond =
            if is_upward { quantity.at_least(ceiling) } else { quantity.at_most(-ceiling) };
        let grows = ananke_certify::is_unbounded(network, self.filter, quantity, is_upward);
        Ok(self.meets([beyond])? && !self.inquiry.holds(not(grows))?)
    }

    fn greatest(&mut self) -> Answer<Halves> {
        let quantity = self.quantity;
        last(0, |region| {
            Ok(region <= LOWEST
                || region <= HIGHEST + 1 && self.meets([quantity.at_least(region)])?)
        })
        .and_then(|region| self.in_range(region))
    }

    /// There must be a value from `from` on.
    fn least(&mut self, from: Option<Halves>) -> Answer<Halves> {
        let quantity = self.quantity;
        let is_short = |region| {
            let tests = from.map(|from| quantity.at_least(from)).into_iter();
            let is_below = region < from.unwrap_or(LOWEST - 1);
            Ok(is_below
                || region < HIGHEST && !self.meets(tests.chain([quantity.at_most(region)]))?)
        };
        last(from.unwrap_or(0), is_short).and_then(|region| self.in_range(region + 1))
    }

    /// The searches stop at the ends of the integers, which only an integer is sure to keep to.
    fn in_range(&self, region: Halves) -> Answer<Halves> {
        let fits = self.quantity.is_integer() || LOWEST < region && region < HIGHEST;
        if fits { Ok(region) } else { Err(self.too_large()) }
    }

    fn intervals(&mut self) -> Answer<Intervals> {
        let more_below = self.is_unbounded(false)?;
        let greatest = if self.is_unbounded(true)? { None } else { Some(self.greatest()?) };
        if let Some(region) = greatest {
            self.show(region)?;
        }
        let mut found = Intervals { more_below, ..Intervals::default() };
        let mut from = more_below.then_some(0);
        while greatest.zip(from).is_none_or(|(greatest, from)| from <= greatest) {
            let low = self.least(from)?;
            let (high, is_whole) = self.end_of_interval(low, greatest)?;
            found.covered.push((low, high));
            let Some(high) = high else { break };
            if greatest.is_none() && (!is_whole || found.covered.len() == MOST_INTERVALS) {
                found.more_above = true;
                break;
            }
            from = Some(high + 1);
        }
        Ok(found)
    }

    /// How far the values go on from `low` without a gap, and whether that is known to be the end.
    fn end_of_interval(
        &mut self,
        low: Halves,
        greatest: Option<Halves>,
    ) -> Answer<(Option<Halves>, bool)> {
        let stride = if self.quantity.is_integer() { 2 } else { 1 };
        // A leap costs more than a step, so one that gains nothing is tried ever more rarely.
        let (mut high, mut steps, mut next_leap) = (low, 0, 4);
        while greatest.is_none_or(|greatest| high < greatest) {
            if steps >= next_leap && high % 2 == 0 {
                if greatest.is_none() && self.waits(high, None)? {
                    return Ok((None, true));
                }
                let (start, most) = (high, greatest.unwrap_or(HIGHEST));
                high =
                    last(
                        start,
                        |to| Ok(to <= start || to <= most && self.waits(start, Some(to))?),
                    )?;
                next_leap = if high > start + 4 { steps + 1 } else { 2 * steps };
            }
            if !self.meets([self.quantity.between(high + stride, high + stride)])? {
                break;
            }
            (high, steps) = (high + stride, steps + 1);
            if greatest.is_none() && steps == MOST_STEPS {
                return Ok((Some(high), false));
            }
        }
        Ok((Some(high), true))
    }

    /// Whether one run shows a plain clock to have all these values: the clock grows through them
    /// on that run, which can at each instant meet the filter without delay.
    fn waits(&mut self, from: Halves, to: Option<Halves>) -> Answer<bool> {
        let Quantity { clock, minus: None, offset, .. } = self.quantity else { return Ok(false) };
        let (Some(clock), Some(0)) =
            (clock.as_ref().and_then(Place::as_fixed), offset.as_constant())
        else {
            return Ok(false);
        };
        let network = self.inquiry.checker.network();
        let (since, instant) = (network.frozen_clock(0), network.frozen_clock(1));
        let start = i32::try_from(from / 2).map_err(|_| self.too_large())?;
        let runs_on = Condition::clock(ClockId(clock), Some(since), Comparison::Equal, start);
        let at_once = Condition::clock(instant, None, Comparison::LessEqual, 0);
        let goal = self.goal([Some(at_once.clone()), Some(runs_on.clone())])?;
        let meets = Formula::ExistsUntil(Formula::State(at_once).into(), goal.into(), NOWHERE);
        let hold = vec![Formula::State(runs_on), Formula::Freeze(instant, meets.into())];
        let run = match to {
            None => Formula::PotentiallyAlways(Formula::All(hold).into(), NOWHERE),
            Some(to) => {
                let arrives =
                    Formula::State(self.quantity.at_least(to).ok_or_else(|| self.too_large())?);
                let end = Formula::All([&[arrives], &hold[..]].concat());
                Formula::ExistsUntil(Formula::All(hold).into(), end.into(), NOWHERE)
            }
        };
        self.inquiry.reaches(Formula::Freeze(since, run.into()))
    }
}

const LOWEST: Halves = 2 * i32::MIN as Halves;
const HIGHEST: Halves = 2 * i32::MAX as Halves;

/// The last number that passes a test which all smaller ones pass too, and which some fail. It is
/// looked for outwards from `start`, as large bounds cost more to check.
fn last(start: Halves, mut passes: impl FnMut(Halves) -> Answer<bool>) -> Answer<Halves> {
    let is_above = passes(start)?;
    let (mut near, mut stride) = (start, if is_above { 1 } else { -1 });
    while passes(near + stride)? == is_above {
        (near, stride) = (near + stride, stride * 2);
    }
    let (mut low, mut high) = (near.min(near + stride), near.max(near + stride));
    while low + 1 < high {
        let middle = low.midpoint(high);
        if passes(middle)? { low = middle } else { high = middle }
    }
    Ok(low)
}
