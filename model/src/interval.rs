//! Interval arithmetic: the values that an expression can have while every cell is in its range.

use crate::expr::{BinaryOp, Expr, Index, Place, UnaryOp};
use crate::network::{Cell, CellKind, Network};
use crate::walk::Node;

/// An element of a longer array may have any value, which keeps the work in proportion to the code.
const MOST_ELEMENTS: usize = 4096;

/// Holds every value that a valid evaluation gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub min: i64,
    pub max: i64,
    /// Whether it is certain that every evaluation is valid and has no effect.
    pub is_harmless: bool,
}

impl Node<'_> {
    /// Whether it is certain that every evaluation is valid and has no effect.
    pub fn is_harmless(self, network: &Network) -> bool {
        match self {
            Node::Expr(expr) => Interval::of(network, expr).is_harmless,
            Node::Place(_, place, _) => place.is_harmless(network),
            Node::Condition(_) => self.children().iter().all(|child| child.is_harmless(network)),
            Node::Statement(_) | Node::Real(_) => false,
        }
    }
}

impl Place {
    fn is_harmless(&self, network: &Network) -> bool {
        self.indices.iter().all(|Index { value, first, len, .. }| {
            let first = i64::from(*first);
            Interval::of(network, value).is_surely_within(first, first + *len as i64 - 1)
        })
    }
}

impl Interval {
    const ANY: Interval = Interval::new(i32::MIN, i32::MAX).harmless_if(false);
    const BOOLEAN: Interval = Interval::new(0, 1);
    const ZERO: Interval = Interval::new(0, 0);

    pub const fn new(min: i32, max: i32) -> Interval {
        Interval { min: min as i64, max: max as i64, is_harmless: true }
    }

    pub fn of_cell(cell: &Cell) -> Interval {
        let initial = Interval::new(cell.initial, cell.initial);
        let declared = Interval::new(cell.min, cell.max);
        if cell.kind == CellKind::Constant { initial } else { initial.hull(declared) }
    }

    pub fn of(network: &Network, expr: &Expr) -> Interval {
        let of = |inner: &Expr| Interval::of(network, inner);
        let harmless = |parts: &[Expr]| parts.iter().all(|part| of(part).is_harmless);
        match expr {
            Expr::Constant(value) => Interval::new(*value, *value),
            Expr::At(..) => Interval::BOOLEAN,
            Expr::Read(place) if place.reference.is_none() && place.count() <= MOST_ELEMENTS => {
                let cells = place.numbers().map(|cell| Interval::of_cell(&network.cells[cell]));
                let values = cells.reduce(Interval::hull).unwrap_or(Interval::ANY);
                values.harmless_if(place.is_harmless(network))
            }
            Expr::Unary(op, operand, _) => {
                let value = of(operand);
                let negated = Interval::ZERO.apply(BinaryOp::Subtract, value);
                match op {
                    UnaryOp::Not => Interval::BOOLEAN.harmless_if(value.is_harmless),
                    UnaryOp::IsTrue => Interval::BOOLEAN,
                    UnaryOp::Negate => negated,
                    UnaryOp::Abs => value.hull(negated).apply(BinaryOp::Max, Interval::ZERO),
                }
            }
            Expr::Binary(op, left, right, _) => of(left).apply(*op, of(right)),
            Expr::All(parts) | Expr::Any(parts) => Interval::BOOLEAN.harmless_if(harmless(parts)),
            Expr::Sum(parts, _) => {
                // What holds every sum of some of the terms, so that any order is harmless too.
                let (mut sum, mut partial) = (Interval::ZERO, Interval::ZERO);
                for term in parts.iter().map(of) {
                    sum = sum.apply(BinaryOp::Add, term);
                    partial = partial.apply(BinaryOp::Add, term.hull(Interval::ZERO));
                }
                sum.harmless_if(partial.is_harmless)
            }
            Expr::If(test, then, otherwise) => {
                of(then).hull(of(otherwise)).harmless_if(of(test).is_harmless)
            }
            Expr::Sequence(parts) => parts.last().map_or(Interval::ZERO, of).harmless_if(false),
            Expr::Equal { left, right, .. } => Interval::BOOLEAN
                .harmless_if(left.is_harmless(network) && right.is_harmless(network)),
            Expr::Call { function, .. } => {
                let (min, max) = network.functions[*function].result.unwrap_or((0, 0));
                Interval::new(min, max).harmless_if(false)
            }
            Expr::Read(_)
            | Expr::Assign { .. }
            | Expr::Copy { .. }
            | Expr::SetClock { .. }
            | Expr::Real(..) => Interval::ANY,
        }
    }

    pub fn apply(self, op: BinaryOp, right: Interval) -> Interval {
        use BinaryOp::*;
        let ends = [right.min, right.max];
        // An operator that is monotone in each operand has its extremes at their ends.
        let corners = |rights: &[i64], op: fn(i64, i64) -> i64| {
            let values = rights.iter().flat_map(|&b| [op(self.min, b), op(self.max, b)]);
            (values.clone().min().unwrap_or(0), values.max().unwrap_or(0))
        };
        let is_natural = self.min >= 0;
        let (min, max) = match op {
            Add => corners(&ends, |a, b| a + b),
            Subtract => corners(&ends, |a, b| a - b),
            Multiply => corners(&ends, |a, b| a * b),
            Min => corners(&ends, i64::min),
            Max => corners(&ends, i64::max),
            ShiftLeft => match corners(&ends, |a, b| a << b.clamp(0, 32)) {
                // A bit that is shifted into the sign makes it negative.
                (min, max) if max > Interval::ANY.max => (min.min(Interval::ANY.min), max),
                ends => ends,
            },
            ShiftRight => corners(&ends, |a, b| a >> b.clamp(0, 32)),
            Divide => {
                let divisors = [right.min, -1, 1, right.max].map(|b| b.clamp(right.min, right.max));
                corners(&divisors, |a, b| a.checked_div(b).unwrap_or(0))
            }
            Remainder => {
                let most = (right.magnitude() - 1).max(0);
                (self.min.clamp(-most, 0), self.max.clamp(0, most))
            }
            Power => {
                let most = self.magnitude().max(1).saturating_pow(right.max.max(0) as u32);
                (if is_natural { 0 } else { -most }, most)
            }
            BitAnd | BitOr | BitXor => {
                let above = 1 << (64 - self.hull(right).magnitude().leading_zeros());
                (if is_natural && right.min >= 0 { 0 } else { -above }, above - 1)
            }
            Less | LessEqual | Equal | NotEqual | GreaterEqual | Greater => (0, 1),
        };
        let is_defined = match op {
            Divide | Remainder => right.min > 0 || right.max < 0,
            ShiftLeft | ShiftRight | Power => right.min >= 0,
            _ => true,
        };
        let fitted = |value: i64| value.clamp(Interval::ANY.min, Interval::ANY.max);
        let fits = fitted(min) == min && fitted(max) == max;
        let is_harmless = self.is_harmless && right.is_harmless && is_defined && fits;
        Interval { min: fitted(min), max: fitted(max), is_harmless }
    }

    /// The largest absolute value.
    pub fn magnitude(self) -> i64 {
        self.min.abs().max(self.max.abs())
    }

    /// Whether every evaluation is harmless and gives a value from `min` to `max`.
    pub fn is_surely_within(self, min: i64, max: i64) -> bool {
        self.is_harmless && min <= self.min && self.max <= max
    }

    pub fn hull(self, other: Interval) -> Interval {
        let (min, max) = (self.min.min(other.min), self.max.max(other.max));
        Interval { min, max, ..self }.harmless_if(other.is_harmless)
    }

    const fn harmless_if(self, condition: bool) -> Interval {
        Interval { is_harmless: self.is_harmless && condition, ..self }
    }
}
