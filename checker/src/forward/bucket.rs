//! The keys of one discrete state's zones, in one allocation. No key covers another.

use bytemuck::{cast_slice, cast_slice_mut};

use crate::zone::Block;

/// The numbers before the nodes: how many keys there are, and how many there is room for.
const HEADER: usize = 2;
const NUMBERS_PER_BLOCK: usize = size_of::<Block>() / size_of::<u32>();

/// The header, each key's node in increasing order, and the keys. All keys have one length.
#[derive(Default)]
pub(super) struct Bucket(Box<[Block]>);

fn first_key(room: usize) -> usize {
    (HEADER + room).div_ceil(NUMBERS_PER_BLOCK)
}

impl Bucket {
    #[inline]
    fn len_and_room(&self) -> (usize, usize) {
        match *cast_slice::<_, u32>(&self.0) {
            [len, room, ..] => (len as usize, room as usize),
            _ => (0, 0),
        }
    }

    pub fn nodes(&self) -> &[u32] {
        cast_slice(&self.0).get(HEADER..HEADER + self.len_and_room().0).unwrap_or_default()
    }

    /// The keys, end to end.
    #[inline]
    pub fn keys(&self, key_len: usize) -> &[Block] {
        let (len, room) = self.len_and_room();
        self.0.get(first_key(room)..).map_or(&[], |keys| &keys[..len * key_len])
    }

    /// Drops the keys at `positions`, which are in increasing order.
    pub fn remove(&mut self, positions: &[usize], key_len: usize) {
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

    pub fn push(&mut self, node: u32, key: &[Block]) {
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
        let mut bucket = Bucket::default();
        assert!(bucket.nodes().is_empty() && bucket.keys(2).is_empty());
        (0..12).for_each(|node| bucket.push(node, &key(node)));
        bucket.remove(&[0, 3, 4, 8, 11], 2);
        bucket.push(20, &key(20));
        let left = [1, 2, 5, 6, 7, 9, 10, 20];
        assert_eq!(bucket.nodes(), left);
        assert_eq!(bucket.keys(2), left.map(key).concat());
    }
}
