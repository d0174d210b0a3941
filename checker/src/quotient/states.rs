//! Sets of packed discrete states.

use std::sync::Arc;

use hashbrown::HashTable;

use crate::support::hash_words;

/// A set is split by hash into this many tables, so that threads can fill it side by side.
pub(crate) const SHARDS: usize = 16;

/// Uses bits that the tables do not.
#[inline]
pub(crate) fn shard_of(hash: u64) -> usize {
    (hash >> 40) as usize % SHARDS
}

/// States, numbered in the order in which they came.
#[derive(Clone)]
pub(crate) struct StateTable {
    width: usize,
    words: Vec<u64>,
    numbers: HashTable<u32>,
}

impl StateTable {
    pub fn new(width: usize) -> StateTable {
        StateTable { width, words: Vec::new(), numbers: HashTable::new() }
    }

    pub fn len(&self) -> usize {
        self.numbers.len()
    }

    #[inline]
    pub fn get(&self, number: usize) -> &[u64] {
        &self.words[number * self.width..][..self.width]
    }

    #[inline]
    pub fn find(&self, hash: u64, state: &[u64]) -> Option<usize> {
        let is_same =
            |&number: &u32| self.get(number as usize).iter().zip(state).all(|(a, b)| a == b);
        self.numbers.find(hash, is_same).map(|&number| number as usize)
    }

    #[inline]
    pub fn intern(&mut self, hash: u64, state: &[u64]) -> usize {
        self.find(hash, state).unwrap_or_else(|| {
            let number = self.len();
            self.words.extend_from_slice(state);
            let rehash = |&number: &u32| {
                hash_words(&self.words[number as usize * self.width..][..self.width])
            };
            self.numbers.insert_unique(hash, number as u32, rehash);
            number
        })
    }
}

/// A finished set, numbered from 0.
pub(crate) struct StateSet {
    shards: Vec<Arc<StateTable>>,
    /// The number of each shard's first state, and then the total.
    starts: Vec<usize>,
}

impl StateSet {
    pub fn from_shards(shards: Vec<Arc<StateTable>>) -> StateSet {
        let mut starts = vec![0];
        for shard in &shards {
            starts.push(starts[starts.len() - 1] + shard.len());
        }
        StateSet { shards, starts }
    }

    pub fn from_states<'a>(width: usize, states: impl Iterator<Item = &'a [u64]>) -> StateSet {
        let mut shards = vec![StateTable::new(width); SHARDS];
        for state in states {
            let hash = hash_words(state);
            shards[shard_of(hash)].intern(hash, state);
        }
        StateSet::from_shards(shards.into_iter().map(Arc::new).collect())
    }

    pub fn len(&self) -> usize {
        self.starts[SHARDS]
    }

    #[inline]
    pub fn get(&self, number: usize) -> &[u64] {
        let shard = self.starts.partition_point(|&start| start <= number) - 1;
        self.shards[shard].get(number - self.starts[shard])
    }

    #[inline]
    pub fn find(&self, state: &[u64]) -> Option<usize> {
        let hash = hash_words(state);
        let shard = shard_of(hash);
        self.shards[shard].find(hash, state).map(|number| self.starts[shard] + number)
    }
}
