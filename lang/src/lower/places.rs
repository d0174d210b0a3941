//! Finds where a variable, or a part of one, is kept.

use std::rc::Rc;

use ananke_checker::FaultKind;
use ananke_checker::model::{self, CellKind, Node, Place};
use num_integer::gcd;

use super::layout::{Integer, Layout, Space};
use super::slicing::HYBRID_CLOCKS;
use super::value::Located;
use super::{Lower, Lowerer, Stop, Value, fold, unsupported};
use crate::hir::{Expr, Kind};
use crate::{Diagnostic, Span};

fn is_pure(expr: &model::Expr) -> bool {
    use model::Expr::{Assign, Call, Copy, SetClock};
    let may_write = |node| {
        matches!(node, Node::Expr(Assign { .. } | Copy { .. } | SetClock { .. } | Call { .. }))
    };
    !Node::Expr(expr).preorder().any(may_write)
}

impl Lowerer<'_> {
    pub(super) fn locate(&mut self, expr: &Expr) -> Lower<Located> {
        self.spend(1, expr.span)?;
        match &expr.kind {
            Kind::Name(symbol) => {
                let value = self.value(*symbol);
                self.place_of(value, expr.span)
            }
            Kind::Member(process, symbol) => {
                let cases = self.for_process(process, &mut |this, process| {
                    let value = this.member(process, *symbol);
                    this.place_of(value, expr.span)
                })?;
                self.one_of(cases.check, cases.cases, expr.span)
            }
            Kind::Field(base, position) => self.locate(base)?.part(*position),
            Kind::Index(base, index) => {
                let (array, value) = (self.locate(base)?, self.integer(index)?);
                self.element(array, value, index.span)
            }
            Kind::Conditional(condition, then, otherwise) => match self.integer(condition)? {
                model::Expr::Constant(value) => {
                    self.locate(if value != 0 { then } else { otherwise })
                }
                test => {
                    let (then, otherwise) = (self.locate(then)?, self.locate(otherwise)?);
                    let cases = vec![(test, then), (model::Expr::Constant(1), otherwise)];
                    self.one_of(Vec::new(), cases, expr.span)
                }
            },
            Kind::Call { .. } if expr.ty.is_aggregate() => self.returned(expr),
            Kind::Assign(assign) => {
                let mut located = self.locate(&assign.target)?;
                let mut effects = self.pin(&mut located, &assign.target)?;
                effects.push(self.assign_at(located.clone(), assign, expr.span)?);
                Ok(self.after(model::Expr::Sequence(effects), located, expr.span))
            }
            Kind::Unsupported(construct) => Err(unsupported(construct, expr.span)),
            _ => Err(Stop::Reported),
        }
    }

    /// One clock, which has to be in the network.
    pub(super) fn clock(&mut self, expr: &Expr) -> Lower<model::Place> {
        self.locate_like(expr, &Layout::Clock).map(|clock| clock.place(Space::Clocks))
    }

    pub(super) fn place_of(&mut self, value: Value, span: Span) -> Lower<Located> {
        match value {
            Value::Place(located) => {
                let copied = located.indices.iter().map(|(index, _)| fold::size(&index.value));
                self.spend(copied.sum(), span)?;
                Ok(Located::clone(&located))
            }
            Value::Failed(stop) => Err(stop),
            _ => Err(unsupported("references to constants", span)),
        }
    }

    fn element(&mut self, array: Located, value: model::Expr, span: Span) -> Lower<Located> {
        let Layout::Array { ref element, first, len, .. } = *array.layout else {
            return Err(Stop::Reported);
        };
        // A constant that is out of range stays an index: it is a fault only if it is reached.
        if let model::Expr::Constant(index) = value {
            let last = first.saturating_add_unsigned(len as u32 - 1);
            let is_bad = !(first..=last).contains(&index);
            self.note_fault(span, is_bad.then_some(FaultKind::BadIndex { index, first, last }));
            if !is_bad {
                return array.part(index.abs_diff(first) as usize);
            }
        }
        let stride = element.size();
        let index = model::Index { value, first, len, stride: 0, origin: self.origin(span) };
        let mut element = array.part(0)?;
        element.indices.push((index, stride));
        Ok(element)
    }

    /// The place of the first case whose test is true, once `check` has run.
    fn one_of(
        &mut self,
        check: Vec<model::Expr>,
        mut cases: Vec<(model::Expr, Located)>,
        span: Span,
    ) -> Lower<Located> {
        if cases.windows(2).any(|pair| pair[0].1.layout.slices_otherwise(&pair[1].1.layout)) {
            return Err(unsupported(HYBRID_CLOCKS, span));
        }
        if cases.len() == 1 && check.is_empty() {
            return Ok(cases.remove(0).1);
        }
        let layout = Rc::clone(&cases.first().ok_or(Stop::Reported)?.1.layout);
        let is_simple =
            |it: &Located| it.is_fixed() && it.layout.differing_lengths(&layout).is_none();
        // Each space has an index of its own, which evaluates the tests again.
        let can_repeat = self.spec.is_some() || cases.iter().all(|case| is_pure(&case.0));
        if !cases.iter().all(|case| is_simple(&case.1))
            || layout.spaces().count() > 1 && !can_repeat
        {
            return Err(unsupported("choices between arrays or structs of this kind", span));
        }
        let (mut chosen, origin) = (Located::fixed(Rc::clone(&layout), [0; 3]), self.origin(span));
        for space in layout.spaces().map(|space| space as usize) {
            let numbers = cases.iter().map(|(_, located)| located.base[space]);
            let (lowest, highest) = (numbers.clone().min().unwrap_or(0), numbers.clone().max());
            let stride = numbers.fold(0, |stride, number| gcd(stride, number - lowest)).max(1);
            let position = |number: usize| (number - lowest) / stride;
            let len = position(highest.unwrap_or(lowest)) + 1;
            let cases = cases.iter().map(|(test, located)| {
                (test.clone(), model::Expr::Constant(position(located.base[space]) as i32))
            });
            let value = fold::sequence(check.clone(), fold::first_of(cases.collect()));
            let mut strides = [0; 3];
            (chosen.base[space], strides[space]) = (lowest, stride);
            chosen
                .indices
                .push((model::Index { value, first: 0, len, stride: 0, origin }, strides));
        }
        Ok(chosen)
    }

    /// Gives what evaluates the indices of `written`. After that, `located` can be used many times.
    pub(super) fn pin(&mut self, located: &mut Located, written: &Expr) -> Lower<Vec<model::Expr>> {
        let (mut root, mut effects) = (None, Vec::new());
        written.walk(&mut |part| match part.kind {
            Kind::Name(symbol) | Kind::Call { function: symbol, .. } => {
                root = root.or(Some(symbol))
            }
            _ => {}
        });
        for (index, _) in &mut located.indices {
            let cell = self.scratch(root.ok_or(Stop::Reported)?, Integer::ANY, written.span)?;
            let value =
                std::mem::replace(&mut index.value, model::Expr::Read(Place::fixed(cell.0)));
            effects.push(self.set_cell(cell, value, written.span));
        }
        Ok(effects)
    }

    /// The same, where nothing changes between the uses.
    pub(super) fn pin_if_it_writes(
        &mut self,
        located: &mut Located,
        written: &Expr,
    ) -> Lower<Vec<model::Expr>> {
        match self.program.first_write(written) {
            Some(_) => self.pin(located, written),
            None => Ok(Vec::new()),
        }
    }

    /// The same place, but finding it runs `effect` first.
    pub(super) fn after(&mut self, effect: model::Expr, mut place: Located, span: Span) -> Located {
        let value = model::Expr::Sequence(vec![effect, model::Expr::Constant(0)]);
        let index = model::Index { value, first: 0, len: 1, stride: 0, origin: self.origin(span) };
        place.indices.insert(0, (index, place.layout.size()));
        place
    }

    pub(super) fn read(&self, located: Located) -> model::Expr {
        let place = located.place(Space::Cells);
        match place.as_fixed().and_then(|cell| self.network.cells.get(cell)) {
            Some(cell) if cell.kind == CellKind::Constant => model::Expr::Constant(cell.initial),
            _ => model::Expr::Read(place),
        }
    }

    /// Locates an array or struct that must have the sizes of `wanted`.
    pub(super) fn locate_like(&mut self, expr: &Expr, wanted: &Layout) -> Lower<Located> {
        let located = self.locate(expr)?;
        if located.layout.slices_otherwise(wanted) {
            return Err(unsupported(HYBRID_CLOCKS, expr.span));
        }
        let Some((found, wanted)) = located.layout.differing_lengths(wanted) else {
            return Ok(located);
        };
        let text = self.sources.excerpt(expr.span);
        let message = format!("`{text}` has an array of {found} where one of {wanted} is needed");
        Err(self.report(Diagnostic::error("type_mismatch", expr.span, message)))
    }
}
