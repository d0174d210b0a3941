//! Finding a value by trying integers.

use super::Inquiry;
use crate::api::{Bounds, Doubt, Note, Value, Verdict};
use crate::model::Origin;

impl Inquiry<'_> {
    /// Trying integers takes for granted that the value is one, which with stopwatches it need not be.
    pub(super) fn unless_a_fraction(
        &mut self,
        value: Value,
        is_greatest: bool,
    ) -> Result<Value, Verdict> {
        let low = match value {
            _ if !self.checker.network().has_stopwatches() => return Ok(value),
            Value::Approached(bound) if is_greatest => bound - 1,
            Value::Approached(bound) | Value::After(bound) => bound,
            _ => return Ok(value),
        };
        self.bounds =
            vec![Bounds { low: Some(Value::Attained(low)), high: Some(Value::Attained(low + 1)) }];
        self.notes = vec![Note::Stopwatches(Doubt::Fraction)];
        Err(Verdict::Maybe)
    }
}

/// The least number from 0 on that passes a test which all larger ones pass too. Larger bounds
/// cost more to check, so it is approached from below.
pub(super) fn least(
    passes: impl FnMut(i32) -> Result<bool, Verdict>,
) -> Result<Option<i32>, Verdict> {
    least_near(0, passes)
}

/// Likewise, but it tries `guess` and the number before it first.
pub(super) fn least_near(
    guess: i32,
    mut passes: impl FnMut(i32) -> Result<bool, Verdict>,
) -> Result<Option<i32>, Verdict> {
    let (mut low, mut high) = (0, guess);
    while !passes(high)? {
        if high == i32::MAX {
            return Ok(None);
        }
        (low, high) = (high + 1, high.saturating_mul(2).saturating_add(1));
    }
    if high == guess && low < high && !passes(high - 1)? {
        return Ok(Some(high));
    }
    while low < high {
        let middle = low + (high - low) / 2;
        if passes(middle)? { high = middle } else { low = middle + 1 }
    }
    Ok(Some(high))
}

pub(super) fn too_large(origin: Origin) -> Verdict {
    Verdict::Unsupported { construct: format!("a bound above {}", i32::MAX), origin }
}
