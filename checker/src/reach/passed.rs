//! The passed list: the zones that a search has visited, as aLU keys, by discrete state.
//!
//! Dropping a covered zone preserves reachability and invalid evaluations, but neither deadlocks that
//! depend on clocks nor cycles. So a search only bounds the fixpoints, and `deadlock` may restart it.

use std::sync::Arc;

use super::{Antichain, Candidates, Link, NodeId, Pool};
use crate::dbm::{Block, KeyWidth};
use crate::quotient::{SHARDS, StateSet, StateTable, shard_of};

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
    antichains: Vec<Antichain>,
    pool: Pool,
    /// By node: its state and its parent.
    links: Vec<(u32, NodeId)>,
    /// By node: its [`Link::ordinal`].
    ordinals: Vec<u16>,
    status: Vec<Status>,
    /// How many nodes there were when the current candidates were tested.
    tested_against: u32,
    zones: usize,
    covered: Vec<u32>,
    /// Whether a waiting zone is expanded even if one that lies deeper covers it.
    keeps_depths: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Inserted {
    pub node: NodeId,
    /// It replaces a zone whose successors are already out there.
    pub overtakes: bool,
}

pub(super) struct PassedList {
    pub shards: Vec<Shard>,
    pub width: KeyWidth,
    /// Whether states that are only passed through are listed too.
    pub lists_passages: bool,
}

impl PassedList {
    pub fn new(words: usize, width: KeyWidth, keeps_depths: bool) -> PassedList {
        let shard = || Shard {
            states: Arc::new(StateTable::new(words)),
            antichains: Vec::new(),
            pool: Pool::new(width),
            links: Vec::new(),
            ordinals: Vec::new(),
            status: Vec::new(),
            tested_against: 0,
            zones: 0,
            covered: Vec::new(),
            keeps_depths,
        };
        PassedList { shards: (0..SHARDS).map(|_| shard()).collect(), width, lists_passages: true }
    }

    /// The state's number in its shard.
    #[inline]
    pub fn find(&self, hash: u64, state: &[u64]) -> Option<u32> {
        self.shards[shard_of(hash)].states.find(hash, state).map(|number| number as u32)
    }

    #[inline]
    pub fn covers(&self, hash: u64, state: u32, key: &[Block]) -> bool {
        let shard = &self.shards[shard_of(hash)];
        shard.antichains[state as usize].covers(&shard.pool, key)
    }

    pub fn covers_candidate(&self, from: &Candidates, position: usize) -> bool {
        let (candidate, state) = (&from.list[position], from.state(position));
        let key = &from.keys[candidate.key.clone()];
        self.find(candidate.hash, state).is_some_and(|it| self.covers(candidate.hash, it, key))
    }

    /// Marks the node as expanded, unless it has been covered.
    #[inline]
    pub fn claim(&mut self, node: NodeId) -> bool {
        self.change(node, Status::Waiting, Status::Expanded)
    }

    /// Undoes [`PassedList::claim`].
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

    pub fn is_covered(&self, node: NodeId) -> bool {
        self.shards[node.split().0].is_covered(node)
    }

    pub fn link(&self, node: NodeId) -> Link {
        let (Shard { links, ordinals, .. }, number) =
            (&self.shards[node.split().0], node.split().1);
        Link { parent: links[number].1, ordinal: ordinals[number] }
    }

    /// For a node whose parent is in another list.
    pub fn forget_parent(&mut self, node: NodeId) {
        self.shards[node.split().0].links[node.split().1].1 = NodeId::NONE;
    }

    /// The node and its ancestors.
    pub fn ancestors(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let known = |node: NodeId| Some(node).filter(|&node| node != NodeId::NONE);
        std::iter::successors(known(node), move |&node| known(self.link(node).parent))
    }

    /// Their states.
    pub fn path(&self, node: NodeId) -> impl Iterator<Item = &[u64]> {
        self.ancestors(node).map(|node| self.state(node))
    }

    pub fn states(&self) -> usize {
        self.shards.iter().map(|shard| shard.states.len()).sum()
    }

    pub fn zones(&self) -> usize {
        self.shards.iter().map(|shard| shard.zones).sum()
    }

    /// It shares the passed list's memory for as long as neither grows.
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
        let entries = shard.antichains[rank / SHARDS].entries(&shard.pool).into_iter();
        entries.map(move |(number, key)| (NodeId::new(rank % SHARDS, number), key))
    }

    /// To be called before the candidates that were tested against the passed list go into it.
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
        let Shard { antichains, pool, tested_against, covered, .. } = self;
        covered.clear();
        if key.is_empty() || !antichains[state].insert(pool, *tested_against, number, key, covered)
        {
            return None;
        }
        let mut overtakes = false;
        for &node in self.covered.iter().filter(|_| !self.keeps_depths) {
            let status = &mut self.status[node as usize];
            overtakes |= std::mem::replace(status, Status::Covered) == Status::Expanded;
        }
        self.links.push((state as u32, candidate.link.parent));
        self.ordinals.push(candidate.link.ordinal);
        self.status.push(Status::Waiting);
        self.zones = self.zones + 1 - self.covered.len();
        Some(Inserted { node: NodeId::new(shard_of(candidate.hash), number), overtakes })
    }

    pub fn is_covered(&self, node: NodeId) -> bool {
        self.status[node.split().1] == Status::Covered
    }

    fn intern(&mut self, hash: u64, state: &[u64]) -> usize {
        let number = Arc::make_mut(&mut self.states).intern(hash, state);
        if number == self.antichains.len() {
            self.antichains.push(Antichain::default());
        }
        number
    }
}
