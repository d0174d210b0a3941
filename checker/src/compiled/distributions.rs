//! The random numbers that a model can ask for.

use rand::RngExt;
use rand_distr::{Beta, Gamma, Normal, Poisson, Triangular, Weibull};

use super::Rng;
use crate::model::{Distribution, RealOp};

pub(super) type Operands = [f64; RealOp::MOST_OPERANDS];

/// There is none if the parameters describe no distribution.
pub(super) fn draw(distribution: Distribution, [a, b, c]: Operands, rng: &mut Rng) -> Option<f64> {
    [a, b, c].iter().all(|it| it.is_finite()).then_some(())?;
    Some(match distribution {
        Distribution::Uniform => a * rng.random::<f64>(),
        Distribution::Normal => rng.sample(Normal::new(a, b).ok().filter(|_| b >= 0.0)?),
        Distribution::Poisson if a == 0.0 => 0.0,
        Distribution::Poisson => rng.sample(Poisson::new(a).ok()?),
        Distribution::Arcsine if a > b => return None,
        Distribution::Arcsine => a + (b - a) * rng.sample(Beta::new(0.5, 0.5).ok()?),
        Distribution::Beta => rng.sample(Beta::new(a, b).ok()?),
        Distribution::Gamma => rng.sample(Gamma::new(a, b).ok()?),
        Distribution::Triangular => rng.sample(Triangular::new(a, c, b).ok()?),
        Distribution::Weibull => rng.sample(Weibull::new(b, a).ok()?),
    })
}
