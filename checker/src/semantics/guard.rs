//! Compiled conditions, and the part of a zone in which one holds.

use super::code::{Address, Code, Compiler};
use super::evaluator::Evaluator;
use super::machine::{Machine, Trap};
use crate::Budget;
use crate::model::{ClockConstraint, ClockId, Comparison, Condition, Expr, Origin};
use crate::zone::{Bound, Constraint, Federation, Zone, encode};

/// A condition with its negations pushed to the atoms.
pub(crate) enum Guard {
    Data { code: Code, wanted: bool },
    Fixed(Difference),
    Computed(Box<ComputedDifference>),
    All(Vec<Guard>),
    Any(Vec<Guard>),
    Deadlock { wanted: bool },
}

/// `left - right` is within the encoded `bound`. `None` is the constant zero.
#[derive(Clone, Copy)]
pub(crate) struct Difference {
    pub left: Option<ClockId>,
    pub right: Option<ClockId>,
    pub bound: i64,
}

impl Difference {
    fn new(clock: ClockId, minus: Option<ClockId>, side: Side, constant: i64) -> Difference {
        // No clock is negative, so all negative constants mean the same.
        let constant = if minus.is_none() { constant.max(-1) } else { constant };
        match side {
            Side::Below { strict } => {
                Difference { left: Some(clock), right: minus, bound: encode(constant, strict) }
            }
            Side::Above { strict } => {
                Difference { left: minus, right: Some(clock), bound: encode(-constant, strict) }
            }
        }
    }
}

#[derive(Clone, Copy)]
enum Side {
    Below { strict: bool },
    Above { strict: bool },
}

pub(crate) struct ComputedDifference {
    clock: Address,
    minus: Option<Address>,
    side: Side,
    bound: Code,
    /// Set if the bound is not a constant.
    varies_at: Option<Origin>,
}

impl ComputedDifference {
    fn evaluate(&self, machine: &mut Machine) -> Result<Difference, Trap> {
        let clock = self.clock.find(machine)?;
        let minus = self.minus.as_ref().map(|minus| minus.find(machine)).transpose()?;
        let constant = i64::from((self.bound)(machine)?);
        match self.varies_at {
            Some(origin) if minus.is_some() => machine.seen.note_difference(origin, constant),
            Some(origin) => machine.seen.note_up_to(origin, constant),
            None => {}
        }
        Ok(Difference::new(clock, minus, self.side, constant))
    }
}

/// What a guard comes to in one discrete state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Collected {
    False,
    /// The conjunction of the constraints that were added, perhaps none.
    Convex,
    /// It takes [`Guard::restrict`] to tell.
    Complex,
}

impl Guard {
    pub fn compile(compiler: &Compiler, condition: &Condition, wanted: bool) -> Guard {
        match condition {
            Condition::Data(Expr::Constant(value)) => {
                Guard::junction((*value != 0) == wanted, Vec::new())
            }
            Condition::Data(expr) => Guard::Data { code: compiler.expr(expr), wanted },
            Condition::Clock(constraint) => Guard::clock(compiler, constraint, wanted),
            Condition::Not(inner) => Guard::compile(compiler, inner, !wanted),
            Condition::All(parts) | Condition::Any(parts) => {
                let parts = parts.iter().map(|part| Guard::compile(compiler, part, wanted));
                Guard::junction(matches!(condition, Condition::All(_)) == wanted, parts.collect())
            }
            Condition::Deadlock => Guard::Deadlock { wanted },
        }
    }

    fn junction(is_all: bool, parts: Vec<Guard>) -> Guard {
        let mut flat = Vec::new();
        for part in parts {
            match (part, is_all) {
                (Guard::All(inner), true) | (Guard::Any(inner), false) => flat.extend(inner),
                (part, _) => flat.push(part),
            }
        }
        match flat.len() {
            1 => flat.remove(0),
            _ if is_all => Guard::All(flat),
            _ => Guard::Any(flat),
        }
    }

    fn clock(compiler: &Compiler, constraint: &ClockConstraint, wanted: bool) -> Guard {
        let sides: &[Side] = match constraint.comparison {
            Comparison::Less => &[Side::Below { strict: true }],
            Comparison::LessEqual => &[Side::Below { strict: false }],
            Comparison::Equal => &[Side::Below { strict: false }, Side::Above { strict: false }],
            Comparison::GreaterEqual => &[Side::Above { strict: false }],
            Comparison::Greater => &[Side::Above { strict: true }],
        };
        let atoms = sides.iter().map(|&side| {
            let side = match side {
                _ if wanted => side,
                Side::Below { strict } => Side::Above { strict: !strict },
                Side::Above { strict } => Side::Below { strict: !strict },
            };
            let minus = constraint.minus.as_ref().map(|minus| compiler.number(minus));
            match (compiler.number(&constraint.clock), minus, &constraint.bound) {
                (Address::Fixed(clock), None, &Expr::Constant(constant)) => {
                    Guard::Fixed(Difference::new(clock, None, side, constant.into()))
                }
                (Address::Fixed(clock), Some(Address::Fixed(minus)), &Expr::Constant(constant)) => {
                    Guard::Fixed(Difference::new(clock, Some(minus), side, constant.into()))
                }
                (clock, minus, bound) => {
                    let varies_at =
                        (!matches!(bound, Expr::Constant(_))).then_some(constraint.origin);
                    let bound = compiler.expr(bound);
                    Guard::Computed(Box::new(ComputedDifference {
                        clock,
                        minus,
                        side,
                        bound,
                        varies_at,
                    }))
                }
            }
        });
        Guard::junction(wanted, atoms.collect())
    }

    pub fn is_true(&self) -> bool {
        matches!(self, Guard::All(parts) if parts.is_empty())
    }

    pub fn reads_deadlock(&self) -> bool {
        match self {
            Guard::All(parts) | Guard::Any(parts) => parts.iter().any(Guard::reads_deadlock),
            other => matches!(other, Guard::Deadlock { .. }),
        }
    }

    /// The quick way, which allocates nothing. Unless the result is `Convex`, the caller must
    /// drop whatever was added to `constraints`.
    pub fn collect<B: Bound>(
        &self,
        eval: &mut Evaluator<'_, B>,
        constraints: &mut Vec<Constraint<B>>,
    ) -> Collected {
        match self {
            Guard::Data { code, wanted } => match code(&mut eval.machine) {
                Ok(value) if (value != 0) == *wanted => Collected::Convex,
                Ok(_) => Collected::False,
                Err(Trap) => Collected::Complex,
            },
            Guard::Fixed(difference) => eval.add_constraint(*difference, constraints),
            Guard::Computed(computed) => match computed.evaluate(&mut eval.machine) {
                Ok(difference) => eval.add_constraint(difference, constraints),
                Err(Trap) => Collected::Complex,
            },
            Guard::All(parts) => {
                for part in parts {
                    match part.collect(eval, constraints) {
                        Collected::Convex => {}
                        other => return other,
                    }
                }
                Collected::Convex
            }
            Guard::Any(parts) => {
                let start = constraints.len();
                for part in parts {
                    let before = constraints.len();
                    match part.collect(eval, constraints) {
                        Collected::False => constraints.truncate(before),
                        Collected::Convex if constraints.len() == before => {
                            constraints.truncate(start);
                            return Collected::Convex;
                        }
                        Collected::Convex if before == start => {}
                        Collected::Convex | Collected::Complex => return Collected::Complex,
                    }
                }
                if constraints.len() == start { Collected::False } else { Collected::Convex }
            }
            Guard::Deadlock { .. } => Collected::Complex,
        }
    }

    /// The part of `zone` where the guard holds, given the `deadlocks` in it. Where evaluation
    /// faults the guard is false, and the evaluator keeps the fault.
    pub fn restrict<B: Bound>(
        &self,
        eval: &mut Evaluator<'_, B>,
        zone: &Zone<B>,
        deadlocks: &Federation<B>,
    ) -> Federation<B> {
        Budget::spend(16);
        let mut constraints = Vec::new();
        match (self.collect(eval, &mut constraints), self) {
            (Collected::False, _) => Federation::default(),
            (Collected::Convex, _) => zone.constrained(&constraints).into_iter().collect(),
            (_, Guard::Deadlock { wanted: true }) => deadlocks.within(zone),
            (_, Guard::Deadlock { wanted: false }) => deadlocks.complement_in(zone),
            (_, Guard::All(parts)) => {
                parts.iter().fold(zone.clone().into(), |so_far: Federation<B>, part| {
                    so_far
                        .zones()
                        .iter()
                        .flat_map(|zone| part.restrict(eval, zone, deadlocks))
                        .collect()
                })
            }
            (_, Guard::Any(parts)) => {
                let mut union = Federation::default();
                for part in parts {
                    let was_sound = eval.fault.is_none();
                    let found = part.restrict(eval, zone, deadlocks);
                    if was_sound && eval.fault.take().is_some() {
                        // It is evaluated, and so faults, only where the earlier ones are false.
                        for rest in union.complement_in(zone).zones() {
                            part.restrict(eval, rest, deadlocks);
                        }
                    }
                    union.extend(found);
                    if union.zones().iter().any(|own| own.includes(zone)) {
                        break;
                    }
                }
                union
            }
            (_, Guard::Data { .. } | Guard::Fixed(_) | Guard::Computed(_)) => {
                eval.keep_fault(zone);
                Federation::default()
            }
        }
    }
}
