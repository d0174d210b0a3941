//! The valuations of one node that a run may pass through.

use crate::zone::{Bound, Federation, Zone};

/// A set as its convex hull less some holes, which makes delays inside it cheap to follow.
pub(crate) struct Corridor<B> {
    pub hull: Zone<B>,
    holes: Federation<B>,
    delays: bool,
}

impl<B: Bound> Corridor<B> {
    pub fn new(set: Federation<B>, delays: bool) -> Option<Self> {
        if set.zones().len() == 1 {
            return set.into_iter().next().map(|hull| Corridor {
                hull,
                holes: Federation::default(),
                delays,
            });
        }
        let hull = set.hull()?;
        Some(Corridor { holes: set.complement_in(&hull), hull, delays })
    }

    pub fn with_free_clock(&self) -> Self {
        let holes = self.holes.zones().iter().map(Zone::with_free_clock).collect();
        Corridor { hull: self.hull.with_free_clock(), holes, delays: self.delays }
    }

    pub fn set(&self) -> Federation<B> {
        self.holes.complement_in(&self.hull)
    }

    /// Calls `found` with the valuations from which a delay inside the corridor reaches `goal`.
    pub fn before(&self, mut goal: Zone<B>, mut found: impl FnMut(Zone<B>)) {
        if !self.hull.includes(&goal) && !goal.intersect(&self.hull) {
            return;
        }
        if self.holes.is_empty() {
            if self.delays {
                goal.down();
            }
            if !self.delays || goal.intersect(&self.hull) {
                found(goal);
            }
            return;
        }
        for piece in self.holes.complement_in(&goal) {
            match self.delays {
                true => self
                    .holes
                    .avoided_before(piece)
                    .within(&self.hull)
                    .into_iter()
                    .for_each(&mut found),
                false => found(piece),
            }
        }
    }

    pub fn before_any(&self, goals: impl IntoIterator<Item = Zone<B>>) -> Federation<B> {
        let mut before = Federation::default();
        goals.into_iter().for_each(|goal| self.before(goal, |zone| before.add(zone)));
        before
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
