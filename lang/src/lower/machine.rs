//! Runs lowered code before there is a state.

use ananke_checker::model::{
    self, Argument, BinaryOp, CellId, CellKind, Double, Function, Network, Origin, Place, Real,
    RealOp, RealUse, Statement,
};
use ananke_checker::{Budget, Fault, FaultKind};

use crate::limits;

/// The steps that go to computing what need not be constant, in all and for one call.
pub const ATTEMPT_STEPS: (u64, u64) = (1_000_000, 20_000);

pub struct Memory {
    /// Each scratch cell's value, with the run that wrote it.
    scratch: Vec<(u64, i32)>,
    run: u64,
    pub steps: u64,
    pub attempt_steps: u64,
}

impl Default for Memory {
    fn default() -> Memory {
        let (steps, attempt_steps) = (limits::CONSTANT_STEPS, ATTEMPT_STEPS.0);
        Memory { scratch: Vec::new(), run: 0, steps, attempt_steps }
    }
}

impl Memory {
    pub fn renew_attempts(&mut self) {
        self.attempt_steps = ATTEMPT_STEPS.0;
    }
}

pub enum Halt {
    Fault(Fault),
    Variable,
    OutOfSteps,
}

enum Flow {
    Next,
    Break,
    Continue,
    Return(i32),
}

pub struct Machine<'a> {
    network: &'a Network,
    memory: &'a mut Memory,
    pub steps: u64,
    /// Whether a variable stands for its initial value.
    at_start: bool,
}

fn at(origin: &Origin) -> impl Fn(FaultKind) -> Halt {
    |kind| Halt::Fault(Fault { kind, origin: *origin })
}

impl<'a> Machine<'a> {
    pub fn start(network: &'a Network, memory: &'a mut Memory, steps: u64, at_start: bool) -> Self {
        memory.run += 1;
        Machine { network, memory, steps, at_start }
    }

    fn step(&mut self, steps: usize) -> Result<(), Halt> {
        Budget::spend(steps);
        let left = self.steps.checked_sub(steps as u64);
        self.steps = left.unwrap_or(0);
        left.map(drop).ok_or(Halt::OutOfSteps)
    }

    pub fn value(&mut self, expr: &model::Expr) -> Result<i32, Halt> {
        use model::Expr::*;
        self.step(1)?;
        Ok(match expr {
            Constant(value) => *value,
            Read(place) => self.find(place).and_then(|cell| self.load(cell))?,
            At(..) | SetClock { .. } => return Err(Halt::Variable),
            Real(used, origin) => self.real_use(used, origin)?,
            Unary(op, operand, origin) => op.apply(self.value(operand)?).map_err(at(origin))?,
            Binary(op, left, right, origin) => {
                op.apply(self.value(left)?, self.value(right)?).map_err(at(origin))?
            }
            All(parts) => i32::from(!self.any(parts, false)?),
            Any(parts) => i32::from(self.any(parts, true)?),
            Sum(terms, origin) => terms.iter().try_fold(0, |total, term| {
                BinaryOp::Add.apply(total, self.value(term)?).map_err(at(origin))
            })?,
            If(condition, then, otherwise) => {
                let chosen = if self.value(condition)? != 0 { then } else { otherwise };
                self.value(chosen)?
            }
            Sequence(parts) => parts.iter().try_fold(0, |_, part| self.value(part))?,
            Assign { place, op, value, yields_old, origin } => {
                let (cell, mut new) = (self.find(place)?, self.value(value)?);
                let old = if op.is_some() || *yields_old { self.load(cell)? } else { 0 };
                if let Some(op) = op {
                    new = op.apply(old, new).map_err(at(origin))?;
                }
                self.store(cell, new, origin)?;
                if *yields_old { old } else { new }
            }
            Copy { to, from, len, origin } => {
                self.step(*len)?;
                let (to, from) = (self.find(to)?, self.find(from)?);
                for offset in 0..*len {
                    self.store(CellId(to.0 + offset), self.load(CellId(from.0 + offset))?, origin)?;
                }
                0
            }
            Equal { left, right, len } => {
                self.step(*len)?;
                let (left, right) = (self.find(left)?, self.find(right)?);
                let same = |same: bool, at: usize| {
                    Ok(same
                        & (self.load(CellId(left.0 + at))? == self.load(CellId(right.0 + at))?))
                };
                i32::from((0..*len).try_fold(true, same)?)
            }
            Call { function, arguments, origin } => {
                self.call(&self.network.functions[*function], arguments, origin)?
            }
        })
    }

    fn real_use(&mut self, used: &RealUse, origin: &Origin) -> Result<i32, Halt> {
        match used {
            RealUse::Compare(op, left, right) => {
                op.compare(self.real(left)?, self.real(right)?).map(i32::from).map_err(at(origin))
            }
            RealUse::Truncate(value) => {
                Double::new(self.real(value)?).to_integer().map_err(at(origin))
            }
            RealUse::Store(place, value) => {
                let (first, [low, high]) =
                    (self.find(place)?, Double::new(self.number(value, origin)?).cells());
                self.store(first, low, origin)?;
                self.store(CellId(first.0 + 1), high, origin).map(|()| 0)
            }
            RealUse::SetClock(..) => Err(Halt::Variable),
        }
    }

    pub fn number(&mut self, real: &Real, origin: &Origin) -> Result<f64, Halt> {
        Some(self.real(real)?)
            .filter(|it| !it.is_nan())
            .ok_or_else(|| at(origin)(FaultKind::NotANumber))
    }

    fn real(&mut self, real: &Real) -> Result<f64, Halt> {
        self.step(1)?;
        match real {
            Real::Constant(value) => Ok(value.get()),
            Real::Read(place) => {
                let first = self.find(place)?;
                Ok(Double::from_cells([self.load(first)?, self.load(CellId(first.0 + 1))?]).get())
            }
            Real::Integer(value) => self.value(value).map(f64::from),
            Real::Apply(op, operands) => {
                let mut values = [0.0; RealOp::MOST_OPERANDS];
                for (value, operand) in values.iter_mut().zip(operands) {
                    *value = self.real(operand)?;
                }
                Ok(op.apply(values))
            }
            Real::If(test, then, otherwise) => {
                let chosen = if self.value(test)? != 0 { then } else { otherwise };
                self.real(chosen)
            }
            Real::After(effect, value) => self.value(effect).and_then(|_| self.real(value)),
            Real::Clock(_) | Real::Draw(..) => Err(Halt::Variable),
        }
    }

    fn any(&mut self, parts: &[model::Expr], wanted: bool) -> Result<bool, Halt> {
        for part in parts {
            if (self.value(part)? != 0) == wanted {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn find(&mut self, place: &Place) -> Result<CellId, Halt> {
        let referred = place.reference.map_or(Ok(0), |cell| self.load(cell))?;
        let mut number = place.base + referred as usize;
        for &model::Index { ref value, first, len, stride, ref origin } in &place.indices {
            let index = self.value(value)?;
            let position = usize::try_from(i64::from(index) - i64::from(first)).ok();
            let last = first.saturating_add_unsigned(len as u32 - 1);
            let bad = || at(origin)(FaultKind::BadIndex { index, first, last });
            number += position.filter(|&position| position < len).ok_or_else(bad)? * stride;
        }
        Ok(CellId(number))
    }

    pub fn load(&self, id: CellId) -> Result<i32, Halt> {
        let cell = self.network.cells.get(id.0).ok_or(Halt::Variable)?;
        match (cell.kind, self.memory.scratch.get(id.0)) {
            (CellKind::Scratch, Some(&(run, value))) if run == self.memory.run => Ok(value),
            (CellKind::Constant, _) => Ok(cell.initial),
            (CellKind::State, _) if self.at_start => Ok(cell.initial),
            _ => Err(Halt::Variable),
        }
    }

    fn store(&mut self, id: CellId, value: i32, origin: &Origin) -> Result<(), Halt> {
        let cell = self.network.cells.get(id.0).filter(|cell| cell.kind == CellKind::Scratch);
        let model::Cell { ref name, min, max, .. } = *cell.ok_or(Halt::Variable)?;
        if !(min..=max).contains(&value) {
            return Err(at(origin)(FaultKind::OutOfRange { name: name.clone(), value, min, max }));
        }
        if self.memory.scratch.len() <= id.0 {
            self.memory.scratch.resize(id.0 + 1, (0, 0));
        }
        self.memory.scratch[id] = (self.memory.run, value);
        Ok(())
    }

    fn call(
        &mut self,
        function: &Function,
        given: &[Argument],
        origin: &Origin,
    ) -> Result<i32, Halt> {
        let argument = |argument: &Argument| match argument {
            Argument::Value(value) => self.value(value),
            Argument::Cell(place) | Argument::Clock(place) => {
                self.find(place).map(|it| it.0 as i32)
            }
        };
        let values = given.iter().map(argument).collect::<Result<Vec<_>, _>>()?;
        for (&parameter, value) in function.parameters.iter().zip(values) {
            self.store(parameter, value, origin)?;
        }
        match self.block(&function.body, function)? {
            Flow::Return(value) => Ok(value),
            _ if function.result.is_none() => Ok(0),
            _ => Err(at(&function.origin)(FaultKind::MissingReturn {
                function: function.name.clone(),
            })),
        }
    }

    fn block(&mut self, body: &[Statement], function: &Function) -> Result<Flow, Halt> {
        for statement in body {
            match self.statement(statement, function)? {
                Flow::Next => {}
                jump => return Ok(jump),
            }
        }
        Ok(Flow::Next)
    }

    fn statement(&mut self, statement: &Statement, function: &Function) -> Result<Flow, Halt> {
        match statement {
            Statement::Expr(expr) => _ = self.value(expr)?,
            Statement::If { condition, then, otherwise } => {
                let chosen = if self.value(condition)? != 0 { then } else { otherwise };
                return self.block(chosen, function);
            }
            Statement::Loop { condition, body, step, test_first, .. } => {
                let mut goes_on = !test_first || self.value(condition)? != 0;
                while goes_on {
                    match self.block(body, function)? {
                        Flow::Break => break,
                        Flow::Return(value) => return Ok(Flow::Return(value)),
                        Flow::Next | Flow::Continue => _ = self.value(step)?,
                    }
                    goes_on = self.value(condition)? != 0;
                }
            }
            Statement::Break => return Ok(Flow::Break),
            Statement::Continue => return Ok(Flow::Continue),
            Statement::Return(value, origin) => {
                let value = value.as_ref().map_or(Ok(0), |value| self.value(value))?;
                return match function.result {
                    Some((min, max)) if !(min..=max).contains(&value) => {
                        let name = function.name.clone();
                        Err(at(origin)(FaultKind::OutOfRange { name, value, min, max }))
                    }
                    _ => Ok(Flow::Return(value)),
                };
            }
            Statement::Assert(condition, origin) if self.value(condition)? == 0 => {
                return Err(at(origin)(FaultKind::AssertionFailed));
            }
            Statement::Assert(..) => {}
        }
        Ok(Flow::Next)
    }
}
