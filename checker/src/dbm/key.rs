//! What a search remembers of a visited zone.
//!
//! A zone is covered by another when each of its valuations is simulated by one of the other's,
//! given the largest constant that each clock will meet as a lower bound (L) and as an upper bound
//! (U). Herbreteau, Srivathsan and Walukiewicz (arXiv 1110.3705) show that `Z` is *not* covered by
//! `Z'` exactly when, for some `x` and `y`,
//!
//! ```text
//! Z[0][x] >= (<=, -U(x))   and   Z'[y][x] < Z[y][x]   and   Z'[y][x] + (<, -L(y)) < Z[0][x].
//! ```
//!
//! For a given `Z` that is a threshold on each entry of `Z'`. The matrix of thresholds is `Z`'s
//! *key*, and `Z` is covered by `Z'` exactly when its key is nowhere larger than that of `Z'`.
//! Thresholds are no larger than the constants, so they fit in narrow integers, and the zones
//! themselves need no extrapolation.

use bytemuck::Pod;
use multiversion::multiversion;

use super::kernels::{LANE, Lane, close};
use super::{Bound, Zone, encode};

/// Stands for a constant where the clock meets none.
pub(crate) const NO_LIMIT: i64 = -1;

/// The largest constants that a clock will meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct LuBounds {
    pub lower: i64,
    pub upper: i64,
}

impl LuBounds {
    pub const NONE: LuBounds = LuBounds { lower: NO_LIMIT, upper: NO_LIMIT };

    pub fn both(constant: i64) -> LuBounds {
        LuBounds { lower: constant, upper: constant }
    }

    #[inline]
    pub fn join(self, other: LuBounds) -> LuBounds {
        LuBounds { lower: self.lower.max(other.lower), upper: self.upper.max(other.upper) }
    }

    pub fn largest(self) -> i64 {
        self.lower.max(self.upper)
    }
}

/// Sixteen bytes of a key.
pub(crate) type Block = [u64; 2];

/// The size of a key's entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum KeyWidth {
    One,
    Two,
    Four,
    Eight,
}

macro_rules! with_entry_type {
    ($width:expr, $function:ident$(<$before:ty>)?($($argument:expr),*)) => {
        match $width {
            KeyWidth::One => $function::<$($before,)? i8>($($argument),*),
            KeyWidth::Two => $function::<$($before,)? i16>($($argument),*),
            KeyWidth::Four => $function::<$($before,)? i32>($($argument),*),
            KeyWidth::Eight => $function::<$($before,)? i64>($($argument),*),
        }
    };
}
pub(super) use with_entry_type;

impl KeyWidth {
    pub fn for_constant(largest: i64) -> KeyWidth {
        match 2 * largest + 3 {
            ..=0x7f => KeyWidth::One,
            0x80..=0x7fff => KeyWidth::Two,
            0x8000..=0x7fff_ffff => KeyWidth::Four,
            _ => KeyWidth::Eight,
        }
    }

    /// Whether one of `keys`, which stand end to end, covers `key`.
    #[inline]
    pub fn any_covers(self, keys: &[Block], key: &[Block]) -> bool {
        with_entry_type!(self, any_covers(keys, key))
    }

    /// Adds to `found` the position of each of `keys` that `key` covers.
    pub fn find_covered(self, keys: &[Block], key: &[Block], found: &mut Vec<u32>) {
        with_entry_type!(self, find_covered(keys, key, found));
    }
}

/// A key, and the room to work it out in.
pub(crate) struct Key<B> {
    width: KeyWidth,
    blocks: Vec<Block>,
    len: usize,
    thresholds: Vec<Lane<B>>,
}

impl<B: Bound> Key<B> {
    pub fn new(width: KeyWidth) -> Self {
        Key { width, blocks: Vec::new(), len: 0, thresholds: Vec::new() }
    }

    pub fn blocks(&self) -> &[Block] {
        &self.blocks[..self.len]
    }

    /// `limits` has an entry for each slot. Keys are comparable only if their `tags` are equal;
    /// a tag is no larger than an encoded constant.
    pub fn set(&mut self, zone: &Zone<B>, limits: &[LuBounds], tags: &[i64]) {
        with_entry_type!(self.width, write_key<B>(self, zone, limits, tags));
    }
}

pub(super) trait Entry: Pod + Ord + Into<i64> {
    const LEAST: i64;
    fn truncate(raw: i64) -> Self;
}

macro_rules! impl_entry {
    ($($integer:ty),*) => {$(
        impl Entry for $integer {
            const LEAST: i64 = <$integer>::MIN as i64;

            #[inline(always)]
            fn truncate(raw: i64) -> Self {
                raw as $integer
            }
        }
    )*};
}

impl_entry!(i8, i16, i32, i64);

/// A row without L or a column without U has no threshold. Columns with U come first.
#[inline(always)]
fn columns(limits: &[LuBounds]) -> usize {
    limits.iter().rposition(|limit| limit.upper != NO_LIMIT).map_or(1, |last| last + 1)
}

#[multiversion(targets("x86_64+avx2"))]
fn write_key<B: Bound, K: Entry>(
    key: &mut Key<B>,
    zone: &Zone<B>,
    limits: &[LuBounds],
    tags: &[i64],
) {
    let columns = columns(limits);
    let least = B::from_raw(K::LEAST.max(-B::HEADROOM));
    let unconstrained = B::from_raw(-2 * B::HEADROOM);
    key.thresholds.clear();
    key.thresholds.resize(columns.div_ceil(LANE), [unconstrained; LANE]);
    let slots =
        key.thresholds.as_flattened_mut().iter_mut().zip(zone.row(0)).zip(&limits[..columns]);
    for ((threshold, lowest), limit) in slots {
        if limit.upper != NO_LIMIT && lowest.raw() >= encode(-limit.upper, false) {
            *threshold = B::from_raw((lowest.raw() + 1) & !1);
        }
    }

    let per_block = size_of::<Block>() / size_of::<K>();
    let room = (zone.dim() * columns + LANE + 2 * tags.len()) / per_block + 2;
    if key.blocks.len() < room {
        key.blocks.resize(room, [0; 2]);
    }
    let entries: &mut [K] = bytemuck::cast_slice_mut(&mut key.blocks);
    let mut end = 0;
    for (row, limit) in zone.lanes.chunks_exact(zone.stride() / LANE).zip(limits) {
        if limit.lower == NO_LIMIT {
            continue;
        }
        let raise = B::from_raw(2 * limit.lower);
        // Whole lanes are written; the next row overwrites what spills over.
        for (index, (lane, thresholds)) in row.iter().zip(&key.thresholds).enumerate() {
            let mut narrow = [K::zeroed(); LANE];
            for k in 0..LANE {
                narrow[k] =
                    K::truncate(lane[k].min(thresholds[k].plus_raw(raise)).max(least).raw());
            }
            entries[end + index * LANE..][..LANE].copy_from_slice(&narrow);
        }
        end += columns;
    }
    for &tag in tags {
        entries[end] = K::truncate(tag);
        entries[end + 1] = K::truncate(-tag);
        end += 2;
    }
    entries[end..][..per_block].fill(K::zeroed());
    key.len = end.div_ceil(per_block);
}

fn read_key<B: Bound, K: Entry>(key: &[Block], limits: &[LuBounds]) -> Zone<B> {
    let (entries, columns): (&[K], _) = (bytemuck::cast_slice(key), columns(limits));
    let mut zone = Zone::universe(limits.len());
    for right in (0..columns).filter(|&right| limits[right].upper != NO_LIMIT) {
        let (lowest, upper): (i64, _) = (entries[right].into(), limits[right].upper);
        if lowest < encode(-upper, false) {
            zone.set(0, right, B::from_raw(encode(-upper, true)));
            continue;
        }
        let lefts = (0..limits.len()).filter(|&left| limits[left].lower != NO_LIMIT);
        for (row, left) in entries.chunks(columns).zip(lefts) {
            let bound: i64 = row[right].into();
            let threshold = ((lowest + 1) & !1) + 2 * limits[left].lower;
            if left != right && (left == 0 || bound < threshold) {
                zone.set(left, right, B::from_raw(bound));
            }
        }
    }
    let dim = zone.dim();
    close(&mut zone.lanes, dim);
    zone
}

#[inline(always)]
fn covers<K: Entry>(large: &[Block], small: &[Block]) -> bool {
    large.iter().zip(small).all(|(large, small)| {
        let (large, small): (&[K], &[K]) =
            (bytemuck::cast_slice(large), bytemuck::cast_slice(small));
        !small.iter().zip(large).fold(false, |exceeds, (small, large)| exceeds | (small > large))
    })
}

fn any_covers<K: Entry>(keys: &[Block], key: &[Block]) -> bool {
    keys.rchunks_exact(key.len()).any(|other| covers::<K>(other, key))
}

fn find_covered<K: Entry>(keys: &[Block], key: &[Block], found: &mut Vec<u32>) {
    for (position, other) in keys.chunks_exact(key.len()).enumerate() {
        if covers::<K>(key, other) {
            found.push(position as u32);
        }
    }
}

impl<B: Bound> Zone<B> {
    /// A zone that includes the one whose key starts `key`, and has the same key.
    pub fn from_key(width: KeyWidth, key: &[Block], limits: &[LuBounds]) -> Self {
        with_entry_type!(width, read_key<B>(key, limits))
    }

    /// Keeps of the chosen slots only the bounds that also hold for whatever the zone simulates.
    pub fn release(&mut self, limits: &[LuBounds], chosen: impl Fn(usize) -> bool) {
        self.loosen(|left, right, bound| match (left, right) {
            _ if !chosen(left) && !chosen(right) => bound,
            (0, _) => bound.max(B::from_raw(encode(-limits[right].upper, true))),
            (_, 0) if bound.raw() <= encode(limits[left].lower, false) => bound,
            _ => B::INFINITY,
        });
    }

    /// Adds only valuations that the zone's own simulate, and brings its entries down to the size
    /// of the limits (Behrmann, Bouyer, Larsen and Pelánek's extrapolation).
    pub fn extrapolate(&mut self, limits: &[LuBounds]) {
        self.loosen(|left, right, bound| {
            let (lower, upper) = (limits[left].lower, limits[right].upper);
            if lower == NO_LIMIT || upper == NO_LIMIT || bound.raw() > encode(lower, false) {
                B::INFINITY
            } else {
                bound.max(B::from_raw(encode(-upper, true)))
            }
        });
    }
}
