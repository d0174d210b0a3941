//! Compiled conditions.

use super::{Address, Code, Compiler, Machine, Trap};
use crate::dbm::encode;
use crate::model::{
    BinaryOp, ClockConstraint, ClockId, Condition, Expr, Origin, Real, RealOp, RealUse,
};

/// A condition with its negations pushed to the atoms.
pub(crate) enum Guard {
    Data {
        code: Code,
        wanted: bool,
    },
    Fixed(Difference),
    Computed(Box<ComputedDifference>),
    /// Only in a stochastic network.
    Real(Box<RealDifference>),
    All(Vec<Guard>),
    Any(Vec<Guard>),
    Deadlock {
        wanted: bool,
    },
}

/// `left - right` is within the encoded `bound`. `None` is the constant zero.
#[derive(Clone, Copy)]
pub(crate) struct Difference {
    pub left: Option<ClockId>,
    pub right: Option<ClockId>,
    pub bound: i64,
}

impl Difference {
    fn new(clock: usize, minus: Option<usize>, side: Side, constant: i64) -> Difference {
        let (clock, minus) = (ClockId(clock), minus.map(ClockId));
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
    pub fn evaluate(&self, machine: &mut Machine) -> Result<Difference, Trap> {
        let clock = self.clock.find(machine)?;
        let minus = self.minus.as_ref().map(|minus| minus.find(machine)).transpose()?;
        let constant = i64::from((self.bound)(machine)?);
        match self.varies_at.filter(|_| machine.journal.is_none()) {
            Some(origin) if minus.is_some() => machine.seen.note_difference(origin, constant),
            Some(origin) => machine.seen.note_up_to(origin, constant),
            None => {}
        }
        Ok(Difference::new(clock, minus, self.side, constant))
    }
}

/// A [`ComputedDifference`] whose bound is a `double`, and whose clocks may be negative.
pub(crate) struct RealDifference {
    clock: Address,
    minus: Option<Address>,
    side: Side,
    bound: Code<f64>,
}

impl RealDifference {
    /// `left` and `right`, what their difference is at most, and whether it must be less.
    #[inline]
    pub fn evaluate(
        &self,
        machine: &mut Machine,
    ) -> Result<([Option<ClockId>; 2], f64, bool), Trap> {
        let clock = Some(ClockId(self.clock.find(machine)?));
        let minus =
            self.minus.as_ref().map(|minus| minus.find(machine).map(ClockId)).transpose()?;
        let bound = (self.bound)(machine)?;
        Ok(match self.side {
            Side::Below { strict } => ([clock, minus], bound, strict),
            Side::Above { strict } => ([minus, clock], -bound, strict),
        })
    }
}

/// The bounds that make up a comparison, or whose disjunction is its negation.
fn sides(op: BinaryOp, wanted: bool) -> impl Iterator<Item = Side> {
    let sides: &[Side] = match op {
        BinaryOp::Less => &[Side::Below { strict: true }],
        BinaryOp::LessEqual => &[Side::Below { strict: false }],
        BinaryOp::GreaterEqual => &[Side::Above { strict: false }],
        BinaryOp::Greater => &[Side::Above { strict: true }],
        _ => &[Side::Below { strict: false }, Side::Above { strict: false }],
    };
    sides.iter().map(move |&side| match side {
        _ if wanted => side,
        Side::Below { strict } => Side::Above { strict: !strict },
        Side::Above { strict } => Side::Below { strict: !strict },
    })
}

impl Guard {
    pub fn compile(compiler: &Compiler, condition: &Condition, wanted: bool) -> Guard {
        match condition {
            Condition::Data(Expr::Constant(value)) => {
                Guard::junction((*value != 0) == wanted, Vec::new())
            }
            Condition::Data(Expr::Real(used, origin))
                if let Some(guard) = Guard::real(compiler, (used, *origin), wanted) =>
            {
                guard
            }
            Condition::Data(expr) => Guard::Data { code: compiler.expr(expr), wanted },
            Condition::Clock(constraint) => Guard::clock(compiler, constraint, wanted),
            Condition::Not(inner) => Guard::compile(compiler, inner, !wanted),
            Condition::All(parts) | Condition::Any(parts) => {
                let parts = parts.iter().map(|part| Guard::compile(compiler, part, wanted));
                Guard::junction(matches!(condition, Condition::All(_)) == wanted, parts.collect())
            }
            Condition::Deadlock => Guard::Deadlock { wanted },
            Condition::Fired(_) => unreachable!("events are observed first"),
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

    /// A comparison of a clock, or of the difference of two, with a number that reads no clock.
    fn real(
        compiler: &Compiler,
        (used, origin): (&RealUse, Origin),
        wanted: bool,
    ) -> Option<Guard> {
        let RealUse::Compare(op, clocks, bound) = used else { return None };
        let (clock, minus) = match clocks {
            Real::Clock(clock) => (clock, None),
            Real::Apply(RealOp::Subtract, both)
                if let [Real::Clock(clock), Real::Clock(minus)] = &**both =>
            {
                (clock, Some(minus))
            }
            _ => return None,
        };
        let wanted = wanted != (*op == BinaryOp::NotEqual);
        let atoms = sides(*op, wanted).map(|side| {
            let (clock, minus) = (compiler.number(clock), minus.map(|it| compiler.number(it)));
            let bound = compiler.number_at(bound, origin);
            Guard::Real(Box::new(RealDifference { clock, minus, side, bound }))
        });
        Some(Guard::junction(wanted, atoms.collect()))
    }

    fn clock(compiler: &Compiler, constraint: &ClockConstraint, wanted: bool) -> Guard {
        let atoms = sides(constraint.comparison.into(), wanted).map(|side| {
            let ClockConstraint { clock, minus, bound, origin, .. } = constraint;
            let is_fixed = constraint.clocks().all(|place| place.as_fixed().is_some());
            if let Some(constant) = bound.as_constant().filter(|_| is_fixed) {
                let minus = minus.as_ref().map(|minus| minus.base);
                return Guard::Fixed(Difference::new(clock.base, minus, side, constant.into()));
            }
            let varies_at = bound.as_constant().is_none().then_some(*origin);
            let (clock, bound) = (compiler.number(clock), compiler.expr(bound));
            let minus = minus.as_ref().map(|minus| compiler.number(minus));
            Guard::Computed(Box::new(ComputedDifference { clock, minus, side, bound, varies_at }))
        });
        Guard::junction(wanted, atoms.collect())
    }

    pub fn is_true(&self) -> bool {
        matches!(self, Guard::All(parts) if parts.is_empty())
    }
}

/// One of a formula's conditions.
pub(crate) struct Test {
    pub condition: Condition,
    pub guard: Guard,
    pub reads_deadlock: bool,
}
