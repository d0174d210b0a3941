//! Letting time pass from a zone.

use super::{Collected, Evaluator, PathConstraint, future, wait_within};
use crate::compiled::Guard;
use crate::dbm::{Bound, Constraint, Federation, Zone};

/// What waiting makes of a zone.
pub(crate) enum Delayed<B> {
    /// The zone itself has grown within the constraints, if time could pass.
    InPlace {
        delays: bool,
    },
    Pieces(Federation<B>),
}

impl<B: Bound> Evaluator<'_, B> {
    /// Keeps of `zone` what satisfies the invariants and `stay`, and adds what a delay that
    /// satisfies them leads to.
    #[inline]
    pub fn time_fwd(
        &mut self,
        zone: &mut Zone<B>,
        stay: Option<&Guard>,
        constraints: &mut Vec<Constraint<B>>,
    ) -> Option<Delayed<B>> {
        if self.program.has_stopwatches {
            return self.time_fwd_with_stopwatches(zone, stay);
        }
        constraints.clear();
        let collected = self.collect_allowed(stay, constraints);
        let delays = collected != Collected::False && self.can_delay();
        if collected != Collected::Complex {
            let is_left = collected == Collected::Convex && wait_within(zone, constraints, delays);
            return is_left.then_some(Delayed::InPlace { delays });
        }
        self.look_for_undefined_invariant(zone, delays);
        let mut allowed = self.valid_part(&future(zone, delays));
        if let Some(stay) = stay {
            allowed = self.restrict_all(stay, allowed);
        }
        let reached = PathConstraint::new(allowed, delays)?.time_fwd(zone.clone());
        (!reached.is_empty()).then_some(Delayed::Pieces(reached))
    }

    /// [`Evaluator::time_fwd`]. It jumps the gaps between the pieces that are allowed.
    fn time_fwd_with_stopwatches(
        &mut self,
        zone: &mut Zone<B>,
        stay: Option<&Guard>,
    ) -> Option<Delayed<B>> {
        let stopped = self.flow(zone);
        let pieces = self.allowed_pieces(zone, stopped.as_deref(), stay);
        let wait = |zone: &mut Zone<B>| stopped.iter().for_each(|it| zone.up_except(it));
        if let [only] = &pieces[..] {
            zone.constrain_all(only).then(|| wait(zone))?;
            return zone
                .constrain_all(only)
                .then_some(Delayed::InPlace { delays: stopped.is_some() });
        }
        let mut reached = Federation::default();
        for mut start in pieces.iter().filter_map(|piece| zone.constrained(piece)) {
            wait(&mut start);
            reached.extend(pieces.iter().filter_map(|piece| start.constrained(piece)));
        }
        (!reached.is_empty()).then_some(Delayed::Pieces(reached))
    }
}
