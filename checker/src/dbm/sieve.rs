//! A quick filter before comparing keys: each bit of a *signature* says whether one entry exceeds a
//! threshold, so a key that covers another has all of that one's bits.

use multiversion::multiversion;
use rustc_hash::FxHashSet;

use super::key::{Block, Entry, KeyWidth, with_entry_type};

/// How many keys the thresholds are chosen on.
const SAMPLE: usize = u64::BITS as usize;
/// Set in every signature but [`Sieve::NOTHING`].
const COVERS: u64 = 1 << 62;
const STRETCH: usize = 8;

/// The entry and the threshold of each bit.
#[derive(Default)]
pub(crate) struct Sieve(Vec<(usize, i64)>);

impl Sieve {
    /// Neither includes a key's signature, nor is included in one.
    pub const NOTHING: u64 = 1 << 63;

    /// The bits that split `keys`, which stand end to end, most evenly.
    pub fn fitting(width: KeyWidth, keys: &[Block], key_len: usize) -> Sieve {
        let step = (keys.len() / key_len).div_ceil(SAMPLE).max(1);
        let sample: Vec<&[Block]> = keys.chunks_exact(key_len).step_by(step).collect();
        with_entry_type!(width, fitting(&sample))
    }

    #[inline]
    pub fn signature(&self, width: KeyWidth, key: &[Block]) -> u64 {
        with_entry_type!(width, signature(self, key))
    }

    /// Whether `test` accepts a position whose key may cover the one with `signature`. Later
    /// positions are tried first.
    pub fn any_above(
        signatures: &[u64],
        signature: u64,
        mut test: impl FnMut(usize) -> bool,
    ) -> bool {
        sift(signatures, signature, signature, &mut test)
    }

    /// Visits the positions whose keys the one with `signature` may cover.
    pub fn each_below(signatures: &[u64], signature: u64, mut visit: impl FnMut(usize)) {
        sift(signatures, !signature, 0, &mut |position| {
            visit(position);
            false
        });
    }
}

fn fitting<K: Entry>(sample: &[&[Block]]) -> Sieve {
    let sample: Vec<&[K]> = sample.iter().map(|key| bytemuck::cast_slice(key)).collect();
    let (mut splits, mut bits) = (FxHashSet::default(), Vec::new());
    for entry in 0..sample.first().map_or(0, |key| key.len()) {
        let mut values: Vec<i64> = sample.iter().map(|key| key[entry].into()).collect();
        values.sort_unstable();
        let quartiles = [2, 1, 3].map(|quarter| values[quarter * values.len() / 4]);
        for threshold in quartiles.into_iter().flat_map(|value| [value, value.saturating_sub(1)]) {
            let exceeds = sample.iter().map(|key| key[entry].into() > threshold);
            let split = exceeds.fold(0, |split: u64, bit| split << 1 | u64::from(bit));
            let smaller_side = split.count_ones().min(sample.len() as u32 - split.count_ones());
            if smaller_side > 0 && splits.insert(split) {
                bits.push((std::cmp::Reverse(smaller_side), entry, threshold));
            }
        }
    }
    bits.sort_unstable();
    let best = bits.into_iter().take(COVERS.ilog2() as usize);
    Sieve(best.map(|(_, entry, threshold)| (entry, threshold)).collect())
}

fn signature<K: Entry>(sieve: &Sieve, key: &[Block]) -> u64 {
    let entries: &[K] = bytemuck::cast_slice(key);
    let bits = sieve.0.iter().map(|&(entry, threshold)| entries[entry].into() > threshold);
    bits.fold(0, |signature, bit| signature << 1 | u64::from(bit)) | COVERS
}

/// Whether `test` accepts a position whose signature has the `wanted` bits under `mask`.
#[multiversion(targets("x86_64+avx2"))]
fn sift(signatures: &[u64], mask: u64, wanted: u64, test: &mut dyn FnMut(usize) -> bool) -> bool {
    let (first, stretches) = signatures.as_rchunks::<STRETCH>();
    for (index, stretch) in stretches.iter().enumerate().rev() {
        if stretch.iter().fold(false, |any, own| any | (own & mask == wanted)) {
            let start = first.len() + index * STRETCH;
            if (0..STRETCH).rev().any(|k| stretch[k] & mask == wanted && test(start + k)) {
                return true;
            }
        }
    }
    (0..first.len()).rev().any(|position| first[position] & mask == wanted && test(position))
}
