//! Whether a value is what `@expect` asks for.

use std::cmp::Ordering;

use ananke_checker::evidence::Value;
use ananke_checker::model::{Comparison, Halves, Query, Wanted};

use crate::{Expectation, Spec};

/// `≥ 3 and ≤ 26`. There is none if the spec expects no value.
pub(super) fn describe(spec: &Spec) -> Option<String> {
    let text = |expectation: &Expectation| match *expectation {
        Expectation::Never => "never".to_owned(),
        Expectation::Unbounded => "unbounded".to_owned(),
        Expectation::Bound(comparison, bound) => match comparison {
            Comparison::Less => format!("< {bound}"),
            Comparison::LessEqual => format!("≤ {bound}"),
            Comparison::Equal => format!("= {bound}"),
            Comparison::GreaterEqual => format!("≥ {bound}"),
            Comparison::Greater => format!("> {bound}"),
        },
    };
    let texts = Vec::from_iter(spec.expected_values.iter().map(text));
    (!texts.is_empty()).then(|| texts.join(" and "))
}

/// Whether every value meets every expectation.
pub(super) fn is_met(spec: &Spec, values: &[Value]) -> bool {
    let askers = spec.query.iter().flat_map(|query| query.askers());
    askers.zip(values).all(|(query, value)| {
        spec.expected_values.iter().all(|expectation| match *expectation {
            Expectation::Never => *value == Value::Never,
            Expectation::Unbounded => *value == Value::Unbounded,
            Expectation::Bound(comparison, bound) => ends(query, value).is_some_and(|ends| {
                ends.iter().all(|end| allows(comparison, end.cmp(&(2 * Halves::from(bound)))))
            }),
        })
    })
}

/// A question for a time that has no such answer is a warning, unless the spec says what it expects.
pub(super) fn warning(spec: &Spec, values: &[Value]) -> Option<(&'static str, &'static str)> {
    let query = spec.query.as_deref().ok().filter(|_| spec.expected_values.is_empty())?;
    Some(match (query, values) {
        (Query::TightestBound { .. } | Query::EarliestTime { .. }, [Value::Never]) => {
            ("no_bound", "there is no time bound; `@expect(never)` says that this is meant")
        }
        (Query::TightestBound { .. }, [Value::Unbounded]) => {
            ("no_bound", "there is no time bound; `@expect(unbounded)` says that this is meant")
        }
        (Query::TightestBound { premise: Some(_), .. }, [Value::Empty]) => {
            ("vacuous_premise", "the premise is never reached")
        }
        _ => return None,
    })
}

/// The least and the greatest region that the value stands for. An empty one meets no bound.
fn ends(query: &Query, value: &Value) -> Option<[Halves; 2]> {
    let is_least =
        matches!(query, Query::Infimum { .. } | Query::Bounds { wanted: Wanted::Infimum, .. });
    let region = match *value {
        Value::Attained(bound) => 2 * bound,
        Value::Approached(bound) if is_least => 2 * bound + 1,
        Value::Approached(bound) => 2 * bound - 1,
        Value::After(bound) => 2 * bound + 1,
        Value::Fraction { numerator, denominator, .. } => 2 * numerator.div_euclid(denominator) + 1,
        Value::Unbounded if is_least => Halves::MIN,
        Value::Unbounded | Value::Never => Halves::MAX,
        Value::Empty => return None,
        Value::Intervals(ref it) => {
            let low = it.covered.first().filter(|_| !it.more_below).map(|first| first.0);
            let high = it.covered.last().map_or(Some(-1), |last| last.1).filter(|_| !it.more_above);
            return Some([low.unwrap_or(Halves::MIN), high.unwrap_or(Halves::MAX)]);
        }
    };
    Some([region; 2])
}

fn allows(comparison: Comparison, order: Ordering) -> bool {
    match comparison {
        Comparison::Less => order.is_lt(),
        Comparison::LessEqual => order.is_le(),
        Comparison::Equal => order.is_eq(),
        Comparison::GreaterEqual => order.is_ge(),
        Comparison::Greater => order.is_gt(),
    }
}
