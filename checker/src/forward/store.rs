//! The zones that a search has visited, as keys, by discrete state.

use std::sync::Arc;

use super::bucket::{Bucket, Pool};
use super::candidates::Candidates;
use crate::space::{SHARDS, StateSet, StateTable, shard_of};
use crate::zone::{Block, KeyWidth};

/// A stored zone: its shard, and its number there.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct NodeId(u32);

impl NodeId {
    /// The parent of the initial nodes.
    pub const NONE: NodeId = NodeId(u32::MAX);

    fn new(shard: usize, number: u32) -> NodeId {
        let id = u32::try_from(number as usize * SHARDS + shard);
        NodeId(id.expect("memory runs out before node numbers do"))
    }

    fn split(self) -> (usize, usize) {
        (self.0 as usize % SHARDS, self.0 as usize / SHARDS)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Waiting,
    Expanded,
    /// Replaced by a larger zone.
    Covered,
}

/// Aligned so that threads which fill neighbouring shards share no cache line.
#[repr(align(128))]
pub(super) struct Shard {
    states: Arc<StateTable>,
    buckets: Vec<Bucket>,
    pool: Pool,
    /// By node: its state and its parent.
    links: Vec<(u32, NodeId)>,
    status: Vec<Status>,
    /// How many nodes there were when the current candidates were tested.
    tested_against: u32,
    zones: usize,
    covered: Vec<u32>,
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
            states: Arc::new(StateTable::new(words)),
            buckets: Vec::new(),
            pool: Pool::new(width),
            links: Vec::new(),
            status: Vec::new(),
            tested_against: 0,
            zones: 0,
            covered: Vec::new(),
        };
        Store { shards: (0..SHARDS).map(|_| shard()).collect(), width, lists_passages: true }
    }

    /// The state's number in its shard.
    #[inline]
    pub fn find(&self, hash: u64, state: &[u64]) -> Option<u32> {
        self.shards[shard_of(hash)].states.find(hash, state).map(|number| number as u32)
    }

    #[inline]
    pub fn covers(&self, hash: u64, state: u32, key: &[Block]) -> bool {
        let shard = &self.shards[shard_of(hash)];
        shard.buckets[state as usize].covers(&shard.pool, key)
    }

    /// Marks the node as expanded, unless it has been covered.
    #[inline]
    pub fn claim(&mut self, node: NodeId) -> bool {
        self.change(node, Status::Waiting, Status::Expanded)
    }

    /// Undoes [`Store::claim`].
    pub fn release(&mut self, node: NodeId) {
        self.change(node, Status::Expanded, Status::Waiting);
    }

    #[inline]
    fn change(&mut self, node: NodeId, from: Status, to: Status) -> bool {
        let (shard, number) = node.split();
        let status = &mut self.shards[shard].status[number];
        let is_due = *status == from;
        if is_due {
            *status = to;
        }
        is_due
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

    /// It shares the store's memory for as long as neither grows.
    pub fn state_set(&self) -> StateSet {
        StateSet::from_shards(self.shards.iter().map(|shard| Arc::clone(&shard.states)).collect())
    }

    /// Every state has one of this many ranks, which are roughly in the order of discovery.
    pub fn ranks(&self) -> usize {
        SHARDS * self.shards.iter().map(|shard| shard.states.len()).max().unwrap_or(0)
    }

    pub fn rank_of(&self, hash: u64, state: &[u64]) -> Option<usize> {
        Some(self.find(hash, state)? as usize * SHARDS + shard_of(hash))
    }

    #[inline]
    pub fn state_of_rank(&self, rank: usize) -> Option<&[u64]> {
        let (states, number) = (&self.shards[rank % SHARDS].states, rank / SHARDS);
        (number < states.len()).then(|| states.get(number))
    }

    /// The nodes of a rank's state that are not covered, each with blocks that start with its key.
    pub fn zones_of_rank(&self, rank: usize) -> impl Iterator<Item = (NodeId, &[Block])> {
        let shard = &self.shards[rank % SHARDS];
        let entries = shard.buckets[rank / SHARDS].entries(&shard.pool).into_iter();
        entries.map(move |(number, key)| (NodeId::new(rank % SHARDS, number), key))
    }

    /// To be called before the candidates that were tested against the store go into it.
    pub fn start_inserting(&mut self) {
        self.shards.iter_mut().for_each(|shard| shard.tested_against = shard.links.len() as u32);
    }

    pub fn insert(&mut self, from: &Candidates, position: usize) -> Option<Inserted> {
        self.shards[shard_of(from.list[position].hash)].insert(from, position)
    }
}

impl Shard {
    pub fn insert(&mut self, from: &Candidates, position: usize) -> Option<Inserted> {
        let candidate = &from.list[position];
        let state = candidate.known.map_or_else(
            || self.intern(candidate.hash, &from.words[candidate.state.clone()]),
            |known| known as usize,
        );
        let (key, number) = (&from.keys[candidate.key.clone()], self.links.len() as u32);
        let Shard { buckets, pool, tested_against, covered, .. } = self;
        covered.clear();
        if key.is_empty() || !buckets[state].insert(pool, *tested_against, number, key, covered) {
            return None;
        }
        let mut overtakes = false;
        for &node in &self.covered {
            let status = &mut self.status[node as usize];
            overtakes |= std::mem::replace(status, Status::Covered) == Status::Expanded;
        }
        self.links.push((state as u32, candidate.parent));
        self.status.push(Status::Waiting);
        self.zones = self.zones + 1 - self.covered.len();
        Some(Inserted { node: NodeId::new(shard_of(candidate.hash), number), overtakes })
    }

    pub fn is_covered(&self, node: NodeId) -> bool {
        self.status[node.split().1] == Status::Covered
    }

    fn intern(&mut self, hash: u64, state: &[u64]) -> usize {
        let number = Arc::make_mut(&mut self.states).intern(hash, state);
        if number == self.buckets.len() {
            self.buckets.push(Bucket::default());
        }
        number
    }
}
