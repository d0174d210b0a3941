//! Values for global constants, and the points that their combinations make.

use std::fmt;
use std::ops::RangeInclusive;

use rustc_hash::FxHashSet;
use serde::{Serialize, Serializer};

use super::limits;

/// One value for each of some constants. In JSON it is an object, in this order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Constants(pub Vec<(String, i32)>);

/// The values that one constant is to take. There is one at least, and none twice.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Axis {
    pub name: String,
    values: Vec<i32>,
}

/// Every combination of its axes' values, the first varying slowest. Without an axis it has one point.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sweep(Vec<Axis>);

fn too_many(count: impl fmt::Display) -> String {
    format!("the sweep has {count} points: the limit is {}", limits::SWEEP_POINTS)
}

impl Axis {
    pub fn new(name: &str, ranges: &[RangeInclusive<i32>]) -> Result<Axis, String> {
        if let Some(empty) = ranges.iter().find(|range| range.is_empty()) {
            let (start, end) = (empty.start(), empty.end());
            return Err(format!(
                "the range {start}..{end} of `{name}` is empty: it ends before it starts"
            ));
        }
        let count: u64 =
            ranges.iter().map(|it| u64::from(it.end().abs_diff(*it.start())) + 1).sum();
        if count == 0 {
            return Err(format!("`{name}` is given no value"));
        } else if count > limits::SWEEP_POINTS as u64 {
            return Err(too_many(count));
        }
        let mut seen = FxHashSet::default();
        let values = ranges.iter().cloned().flatten().filter(|&value| seen.insert(value));
        Ok(Axis { name: name.to_owned(), values: values.collect() })
    }

    pub fn values(&self) -> &[i32] {
        &self.values
    }
}

impl Sweep {
    /// Of two axes for one constant, the later counts.
    pub fn new(given: impl IntoIterator<Item = Axis>) -> Result<Sweep, String> {
        let mut axes: Vec<Axis> = Vec::new();
        for axis in given {
            axes.retain(|earlier| earlier.name != axis.name);
            axes.push(axis);
        }
        let count =
            axes.iter().fold(1_u128, |count, it| count.saturating_mul(it.values.len() as u128));
        if count > limits::SWEEP_POINTS as u128 { Err(too_many(count)) } else { Ok(Sweep(axes)) }
    }

    /// With those axes of `other` that are for other constants.
    pub fn before(&self, other: &Sweep) -> Result<Sweep, String> {
        let is_free = |axis: &&Axis| self.0.iter().all(|own| own.name != axis.name);
        Sweep::new(self.0.iter().chain(other.0.iter().filter(is_free)).cloned())
    }

    pub fn axes(&self) -> &[Axis] {
        &self.0
    }

    /// The axes that have several values.
    pub fn varying(&self) -> impl Iterator<Item = &Axis> {
        self.0.iter().filter(|axis| axis.values.len() > 1)
    }

    /// The values of the other axes.
    pub fn fixed(&self) -> Constants {
        let fixed = self.0.iter().filter(|axis| axis.values.len() == 1);
        Constants(fixed.map(|axis| (axis.name.clone(), axis.values[0])).collect())
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(|axis| axis.values.len()).product()
    }

    /// Of the point that has these values, if there is one.
    pub fn number_of(&self, value_of: impl Fn(&str) -> Option<i32>) -> Option<usize> {
        self.0.iter().try_fold(0, |number, Axis { name, values }| {
            let value = value_of(name)?;
            Some(number * values.len() + values.iter().position(|&it| it == value)?)
        })
    }

    pub fn point(&self, mut number: usize) -> Constants {
        let mut values = Vec::new();
        for Axis { name, values: own } in self.0.iter().rev() {
            values.push((name.clone(), own[number % own.len()]));
            number /= own.len();
        }
        values.reverse();
        Constants(values)
    }
}

impl Constants {
    /// With this as its only point.
    pub fn as_sweep(&self) -> Sweep {
        let axis =
            |(name, value): &(String, i32)| Axis { name: name.clone(), values: vec![*value] };
        Sweep::new(self.0.iter().map(axis)).expect("one point is not too many")
    }

    /// `name (T = 8)`, or only the name if there are none.
    pub fn after(&self, name: &str) -> String {
        if self.0.is_empty() { name.to_owned() } else { format!("{name} ({self})") }
    }

    /// Without those that have the same value in `other`.
    pub fn beyond(&self, other: &Constants) -> Constants {
        Constants(self.0.iter().filter(|it| !other.0.contains(it)).cloned().collect())
    }
}

/// `T=4..8,12`, as `--const` takes it.
impl fmt::Display for Axis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}", self.name, Vec::from_iter(ranges(&self.values).map(|it| it.0)).join(","))
    }
}

/// Each run of consecutive values, as `4..8` or `12`, and how many it has.
pub(crate) fn ranges(values: &[i32]) -> impl Iterator<Item = (String, usize)> {
    values.chunk_by(|a, b| a.checked_add(1) == Some(*b)).map(|run| match *run {
        [first, .., last] => (format!("{first}..{last}"), run.len()),
        _ => (run[0].to_string(), 1),
    })
}

/// `N = 2, T = 8`.
impl fmt::Display for Constants {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = self.0.iter().map(|(name, value)| format!("{name} = {value}"));
        f.write_str(&parts.collect::<Vec<_>>().join(", "))
    }
}

impl Serialize for Constants {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

/// An object that has a number for each fixed constant, and a list for each of the others.
impl Serialize for Sweep {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|axis| match axis.values[..] {
            [only] => (&axis.name, serde_json::json!(only)),
            _ => (&axis.name, serde_json::json!(axis.values)),
        }))
    }
}
