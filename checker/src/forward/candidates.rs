//! Successors that no stored zone covered when they were found.

use std::ops::Range;

use super::store::NodeId;
use crate::model::ProcessId;
use crate::space::shard_of;
use crate::zone::{Block, PackedZone};

pub(super) struct Candidate {
    pub hash: u64,
    /// Its state's number in the shard, if the store had it.
    pub known: Option<u32>,
    pub parent: NodeId,
    /// The process whose edge led to it.
    pub mover: ProcessId,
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
        (parent, mover): (NodeId, ProcessId),
        state: &[u64],
        key: &[Block],
        zone: &PackedZone,
    ) {
        let (words, keys, zones) = (self.words.len(), self.keys.len(), self.zones.len());
        self.words.extend_from_slice(state);
        self.keys.extend_from_slice(key);
        self.zones.extend_from_slice(zone);
        self.shards.push(shard_of(hash) as u8);
        self.list.push(Candidate {
            hash,
            known,
            parent,
            mover,
            state: words..self.words.len(),
            key: keys..self.keys.len(),
            zone: zones..self.zones.len(),
        });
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
