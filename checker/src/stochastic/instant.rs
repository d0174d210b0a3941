//! The time of a sampled run.

use std::ops::{Add, Sub};

use crate::model::concrete;
use crate::random::Time;

const TICKS_PER_UNIT: f64 = 1e9;
/// From here on, every `f64` is a whole number.
const WHOLE: f64 = (1u64 << 52) as f64;

/// Billionths of a time unit. Transitions happen at whole numbers of them, so sums are exact, and
/// constraints with decimal constants meet where they should. A clock's value may lie between.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Nanos(pub f64);

#[inline]
fn nearest(ticks: f64) -> f64 {
    // Adding a large number rounds without a call.
    let large = WHOLE.copysign(ticks);
    if ticks.abs() < WHOLE { (ticks + large) - large } else { ticks }
}

impl Nanos {
    #[inline]
    pub fn in_units(self) -> f64 {
        self.0 / TICKS_PER_UNIT
    }

    #[inline]
    pub fn rounded(self) -> Nanos {
        Nanos(nearest(self.0))
    }

    /// The nearest multiple of a power of two.
    #[inline]
    pub fn rounded_to(self, grain: f64) -> Nanos {
        Nanos(nearest(self.0 / grain) * grain)
    }

    /// The ticks between the instants that can be drawn, such that sums up to here stay exact.
    pub fn grain(self) -> f64 {
        ((self.0 / WHOLE).ceil().clamp(1.0, 512.0) as u64).next_power_of_two() as f64
    }

    /// The reading of a clock that has run at `rate`, as the round number that it would be if the
    /// instant were not rounded.
    pub fn tidied(self, rate: f64) -> Nanos {
        let round = nearest(self.0 / 1e5) * 1e5;
        if (round - self.0).abs() <= 0.75 * rate.abs() { Nanos(round) } else { self }
    }

    pub fn exact(self) -> concrete::Time {
        concrete::Time::new(nearest(self.0.clamp(-1e30, 1e30)) as i128, TICKS_PER_UNIT as i128)
    }
}

impl Add for Nanos {
    type Output = Nanos;

    #[inline]
    fn add(self, other: Nanos) -> Nanos {
        Nanos(self.0 + other.0)
    }
}

impl Sub for Nanos {
    type Output = Nanos;

    #[inline]
    fn sub(self, other: Nanos) -> Nanos {
        Nanos(self.0 - other.0)
    }
}

impl Time for Nanos {
    const ZERO: Nanos = Nanos(0.0);
    const NEVER: Nanos = Nanos(f64::INFINITY);

    #[inline]
    fn units(count: i64) -> Nanos {
        Nanos(count as f64 * TICKS_PER_UNIT)
    }

    fn of(exact: concrete::Time) -> Nanos {
        Nanos::of_real(*exact.numer() as f64 / *exact.denom() as f64)
    }

    #[inline]
    fn of_real(units: f64) -> Nanos {
        let (ticks, whole) = (units * TICKS_PER_UNIT, nearest(units * TICKS_PER_UNIT));
        Nanos(if (ticks - whole).abs() <= ticks.abs() * 1e-15 { whole } else { ticks })
    }

    #[inline]
    fn just_after(self) -> Nanos {
        Nanos(if self.0.abs() < WHOLE { self.0 + 1.0 } else { self.0.next_up() })
    }

    #[inline]
    fn just_before(self) -> Nanos {
        match self {
            Nanos::NEVER => self,
            _ => Nanos(if self.0.abs() < WHOLE { self.0 - 1.0 } else { self.0.next_down() }),
        }
    }

    #[inline]
    fn advanced(self, rate: f64, elapsed: Nanos) -> Nanos {
        Nanos(self.0 + rate * elapsed.0)
    }

    #[inline]
    fn span(self, rate: f64) -> Nanos {
        Nanos(nearest(if rate.abs() == 1.0 { self.0 * rate } else { self.0 / rate }))
    }
}
