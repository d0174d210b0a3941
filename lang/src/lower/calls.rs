//! Calls, and how each argument reaches its parameter.

use std::rc::Rc;

use ananke_checker::model::{self, Argument, CellKind};

use super::fold::{self, Logic};
use super::layout::{Layout, Space};
use super::slicing::HYBRID_CLOCKS;
use super::value::{Callable, Located, Passing};
use super::{Lower, Lowerer, Stop, Value, unsupported};
use crate::hir::{Expr, Kind, ProcessRef};
use crate::{Span, SymbolId};

impl Lowerer<'_> {
    pub(super) fn call(
        &mut self,
        process: Option<&ProcessRef>,
        function: SymbolId,
        arguments: &[Expr],
        span: Span,
    ) -> Lower<model::Expr> {
        let Some(process) = process else {
            return self.call_of(&*callable(self.value(function))?, arguments, span);
        };
        let choice = self.for_process(process, &mut |this, process| {
            this.call_of(&*callable(this.member(process, function))?, arguments, span)
        })?;
        Ok(choice.value())
    }

    fn call_of(&mut self, callee: &Callable, written: &[Expr], span: Span) -> Lower<model::Expr> {
        let (mut arguments, mut effects) = (Vec::new(), Vec::new());
        for (passing, argument) in callee.parameters.iter().zip(written) {
            match passing {
                Passing::Value(range) => {
                    arguments.push(Argument::Value(self.stored(argument, *range)?))
                }
                Passing::Place(layout, Space::Clocks) => {
                    let place = self.locate_like(argument, layout)?.place(Space::Clocks);
                    arguments.push(Argument::Clock(place));
                }
                Passing::Place(layout, _) => {
                    let place =
                        self.referable(argument, layout, callee.symbol)?.place(Space::Cells);
                    arguments.push(Argument::Cell(place));
                }
                Passing::Sliced if argument.ty.resource().is_some() => {
                    let place = self.locate(argument)?;
                    if place.layout.size() != [0; 3] {
                        return Err(unsupported(HYBRID_CLOCKS, argument.span));
                    }
                    effects.push(self.index_checks(place, argument.span));
                }
                Passing::Sliced if argument.ty.is_aggregate() => {
                    let place = self.locate(argument)?;
                    effects.push(self.index_checks(place, argument.span));
                }
                Passing::Sliced => effects.push(self.effect(argument)?),
                Passing::Nothing => {}
            }
        }
        let is_known = |argument: &Argument| match argument {
            Argument::Value(value) => matches!(value, model::Expr::Constant(_)),
            Argument::Cell(place) | Argument::Clock(place) => place.as_fixed().is_some(),
        };
        let may_fold = callee.is_pure && callee.result.is_none() && arguments.iter().all(is_known);
        let call = model::Expr::Call { function: callee.id, arguments, origin: self.origin(span) };
        let known = may_fold.then(|| self.try_constant(&call)).flatten();
        effects.retain(|effect| !effect.is_harmless());
        Ok(fold::sequence(effects, known.map_or(call, model::Expr::Constant)))
    }

    /// The argument's own place, or a temporary one that holds its value.
    fn referable(
        &mut self,
        argument: &Expr,
        layout: &Rc<Layout>,
        name: SymbolId,
    ) -> Lower<Located> {
        if !matches!(**layout, Layout::Integer(_)) || self.has_place(argument) {
            return self.locate_like(argument, layout);
        }
        let temporary = self.temporary(layout, name, argument.span)?;
        let fill = self.store(temporary.clone(), argument, argument.span)?;
        Ok(self.after(fill, temporary, argument.span))
    }

    /// Whether it is a variable or part of one, with cells of its own.
    pub(super) fn has_place(&self, expr: &Expr) -> bool {
        match &expr.kind {
            Kind::Name(symbol) => matches!(self.value(*symbol), Value::Place(_)),
            Kind::Field(..) | Kind::Index(..) => true,
            Kind::Conditional(_, then, otherwise) => {
                self.has_place(then) && self.has_place(otherwise)
            }
            _ => false,
        }
    }

    fn temporary(&mut self, layout: &Rc<Layout>, name: SymbolId, span: Span) -> Lower<Located> {
        match self.spec {
            Some(_) => Err(unsupported("temporary values of this kind in a spec", span)),
            None => self.allocate(name, layout, CellKind::Scratch, true, span),
        }
    }

    /// The array or struct that a call gives, copied to where no other call can change it.
    pub(super) fn returned(&mut self, call: &Expr) -> Lower<Located> {
        let (Kind::Call { process: None, function, arguments }, None) = (&call.kind, &self.spec)
        else {
            return Err(unsupported("calls in a spec that return an array or a struct", call.span));
        };
        let callee = callable(self.value(*function))?;
        let result = callee.result.clone().ok_or(Stop::Reported)?;
        let copy = self.temporary(&result.layout, *function, call.span)?;
        let steps = vec![
            self.call_of(&callee, arguments, call.span)?,
            self.copy(copy.clone(), result, call.span),
        ];
        Ok(self.after(model::Expr::Sequence(steps), copy, call.span))
    }
}

fn callable(value: Value) -> Lower<Rc<Callable>> {
    match value {
        Value::Function(callable) => Ok(callable),
        Value::Failed(stop) => Err(stop),
        _ => Err(Stop::Reported),
    }
}
