//! Convex zones, as difference bound matrices.

use smallvec::SmallVec;

use super::kernels::{self, LANE, Lane};
use super::{Bound, Constraint};
use crate::Budget;

pub(crate) type Constraints<B> = SmallVec<[Constraint<B>; 64]>;

/// A convex set of valuations. It is never empty and its matrix is always closed: an operation
/// that would empty it says so, and leaves it unusable.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Zone<B> {
    dim: usize,
    /// Row `i`, column `j` bounds `i - j`. Rows are padded with infinity.
    pub(super) lanes: Vec<Lane<B>>,
}

impl<B: Bound> Clone for Zone<B> {
    fn clone(&self) -> Self {
        Zone { dim: self.dim, lanes: self.lanes.clone() }
    }

    fn clone_from(&mut self, source: &Self) {
        self.dim = source.dim;
        self.lanes.clone_from(&source.lanes);
    }
}

impl<B: Bound> Zone<B> {
    /// Every valuation of `dim - 1` clocks.
    pub fn universe(dim: usize) -> Self {
        let mut zone = Zone::default();
        zone.reshape(dim);
        for slot in 0..dim {
            zone.set(slot, slot, B::ZERO);
            zone.set(0, slot, B::ZERO);
        }
        zone
    }

    /// Leaves every entry infinite, for the caller to fill.
    pub(super) fn reshape(&mut self, dim: usize) {
        Budget::spend(dim * dim / LANE);
        self.dim = dim;
        self.lanes.clear();
        self.lanes.resize(dim * dim.div_ceil(LANE), [B::INFINITY; LANE]);
    }

    /// The number of slots, slot 0 included.
    #[inline]
    pub fn dim(&self) -> usize {
        self.dim
    }

    #[inline]
    pub(super) fn stride(&self) -> usize {
        self.dim.next_multiple_of(LANE)
    }

    #[inline]
    pub fn get(&self, left: usize, right: usize) -> B {
        self.lanes.as_flattened()[left * self.stride() + right]
    }

    #[inline]
    pub(super) fn set(&mut self, left: usize, right: usize, bound: B) {
        let index = left * self.stride() + right;
        self.lanes.as_flattened_mut()[index] = bound;
    }

    #[inline]
    pub(super) fn row(&self, slot: usize) -> &[B] {
        &self.lanes.as_flattened()[slot * self.stride()..][..self.dim]
    }

    /// Whether some valuation satisfies the constraint.
    #[inline]
    pub fn meets(&self, constraint: Constraint<B>) -> bool {
        self.get(constraint.right.into(), constraint.left.into()).plus(constraint.bound) >= B::ZERO
    }

    /// Whether every valuation satisfies the constraint.
    #[inline]
    pub fn implies(&self, constraint: Constraint<B>) -> bool {
        self.get(constraint.left.into(), constraint.right.into()) <= constraint.bound
    }

    #[inline]
    #[must_use = "false means empty"]
    pub fn constrain(&mut self, constraint: Constraint<B>) -> bool {
        if self.implies(constraint) {
            return true;
        }
        if !self.meets(constraint) {
            return false;
        }
        let Constraint { left, right, bound } = constraint;
        kernels::tighten(&mut self.lanes, self.dim, left.into(), right.into(), bound);
        true
    }

    #[must_use = "false means empty"]
    pub fn constrain_all(&mut self, constraints: &[Constraint<B>]) -> bool {
        constraints.iter().all(|&constraint| self.constrain(constraint))
    }

    /// The part that satisfies all the constraints.
    pub fn constrained(&self, constraints: &[Constraint<B>]) -> Option<Self> {
        if !constraints.iter().all(|&constraint| self.meets(constraint)) {
            return None;
        }
        let mut zone = self.clone();
        zone.constrain_all(constraints).then_some(zone)
    }

    /// The constraints that cut `self` out of `whole`, which includes it. Bounds on single clocks
    /// come first, and differences that follow from them are left out.
    pub fn constraints_within(&self, whole: &Self) -> Constraints<B> {
        let (mut found, lowest) = (Constraints::new(), self.row(0));
        for slot in 1..self.dim {
            for (left, right) in [(slot, 0), (0, slot)] {
                if self.get(left, right) < whole.get(left, right) {
                    found.push(Constraint::new(left, right, self.get(left, right)));
                }
            }
        }
        for left in 1..self.dim {
            let (own, wider) = (self.row(left), whole.row(left));
            for right in 1..self.dim {
                if own[right] < wider[right] && own[right] < own[0].plus(lowest[right]) {
                    found.push(Constraint::new(left, right, own[right]));
                }
            }
        }
        found
    }

    /// Few constraints that are enough for that.
    pub fn cuts_within(&self, whole: &Self) -> Vec<Constraint<B>> {
        if self.includes(whole) {
            return Vec::new();
        }
        let (mut rest, all) = (whole.clone(), self.constraints_within(whole).into_iter());
        all.filter(|&cut| !rest.implies(cut) && rest.constrain(cut)).collect()
    }

    /// The union of two zones, if it is convex.
    ///
    /// It is not, exactly if their hull has a valuation that breaks a constraint of each (Bagnara,
    /// Hill and Zaffanella's test for exact joins).
    pub fn convex_union(&self, other: &Self) -> Option<Self> {
        let hull = |left, right| self.get(left, right).max(other.get(left, right));
        // Most pairs fail on their first constraints, so the others' are listed only as needed.
        let (mut listed, mut unlisted) = (Constraints::new(), other.tighter_than(self));
        for own in self.tighter_than(other) {
            let breaks_both = |second: &Constraint<B>| {
                let breaches = own.negated().bound.plus_finite(second.negated().bound);
                let there = hull(own.left.into(), second.right.into());
                let back = hull(second.left.into(), own.right.into());
                breaches.plus(there).plus(back) >= B::ZERO
            };
            if listed.iter().any(breaks_both)
                || unlisted.by_ref().inspect(|&next| listed.push(next)).any(|it| breaks_both(&it))
            {
                return None;
            }
        }
        let mut union = self.clone();
        union.extend_to(other);
        Some(union)
    }

    /// Its entries that are smaller than those of `other`.
    #[inline]
    fn tighter_than<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = Constraint<B>> + 'a {
        let (stride, own) = (self.stride(), self.lanes.as_flattened());
        let (mut lanes, mut start, mut mask) = (self.lanes.iter().zip(&other.lanes), 0, 0_u32);
        let (mut row, mut row_start) = (0, 0);
        std::iter::from_fn(move || {
            while mask == 0 {
                let (own, other) = lanes.next()?;
                mask = (0..LANE).fold(0, |mask, k| mask | u32::from(own[k] < other[k]) << k);
                if start == row_start + stride {
                    (row, row_start) = (row + 1, start);
                }
                start += LANE;
            }
            let index = start - LANE + mask.trailing_zeros() as usize;
            mask &= mask - 1;
            Some(Constraint::new(row, index - row_start, own[index]))
        })
    }

    #[must_use = "false means empty"]
    pub fn intersect(&mut self, other: &Self) -> bool {
        let tighter: Constraints<B> = other.tighter_than(self).collect();
        self.constrain_all(&tighter)
    }

    pub fn intersection(&self, other: &Self) -> Option<Self> {
        Budget::spend(self.lanes.len());
        if !self.may_meet(other) {
            return None;
        }
        let mut zone = self.clone();
        zone.intersect(other).then_some(zone)
    }

    /// A quick test: false means disjoint.
    pub(super) fn may_meet(&self, other: &Self) -> bool {
        other.tighter_than(self).all(|constraint| self.meets(constraint))
    }

    #[inline]
    pub fn includes(&self, other: &Self) -> bool {
        kernels::all_at_most(&other.lanes, &self.lanes)
    }

    /// Grows to the least zone that includes both.
    pub fn extend_to(&mut self, other: &Self) {
        kernels::raise_to(&mut self.lanes, &other.lanes);
    }

    /// Likewise, for a zone that takes the place of `old` after so many `growths`. From `exact` of
    /// them on, the bounds that move are dropped, and from `most` on all are.
    pub fn widen_from(&mut self, old: &Self, growths: u8, [exact, most]: [u8; 2]) {
        self.extend_to(old);
        if growths >= most {
            *self = Zone::universe(self.dim);
        } else if growths >= exact {
            self.loosen(|left, right, it| if it > old.get(left, right) { B::INFINITY } else { it });
        }
    }

    /// Adds every valuation that a delay leads to.
    pub fn up(&mut self) {
        for slot in 1..self.dim {
            self.set(slot, 0, B::INFINITY);
        }
    }

    /// The least zone with all that a delay leads to in which some slots stand still, as slot 0 does.
    pub fn up_except(&mut self, stopped: &[bool]) {
        let (stride, dim) = (self.stride(), self.dim);
        let rows = self.lanes.as_flattened_mut().chunks_exact_mut(stride).zip(stopped);
        for (row, _) in rows.filter(|(_, is_stopped)| !**is_stopped) {
            for (entry, &is_stopped) in row[..dim].iter_mut().zip(stopped) {
                *entry = if is_stopped { B::INFINITY } else { *entry };
            }
        }
    }

    /// Likewise backwards. It is exact if no stopped slot is tied to one that runs.
    pub fn down_except(&mut self, stopped: &[bool]) {
        self.loosen(
            |left, right, bound| if stopped[left] && !stopped[right] { B::INFINITY } else { bound },
        );
    }

    /// Keeps what satisfies `invariant`, and adds what a delay that satisfies it leads to.
    #[must_use = "false means empty"]
    pub fn up_within(&mut self, invariant: &[Constraint<B>]) -> bool {
        let is_upper = |constraint: &&Constraint<B>| constraint.right == 0 && constraint.left != 0;
        if !invariant.iter().filter(|it| !is_upper(it)).all(|&other| self.constrain(other)) {
            return false;
        }
        let mut limits: SmallVec<[Lane<B>; 4]> =
            SmallVec::from_elem([B::INFINITY; LANE], self.dim.div_ceil(LANE));
        let (by_slot, lowest) = (limits.as_flattened_mut(), self.row(0));
        let mut is_limited = false;
        for &Constraint { left, bound, .. } in invariant.iter().filter(is_upper) {
            let slot = usize::from(left);
            if lowest[slot].plus(bound) < B::ZERO {
                return false;
            }
            (by_slot[slot], is_limited) = (by_slot[slot].min(bound), true);
        }
        if !is_limited {
            self.up();
            return true;
        }
        kernels::delay_until(&mut self.lanes, self.dim, &limits);
        true
    }

    /// Adds every valuation that leads into it by a delay.
    pub fn down(&mut self) {
        for slot in 1..self.dim {
            let lowest = (1..self.dim).map(|other| self.get(other, slot)).min();
            self.set(0, slot, lowest.unwrap_or(B::ZERO));
        }
    }

    /// Whether every delay stays inside.
    pub fn is_unbounded(&self) -> bool {
        (1..self.dim).all(|slot| self.get(slot, 0) == B::INFINITY)
    }

    /// Whether its entries have grown so large that further sums might overflow.
    pub fn is_oversized(&self) -> bool {
        kernels::magnitude(&self.lanes).raw() > B::HEADROOM / (self.dim as i64 + 1)
    }

    /// Whether some finite entry is larger than `constant`, in either direction.
    pub fn exceeds(&self, constant: i64) -> bool {
        kernels::magnitude(&self.lanes).raw() > 2 * constant + 1
    }

    /// Replaces each entry by a bound that is no tighter. Clocks stay non-negative.
    pub fn loosen(&mut self, mut looser: impl FnMut(usize, usize, B) -> B) {
        let mut changed = false;
        for left in 0..self.dim {
            for right in (0..self.dim).filter(|&right| right != left) {
                let old = self.get(left, right);
                let new = looser(left, right, old);
                let new = if left == 0 { new.min(B::ZERO) } else { new };
                changed |= new != old;
                self.set(left, right, new);
            }
        }
        if changed {
            kernels::close(&mut self.lanes, self.dim);
        }
    }

    /// Forgets what is said about differences beyond `constant`, in either direction.
    pub fn forget_beyond(&mut self, constant: i64) {
        let (least, most) = (B::from_raw(-2 * constant), B::from_raw(2 * constant + 1));
        self.loosen(|_, _, bound| if bound > most { B::INFINITY } else { bound.max(least) });
    }

    /// Forgets how the chosen slots differ from any other clock.
    pub fn forget_differences(&mut self, chosen: impl Fn(usize) -> bool) {
        self.loosen(|left, right, bound| {
            let is_difference = left != 0 && right != 0;
            if is_difference && (chosen(left) || chosen(right)) { B::INFINITY } else { bound }
        });
    }
}
