//! Evaluates conditions and code in one state of the region graph.

use std::borrow::Cow;
use std::cell::RefCell;

use ananke_checker::model::*;

use super::region::{Ceilings, Region};

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Node {
    pub locations: Vec<LocationId>,
    pub cells: Vec<i32>,
    pub region: Region,
    /// The channel of the transition that has only just led here, if the case asks about any.
    pub fired: Option<usize>,
}

pub struct Semantics {
    pub network: Network,
    pub ceilings: Ceilings,
    pub has_events: bool,
    /// The constants that clocks were really compared with.
    pub compared: RefCell<Ceilings>,
}

/// Why an evaluation does not go on to what follows it.
pub enum Jump {
    Fault,
    Disabled,
    Break,
    Continue,
    Return(Option<i32>),
}

pub struct Evaluation<'a> {
    semantics: &'a Semantics,
    pub node: Cow<'a, Node>,
    /// One bit for each clock.
    pub resets: u8,
}

impl Semantics {
    pub fn at<'a>(&'a self, node: &'a Node) -> Evaluation<'a> {
        Evaluation { semantics: self, node: Cow::Borrowed(node), resets: 0 }
    }
}

impl Evaluation<'_> {
    /// `deadlock` is undefined where it is `None`.
    pub fn holds(&mut self, condition: &Condition, deadlock: Option<bool>) -> Result<bool, Jump> {
        Ok(match condition {
            Condition::Data(expr) => self.value(expr)? != 0,
            Condition::Deadlock => deadlock.ok_or(Jump::Fault)?,
            Condition::Fired(channel) => self.node.fired == Some(channel.0),
            Condition::Not(inner) => !self.holds(inner, deadlock)?,
            Condition::All(parts) => {
                parts.iter().try_fold(true, |all, part| Ok(all && self.holds(part, deadlock)?))?
            }
            Condition::Any(parts) => {
                parts.iter().try_fold(false, |any, part| Ok(any || self.holds(part, deadlock)?))?
            }
            Condition::Clock(ClockConstraint { clock, minus, comparison, bound, .. }) => {
                let x = self.number(clock)?;
                let y = minus.as_ref().map(|place| self.number(place)).transpose()?;
                let bound = self.value(bound)?;
                let ceilings = &self.semantics.ceilings;
                assert!(
                    Some(bound) <= y.map_or(Some(ceilings.single[x]), |y| ceilings.pairs[x][y])
                );
                self.semantics.compared.borrow_mut().note(x, y, bound);
                let (left, right) = (self.node.region.halves(x, y), 2 * bound);
                match comparison {
                    Comparison::Less => left < right,
                    Comparison::LessEqual => left <= right,
                    Comparison::Equal => left == right,
                    Comparison::GreaterEqual => left >= right,
                    Comparison::Greater => left > right,
                }
            }
        })
    }

    pub fn number(&mut self, place: &Place) -> Result<usize, Jump> {
        let start = place.base + place.reference.map_or(0, |cell| self.node.cells[cell] as usize);
        place.indices.iter().try_fold(start, |number, index| {
            let offset = i64::from(self.value(&index.value)?) - i64::from(index.first);
            let offset = usize::try_from(offset).ok();
            Ok(number + index.stride * offset.filter(|&at| at < index.len).ok_or(Jump::Fault)?)
        })
    }

    fn write(&mut self, id: usize, value: i32) -> Result<(), Jump> {
        let network = &self.semantics.network;
        let cell = &network.cells[id];
        if value < cell.min || value > cell.max {
            let disables = network.out_of_range == OutOfRange::DisablesEdge;
            return Err(if disables && cell.kind == CellKind::State {
                Jump::Disabled
            } else {
                Jump::Fault
            });
        }
        self.node.to_mut().cells[id] = value;
        Ok(())
    }

    pub fn value(&mut self, expr: &Expr) -> Result<i32, Jump> {
        let apply = |op: BinaryOp, a, b| op.apply(a, b).map_err(|_| Jump::Fault);
        Ok(match expr {
            Expr::Real(..) => unreachable!("only a stochastic network has one"),
            Expr::Constant(value) => *value,
            Expr::Read(place) => self.number(place).map(|id| self.node.cells[id])?,
            Expr::At(process, location) => (self.node.locations[*process] == *location).into(),
            Expr::Unary(op, operand, _) => {
                op.apply(self.value(operand)?).map_err(|_| Jump::Fault)?
            }
            Expr::Binary(op, a, b, _) => apply(*op, self.value(a)?, self.value(b)?)?,
            Expr::All(parts) => {
                parts.iter().try_fold(true, |all, part| Ok(all && self.value(part)? != 0))?.into()
            }
            Expr::Any(parts) => {
                parts.iter().try_fold(false, |any, part| Ok(any || self.value(part)? != 0))?.into()
            }
            Expr::Sum(parts, _) => parts
                .iter()
                .try_fold(0, |sum, part| apply(BinaryOp::Add, sum, self.value(part)?))?,
            Expr::Sequence(parts) => parts.iter().try_fold(0, |_, part| self.value(part))?,
            Expr::If(test, then, _) if self.value(test)? != 0 => self.value(then)?,
            Expr::If(_, _, otherwise) => self.value(otherwise)?,
            Expr::Assign { place, op, value, yields_old, .. } => {
                let (id, value) = (self.number(place)?, self.value(value)?);
                let old = self.node.cells[id];
                self.write(id, op.map_or(Ok(value), |op| apply(op, old, value))?)?;
                if *yields_old { old } else { self.node.cells[id] }
            }
            Expr::Copy { to, from, len, .. } => {
                let (to, from) = (self.number(to)?, self.number(from)?);
                (0..*len).try_for_each(|at| self.write(to + at, self.node.cells[from + at]))?;
                0
            }
            Expr::Equal { left, right, len } => {
                let (left, right) = (self.number(left)?, self.number(right)?);
                (0..*len).all(|at| self.node.cells[left + at] == self.node.cells[right + at]).into()
            }
            Expr::SetClock { clock, from, value, .. } => {
                let x = self.number(clock)?;
                let from = from.as_ref().map(|place| self.number(place)).transpose()?;
                let value =
                    Some(self.value(value)?).filter(|&value| value >= 0).ok_or(Jump::Fault)?;
                let region = self.semantics.ceilings.set(&self.node.region, x, from, value);
                self.node.to_mut().region = region;
                self.resets |= 1 << x;
                0
            }
            Expr::Call { function, arguments, .. } => {
                self.call(&self.semantics.network.functions[*function], arguments)?
            }
        })
    }

    fn call(&mut self, function: &Function, arguments: &[Argument]) -> Result<i32, Jump> {
        let values = arguments.iter().map(|argument| match argument {
            Argument::Value(expr) => self.value(expr),
            Argument::Cell(place) | Argument::Clock(place) => Ok(self.number(place)? as i32),
        });
        let values: Vec<i32> = values.collect::<Result<_, _>>()?;
        function
            .parameters
            .iter()
            .zip(values)
            .try_for_each(|(&id, value)| self.write(id.0, value))?;
        let returned = match self.run(&function.body) {
            Ok(()) => None,
            Err(Jump::Return(value)) => value,
            Err(jump) => return Err(jump),
        };
        function.result.map_or(Ok(0), |(min, max)| {
            returned.filter(|value| (min..=max).contains(value)).ok_or(Jump::Fault)
        })
    }

    fn run(&mut self, statements: &[Statement]) -> Result<(), Jump> {
        statements.iter().try_for_each(|statement| match statement {
            Statement::Expr(expr) => self.value(expr).map(drop),
            Statement::If { condition, then, .. } if self.value(condition)? != 0 => self.run(then),
            Statement::If { otherwise, .. } => self.run(otherwise),
            Statement::Loop { condition, body, step, test_first, .. } => {
                let mut skips_test = !test_first;
                while std::mem::take(&mut skips_test) || self.value(condition)? != 0 {
                    match self.run(body) {
                        Ok(()) | Err(Jump::Continue) => self.value(step)?,
                        Err(Jump::Break) => break,
                        Err(jump) => return Err(jump),
                    };
                }
                Ok(())
            }
            Statement::Break => Err(Jump::Break),
            Statement::Continue => Err(Jump::Continue),
            Statement::Return(value, _) => {
                Err(Jump::Return(value.as_ref().map(|expr| self.value(expr)).transpose()?))
            }
            Statement::Assert(expr, _) if self.value(expr)? != 0 => Ok(()),
            Statement::Assert(..) => Err(Jump::Fault),
        })
    }

    /// Kleene's `and` of the invariants: one that is false decides, whatever is invalid.
    pub fn keeps_invariants(&mut self) -> Result<bool, Jump> {
        let mut all = Ok(true);
        for (id, process) in self.semantics.network.processes.iter().enumerate() {
            match self.holds(&process.locations[self.node.locations[id]].invariant, None) {
                Ok(true) => {}
                Ok(false) => return Ok(false),
                invalid => all = invalid,
            }
        }
        all
    }
}
