//! A run with no goal and no leanings, for the simulator.

use std::sync::Arc;

use super::walker::{Bounds, Move, Moved, Walker};
use super::{Stepper, Wiring, exact};
use crate::model::concrete::State;

/// The transitions of a random run, for as long as one is possible and valid. None if the clocks of
/// `from` lie between the instants that a stepper has.
pub(crate) fn stroll(
    wiring: &Arc<Wiring>,
    from: &State,
    seed: u64,
) -> Option<impl Iterator<Item = Move> + use<>> {
    let start = Stepper::new(wiring, from, 0).ok()?;
    let is_on_grid = start.to_state(|ticks| exact(ticks & !1)) == *from;
    let mut walker = is_on_grid.then(|| Walker::new(&start))?;
    walker.policy.dice.seed(seed);
    walker.restart(&start);
    Some(std::iter::from_fn(move || {
        match walker.step(Bounds { limit: walker.stepper.deadline(), keeps: None })? {
            Moved::Took(taken) => Some(taken),
            Moved::Invalid(_) => None,
        }
    }))
}
