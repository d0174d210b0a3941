//! The numbers in `@expect` and `@sweep`.

use super::formulas::LoweredSpec;
use super::{Lower, Lowerer, Stop};
use crate::hir::{Spec, SweptConstant};
use crate::{Axis, Blocked, Diagnostic, Expectation, Sweep};

impl Lowerer<'_> {
    pub(super) fn expected_values(&mut self, spec: &Spec) -> Lower<Vec<Expectation>> {
        let lower = |expectation: &Expectation<_>| {
            Ok(match expectation {
                Expectation::Bound(comparison, bound) => {
                    Expectation::Bound(*comparison, self.constant(bound)?)
                }
                Expectation::Never => Expectation::Never,
                Expectation::Unbounded => Expectation::Unbounded,
            })
        };
        spec.expected_values.iter().map(lower).collect()
    }

    /// The model need not be whole for this: it may be at other points.
    pub(super) fn add_sweep(&mut self, spec: &Spec, lowered: &mut LoweredSpec) {
        if spec.sweep.is_empty() || spec.error.is_some() {
            return;
        }
        self.start_spec();
        let blocked = match (self.sweep(spec), self.first_error.take()) {
            (Ok(sweep), _) => return lowered.sweep = sweep,
            (_, Some(error)) => Blocked::Error(Box::new(error)),
            (Err(Stop::Unsupported(construct)), _) => Blocked::Unsupported(construct),
            (Err(Stop::Reported), _) => Blocked::Model,
        };
        lowered.query = Err(blocked);
    }

    fn sweep(&mut self, spec: &Spec) -> Lower<Sweep> {
        let axes = spec.sweep.iter().map(|it| self.axis(it)).collect::<Lower<Vec<_>>>()?;
        Sweep::new(axes).map_err(|why| {
            let span = spec.sweep.iter().map(|it| it.span).reduce(crate::Span::to);
            self.report(Diagnostic::error("invalid_attribute", span.unwrap_or(spec.span), why))
        })
    }

    fn axis(&mut self, swept: &SweptConstant) -> Lower<Axis> {
        let mut ranges = Vec::new();
        for (first, last) in &swept.ranges {
            let first = self.constant(first)?;
            ranges.push(first..=last.as_ref().map_or(Ok(first), |last| self.constant(last))?);
        }
        Axis::new(&swept.name, &ranges)
            .map_err(|why| self.report(Diagnostic::error("invalid_attribute", swept.span, why)))
    }
}
