//! Large states differ in a few values, so each run of values is stored once, under a number.

use std::sync::{Mutex, PoisonError};

use hashbrown::HashTable;

use crate::support::hash_words;

const CHUNK: usize = 32;
type Chunk = [i32; CHUNK];

/// The runs of a state's values from one address to its end.
pub(super) struct Chunks {
    start: usize,
    count: usize,
    stored: boxcar::Vec<Chunk>,
    numbers: Mutex<HashTable<u32>>,
}

impl Chunks {
    /// As many whole runs as fit between `earliest` and the end of the state.
    pub fn new(earliest: usize, state_len: usize) -> Chunks {
        let count = (state_len - earliest) / CHUNK;
        let start = state_len - count * CHUNK;
        Chunks { start, count, stored: boxcar::Vec::new(), numbers: Mutex::default() }
    }

    pub fn start(&self) -> usize {
        self.start
    }

    /// How many words the runs' numbers take.
    pub fn words(&self) -> usize {
        self.count.div_ceil(2)
    }

    /// What `words` held before is tried first, so it should be a similar state's.
    pub fn pack(&self, state: &[i32], words: &mut [u64]) {
        let numbers: &mut [u32] = bytemuck::cast_slice_mut(words);
        for (chunk, number) in state[self.start..].as_chunks().0.iter().zip(numbers) {
            if self.stored.get(*number as usize) != Some(chunk) {
                *number = self.intern(chunk);
            }
        }
    }

    pub fn unpack(&self, words: &[u64], state: &mut [i32]) {
        let numbers: &[u32] = bytemuck::cast_slice(words);
        let chunks = state[self.start..][..self.count * CHUNK].as_chunks_mut().0;
        for (chunk, &number) in chunks.iter_mut().zip(numbers) {
            *chunk = self.stored[number as usize];
        }
    }

    fn intern(&self, chunk: &Chunk) -> u32 {
        let hash = |chunk: &Chunk| hash_words(&bytemuck::cast::<_, [u64; CHUNK / 2]>(*chunk));
        let (own, stored) = (hash(chunk), |number: &u32| &self.stored[*number as usize]);
        let mut numbers = self.numbers.lock().unwrap_or_else(PoisonError::into_inner);
        let entry = numbers.entry(own, |it| stored(it) == chunk, |it| hash(stored(it)));
        let add = || u32::try_from(self.stored.push(*chunk)).expect("memory runs out first");
        *entry.or_insert_with(add).get()
    }
}
