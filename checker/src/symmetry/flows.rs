//! Groups of cells whose values are assigned to and compared with one another. If one of them
//! holds the numbers of processes, they all do.

use std::collections::BTreeSet;

use super::guess::Item;
use crate::model::{
    Action, Argument, BinaryOp, CellId, Condition, Expr, FunctionId, Network, Place, Statement,
};

pub(super) type Group = usize;

/// Larger arrays are not searched for symmetry.
const MOST_ELEMENTS: usize = 4096;

/// What a place's number is a number of.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Cell,
    Clock,
    Channel,
}

impl Kind {
    pub fn item(self, number: usize) -> Item {
        match self {
            Kind::Cell => Item::Cell(number),
            Kind::Clock => Item::Clock(number),
            Kind::Channel => Item::Channel(number),
        }
    }
}

/// Each value that a place's indices can take together, and the number that it then has.
pub(super) fn elements(place: &Place) -> Option<Vec<(Vec<i32>, usize)>> {
    let mut elements = vec![(Vec::new(), place.base)];
    for index in &place.indices {
        if elements.len() * index.len > MOST_ELEMENTS {
            return None;
        }
        let extend = |(values, number): &(Vec<i32>, usize), position: usize| {
            (
                [&values[..], &[index.first + position as i32]].concat(),
                number + position * index.stride,
            )
        };
        elements = elements
            .iter()
            .flat_map(|element| (0..index.len).map(move |position| extend(element, position)))
            .collect();
    }
    place.reference.is_none().then_some(elements)
}

pub(crate) struct Flows {
    /// Cells, then function results.
    parents: Vec<usize>,
    cells: usize,
    /// Every place with an index that is not a constant, and how many things it covers.
    pub(super) indexed: BTreeSet<(Kind, Place, usize)>,
}

impl Flows {
    pub(super) fn new(network: &Network) -> Flows {
        let cells = network.cells.len();
        let flows = Flows {
            parents: (0..cells + network.functions.len()).collect(),
            cells,
            indexed: BTreeSet::new(),
        };
        let mut tracer = Tracer { network, flows };
        for (id, function) in network.functions.iter().enumerate() {
            tracer.block(&function.body, id);
        }
        for process in &network.processes {
            process.locations.iter().for_each(|location| tracer.condition(&location.invariant));
            for edge in &process.edges {
                tracer.condition(&edge.guard);
                if let Action::Send(channel) | Action::Receive(channel) = &edge.action {
                    tracer.place(Kind::Channel, channel, 1);
                }
                edge.updates.iter().for_each(|update| tracer.expr(update));
            }
        }
        tracer.flows
    }

    pub(super) fn of_cell(&self, mut cell: CellId) -> Group {
        while self.parents[cell] != cell {
            cell = self.parents[cell];
        }
        cell
    }

    pub(super) fn of_result(&self, function: FunctionId) -> Group {
        self.of_cell(self.cells + function)
    }

    pub(super) fn of_place(&self, place: &Place) -> Option<Group> {
        place.reference.is_none().then(|| self.of_cell(place.base))
    }

    /// The group that the value comes from unchanged, if there is one.
    pub(super) fn of_expr(&self, expr: &Expr) -> Option<Group> {
        match expr {
            Expr::Read(place) | Expr::Assign { place, .. } => self.of_place(place),
            Expr::Call { function, .. } => Some(self.of_result(*function)),
            Expr::If(_, then, otherwise) => self.of_expr(then).or_else(|| self.of_expr(otherwise)),
            Expr::Sequence(parts) => self.of_expr(parts.last()?),
            _ => None,
        }
    }

    fn join(&mut self, first: Option<Group>, second: Option<Group>) {
        if let (Some(first), Some(second)) = (first, second) {
            let (first, second) = (self.of_cell(first), self.of_cell(second));
            self.parents[first.max(second)] = first.min(second);
        }
    }
}

struct Tracer<'a> {
    network: &'a Network,
    flows: Flows,
}

impl Tracer<'_> {
    fn condition(&mut self, condition: &Condition) {
        match condition {
            Condition::Data(expr) => self.expr(expr),
            Condition::Clock(constraint) => {
                std::iter::once(&constraint.clock)
                    .chain(&constraint.minus)
                    .for_each(|clock| self.place(Kind::Clock, clock, 1));
                self.expr(&constraint.bound);
            }
            Condition::Not(inner) => self.condition(inner),
            Condition::All(parts) | Condition::Any(parts) => {
                parts.iter().for_each(|part| self.condition(part))
            }
            Condition::Deadlock => {}
        }
    }

    fn block(&mut self, statements: &[Statement], function: FunctionId) {
        for statement in statements {
            match statement {
                Statement::Expr(expr) | Statement::Assert(expr, _) => self.expr(expr),
                Statement::If { condition, then, otherwise } => {
                    self.expr(condition);
                    self.block(then, function);
                    self.block(otherwise, function);
                }
                Statement::Loop { condition, body, step, .. } => {
                    self.expr(condition);
                    self.block(body, function);
                    self.expr(step);
                }
                Statement::Return(Some(value), _) => {
                    self.flow(Some(self.flows.of_result(function)), value)
                }
                Statement::Break | Statement::Continue | Statement::Return(None, _) => {}
            }
        }
    }

    fn flow(&mut self, into: Option<Group>, value: &Expr) {
        self.expr(value);
        self.flows.join(into, self.flows.of_expr(value));
    }

    fn expr(&mut self, expr: &Expr) {
        match expr {
            Expr::Constant(_) | Expr::At(..) => {}
            Expr::Read(place) => self.place(Kind::Cell, place, 1),
            Expr::Unary(_, operand, _) => self.expr(operand),
            Expr::Binary(op, left, right, _) => {
                self.expr(left);
                self.flow(
                    self.flows
                        .of_expr(left)
                        .filter(|_| matches!(op, BinaryOp::Equal | BinaryOp::NotEqual)),
                    right,
                );
            }
            Expr::All(parts) | Expr::Any(parts) | Expr::Sum(parts, _) | Expr::Sequence(parts) => {
                parts.iter().for_each(|part| self.expr(part))
            }
            Expr::If(condition, then, otherwise) => {
                self.expr(condition);
                self.expr(then);
                self.flow(self.flows.of_expr(then), otherwise);
            }
            Expr::Assign { place, value, .. } => {
                self.place(Kind::Cell, place, 1);
                self.flow(self.flows.of_place(place), value);
            }
            Expr::Copy { to: left, from: right, len, .. } | Expr::Equal { left, right, len } => {
                self.place(Kind::Cell, left, *len);
                self.place(Kind::Cell, right, *len);
                if left.reference.is_none() && right.reference.is_none() {
                    (0..*len).for_each(|offset| {
                        self.flows.join(Some(left.base + offset), Some(right.base + offset))
                    });
                }
            }
            Expr::SetClock { clock, from, value, .. } => {
                std::iter::once(clock)
                    .chain(from)
                    .for_each(|clock| self.place(Kind::Clock, clock, 1));
                self.expr(value);
            }
            Expr::Call { function, arguments, .. } => {
                for (&parameter, argument) in
                    self.network.functions[*function].parameters.iter().zip(arguments)
                {
                    if let Argument::Value(value) = argument {
                        self.flow(Some(parameter), value);
                    }
                }
            }
        }
    }

    fn place(&mut self, kind: Kind, place: &Place, len: usize) {
        place.indices.iter().for_each(|index| self.expr(&index.value));
        if place.indices.is_empty()
            || !self.flows.indexed.insert((kind, place.clone(), len))
            || kind != Kind::Cell
        {
            return;
        }
        for (_, cell) in elements(place).unwrap_or_default() {
            (0..len)
                .for_each(|offset| self.flows.join(Some(place.base + offset), Some(cell + offset)));
        }
    }
}
