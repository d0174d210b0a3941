//! What a name stands for once it is lowered.

use std::rc::Rc;

use ananke_checker::model::{self, CellId, FunctionId, Place};

use super::layout::{Integer, Layout, Size, Space};
use super::stop::{Lower, Stop};
use crate::SymbolId;

/// What a symbol stands for in the instance, or the copy, that is being lowered.
#[derive(Clone)]
pub enum Value {
    Constant(i32),
    /// A constant, or the argument of a prop.
    Real(Rc<model::Real>),
    /// The argument of a prop, and the number of its operations.
    Computed(Rc<model::Expr>, usize),
    Place(Rc<Located>),
    Type(Rc<Layout>),
    Function(Rc<Callable>),
    Failed(Stop),
}

pub struct Callable {
    pub symbol: SymbolId,
    pub id: FunctionId,
    pub parameters: Vec<Passing>,
    /// Where it leaves an array or a struct that it returns.
    pub result: Option<Located>,
    pub is_pure: bool,
    /// For each parameter, its type if it is a reference that is not `const`.
    pub references: Vec<Option<Rc<Layout>>>,
}

pub enum Passing {
    Value(Integer),
    /// By the numbers of its first cell and its first clock, if it has such.
    Place(Rc<Layout>),
    /// What is [sliced](Layout::Sliced) away.
    Sliced,
    /// A channel, with which a function can do nothing.
    Nothing,
}

/// A place in each space at once, since a struct can hold clocks and channels too.
#[derive(Clone)]
pub struct Located {
    pub layout: Rc<Layout>,
    pub base: Size,
    /// The parameter that holds where it starts, in each space.
    pub reference: [Option<CellId>; 3],
    /// Each with its stride in every space.
    pub indices: Vec<(model::Index, Size)>,
}

impl Located {
    pub fn fixed(layout: Rc<Layout>, base: Size) -> Located {
        Located { layout, base, reference: [None; 3], indices: Vec::new() }
    }

    pub fn is_fixed(&self) -> bool {
        self.reference == [None; 3] && self.indices.is_empty()
    }

    pub fn place(self, space: Space) -> Place {
        let space = space as usize;
        let index = |(index, stride): (_, Size)| model::Index { stride: stride[space], ..index };
        let indices = self.indices.into_iter().map(index).collect();
        Place { base: self.base[space], reference: self.reference[space], indices }
    }

    /// The element or field at this position, counted from 0.
    pub fn part(mut self, position: usize) -> Lower<Located> {
        let (layout, offset) = match &*self.layout {
            Layout::Array { element, .. } => (element, element.size().map(|it| it * position)),
            Layout::Struct { fields, .. } => (&fields[position].layout, fields[position].offset),
            _ => return Err(Stop::Reported),
        };
        self.base = std::array::from_fn(|space| self.base[space] + offset[space]);
        Ok(Located { layout: Rc::clone(layout), ..self })
    }
}
