//! Integer expressions, statements and functions.

use crate::ids::{CellId, FunctionId, LocationId, Origin, ProcessId};
use crate::real::{Distribution, Double, RealOp};

/// A 32-bit integer expression, evaluated left to right. Zero is false. Overflow is a fault.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Expr {
    Constant(i32),
    Read(Place),
    /// 1 when the process is in the location, otherwise 0. Only in queries and `initially`.
    At(ProcessId, LocationId),
    Unary(UnaryOp, Box<Expr>, Origin),
    Binary(BinaryOp, Box<Expr>, Box<Expr>, Origin),
    /// Short-circuit conjunction: 0 or 1.
    All(Vec<Expr>),
    /// Short-circuit disjunction: 0 or 1.
    Any(Vec<Expr>),
    Sum(Vec<Expr>, Origin),
    /// Condition, then, otherwise.
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    /// The comma operator: the last value, or 0 when there is none.
    Sequence(Vec<Expr>),
    /// Finds `place`, evaluates `value`, and stores `value` or `place op value`, checked against
    /// the cell's range. Yields the new value, or the old one for a postfix `++` or `--`.
    Assign {
        place: Place,
        op: Option<BinaryOp>,
        value: Box<Expr>,
        yields_old: bool,
        origin: Origin,
    },
    /// Copies `len` cells, each checked against its range. Yields 0.
    Copy {
        to: Place,
        from: Place,
        len: usize,
        origin: Origin,
    },
    /// Whether two runs of `len` cells hold the same values.
    Equal {
        left: Place,
        right: Place,
        len: usize,
    },
    /// `clock = value`, or `clock = from + value`. A negative `value` is a fault. Yields 0.
    SetClock {
        clock: Place,
        from: Option<Place>,
        value: Box<Expr>,
        origin: Origin,
    },
    /// Evaluates every argument, then stores each in its parameter, then runs the body.
    Call {
        function: FunctionId,
        arguments: Vec<Argument>,
        origin: Origin,
    },
    /// Only in a stochastic network.
    Real(Box<RealUse>, Origin),
}

/// What is done with `double`s. One that is not a number is a fault.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum RealUse {
    Compare(BinaryOp, Real, Real),
    /// Yields it without its fraction.
    Truncate(Real),
    /// In the [cells](Double::CELLS) from the place on. Yields 0.
    Store(Place, Real),
    /// To any finite value. Yields 0.
    SetClock(Place, Real),
}

/// A floating-point expression, evaluated left to right.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Real {
    Constant(Double),
    Read(Place),
    Clock(Place),
    Integer(Expr),
    Apply(RealOp, Vec<Real>),
    Draw(Distribution, Vec<Real>, Origin),
    If(Expr, Box<Real>, Box<Real>),
    /// Runs the first, and gives the second.
    After(Expr, Box<Real>),
}

/// A cell, clock or channel; where it is used says which. Its number is `base`, plus the content
/// of `reference`, plus each index's offset.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Place {
    pub base: usize,
    /// A function's reference parameter.
    pub reference: Option<CellId>,
    /// Only the indices that are not known beforehand; the others are part of `base`.
    pub indices: Vec<Index>,
}

/// Adds `(value - first) * stride`. It is a fault unless `first <= value < first + len`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Index {
    pub value: Expr,
    pub first: i32,
    pub len: usize,
    pub stride: usize,
    pub origin: Origin,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Argument {
    /// Checked against the parameter's range.
    Value(Expr),
    /// The number of a cell. An array or struct passed by value is copied by the callee.
    Cell(Place),
    /// The number of a clock.
    Clock(Place),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum UnaryOp {
    Negate,
    Not,
    Abs,
    /// 1 if the operand is valid and not zero, otherwise 0. No source has it: it makes a condition
    /// [total](crate::Condition::certainly).
    IsTrue,
}

/// As in C: division truncates, and comparisons yield 0 or 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    ShiftLeft,
    ShiftRight,
    Min,
    Max,
    BitAnd,
    BitOr,
    BitXor,
    Less,
    LessEqual,
    Equal,
    NotEqual,
    GreaterEqual,
    Greater,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Statement {
    Expr(Expr),
    If {
        condition: Expr,
        then: Vec<Statement>,
        otherwise: Vec<Statement>,
    },
    /// `while` and `for`, or `do` when the first test is skipped. `continue` goes to `step`.
    Loop {
        condition: Expr,
        body: Vec<Statement>,
        step: Expr,
        test_first: bool,
        origin: Origin,
    },
    Break,
    Continue,
    /// Checked against [`Function::result`].
    Return(Option<Expr>, Origin),
    Assert(Expr, Origin),
}

/// A function that calls only functions before it, so its parameters and locals can be fixed
/// [scratch cells](crate::CellKind::Scratch). The body sets each local before it reads it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Function {
    pub name: String,
    pub parameters: Vec<CellId>,
    pub body: Vec<Statement>,
    /// The range of the result. With one, reaching the end of the body is a fault; without one,
    /// a call yields 0.
    pub result: Option<(i32, i32)>,
    pub origin: Origin,
}

impl BinaryOp {
    /// The comparison with its sides swapped.
    pub fn mirrored(self) -> BinaryOp {
        match self {
            BinaryOp::Less => BinaryOp::Greater,
            BinaryOp::LessEqual => BinaryOp::GreaterEqual,
            BinaryOp::GreaterEqual => BinaryOp::LessEqual,
            BinaryOp::Greater => BinaryOp::Less,
            other => other,
        }
    }
}

impl Expr {
    pub fn as_constant(&self) -> Option<i32> {
        if let Expr::Constant(value) = *self { Some(value) } else { None }
    }
}

impl Place {
    /// The place with this number.
    pub fn fixed(base: usize) -> Place {
        Place { base, reference: None, indices: Vec::new() }
    }

    /// The number, if it is the same in every state.
    pub fn as_fixed(&self) -> Option<usize> {
        (self.reference.is_none() && self.indices.is_empty()).then_some(self.base)
    }

    /// How many values its indices can take together.
    pub fn count(&self) -> usize {
        self.indices.iter().map(|index| index.len).product()
    }

    /// Each of its [numbers](Place::numbers), with what says that its indices choose that one.
    pub fn choices(&self) -> Vec<(usize, Expr)> {
        let mut choices = vec![(self.base, Vec::new())];
        for Index { value, first, len, stride, origin } in &self.indices {
            let extend = |(number, tests): &(usize, Vec<Expr>), position: usize| {
                let wanted = Expr::Constant(first.saturating_add_unsigned(position as u32)).into();
                let test = Expr::Binary(BinaryOp::Equal, value.clone().into(), wanted, *origin);
                (number + position * stride, [&tests[..], &[test]].concat())
            };
            choices =
                choices.iter().flat_map(|it| (0..*len).map(move |at| extend(it, at))).collect();
        }
        let all =
            |tests: Vec<Expr>| if tests.is_empty() { Expr::Constant(1) } else { Expr::All(tests) };
        choices.into_iter().map(|(number, tests)| (number, all(tests))).collect()
    }

    /// Exactly the numbers that it can have, with the last index changing fastest. Those of a place
    /// with a reference are relative to it.
    pub fn numbers(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        (0..self.count()).map(|element| {
            let add = |(number, rest): (usize, usize), index: &Index| {
                (number + rest % index.len * index.stride, rest / index.len)
            };
            self.indices.iter().rev().fold((self.base, element), add).0
        })
    }
}
