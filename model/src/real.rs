//! Floating-point numbers: UPPAAL's mathematical functions, and the distributions it draws from.

/// An `f64` that is compared and hashed by its bits.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
pub struct Double(u64);

impl Double {
    /// How many cells hold one.
    pub const CELLS: usize = 2;

    pub const fn new(value: f64) -> Double {
        Double(value.to_bits())
    }

    pub const fn get(self) -> f64 {
        f64::from_bits(self.0)
    }

    #[inline]
    pub fn from_cells([low, high]: [i32; Double::CELLS]) -> Double {
        Double(u64::from(high as u32) << 32 | u64::from(low as u32))
    }

    #[inline]
    pub fn cells(self) -> [i32; Double::CELLS] {
        [self.0 as i32, (self.0 >> 32) as i32]
    }
}

/// As in C's `math.h`. Those that C gives an integer or a truth value yield a whole number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[rustfmt::skip]
pub enum RealOp {
    Add, Subtract, Multiply, Divide, Negate,
    Fabs, Fmod, Fma, Fmax, Fmin, Fdim,
    Exp, Exp2, Expm1, Ln, Log10, Log2, Log1p, Pow, Sqrt, Cbrt, Hypot,
    Sin, Cos, Tan, Asin, Acos, Atan, Atan2, Sinh, Cosh, Tanh, Asinh, Acosh, Atanh,
    Erf, Erfc, Tgamma, Lgamma,
    Ceil, Floor, Trunc, Round, Ldexp, Logb, Nextafter, Copysign,
    Fpclassify, IsFinite, IsInf, IsNan, IsNormal, Signbit, IsUnordered,
}

impl RealOp {
    /// The most operands that one has.
    pub const MOST_OPERANDS: usize = 3;

    /// Operands that it does not have are ignored. The result is the same on every machine.
    #[inline]
    pub fn apply(self, [x, y, z]: [f64; RealOp::MOST_OPERANDS]) -> f64 {
        use std::num::FpCategory;
        match self {
            Self::Add => x + y,
            Self::Subtract => x - y,
            Self::Multiply => x * y,
            Self::Divide => x / y,
            Self::Negate => -x,
            Self::Fabs => x.abs(),
            Self::Fmod => libm::fmod(x, y),
            Self::Fma => libm::fma(x, y, z),
            Self::Fmax => libm::fmax(x, y),
            Self::Fmin => libm::fmin(x, y),
            Self::Fdim => libm::fdim(x, y),
            Self::Exp => libm::exp(x),
            Self::Exp2 => libm::exp2(x),
            Self::Expm1 => libm::expm1(x),
            Self::Ln => libm::log(x),
            Self::Log10 => libm::log10(x),
            Self::Log2 => libm::log2(x),
            Self::Log1p => libm::log1p(x),
            Self::Pow => libm::pow(x, y),
            Self::Sqrt => x.sqrt(),
            Self::Cbrt => libm::cbrt(x),
            Self::Hypot => libm::hypot(x, y),
            Self::Sin => libm::sin(x),
            Self::Cos => libm::cos(x),
            Self::Tan => libm::tan(x),
            Self::Asin => libm::asin(x),
            Self::Acos => libm::acos(x),
            Self::Atan => libm::atan(x),
            Self::Atan2 => libm::atan2(x, y),
            Self::Sinh => libm::sinh(x),
            Self::Cosh => libm::cosh(x),
            Self::Tanh => libm::tanh(x),
            Self::Asinh => libm::asinh(x),
            Self::Acosh => libm::acosh(x),
            Self::Atanh => libm::atanh(x),
            Self::Erf => libm::erf(x),
            Self::Erfc => libm::erfc(x),
            Self::Tgamma => libm::tgamma(x),
            Self::Lgamma => libm::lgamma(x),
            Self::Ceil => x.ceil(),
            Self::Floor => x.floor(),
            Self::Trunc => x.trunc(),
            Self::Round => x.round(),
            Self::Ldexp => libm::ldexp(x, y as i32),
            Self::Logb if x == 0.0 || !x.is_finite() => libm::log2(x.abs()),
            Self::Logb => libm::ilogb(x).into(),
            Self::Nextafter => libm::nextafter(x, y),
            Self::Copysign => x.copysign(y),
            // The GNU C library's numbers.
            Self::Fpclassify => match x.classify() {
                FpCategory::Nan => 0.0,
                FpCategory::Infinite => 1.0,
                FpCategory::Zero => 2.0,
                FpCategory::Subnormal => 3.0,
                FpCategory::Normal => 4.0,
            },
            Self::IsFinite => x.is_finite().into(),
            Self::IsInf => x.is_infinite().into(),
            Self::IsNan => x.is_nan().into(),
            Self::IsNormal => x.is_normal().into(),
            Self::Signbit => x.is_sign_negative().into(),
            Self::IsUnordered => (x.is_nan() || y.is_nan()).into(),
        }
    }
}

/// A mean, and an interval that holds the true one with so much confidence.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Estimate {
    pub mean: f64,
    pub low: f64,
    pub high: f64,
    pub confidence: f64,
    pub samples: u64,
}

/// Each with its parameters, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Distribution {
    /// From 0 up to the one given.
    Uniform,
    /// The mean and the standard deviation.
    Normal,
    /// The mean.
    Poisson,
    /// The two ends.
    Arcsine,
    /// The two shapes.
    Beta,
    /// The shape and the scale.
    Gamma,
    /// One end, the mode, and the other end.
    Triangular,
    /// The shape and the scale.
    Weibull,
}
