//! Moving zones between sets of clocks. Resetting, copying, dropping and permuting clocks are all
//! one operation: each new slot takes the value of an old slot, plus a constant.

use smallvec::SmallVec;

use super::kernels::LANE;
use super::{Bound, Constraint, Zone, encode};
use crate::Budget;

/// Where a slot's value comes from. A reset comes from slot 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Source {
    pub slot: u16,
    pub offset: i64,
}

impl Source {
    pub const ZERO: Source = Source { slot: 0, offset: 0 };

    pub fn slot(slot: usize) -> Source {
        Source { slot: slot as u16, offset: 0 }
    }
}

impl<B: Bound> Zone<B> {
    /// Becomes the image of `zone`. `map` has a source for each new slot, and starts with zero.
    pub fn set_to_image(&mut self, zone: &Self, map: &[Source]) {
        let stays_or_resets = |(slot, source): (usize, &Source)| {
            *source == Source::slot(slot) || *source == Source::ZERO
        };
        if map.len() == zone.dim() && map.iter().enumerate().all(stays_or_resets) {
            return self.set_to_reset(zone, map);
        }
        self.reshape(map.len());
        let stride = self.stride();
        let has_offsets = map.iter().any(|source| source.offset != 0);
        for (row, left) in self.lanes.as_flattened_mut().chunks_exact_mut(stride).zip(map) {
            let old_row = zone.row(left.slot.into());
            for (entry, right) in row.iter_mut().zip(map) {
                *entry = old_row[usize::from(right.slot)];
            }
            if has_offsets {
                for (entry, right) in row.iter_mut().zip(map) {
                    *entry = entry.shifted(left.offset - right.offset);
                }
            }
        }
    }

    /// The same, by copying whole rows, for a map that moves no clock.
    fn set_to_reset(&mut self, zone: &Self, map: &[Source]) {
        Budget::spend(zone.dim() * zone.dim() / LANE);
        self.clone_from(zone);
        let stride = self.stride();
        let entries = self.lanes.as_flattened_mut();
        for slot in (1..map.len()).filter(|&slot| map[slot].slot == 0) {
            entries.copy_within(..stride, slot * stride);
            entries.chunks_exact_mut(stride).for_each(|row| row[slot] = row[0]);
        }
    }

    pub fn image(&self, map: &[Source]) -> Self {
        let mut image = Zone::default();
        image.set_to_image(self, map);
        image
    }

    /// The valuations of `dim` slots whose image under `map` is in `self`.
    pub fn preimage(&self, map: &[Source], dim: usize) -> Option<Self> {
        // Slots with one source are a fixed distance apart, so the first speaks for them all.
        let mut speaker: SmallVec<[Option<usize>; 32]> = SmallVec::from_elem(None, dim);
        let mut ties: SmallVec<[Constraint<B>; 8]> = SmallVec::new();
        for (slot, source) in map.iter().enumerate() {
            match speaker[usize::from(source.slot)] {
                None => speaker[usize::from(source.slot)] = Some(slot),
                Some(first) => {
                    let distance = source.offset - map[first].offset;
                    ties.push(Constraint::new(slot, first, B::from_raw(encode(distance, false))));
                    ties.push(Constraint::new(first, slot, B::from_raw(encode(-distance, false))));
                }
            }
        }
        let tied;
        let zone = if ties.is_empty() {
            self
        } else {
            tied = self.constrained(&ties)?;
            &tied
        };

        let mut preimage = Zone::default();
        preimage.reshape(dim);
        // A slot that nothing comes from is free: it is only known to be at least 0.
        let columns: SmallVec<[usize; 32]> = speaker.iter().map(|it| it.unwrap_or(0)).collect();
        let has_offsets = map.iter().any(|source| source.offset != 0);
        let stride = preimage.stride();
        let rows = preimage.lanes.as_flattened_mut().chunks_exact_mut(stride);
        for (left, (row, old_left)) in rows.zip(speaker).enumerate() {
            if let Some(old_left) = old_left {
                let old_row = zone.row(old_left);
                row.iter_mut().zip(&columns).for_each(|(entry, &old)| *entry = old_row[old]);
                for (entry, &old) in row.iter_mut().zip(&columns).filter(|_| has_offsets) {
                    *entry = entry.shifted(map[old].offset - map[old_left].offset);
                }
            }
            row[left] = B::ZERO;
        }
        (1..dim)
            .all(|slot| preimage.constrain(Constraint::new(0, slot, B::ZERO)))
            .then_some(preimage)
    }

    /// With one more clock, which reads 0.
    pub fn with_zero_clock(&self) -> Self {
        self.image(&identity(self.dim()).chain([Source::ZERO]).collect::<Map>())
    }

    /// With one more clock, which reads anything.
    pub fn with_free_clock(&self) -> Self {
        let mut zone = self.with_zero_clock();
        for slot in 0..self.dim() {
            zone.set(self.dim(), slot, B::INFINITY);
        }
        zone
    }

    /// The valuations that, with a last clock that reads 0, are in `self`.
    pub fn at_zero_clock(&self) -> Option<Self> {
        let last = self.dim() - 1;
        let zone = self.constrained(&[Constraint::new(last, 0, B::ZERO)])?;
        Some(zone.image(&identity(last).collect::<Map>()))
    }
}

type Map = SmallVec<[Source; 16]>;

fn identity(dim: usize) -> impl Iterator<Item = Source> {
    (0..dim).map(Source::slot)
}
