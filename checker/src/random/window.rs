//! Instants, in any kind of time, and the intervals between them.

use std::fmt::Debug;
use std::ops::{Add, Sub};

use crate::model::concrete;

/// An instant, a duration or the value of a clock. It is discrete, so every interval is closed.
pub(crate) trait Time:
    Copy + Debug + PartialOrd + Add<Output = Self> + Sub<Output = Self>
{
    const ZERO: Self;
    /// Later than any instant of a run.
    const NEVER: Self;

    /// So many of the model's time units.
    fn units(count: i64) -> Self;
    fn of(exact: concrete::Time) -> Self;
    fn of_real(units: f64) -> Self;
    fn just_after(self) -> Self;
    fn just_before(self) -> Self;
    /// What a clock with this value reads when it has run for `elapsed`.
    fn advanced(self, rate: f64, elapsed: Self) -> Self;
    /// How long a clock takes to go this far. The rate is not 0.
    fn span(self, rate: f64) -> Self;

    #[inline]
    fn earlier(self, other: Self) -> Self {
        if other < self { other } else { self }
    }

    #[inline]
    fn later(self, other: Self) -> Self {
        if other > self { other } else { self }
    }
}

/// Exact time, for rates of 0 and 1. Transitions happen at even ticks only, so an odd tick stands
/// for the whole open interval between its neighbours, and a window is exact in dense time.
pub(crate) type Ticks = i64;

pub(crate) const TICKS_PER_UNIT: Ticks = 1 << 16;

pub(crate) fn exact(ticks: Ticks) -> concrete::Time {
    match ticks % TICKS_PER_UNIT {
        0 => concrete::Time::from(i128::from(ticks / TICKS_PER_UNIT)),
        _ => concrete::Time::new(ticks.into(), TICKS_PER_UNIT.into()),
    }
}

impl Time for Ticks {
    const ZERO: Ticks = 0;
    const NEVER: Ticks = 1 << 62;

    #[inline]
    fn units(count: i64) -> Ticks {
        count * TICKS_PER_UNIT
    }

    fn of(exact: concrete::Time) -> Ticks {
        (exact * i128::from(TICKS_PER_UNIT)).to_integer() as Ticks
    }

    fn of_real(units: f64) -> Ticks {
        (units * TICKS_PER_UNIT as f64) as Ticks
    }

    #[inline]
    fn just_after(self) -> Ticks {
        self + 1
    }

    #[inline]
    fn just_before(self) -> Ticks {
        self - 1
    }

    #[inline]
    fn advanced(self, rate: f64, elapsed: Ticks) -> Ticks {
        self + rate as Ticks * elapsed
    }

    #[inline]
    fn span(self, rate: f64) -> Ticks {
        if rate < 0.0 { -self } else { self }
    }
}

/// The instants from `from` to `to`, both included, counted from the start of the run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Window<T> {
    pub from: T,
    pub to: T,
}

impl<T: Time> Window<T> {
    pub fn at(instant: T) -> Self {
        Window { from: instant, to: instant }
    }

    pub fn since(from: T) -> Self {
        Window { from, to: T::NEVER }
    }

    #[inline]
    pub fn contains(self, instant: T) -> bool {
        self.from <= instant && instant <= self.to
    }

    #[inline]
    pub fn meet(self, other: Self) -> Option<Self> {
        let (from, to) = (self.from.later(other.from), self.to.earlier(other.to));
        (from <= to).then_some(Window { from, to })
    }
}
