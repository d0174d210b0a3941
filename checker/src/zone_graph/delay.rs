//! Delays, forwards and backwards.
//!
//! Unlike the paper's `time_bck`, these test the path constraint at every instant of a delay, not only
//! at its ends.

use crate::dbm::{Bound, Constraint, Federation, Zone};

/// A delay under a convex invariant. False means that nothing satisfies it.
#[inline]
pub(crate) fn wait_within<B: Bound>(
    zone: &mut Zone<B>,
    invariant: &[Constraint<B>],
    delays: bool,
) -> bool {
    if delays { zone.up_within(invariant) } else { zone.constrain_all(invariant) }
}

/// Where delays would lead if no invariant stopped them.
pub(super) fn future<B: Bound>(zone: &Zone<B>, delays: bool) -> Zone<B> {
    let mut future = zone.clone();
    if delays {
        future.up();
    }
    future
}

/// The valuations of one discrete state that a run may pass through: a set as its convex hull
/// less some holes, which makes delays inside it cheap to follow.
pub(crate) struct PathConstraint<B> {
    pub hull: Zone<B>,
    holes: Federation<B>,
    delays: bool,
}

impl<B: Bound> PathConstraint<B> {
    pub fn new(set: Federation<B>, delays: bool) -> Option<Self> {
        let (holes, hull) = match set.zones() {
            [_] => (Federation::default(), set.into_iter().next()?),
            _ => set.hull().map(|hull| (set.complement_in(&hull), hull))?,
        };
        Some(PathConstraint { hull, holes, delays })
    }

    pub fn with_free_clock(&self) -> Self {
        let holes = self.holes.zones().iter().map(Zone::with_free_clock).collect();
        PathConstraint { hull: self.hull.with_free_clock(), holes, delays: self.delays }
    }

    pub fn set(&self) -> Federation<B> {
        self.holes.complement_in(&self.hull)
    }

    /// Calls `found` with the valuations from which a delay inside it reaches `goal`.
    pub fn time_bck(&self, goal: Zone<B>, found: impl FnMut(Zone<B>)) {
        self.sweep(goal, Zone::down, found);
    }

    pub fn time_bck_all(&self, goals: impl IntoIterator<Item = Zone<B>>) -> Federation<B> {
        let mut before = Federation::default();
        goals.into_iter().for_each(|goal| self.time_bck(goal, |zone| before.add(zone)));
        before
    }

    /// The valuations that a delay inside it reaches from `start`.
    pub fn time_fwd(&self, start: Zone<B>) -> Federation<B> {
        let mut after = Federation::default();
        self.sweep(start, Zone::up, |zone| after.add(zone));
        after
    }

    fn sweep(&self, mut zone: Zone<B>, time: fn(&mut Zone<B>), mut found: impl FnMut(Zone<B>)) {
        if !self.hull.includes(&zone) && !zone.intersect(&self.hull) {
            return;
        }
        match (self.holes.is_empty(), self.delays) {
            (true, false) => found(zone),
            (true, true) => {
                time(&mut zone);
                zone.intersect(&self.hull).then_some(zone).into_iter().for_each(found);
            }
            (false, false) => self.holes.complement_in(&zone).into_iter().for_each(found),
            (false, true) => {
                let pieces = self.holes.complement_in(&zone).into_iter();
                pieces
                    .flat_map(|it| self.holes.avoided_along(it, time).within(&self.hull))
                    .for_each(found);
            }
        }
    }

    /// The valuations from which one can wait inside it for ever.
    pub fn endless_waits(&self) -> Federation<B> {
        if !self.delays || !self.hull.is_unbounded() {
            return Federation::default();
        }
        let shadows = self.holes.clone().into_iter().map(|mut hole| {
            hole.down();
            hole
        });
        shadows.collect::<Federation<B>>().complement_in(&self.hull)
    }
}
