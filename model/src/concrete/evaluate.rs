//! Expressions, statements and conditions, by walking their trees.

use super::{Difference, Moment, Reading};
use crate::{
    Argument, BinaryOp, Budget, CellId, ClockConstraint, ClockId, Comparison, Condition, Expr,
    Fault, FaultKind, FunctionId, Origin, Place, STEP_LIMIT, Statement, UnaryOp,
};

enum Flow {
    Next,
    Break,
    Continue,
    Return(Option<i32>, Origin),
}

fn at(origin: Origin) -> impl Fn(FaultKind) -> Fault {
    move |kind| Fault { kind, origin }
}

fn in_range(value: i32, (min, max): (i32, i32), name: &str) -> Result<i32, FaultKind> {
    if (min..=max).contains(&value) {
        return Ok(value);
    }
    Err(FaultKind::OutOfRange { name: name.to_owned(), value, min, max })
}

impl Moment<'_> {
    /// Whether a guard or an invariant is true.
    pub fn allows(&mut self, condition: &Condition) -> Result<bool, Fault> {
        self.satisfies(condition, false)
    }

    /// Whether a condition is true, given whether the moment is a deadlock.
    pub fn satisfies(&mut self, condition: &Condition, deadlocked: bool) -> Result<bool, Fault> {
        match condition {
            Condition::Data(expr) => Ok(self.evaluate(expr)? != 0),
            Condition::Clock(constraint) => self.compare(constraint),
            Condition::Not(inner) => Ok(!self.satisfies(inner, deadlocked)?),
            Condition::All(parts) | Condition::Any(parts) => {
                let decisive = matches!(condition, Condition::Any(_));
                for part in parts {
                    if self.satisfies(part, deadlocked)? == decisive {
                        return Ok(decisive);
                    }
                }
                Ok(!decisive)
            }
            Condition::Deadlock => Ok(deadlocked),
            Condition::Fired(_) => unreachable!("events are observed first"),
        }
    }

    fn compare(&mut self, constraint: &ClockConstraint) -> Result<bool, Fault> {
        let clock = ClockId(self.locate(&constraint.clock)?);
        let minus =
            constraint.minus.as_ref().map(|place| self.locate(place).map(ClockId)).transpose()?;
        let bound = self.evaluate(&constraint.bound)?;
        let at_most = Difference { clock: Some(clock), minus, bound: bound.into(), strict: false };
        let below = Difference { strict: true, ..at_most };
        Ok(match constraint.comparison {
            Comparison::Less => self.meets(below),
            Comparison::LessEqual => self.meets(at_most),
            Comparison::Equal => self.meets(at_most) && !self.meets(below),
            Comparison::GreaterEqual => !self.meets(below),
            Comparison::Greater => !self.meets(at_most),
        })
    }

    pub fn evaluate(&mut self, expr: &Expr) -> Result<i32, Fault> {
        self.steps = 0;
        self.value(expr)
    }

    pub fn locate(&mut self, place: &Place) -> Result<usize, Fault> {
        let mut number = place.base + place.reference.map_or(0, |cell| self.cells[cell] as usize);
        for index in &place.indices {
            let value = self.value(&index.value)?;
            let offset = i64::from(value) - i64::from(index.first);
            if !(0..index.len as i64).contains(&offset) {
                let last = (i64::from(index.first) + index.len as i64 - 1) as i32;
                let kind = FaultKind::BadIndex { index: value, first: index.first, last };
                return Err(at(index.origin)(kind));
            }
            number += offset as usize * index.stride;
        }
        Ok(number)
    }

    fn value(&mut self, expr: &Expr) -> Result<i32, Fault> {
        match expr {
            Expr::Constant(value) => Ok(*value),
            Expr::Read(place) => self.locate(place).map(|cell| self.cells[cell]),
            Expr::At(process, location) => Ok((self.locations[*process] == *location).into()),
            Expr::Unary(op, operand, origin) => {
                let value = self.value(operand);
                let value = if *op == UnaryOp::IsTrue { value.unwrap_or(0) } else { value? };
                match op {
                    UnaryOp::IsTrue => Ok((value != 0).into()),
                    UnaryOp::Not => Ok((value == 0).into()),
                    UnaryOp::Abs if value >= 0 => Ok(value),
                    UnaryOp::Abs | UnaryOp::Negate => {
                        BinaryOp::Subtract.apply(0, value).map_err(at(*origin))
                    }
                }
            }
            Expr::Binary(op, left, right, origin) => {
                op.apply(self.value(left)?, self.value(right)?).map_err(at(*origin))
            }
            Expr::All(parts) | Expr::Any(parts) => {
                let decisive = matches!(expr, Expr::Any(_));
                for part in parts {
                    if (self.value(part)? != 0) == decisive {
                        return Ok(decisive.into());
                    }
                }
                Ok((!decisive).into())
            }
            Expr::Sum(parts, origin) => parts.iter().try_fold(0, |sum, part| {
                BinaryOp::Add.apply(sum, self.value(part)?).map_err(at(*origin))
            }),
            Expr::If(condition, then, otherwise) => {
                let chosen = if self.value(condition)? != 0 { then } else { otherwise };
                self.value(chosen)
            }
            Expr::Sequence(parts) => parts.iter().try_fold(0, |_, part| self.value(part)),
            Expr::Assign { place, op, value, yields_old, origin } => {
                let cell = self.locate(place)?;
                let value = self.value(value)?;
                let old = self.cells[cell];
                let new = op.map_or(Ok(value), |op| op.apply(old, value)).map_err(at(*origin))?;
                self.store(CellId(cell), new, *origin)?;
                Ok(if *yields_old { old } else { new })
            }
            Expr::Copy { to, from, len, origin } => {
                let (to, from) = (self.locate(to)?, self.locate(from)?);
                for offset in 0..*len {
                    self.store(CellId(to + offset), self.cells[from + offset], *origin)?;
                }
                Ok(0)
            }
            Expr::Equal { left, right, len } => {
                let (left, right) = (self.locate(left)?, self.locate(right)?);
                Ok((self.cells[left..left + len] == self.cells[right..right + len]).into())
            }
            Expr::SetClock { clock, from, value, origin } => {
                self.set_clock(clock, from.as_ref(), value, *origin).map(|()| 0)
            }
            Expr::Call { function, arguments, origin } => self.call(*function, arguments, *origin),
            Expr::Real(_, origin) => Err(crate::SamplingFault::NotSampled.at(*origin)),
        }
    }

    fn store(&mut self, cell: CellId, value: i32, origin: Origin) -> Result<(), Fault> {
        let declared = &self.rules.network.cells[cell];
        self.cells[cell] =
            in_range(value, (declared.min, declared.max), &declared.name).map_err(at(origin))?;
        Ok(())
    }

    fn set_clock(
        &mut self,
        clock: &Place,
        from: Option<&Place>,
        value: &Expr,
        origin: Origin,
    ) -> Result<(), Fault> {
        let clock = self.locate(clock)?;
        let from = from.map(|place| self.locate(place)).transpose()?;
        let value = self.value(value)?;
        if value < 0 {
            let name = self.rules.network.clocks[clock].clone();
            return Err(at(origin)(FaultKind::NegativeClock { name, value }));
        }
        let base = from.map_or(Reading::ZERO, |id| self.clocks[id]);
        self.clocks[clock] = Reading { value: base.value + i128::from(value), ..base };
        Ok(())
    }

    fn call(
        &mut self,
        function: FunctionId,
        arguments: &[Argument],
        origin: Origin,
    ) -> Result<i32, Fault> {
        self.count_step(origin)?;
        let function = &self.rules.network.functions[function];
        let mut values = Vec::with_capacity(arguments.len());
        for argument in arguments {
            values.push(match argument {
                Argument::Value(expr) => self.value(expr)?,
                Argument::Cell(place) | Argument::Clock(place) => self.locate(place)? as i32,
            });
        }
        for ((&parameter, argument), value) in function.parameters.iter().zip(arguments).zip(values)
        {
            match argument {
                Argument::Value(_) => self.store(parameter, value, origin)?,
                Argument::Cell(_) | Argument::Clock(_) => self.cells[parameter] = value,
            }
        }
        match (self.run(&function.body)?, function.result) {
            (_, None) => Ok(0),
            (Flow::Return(Some(value), origin), Some(range)) => {
                in_range(value, range, &function.name).map_err(at(origin))
            }
            (_, Some(_)) => {
                let kind = FaultKind::MissingReturn { function: function.name.clone() };
                Err(at(function.origin)(kind))
            }
        }
    }

    fn count_step(&mut self, origin: Origin) -> Result<(), Fault> {
        Budget::spend(16);
        self.steps += 1;
        if self.steps > STEP_LIMIT { Err(at(origin)(FaultKind::TooManySteps)) } else { Ok(()) }
    }

    fn run(&mut self, statements: &[Statement]) -> Result<Flow, Fault> {
        for statement in statements {
            match self.execute(statement)? {
                Flow::Next => {}
                jump => return Ok(jump),
            }
        }
        Ok(Flow::Next)
    }

    fn execute(&mut self, statement: &Statement) -> Result<Flow, Fault> {
        match statement {
            Statement::Expr(expr) => self.value(expr).map(|_| Flow::Next),
            Statement::If { condition, then, otherwise } => {
                let chosen = if self.value(condition)? != 0 { then } else { otherwise };
                self.run(chosen)
            }
            Statement::Loop { condition, body, step, test_first, origin } => {
                let mut goes_on = !test_first || self.value(condition)? != 0;
                while goes_on {
                    self.count_step(*origin)?;
                    match self.run(body)? {
                        Flow::Break => break,
                        Flow::Next | Flow::Continue => {}
                        returned @ Flow::Return(..) => return Ok(returned),
                    }
                    self.value(step)?;
                    goes_on = self.value(condition)? != 0;
                }
                Ok(Flow::Next)
            }
            Statement::Break => Ok(Flow::Break),
            Statement::Continue => Ok(Flow::Continue),
            Statement::Return(value, origin) => {
                let value = value.as_ref().map(|expr| self.value(expr)).transpose()?;
                Ok(Flow::Return(value, *origin))
            }
            Statement::Assert(expr, origin) => match self.value(expr)? {
                0 => Err(at(*origin)(FaultKind::AssertionFailed)),
                _ => Ok(Flow::Next),
            },
        }
    }
}
