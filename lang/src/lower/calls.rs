//! Calls, and how each argument reaches its parameter.

use std::rc::Rc;

use ananke_checker::model::{self, Argument, CellKind};

use super::fold::{self, Logic};
use super::layout::{Layout, Space};
use super::slicing::HYBRID_CLOCKS;
use super::value::{Callable, Located, Passing};
use super::{Lower, Lowerer, Stop, Value, unsupported};
use crate::hir::{Expr, Kind, ProcessRef};
use crate::{Diagnostic, Span, SymbolId};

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

    pub(super) fn call_of(
        &mut self,
        callee: &Callable,
        written: &[Expr],
        span: Span,
    ) -> Lower<model::Expr> {
        let (mut arguments, mut effects) = (Vec::new(), Vec::new());
        for (position, (passing, argument)) in callee.parameters.iter().zip(written).enumerate() {
            if let Some(layout) = &callee.references[position] {
                self.check_reference(argument, layout)?;
            }
            match passing {
                Passing::Value(range) => {
                    arguments.push(Argument::Value(self.stored(argument, *range)?))
                }
                Passing::Place(layout) => {
                    let mut located = self.referable(argument, layout, callee.symbol)?;
                    let mut effects = Vec::new();
                    if layout.passed_spaces().count() > 1 {
                        effects = self.pin_if_it_writes(&mut located, argument)?;
                    }
                    for space in layout.passed_spaces() {
                        let mut located = located.clone();
                        if !effects.is_empty() {
                            let effect = model::Expr::Sequence(std::mem::take(&mut effects));
                            located = self.after(effect, located, argument.span);
                        }
                        arguments.push(match space {
                            Space::Clocks => Argument::Clock(located.place(space)),
                            _ => Argument::Cell(located.place(space)),
                        });
                    }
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

    /// UPPAAL wants a reference to have the range of its argument.
    pub(super) fn check_reference(&mut self, argument: &Expr, parameter: &Layout) -> Lower<()> {
        if !self.sources[argument.span.file].format.is_uppaal()
            || !self.has_place(argument)
            || self.program.first_write(argument).is_some()
        {
            return Ok(());
        }
        let layout = self.locate(argument)?.layout;
        if let Some([(min, max), (low, high)]) = layout.differing_ranges(parameter) {
            let text = self.sources.excerpt(argument.span);
            let message = format!(
                "`{text}` holds {min} to {max}, and the reference that it is passed to {low} to {high}"
            );
            let help = "UPPAAL refuses this; Ananke keeps to the range of the variable";
            let lint = Diagnostic::warning("reference_range", argument.span, message);
            self.report(lint.with_help(help));
        }
        Ok(())
    }

    /// The argument's own place, or a temporary one that holds its value.
    fn referable(
        &mut self,
        argument: &Expr,
        layout: &Rc<Layout>,
        name: SymbolId,
    ) -> Lower<Located> {
        let has_place = match **layout {
            Layout::Integer(_) => self.has_place(argument),
            Layout::Real => argument.ty == crate::hir::Ty::Real && self.has_place(argument),
            _ => true,
        };
        if has_place {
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
            Kind::Assign(assign) => !assign.yields_old,
            Kind::Conditional(_, then, otherwise) => {
                self.has_place(then) && self.has_place(otherwise)
            }
            _ => false,
        }
    }

    fn temporary(&mut self, layout: &Rc<Layout>, name: SymbolId, span: Span) -> Lower<Located> {
        self.allocate(name, layout, CellKind::Scratch, true, span)
    }

    /// The array or struct that a call gives, copied to where no other call can change it.
    pub(super) fn returned(&mut self, call: &Expr) -> Lower<Located> {
        let (Kind::Call { process, function, arguments }, span) = (&call.kind, call.span) else {
            return Err(Stop::Reported);
        };
        let mut shared: Option<Located> = None;
        let mut fill = |this: &mut Self, callee: Value| {
            let callee = callable(callee)?;
            let result = callee.result.clone().ok_or(Stop::Reported)?;
            let copy = match &shared {
                Some(copy) if copy.layout == result.layout => copy.clone(),
                Some(_) => {
                    return Err(unsupported("choices between arrays of different types", span));
                }
                None => shared.insert(this.temporary(&result.layout, *function, span)?).clone(),
            };
            let call = this.call_of(&callee, arguments, span)?;
            Ok(model::Expr::Sequence(vec![call, this.copy(copy, result, span)]))
        };
        let effect = match process {
            None => fill(self, self.value(*function))?,
            Some(process) => {
                let mut of = |this: &mut Self, id| fill(this, this.member(id, *function));
                self.for_process(process, &mut of)?.value()
            }
        };
        Ok(self.after(effect, shared.ok_or(Stop::Reported)?, span))
    }
}

pub fn callable(value: Value) -> Lower<Rc<Callable>> {
    match value {
        Value::Function(callable) => Ok(callable),
        Value::Failed(stop) => Err(stop),
        _ => Err(Stop::Reported),
    }
}
