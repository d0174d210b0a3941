//! Compiles expressions and functions, once, to closures with their addresses built in.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{ClockAssignment, Machine, Memory, Trap};
use crate::model::{
    Argument, BinaryOp, Budget, CellId, ClockId, Expr, FaultKind, Function, FunctionId, Index,
    Network, Origin, Place, Statement, UnaryOp,
};

pub(crate) type Code<T = i32> = Box<dyn Fn(&mut Machine) -> Result<T, Trap> + Send + Sync>;

enum Flow {
    Next,
    Break,
    Continue,
    Return(i32),
}

struct Callee {
    parameters: Vec<usize>,
    body: Code,
}

/// The number of a cell, clock or channel.
pub(crate) enum Address {
    Fixed(usize),
    Computed(Code<usize>),
}

impl Address {
    #[inline]
    pub fn find(&self, machine: &mut Machine) -> Result<usize, Trap> {
        match self {
            Address::Fixed(address) => Ok(*address),
            Address::Computed(code) => code(machine),
        }
    }
}

pub(crate) struct Compiler {
    memory: Arc<Memory>,
    functions: Vec<Arc<Callee>>,
    in_function: bool,
}

impl Compiler {
    pub fn new(network: &Network, memory: &Arc<Memory>) -> Compiler {
        let mut compiler =
            Compiler { memory: Arc::clone(memory), functions: Vec::new(), in_function: true };
        for function in &network.functions {
            let callee = compiler.function(function);
            compiler.functions.push(Arc::new(callee));
        }
        Compiler { in_function: false, ..compiler }
    }

    pub fn expr(&self, expr: &Expr) -> Code {
        match *expr {
            Expr::Constant(value) => Box::new(move |_| Ok(value)),
            Expr::Read(ref place) => match self.cell(place) {
                Address::Fixed(address) => Box::new(move |m| Ok(m.values[address])),
                Address::Computed(find) => {
                    Box::new(move |m| find(m).map(|address| m.values[address]))
                }
            },
            Expr::At(process, location) => {
                Box::new(move |m| Ok((m.values[process] as usize == location.0).into()))
            }
            Expr::Unary(UnaryOp::IsTrue, ref operand, _) => {
                let operand = self.expr(operand);
                Box::new(move |m| Ok(operand(m).is_ok_and(|value| value != 0).into()))
            }
            Expr::Unary(op, ref operand, origin) => {
                let operand = self.expr(operand);
                Box::new(move |m| op.apply(operand(m)?).map_err(|kind| m.trap(kind, origin)))
            }
            Expr::Binary(op, ref left, ref right, origin) => self.binary(op, left, right, origin),
            Expr::All(ref parts) => self.short_circuit(parts, false),
            Expr::Any(ref parts) => self.short_circuit(parts, true),
            Expr::Sum(ref parts, origin) => {
                let parts = self.exprs(parts);
                Box::new(move |m| {
                    parts.iter().try_fold(0, |sum, part| {
                        BinaryOp::Add.apply(sum, part(m)?).map_err(|kind| m.trap(kind, origin))
                    })
                })
            }
            Expr::If(ref condition, ref then, ref otherwise) => {
                let (condition, then, otherwise) =
                    (self.expr(condition), self.expr(then), self.expr(otherwise));
                Box::new(move |m| if condition(m)? != 0 { then(m) } else { otherwise(m) })
            }
            Expr::Sequence(ref parts) => {
                let parts = self.exprs(parts);
                Box::new(move |m| parts.iter().try_fold(0, |_, part| part(m)))
            }
            Expr::Assign { ref place, op, ref value, yields_old, origin } => {
                let (place, value) = (self.cell(place), self.expr(value));
                Box::new(move |m| {
                    let (address, mut new) = (place.find(m)?, value(m)?);
                    let old = m.values[address];
                    if let Some(op) = op {
                        new = op.apply(old, new).map_err(|kind| m.trap(kind, origin))?;
                    }
                    m.store(address, new, origin)?;
                    Ok(if yields_old { old } else { new })
                })
            }
            Expr::Copy { ref to, ref from, len, origin } => {
                let (to, from) = (self.cell(to), self.cell(from));
                Box::new(move |m| {
                    let (to, from) = (to.find(m)?, from.find(m)?);
                    Budget::spend(len);
                    (0..len).try_for_each(|offset| {
                        m.store(to + offset, m.values[from + offset], origin)
                    })?;
                    Ok(0)
                })
            }
            Expr::Equal { ref left, ref right, len } => {
                let (left, right) = (self.cell(left), self.cell(right));
                Box::new(move |m| {
                    let (left, right) = (left.find(m)?, right.find(m)?);
                    Ok((m.values[left..][..len] == m.values[right..][..len]).into())
                })
            }
            Expr::SetClock { ref clock, ref from, ref value, origin } => {
                let (clock, from) =
                    (self.number(clock), from.as_ref().map(|from| self.number(from)));
                let (varies, value) = (!matches!(**value, Expr::Constant(_)), self.expr(value));
                Box::new(move |m| {
                    let clock = ClockId(clock.find(m)?);
                    let from = from.as_ref().map(|from| from.find(m).map(ClockId)).transpose()?;
                    let value = value(m)?;
                    m.set_clock(ClockAssignment { clock, from, value }, origin)?;
                    if varies && m.journal.is_none() {
                        m.seen.note(origin, value.into());
                    }
                    Ok(0)
                })
            }
            Expr::Call { function, ref arguments, origin } => {
                self.call(function, arguments, origin)
            }
        }
    }

    pub fn exprs(&self, exprs: &[Expr]) -> Vec<Code> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    /// A clock or a channel.
    pub fn number(&self, place: &Place) -> Address {
        self.address(place, place.base)
    }

    fn cell(&self, place: &Place) -> Address {
        let base = || self.memory.address(CellId(place.base));
        self.address(place, if place.reference.is_some() { place.base } else { base() })
    }

    fn address(&self, place: &Place, base: usize) -> Address {
        if place.as_fixed().is_some() {
            return Address::Fixed(base);
        }
        let reference = place.reference.map(|cell| self.memory.address(cell));
        let compiled = |it: &Index| (self.expr(&it.value), it.first, it.len, it.stride, it.origin);
        let indices = Vec::from_iter(place.indices.iter().map(compiled));
        Address::Computed(Box::new(move |m| {
            let mut address = base + reference.map_or(0, |reference| m.values[reference] as usize);
            for &(ref value, first, len, stride, origin) in &indices {
                let index = value(m)?;
                let position = i64::from(index) - i64::from(first);
                if position < 0 || position >= len as i64 {
                    let last = first + (len as i32 - 1);
                    return Err(m.trap(FaultKind::BadIndex { index, first, last }, origin));
                }
                address += position as usize * stride;
            }
            Ok(address)
        }))
    }

    fn binary(&self, op: BinaryOp, left: &Expr, right: &Expr, origin: Origin) -> Code {
        // Each common operator gets a closure of its own, in which `apply` reduces to one instruction.
        macro_rules! specialised {
            ($($op:ident),*) => {
                match op {
                    $(BinaryOp::$op => self.operands(left, right, origin, |a, b| BinaryOp::$op.apply(a, b)),)*
                    _ => self.operands(left, right, origin, move |a, b| op.apply(a, b)),
                }
            };
        }
        specialised!(Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual, Add, Subtract)
    }

    fn operands(
        &self,
        left: &Expr,
        right: &Expr,
        origin: Origin,
        apply: impl Fn(i32, i32) -> Result<i32, FaultKind> + Send + Sync + 'static,
    ) -> Code {
        if let (Expr::Read(place), &Expr::Constant(right)) = (left, right)
            && let Some(cell) = place.as_fixed()
        {
            let address = self.memory.address(CellId(cell));
            return Box::new(move |m| {
                apply(m.values[address], right).map_err(|kind| m.trap(kind, origin))
            });
        }
        let (left, right) = (self.expr(left), self.expr(right));
        Box::new(move |m| apply(left(m)?, right(m)?).map_err(|kind| m.trap(kind, origin)))
    }

    fn short_circuit(&self, parts: &[Expr], decisive: bool) -> Code {
        let parts = self.exprs(parts);
        Box::new(move |m| {
            for part in &parts {
                if (part(m)? != 0) == decisive {
                    return Ok(decisive.into());
                }
            }
            Ok((!decisive).into())
        })
    }

    fn call(&self, function: FunctionId, arguments: &[Argument], origin: Origin) -> Code {
        let as_code = |address: Address| -> Code {
            Box::new(move |m| address.find(m).map(|address| address as i32))
        };
        let arguments = arguments.iter().map(|argument| match argument {
            Argument::Value(value) => (self.expr(value), true),
            Argument::Cell(place) => (as_code(self.cell(place)), false),
            Argument::Clock(place) => (as_code(self.number(place)), false),
        });
        let arguments: Vec<(Code, bool)> = arguments.collect();
        let (callee, is_outermost) = (Arc::clone(&self.functions[function]), !self.in_function);
        Box::new(move |m| {
            let mut values: SmallVec<[i32; 8]> = SmallVec::new();
            for (argument, _) in &arguments {
                values.push(argument(m)?);
            }
            for ((&parameter, value), &(_, is_checked)) in
                callee.parameters.iter().zip(values).zip(&arguments)
            {
                if is_checked {
                    m.store(parameter, value, origin)?;
                } else {
                    m.values[parameter] = value;
                }
            }
            if is_outermost {
                m.start_call();
            }
            m.step(origin)?;
            (callee.body)(m)
        })
    }

    fn function(&self, function: &Function) -> Callee {
        let block = self.block(&function.body, function);
        let (name, has_result, origin) =
            (function.name.clone(), function.result.is_some(), function.origin);
        Callee {
            parameters: function.parameters.iter().map(|&cell| self.memory.address(cell)).collect(),
            body: Box::new(move |m| match block(m)? {
                Flow::Return(value) => Ok(value),
                _ if has_result => {
                    Err(m.trap(FaultKind::MissingReturn { function: name.clone() }, origin))
                }
                _ => Ok(0),
            }),
        }
    }

    fn block(&self, statements: &[Statement], function: &Function) -> Code<Flow> {
        let mut statements: Vec<_> =
            statements.iter().map(|statement| self.statement(statement, function)).collect();
        if statements.len() == 1 {
            return statements.remove(0);
        }
        Box::new(move |m| {
            for statement in &statements {
                match statement(m)? {
                    Flow::Next => {}
                    jump => return Ok(jump),
                }
            }
            Ok(Flow::Next)
        })
    }

    fn statement(&self, statement: &Statement, function: &Function) -> Code<Flow> {
        match *statement {
            Statement::Expr(ref expr) => {
                let expr = self.expr(expr);
                Box::new(move |m| expr(m).map(|_| Flow::Next))
            }
            Statement::If { ref condition, ref then, ref otherwise } => {
                let condition = self.expr(condition);
                let (then, otherwise) =
                    (self.block(then, function), self.block(otherwise, function));
                Box::new(move |m| if condition(m)? != 0 { then(m) } else { otherwise(m) })
            }
            Statement::Loop { ref condition, ref body, ref step, test_first, origin } => {
                let (condition, body, step) =
                    (self.expr(condition), self.block(body, function), self.expr(step));
                Box::new(move |m| {
                    let mut goes_on = !test_first || condition(m)? != 0;
                    while goes_on {
                        m.step(origin)?;
                        match body(m)? {
                            Flow::Break => break,
                            Flow::Return(value) => return Ok(Flow::Return(value)),
                            Flow::Next | Flow::Continue => {}
                        }
                        step(m)?;
                        goes_on = condition(m)? != 0;
                    }
                    Ok(Flow::Next)
                })
            }
            Statement::Break => Box::new(|_| Ok(Flow::Break)),
            Statement::Continue => Box::new(|_| Ok(Flow::Continue)),
            Statement::Return(None, _) if function.result.is_none() => {
                Box::new(|_| Ok(Flow::Return(0)))
            }
            Statement::Return(None, origin) => {
                let function = function.name.clone();
                Box::new(move |m| {
                    Err(m.trap(FaultKind::MissingReturn { function: function.clone() }, origin))
                })
            }
            Statement::Return(Some(ref value), origin) => {
                let (value, name, result) =
                    (self.expr(value), function.name.clone(), function.result);
                Box::new(move |m| match (value(m)?, result) {
                    (_, None) => Ok(Flow::Return(0)),
                    (value, Some((min, max))) if (min..=max).contains(&value) => {
                        Ok(Flow::Return(value))
                    }
                    (value, Some((min, max))) => Err(m.trap(
                        FaultKind::OutOfRange { name: name.clone(), value, min, max },
                        origin,
                    )),
                })
            }
            Statement::Assert(ref condition, origin) => {
                let condition = self.expr(condition);
                Box::new(move |m| match condition(m)? {
                    0 => Err(m.trap(FaultKind::AssertionFailed, origin)),
                    _ => Ok(Flow::Next),
                })
            }
        }
    }
}
