//! Statistical queries. The model is lowered a second time for them, with its `double`s.

use std::sync::Arc;

use ananke_checker::model::{
    Axis, ClockId, Condition, Double, Experiment, Node, Query, Question, Real, RunBound,
    StatisticalQuery, StochasticNetwork,
};

use super::fold::Logic;
use super::{Lower, LoweredSpec, Lowerer, unsupported};
use crate::hir::{self, Expr, Statistical};
use crate::{Blocked, Diagnostic, Span};

pub const DEADLOCK: &str = "random runs that are asked about `deadlock`";
const EVENTS: &str = "random runs that are asked about `fired`";

impl Lowerer<'_> {
    /// Lowers the model, and puts the statistical specs in their places among `specs`.
    pub(super) fn statistical_specs(
        &mut self,
        specs: &mut [LoweredSpec],
    ) -> Option<(Arc<StochasticNetwork>, Vec<Span>)> {
        let fuel = self.fuel;
        self.model();
        if !self.is_incomplete {
            self.attempt(Self::check_stochastic);
        }
        let written = self.program.specs.iter().zip(specs);
        // One that is blocked for a reason of its own has a faulty sweep.
        let own = written.filter(|(written, spec)| {
            matches!(
                (&written.query, &spec.query),
                (hir::Query::Statistical(_), Err(Blocked::Model))
            )
        });
        let obstacle = match (self.first_error.take(), self.unsupported.take()) {
            (Some(error), _) => Some(Blocked::Error(Box::new(error))),
            (_, Some(construct)) => Some(Blocked::Unsupported(construct)),
            _ => self.is_incomplete.then_some(Blocked::Model),
        };
        if let Some(obstacle) = obstacle {
            own.for_each(|(_, spec)| spec.query = Err(obstacle.clone()));
            return None;
        }
        let origins = std::mem::take(&mut self.origins).spans;
        self.fuel = fuel;
        let lowered = own.map(|(written, spec)| {
            *spec = LoweredSpec { sweep: std::mem::take(&mut spec.sweep), ..self.spec(written) };
            spec
        });
        let lowered = Vec::from_iter(lowered);
        // Only now has it all the scratch cells that the specs need.
        let model = self.take_stochastic();
        for spec in lowered {
            if let Ok(Query::Statistical(query)) = &mut spec.query {
                query.model = Arc::clone(&model);
            }
        }
        Some((model, origins))
    }

    pub(super) fn statistical(&mut self, query: &Statistical) -> Lower<Query> {
        let question = match query {
            Statistical::Probability(it) => Question::Probability(self.experiment(it)?),
            Statistical::Hypothesis { experiment, at_least, threshold } => {
                let value = self.real_constant(threshold)?;
                self.require(
                    (0.0..=1.0).contains(&value),
                    threshold,
                    "a probability lies between 0 and 1",
                )?;
                let (experiment, threshold) = (self.experiment(experiment)?, Double::new(value));
                Question::Hypothesis { experiment, at_least: *at_least, threshold }
            }
            Statistical::Comparison { sides, at_least } => Question::Comparison {
                sides: Box::new([self.experiment(&sides[0])?, self.experiment(&sides[1])?]),
                at_least: *at_least,
            },
            Statistical::Expectation { bound: written, greatest, value } => {
                let bound = self.run_bound(written)?;
                if let Some(runs) = &written.runs {
                    self.require(
                        bound.runs > Some(1),
                        runs,
                        "an estimate of a mean needs at least 2 runs",
                    )?;
                }
                Question::Expectation { bound, greatest: *greatest, value: self.watched(value)? }
            }
            Statistical::Simulation { bound, values, filter, most } => Question::Simulation {
                bound: self.run_bound(bound)?,
                values: values.iter().map(|value| self.watched(value)).collect::<Lower<_>>()?,
                filter: filter.as_ref().map(|filter| self.tested(filter)).transpose()?,
                most: most.as_ref().map(|most| self.number_of_runs(most)).transpose()?,
            },
        };
        Ok(Query::Statistical(Box::new(StatisticalQuery { model: Arc::default(), question })))
    }

    fn experiment(&mut self, written: &hir::Experiment) -> Lower<Experiment> {
        let bound = self.run_bound(&written.bound)?;
        let hold = written.hold.as_ref().map_or(Ok(Condition::TRUE), |it| self.tested(it))?;
        let (operand, negated) = (self.tested(&written.operand)?, written.always);
        let goal = if negated { operand.negated(bound.origin) } else { operand };
        Ok(Experiment { bound, hold, goal, negated })
    }

    fn run_bound(&mut self, written: &hir::RunBound) -> Lower<RunBound> {
        let axis = match &written.clock {
            Some(clock) => {
                let varying =
                    || unsupported("bounds on a clock that a variable chooses", clock.span);
                Axis::Clock(ClockId(self.clock(clock)?.as_fixed().ok_or_else(varying)?))
            }
            None if written.counts_steps => Axis::Steps,
            None => Axis::Time,
        };
        let limit = self.real_constant(&written.limit)?;
        let is_valid = limit.is_finite() && (limit >= 0.0 || written.clock.is_some());
        self.require(is_valid, &written.limit, "the bound of a run is a finite number from 0")?;
        let runs = written.runs.as_ref().map(|runs| self.number_of_runs(runs)).transpose()?;
        Ok(RunBound { axis, limit: Double::new(limit), runs, origin: self.origin(written.span) })
    }

    fn number_of_runs(&mut self, expr: &Expr) -> Lower<u64> {
        let count = self.constant(expr)?;
        self.require(count > 0, expr, "a number of runs is at least 1")?;
        Ok(count.unsigned_abs().into())
    }

    fn require(&mut self, is_true: bool, expr: &Expr, message: &str) -> Lower<()> {
        if is_true {
            Ok(())
        } else {
            Err(self.report(Diagnostic::error("out_of_range", expr.span, message)))
        }
    }

    fn tested(&mut self, expr: &Expr) -> Lower<Condition> {
        let condition = self.condition(expr)?;
        for atom in condition.atoms() {
            match atom {
                Condition::Deadlock => return Err(unsupported(DEADLOCK, expr.span)),
                Condition::Fired(_) => return Err(unsupported(EVENTS, expr.span)),
                _ => {}
            }
        }
        self.refuse_draws([Node::Condition(&condition)].into_iter()).map(|()| condition)
    }

    fn watched(&mut self, expr: &Expr) -> Lower<Real> {
        let value = self.real(expr)?;
        self.refuse_draws([Node::Real(&value)].into_iter()).map(|()| value)
    }
}
