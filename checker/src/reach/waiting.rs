//! The zones that are still to be expanded, and the order in which their turn comes.

use std::collections::VecDeque;

use super::{PassedList, WaitingZone};

const LARGEST_BATCH: usize = 8192;

#[derive(Default)]
pub(super) struct WaitingList {
    /// Zones that replace expanded ones. They go first, to catch up with those zones' successors
    /// before these spread.
    overtaking: VecDeque<WaitingZone>,
    waiting: VecDeque<WaitingZone>,
    pub batch: Vec<WaitingZone>,
    batch_overtakes: bool,
    pub has_overtaken: bool,
    /// How much has been worked on, the batch included.
    pub expanded: usize,
}

impl WaitingList {
    pub fn push(&mut self, waiting: WaitingZone, overtakes: bool) {
        self.queue(overtakes).push_back(waiting);
    }

    fn queue(&mut self, overtakes: bool) -> &mut VecDeque<WaitingZone> {
        if overtakes { &mut self.overtaking } else { &mut self.waiting }
    }

    /// The zones of a batch cannot cover each other's successors in time, so it is a small part of
    /// the search.
    pub fn batch_size(&self) -> usize {
        (1 + self.expanded / 64).min(LARGEST_BATCH)
    }

    /// Says whether there is another batch.
    pub fn fill_batch(&mut self, passed: &mut PassedList) -> bool {
        let size = self.batch_size();
        self.batch.clear();
        for overtakes in [true, false] {
            while self.batch.len() < size
                && let Some(next) = self.queue(overtakes).pop_front()
            {
                self.batch.extend(passed.claim(next.node).then_some(next));
            }
            if !self.batch.is_empty() {
                self.batch_overtakes = overtakes;
                self.has_overtaken |= overtakes;
                self.expanded += self.batch.len();
                return true;
            }
        }
        false
    }

    /// Undoes [`WaitingList::fill_batch`], when nothing has come of the batch.
    pub fn return_batch(&mut self, passed: &mut PassedList) {
        self.expanded -= self.batch.len();
        while let Some(waiting) = self.batch.pop() {
            passed.release(waiting.node);
            self.queue(self.batch_overtakes).push_front(waiting);
        }
    }
}
