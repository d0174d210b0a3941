//! The keys of one discrete state's zones. They have one length, and none covers another.

use std::num::NonZeroU32;

use bytemuck::{cast_slice, cast_slice_mut};
use hashbrown::HashTable;
use smallvec::SmallVec;

use super::IndexedAntichain;
use crate::dbm::{Block, KeyWidth};
use crate::support::hash_words;

/// From this many keys on, a sieve saves more than it costs.
const WORTH_INDEXING: usize = 48;

pub(super) enum Antichain {
    Pooled(Pooled),
    Own(List),
}

pub(super) enum Pooled {
    /// Most states only ever have one zone, and many have the same one.
    Single {
        place: NonZeroU32,
        node: u32,
    },
    Indexed(u32),
}

/// What the antichains of one shard keep outside themselves.
pub(super) struct Pool {
    pub width: KeyWidth,
    shared: SharedKeys,
    indexed: Vec<IndexedAntichain>,
}

impl Pool {
    pub fn new(width: KeyWidth) -> Pool {
        Pool { width, shared: SharedKeys::default(), indexed: Vec::new() }
    }
}

/// The distinct first keys of a shard's states.
#[derive(Default)]
struct SharedKeys {
    blocks: Vec<Block>,
    /// The start and the length of each.
    table: HashTable<(u32, u32)>,
}

impl SharedKeys {
    /// Everything from the key at `place` on.
    #[inline]
    fn from(&self, place: NonZeroU32) -> &[Block] {
        &self.blocks[place.get() as usize - 1..]
    }

    /// The key's place, or `None` when there is no more room.
    fn intern(&mut self, key: &[Block]) -> Option<NonZeroU32> {
        let (blocks, end) = (&self.blocks, u32::try_from(self.blocks.len() + key.len()).ok()?);
        let stored = |&(start, len): &(u32, u32)| &blocks[start as usize..][..len as usize];
        let hash = |key: &[Block]| hash_words(key.as_flattened());
        let entry = self.table.entry(hash(key), |it| stored(it) == key, |it| hash(stored(it)));
        let (start, _) = *entry.or_insert((end - key.len() as u32, key.len() as u32)).get();
        if start as usize == blocks.len() {
            self.blocks.extend_from_slice(key);
        }
        NonZeroU32::new(start + 1)
    }
}

impl Default for Antichain {
    fn default() -> Antichain {
        Antichain::Own(List::default())
    }
}

impl Antichain {
    #[inline]
    pub fn covers(&self, pool: &Pool, key: &[Block]) -> bool {
        match self {
            Antichain::Pooled(Pooled::Single { place, .. }) => {
                pool.width.any_covers(&pool.shared.from(*place)[..key.len()], key)
            }
            Antichain::Pooled(Pooled::Indexed(indexed)) => {
                pool.indexed[*indexed as usize].covers(key)
            }
            Antichain::Own(list) => pool.width.any_covers(list.keys(key.len()), key),
        }
    }

    /// Each node, with blocks that start with its key.
    pub fn entries<'a>(&'a self, pool: &'a Pool) -> Vec<(u32, &'a [Block])> {
        match self {
            Antichain::Pooled(Pooled::Single { place, node }) => {
                vec![(*node, pool.shared.from(*place))]
            }
            Antichain::Pooled(Pooled::Indexed(indexed)) => {
                pool.indexed[*indexed as usize].entries().collect()
            }
            Antichain::Own(list) => list.entries().collect(),
        }
    }

    /// Adds a key, unless that of a node from `untested` on covers it. The nodes that it replaces
    /// go into `covered`, which must be empty. Nodes must come in increasing order.
    pub fn insert(
        &mut self,
        pool: &mut Pool,
        untested: u32,
        node: u32,
        key: &[Block],
        covered: &mut Vec<u32>,
    ) -> bool {
        let (nodes, keys) = match &*self {
            Antichain::Pooled(Pooled::Indexed(indexed)) => {
                return pool.indexed[*indexed as usize].insert(untested, node, key, covered);
            }
            Antichain::Pooled(Pooled::Single { place, node }) => {
                (std::slice::from_ref(node), &pool.shared.from(*place)[..key.len()])
            }
            Antichain::Own(list) => (list.nodes(), list.keys(key.len())),
        };
        let recent = nodes.iter().rev().take_while(|&&node| node >= untested).count();
        if pool.width.any_covers(&keys[keys.len() - recent * key.len()..], key) {
            return false;
        }
        pool.width.find_covered(keys, key, covered);
        let positions: SmallVec<[u32; 8]> = SmallVec::from_slice(covered);
        covered.iter_mut().for_each(|entry| *entry = nodes[*entry as usize]);
        self.replace(pool, &positions, node, key);
        true
    }

    /// Adds a key in place of those at `positions`, which are in increasing order.
    fn replace(&mut self, pool: &mut Pool, positions: &[u32], node: u32, key: &[Block]) {
        let mut list = List::default();
        match std::mem::take(self) {
            Antichain::Own(own) => list = own,
            Antichain::Pooled(Pooled::Single { place, node }) => {
                list.push(node, &pool.shared.from(place)[..key.len()])
            }
            Antichain::Pooled(Pooled::Indexed(_)) => {
                unreachable!("an indexed antichain replaces its own keys")
            }
        }
        if list.nodes().is_empty()
            && let Some(place) = pool.shared.intern(key)
        {
            *self = Antichain::Pooled(Pooled::Single { place, node });
            return;
        }
        list.remove(positions, key.len());
        list.push(node, key);
        *self = if list.nodes().len() < WORTH_INDEXING {
            Antichain::Own(list)
        } else {
            let (nodes, keys) = (list.nodes(), list.keys(key.len()));
            pool.indexed.push(IndexedAntichain::new(pool.width, nodes, keys));
            Antichain::Pooled(Pooled::Indexed(pool.indexed.len() as u32 - 1))
        };
    }
}

/// The numbers before the nodes: how many keys there are, and how many there is room for.
const HEADER: usize = 2;
const NUMBERS_PER_BLOCK: usize = size_of::<Block>() / size_of::<u32>();

/// In one allocation: the header, each key's node, and the keys.
#[derive(Default)]
pub(super) struct List(Box<[Block]>);

fn first_key(room: usize) -> usize {
    (HEADER + room).div_ceil(NUMBERS_PER_BLOCK)
}

impl List {
    #[inline]
    fn len_and_room(&self) -> (usize, usize) {
        match *cast_slice::<_, u32>(&self.0) {
            [len, room, ..] => (len as usize, room as usize),
            _ => (0, 0),
        }
    }

    fn nodes(&self) -> &[u32] {
        cast_slice(&self.0).get(HEADER..HEADER + self.len_and_room().0).unwrap_or_default()
    }

    #[inline]
    fn keys(&self, key_len: usize) -> &[Block] {
        let (len, room) = self.len_and_room();
        self.0.get(first_key(room)..).map_or(&[], |keys| &keys[..len * key_len])
    }

    fn entries(&self) -> impl Iterator<Item = (u32, &[Block])> {
        let (_, room) = self.len_and_room();
        let key_len = self.0.len().saturating_sub(first_key(room)) / room.max(1);
        self.nodes().iter().copied().zip(self.keys(key_len).chunks_exact(key_len.max(1)))
    }

    fn remove(&mut self, positions: &[u32], key_len: usize) {
        let (len, room) = self.len_and_room();
        for (index, &position) in positions.iter().enumerate() {
            let (from, to) = (position as usize + 1, position as usize - index);
            let end = positions.get(index + 1).map_or(len, |&next| next as usize);
            let (numbers, keys) = self.0.split_at_mut(first_key(room));
            let numbers: &mut [u32] = cast_slice_mut(numbers);
            numbers[HEADER..].copy_within(from..end, to);
            keys.copy_within(from * key_len..end * key_len, to * key_len);
            numbers[0] -= 1;
        }
    }

    fn push(&mut self, node: u32, key: &[Block]) {
        let (len, mut room) = self.len_and_room();
        if len == room {
            // Doubling would waste up to half of what is most of the memory.
            room += 1 + room / 4;
            let mut larger = vec![[0; 2]; first_key(room) + room * key.len()];
            cast_slice_mut(&mut larger)[HEADER..][..len].copy_from_slice(self.nodes());
            larger[first_key(room)..][..len * key.len()].copy_from_slice(self.keys(key.len()));
            self.0 = larger.into();
        }
        self.0[first_key(room) + len * key.len()..][..key.len()].copy_from_slice(key);
        let numbers: &mut [u32] = cast_slice_mut(&mut self.0);
        (numbers[0], numbers[1], numbers[HEADER + len]) = (len as u32 + 1, room as u32, node);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[cfg(target_pointer_width = "64")]
    fn an_antichain_takes_two_words() {
        assert_eq!(size_of::<Antichain>(), 16);
    }

    #[test]
    fn equal_first_keys_are_stored_once() {
        let (pool, key) = (&mut Pool::new(KeyWidth::One), [[1, 2], [3, 4]]);
        for node in 0..3 {
            let mut antichain = Antichain::default();
            assert!(antichain.insert(pool, 0, node, &key, &mut Vec::new()));
            assert_eq!(antichain.entries(pool), [(node, &key[..])]);
        }
        assert_eq!(pool.shared.blocks.len(), 2);
    }

    #[test]
    fn it_keeps_the_keys_that_a_plain_list_does() {
        let includes = |large: &[i64; 6], small: &[i64; 6]| (0..6).all(|k| large[k] >= small[k]);
        let (mut antichain, pool) = (Antichain::default(), &mut Pool::new(KeyWidth::Eight));
        let mut plain: Vec<(u32, [i64; 6])> = Vec::new();
        for node in 0..4000 {
            // Entries that add up to little more than those before: few keys cover each other.
            let roll = |k: usize| (hash_words(&[u64::from(node), k as u64]) % 6) as i64;
            let mut entries: [i64; 6] = std::array::from_fn(roll);
            entries[5] = i64::from(node / 400) + roll(5) / 2 - entries[..5].iter().sum::<i64>();
            let key: [Block; 3] = bytemuck::cast(entries);

            let is_new = !plain.iter().any(|(_, other)| includes(other, &entries));
            let replaced = plain.extract_if(.., |(_, other)| is_new && includes(&entries, other));
            let replaced: Vec<u32> = replaced.map(|(node, _)| node).collect();
            plain.extend(is_new.then_some((node, entries)));

            let mut covered = Vec::new();
            assert_eq!(antichain.covers(pool, &key), !is_new);
            assert_eq!(antichain.insert(pool, 0, node, &key, &mut covered), is_new);
            covered.sort_unstable();
            assert_eq!(covered, replaced);
        }
        assert!(matches!(antichain, Antichain::Pooled(Pooled::Indexed(_))));
        let kept = antichain.entries(pool).into_iter().map(|(node, key)| (node, cast_slice(key)));
        assert!(kept.eq(plain.iter().map(|(node, entries)| (*node, &entries[..]))));
    }
}
