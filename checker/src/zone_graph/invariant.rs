//! Whether time can pass in a discrete state, and how far its invariants let it.

use super::{Collected, Evaluator, PathConstraint, future};
use crate::compiled::{Guard, Receiver};
use crate::dbm::{Bound, Constraint, Federation, Zone};
use crate::model::{Channel, ChannelId, EdgeId, Urgency};
use crate::tctl::Reading;

impl<B: Bound> Evaluator<'_, B> {
    /// [`Evaluator::collect`] for the invariants and `stay`.
    #[inline]
    pub(super) fn collect_allowed(
        &mut self,
        stay: Option<&Guard>,
        constraints: &mut Vec<Constraint<B>>,
    ) -> Collected {
        match (self.collect_invariant(constraints), stay) {
            (Collected::Convex, Some(stay)) => self.collect(stay, constraints),
            (collected, _) => collected,
        }
    }

    /// [`Evaluator::collect`] for the invariants of all processes.
    #[inline]
    fn collect_invariant(&mut self, constraints: &mut Vec<Constraint<B>>) -> Collected {
        let program = self.program;
        for process in program.process_ids() {
            let invariant = program.location(process, &self.machine.values).invariant.as_ref();
            match invariant.map(|invariant| self.collect(invariant, constraints)) {
                None | Some(Collected::Convex) => {}
                Some(other) => return other,
            }
        }
        Collected::Convex
    }

    /// The part of `zone` that satisfies the invariants.
    pub fn valid_part(&mut self, zone: &Zone<B>) -> Federation<B> {
        self.invariant_part(zone, Reading::Certainly)
    }

    /// One invariant that is false settles it, even if another is undefined.
    pub fn invariant_part(&mut self, zone: &Zone<B>, reading: Reading) -> Federation<B> {
        let (program, mut constraints) = (self.program, std::mem::take(&mut self.scratch));
        constraints.clear();
        let valid = match self.collect_invariant(&mut constraints) {
            Collected::False => Federation::default(),
            Collected::Convex => zone.constrained(&constraints).into_iter().collect(),
            Collected::Complex => program.process_ids().fold(zone.clone().into(), |valid, id| {
                let invariant = program.total_invariant(id, &self.machine.values, reading);
                self.restrict_all(invariant, valid)
            }),
        };
        self.scratch = constraints;
        valid
    }

    /// Keeps a fault if the invariants are undefined somewhere in `entry` or, if time may pass,
    /// where waiting leads from there. The fault's zone is part of `entry`.
    pub(super) fn look_for_undefined_invariant(&mut self, entry: &Zone<B>, delays: bool) {
        let program = self.program;
        if !program.has_partial_invariants || self.fault.is_some() {
            return;
        }
        let future = future(entry, delays);
        let possible = self.invariant_part(&future, Reading::Possibly);
        let passable = PathConstraint::new(possible.clone(), delays);
        for undefined in possible.minus(&self.valid_part(&future)) {
            let before = passable.iter().flat_map(|it| it.time_bck_all([undefined.clone()]));
            let Some(start) = before.filter_map(|it| it.intersection(entry)).next() else {
                continue;
            };
            return self.keep_fault_of_invariants(&undefined, &start);
        }
    }

    /// Keeps the fault that they have in `undefined`, as one that happens in `start`.
    pub(super) fn keep_fault_of_invariants(&mut self, undefined: &Zone<B>, start: &Zone<B>) {
        let program = self.program;
        for id in program.process_ids() {
            let invariant = &program.location(id, &self.machine.values).invariant;
            invariant.iter().for_each(|invariant| _ = self.restrict(invariant, undefined));
        }
        self.fault.iter_mut().for_each(|fault| fault.1.clone_from(start));
    }

    pub fn is_committed(&self) -> bool {
        self.program.locations(self.state()).any(|it| it.urgency == Urgency::Committed)
    }

    #[inline]
    pub fn can_delay(&mut self) -> bool {
        self.program.locations(self.state()).all(|it| it.urgency == Urgency::Normal)
            && !(self.program.has_urgent_channels && self.has_urgent_synchronisation())
    }

    fn has_urgent_synchronisation(&mut self) -> bool {
        let program = self.program;
        let urges = |eval: &mut Self, sender: EdgeId, rest: Option<&Guard>| {
            let Some(channel) = eval.ready_channel(sender, rest) else { return false };
            let Channel { urgent, broadcast, .. } = program.network.channels[channel];
            let is_ready = |&Receiver { id, source, .. }: &Receiver| {
                let is_there = id.process != sender.process && eval.state()[id.process] == source;
                is_there
                    && !program.edge(id).uncertain
                    && eval.ready_channel(id, None) == Some(channel)
            };
            urgent && (broadcast || program.receivers[channel].iter().any(is_ready))
        };
        program.process_ids().any(|process| {
            let mut senders = program.location(process, self.state()).urgent_senders.walk();
            while let Some((edge, rest)) = senders.next(&mut self.machine) {
                if urges(self, EdgeId { process, edge }, rest) {
                    return true;
                }
            }
            false
        })
    }

    /// The channel of an edge whose guard, or the rest of it, is true. A fault is left for the search
    /// for moves to find.
    fn ready_channel(&mut self, id: EdgeId, rest: Option<&Guard>) -> Option<ChannelId> {
        let edge = self.program.edge(id);
        let mut constraints = std::mem::take(&mut self.scratch);
        constraints.clear();
        let is_true = self.collect(rest.unwrap_or(&edge.guard), &mut constraints)
            == Collected::Convex
            && constraints.is_empty();
        self.scratch = constraints;
        edge.channel.as_ref().filter(|_| is_true)?.find(&mut self.machine).ok().map(ChannelId)
    }
}
