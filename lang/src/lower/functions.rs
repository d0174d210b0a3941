//! Functions, whose parameters and locals become scratch cells.

use std::rc::Rc;

use ananke_checker::model::{self, BinaryOp, CellId, CellKind, FunctionId, Place, Statement};

use super::fold::{self, Junction, Logic};
use super::layout::{Integer, Layout, Space};
use super::value::{Callable, Located, Passing};
use super::{Lower, Lowerer, Stop, Value, unsupported};
use crate::hir::{self, Binding, Declaration, Expr, Parameter, Ty, Variable};
use crate::{Span, SymbolId};

/// A longer chain of `else if` is laid out flat, so that its length is not its depth.
const LONGEST_NESTED_CHAIN: usize = 4;

/// The function that is being lowered.
struct Frame {
    symbol: SymbolId,
    result: Rc<Layout>,
    result_place: Option<Located>,
}

impl Lowerer<'_> {
    pub(super) fn function(&mut self, function: &hir::Function) -> Lower<Value> {
        let hir::Function { symbol, span, constant_result, ref signature, .. } = *function;
        if function.faulty {
            return Err(Stop::Reported);
        }
        let (result, is_pure) = (self.layout(&function.result)?, signature.is_pure());
        let (mut parameters, mut cells, mut body) = (Vec::new(), Vec::new(), Vec::new());
        let mut references = Vec::new();
        for parameter in &signature.parameters {
            parameters.push(self.parameter(parameter, is_pure, &mut cells, &mut body)?);
            let is_reference = parameter.by_reference && !parameter.constant;
            references.push(is_reference.then(|| self.layout(&parameter.written)).transpose()?);
        }
        let (range, result_place) = match *result {
            Layout::Integer(range) => (Some(range.widened(constant_result)), None),
            Layout::Sliced | Layout::Nothing => (None, None),
            _ => {
                let place =
                    self.allocate(symbol, &result, CellKind::Scratch, constant_result, span)?;
                (Some(Integer::range(0, 0)), Some(place))
            }
        };
        let frame = Frame { symbol, result, result_place };
        body.extend(self.statements(&function.body, &frame)?);
        let (name, origin) = (self.full_name(symbol), self.origin(span));
        let (id, result) = (self.network.functions.len(), range.map(|it| (it.min, it.max)));
        self.network.functions.push(model::Function {
            name,
            parameters: cells,
            body,
            result,
            origin,
        });
        let result = frame.result_place;
        Ok(Value::Function(Rc::new(Callable {
            symbol,
            id: FunctionId(id),
            parameters,
            result,
            is_pure,
            references,
        })))
    }

    fn parameter(
        &mut self,
        parameter: &Parameter,
        is_pure: bool,
        cells: &mut Vec<CellId>,
        body: &mut Vec<Statement>,
    ) -> Lower<Passing> {
        let Parameter { symbol, by_reference, constant, span, .. } = *parameter;
        if let Ty::Foreign(construct) = parameter.ty.element() {
            return Err(unsupported(construct, span));
        }
        let layout = self.layout(&parameter.written)?;
        // Where nothing is written, a reference to an integer is as good as its value.
        if let (&Layout::Integer(range), true) = (&*layout, is_pure || !by_reference) {
            let kept = if by_reference {
                Integer { is_bool: range.is_bool, ..Integer::ANY }
            } else {
                range
            };
            let cell = self.scratch(symbol, kept.widened(constant), span)?;
            cells.push(cell);
            self.note_range(symbol, &layout);
            self.bind(symbol, Ok(Value::Place(Rc::new(Located::fixed(layout, [cell.0, 0, 0])))));
            return Ok(Passing::Value(range));
        }
        let mut located = Located::fixed(Rc::clone(&layout), [0; 3]);
        if layout.passed_spaces().next().is_none() {
            self.bind(symbol, Ok(Value::Place(Rc::new(located))));
            return Ok(if layout.size() == [0; 3] { Passing::Sliced } else { Passing::Nothing });
        }
        for space in layout.passed_spaces() {
            let cell = self.scratch(symbol, Integer::range(0, i32::MAX), span)?;
            cells.push(cell);
            located.reference[space as usize] = Some(cell);
        }
        if !by_reference {
            let own = self.allocate(symbol, &layout, CellKind::Scratch, constant, span)?;
            body.push(Statement::Expr(self.copy(own.clone(), located, span)));
            located = own;
        }
        self.note_range(symbol, &layout);
        self.bind(symbol, Ok(Value::Place(Rc::new(located))));
        Ok(Passing::Place(layout))
    }

    /// A cell for the function's own bookkeeping, which says nothing about the symbol's range.
    pub(super) fn scratch(&mut self, name: SymbolId, range: Integer, span: Span) -> Lower<CellId> {
        // Spelt out, the default range is kept to like any other.
        let layout = Rc::new(Layout::Integer(Integer { is_plain: false, ..range }));
        let located = self.allocate(name, &layout, CellKind::Scratch, true, span)?;
        Ok(CellId(located.base[Space::Cells as usize]))
    }

    fn statements(&mut self, written: &[hir::Statement], frame: &Frame) -> Lower<Vec<Statement>> {
        let mut body = Vec::new();
        written.iter().try_for_each(|statement| self.statement(statement, frame, &mut body))?;
        Ok(body)
    }

    fn statement(
        &mut self,
        written: &hir::Statement,
        frame: &Frame,
        into: &mut Vec<Statement>,
    ) -> Lower<()> {
        match written {
            hir::Statement::Declare(Declaration::Variable(variable)) => {
                let value = self.local(variable, into)?;
                self.bind(variable.symbol, Ok(value));
            }
            hir::Statement::Declare(declaration) => {
                self.declare_all(std::slice::from_ref(declaration))
            }
            hir::Statement::Expr(expr) => {
                let effect = Some(self.effect(expr)?).filter(|it| it.as_constant().is_none());
                into.extend(effect.map(Statement::Expr));
            }
            hir::Statement::If { branches, otherwise } => {
                into.extend(self.branches(branches, otherwise, frame)?);
            }
            hir::Statement::Loop { condition, body, step, test_first } => {
                let (test, body) = (self.integer(condition), self.statements(body, frame)?);
                let step =
                    step.as_ref().map_or(Ok(model::Expr::Constant(0)), |it| self.effect(it))?;
                let is_idle = body.is_empty() && step.is_harmless();
                if !test.as_ref().is_err_and(|stop| is_idle && self.is_needless(condition, stop)) {
                    let (test_first, origin) = (*test_first, self.origin(condition.span));
                    into.push(Statement::Loop { condition: test?, body, step, test_first, origin });
                }
            }
            hir::Statement::ForEach(binding, body) => {
                into.extend(self.for_each(binding, body, frame)?)
            }
            hir::Statement::Return(value, span) => {
                let value = match (value, &*frame.result, &frame.result_place) {
                    (None, ..) => None,
                    (Some(value), _, Some(place)) => {
                        into.push(Statement::Expr(self.store(place.clone(), value, *span)?));
                        Some(model::Expr::Constant(0))
                    }
                    (Some(value), &Layout::Integer(range), _) => Some(self.stored(value, range)?),
                    (Some(value), Layout::Sliced, _) => {
                        into.push(Statement::Expr(self.effect(value)?));
                        None
                    }
                    (Some(_), ..) => return Err(unsupported(Ty::STRINGS, *span)),
                };
                into.push(Statement::Return(value, self.origin(*span)));
            }
            hir::Statement::Assert(test) => {
                into.push(Statement::Assert(self.integer(test)?, self.origin(test.span)));
            }
            hir::Statement::Break => into.push(Statement::Break),
            hir::Statement::Continue => into.push(Statement::Continue),
        }
        Ok(())
    }

    fn local(&mut self, variable: &Variable, into: &mut Vec<Statement>) -> Lower<Value> {
        let Variable { symbol, constant, span, .. } = *variable;
        let layout = self.layout(&variable.ty)?;
        let located = self.allocate(symbol, &layout, CellKind::Scratch, constant, span)?;
        let first = located.base[Space::Cells as usize];
        let mut steps = Vec::new();
        match &variable.initializer {
            Some(initializer) => {
                self.for_each_part(&located, initializer, &mut |this, part, value| {
                    if *part.layout == Layout::Nothing {
                        return Err(unsupported(Ty::STRINGS, value.span));
                    }
                    steps.push(this.store(part, value, value.span)?);
                    Ok(())
                })?
            }
            None => {
                for cell in (first..first + layout.cells()).map(CellId) {
                    let value = model::Expr::Constant(self.network.cells[cell].initial);
                    steps.push(self.set_cell(cell, value, span));
                }
            }
        }
        steps.retain(|step| step.as_constant().is_none());
        if constant
            && steps.len() == layout.cells()
            && let Some(values) = self.known_values(&steps, first, layout.cells())
        {
            if let Layout::Integer(range) = *layout {
                return Ok(self.named_constant(symbol, values[0], range));
            }
            for (cell, initial) in self.network.cells[first..].iter_mut().zip(values) {
                (cell.kind, cell.initial) = (CellKind::Constant, initial);
            }
            steps.clear();
        }
        into.extend(steps.into_iter().map(Statement::Expr));
        Ok(Value::Place(Rc::new(located)))
    }

    /// The values that the steps give to `len` cells, if they are constants in range.
    fn known_values(&self, steps: &[model::Expr], first: usize, len: usize) -> Option<Vec<i32>> {
        let known = |(step, cell): (&model::Expr, &model::Cell)| match step {
            model::Expr::Assign { value, .. } => match **value {
                model::Expr::Constant(value) => {
                    (cell.min..=cell.max).contains(&value).then_some(value)
                }
                _ => None,
            },
            _ => None,
        };
        let values = steps.iter().zip(&self.network.cells[first..]).map(known);
        values.collect::<Option<Vec<_>>>().filter(|values| values.len() == len)
    }

    pub(super) fn set_cell(&mut self, cell: CellId, value: model::Expr, span: Span) -> model::Expr {
        let (place, origin) = (Place::fixed(cell.0), self.origin(span));
        model::Expr::Assign { place, op: None, value: Box::new(value), yields_old: false, origin }
    }

    fn branches(
        &mut self,
        written: &[(Expr, Vec<hir::Statement>)],
        last: &[hir::Statement],
        frame: &Frame,
    ) -> Lower<Vec<Statement>> {
        let (mut branches, mut last) = (Vec::new(), last);
        for (position, (test, body)) in written.iter().enumerate() {
            let condition = match self.integer(test) {
                Err(stop) if self.does_nothing(&written[position..], last, &stop, frame)? => {
                    last = &[];
                    break;
                }
                condition => condition?,
            };
            match condition.truth() {
                Some(true) => {
                    last = body;
                    break;
                }
                Some(false) => {}
                None => branches.push((condition, self.statements(body, frame)?)),
            }
        }
        let last = self.statements(last, frame)?;
        if branches.len() <= LONGEST_NESTED_CHAIN {
            let nest =
                |otherwise, (condition, then)| vec![Statement::If { condition, then, otherwise }];
            return Ok(branches.into_iter().rev().fold(last, nest));
        }
        let span = written[0].0.span;
        let is_open = self.scratch(frame.symbol, Integer::range(0, 1), span)?;
        let [open, close] =
            [1, 0].map(|value| self.set_cell(is_open, model::Expr::Constant(value), span));
        let mut flat = vec![Statement::Expr(open)];
        for (test, mut then) in branches.into_iter().chain([(Logic::constant(true), last)]) {
            then.insert(0, Statement::Expr(close.clone()));
            let condition = Junction::of(true, [model::Expr::Read(Place::fixed(is_open.0)), test]);
            flat.push(Statement::If { condition, then, otherwise: Vec::new() });
        }
        Ok(flat)
    }

    /// Whether a choice whose first test has met `stop` matters only to what is sliced away.
    fn does_nothing(
        &mut self,
        written: &[(Expr, Vec<hir::Statement>)],
        last: &[hir::Statement],
        stop: &Stop,
        frame: &Frame,
    ) -> Lower<bool> {
        if !written.iter().all(|(test, _)| self.is_needless(test, stop)) {
            return Ok(false);
        }
        for body in written.iter().map(|(_, body)| &**body).chain([last]) {
            if !self.statements(body, frame)?.is_empty() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn for_each(
        &mut self,
        binding: &Binding,
        body: &[hir::Statement],
        frame: &Frame,
    ) -> Lower<[Statement; 2]> {
        let Binding { symbol, span, .. } = *binding;
        let range = self.range_of(&binding.ty)?;
        let layout = Rc::new(Layout::Integer(range));
        let variable = self.allocate(symbol, &layout, CellKind::Scratch, false, span)?;
        self.bind(symbol, Ok(Value::Place(Rc::new(variable.clone()))));
        let mut body = self.statements(body, frame)?;
        // The loop counts in a cell of its own if the body can change the variable.
        let mut counter = CellId(variable.base[Space::Cells as usize]);
        if self.written.contains(&symbol) {
            counter = self.scratch(symbol, range, span)?;
            let count = model::Expr::Read(Place::fixed(counter.0));
            body.insert(0, Statement::Expr(self.set(variable, count, span)));
        }
        let (count, origin) = (model::Expr::Read(Place::fixed(counter.0)), self.origin(span));
        let is_early =
            fold::binary(BinaryOp::Less, count.clone(), model::Expr::Constant(range.max), origin);
        let next = fold::binary(BinaryOp::Add, count, model::Expr::Constant(1), origin);
        let advance =
            fold::sequence(vec![self.set_cell(counter, next, span)], Logic::constant(true));
        let (condition, step) =
            (model::Expr::All(vec![is_early, advance]), model::Expr::Constant(0));
        Ok([
            Statement::Expr(self.set_cell(counter, model::Expr::Constant(range.min), span)),
            Statement::Loop { condition, body, step, test_first: false, origin },
        ])
    }
}
