//! One step of Cash and Karp's Runge-Kutta method of order 5, which also estimates its own error
//! (ACM TOMS 16(3), 1990).

const STAGES: usize = 6;
const NODES: [f64; STAGES] = [0.0, 0.2, 0.3, 0.6, 1.0, 0.875];
const COUPLING: [&[f64]; STAGES] = [
    &[],
    &[0.2],
    &[3.0 / 40.0, 9.0 / 40.0],
    &[0.3, -0.9, 1.2],
    &[-11.0 / 54.0, 2.5, -70.0 / 27.0, 35.0 / 27.0],
    &[1631.0 / 55296.0, 175.0 / 512.0, 575.0 / 13824.0, 44275.0 / 110592.0, 253.0 / 4096.0],
];
const FIFTH: [f64; STAGES] = [37.0 / 378.0, 0.0, 250.0 / 621.0, 125.0 / 594.0, 0.0, 512.0 / 1771.0];
const FOURTH: [f64; STAGES] =
    [2825.0 / 27648.0, 0.0, 18575.0 / 48384.0, 13525.0 / 55296.0, 277.0 / 14336.0, 0.25];

/// What one step may be wrong by, as a share of the value, and beside that.
const RELATIVE_ERROR: f64 = 1e-8;
const ABSOLUTE_ERROR: f64 = 1e-12;

#[derive(Clone, Default)]
pub(super) struct RungeKutta {
    slopes: [Vec<f64>; STAGES],
}

impl RungeKutta {
    /// Goes on from `start` for `length`, into `end`. `derivative` is given the time since the
    /// start and the values, and fills in their slopes. Gives the error as a share of what is
    /// tolerated, which is infinite if a value is not finite.
    pub fn step<E>(
        &mut self,
        (start, length): (&[f64], f64),
        end: &mut Vec<f64>,
        mut derivative: impl FnMut(f64, &[f64], &mut [f64]) -> Result<(), E>,
    ) -> Result<f64, E> {
        end.resize(start.len(), 0.0);
        if start.is_empty() {
            return Ok(0.0);
        }
        let change = |slopes: &[Vec<f64>], weights: &[f64], at: usize| {
            length * slopes.iter().zip(weights).map(|(it, weight)| it[at] * weight).sum::<f64>()
        };
        for stage in 0..STAGES {
            for (at, value) in end.iter_mut().enumerate() {
                *value = start[at] + change(&self.slopes, COUPLING[stage], at);
            }
            self.slopes[stage].resize(start.len(), 0.0);
            derivative(NODES[stage] * length, end, &mut self.slopes[stage])?;
        }
        let mut worst = 0.0f64;
        for (at, value) in end.iter_mut().enumerate() {
            let [fine, coarse] = [&FIFTH, &FOURTH].map(|it| change(&self.slopes, it, at));
            *value = start[at] + fine;
            let tolerated = ABSOLUTE_ERROR + RELATIVE_ERROR * value.abs().max(start[at].abs());
            let error = (fine - coarse).abs() / tolerated;
            worst = worst.max(if value.is_finite() { error } else { f64::INFINITY });
        }
        Ok(worst)
    }
}

/// By how much to lengthen the step after one with this error.
pub(super) fn growth(error: f64) -> f64 {
    (0.9 * crate::model::RealOp::Pow.apply([error, -0.2, 0.0])).clamp(0.2, 5.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_error_falls_with_the_sixth_power_of_the_step_and_is_not_underestimated() {
        let [long, short] = [0.2f64, 0.1].map(|length| {
            let mut end = Vec::new();
            let estimate =
                RungeKutta::default().step((&[1.0], length), &mut end, |at, y, slope| {
                    slope[0] = y[0] * (1.0 + at);
                    Ok::<(), ()>(())
                });
            let error = (end[0] - (length + length * length / 2.0).exp()).abs();
            assert!(error < estimate.unwrap() * RELATIVE_ERROR * end[0]);
            error
        });
        assert!(long / short > 45.0, "{long} {short}");
    }
}
