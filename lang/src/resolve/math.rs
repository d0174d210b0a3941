//! UPPAAL's mathematical constants and functions.

use std::f64::consts;

use ananke_checker::model::{Distribution, RealOp};

use crate::hir::{MathFunction, Ty};

pub const CONSTANTS: [(&str, f64); 17] = [
    ("FLT_MIN", f32::MIN_POSITIVE as f64),
    ("FLT_MAX", f32::MAX as f64),
    ("DBL_MIN", f64::MIN_POSITIVE),
    ("DBL_MAX", f64::MAX),
    ("M_PI", consts::PI),
    ("M_PI_2", consts::FRAC_PI_2),
    ("M_PI_4", consts::FRAC_PI_4),
    ("M_E", consts::E),
    ("M_LOG2E", consts::LOG2_E),
    ("M_LOG10E", consts::LOG10_E),
    ("M_LN2", consts::LN_2),
    ("M_LN10", consts::LN_10),
    ("M_1_PI", consts::FRAC_1_PI),
    ("M_2_PI", consts::FRAC_2_PI),
    ("M_2_SQRTPI", consts::FRAC_2_SQRT_PI),
    ("M_SQRT2", consts::SQRT_2),
    ("M_SQRT1_2", consts::FRAC_1_SQRT_2),
];

/// The name, the result, the function, its parameters, and what it gives.
type Row = (&'static str, Ty, MathFunction, &'static [&'static str], &'static str);

#[rustfmt::skip]
pub const FUNCTIONS: &[Row] = {
    use Distribution::*;
    use MathFunction::{Draw, Op};
    use RealOp::*;
    use Ty::{Bool, Int, Real};
    const X: &[&str] = &["x"];
    const XY: &[&str] = &["x", "y"];
    &[
        ("fabs", Real, Op(Fabs), X, "The absolute value."),
        ("fmod", Real, Op(Fmod), XY, "The remainder of `x / y`."),
        ("fma", Real, Op(Fma), &["x", "y", "z"], "`x * y + z`, rounded once."),
        ("fmax", Real, Op(Fmax), XY, "The larger of the two."),
        ("fmin", Real, Op(Fmin), XY, "The smaller of the two."),
        ("fdim", Real, Op(Fdim), XY, "`x - y` if that is positive, and otherwise 0."),
        ("exp", Real, Op(Exp), X, "e to the power of `x`."),
        ("exp2", Real, Op(Exp2), X, "2 to the power of `x`."),
        ("expm1", Real, Op(Expm1), X, "`exp(x) - 1`."),
        ("ln", Real, Op(Ln), X, "The natural logarithm."),
        ("log", Real, Op(Log10), X, "The logarithm to the base 10, unlike C's. `ln` is the natural one."),
        ("log10", Real, Op(Log10), X, "The logarithm to the base 10."),
        ("log2", Real, Op(Log2), X, "The logarithm to the base 2."),
        ("log1p", Real, Op(Log1p), X, "`ln(1 + x)`."),
        ("pow", Real, Op(Pow), XY, "`x` to the power of `y`."),
        ("sqrt", Real, Op(Sqrt), X, "The square root."),
        ("cbrt", Real, Op(Cbrt), X, "The cube root."),
        ("hypot", Real, Op(Hypot), XY, "`sqrt(x * x + y * y)`."),
        ("sin", Real, Op(Sin), X, "The sine of an angle in radians."),
        ("cos", Real, Op(Cos), X, "The cosine of an angle in radians."),
        ("tan", Real, Op(Tan), X, "The tangent of an angle in radians."),
        ("asin", Real, Op(Asin), X, "The arc sine, in radians."),
        ("acos", Real, Op(Acos), X, "The arc cosine, in radians."),
        ("atan", Real, Op(Atan), X, "The arc tangent, in radians."),
        ("atan2", Real, Op(Atan2), &["y", "x"], "The angle of the point (`x`, `y`), in radians."),
        ("sinh", Real, Op(Sinh), X, "The hyperbolic sine."),
        ("cosh", Real, Op(Cosh), X, "The hyperbolic cosine."),
        ("tanh", Real, Op(Tanh), X, "The hyperbolic tangent."),
        ("asinh", Real, Op(Asinh), X, "The inverse hyperbolic sine."),
        ("acosh", Real, Op(Acosh), X, "The inverse hyperbolic cosine."),
        ("atanh", Real, Op(Atanh), X, "The inverse hyperbolic tangent."),
        ("erf", Real, Op(Erf), X, "The error function."),
        ("erfc", Real, Op(Erfc), X, "`1 - erf(x)`."),
        ("tgamma", Real, Op(Tgamma), X, "The gamma function."),
        ("lgamma", Real, Op(Lgamma), X, "The natural logarithm of the gamma function."),
        ("ceil", Real, Op(Ceil), X, "The least whole number that is not below `x`."),
        ("floor", Real, Op(Floor), X, "The greatest whole number that is not above `x`."),
        ("trunc", Real, Op(Trunc), X, "`x` without its fraction."),
        ("round", Real, Op(Round), X, "The nearest whole number. Halves go away from 0."),
        ("fint", Int, Op(Trunc), X, "`x` without its fraction, as an integer."),
        ("ldexp", Real, Op(Ldexp), XY, "`x` times 2 to the power of `y`."),
        ("ilogb", Int, Op(Logb), X, "The binary exponent, as an integer."),
        ("logb", Real, Op(Logb), X, "The binary exponent."),
        ("nextafter", Real, Op(Nextafter), &["from", "to"], "The next `double` in the direction of `to`."),
        ("copysign", Real, Op(Copysign), XY, "The size of `x` with the sign of `y`."),
        ("fpclassify", Int, Op(Fpclassify), X, "0 if not a number, 1 if infinite, 2 if zero, 3 if subnormal, and otherwise 4."),
        ("isfinite", Bool, Op(IsFinite), X, "Whether it is a number, and not infinite."),
        ("isinf", Bool, Op(IsInf), X, "Whether it is infinite."),
        ("isnan", Bool, Op(IsNan), X, "Whether it is not a number."),
        ("isnormal", Bool, Op(IsNormal), X, "Whether it is finite, and neither zero nor subnormal."),
        ("signbit", Bool, Op(Signbit), X, "Whether it is negative."),
        ("isunordered", Bool, Op(IsUnordered), XY, "Whether either is not a number."),
        ("random", Real, Draw(Uniform), &["max"], "A random number from 0 up to `max`, uniformly."),
        ("normal", Real, Draw(Normal), &["mean", "deviation"], "The older name of `random_normal`."),
        ("random_normal", Real, Draw(Normal), &["mean", "deviation"], "A random number from the normal distribution."),
        ("random_poisson", Real, Draw(Poisson), &["mean"], "A random number from the Poisson distribution."),
        ("random_arcsine", Real, Draw(Arcsine), &["from", "to"], "A random number from the arcsine distribution."),
        ("random_beta", Real, Draw(Beta), &["alpha", "beta"], "A random number from the beta distribution."),
        ("random_gamma", Real, Draw(Gamma), &["shape", "scale"], "A random number from the gamma distribution."),
        ("random_tri", Real, Draw(Triangular), &["from", "mode", "to"], "A random number from the triangular distribution."),
        ("random_weibull", Real, Draw(Weibull), &["shape", "scale"], "A random number from the Weibull distribution."),
    ]
};
