//! Works out the layout of a type, and ranges over its values.

use std::rc::Rc;

use super::layout::{Field, Integer, Layout};
use super::{Lower, Lowerer, Stop, Value};
use crate::hir::{Binding, Dimension, TypeExpr};
use crate::{Diagnostic, Span, limits};

impl Lowerer<'_> {
    pub(super) fn layout(&mut self, ty: &TypeExpr) -> Lower<Rc<Layout>> {
        Ok(Rc::new(match ty {
            TypeExpr::Int => {
                let range = Integer::range(i16::MIN.into(), i16::MAX.into());
                Layout::Integer(Integer { is_plain: true, ..range })
            }
            TypeExpr::Bool => Layout::Integer(Integer { is_bool: true, ..Integer::range(0, 1) }),
            TypeExpr::Range(min, max) => {
                let (low, high) = (self.constant(min)?, self.constant(max)?);
                if low > high {
                    let message = format!("the range from {low} to {high} is empty");
                    let span = min.span.to(max.span);
                    return Err(self.report(Diagnostic::error("empty_range", span, message)));
                }
                Layout::Integer(Integer::range(low, high))
            }
            TypeExpr::Scalar(size) => Layout::Integer(self.positions(size, "a scalar set")?),
            TypeExpr::Clock => Layout::Clock,
            TypeExpr::Real if self.is_stochastic() => Layout::Real,
            TypeExpr::HybridClock if self.is_stochastic() => Layout::Clock,
            TypeExpr::Real | TypeExpr::HybridClock => Layout::Sliced,
            &TypeExpr::Channel { urgent, broadcast } => Layout::Channel { urgent, broadcast },
            TypeExpr::Qualified { channel, urgent: more_urgent, broadcast: wider } => {
                let Layout::Channel { urgent, broadcast } = *self.layout(channel)? else {
                    return Err(Stop::Reported);
                };
                Layout::Channel { urgent: urgent | more_urgent, broadcast: broadcast | wider }
            }
            TypeExpr::Array(element, dimension, span) => {
                let indices = match dimension {
                    Dimension::Size(size) => self.positions(size, "an array")?,
                    Dimension::Type(ty) => self.range_of(ty)?,
                };
                let (element, len) = (self.layout(element)?, indices.count());
                let size = element.size().map(|size| size.saturating_mul(len));
                self.check_size(size.into_iter().chain([len]), "array", *span)?;
                Layout::Array { element, first: indices.min, len, size }
            }
            TypeExpr::Struct(written, span) => {
                self.spend(written.len(), *span)?;
                let (mut fields, mut size) = (Vec::new(), [0; 3]);
                for &(symbol, ref ty) in written {
                    let (layout, offset) = (self.layout(ty)?, size);
                    size = std::array::from_fn(|space| size[space] + layout.size()[space]);
                    self.check_size(size, "struct", *span)?;
                    self.note_range(symbol, &layout);
                    let name = self.index.symbol(symbol).name.clone();
                    fields.push(Field { name, layout, offset });
                }
                Layout::Struct { fields, size }
            }
            TypeExpr::Named(symbol) => {
                return match self.value(*symbol) {
                    Value::Type(layout) => Ok(layout),
                    Value::Failed(stop) => Err(stop),
                    _ => Err(Stop::Reported),
                };
            }
            TypeExpr::Nothing => Layout::Nothing,
            TypeExpr::Error => return Err(Stop::Reported),
        }))
    }

    fn positions(&mut self, size: &crate::hir::Expr, what: &str) -> Lower<Integer> {
        match self.constant(size)? {
            count @ 1.. => Ok(Integer::range(0, count - 1)),
            count => {
                let message = format!("{what} cannot have {count} elements");
                Err(self.report(Diagnostic::error("empty_range", size.span, message)))
            }
        }
    }

    fn check_size(
        &mut self,
        size: impl IntoIterator<Item = usize>,
        of: &str,
        at: Span,
    ) -> Lower<()> {
        if size.into_iter().all(|count| count <= limits::STATE_SIZE) {
            return Ok(());
        }
        let limit = format!("{} elements", limits::STATE_SIZE);
        Err(self.report(limits::exceeded(at, &format!("the {of} size is too large"), limit)))
    }

    pub(super) fn range_of(&mut self, ty: &TypeExpr) -> Lower<Integer> {
        match *self.layout(ty)? {
            Layout::Integer(range) => Ok(range),
            _ => Err(Stop::Reported),
        }
    }

    /// Runs `body` for each value of a binder, until it gives `false`.
    pub(super) fn for_each_value(
        &mut self,
        binding: &Binding,
        body: &mut dyn FnMut(&mut Self, i32) -> Lower<bool>,
    ) -> Lower<()> {
        let range = self.range_of(&binding.ty)?;
        self.note_range(binding.symbol, &Layout::Integer(range));
        // Nested binders multiply, so too many copies can be refused before any is made.
        let (outer, copies) = (self.copies, self.copies.saturating_mul(range.count()));
        self.spend(
            if copies > limits::EXPANSION { usize::MAX } else { range.count() },
            binding.span,
        )?;
        self.copies = copies;
        let outcome = (range.min..=range.max)
            .map(|value| {
                self.bind(binding.symbol, Ok(Value::Constant(value)));
                self.bindings.push((binding.symbol, value));
                let goes_on = body(self, value);
                self.bindings.pop();
                goes_on
            })
            .find(|goes_on| !matches!(goes_on, Ok(true)));
        self.copies = outer;
        outcome.transpose()?;
        Ok(())
    }
}
