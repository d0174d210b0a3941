//! Whether a transition gives some variable a value, or some process a location, that it has not
//! had in any run so far. Runs that go on from there get further than runs from the start
//! (Lipovetzky and Geffner, ECAI 2012).

use crate::compiled::{Machine, Program};
use crate::support::hash_words;

const BITS: usize = 1 << 18;
/// A variable that has had more values is a counter, of which only the order of magnitude is news.
const MOST_VALUES: u8 = 32;

pub(super) struct Novelty {
    /// A bit for each hash of an address and a value.
    seen: Vec<u64>,
    /// By address: how many values it has had.
    counts: Vec<u8>,
    /// Whether something new was noted since this was last taken.
    pub has_news: bool,
    /// Likewise, of a counter.
    pub has_counted_further: bool,
}

impl Novelty {
    pub fn new(program: &Program) -> Novelty {
        let counts = vec![0; program.memory.state_len];
        Novelty { seen: vec![0; BITS / 64], counts, has_news: false, has_counted_further: false }
    }

    pub fn forget(&mut self) {
        self.seen.fill(0);
        self.counts.fill(0);
    }

    /// Takes in the writes of a transition that is not yet committed.
    #[inline]
    pub fn note(&mut self, machine: &Machine, processes: usize) {
        for &(address, _) in machine.journal.iter().flatten() {
            let (value, is_counter) =
                (machine.values[address], self.counts[address] >= MOST_VALUES);
            let value =
                if is_counter { !value.unsigned_abs().leading_zeros() } else { value as u32 };
            let bit = hash_words(&[(address as u64) << 32 | u64::from(value)]) as usize % BITS;
            if self.seen[bit / 64] >> (bit % 64) & 1 == 0 {
                self.seen[bit / 64] |= 1 << (bit % 64);
                self.counts[address] += u8::from(address >= processes && !is_counter);
                self.has_news = true;
                self.has_counted_further |= is_counter;
            }
        }
    }
}
