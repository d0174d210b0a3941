//! The answers to `sup`, `inf`, `bounds` and the tightest bound.

use std::fmt::{self, Display, Formatter};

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
    pub value: Option<Number>,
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

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(untagged)]
pub enum Number {
    Integer(i64),
    /// `7/2`.
    Fraction(String),
}

/// What is known of a value that was not found.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Bounds {
    pub low: Option<Number>,
    pub high: Option<Number>,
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

    fn plain(kind: &'static str, value: Option<Number>, text: String) -> Value {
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
        use evidence::Value::{After, Approached, Attained, Empty, Fraction, Never, Unbounded};
        let (weak, strict) = match query {
            Query::Infimum { .. } | Query::Bounds { wanted: Wanted::Infimum, .. } => ("≥", ">"),
            _ => ("≤", "<"),
        };
        let is_response_time = matches!(query, Query::TightestBound { .. });
        let is_earliest = matches!(query, Query::EarliestTime { .. });
        let (kind, text) = match value {
            evidence::Value::Intervals(intervals) => return Value::of_intervals(intervals),
            Attained(_) if is_earliest => ("attained", "at"),
            Never if is_earliest => ("never", "never: the goal cannot be reached"),
            Unbounded if is_response_time => {
                ("unbounded", "unbounded: the goal comes, but can take any time")
            }
            Attained(_) | Fraction { is_attained: true, .. } => ("attained", weak),
            Approached(_) | Fraction { .. } => ("approached", strict),
            After(_) => ("after", "just after"),
            Unbounded => ("unbounded", "unbounded"),
            Never => ("never", "no bound: the goal may never come"),
            Empty if is_response_time => ("empty", "none: nothing to wait for"),
            Empty => ("empty", "none: no such state is reachable"),
        };
        let value = Number::of(value);
        let text = value.as_ref().map_or(text.to_owned(), |number| format!("{text} {number}"));
        Value::plain(kind, value, text)
    }
}

impl Number {
    pub(super) fn to_f64(&self) -> Option<f64> {
        match self {
            Number::Integer(it) => Some(*it as f64),
            Number::Fraction(it) => {
                let (numerator, denominator) = it.split_once('/')?;
                Some(numerator.parse::<f64>().ok()? / denominator.parse::<f64>().ok()?)
            }
        }
    }

    fn of(value: &evidence::Value) -> Option<Number> {
        use evidence::Value::{After, Approached, Attained, Fraction};
        match *value {
            Attained(bound) | Approached(bound) | After(bound) => Some(Number::Integer(bound)),
            Fraction { numerator, denominator, .. } => {
                Some(Number::Fraction(format!("{numerator}/{denominator}")))
            }
            _ => None,
        }
    }
}

impl Display for Number {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Number::Integer(it) => it.fmt(f),
            Number::Fraction(it) => it.fmt(f),
        }
    }
}

impl Bounds {
    pub(super) fn new(bounds: &ananke_checker::Bounds) -> Bounds {
        let [low, high] = [&bounds.low, &bounds.high].map(|it| it.as_ref().and_then(Number::of));
        Bounds { low, high }
    }
}

impl Display for Bounds {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match (&self.low, &self.high) {
            (Some(low), Some(high)) if low == high => low.fmt(f),
            (Some(low), Some(high)) => write!(f, "between {low} and {high}"),
            (Some(low), None) => write!(f, "at least {low}"),
            (None, Some(high)) => write!(f, "at most {high}"),
            (None, None) => f.write_str("anything"),
        }
    }
}
