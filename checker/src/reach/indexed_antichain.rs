//! The keys of a discrete state that has many zones, behind a sieve.

use crate::dbm::{Block, KeyWidth, Sieve};

/// A key that is covered keeps its place, with [`Sieve::NOTHING`], until there are enough such.
pub(super) struct IndexedAntichain {
    width: KeyWidth,
    key_len: usize,
    /// In increasing order.
    nodes: Vec<u32>,
    keys: Vec<Block>,
    signatures: Vec<u64>,
    covered: usize,
    sieve: Sieve,
    /// The sieve is fitted again after this many more keys.
    until_fitting: usize,
}

impl IndexedAntichain {
    pub fn new(width: KeyWidth, nodes: &[u32], keys: &[Block]) -> IndexedAntichain {
        let (key_len, nodes, keys) = (keys.len() / nodes.len(), nodes.to_vec(), keys.to_vec());
        let (signatures, covered, sieve, until_fitting) = Default::default();
        let mut indexed =
            Self { width, key_len, nodes, keys, signatures, covered, sieve, until_fitting };
        indexed.fit();
        indexed
    }

    #[inline]
    fn key(&self, position: usize) -> &[Block] {
        &self.keys[position * self.key_len..][..self.key_len]
    }

    pub fn entries(&self) -> impl Iterator<Item = (u32, &[Block])> {
        let live = (0..self.nodes.len()).filter(|&it| self.signatures[it] != Sieve::NOTHING);
        live.map(|position| (self.nodes[position], self.key(position)))
    }

    pub fn covers(&self, key: &[Block]) -> bool {
        self.covers_from(0, key, self.sieve.signature(self.width, key))
    }

    fn covers_from(&self, start: usize, key: &[Block], signature: u64) -> bool {
        Sieve::any_above(&self.signatures[start..], signature, |position| {
            self.width.any_covers(self.key(start + position), key)
        })
    }

    /// As [`super::antichain::Antichain::insert`].
    pub fn insert(
        &mut self,
        untested: u32,
        node: u32,
        key: &[Block],
        covered: &mut Vec<u32>,
    ) -> bool {
        let signature = self.sieve.signature(self.width, key);
        let recent = self.nodes.iter().rev().take_while(|&&node| node >= untested).count();
        if self.covers_from(self.nodes.len() - recent, key, signature) {
            return false;
        }
        Sieve::each_below(&self.signatures, signature, |position| {
            covered
                .extend(self.width.any_covers(key, self.key(position)).then_some(position as u32));
        });
        for entry in covered.iter_mut() {
            self.signatures[*entry as usize] = Sieve::NOTHING;
            *entry = self.nodes[*entry as usize];
        }
        self.covered += covered.len();
        self.make_room();
        self.nodes.push(node);
        self.keys.extend_from_slice(key);
        self.signatures.push(signature);
        self.until_fitting -= 1;
        if self.until_fitting == 0 {
            self.close_gaps();
            self.fit();
        }
        true
    }

    fn make_room(&mut self) {
        if self.nodes.len() == self.nodes.capacity() && 8 * self.covered > self.nodes.len() {
            self.close_gaps();
        }
        if self.nodes.len() == self.nodes.capacity() {
            // Doubling would waste up to half of what is most of the memory.
            let more = 1 + self.nodes.len() / 4;
            self.nodes.reserve_exact(more);
            self.keys.reserve_exact(more * self.key_len);
            self.signatures.reserve_exact(more);
        }
    }

    fn close_gaps(&mut self) {
        let (mut end, key_len) = (0, self.key_len);
        for position in 0..self.nodes.len() {
            if self.signatures[position] != Sieve::NOTHING {
                (self.nodes[end], self.signatures[end]) =
                    (self.nodes[position], self.signatures[position]);
                self.keys.copy_within(position * key_len..(position + 1) * key_len, end * key_len);
                end += 1;
            }
        }
        self.nodes.truncate(end);
        self.signatures.truncate(end);
        self.keys.truncate(end * key_len);
        self.covered = 0;
    }

    /// There must be no gaps.
    fn fit(&mut self) {
        self.sieve = Sieve::fitting(self.width, &self.keys, self.key_len);
        let keys = self.keys.chunks_exact(self.key_len);
        self.signatures.clear();
        self.signatures.extend(keys.map(|key| self.sieve.signature(self.width, key)));
        self.until_fitting = 128 + 2 * self.nodes.len();
    }
}
