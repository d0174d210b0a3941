//! The one way to walk code: a [`Node`] knows its children.
//!
//! An analysis matches the nodes that mean something to it, and leaves the rest to
//! [`Node::children`], or filters [`Node::preorder`]. Neither follows a call into its function.

use smallvec::{SmallVec, smallvec};

use crate::expr::{Argument, Expr, Place, Real, RealUse, Statement};
use crate::formula::Condition;
use crate::network::{Edge, Location, Network, Rate};
use crate::real::Double;

/// What a place's number is a number of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum PlaceKind {
    Cell,
    Clock,
    Channel,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node<'a> {
    Statement(&'a Statement),
    Condition(&'a Condition),
    Expr(&'a Expr),
    Real(&'a Real),
    /// So many consecutive things from the place on. A reference argument counts as one.
    Place(PlaceKind, &'a Place, usize),
}

impl<'a> Node<'a> {
    /// The nodes directly inside it, in the order in which they are evaluated.
    pub fn children(self) -> SmallVec<[Node<'a>; 4]> {
        let cells = |place, len| Node::Place(PlaceKind::Cell, place, len);
        let clock = |place| Node::Place(PlaceKind::Clock, place, 1);
        let block = |statements: &'a [Statement]| statements.iter().map(Node::Statement);
        match self {
            Node::Place(_, place, _) => {
                place.indices.iter().map(|index| Node::Expr(&index.value)).collect()
            }
            Node::Condition(Condition::Data(expr)) => smallvec![Node::Expr(expr)],
            Node::Condition(Condition::Clock(test)) => {
                test.clocks().map(clock).chain([Node::Expr(&test.bound)]).collect()
            }
            Node::Condition(other) => other.operands().iter().map(Node::Condition).collect(),
            Node::Statement(statement) => match statement {
                Statement::Expr(expr) | Statement::Assert(expr, _) => smallvec![Node::Expr(expr)],
                Statement::Return(value, _) => value.iter().map(Node::Expr).collect(),
                Statement::If { condition: test, then, otherwise } => [Node::Expr(test)]
                    .into_iter()
                    .chain(block(then))
                    .chain(block(otherwise))
                    .collect(),
                Statement::Loop { condition: test, body, step, .. } => [Node::Expr(test)]
                    .into_iter()
                    .chain(block(body))
                    .chain([Node::Expr(step)])
                    .collect(),
                Statement::Break | Statement::Continue => smallvec![],
            },
            Node::Real(real) => match real {
                Real::Constant(_) => smallvec![],
                Real::Read(place) => smallvec![cells(place, Double::CELLS)],
                Real::Clock(place) => smallvec![clock(place)],
                Real::Integer(value) => smallvec![Node::Expr(value)],
                Real::Apply(_, all) | Real::Draw(_, all, _) => all.iter().map(Node::Real).collect(),
                Real::If(test, then, otherwise) => {
                    smallvec![Node::Expr(test), Node::Real(then), Node::Real(otherwise)]
                }
                Real::After(effect, value) => smallvec![Node::Expr(effect), Node::Real(value)],
            },
            Node::Expr(expr) => match expr {
                Expr::Real(used, _) => match &**used {
                    RealUse::Compare(_, left, right) => {
                        smallvec![Node::Real(left), Node::Real(right)]
                    }
                    RealUse::Truncate(value) => smallvec![Node::Real(value)],
                    RealUse::Store(to, value) => {
                        smallvec![cells(to, Double::CELLS), Node::Real(value)]
                    }
                    RealUse::SetClock(to, value) => smallvec![clock(to), Node::Real(value)],
                },
                Expr::Constant(_) | Expr::At(..) => smallvec![],
                Expr::Read(place) => smallvec![cells(place, 1)],
                Expr::Unary(_, operand, _) => smallvec![Node::Expr(operand)],
                Expr::Binary(_, left, right, _) => smallvec![Node::Expr(left), Node::Expr(right)],
                Expr::All(parts)
                | Expr::Any(parts)
                | Expr::Sum(parts, _)
                | Expr::Sequence(parts) => parts.iter().map(Node::Expr).collect(),
                Expr::If(test, then, otherwise) => {
                    smallvec![Node::Expr(test), Node::Expr(then), Node::Expr(otherwise)]
                }
                Expr::Assign { place, value, .. } => smallvec![cells(place, 1), Node::Expr(value)],
                Expr::Copy { to: left, from: right, len, .. }
                | Expr::Equal { left, right, len } => {
                    smallvec![cells(left, *len), cells(right, *len)]
                }
                Expr::SetClock { clock: to, from, value, .. } => {
                    [to].into_iter().chain(from).map(clock).chain([Node::Expr(value)]).collect()
                }
                Expr::Call { arguments, .. } => {
                    let node = |argument: &'a Argument| match argument {
                        Argument::Value(value) => Node::Expr(value),
                        Argument::Cell(place) => cells(place, 1),
                        Argument::Clock(place) => clock(place),
                    };
                    arguments.iter().map(node).collect()
                }
            },
        }
    }

    /// It and every node inside it, each before its children.
    pub fn preorder(self) -> impl Iterator<Item = Node<'a>> {
        let mut pending: SmallVec<[Node; 8]> = smallvec![self];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            pending.extend(node.children().into_iter().rev());
            Some(node)
        })
    }
}

impl Location {
    /// Its invariant, and its rates.
    pub fn code(&self) -> impl Iterator<Item = Node<'_>> {
        let rates = self.rates.iter().flat_map(|Rate { condition, clock, value, .. }| {
            [Node::Expr(condition), Node::Place(PlaceKind::Clock, clock, 1), Node::Expr(value)]
        });
        [Node::Condition(&self.invariant)].into_iter().chain(rates)
    }
}

impl Edge {
    /// Its guard, and its channel if it has one.
    pub fn before_updates(&self) -> impl Iterator<Item = Node<'_>> {
        let channel = self.action.channel().map(|place| Node::Place(PlaceKind::Channel, place, 1));
        [Node::Condition(&self.guard)].into_iter().chain(channel)
    }

    pub fn code(&self) -> impl Iterator<Item = Node<'_>> {
        self.before_updates().chain(self.updates.iter().map(Node::Expr))
    }
}

impl Network {
    /// The outermost nodes of every function, invariant and edge, but not of `initially`.
    pub fn code(&self) -> impl Iterator<Item = Node<'_>> {
        let functions = self.functions.iter().flat_map(|it| &it.body).map(Node::Statement);
        functions.chain(self.processes.iter().flat_map(|process| {
            let invariants = process.locations.iter().flat_map(Location::code);
            invariants.chain(process.edges.iter().flat_map(Edge::code))
        }))
    }
}
