//! Successors that no stored zone covered when they were found.

use std::ops::Range;

use crate::dbm::{Block, PackedZone};
use crate::quotient::{SHARDS, shard_of};

/// A stored zone: its shard, and its number there.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct NodeId(u32);

impl NodeId {
    /// The parent of the initial nodes.
    pub const NONE: NodeId = NodeId(u32::MAX);

    pub fn new(shard: usize, number: u32) -> NodeId {
        let id = u32::try_from(number as usize * SHARDS + shard);
        NodeId(id.expect("memory runs out before node numbers do"))
    }

    pub fn split(self) -> (usize, usize) {
        (self.0 as usize % SHARDS, self.0 as usize / SHARDS)
    }
}

/// Which move of which node led to a zone.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub parent: NodeId,
    /// How many zones the parent offered before this one, covered ones included. It saturates.
    pub ordinal: u16,
}

pub(super) struct Candidate {
    pub hash: u64,
    /// Its state's number in the shard, if the passed list had it.
    pub known: Option<u32>,
    pub link: Link,
    pub state: Range<usize>,
    /// These two are empty for a state that was only passed through.
    pub key: Range<usize>,
    pub zone: Range<usize>,
}

#[derive(Default)]
pub(super) struct Candidates {
    pub list: Vec<Candidate>,
    /// By candidate. A thread finds those of its shard without reading the others.
    pub shards: Vec<u8>,
    pub words: Vec<u64>,
    pub keys: Vec<Block>,
    zones: Vec<i16>,
}

impl Candidates {
    pub fn push(
        &mut self,
        (hash, known): (u64, Option<u32>),
        link: Link,
        state: &[u64],
        key: &[Block],
        zone: &PackedZone,
    ) {
        fn append<T: Copy>(all: &mut Vec<T>, more: &[T]) -> Range<usize> {
            all.extend_from_slice(more);
            all.len() - more.len()..all.len()
        }
        let (state, key) = (append(&mut self.words, state), append(&mut self.keys, key));
        let zone = append(&mut self.zones, zone);
        self.shards.push(shard_of(hash) as u8);
        self.list.push(Candidate { hash, known, link, state, key, zone });
    }

    pub fn state(&self, position: usize) -> &[u64] {
        &self.words[self.list[position].state.clone()]
    }

    pub fn zone(&self, position: usize) -> &PackedZone {
        &self.zones[self.list[position].zone.clone()]
    }

    pub fn truncate(&mut self, len: usize) {
        self.list.truncate(len);
        self.shards.truncate(len);
    }

    pub fn clear(&mut self) {
        self.truncate(0);
        self.words.clear();
        self.keys.clear();
        self.zones.clear();
    }
}
