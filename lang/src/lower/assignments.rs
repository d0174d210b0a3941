//! Assignments to integers, arrays, structs and clocks.

use ananke_checker::FaultKind;
use ananke_checker::model::{self, BinaryOp, Cell};

use super::layout::{Layout, Space};
use super::slicing::in_turn;
use super::value::Located;
use super::{Lower, Lowerer, Stop, fold, unsupported};
use crate::Span;
use crate::hir::{Assign, Expr, Kind, Ty};

impl Lowerer<'_> {
    pub(super) fn assign(&mut self, assign: &Assign, span: Span) -> Lower<model::Expr> {
        match self.idle_counts.get(&span) {
            Some(&counter) => self.idle_count(assign, counter),
            None => self.assign_to(&assign.target, assign, span),
        }
    }

    fn assign_to(&mut self, target: &Expr, assign: &Assign, span: Span) -> Lower<model::Expr> {
        if let Kind::Conditional(condition, then, otherwise) = &target.kind {
            let mut lower = |this: &mut Self, target: &Expr| this.assign_to(target, assign, span);
            return self.branch(condition, then, otherwise, &mut lower);
        }
        let mut located = self.locate(target)?;
        if located.layout.size()[Space::Clocks as usize] > 0 {
            return self.copy_with_clocks(located, target, &assign.value, span);
        }
        // Arithmetic on a Boolean finds its place twice.
        let effects = match assign.op.is_some() && target.ty == Ty::Bool {
            true => self.pin_if_it_writes(&mut located, target)?,
            false => Vec::new(),
        };
        Ok(fold::sequence(effects, self.assign_at(located, assign, span)?))
    }

    /// `target = value`, for arrays and structs with clocks in them.
    fn copy_with_clocks(
        &mut self,
        mut to: Located,
        target: &Expr,
        value: &Expr,
        span: Span,
    ) -> Lower<model::Expr> {
        let mut from = self.locate_like(value, &to.layout)?;
        let mut steps = self.pin(&mut to, target)?;
        steps.extend(self.pin(&mut from, value)?);
        let (clocks, origin) = (to.layout.size()[Space::Clocks as usize], self.origin(span));
        self.spend(clocks, span)?;
        for offset in 0..clocks {
            let [clock, from] = [&to, &from].map(|side| {
                let first = side.clone().place(Space::Clocks);
                model::Place { base: first.base + offset, ..first }
            });
            let value = Box::new(model::Expr::Constant(0));
            steps.push(model::Expr::SetClock { clock, from: Some(from), value, origin });
        }
        steps.push(self.copy(to, from, span));
        Ok(model::Expr::Sequence(steps))
    }

    pub(super) fn assign_at(
        &mut self,
        located: Located,
        assign: &Assign,
        span: Span,
    ) -> Lower<model::Expr> {
        let Some(op) = assign.op.filter(|_| *located.layout != Layout::Sliced) else {
            return self.store(located, &assign.value, span);
        };
        let Layout::Integer(integer) = *located.layout else {
            return self.update_real(located, assign, span);
        };
        let (place, origin) = (located.place(Space::Cells), self.origin(span));
        let (mut op, mut value) = (Some(op), self.integer(&assign.value)?);
        let is_bitwise = matches!(op, Some(BinaryOp::BitAnd | BinaryOp::BitOr | BinaryOp::BitXor));
        if integer.is_bool && !(is_bitwise && assign.value.ty == Ty::Bool) {
            let old = model::Expr::Read(place.clone());
            let new = op.take().map(|op| fold::binary(op, old, value, origin));
            value = fold::to_bool(new.ok_or(Stop::Reported)?, origin);
        }
        let (value, yields_old) = (Box::new(value), assign.yields_old);
        Ok(model::Expr::Assign { place, op, value, yields_old, origin })
    }

    /// `target = value`, for anything but a clock.
    pub(super) fn store(
        &mut self,
        target: Located,
        value: &Expr,
        span: Span,
    ) -> Lower<model::Expr> {
        match (&*target.layout, &value.kind) {
            (&Layout::Integer(integer), _) => {
                let value = self.stored(value, integer)?;
                if let (&model::Expr::Constant(value), [None, ..]) = (&value, target.reference) {
                    let Cell { ref name, min, max, .. } =
                        self.network.cells[target.base[Space::Cells as usize]];
                    let fault = || FaultKind::OutOfRange { name: name.clone(), value, min, max };
                    self.note_fault(span, (!(min..=max).contains(&value)).then(fault));
                }
                Ok(self.set(target, value, span))
            }
            (Layout::Real, _) => self.store_real(target, value, span),
            (Layout::Sliced, _) => self.sliced_store(target, value, span),
            (_, Kind::Conditional(condition, then, otherwise)) => {
                let mut lower =
                    |this: &mut Self, value: &Expr| this.store(target.clone(), value, span);
                self.branch(condition, then, otherwise, &mut lower)
            }
            _ => {
                let source = self.locate_like(value, &target.layout)?;
                Ok(self.copy(target, source, span))
            }
        }
    }

    pub(super) fn set(&mut self, target: Located, value: model::Expr, span: Span) -> model::Expr {
        let (place, origin) = (target.place(Space::Cells), self.origin(span));
        model::Expr::Assign { place, op: None, value: Box::new(value), yields_old: false, origin }
    }

    pub(super) fn copy(&mut self, to: Located, from: Located, span: Span) -> model::Expr {
        let (len, origin) = (to.layout.cells(), self.origin(span));
        if len == 0 {
            return in_turn([to, from].map(|side| self.index_checks(side, span)).into());
        }
        let [to, from] = [to, from].map(|side| side.place(Space::Cells));
        model::Expr::Copy { to, from, len, origin }
    }

    pub(super) fn set_clock(
        &mut self,
        clock: &Expr,
        from: Option<&Expr>,
        value: &Expr,
        span: Span,
    ) -> Lower<model::Expr> {
        let clock = self.locate(clock)?;
        if *clock.layout == Layout::Sliced {
            let from = from.map(|from| self.effect(from)).transpose()?;
            return Ok(in_turn(
                from.into_iter().chain([self.sliced_store(clock, value, span)?]).collect(),
            ));
        }
        let clock = clock.place(Space::Clocks);
        if self.is_stochastic() {
            return self.set_real_clock(clock, (from, value), span);
        }
        let from = from.map(|from| self.clock(from)).transpose()?;
        let value = self.whole_number(value)?;
        if from.is_some() && matches!(value, model::Expr::Constant(..0)) {
            return Err(unsupported("clocks that are set back", span));
        }
        if let (&model::Expr::Constant(value), None) = (&value, clock.reference) {
            let fault = || FaultKind::NegativeClock {
                name: self.network.clocks[clock.base].clone(),
                value,
            };
            self.note_fault(span, (value < 0).then(fault));
        }
        Ok(model::Expr::SetClock { clock, from, value: Box::new(value), origin: self.origin(span) })
    }
}
