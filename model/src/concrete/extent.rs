//! The largest constants that matter to each clock, and the regions that they define.

use std::collections::{BTreeMap, BTreeSet};

use super::{Moment, State, Time, Trace};
use crate::{
    Budget, ClockConstraint, ClockId, Condition, Expr, Interval, LocationId, Network, Node, Place,
    Shared,
};

/// A bound that is no constant and may be larger than this, as any plain `int` may, counts with the
/// values that it is seen to have. A run would take too long to get beyond its whole range.
const WIDE_RANGE: i64 = 100;

#[derive(Clone, Default)]
pub struct Extent {
    ceilings: BTreeMap<ClockId, i64>,
    /// For each difference that is compared, the largest size of its bounds.
    differences: BTreeMap<(ClockId, ClockId), i64>,
    resets: Vec<i64>,
    /// For each `x`, the `y` of every `x = y + c`.
    copies: BTreeMap<ClockId, BTreeSet<ClockId>>,
    /// The constraints whose bounds have a wide range, each with that range's size.
    wide: BTreeMap<ClockConstraint, i64>,
    /// Divides every bound and reset.
    divisor: i32,
    /// With them, no two values that can still be told apart are alike.
    has_stopwatches: bool,
}

/// Two states with the same region allow the same runs, and satisfy the same formulas.
#[derive(PartialEq, Eq, Hash)]
pub struct Region {
    locations: Vec<LocationId>,
    cells: Shared<i32>,
    /// In halves, for each clock and then each difference: odd between two integers.
    values: Vec<i128>,
    /// The clocks that are within their ceilings, each with the rank of its fractional part.
    ranks: Vec<usize>,
    /// With stopwatches: the values of the clocks that still matter.
    exact: Vec<Time>,
}

impl Extent {
    /// For a network, and the conditions that a query has.
    pub fn of(network: &Network, observed: Vec<&Condition>) -> Extent {
        let mut extent = Extent { resets: vec![0; network.clocks.len()], ..Extent::default() };
        extent.has_stopwatches = network.has_stopwatches();
        let conditions = network.initially.iter().chain(observed).map(Node::Condition);
        for node in network.code().chain(conditions).flat_map(Node::preorder) {
            extent.take_in(network, node);
        }
        extent.settle();
        extent
    }

    fn take_in(&mut self, network: &Network, node: Node) {
        let size = |expr| Interval::of(network, expr).magnitude();
        let clocks = |place: &Place| match place.reference {
            Some(_) => Vec::from_iter(ClockId::below(network.clocks.len())),
            None => place.numbers().map(ClockId).collect(),
        };
        let time = match node {
            Node::Condition(Condition::Clock(constraint)) => constraint.bound.as_constant(),
            Node::Expr(Expr::SetClock { value, .. }) => value.as_constant(),
            _ => Some(0),
        };
        self.divisor = num_integer::gcd(self.divisor, time.and_then(i32::checked_abs).unwrap_or(1));
        match node {
            Node::Condition(Condition::Clock(constraint)) => match size(&constraint.bound) {
                size if size > WIDE_RANGE && !matches!(constraint.bound, Expr::Constant(_)) => {
                    self.wide.insert(constraint.clone(), size);
                }
                size => self.compared(constraint, size),
            },
            Node::Expr(Expr::SetClock { clock, from, value, .. }) => {
                for clock in clocks(clock) {
                    self.resets[clock] = self.resets[clock].max(size(value));
                    self.copies.entry(clock).or_default().extend(from.iter().flat_map(clocks));
                }
            }
            _ => {}
        }
    }

    fn compared(&mut self, constraint: &ClockConstraint, bound: i64) {
        for clock in constraint.clock.numbers().map(ClockId) {
            self.raise(clock, bound);
            for minus in constraint.minus.iter().flat_map(Place::numbers).map(ClockId) {
                let known = self.differences.entry((clock, minus)).or_default();
                *known = bound.max(*known);
            }
        }
    }

    /// Takes in the bounds as they are in one state, and says whether that changes the regions.
    /// Regions tell apart what a run can, as long as it stays in the states that were taken in.
    pub fn observe(&mut self, moment: &mut Moment) -> bool {
        let before = (self.ceilings.clone(), self.differences.clone());
        let wide = std::mem::take(&mut self.wide);
        for constraint in wide.keys() {
            let bound = moment.evaluate(&constraint.bound).unwrap_or(0);
            self.compared(constraint, i64::from(bound).abs());
        }
        self.wide = wide;
        self.settle();
        before.0 != self.ceilings || before.1 != self.differences
    }

    /// A lead over the time since the start that the clock can only owe to an initial value so far
    /// from 0 that some gap among the clocks exceeds every constant, and could be widened at will.
    pub fn out_of_touch(&self, clock: ClockId) -> Option<i32> {
        let largest = self.ceilings.values().chain(self.wide.values()).chain(&self.resets).max()?;
        let added_by_copies = if self.is_copy(clock) { self.resets.iter().sum() } else { 0 };
        ((2 * largest + 1) * self.resets.len() as i64 + added_by_copies).try_into().ok()
    }

    /// Whether the clock is ever set from another.
    pub fn is_copy(&self, clock: ClockId) -> bool {
        self.copies.get(&clock).is_some_and(|sources| !sources.is_empty())
    }

    /// Whether regions can miss a difference, because `x = y + c` shifts one that is compared.
    pub fn is_rough(&self) -> bool {
        !self.differences.is_empty() && self.copies.values().any(|sources| !sources.is_empty())
    }

    fn raise(&mut self, clock: ClockId, bound: i64) {
        let ceiling = self.ceilings.entry(clock).or_default();
        *ceiling = bound.max(*ceiling);
    }

    /// What matters to a clock matters to those that it is copied from, and a difference becomes a
    /// bound on one of its clocks when the other is reset.
    fn settle(&mut self) {
        loop {
            let before = (self.ceilings.clone(), self.differences.clone());
            for (&(clock, minus), &bound) in &before.1 {
                self.raise(clock, bound + i64::from(self.largest_reset(minus)));
                self.raise(minus, bound + i64::from(self.largest_reset(clock)));
                let sources = |to| self.copies.get(&to).into_iter().flatten().copied();
                let earlier = sources(clock).map(|from| (from, minus));
                for pair in earlier.chain(sources(minus).map(|from| (clock, from))) {
                    Budget::spend(16);
                    let known = self.differences.entry(pair).or_default();
                    *known = bound.max(*known);
                }
            }
            for (to, sources) in self.copies.clone() {
                sources.into_iter().for_each(|from| self.raise(from, self.ceiling(to).into()));
            }
            if before.0 == self.ceilings && before.1 == self.differences {
                return;
            }
        }
    }

    /// The model's own unit of time, whether it counts in seconds or in microseconds.
    pub fn unit(&self) -> i32 {
        self.divisor.max(1)
    }

    pub fn ceiling(&self, clock: ClockId) -> i32 {
        self.ceilings.get(&clock).map_or(0, |&ceiling| ceiling.try_into().unwrap_or(i32::MAX))
    }

    pub fn largest_reset(&self, clock: ClockId) -> i32 {
        self.resets.get(clock.0).map_or(0, |&value| value.try_into().unwrap_or(i32::MAX))
    }

    fn is_beyond(&self, state: &State, clock: ClockId) -> bool {
        state.clocks[clock]
            > Time::from(i128::from(self.ceilings.get(&clock).copied().unwrap_or(0)))
    }

    /// The region of a state, as far as these clocks go, in the model's own unit of time.
    pub fn region(&self, state: &State, clocks: &[ClockId]) -> Region {
        let unit = i128::from(self.unit());
        let halves = |value: Time, ceiling: i64| {
            let (value, most) = (value / unit, 2 * (i128::from(ceiling) / unit) + 1);
            (value.floor() + value.ceil()).to_integer().clamp(-most, most)
        };
        let single = clocks.iter().map(|clock| {
            halves(state.clocks[*clock], self.ceilings.get(clock).copied().unwrap_or(0))
        });
        let differences =
            self.differences.iter().filter(|((x, y), _)| clocks.contains(x) && clocks.contains(y));
        let differences =
            differences.map(|(&(x, y), &bound)| halves(state.clocks[x] - state.clocks[y], bound));
        let within = clocks.iter().filter(|&&clock| !self.is_beyond(state, clock));
        let fractions: Vec<Time> =
            within.map(|&clock| (state.clocks[clock] / unit).fract()).collect();
        let matters = |&&clock: &&ClockId| {
            !self.is_beyond(state, clock)
                || self.differences.keys().any(|it| it.0 == clock || it.1 == clock)
        };
        let exact = clocks.iter().filter(|_| self.has_stopwatches).filter(matters);
        let mut sorted = fractions.clone();
        sorted.sort_unstable();
        Region {
            exact: exact.map(|&clock| state.clocks[clock]).collect(),
            locations: state.locations.clone(),
            cells: state.cells.clone(),
            values: single.chain(differences).collect(),
            ranks: fractions.iter().map(|own| sorted.partition_point(|it| it < own)).collect(),
        }
    }

    /// Whether the steps from `start` on, which come back to their region, can repeat so that time
    /// diverges: they take time, and each clock is reset in them or no longer matters.
    pub fn diverges(&self, trace: &Trace, start: usize, clocks: &[ClockId]) -> bool {
        let duration: Time = trace.steps[start..].iter().map(|step| step.delay).sum();
        let (first, last) = (trace.state_after(start), trace.last_state());
        let is_free = |&clock: &ClockId| {
            last.clocks[clock] != first.clocks[clock] + duration || self.is_beyond(last, clock)
        };
        duration > Time::ZERO && clocks.iter().all(is_free)
    }
}
