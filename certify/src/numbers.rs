//! Lists of integers in as few bytes as they allow. States and zones are most of a certificate.

use serde::{Deserialize, Serialize};

/// Equal lists have equal representations.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(from = "Vec<Option<i64>>", into = "Vec<Option<i64>>")]
pub struct Numbers(Width);

/// The largest value of each type stands for [`Numbers::NULL`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Width {
    One(Box<[i8]>),
    Two(Box<[i16]>),
    Four(Box<[i32]>),
    Eight(Box<[i64]>),
}

impl Numbers {
    /// What a file writes as `null`.
    pub const NULL: i64 = i64::MAX;

    pub fn new(values: &[i64]) -> Numbers {
        let size = |&value: &i64| if value == Numbers::NULL { 0 } else { value.unsigned_abs() };
        let all = values.iter();
        Numbers(match values.iter().map(size).max().unwrap_or(0) {
            0..0x7f => Width::One(all.map(|&it| it.min(i8::MAX.into()) as i8).collect()),
            0x7f..0x7fff => Width::Two(all.map(|&it| it.min(i16::MAX.into()) as i16).collect()),
            0x7fff..0x7fff_ffff => {
                Width::Four(all.map(|&it| it.min(i32::MAX.into()) as i32).collect())
            }
            _ => Width::Eight(values.into()),
        })
    }

    pub(crate) fn len(&self) -> usize {
        match &self.0 {
            Width::One(values) => values.len(),
            Width::Two(values) => values.len(),
            Width::Four(values) => values.len(),
            Width::Eight(values) => values.len(),
        }
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> i64 {
        let (value, null) = match &self.0 {
            Width::One(values) => (values[index].into(), i8::MAX.into()),
            Width::Two(values) => (values[index].into(), i16::MAX.into()),
            Width::Four(values) => (values[index].into(), i32::MAX.into()),
            Width::Eight(values) => (values[index], i64::MAX),
        };
        if value == null { Numbers::NULL } else { value }
    }

    pub fn iter(&self) -> impl Iterator<Item = i64> {
        (0..self.len()).map(|index| self.get(index))
    }
}

impl From<Vec<Option<i64>>> for Numbers {
    fn from(values: Vec<Option<i64>>) -> Numbers {
        Numbers::new(&Vec::from_iter(values.into_iter().map(|it| it.unwrap_or(Numbers::NULL))))
    }
}

impl From<Numbers> for Vec<Option<i64>> {
    fn from(numbers: Numbers) -> Self {
        numbers.iter().map(|value| (value != Numbers::NULL).then_some(value)).collect()
    }
}
