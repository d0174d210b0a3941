//! Keeps the fractions of a trace small.
//!
//! Clocks are compared with integers only, so a run depends on nothing but the whole parts of its
//! instants and the order of their fractional parts. Those can be spread evenly. A stopwatch adds up
//! several stretches of time, so with one nothing can be moved.

use std::collections::BTreeSet;

use super::{State, Time, Trace};
use crate::Network;

/// The largest common denominator that is computed with.
const FINEST_GRID: i128 = 1 << 40;

/// Whether sums and differences of these times are far from overflowing.
pub fn is_exact(mut times: impl Iterator<Item = Time>) -> bool {
    let refine = |grid: i128, time: Time| {
        let missing = *Time::new(grid, *time.denom()).denom();
        grid.checked_mul(missing).filter(|&finer| finer <= FINEST_GRID)
    };
    times.try_fold(1, refine).is_some()
}

/// Whether a state's fractions leave room for further steps.
pub fn is_coarse(state: &State) -> bool {
    state.clocks.iter().all(|value| *value.denom() < FINEST_GRID >> 8)
}

pub enum Grid {
    /// Halves, quarters and so on, so that later delays add no other denominators.
    Binary,
    Coarsest,
}

/// Moves the instants of a trace onto an even grid, if that is coarser than the one they are on.
pub fn respace(network: &Network, trace: &mut Trace, grid: Grid) {
    if network.has_stopwatches() {
        return;
    }
    let fraction = |instant: Time| instant - instant.floor();
    let mut fractions: BTreeSet<Time> =
        trace.initial.clocks.iter().map(|value| fraction(-value)).chain([Time::ZERO]).collect();
    let mut now = Time::ZERO;
    for step in &trace.steps {
        now += step.delay;
        fractions.insert(fraction(now));
    }
    let fractions: Vec<Time> = fractions.into_iter().collect();
    let lines = match grid {
        Grid::Binary => fractions.len().next_power_of_two(),
        Grid::Coarsest => fractions.len(),
    } as i128;
    if fractions.iter().all(|fraction| *fraction.denom() <= lines) {
        return;
    }
    let moved = |instant: Time| {
        let rank = fractions.partition_point(|&other| other < fraction(instant));
        instant.floor() + Time::new(rank as i128, lines)
    };
    // A clock reads the time since the instant at which it would have read 0.
    let move_clocks = |clocks: &mut [Time], now: Time| {
        clocks.iter_mut().for_each(|value| *value = moved(now) - moved(now - *value));
    };
    let mut now = Time::ZERO;
    move_clocks(&mut trace.initial.clocks, now);
    for step in &mut trace.steps {
        let before = now;
        now += step.delay;
        step.delay = moved(now) - moved(before);
        move_clocks(&mut step.state.clocks, now);
    }
}
