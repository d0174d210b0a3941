//! The answers to `sup`, `inf` and the tightest bound.

use ananke_checker::evidence;
use ananke_checker::model::Query;
use serde::Serialize;

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Value {
    /// `≤ 26`, `< 26`, `unbounded`.
    pub text: String,
    /// `attained`, `approached`, `after`, `unbounded`, `never` or `empty`.
    pub kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<i64>,
}

impl Value {
    pub(super) fn new(query: &Query, value: evidence::Value) -> Value {
        use evidence::Value::{After, Approached, Attained, Empty, Never, Unbounded};
        let (weak, strict) = match query {
            Query::Infimum { .. } => ('≥', '>'),
            _ => ('≤', '<'),
        };
        let is_response_time = matches!(query, Query::TightestBound { .. });
        let (kind, value, text) = match value {
            Attained(bound) => ("attained", Some(bound), format!("{weak} {bound}")),
            Approached(bound) => ("approached", Some(bound), format!("{strict} {bound}")),
            After(bound) => ("after", Some(bound), format!("just after {bound}")),
            Unbounded => ("unbounded", None, "unbounded".to_owned()),
            Never => ("never", None, "no bound: the goal may never come".to_owned()),
            Empty if is_response_time => ("empty", None, "none: nothing to wait for".to_owned()),
            Empty => ("empty", None, "none: no such state is reachable".to_owned()),
        };
        Value { text, kind, value }
    }
}
