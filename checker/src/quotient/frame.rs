//! Where each clock's value is found in a zone.

use crate::dbm::Source;
use crate::model::ClockId;

const INACTIVE: Source = Source { slot: u16::MAX, offset: 0 };

/// By clock, the formula's included.
pub(crate) struct Frame {
    pub sources: Vec<Source>,
    network_clocks: usize,
}

impl Frame {
    pub fn new(network_clocks: usize, largest_dim: usize) -> Frame {
        Frame { sources: vec![INACTIVE; largest_dim - 1], network_clocks }
    }

    /// `active` take the slots from 1 on, and the formula's clocks those after them.
    pub fn arrange(&mut self, active: &[ClockId]) {
        let (own, frozen) = self.sources.split_at_mut(self.network_clocks);
        own.fill(INACTIVE);
        (1..).zip(active).for_each(|(slot, &clock)| own[clock] = Source::slot(slot));
        (active.len() + 1..).zip(frozen).for_each(|(slot, source)| *source = Source::slot(slot));
    }

    /// `None` for an inactive clock, whose value cannot matter.
    #[inline]
    pub fn source(&self, clock: ClockId) -> Option<Source> {
        self.sources.get(clock.0).copied().filter(|source| source.slot != INACTIVE.slot)
    }
}
