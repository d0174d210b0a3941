//! Rewrites conditions for a stepper that knows only clocks which are lines through time.
//!
//! A comparison of such a clock, or of the difference of two, with a number stays. Any other test
//! that changes while time passes is a *curve*. It becomes a test of a new cell, in which the
//! sampler keeps the sign of the difference of its two sides.

use crate::analysis::{Summaries, ids};
use crate::model::{
    BinaryOp, Cell, CellId, CellKind, ClockConstraint, Condition, Double, Expr, Network, Node,
    Origin, Place, Real, RealOp, RealUse, UnaryOp,
};

/// In place of a sign: the curve cannot be evaluated.
pub(super) const INVALID: i32 = 2;

pub(super) struct Curves<'a> {
    network: &'a Network,
    summaries: &'a Summaries,
    /// By clock: whether it may follow a differential equation.
    is_integrated: &'a [bool],
    /// The two sides of each.
    pub sides: Vec<(Real, Real)>,
    /// Those that were met since this was last taken.
    pub met: Vec<usize>,
}

/// A sum, sorted into the clocks that it adds, those that it subtracts, and the rest.
#[derive(Default)]
struct Linear {
    clocks: [Vec<Place>; 2],
    rest: [Vec<Real>; 2],
}

impl<'a> Curves<'a> {
    pub fn new(network: &'a Network, summaries: &'a Summaries, is_integrated: &'a [bool]) -> Self {
        Curves { network, summaries, is_integrated, sides: Vec::new(), met: Vec::new() }
    }

    pub fn cell_of(&self, curve: usize) -> CellId {
        CellId(self.network.cells.len() + curve)
    }

    pub fn new_cells(&self) -> impl Iterator<Item = Cell> {
        let (name, kind) = (String::new(), CellKind::State);
        std::iter::repeat_n(
            Cell { name, min: -1, max: INVALID, initial: 0, kind },
            self.sides.len(),
        )
    }

    pub fn reads_clocks(&self, node: Node) -> bool {
        !self.summaries.of(self.network, [node]).clocks.reads.is_empty()
    }

    /// Whether it is a sum of lines, so that its extremes are at the ends of a delay.
    pub fn is_straight(&self, real: &Real) -> bool {
        self.add(real, false, &mut Linear::default())
    }

    pub fn rewrite(&mut self, condition: &Condition) -> Condition {
        condition.map_atoms(true, &mut |atom, _| match atom {
            Condition::Data(expr) => self.data(expr),
            // The stepper takes it that no clock is negative.
            Condition::Clock(test) if self.is_plain(test) => atom.clone(),
            Condition::Clock(test) => {
                let clocks = test.clocks().cloned().map(Real::Clock).collect();
                let left = difference(clocks);
                let right = Real::Integer(test.bound.clone());
                self.comparison(test.comparison.into(), &left, &right, test.origin)
            }
            other => other.clone(),
        })
    }

    fn is_line(&self, clock: &Place) -> bool {
        let effects = self.summaries.of(self.network, [Node::Real(&Real::Clock(clock.clone()))]);
        !ids(&effects.clocks.reads).any(|id| self.is_integrated[id])
            && !clock.indices.iter().any(|index| self.reads_clocks(Node::Expr(&index.value)))
    }

    fn is_plain(&self, test: &ClockConstraint) -> bool {
        matches!(test.bound, Expr::Constant(0..)) && test.clocks().all(|it| self.is_line(it))
    }

    fn data(&mut self, expr: &Expr) -> Condition {
        match expr {
            _ if !self.reads_clocks(Node::Expr(expr)) => Condition::Data(expr.clone()),
            Expr::All(parts) => Condition::All(parts.iter().map(|it| self.data(it)).collect()),
            Expr::Any(parts) => Condition::Any(parts.iter().map(|it| self.data(it)).collect()),
            Expr::Unary(UnaryOp::Not, operand, _) => !self.data(operand),
            Expr::Real(used, origin) if let RealUse::Compare(op, left, right) = &**used => {
                self.comparison(*op, left, right, *origin)
            }
            _ => {
                let truth = Real::Integer(Expr::All(vec![expr.clone()]));
                self.curve(BinaryOp::NotEqual, &truth, &constant(0.0), Origin::default())
            }
        }
    }

    fn comparison(&mut self, op: BinaryOp, left: &Real, right: &Real, origin: Origin) -> Condition {
        let mut sum = Linear::default();
        let is_linear = self.add(left, false, &mut sum) && self.add(right, true, &mut sum);
        let Linear { clocks: [mut added, mut subtracted], rest: [mut plus, mut minus] } = sum;
        if !is_linear || added.len().max(subtracted.len()) != 1 {
            return self.curve(op, left, right, origin);
        }
        let mut op = op;
        if added.is_empty() {
            (op, added, subtracted, plus, minus) = (op.mirrored(), subtracted, added, minus, plus);
        }
        let clocks = difference(added.into_iter().chain(subtracted).map(Real::Clock).collect());
        let total = |terms: Vec<Real>| {
            let sum = terms.into_iter().reduce(|a, b| Real::Apply(RealOp::Add, vec![a, b]));
            sum.unwrap_or(constant(0.0))
        };
        let bound = match plus.is_empty() {
            true => total(minus),
            false => difference(vec![total(minus), total(plus)]),
        };
        Condition::Data(Expr::Real(RealUse::Compare(op, clocks, bound).into(), origin))
    }

    /// Gives whether it is a sum of lines and of numbers that stay the same.
    fn add(&self, real: &Real, negated: bool, sum: &mut Linear) -> bool {
        match real {
            _ if !self.reads_clocks(Node::Real(real)) => {
                sum.rest[usize::from(negated)].push(real.clone());
                true
            }
            Real::Clock(clock) => {
                sum.clocks[usize::from(negated)].push(clock.clone());
                self.is_line(clock)
            }
            Real::Apply(op @ (RealOp::Add | RealOp::Subtract), terms) => {
                self.add(&terms[0], negated, sum)
                    && self.add(&terms[1], negated != (*op == RealOp::Subtract), sum)
            }
            Real::Apply(RealOp::Negate, terms) => self.add(&terms[0], !negated, sum),
            _ => false,
        }
    }

    fn curve(&mut self, op: BinaryOp, left: &Real, right: &Real, origin: Origin) -> Condition {
        // A guard and an invariant that meet must agree on the instant at which they do.
        let (op, sides) = match left <= right {
            true => (op, (left.clone(), right.clone())),
            false => (op.mirrored(), (right.clone(), left.clone())),
        };
        let curve = self.sides.iter().position(|known| *known == sides).unwrap_or(self.sides.len());
        self.sides.extend((curve == self.sides.len()).then(|| sides.clone()));
        self.met.push(curve);
        let sign = Box::new(Expr::Read(Place::fixed(self.cell_of(curve).0)));
        let test = |op, value| Expr::Binary(op, sign.clone(), Expr::Constant(value).into(), origin);
        let as_written = Expr::Real(RealUse::Compare(op, sides.0, sides.1).into(), origin);
        let parts = [test(BinaryOp::Equal, INVALID), as_written, test(op, 0)].map(Box::new);
        let [is_invalid, as_written, by_sign] = parts;
        Condition::Data(Expr::If(is_invalid, as_written, by_sign))
    }
}

pub(super) fn constant(value: f64) -> Real {
    Real::Constant(Double::new(value))
}

/// The first, less any second.
fn difference(mut terms: Vec<Real>) -> Real {
    if terms.len() == 1 { terms.remove(0) } else { Real::Apply(RealOp::Subtract, terms) }
}
