//! Statistical queries, and the attributes that say how to sample.

use ananke_checker::Sampling;
use ananke_syntax::tree::{self, Attribute, Comparand};

use super::Resolver;
use crate::Diagnostic;
use crate::hir::{Experiment, Expr, Kind, RunBound, Statistical, Ty};

pub const SAMPLING_ATTRIBUTES: [&str; 5] = ["alpha", "beta", "epsilon", "delta", "seed"];

impl Resolver<'_> {
    pub(super) fn statistical(&mut self, query: &tree::Statistical) -> Statistical {
        self.context.floating = true;
        match query {
            tree::Statistical::Probability(first, compared) => {
                let experiment = self.experiment(first);
                let Some(tree::Compared { at_least, with }) = compared else {
                    return Statistical::Probability(experiment);
                };
                match &**with {
                    Comparand::Threshold(threshold) => {
                        let threshold = self.constant_number(threshold, "a probability");
                        Statistical::Hypothesis { experiment, at_least: *at_least, threshold }
                    }
                    Comparand::Probability(second) => {
                        let sides = Box::new([experiment, self.experiment(second)]);
                        Statistical::Comparison { sides, at_least: *at_least }
                    }
                }
            }
            tree::Statistical::Expectation { bound, greatest, value, .. } => {
                let (bound, value) = (self.run_bound(bound), self.sampled_value(value));
                Statistical::Expectation { bound, greatest: *greatest, value }
            }
            tree::Statistical::Simulation { bound, values, most, filter, .. } => {
                Statistical::Simulation {
                    bound: self.run_bound(bound),
                    values: values.iter().map(|value| self.sampled_value(value)).collect(),
                    most: most.as_ref().map(|most| self.constant(most, "a number of runs")),
                    filter: filter.as_ref().map(|filter| self.filter(filter)),
                }
            }
        }
    }

    fn experiment(&mut self, written: &tree::Probability) -> Experiment {
        Experiment {
            bound: self.run_bound(&written.bound),
            always: written.always,
            hold: written.hold.as_ref().map(|hold| self.filter(hold)),
            operand: self.filter(&written.operand),
        }
    }

    fn run_bound(&mut self, written: &tree::RunBound) -> RunBound {
        let clock = written.clock.as_ref().map(|clock| {
            let clock = self.sampled_value(clock);
            if clock.ty == Ty::Clock { clock } else { self.mismatch(clock, "a clock") }
        });
        RunBound {
            counts_steps: written.counts_steps,
            clock,
            limit: self.constant_number(&written.limit, "the bound of a run"),
            runs: written.runs.as_ref().map(|runs| self.constant(runs, "a number of runs")),
            span: self.span(written.span),
        }
    }

    fn sampled_value(&mut self, value: &tree::Expr) -> Expr {
        let value = self.number(value);
        self.pure(value, "a spec")
    }

    fn constant_number(&mut self, expr: &tree::Expr, what: &str) -> Expr {
        let expr = self.number(expr);
        if self.require_constant(&expr, what) { expr } else { Expr::error(expr.span) }
    }

    pub(super) fn sampling_attribute(&mut self, attribute: &Attribute, sampling: &mut Sampling) {
        let given = match attribute.arguments.as_slice() {
            [only] if only.comparison.is_none() => Some(self.expr(&only.value).kind),
            _ => None,
        };
        let name = attribute.name.text.as_str();
        let slot = match name {
            "alpha" => Some(&mut sampling.alpha),
            "beta" => Some(&mut sampling.beta),
            "epsilon" => Some(&mut sampling.epsilon),
            "delta" => Some(&mut sampling.delta),
            _ => None,
        };
        let wanted = match (slot, given) {
            (None, Some(Kind::Int(seed @ 0..))) => {
                return sampling.seed = seed.unsigned_abs().into();
            }
            (Some(slot), Some(Kind::Real(it))) if let Some(it) = Sampling::parameter(it) => {
                return *slot = it;
            }
            (None, _) => "a whole number from 0",
            (Some(_), _) => "a number above 0 and up to 0.5, such as `0.01`",
        };
        let (span, message) = (self.span(attribute.span), format!("`@{name}` takes {wanted}"));
        self.report(Diagnostic::error("invalid_attribute", span, message));
    }
}
