//! Zones in local time. The first few slots are *origins*, one for each group of processes, and a
//! clock's value is its slot minus its group's origin. Time passes for each group on its own.

use smallvec::SmallVec;

use super::{Bound, Zone};

impl<B: Bound> Zone<B> {
    /// Adds every valuation that delays of the groups lead to.
    pub fn up_locally(&mut self, origins: usize) {
        for slot in 0..self.dim() {
            let others = (0..origins).filter(|&origin| origin != slot);
            others.for_each(|origin| self.set(slot, origin, B::INFINITY));
        }
    }

    /// Becomes the valuations of `local` in which all groups have reached the same time.
    #[must_use = "false means empty"]
    pub fn set_to_synchronised(&mut self, local: &Self, origins: usize) -> bool {
        let least = |bounds: &[B]| bounds.iter().copied().fold(B::INFINITY, B::min);
        let mut lowest: SmallVec<[B; 32]> = SmallVec::from_elem(B::INFINITY, local.dim());
        for origin in 0..origins {
            let bounds = lowest.iter_mut().zip(local.row(origin));
            bounds.for_each(|(lowest, &bound)| *lowest = bound.min(*lowest));
        }
        if least(&lowest[..origins]) < B::ZERO {
            return false;
        }
        // The origins become one slot, and a shortest path goes through it at most once.
        self.reshape(local.dim() - origins + 1);
        let (stride, lowest) = (self.stride(), &lowest[origins..]);
        let mut rows = self.lanes.as_flattened_mut().chunks_exact_mut(stride);
        if let Some(first) = rows.next() {
            first[0] = B::ZERO;
            first[1..=lowest.len()].copy_from_slice(lowest);
        }
        for (row, slot) in rows.zip(origins..) {
            let (uppers, direct) = local.row(slot).split_at(origins);
            let upper = least(uppers);
            row[0] = upper;
            for ((entry, &direct), &lowest) in row[1..].iter_mut().zip(direct).zip(lowest) {
                *entry = direct.min(upper.plus(lowest));
            }
        }
        (1..self.dim()).all(|slot| self.get(slot, slot) >= B::ZERO)
    }
}
