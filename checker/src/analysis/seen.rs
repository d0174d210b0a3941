//! The values seen so far of clock bounds and resets that are not constants.
//!
//! A search assumes that there are no others, and starts again if it meets one. A search that ends
//! without meeting one was right, so this is exact, and much tighter than declared ranges.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::model::Origin;

/// Zones are split at each bound on a difference, so a few far apart are not taken as a range.
const MOST_LISTED: usize = 8;

/// By place in the source.
#[derive(Clone, Debug, Default)]
pub(crate) struct SeenValues {
    ranges: FxHashMap<Origin, (i64, i64)>,
    /// Bounds on differences. Where there are more than [`MOST_LISTED`], only the range counts.
    listed: FxHashMap<Origin, BTreeSet<i64>>,
}

impl SeenValues {
    #[inline]
    pub fn note(&mut self, origin: Origin, value: i64) {
        let (least, most) = self.ranges.entry(origin).or_insert((value, value));
        (*least, *most) = (value.min(*least), value.max(*most));
    }

    /// For a bound on one clock, only the largest value matters.
    #[inline]
    pub fn note_up_to(&mut self, origin: Origin, value: i64) {
        let (least, most) = self.ranges.entry(origin).or_insert((0, 0));
        (*least, *most) = (0.min(*least), value.max(*most));
    }

    pub fn note_difference(&mut self, origin: Origin, value: i64) {
        self.note(origin, value);
        let listed = self.listed.entry(origin).or_default();
        if listed.len() <= MOST_LISTED {
            listed.insert(value);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.ranges.is_empty()
    }

    pub fn includes(&self, other: &SeenValues) -> bool {
        let has_range = |(origin, (least, most)): (&Origin, &(i64, i64))| {
            self.ranges.get(origin).is_some_and(|own| own.0 <= *least && *most <= own.1)
        };
        let has_list = |(origin, values): (&Origin, &BTreeSet<i64>)| {
            let own = self.listed.get(origin);
            own.is_some_and(|own| own.len() > MOST_LISTED || own.is_superset(values))
        };
        other.ranges.iter().all(has_range) && other.listed.iter().all(has_list)
    }

    /// Takes in `other`. With `generously`, a range that grows doubles, so that few restarts follow.
    pub fn extend(&mut self, other: &SeenValues, generously: bool) {
        for (&origin, &(least, most)) in &other.ranges {
            let (old_least, old_most) = self.ranges.get(&origin).copied().unwrap_or((least, most));
            let slack = if generously { old_most - old_least } else { 0 };
            self.note(origin, if least < old_least { least - slack } else { least });
            self.note(origin, if most > old_most { most + slack } else { most });
        }
        for (&origin, values) in &other.listed {
            values.iter().for_each(|&value| self.note_difference(origin, value));
        }
    }

    pub(super) fn range(&self, constant: Option<i32>, origin: Origin) -> (i64, i64) {
        match constant {
            Some(value) => (value.into(), value.into()),
            None => self.ranges.get(&origin).copied().unwrap_or((0, 0)),
        }
    }

    /// Ranges that hold every bound on a difference at `origin`.
    pub(super) fn differences(&self, constant: Option<i32>, origin: Origin) -> Vec<(i64, i64)> {
        match (constant, self.listed.get(&origin)) {
            (None, Some(values)) if values.len() <= MOST_LISTED => {
                values.iter().map(|&value| (value, value)).collect()
            }
            (None, None) => Vec::new(),
            _ => vec![self.range(constant, origin)],
        }
    }
}
