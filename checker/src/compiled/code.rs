//! Compiles expressions and functions, once, to closures with their addresses built in.

use std::sync::Arc;

use smallvec::SmallVec;

use super::distributions::{Operands, draw};
use super::{ClockAssignment, Machine, Memory, Trap};
use crate::model::{
    Argument, BinaryOp, Budget, CellId, ClockId, Double, Expr, FaultKind, Function, FunctionId,
    Index, Network, Origin, Place, Real, RealOp, RealUse, SamplingFault, Statement, UnaryOp,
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

/// Most operands are a constant or a variable, which are not worth a call.
enum Operand {
    Constant(i32),
    Cell(usize),
    Computed(Code),
}

impl Operand {
    #[inline]
    fn get(&self, machine: &mut Machine) -> Result<i32, Trap> {
        match self {
            Operand::Constant(value) => Ok(*value),
            Operand::Cell(address) => Ok(machine.values[*address]),
            Operand::Computed(code) => code(machine),
        }
    }
}

struct Subscript {
    value: Operand,
    first: i32,
    len: usize,
    stride: usize,
    origin: Origin,
}

impl Subscript {
    #[inline]
    fn offset(&self, machine: &mut Machine) -> Result<usize, Trap> {
        let index = self.value.get(machine)?;
        match usize::try_from(i64::from(index) - i64::from(self.first)) {
            Ok(position) if position < self.len => Ok(position * self.stride),
            _ => Err(self.bad_index(index, machine)),
        }
    }

    #[cold]
    fn bad_index(&self, index: i32, machine: &mut Machine) -> Trap {
        let (first, last) = (self.first, self.first + (self.len as i32 - 1));
        machine.trap(FaultKind::BadIndex { index, first, last }, self.origin)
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
            Expr::Read(ref place)
                if let (None, [index]) = (place.reference, &place.indices[..]) =>
            {
                let (base, index) =
                    (self.memory.address(CellId(place.base)), self.subscript(index));
                Box::new(move |m| index.offset(m).map(|offset| m.values[base + offset]))
            }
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
                let operand = self.operand(operand);
                Box::new(move |m| op.apply(operand.get(m)?).map_err(|kind| m.trap(kind, origin)))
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
                let (place, value) = (self.cell(place), self.operand(value));
                Box::new(move |m| {
                    let (address, value) = (place.find(m)?, value.get(m)?);
                    let old = m.values[address];
                    let new = match op {
                        None => Ok(value),
                        Some(BinaryOp::Add) => BinaryOp::Add.apply(old, value),
                        Some(op) => op.apply(old, value),
                    };
                    let new = new.map_err(|kind| m.trap(kind, origin))?;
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
            Expr::Real(ref used, origin) => self.real_use(used, origin),
        }
    }

    pub fn exprs(&self, exprs: &[Expr]) -> Vec<Code> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn operand(&self, expr: &Expr) -> Operand {
        match expr {
            Expr::Constant(value) => Operand::Constant(*value),
            Expr::Read(place) if let Some(cell) = place.as_fixed() => {
                Operand::Cell(self.memory.address(CellId(cell)))
            }
            _ => Operand::Computed(self.expr(expr)),
        }
    }

    fn subscript(&self, &Index { ref value, first, len, stride, origin }: &Index) -> Subscript {
        Subscript { value: self.operand(value), first, len, stride, origin }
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
        let indices = Vec::from_iter(place.indices.iter().map(|it| self.subscript(it)));
        Address::Computed(Box::new(move |m| {
            let mut address = base + reference.map_or(0, |reference| m.values[reference] as usize);
            for index in &indices {
                address += index.offset(m)?;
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
        match (self.operand(left), self.operand(right)) {
            (Operand::Cell(address), Operand::Constant(right)) => Box::new(move |m| {
                apply(m.values[address], right).map_err(|kind| m.trap(kind, origin))
            }),
            (left, right) => Box::new(move |m| {
                apply(left.get(m)?, right.get(m)?).map_err(|kind| m.trap(kind, origin))
            }),
        }
    }

    fn short_circuit(&self, parts: &[Expr], decisive: bool) -> Code {
        let parts = Vec::from_iter(parts.iter().map(|part| self.operand(part)));
        Box::new(move |m| {
            for part in &parts {
                if (part.get(m)? != 0) == decisive {
                    return Ok(decisive.into());
                }
            }
            Ok((!decisive).into())
        })
    }

    fn call(&self, function: FunctionId, arguments: &[Argument], origin: Origin) -> Code {
        let as_operand = |address: Address| {
            Operand::Computed(Box::new(move |m| address.find(m).map(|address| address as i32)))
        };
        let (callee, is_outermost) = (Arc::clone(&self.functions[function]), !self.in_function);
        let arguments = arguments.iter().zip(&callee.parameters).map(|(it, &to)| match it {
            Argument::Value(value) => (self.operand(value), to, true),
            Argument::Cell(place) => (as_operand(self.cell(place)), to, false),
            Argument::Clock(place) => (as_operand(self.number(place)), to, false),
        });
        let arguments = Vec::from_iter(arguments);
        let pass = move |m: &mut Machine, &(_, to, is_checked): &(Operand, usize, bool), value| {
            if is_checked {
                return m.store(to, value, origin);
            }
            m.values[to] = value;
            Ok(())
        };
        let enter = move |m: &mut Machine| {
            if is_outermost {
                m.start_call();
            }
            m.step(origin)?;
            (callee.body)(m)
        };
        if arguments.len() <= 1 {
            return Box::new(move |m| {
                if let Some(only) = arguments.first() {
                    let value = only.0.get(m)?;
                    pass(m, only, value)?;
                }
                enter(m)
            });
        }
        // An argument may call the same function, so none is passed before all are known.
        Box::new(move |m| {
            let mut values: SmallVec<[i32; 8]> = SmallVec::new();
            for (argument, ..) in &arguments {
                values.push(argument.get(m)?);
            }
            arguments.iter().zip(&values).try_for_each(|(it, &value)| pass(m, it, value))?;
            enter(m)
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
                let (condition, then) = (self.operand(condition), self.block(then, function));
                let otherwise = (!otherwise.is_empty()).then(|| self.block(otherwise, function));
                Box::new(move |m| match (condition.get(m)?, &otherwise) {
                    (0, None) => Ok(Flow::Next),
                    (0, Some(otherwise)) => otherwise(m),
                    _ => then(m),
                })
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
                    (self.operand(value), function.name.clone(), function.result);
                Box::new(move |m| match (value.get(m)?, result) {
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

// Code on `double`s, which only a stochastic network has.
impl Compiler {
    pub fn real(&self, real: &Real) -> Code<f64> {
        match *real {
            Real::Constant(value) => Box::new(move |_| Ok(value.get())),
            Real::Read(ref place) => {
                let place = self.cell(place);
                Box::new(move |m| {
                    let address = place.find(m)?;
                    Ok(Double::from_cells([m.values[address], m.values[address + 1]]).get())
                })
            }
            Real::Clock(ref clock) => {
                let clock = self.number(clock);
                Box::new(move |m| clock.find(m).map(|clock| m.readings[clock]))
            }
            Real::Integer(ref value) => {
                let value = self.expr(value);
                Box::new(move |m| value(m).map(f64::from))
            }
            Real::Apply(op, ref operands) => self.apply(op, operands),
            Real::Draw(distribution, ref parameters, origin) => {
                let parameters = self.operand_list(parameters);
                Box::new(move |m| {
                    let given = parameters(m)?;
                    draw(distribution, given, &mut m.rng)
                        .ok_or_else(|| m.trap(SamplingFault::BadParameters.into(), origin))
                })
            }
            Real::If(ref test, ref then, ref otherwise) => {
                let (test, then, otherwise) =
                    (self.expr(test), self.real(then), self.real(otherwise));
                Box::new(move |m| if test(m)? != 0 { then(m) } else { otherwise(m) })
            }
            Real::After(ref effect, ref value) => {
                let (effect, value) = (self.expr(effect), self.real(value));
                Box::new(move |m| effect(m).and_then(|_| value(m)))
            }
        }
    }

    /// Like [`Compiler::real`], but what is not a number is a fault.
    pub fn number_at(&self, real: &Real, origin: Origin) -> Code<f64> {
        let real = self.real(real);
        Box::new(move |m| match real(m)? {
            value if value.is_nan() => Err(m.trap(FaultKind::NotANumber, origin)),
            value => Ok(value),
        })
    }

    fn apply(&self, op: RealOp, operands: &[Real]) -> Code<f64> {
        // Each common operator gets a closure of its own, in which `apply` is one instruction.
        macro_rules! specialised {
            ($($op:ident),*) => {
                match (op, operands) {
                    $((RealOp::$op, [left, right]) => {
                        let (left, right) = (self.real(left), self.real(right));
                        Box::new(move |m| Ok(RealOp::$op.apply([left(m)?, right(m)?, 0.0])))
                    })*
                    _ => {
                        let operands = self.operand_list(operands);
                        Box::new(move |m| operands(m).map(|values| op.apply(values)))
                    }
                }
            };
        }
        specialised!(Add, Subtract, Multiply, Divide)
    }

    fn operand_list(
        &self,
        operands: &[Real],
    ) -> impl Fn(&mut Machine) -> Result<Operands, Trap> + use<> {
        let operands = Vec::from_iter(operands.iter().map(|operand| self.real(operand)));
        move |m| {
            let mut values = Operands::default();
            for (value, operand) in values.iter_mut().zip(&operands) {
                *value = operand(m)?;
            }
            Ok(values)
        }
    }

    fn real_use(&self, used: &RealUse, origin: Origin) -> Code {
        match *used {
            RealUse::Compare(op, ref left, ref right) => {
                let (left, right) = (self.real(left), self.real(right));
                Box::new(move |m| match op.compare(left(m)?, right(m)?) {
                    Ok(truth) => Ok(truth.into()),
                    Err(kind) => Err(m.trap(kind, origin)),
                })
            }
            RealUse::Truncate(ref value) => {
                let value = self.real(value);
                Box::new(move |m| {
                    Double::new(value(m)?).to_integer().map_err(|it| m.trap(it, origin))
                })
            }
            RealUse::Store(ref place, ref value) => {
                let (place, value) = (self.cell(place), self.number_at(value, origin));
                Box::new(move |m| {
                    let (address, [low, high]) = (place.find(m)?, Double::new(value(m)?).cells());
                    m.write(address, low);
                    m.write(address + 1, high);
                    Ok(0)
                })
            }
            RealUse::SetClock(ref clock, ref value) => {
                let (clock, value) = (self.number(clock), self.number_at(value, origin));
                Box::new(move |m| {
                    let (clock, value) = (ClockId(clock.find(m)?), value(m)?);
                    if value.is_infinite() {
                        return Err(m.trap(SamplingFault::Infinite.into(), origin));
                    }
                    m.assignments.push(ClockAssignment { clock, from: None, value: 0 });
                    m.readings[clock] = value;
                    Ok(0)
                })
            }
        }
    }
}
