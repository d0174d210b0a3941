//! Upper bounds on clock differences, encoded so that integer order is bound order:
//! `< c` is `2c`, and `<= c` is `2c + 1`.

use std::fmt::Debug;
use std::hash::Hash;

use bytemuck::Pod;

pub(crate) fn encode(constant: i64, strict: bool) -> i64 {
    2 * constant + i64::from(!strict)
}

/// An encoded bound. `i32` is used where the constants leave room, `i64` otherwise.
pub(crate) trait Bound: Pod + Default + Ord + Hash + Debug + Send + Sync {
    const INFINITY: Self;
    /// `<= 0`.
    const ZERO: Self;
    /// Finite entries below this size, divided by the dimension, can be added along any path.
    const HEADROOM: i64;

    fn from_raw(raw: i64) -> Self;
    fn raw(self) -> i64;
    /// The bound on the sum of two differences. Neither may be infinite.
    fn plus_finite(self, other: Self) -> Self;
    /// Adds to the encoding, whatever it means.
    fn plus_raw(self, other: Self) -> Self;
    /// The size of a finite bound's encoding, and 0 for infinity.
    fn magnitude(self) -> Self;

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        if self == Self::INFINITY || other == Self::INFINITY {
            Self::INFINITY
        } else {
            self.plus_finite(other)
        }
    }

    #[inline(always)]
    fn shifted(self, constant: i64) -> Self {
        if self == Self::INFINITY { self } else { Self::from_raw(self.raw() + 2 * constant) }
    }

    /// Whether zones of this dimension can work with constants of this size. A closed zone adds
    /// up to one constant for each clock.
    fn fits(constant: i64, dim: usize) -> bool {
        let dim = dim as i64 + 1;
        constant.saturating_mul(4 * dim) < Self::HEADROOM / dim
    }
}

macro_rules! impl_bound {
    ($integer:ty) => {
        impl Bound for $integer {
            const INFINITY: Self = <$integer>::MAX / 2;
            const ZERO: Self = 1;
            const HEADROOM: i64 = (<$integer>::MAX / 8) as i64;

            #[inline(always)]
            fn from_raw(raw: i64) -> Self {
                raw as $integer
            }

            #[inline(always)]
            fn raw(self) -> i64 {
                self as i64
            }

            #[inline(always)]
            fn plus_finite(self, other: Self) -> Self {
                self.wrapping_add(other).wrapping_sub((self | other) & 1)
            }

            #[inline(always)]
            fn plus_raw(self, other: Self) -> Self {
                self.wrapping_add(other)
            }

            #[inline(always)]
            fn magnitude(self) -> Self {
                if self == Self::INFINITY { 0 } else { self.wrapping_abs() }
            }
        }
    };
}

impl_bound!(i32);
impl_bound!(i64);

/// `left - right` is within the finite `bound`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Constraint<B> {
    pub left: u16,
    pub right: u16,
    pub bound: B,
}

impl<B: Bound> Constraint<B> {
    pub fn new(left: usize, right: usize, bound: B) -> Self {
        Constraint { left: left as u16, right: right as u16, bound }
    }

    /// True exactly where `self` is false.
    pub fn negated(self) -> Self {
        Constraint { left: self.right, right: self.left, bound: B::from_raw(1 - self.bound.raw()) }
    }
}
