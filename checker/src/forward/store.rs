//! The zones that a search has visited, as keys, by discrete state.

use std::ops::Range;

use super::bucket::{Bucket, SharedKeys};
use crate::model::ProcessId;
use crate::space::{SHARDS, StateTable, shard_of};
use crate::zone::{Block, KeyWidth, PackedZone};

/// A stored zone: its shard, and its number there.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct NodeId(u32);

impl NodeId {
    /// The parent of the initial nodes.
    pub const NONE: NodeId = NodeId(u32::MAX);

    fn split(self) -> (usize, usize) {
        (self.0 as usize % SHARDS, self.0 as usize / SHARDS)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Waiting,
    Expanded,
    /// Replaced by a larger zone before its turn came.
    Covered,
}

pub(super) struct Shard {
    pub states: StateTable,
    buckets: Vec<Bucket>,
    shared: SharedKeys,
    /// By node: its state and its parent.
    links: Vec<(u32, NodeId)>,
    status: Vec<Status>,
    /// How many nodes there were when the current candidates were tested.
    tested_against: u32,
    pub zones: usize,
    covered: Vec<usize>,
}

/// A successor that no stored zone covered when it was found.
pub(super) struct Candidate<B> {
    pub hash: u64,
    pub parent: NodeId,
    /// The process whose edge led to it.
    pub mover: ProcessId,
    pub state: Range<usize>,
    /// Empty, with no zone, for a state that was only passed through.
    pub key: Range<usize>,
    pub zone: Option<PackedZone<B>>,
}

pub(super) struct Candidates<B> {
    pub list: Vec<Candidate<B>>,
    pub words: Vec<u64>,
    pub keys: Vec<Block>,
}

impl<B> Default for Candidates<B> {
    fn default() -> Self {
        Candidates { list: Vec::new(), words: Vec::new(), keys: Vec::new() }
    }
}

impl<B> Candidates<B> {
    pub fn push(
        &mut self,
        hash: u64,
        (parent, mover): (NodeId, ProcessId),
        state: &[u64],
        key: &[Block],
        zone: Option<PackedZone<B>>,
    ) {
        let (words, keys) = (self.words.len(), self.keys.len());
        self.words.extend_from_slice(state);
        self.keys.extend_from_slice(key);
        self.list.push(Candidate {
            hash,
            parent,
            mover,
            state: words..self.words.len(),
            key: keys..self.keys.len(),
            zone,
        });
    }

    pub fn clear(&mut self) {
        self.list.clear();
        self.words.clear();
        self.keys.clear();
    }
}

#[derive(Clone, Copy)]
pub(super) struct Inserted {
    pub node: NodeId,
    /// It replaces a zone whose successors are already out there.
    pub overtakes: bool,
}

pub(super) struct Store {
    pub shards: Vec<Shard>,
    pub width: KeyWidth,
    /// Whether states that are only passed through are listed too.
    pub lists_passages: bool,
}

impl Store {
    pub fn new(words: usize, width: KeyWidth) -> Store {
        let shard = || Shard {
            states: StateTable::new(words),
            buckets: Vec::new(),
            shared: SharedKeys::default(),
            links: Vec::new(),
            status: Vec::new(),
            tested_against: 0,
            zones: 0,
            covered: Vec::new(),
        };
        Store { shards: (0..SHARDS).map(|_| shard()).collect(), width, lists_passages: true }
    }

    pub fn has_state(&self, hash: u64, state: &[u64]) -> bool {
        self.shards[shard_of(hash)].states.find(hash, state).is_some()
    }

    #[inline]
    pub fn covers(&self, hash: u64, state: &[u64], key: &[Block]) -> bool {
        let shard = &self.shards[shard_of(hash)];
        shard.states.find(hash, state).is_some_and(|number| {
            self.width.any_covers(shard.buckets[number].keys(&shard.shared, key.len()), key)
        })
    }

    /// Marks the node as expanded, unless it has been covered.
    #[inline]
    pub fn claim(&mut self, node: NodeId) -> bool {
        let (shard, number) = node.split();
        let status = &mut self.shards[shard].status[number];
        let is_waiting = *status == Status::Waiting;
        if is_waiting {
            *status = Status::Expanded;
        }
        is_waiting
    }

    #[inline]
    pub fn state(&self, node: NodeId) -> &[u64] {
        let (shard, number) = node.split();
        self.shards[shard].states.get(self.shards[shard].links[number].0 as usize)
    }

    /// The states of the node and its ancestors.
    pub fn path(&self, node: NodeId) -> impl Iterator<Item = &[u64]> {
        let known = |node: NodeId| Some(node).filter(|&node| node != NodeId::NONE);
        let parent = move |node: &NodeId| {
            let (shard, number) = node.split();
            known(self.shards[shard].links[number].1)
        };
        std::iter::successors(known(node), parent).map(|node| self.state(node))
    }

    pub fn states(&self) -> usize {
        self.shards.iter().map(|shard| shard.states.len()).sum()
    }

    pub fn zones(&self) -> usize {
        self.shards.iter().map(|shard| shard.zones).sum()
    }

    /// To be called before the candidates that were tested against the store go into it.
    pub fn start_inserting(&mut self) {
        self.shards.iter_mut().for_each(|shard| shard.tested_against = shard.links.len() as u32);
    }
}

impl Shard {
    /// Leaves only the states usable.
    pub fn take_buckets(&mut self) -> Vec<Bucket> {
        std::mem::take(&mut self.buckets)
    }

    pub fn insert<B>(
        &mut self,
        width: KeyWidth,
        from: &Candidates<B>,
        candidate: &Candidate<B>,
    ) -> Option<Inserted> {
        let state = self.states.intern(candidate.hash, &from.words[candidate.state.clone()]);
        if state == self.buckets.len() {
            self.buckets.push(Bucket::default());
        }
        let (bucket, key) = (&mut self.buckets[state], &from.keys[candidate.key.clone()]);
        let (nodes, keys) = (bucket.nodes(), bucket.keys(&self.shared, key.len()));
        let untested = nodes.iter().rev().take_while(|&&node| node >= self.tested_against).count();
        if key.is_empty() || width.any_covers(&keys[keys.len() - untested * key.len()..], key) {
            return None;
        }
        self.covered.clear();
        width.find_covered(keys, key, &mut self.covered);
        let mut overtakes = false;
        for &position in &self.covered {
            let status = &mut self.status[nodes[position] as usize];
            overtakes |= std::mem::replace(status, Status::Covered) == Status::Expanded;
        }
        let number = self.links.len();
        bucket.replace(&mut self.shared, &self.covered, number as u32, key);
        self.links.push((state as u32, candidate.parent));
        self.status.push(Status::Waiting);
        self.zones = self.zones + 1 - self.covered.len();
        let node = u32::try_from(number * SHARDS + shard_of(candidate.hash))
            .expect("memory runs out before node numbers do");
        Some(Inserted { node: NodeId(node), overtakes })
    }
}
