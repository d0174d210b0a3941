//! Computes constants, by running their lowered form.

use ananke_checker::Fault;
use ananke_checker::model::{self, CellId, Origin, Place};

use super::layout::Integer;
use super::machine::{ATTEMPT_STEPS, Halt, Machine};
use super::{Lower, Lowerer};
use crate::hir::Expr;
use crate::{Diagnostic, Span, limits};

impl Lowerer<'_> {
    pub(super) fn constant(&mut self, expr: &Expr) -> Lower<i32> {
        match self.integer(expr)? {
            model::Expr::Constant(value) => Ok(value),
            value => self.run(expr.span, false, |machine| machine.value(&value)),
        }
    }

    /// An initial value. It can be that of a template's parameter, which may change later.
    pub(super) fn first_value(&mut self, expr: &Expr, range: Integer) -> Lower<i32> {
        match self.stored(expr, range)? {
            model::Expr::Constant(value) => Ok(value),
            value => self.run(expr.span, true, |machine| machine.value(&value)),
        }
    }

    pub(super) fn real_constant(&mut self, expr: &Expr) -> Lower<f64> {
        let (value, origin) = (self.real(expr)?, self.origin(expr.span));
        self.run(expr.span, true, |machine| machine.number(&value, &origin))
    }

    pub(super) fn evaluate_cells(&mut self, from: &Place, len: usize, at: Span) -> Lower<Vec<i32>> {
        self.run(at, true, |machine| {
            let first = machine.find(from)?;
            (first.0..first.0 + len).map(CellId).map(|cell| machine.load(cell)).collect()
        })
    }

    /// The element that a constant index chooses, counted from 0.
    pub(super) fn position(&mut self, index: model::Index, span: Span) -> Lower<usize> {
        let indices = vec![model::Index { stride: 1, ..index }];
        self.run(span, false, |machine| machine.find(&Place { base: 0, reference: None, indices }))
            .map(|it| it.0)
    }

    /// The value, if it is quickly found to be constant.
    pub(super) fn try_constant(&mut self, expr: &model::Expr) -> Option<i32> {
        let allowed = self.memory.attempt_steps.min(ATTEMPT_STEPS.1);
        let mut machine = self.machine(allowed, false);
        let (value, left) = (machine.value(expr).ok(), machine.steps);
        self.memory.attempt_steps -= allowed - left;
        value
    }

    fn machine(&mut self, steps: u64, at_start: bool) -> Machine<'_> {
        Machine::start(&self.network, &mut self.memory, steps, at_start)
    }

    fn run<T>(
        &mut self,
        span: Span,
        at_start: bool,
        task: impl FnOnce(&mut Machine) -> Result<T, Halt>,
    ) -> Lower<T> {
        let mut machine = self.machine(self.memory.steps, at_start);
        let (result, left) = (task(&mut machine), machine.steps);
        self.memory.steps = left;
        let error = match result {
            Ok(value) => return Ok(value),
            Err(Halt::Variable) => {
                let message = "this must be constant, but it depends on a variable";
                Diagnostic::error("not_constant", span, message)
            }
            Err(Halt::OutOfSteps) => {
                let limit = format!("{} steps", limits::CONSTANT_STEPS);
                limits::exceeded(span, "computing this constant takes too many steps", limit)
            }
            Err(Halt::Fault(Fault { kind, origin })) => {
                let message = format!("this constant has no value: {kind}");
                let error = Diagnostic::error("invalid_constant", span, message);
                match self.span_of(origin).filter(|&place| !span.contains(place)) {
                    Some(place) => error.with_related(place, "it happens here"),
                    None => error,
                }
            }
        };
        Err(self.report(error))
    }

    pub(super) fn span_of(&self, origin: Origin) -> Option<Span> {
        self.origins.spans.get(origin.0.checked_sub(self.origins.first)? as usize).copied()
    }
}
