//! Types with their ranges and sizes known.

use std::rc::Rc;

use super::{Lower, Lowerer, Stop, Value};
use crate::hir::{Binding, Dimension, TypeExpr};
use crate::{Diagnostic, Span, limits};

/// A number for each of the three things that are numbered apart. A [`Space`] says which.
pub type Size = [usize; 3];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Space {
    Cells,
    Clocks,
    Channels,
}

#[derive(Debug, PartialEq)]
pub enum Layout {
    Integer(Integer),
    Clock,
    Channel { urgent: bool, broadcast: bool },
    Array { element: Rc<Layout>, first: i32, len: usize, size: Size },
    Struct { fields: Vec<Field>, size: Size },
    Nothing,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Integer {
    pub min: i32,
    pub max: i32,
    pub is_bool: bool,
    /// Whether it is a plain `int`, whose range a constant need not keep to.
    pub is_plain: bool,
}

#[derive(Debug, PartialEq)]
pub struct Field {
    pub name: String,
    pub layout: Rc<Layout>,
    pub offset: Size,
}

impl Integer {
    pub const ANY: Integer = Integer::range(i32::MIN, i32::MAX);

    pub const fn range(min: i32, max: i32) -> Integer {
        Integer { min, max, is_bool: false, is_plain: false }
    }

    pub fn widened(self, constant: bool) -> Integer {
        if constant && self.is_plain { Integer::ANY } else { self }
    }

    pub fn contains(self, value: i32) -> bool {
        (self.min..=self.max).contains(&value)
    }

    pub fn count(self) -> usize {
        (self.max.abs_diff(self.min) as usize).saturating_add(1)
    }

    /// The value of what is declared without one.
    pub fn default_value(self) -> i32 {
        if self.contains(0) { 0 } else { self.min }
    }
}

impl Layout {
    pub fn size(&self) -> Size {
        match self {
            Layout::Integer(_) => [1, 0, 0],
            Layout::Clock => [0, 1, 0],
            Layout::Channel { .. } => [0, 0, 1],
            Layout::Array { size, .. } | Layout::Struct { size, .. } => *size,
            Layout::Nothing => [0; 3],
        }
    }

    pub fn cells(&self) -> usize {
        self.size()[Space::Cells as usize]
    }

    /// The space that all of it is in, unless it is in several.
    pub fn space(&self) -> Option<Space> {
        match self.size() {
            [_, 0, 0] => Some(Space::Cells),
            [0, _, 0] => Some(Space::Clocks),
            [0, 0, _] => Some(Space::Channels),
            _ => None,
        }
    }

    pub fn element(&self) -> &Layout {
        match self {
            Layout::Array { element, .. } => element.element(),
            other => other,
        }
    }

    /// The lengths of the first two arrays that stand in the same place and differ.
    pub fn differing_lengths(&self, other: &Layout) -> Option<(usize, usize)> {
        match (self, other) {
            _ if std::ptr::eq(self, other) => None,
            (Layout::Array { len: a, .. }, Layout::Array { len: b, .. }) if a != b => {
                Some((*a, *b))
            }
            (Layout::Array { element: a, .. }, Layout::Array { element: b, .. }) => {
                a.differing_lengths(b)
            }
            (Layout::Struct { fields: a, .. }, Layout::Struct { fields: b, .. }) => {
                a.iter().zip(b).find_map(|(a, b)| a.layout.differing_lengths(&b.layout))
            }
            _ => None,
        }
    }

    /// Visits each integer, clock and channel in order, with its path added to `name`.
    pub fn for_each_leaf(&self, name: &mut String, visit: &mut dyn FnMut(&str, &Layout)) {
        use std::fmt::Write;
        let length = name.len();
        match self {
            _ if self.size() == [0; 3] => {}
            Layout::Array { element, first, len, .. } => {
                for index in (i64::from(*first)..).take(*len) {
                    _ = write!(name, "[{index}]");
                    element.for_each_leaf(name, visit);
                    name.truncate(length);
                }
            }
            Layout::Struct { fields, .. } => {
                for field in fields {
                    name.extend([".", &field.name]);
                    field.layout.for_each_leaf(name, visit);
                    name.truncate(length);
                }
            }
            leaf => visit(name, leaf),
        }
    }
}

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
                body(self, value)
            })
            .find(|goes_on| !matches!(goes_on, Ok(true)));
        self.copies = outer;
        outcome.transpose()?;
        Ok(())
    }
}
