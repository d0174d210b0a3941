//! Conditions on states, temporal formulas, and what queries measure and find.

use serde::{Deserialize, Serialize};

use crate::expr::{BinaryOp, Expr, Place};
use crate::ids::{ChannelId, ClockId, Origin};

/// A property of one state. Operands are evaluated left to right and only while they matter, so
/// `i < N && x <= delay[i]` never faults.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Condition {
    /// True when not zero. It writes nothing but scratch cells.
    Data(Expr),
    Clock(ClockConstraint),
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
    /// No transition is possible or invalid, now or after any delay. Only in queries.
    Deadlock,
    /// The last transition was on this channel, and no time has passed since. Only in queries, and
    /// no state can tell: [`observe_events`](crate::observe_events) takes it out first.
    Fired(ChannelId),
}

/// `often premise imply often goal`: a run on which the premise is true at arbitrarily late times
/// is fair only if the goal is too. The premise of a weak assumption is true.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Assumption {
    pub premise: Condition,
    pub goal: Condition,
    pub origin: Origin,
}

/// `clock - minus ~ bound`, or `clock ~ bound`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ClockConstraint {
    pub clock: Place,
    pub minus: Option<Place>,
    pub comparison: Comparison,
    pub bound: Expr,
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Comparison {
    Less,
    LessEqual,
    Equal,
    GreaterEqual,
    Greater,
}

/// A TCTL formula. Time bounds and `-->` are written with `Freeze` and the other operators.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    State(Condition),
    Not(Box<Formula>),
    All(Vec<Formula>),
    Any(Vec<Formula>),
    /// A new clock reads 0 now. Its number is at least the number of the network's clocks, and
    /// differs from that of every `Freeze` around it.
    Freeze(ClockId, Box<Formula>),
    /// `E<> f`.
    Possibly(Box<Formula>, Origin),
    /// `A[] f`.
    Invariantly(Box<Formula>, Origin),
    /// `E[] f`.
    PotentiallyAlways(Box<Formula>, Origin),
    /// `A<> f`.
    Inevitably(Box<Formula>, Origin),
    /// `E[f U g]`: `g` at some point, and `f || g` at every earlier instant.
    ExistsUntil(Box<Formula>, Box<Formula>, Origin),
    /// `A[f U g]`, which is `!(E[!g U (!f && !g)] || E[] !g)`.
    AlwaysUntil(Box<Formula>, Box<Formula>, Origin),
    /// Each `E[]`, `A<>` and `A[ U ]` inside counts only the divergent runs that meet all these
    /// assumptions, and not those of an `Under` around it. They read no frozen clock.
    Under(Vec<Assumption>, Box<Formula>),
}

/// What `sup` and `inf` range over.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Measure {
    Integer(Expr),
    Clock(ClockId),
}

/// `clock - minus + offset`. With neither clock it is an integer.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Quantity {
    pub clock: Option<Place>,
    pub minus: Option<Place>,
    pub offset: Expr,
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Wanted {
    Infimum,
    Supremum,
    Intervals,
}

/// Counts the integers and the gaps between them: `2n` is `n`, and `2n + 1` is all that lies
/// between `n` and `n + 1`. A quantity that has one value of such a region has them all.
pub type Halves = i64;

/// The answer to `bounds`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Intervals {
    /// In order and apart, each with both its ends. The last may have no end.
    pub covered: Vec<(Halves, Option<Halves>)>,
    /// There are values below 0 without bound, and none of them is listed.
    pub more_below: bool,
    /// There are values above the last interval without bound, and none of them is listed.
    pub more_above: bool,
}

/// The runs that `E[]`, `A<>` and `A[ U ]` range over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Runs {
    /// Those on which time grows without bound, by waiting for ever or not.
    Divergent,
    /// Also those with infinitely many transitions in finite time, and those that end in a
    /// deadlock and then wait as long as they can.
    Maximal,
}

/// The answer to a query that is not [`Query::Holds`](crate::Query::Holds).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Value {
    /// The bound is reached: `<= 5` for `sup` and the tightest bound, `>= 5` for `inf`.
    Attained(i64),
    /// The bound is not reached: `< 5`, or `> 5` for `inf`.
    Approached(i64),
    /// Only with stopwatches: a bound that is no integer, in its lowest terms.
    Fraction {
        numerator: i64,
        denominator: i64,
        is_attained: bool,
    },
    /// Only for `[<=?]`: this bound is too tight, and every larger one holds.
    After(i64),
    /// The clock grows without bound, or for `inf` the difference falls so. Or fair runs can put
    /// the goal off for any time.
    Unbounded,
    /// Only for `[<=?]`: the formula fails even without a bound.
    Never,
    /// No reachable state satisfies the filter, or no run meets the premise.
    Empty,
    Intervals(Intervals),
}

impl Quantity {
    pub fn is_integer(&self) -> bool {
        self.clock.is_none() && self.minus.is_none()
    }

    /// Says that it lies in this region or above it.
    pub fn at_least(&self, region: Halves) -> Option<Condition> {
        let comparison =
            if region % 2 == 0 { Comparison::GreaterEqual } else { Comparison::Greater };
        Some(self.compared(comparison, region.div_euclid(2).try_into().ok()?))
    }

    pub fn at_most(&self, region: Halves) -> Option<Condition> {
        let comparison = if region % 2 == 0 { Comparison::LessEqual } else { Comparison::Less };
        Some(self.compared(comparison, region.checked_add(1)?.div_euclid(2).try_into().ok()?))
    }

    pub fn between(&self, low: Halves, high: Halves) -> Option<Condition> {
        Some(Condition::All(vec![self.at_least(low)?, self.at_most(high)?]))
    }

    fn compared(&self, comparison: Comparison, bound: i32) -> Condition {
        let Quantity { clock, minus, offset, origin } = self.clone();
        let binary = |op: BinaryOp, left: Expr, right: Expr| {
            let known = left.as_constant().zip(right.as_constant());
            match known.and_then(|(left, right)| op.apply(left, right).ok()) {
                Some(value) => Expr::Constant(value),
                None => Expr::Binary(op, left.into(), right.into(), origin),
            }
        };
        let bound = Expr::Constant(bound);
        let (clock, minus, comparison, bound) = match (clock, minus) {
            (None, None) => return Condition::Data(binary(comparison.into(), offset, bound)),
            (Some(clock), minus) => {
                (clock, minus, comparison, binary(BinaryOp::Subtract, bound, offset))
            }
            (None, Some(minus)) => {
                (minus, None, comparison.mirrored(), binary(BinaryOp::Subtract, offset, bound))
            }
        };
        Condition::Clock(ClockConstraint { clock, minus, comparison, bound, origin })
    }
}

impl Comparison {
    /// The same, with its sides swapped.
    pub fn mirrored(self) -> Comparison {
        match self {
            Comparison::Less => Comparison::Greater,
            Comparison::LessEqual => Comparison::GreaterEqual,
            Comparison::Equal => Comparison::Equal,
            Comparison::GreaterEqual => Comparison::LessEqual,
            Comparison::Greater => Comparison::Less,
        }
    }
}

impl From<Comparison> for BinaryOp {
    fn from(comparison: Comparison) -> BinaryOp {
        match comparison {
            Comparison::Less => BinaryOp::Less,
            Comparison::LessEqual => BinaryOp::LessEqual,
            Comparison::Equal => BinaryOp::Equal,
            Comparison::GreaterEqual => BinaryOp::GreaterEqual,
            Comparison::Greater => BinaryOp::Greater,
        }
    }
}

impl Value {
    pub fn new(bound: i32, is_attained: bool) -> Value {
        if is_attained { Value::Attained(bound.into()) } else { Value::Approached(bound.into()) }
    }
}

impl Assumption {
    pub fn conditions(&self) -> [&Condition; 2] {
        [&self.premise, &self.goal]
    }
}

impl Formula {
    /// The formula itself, if there are no assumptions.
    pub fn under(assumptions: Vec<Assumption>, formula: Formula) -> Formula {
        if assumptions.is_empty() { formula } else { Formula::Under(assumptions, formula.into()) }
    }

    /// `E<> goal` within a bound on a new clock. Nothing after the bound is looked at.
    pub fn possibly_in_time(
        goal: &Formula,
        (clock, comparison, bound): (ClockId, Comparison, i32),
        origin: Origin,
    ) -> Formula {
        let in_time = Formula::State(Condition::clock(clock, None, comparison, bound));
        let arrival = Formula::All(vec![in_time.clone(), goal.clone()]);
        Formula::Freeze(clock, Formula::ExistsUntil(in_time.into(), arrival.into(), origin).into())
    }

    /// Under `fairness`, it says that fair runs cannot put the goal off for as long as they like.
    /// There are finitely many regions, so if they can, some run, fair or not, avoids the goal for
    /// ever and could always still become fair.
    pub fn comes_within_some_bound(
        goal: &Formula,
        fairness: &[Assumption],
        origin: Origin,
    ) -> Formula {
        let goes_on = Formula::PotentiallyAlways(Formula::State(Condition::TRUE).into(), origin);
        let is_over = Formula::Any(vec![goal.clone(), Formula::Not(goes_on.into())]);
        let is_over = Formula::under(fairness.to_vec(), is_over);
        Formula::Under(Vec::new(), Formula::Inevitably(is_over.into(), origin).into())
    }

    /// Whether it matters which runs count.
    pub fn depends_on_runs(&self) -> bool {
        use Formula::{AlwaysUntil, Inevitably, PotentiallyAlways};
        matches!(self, PotentiallyAlways(..) | Inevitably(..) | AlwaysUntil(..))
            || self.operands().into_iter().any(Formula::depends_on_runs)
    }

    pub fn has_assumptions(&self) -> bool {
        matches!(self, Formula::Under(assumptions, _) if !assumptions.is_empty())
            || self.operands().into_iter().any(Formula::has_assumptions)
    }

    /// From left to right, those of its assumptions included.
    pub fn conditions(&self) -> Vec<&Condition> {
        let own = match self {
            Formula::State(condition) => vec![condition],
            Formula::Under(assumptions, _) => {
                assumptions.iter().flat_map(Assumption::conditions).collect()
            }
            _ => Vec::new(),
        };
        self.operands().into_iter().flat_map(Formula::conditions).chain(own).collect()
    }

    pub fn operands_mut(&mut self) -> Vec<&mut Formula> {
        use Formula::*;
        match self {
            State(_) => Vec::new(),
            All(parts) | Any(parts) => parts.iter_mut().collect(),
            Not(f) | Freeze(_, f) | Under(_, f) => vec![f],
            Possibly(f, _) | Invariantly(f, _) | PotentiallyAlways(f, _) | Inevitably(f, _) => {
                vec![f]
            }
            ExistsUntil(f, g, _) | AlwaysUntil(f, g, _) => vec![f, g],
        }
    }

    /// The formulas directly inside it.
    pub fn operands(&self) -> Vec<&Formula> {
        use Formula::*;
        match self {
            State(_) => Vec::new(),
            All(parts) | Any(parts) => parts.iter().collect(),
            Not(f) | Freeze(_, f) | Under(_, f) => vec![f],
            Possibly(f, _) | Invariantly(f, _) | PotentiallyAlways(f, _) | Inevitably(f, _) => {
                vec![f]
            }
            ExistsUntil(f, g, _) | AlwaysUntil(f, g, _) => vec![f, g],
        }
    }
}

impl Condition {
    pub const TRUE: Condition = Condition::All(Vec::new());
    pub const FALSE: Condition = Condition::Any(Vec::new());

    /// `clock - minus ~ bound`, standing nowhere in the source.
    pub fn clock(
        clock: ClockId,
        minus: Option<ClockId>,
        comparison: Comparison,
        bound: i32,
    ) -> Self {
        let (clock, minus) = (Place::fixed(clock.0), minus.map(|it| Place::fixed(it.0)));
        let (bound, origin) = (Expr::Constant(bound), Origin::default());
        Condition::Clock(ClockConstraint { clock, minus, comparison, bound, origin })
    }

    /// Its value, if it reads nothing.
    pub fn as_constant(&self) -> Option<bool> {
        let mut values = self.operands().iter().map(Condition::as_constant);
        match self {
            Condition::Data(Expr::Constant(value)) => Some(*value != 0),
            Condition::All(_) => values.try_fold(true, |all, value| Some(all & value?)),
            Condition::Any(_) => values.try_fold(false, |any, value| Some(any | value?)),
            _ => values.next()?.map(|value| !value),
        }
    }

    /// The conditions directly inside it.
    pub fn operands(&self) -> &[Condition] {
        match self {
            Condition::Not(inner) => std::slice::from_ref(inner),
            Condition::All(parts) | Condition::Any(parts) => parts,
            Condition::Data(_)
            | Condition::Clock(_)
            | Condition::Deadlock
            | Condition::Fired(_) => &[],
        }
    }

    /// The data conditions, clock constraints, events and `deadlock`s in it, from left to right.
    pub fn atoms(&self) -> Vec<&Condition> {
        match self {
            Condition::Data(_)
            | Condition::Clock(_)
            | Condition::Deadlock
            | Condition::Fired(_) => vec![self],
            other => other.operands().iter().flat_map(Condition::atoms).collect(),
        }
    }

    /// Replaces each atom. `map` is told its polarity: `positive`, flipped by each negation above it.
    pub fn map_atoms(
        &self,
        positive: bool,
        map: &mut impl FnMut(&Condition, bool) -> Condition,
    ) -> Condition {
        let mut mapped = |part: &Condition, positive| part.map_atoms(positive, map);
        match self {
            Condition::Not(inner) => Condition::Not(Box::new(mapped(inner, !positive))),
            Condition::All(all) => {
                Condition::All(all.iter().map(|it| mapped(it, positive)).collect())
            }
            Condition::Any(any) => {
                Condition::Any(any.iter().map(|it| mapped(it, positive)).collect())
            }
            atom => map(atom, positive),
        }
    }
}

impl std::ops::Not for Condition {
    type Output = Condition;

    fn not(self) -> Condition {
        match self {
            Condition::Not(inner) => *inner,
            other => Condition::Not(other.into()),
        }
    }
}

impl ClockConstraint {
    /// `clock`, and then `minus` if there is one.
    pub fn clocks(&self) -> impl Iterator<Item = &Place> {
        std::iter::once(&self.clock).chain(&self.minus)
    }
}
