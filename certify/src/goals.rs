//! The verdicts that an answer comes to. A value is pinned by one that holds and one that fails.

use ananke_model::concrete::Extent;
use ananke_model::{
    Assumption, BinaryOp, ClockId, Comparison, Condition, Expr, Formula, Measure, Network, Origin,
    Query, Runs, Value,
};

use crate::bounds;
use crate::format::Answer;
use crate::rejection::{Checked, Rejection, invalid, require};

/// That a formula is true in every initial state, or that it is false in one.
pub struct Goal {
    pub formula: Formula,
    pub holds: bool,
    pub runs: Runs,
}

const NOWHERE: Origin = Origin(0);

pub fn goals(
    network: &Network,
    query: &Query,
    runs: Runs,
    answer: &Answer,
) -> Result<Vec<Goal>, Rejection> {
    if let Answer::Value(values) = answer {
        // With stopwatches, a bound that no run attains need not be an integer, nor anything repeat.
        let needs_regions =
            values.iter().any(|it| matches!(it, Value::Approached(_) | Value::Unbounded));
        require(
            !(needs_regions && network.has_stopwatches()),
            "with stopwatches, no verdicts pin its value",
        )?;
    }
    let (verdicts, runs) = match (query, answer) {
        (Query::Holds(formula), Answer::Holds | Answer::Fails) => {
            (vec![(formula.clone(), *answer == Answer::Holds)], runs)
        }
        (
            Query::Supremum { filter, measures } | Query::Infimum { filter, measures },
            Answer::Value(values),
        ) if measures.len() == values.len() => {
            let is_supremum = matches!(query, Query::Supremum { .. });
            let each = measures.iter().zip(values);
            let each = each.map(|(it, value)| extreme(network, filter, it, is_supremum, value));
            (each.collect::<Checked<Vec<_>>>()?.concat(), Runs::Divergent)
        }
        (Query::TightestBound { premise, goal, fairness, .. }, Answer::Value(values))
            if let [value] = &values[..] =>
        {
            let verdicts =
                tightest_bound(network, (premise.as_ref(), goal), fairness, runs, value.clone())?;
            let under = |(formula, holds)| (Formula::under(fairness.clone(), formula), holds);
            (verdicts.into_iter().map(under).collect(), runs)
        }
        (Query::EarliestTime { goal, .. }, Answer::Value(values)) if let [value] = &values[..] => {
            (earliest_time(network, goal, value.clone())?, runs)
        }
        (Query::Bounds { filter, quantity, wanted }, Answer::Value(values))
            if let [value] = &values[..] =>
        {
            let verdicts = bounds::verdicts(network, filter, quantity, *wanted, value);
            (verdicts.ok_or_else(misfit)?, Runs::Divergent)
        }
        (Query::Each(parts), Answer::Value(values)) if query.askers().len() == values.len() => {
            let (mut all, mut rest) = (Vec::new(), &values[..]);
            for part in parts {
                let own;
                (own, rest) = rest.split_at(part.askers().len());
                all.extend(goals(network, part, runs, &Answer::Value(own.to_vec()))?);
            }
            return Ok(all);
        }
        _ => return Err(misfit()),
    };
    Ok(verdicts.into_iter().map(|(formula, holds)| Goal { formula, holds, runs }).collect())
}

fn misfit() -> Rejection {
    invalid("its verdict is not of a kind that the spec can have")
}

fn constant(value: i64) -> Checked<i32> {
    i32::try_from(value).map_err(|_| invalid("its value is out of range"))
}

fn not(formula: Formula) -> Formula {
    Formula::Not(formula.into())
}

/// The bounds of a clock are integers, as regions are bounded by integers.
fn extreme(
    network: &Network,
    filter: &Condition,
    measure: &Measure,
    is_supremum: bool,
    value: &Value,
) -> Checked<Vec<(Formula, bool)>> {
    let never = |condition| not(Formula::Possibly(Formula::State(condition).into(), NOWHERE));
    let never_beyond = |bound: i64, is_strict: bool| {
        let (op, comparison) = match (is_supremum, is_strict) {
            (true, true) => (BinaryOp::Greater, Comparison::Greater),
            (true, false) => (BinaryOp::GreaterEqual, Comparison::GreaterEqual),
            (false, true) => (BinaryOp::Less, Comparison::Less),
            (false, false) => (BinaryOp::LessEqual, Comparison::LessEqual),
        };
        let bound = constant(bound)?;
        let test = match measure {
            Measure::Clock(clock) => Condition::clock(*clock, None, comparison, bound),
            Measure::Integer(it) => Condition::Data(Expr::Binary(
                op,
                it.clone().into(),
                Expr::Constant(bound).into(),
                NOWHERE,
            )),
        };
        Checked::Ok(never(Condition::All(vec![filter.clone(), test])))
    };
    Ok(match (value, measure) {
        (Value::Empty, _) => vec![(never(filter.clone()), true)],
        (&Value::Attained(bound), _) => {
            vec![(never_beyond(bound, true)?, true), (never_beyond(bound, false)?, false)]
        }
        (&Value::Approached(bound), Measure::Clock(_)) => {
            let short = bound.saturating_add(if is_supremum { -1 } else { 1 });
            vec![(never_beyond(bound, false)?, true), (never_beyond(short, true)?, false)]
        }
        (Value::Unbounded, Measure::Clock(clock)) if is_supremum => {
            vec![(not(is_unbounded(network, filter, *clock)), false)]
        }
        _ => return Err(misfit()),
    })
}

/// On a divergent run it always remains possible to meet the filter with the clock ahead of the
/// time since some point. Or the clock owes its value to a start that could be as high as one likes.
fn is_unbounded(network: &Network, filter: &Condition, clock: ClockId) -> Formula {
    let (extent, since) = (Extent::of(network, vec![filter]), network.frozen_clock(0));
    let gets_ahead = |lead| {
        let ahead = Condition::clock(clock, Some(since), Comparison::Greater, lead);
        let goal = Formula::State(Condition::All(vec![filter.clone(), ahead.clone()]));
        let hold = if extent.is_copy(clock) { Condition::TRUE } else { ahead };
        Box::new(Formula::ExistsUntil(Formula::State(hold).into(), goal.into(), NOWHERE))
    };
    let for_ever = Formula::PotentiallyAlways(gets_ahead(extent.largest_reset(clock)), NOWHERE);
    let grows = Formula::Possibly(Formula::Freeze(since, for_ever.into()).into(), NOWHERE);
    match extent.out_of_touch(clock).filter(|_| network.initially.is_some()) {
        Some(far) => Formula::Any(vec![Formula::Freeze(since, gets_ahead(far)), grows]),
        None => grows,
    }
}

fn earliest_time(network: &Network, goal: &Formula, value: Value) -> Checked<Vec<(Formula, bool)>> {
    use Comparison::{Less, LessEqual};
    let comes = |comparison, bound| {
        let bound = (spare_clock(network, goal), comparison, constant(bound)?);
        Checked::Ok(Formula::possibly_in_time(goal, bound, NOWHERE))
    };
    Ok(match value {
        Value::Never => vec![(Formula::Possibly(goal.clone().into(), NOWHERE), false)],
        Value::Attained(time) => vec![(comes(LessEqual, time)?, true), (comes(Less, time)?, false)],
        Value::After(time @ 0..) => {
            vec![(comes(Less, time.saturating_add(1))?, true), (comes(LessEqual, time)?, false)]
        }
        _ => return Err(misfit()),
    })
}

fn tightest_bound(
    network: &Network,
    (premise, goal): (Option<&Formula>, &Formula),
    fairness: &[Assumption],
    runs: Runs,
    value: Value,
) -> Checked<Vec<(Formula, bool)>> {
    let clock = spare_clock(network, goal);
    let spec = |response: Formula| match premise {
        Some(premise) => {
            Formula::Invariantly(Formula::Any(vec![not(premise.clone()), response]).into(), NOWHERE)
        }
        None => response,
    };
    let time_is = |comparison, bound| {
        Checked::Ok(Formula::State(Condition::clock(clock, None, comparison, constant(bound)?)))
    };
    let comes = |comparison, bound| {
        let in_time = Formula::All(vec![time_is(comparison, bound)?, goal.clone()]);
        Checked::Ok(spec(Formula::Freeze(
            clock,
            Formula::Inevitably(in_time.into(), NOWHERE).into(),
        )))
    };
    // No run that counts is still waiting for the goal at some time after the bound.
    let none_waits_beyond = |bound| {
        let mut late = vec![time_is(Comparison::Greater, bound)?, not(goal.clone())];
        let goes_on = Formula::PotentiallyAlways(Formula::State(Condition::TRUE).into(), NOWHERE);
        late.extend((runs == Runs::Divergent).then_some(goes_on));
        let waits =
            Formula::ExistsUntil(not(goal.clone()).into(), Formula::All(late).into(), NOWHERE);
        Checked::Ok(spec(Formula::Freeze(clock, not(waits).into())))
    };
    Ok(match value {
        Value::Never => vec![(spec(Formula::Inevitably(goal.clone().into(), NOWHERE)), false)],
        Value::Unbounded => vec![
            (spec(Formula::Inevitably(goal.clone().into(), NOWHERE)), true),
            (spec(Formula::comes_within_some_bound(goal, fairness, NOWHERE)), false),
        ],
        Value::Empty => vec![(comes(Comparison::Less, 0)?, true)],
        Value::Attained(bound) => {
            vec![
                (comes(Comparison::LessEqual, bound)?, true),
                (comes(Comparison::Less, bound)?, false),
            ]
        }
        Value::Approached(bound @ 1..) => {
            vec![(comes(Comparison::Less, bound)?, true), (none_waits_beyond(bound - 1)?, false)]
        }
        Value::After(bound @ 0..) => vec![
            (comes(Comparison::LessEqual, bound)?, false),
            (comes(Comparison::Less, bound + 1)?, true),
            (none_waits_beyond(bound)?, true),
        ],
        _ => return Err(misfit()),
    })
}

/// A clock that neither the network nor the formula has.
fn spare_clock(network: &Network, formula: &Formula) -> ClockId {
    let own = match formula {
        Formula::Freeze(clock, _) => ClockId(clock.0 + 1),
        _ => network.frozen_clock(0),
    };
    formula.operands().into_iter().map(|it| spare_clock(network, it)).fold(own, ClockId::max)
}
