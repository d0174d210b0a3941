//! The keys of one discrete state's zones. They have one length, and none covers another.

use bytemuck::{cast_slice, cast_slice_mut};
use hashbrown::HashTable;

use crate::space::hash_words;
use crate::zone::Block;

/// Most states only ever have one zone, and many have the same one.
pub(super) enum Bucket {
    Shared { start: u32, node: u32 },
    Own(List),
}

/// The distinct first keys of a shard's states.
#[derive(Default)]
pub(super) struct SharedKeys {
    blocks: Vec<Block>,
    /// The start and the length of each.
    table: HashTable<(u32, u32)>,
}

impl SharedKeys {
    /// `None` when there is no more room.
    fn intern(&mut self, key: &[Block]) -> Option<u32> {
        let (blocks, end) = (&self.blocks, u32::try_from(self.blocks.len() + key.len()).ok()?);
        let stored = |&(start, len): &(u32, u32)| &blocks[start as usize..][..len as usize];
        let hash = |key: &[Block]| hash_words(key.as_flattened());
        let entry = self.table.entry(hash(key), |it| stored(it) == key, |it| hash(stored(it)));
        let (start, _) = *entry.or_insert((end - key.len() as u32, key.len() as u32)).get();
        if start as usize == blocks.len() {
            self.blocks.extend_from_slice(key);
        }
        Some(start)
    }
}

impl Default for Bucket {
    fn default() -> Bucket {
        Bucket::Own(List::default())
    }
}

impl Bucket {
    /// In increasing order.
    pub fn nodes(&self) -> &[u32] {
        match self {
            Bucket::Shared { node, .. } => std::slice::from_ref(node),
            Bucket::Own(list) => list.nodes(),
        }
    }

    /// The keys, end to end.
    #[inline]
    pub fn keys<'a>(&'a self, shared: &'a SharedKeys, key_len: usize) -> &'a [Block] {
        match self {
            Bucket::Shared { start, .. } => &shared.blocks[*start as usize..][..key_len],
            Bucket::Own(list) => list.keys(key_len),
        }
    }

    /// Adds a key in place of those at the `covered` positions, which are in increasing order.
    pub fn replace(
        &mut self,
        shared: &mut SharedKeys,
        covered: &[usize],
        node: u32,
        key: &[Block],
    ) {
        if self.nodes().is_empty()
            && let Some(start) = shared.intern(key)
        {
            *self = Bucket::Shared { start, node };
            return;
        }
        let mut list = match std::mem::take(self) {
            Bucket::Own(list) => list,
            first => {
                let mut list = List::default();
                list.push(first.nodes()[0], first.keys(shared, key.len()));
                list
            }
        };
        list.remove(covered, key.len());
        list.push(node, key);
        *self = Bucket::Own(list);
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

    fn remove(&mut self, positions: &[usize], key_len: usize) {
        let (len, room) = self.len_and_room();
        for (index, &position) in positions.iter().enumerate() {
            let (from, to) = (position + 1, position - index);
            let end = positions.get(index + 1).copied().unwrap_or(len);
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
    fn keys_stay_with_their_nodes() {
        let key = |node: u32| [[u64::from(node), 0], [1, u64::from(node)]];
        let (mut bucket, shared) = (Bucket::default(), &mut SharedKeys::default());
        assert!(bucket.nodes().is_empty() && bucket.keys(shared, 2).is_empty());
        (0..12).for_each(|node| bucket.replace(shared, &[], node, &key(node)));
        bucket.replace(shared, &[0, 3, 4, 8, 11], 20, &key(20));
        let left = [1, 2, 5, 6, 7, 9, 10, 20];
        assert_eq!(bucket.nodes(), left);
        assert_eq!(bucket.keys(shared, 2), left.map(key).concat());

        let mut twin = Bucket::default();
        twin.replace(shared, &[], 30, &key(0));
        assert_eq!((twin.nodes(), twin.keys(shared, 2)), (&[30][..], &key(0)[..]));
        assert_eq!(shared.blocks.len(), 2);
    }
}
