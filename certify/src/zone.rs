//! Zones: convex sets of clock valuations, as difference bound matrices.
//!
//! A zone's clocks are its *slots*, from 1 on. Slot 0 always reads 0.

use ananke_model::Budget;

use crate::numbers::Numbers;

/// No constant from outside may be larger, which leaves room to add millions of them.
pub const LARGEST: i64 = 1 << 40;

/// An upper bound. `< c` is `2c` and `<= c` is `2c + 1`, so a tighter bound is a smaller number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Bound(i64);

impl Bound {
    pub const NONE: Bound = Bound(Numbers::NULL);
    pub const ZERO: Bound = Bound::at_most(0);

    pub const fn below(constant: i64) -> Bound {
        Bound(2 * constant)
    }

    pub const fn at_most(constant: i64) -> Bound {
        Bound(2 * constant + 1)
    }

    pub fn constant(self) -> i64 {
        self.0 >> 1
    }

    /// The bound on a sum, which is strict if either is.
    #[inline]
    pub fn plus(self, other: Bound) -> Bound {
        if self == Bound::NONE || other == Bound::NONE {
            return Bound::NONE;
        }
        Bound(self.0.strict_add(other.0) - ((self.0 | other.0) & 1))
    }
}

/// `left - right` is within `bound`, which is not [`Bound::NONE`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Constraint {
    pub left: usize,
    pub right: usize,
    pub bound: Bound,
}

impl Constraint {
    pub fn negated(self) -> Constraint {
        Constraint { left: self.right, right: self.left, bound: Bound(1 - self.bound.0) }
    }

    /// `left - right` within `bound`, for two values that are given in terms of slots.
    pub fn between(left: Term, right: Term, bound: Bound) -> Constraint {
        let bound = bound.plus(Bound::at_most(right.offset - left.offset));
        Constraint { left: left.slot, right: right.slot, bound }
    }
}

/// A slot's value plus a constant that is not negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Term {
    pub slot: usize,
    pub offset: i64,
}

impl Term {
    pub const ZERO: Term = Term::slot(0);

    pub const fn slot(slot: usize) -> Term {
        Term { slot, offset: 0 }
    }
}

/// A square matrix whose entry in row `left` and column `right` bounds `left - right`.
pub trait Matrix {
    fn dim(&self) -> usize;
    fn get(&self, left: usize, right: usize) -> Bound;

    /// Its finite entries. Those that bound a single clock come early.
    fn constraints(&self) -> impl Iterator<Item = Constraint> {
        let pairs = (1..self.dim()).map(|clock| (0, clock));
        let pairs = pairs.chain((0..self.dim()).flat_map(|j| (1..self.dim()).map(move |i| (i, j))));
        let all =
            pairs.map(|(left, right)| Constraint { left, right, bound: self.get(left, right) });
        all.filter(|it| it.bound != Bound::NONE && it.left != it.right)
    }
}

/// A zone as a certificate has it.
#[derive(Clone, Copy)]
pub struct Stored<'a> {
    entries: &'a Numbers,
    dim: usize,
}

impl<'a> Stored<'a> {
    /// If the numbers are a matrix of the kind that a [`Zone`] has.
    pub fn new(entries: &'a Numbers) -> Option<Stored<'a>> {
        let dim = entries.len().isqrt();
        let is_small = |it| it == Numbers::NULL || (-2 * LARGEST..=2 * LARGEST).contains(&it);
        let is_matrix = dim > 0 && dim * dim == entries.len() && entries.iter().all(is_small);
        let stored = Stored { entries, dim };
        (is_matrix && stored.to_zone().is_canonical()).then_some(stored)
    }

    pub fn to_zone(self) -> Zone {
        Zone { dim: self.dim, bounds: self.entries.iter().map(Bound).collect() }
    }
}

impl Matrix for Stored<'_> {
    fn dim(&self) -> usize {
        self.dim
    }

    #[inline]
    fn get(&self, left: usize, right: usize) -> Bound {
        Bound(self.entries.get(left * self.dim + right))
    }
}

/// Never empty, and *canonical*: no entry can be tightened without losing a valuation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Zone {
    dim: usize,
    bounds: Vec<Bound>,
}

impl Matrix for Zone {
    fn dim(&self) -> usize {
        self.dim
    }

    #[inline]
    fn get(&self, left: usize, right: usize) -> Bound {
        self.bounds[left * self.dim + right]
    }
}

impl Zone {
    fn from_fn(dim: usize, entry: impl Fn(usize, usize) -> Bound) -> Zone {
        Budget::spend(dim * dim);
        let mut bounds = Vec::with_capacity(dim * dim);
        (0..dim).for_each(|left| bounds.extend((0..dim).map(|right| entry(left, right))));
        Zone { dim, bounds }
    }

    /// Every valuation.
    pub fn universe(dim: usize) -> Zone {
        Zone::from_fn(dim, |i, j| if i == 0 || i == j { Bound::ZERO } else { Bound::NONE })
    }

    fn row(&self, left: usize) -> &[Bound] {
        &self.bounds[left * self.dim..][..self.dim]
    }

    /// No clock is negative, and no way round by a third clock is tighter than the direct one.
    fn is_canonical(&self) -> bool {
        let is_tight = |left: usize, via: usize| {
            Budget::spend(self.dim);
            let (first, mut ends) = (self.get(left, via), self.row(left).iter().zip(self.row(via)));
            first == Bound::NONE || ends.all(|(&direct, &second)| direct <= first.plus(second))
        };
        (0..self.dim).all(|it| self.get(it, it) == Bound::ZERO && self.get(0, it) <= Bound::ZERO)
            && (0..self.dim).all(|left| (0..self.dim).all(|via| is_tight(left, via)))
    }

    #[inline]
    pub fn implies(&self, constraint: Constraint) -> bool {
        self.get(constraint.left, constraint.right) <= constraint.bound
    }

    pub fn includes(&self, other: &Zone) -> bool {
        Budget::spend(self.dim);
        self.bounds.iter().zip(&other.bounds).all(|(own, other)| own >= other)
    }

    /// The part that satisfies the constraint.
    pub fn and(mut self, constraint: Constraint) -> Option<Zone> {
        if self.implies(constraint) {
            return Some(self);
        } else if self.implies(constraint.negated()) {
            return None;
        }
        Budget::spend(self.bounds.len());
        // A shortest path takes the new edge at most once. Its column and row do not change.
        let Constraint { left, right, bound } = constraint;
        for from in 0..self.dim {
            let to_right = self.get(from, left).plus(bound);
            if to_right < self.get(from, right) {
                for to in 0..self.dim {
                    let through = to_right.plus(self.get(right, to));
                    let entry = &mut self.bounds[from * self.dim + to];
                    *entry = through.min(*entry);
                }
            }
        }
        Some(self)
    }

    /// The part that is in `other`, which may lack the last clocks.
    pub fn within(self, other: &impl Matrix) -> Option<Zone> {
        Budget::spend(self.bounds.len());
        other.constraints().try_fold(self, Zone::and)
    }

    /// Adds all that a delay leads to.
    pub fn future(mut self) -> Zone {
        (1..self.dim).for_each(|clock| self.bounds[clock * self.dim] = Bound::NONE);
        self
    }

    /// The least zone with all that a delay leads to in which some slots stand still.
    pub fn future_except(mut self, stopped: &[usize]) -> Zone {
        for clock in (1..self.dim).filter(|clock| !stopped.contains(clock)) {
            stopped
                .iter()
                .chain(&[0])
                .for_each(|still| self.bounds[clock * self.dim + still] = Bound::NONE);
        }
        self
    }

    /// Whether it bounds the difference of a stopped slot and another by more than their own bounds do.
    pub fn ties(&self, stopped: &[usize]) -> bool {
        let is_tighter =
            |left, right| self.get(left, right) < self.get(left, 0).plus(self.get(0, right));
        let mut running = (1..self.dim).filter(|clock| !stopped.contains(clock));
        running.any(|clock| {
            stopped.iter().any(|&still| is_tighter(clock, still) || is_tighter(still, clock))
        })
    }

    /// Adds all that such a delay leads from. It must have no [ties](Zone::ties).
    pub fn past_except(mut self, stopped: &[usize]) -> Zone {
        let running = Vec::from_iter((1..self.dim).filter(|clock| !stopped.contains(clock)));
        for &clock in &running {
            self.bounds[clock] =
                running.iter().map(|&other| self.get(other, clock)).fold(Bound::ZERO, Bound::min);
            for &still in stopped {
                self.bounds[still * self.dim + clock] = self.get(still, 0).plus(self.get(0, clock));
            }
        }
        self
    }

    /// Adds all that a delay leads from.
    pub fn past(mut self) -> Zone {
        for clock in 1..self.dim {
            // It stays as far ahead of each other clock as it was.
            let leads = (1..self.dim).map(|other| self.get(other, clock));
            self.bounds[clock] = leads.fold(Bound::ZERO, Bound::min);
        }
        self
    }

    /// The valuations that the terms give, one for each new slot. The first is [`Term::ZERO`].
    pub fn image(&self, terms: &[Term]) -> Zone {
        Zone::from_fn(terms.len(), |left, right| {
            let (left, right) = (terms[left], terms[right]);
            self.get(left.slot, right.slot).plus(Bound::at_most(left.offset - right.offset))
        })
    }

    /// The part whose [image](Zone::image) is in `target`.
    pub fn leading_into(self, terms: &[Term], target: &impl Matrix) -> Option<Zone> {
        Budget::spend(self.bounds.len());
        let before =
            |it: Constraint| Constraint::between(terms[it.left], terms[it.right], it.bound);
        target.constraints().map(before).try_fold(self, Zone::and)
    }

    /// With one more clock, which reads 0.
    pub fn with_new_clock(&self) -> Zone {
        self.image(&Vec::from_iter((0..self.dim).chain([0]).map(Term::slot)))
    }

    pub fn without_last_clock(&self) -> Zone {
        Zone::from_fn(self.dim - 1, |left, right| self.get(left, right))
    }
}
