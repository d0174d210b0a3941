//! The loops that run over whole matrices. Rows are whole numbers of fixed-size lanes, which any
//! target vectorises; an AVX2 copy is chosen at run time where the processor has it.

use multiversion::multiversion;

use super::Bound;

pub(super) const LANE: usize = 8;
pub(super) type Lane<B> = [B; LANE];

/// Lowers `row` to `distance` plus the row at `via`. `distance` is finite.
#[inline(always)]
fn shorten_row<B: Bound>(lanes: &mut [Lane<B>], width: usize, row: usize, via: usize, distance: B) {
    for column in 0..width {
        let onward = lanes[via * width + column];
        let lane = &mut lanes[row * width + column];
        let mut shorter = *lane;
        for k in 0..LANE {
            let sum = distance.plus_finite(onward[k]);
            let sum = if onward[k] == B::INFINITY { B::INFINITY } else { sum };
            shorter[k] = shorter[k].min(sum);
        }
        *lane = shorter;
    }
}

/// Restores closure after `left - right` is tightened to `bound`, which must not empty the zone.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn tighten<B: Bound>(
    lanes: &mut [Lane<B>],
    dim: usize,
    left: usize,
    right: usize,
    bound: B,
) {
    let width = dim.div_ceil(LANE);
    for row in 0..dim {
        let entries = lanes[row * width..][..width].as_flattened();
        let distance = entries[left].plus(bound);
        if distance < entries[right] {
            shorten_row(lanes, width, row, right, distance);
        }
    }
}

/// Lets time pass up to `limits`, each slot's upper bound, which must not empty the zone. All of
/// them are closed in one pass, because they all end in slot 0.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn delay_until<B: Bound>(lanes: &mut [Lane<B>], dim: usize, limits: &[Lane<B>]) {
    let width = dim.div_ceil(LANE);
    for row in 1..dim {
        let mut uppers = [B::INFINITY; LANE];
        for (lane, limits) in lanes[row * width..][..width].iter().zip(limits) {
            for k in 0..LANE {
                let is_finite = lane[k].max(limits[k]) != B::INFINITY;
                let sum = if is_finite { lane[k].plus_finite(limits[k]) } else { B::INFINITY };
                uppers[k] = uppers[k].min(sum);
            }
        }
        let upper = uppers.into_iter().fold(B::INFINITY, B::min);
        // Only a bound that the zone did not already meet can shorten a path.
        if upper < std::mem::replace(&mut lanes[row * width][0], upper) {
            shorten_row(lanes, width, row, 0, upper);
        }
    }
}

/// Floyd and Warshall's closure, of a matrix with no negative cycle.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn close<B: Bound>(lanes: &mut [Lane<B>], dim: usize) {
    let width = dim.div_ceil(LANE);
    for via in 0..dim {
        for row in 0..dim {
            let distance = lanes[row * width..].as_flattened()[via];
            if row != via && distance != B::INFINITY {
                shorten_row(lanes, width, row, via, distance);
            }
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
pub(super) fn all_at_most<B: Bound>(small: &[Lane<B>], large: &[Lane<B>]) -> bool {
    for (small, large) in small.iter().zip(large) {
        let mut exceeds = false;
        for k in 0..LANE {
            exceeds |= small[k] > large[k];
        }
        if exceeds {
            return false;
        }
    }
    true
}

#[multiversion(targets("x86_64+avx2"))]
pub(super) fn raise_to<B: Bound>(lanes: &mut [Lane<B>], other: &[Lane<B>]) {
    for (entry, other) in lanes.as_flattened_mut().iter_mut().zip(other.as_flattened()) {
        *entry = (*entry).max(*other);
    }
}

#[multiversion(targets("x86_64+avx2"))]
pub(super) fn magnitude<B: Bound>(lanes: &[Lane<B>]) -> B {
    let mut largest = [B::ZERO; LANE];
    for lane in lanes {
        for k in 0..LANE {
            largest[k] = largest[k].max(lane[k].magnitude());
        }
    }
    largest.into_iter().fold(B::ZERO, B::max)
}
