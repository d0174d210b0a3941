//! The answers to `sup`, `inf`, `bounds` and the tightest bound.

use ananke_checker::evidence;
use ananke_checker::model::{Halves, Intervals, Query, Wanted};
use serde::Serialize;

use crate::Spec;

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Value {
    /// `≤ 26`, `< 26`, `unbounded`.
    pub text: String,
    /// `attained`, `approached`, `after`, `unbounded`, `never`, `empty` or `intervals`.
    pub kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<i64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub intervals: Vec<Interval>,
    /// Whether there are more values, without bound, than the intervals list.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub partial: bool,
    /// Under `forall`, what it is the value for: `i = 2`.
    #[serde(rename = "for", skip_serializing_if = "Option::is_none")]
    pub instance: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Interval {
    pub low: i64,
    pub low_included: bool,
    /// None if it has no end.
    pub high: Option<i64>,
    pub high_included: bool,
}

impl Interval {
    fn new(&(low, high): &(Halves, Option<Halves>)) -> Interval {
        Interval {
            low: low.div_euclid(2),
            low_included: low % 2 == 0,
            high: high.map(|high| (high + 1).div_euclid(2)),
            high_included: high.is_some_and(|high| high % 2 == 0),
        }
    }

    fn text(&self) -> String {
        let Interval { low, low_included, high, high_included } = *self;
        let high = high.map_or("∞".to_owned(), |high| high.to_string());
        let (open, close) =
            (if low_included { '[' } else { '(' }, if high_included { ']' } else { ')' });
        format!("{open}{low}, {high}{close}")
    }
}

impl Value {
    pub(super) fn all(spec: &Spec, values: &[evidence::Value]) -> Vec<Value> {
        let askers = spec.query.iter().flat_map(|query| query.askers());
        let value = |(position, (query, value)): (usize, _)| Value {
            instance: spec.instances.get(position).cloned(),
            ..Value::new(query, value)
        };
        askers.zip(values).enumerate().map(value).collect()
    }

    /// `≤ 5`, or `≤ 5 (i = 2)`.
    pub fn labelled(&self) -> String {
        let Value { text, instance, .. } = self;
        instance.as_ref().map_or(text.clone(), |instance| format!("{text} ({instance})"))
    }

    fn plain(kind: &'static str, value: Option<i64>, text: String) -> Value {
        Value { text, kind, value, intervals: Vec::new(), partial: false, instance: None }
    }

    fn of_intervals(Intervals { covered, more_below, more_above }: &Intervals) -> Value {
        let intervals: Vec<_> = covered.iter().map(Interval::new).collect();
        let more = |is_more: &bool| is_more.then(|| "…".to_owned());
        let parts = more(more_below).into_iter().chain(intervals.iter().map(Interval::text));
        let text = parts.chain(more(more_above)).collect::<Vec<_>>().join(" ∪ ");
        let partial = *more_below || *more_above;
        Value { intervals, partial, ..Value::plain("intervals", None, text) }
    }

    fn new(query: &Query, value: &evidence::Value) -> Value {
        use evidence::Value::{After, Approached, Attained, Empty, Never, Unbounded};
        let (weak, strict) = match query {
            Query::Infimum { .. } | Query::Bounds { wanted: Wanted::Infimum, .. } => ('≥', '>'),
            _ => ('≤', '<'),
        };
        let is_response_time = matches!(query, Query::TightestBound { .. });
        let (kind, value, text) = match *value {
            evidence::Value::Intervals(ref intervals) => return Value::of_intervals(intervals),
            Attained(bound) => ("attained", Some(bound), format!("{weak} {bound}")),
            Approached(bound) => ("approached", Some(bound), format!("{strict} {bound}")),
            After(bound) => ("after", Some(bound), format!("just after {bound}")),
            Unbounded => ("unbounded", None, "unbounded".to_owned()),
            Never => ("never", None, "no bound: the goal may never come".to_owned()),
            Empty if is_response_time => ("empty", None, "none: nothing to wait for".to_owned()),
            Empty => ("empty", None, "none: no such state is reachable".to_owned()),
        };
        Value::plain(kind, value, text)
    }
}
