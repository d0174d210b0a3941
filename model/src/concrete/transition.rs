//! Which edges can fire together in a moment, and what they lead to.

use super::interpreter::{Interpreter, choices};
use super::moment::Moment;
use super::refusal::{Blocker, Halt};
use crate::{
    Action, CellKind, ChannelId, EdgeId, Fault, FaultKind, Limit, OutOfRange, Place, ProcessId,
    SyncVector, Urgency,
};

/// Edges whose guards are true and that fit together, or that were being matched when an
/// evaluation failed.
pub struct Attempt<'a> {
    pub edges: Vec<EdgeId>,
    pub result: Result<Moment<'a>, Halt>,
}

/// The transitions that take one edge from each slot.
struct Offer {
    channel: Option<ChannelId>,
    slots: Vec<Vec<EdgeId>>,
}

/// Matches the edges out of a moment's locations by their guards and actions.
struct Matching<'m, 'a> {
    moment: &'m mut Moment<'a>,
    leaving: Vec<EdgeId>,
    faults: Vec<(Vec<EdgeId>, Fault)>,
}

impl<'m, 'a> Matching<'m, 'a> {
    fn new(moment: &'m mut Moment<'a>) -> Self {
        let leaving = moment.rules.edges_from(&moment.locations);
        Matching { moment, leaving, faults: Vec::new() }
    }

    fn offers(&mut self) -> Vec<Offer> {
        let rules = self.moment.rules;
        let mut offers = Vec::new();
        for id in self.leaving.clone() {
            match &rules.edge(id).action {
                Action::Internal if self.is_ready(&[id]) => {
                    offers.push(Offer { channel: None, slots: vec![vec![id]] });
                }
                Action::Send(place) => offers.extend(self.synchronisation(id, place)),
                Action::Internal | Action::Receive(_) | Action::Event(_) => {}
            }
        }
        offers.extend(rules.network.sync_vectors.iter().filter_map(|vector| self.vector(vector)));
        offers
    }

    fn noting<T>(&mut self, edges: &[EdgeId], result: Result<T, Fault>) -> Option<T> {
        result.map_err(|fault| self.faults.push((edges.to_vec(), fault))).ok()
    }

    /// Whether the guard of the last of `edges` is true.
    fn is_ready(&mut self, edges: &[EdgeId]) -> bool {
        let guard = &self.moment.rules.edge(edges[edges.len() - 1]).guard;
        let truth = self.moment.allows(guard);
        self.noting(edges, truth) == Some(true)
    }

    /// The channel of the last of `edges`, if its guard is true.
    fn ready_on(&mut self, edges: &[EdgeId], place: &Place) -> Option<ChannelId> {
        let channel = self.is_ready(edges).then(|| self.moment.locate(place))?;
        self.noting(edges, channel)
    }

    fn synchronisation(&mut self, sender: EdgeId, place: &Place) -> Option<Offer> {
        let rules = self.moment.rules;
        let channel = self.ready_on(&[sender], place)?;
        let mut receivers = self.leaving.clone();
        receivers.retain(|&id| match &rules.edge(id).action {
            Action::Receive(place) if id.process != sender.process => {
                place.numbers().any(|it| it == channel)
                    && self.ready_on(&[sender, id], place) == Some(channel)
            }
            _ => false,
        });
        let mut slots = vec![vec![sender]];
        if rules.network.channels[channel].broadcast {
            slots.extend(receivers.chunk_by(|a, b| a.process == b.process).map(<[_]>::to_vec));
        } else if receivers.is_empty() {
            return None;
        } else {
            slots.push(receivers);
        }
        Some(Offer { channel: Some(channel), slots })
    }

    fn vector(&mut self, vector: &SyncVector) -> Option<Offer> {
        let rules = self.moment.rules;
        let (mut slots, mut complete) = (Vec::new(), true);
        for participant in &vector.participants {
            let mut ready = self.leaving.clone();
            ready.retain(|&id| {
                id.process == participant.process
                    && rules.edge(id).action == Action::Event(participant.event)
                    && self.is_ready(&[id])
            });
            complete &= participant.weak || !ready.is_empty();
            slots.extend((!ready.is_empty()).then_some(ready));
        }
        (complete && !slots.is_empty()).then_some(Offer { channel: None, slots })
    }
}

impl<'a> Moment<'a> {
    /// Everything that can be tried now.
    pub fn attempts(&mut self) -> Result<Vec<Attempt<'a>>, Limit> {
        self.attempts_among(|_| true)
    }

    /// What comes of taking exactly these edges; nothing if they do not fit together now.
    pub fn attempt(&mut self, edges: &[EdgeId]) -> Result<Option<Result<Moment<'a>, Halt>>, Limit> {
        let others_matter = self.rules.has_priorities();
        let attempts = self.attempts_among(|id| others_matter || edges.contains(id))?;
        let matching = attempts.into_iter().filter(|attempt| attempt.edges == edges);
        Ok(matching.map(|attempt| attempt.result).min_by_key(Result::is_err))
    }

    fn attempts_among(
        &mut self,
        wanted: impl Fn(&EdgeId) -> bool,
    ) -> Result<Vec<Attempt<'a>>, Limit> {
        let mut matching = Matching::new(self);
        let offers = matching.offers();
        let faults = matching.faults;
        let mut ranked = Vec::new();
        for mut offer in offers {
            offer.slots.iter_mut().for_each(|slot| slot.retain(&wanted));
            for edges in choices(offer.slots) {
                self.rules.budget.check()?;
                let priority = self.rules.priority(offer.channel, &edges);
                ranked.push((priority, Attempt { result: self.fire(&edges), edges }));
            }
        }
        let possible = ranked.iter().filter(|(_, attempt)| attempt.result.is_ok());
        if let Some((highest, winner)) = possible.max_by_key(|(priority, _)| *priority) {
            let (highest, blocker) = (*highest, Blocker::Priority(winner.edges.clone()));
            for (priority, attempt) in &mut ranked {
                if *priority < highest && !matches!(attempt.result, Err(Halt::Blocked(_))) {
                    attempt.result = Err(Halt::Blocked(blocker.clone()));
                }
            }
        }
        let faulty =
            faults.into_iter().map(|(edges, fault)| Attempt { edges, result: Err(fault.into()) });
        Ok(ranked.into_iter().map(|(_, attempt)| attempt).chain(faulty).collect())
    }

    /// An urgent channel on which a synchronisation is ready.
    pub(super) fn urgent_channel(&mut self) -> Option<ChannelId> {
        let rules = self.rules;
        let is_urgent = |channel: &ChannelId| rules.network.channels[*channel].urgent;
        let mut matching = Matching::new(self);
        matching.leaving.clone().into_iter().find_map(|id| match &rules.edge(id).action {
            Action::Send(place) if place.numbers().any(|it| is_urgent(&it)) => {
                matching.synchronisation(id, place)?.channel.filter(is_urgent)
            }
            _ => None,
        })
    }

    fn fire(&self, edges: &[EdgeId]) -> Result<Moment<'a>, Halt> {
        let rules = self.rules;
        let is_committed = |process: &ProcessId| {
            rules.location(*process, self.locations[*process]).urgency == Urgency::Committed
        };
        if let Some(process) = (0..self.locations.len()).find(is_committed)
            && !edges.iter().any(|id| is_committed(&id.process))
        {
            return Err(Halt::Blocked(Blocker::Committed(process, self.locations[process])));
        }
        let mut next = self.clone();
        for &id in edges {
            let edge = rules.edge(id);
            for update in &edge.updates {
                next.evaluate(update).map_err(|fault| rules.halt_of_update(fault))?;
            }
            next.locations[id.process] = edge.target;
        }
        match next.broken_invariant()? {
            Some(process) => {
                Err(Halt::Blocked(Blocker::InvariantAfter(process, next.locations[process])))
            }
            None => Ok(next),
        }
    }

    /// The first process whose invariant is false.
    pub fn broken_invariant(&mut self) -> Result<Option<ProcessId>, Fault> {
        for process in 0..self.locations.len() {
            let location = self.rules.location(process, self.locations[process]);
            if !self.allows(&location.invariant)? {
                return Ok(Some(process));
            }
        }
        Ok(None)
    }
}

impl Interpreter<'_> {
    fn has_priorities(self) -> bool {
        let network = self.network;
        network.channels.iter().any(|channel| channel.priority != network.default_priority)
            || network.processes.windows(2).any(|pair| pair[0].priority != pair[1].priority)
    }

    fn priority(self, channel: Option<ChannelId>, edges: &[EdgeId]) -> (u32, Option<u32>) {
        let network = self.network;
        (
            channel.map_or(network.default_priority, |channel| network.channels[channel].priority),
            edges.iter().map(|id| network.processes[id.process].priority).max(),
        )
    }

    fn halt_of_update(self, fault: Fault) -> Halt {
        let is_state = |name: &String| {
            self.network.cells.iter().any(|cell| cell.kind == CellKind::State && cell.name == *name)
        };
        match (&fault.kind, self.network.out_of_range) {
            (FaultKind::OutOfRange { name, .. }, OutOfRange::DisablesEdge) if is_state(name) => {
                Halt::Blocked(Blocker::OutOfRange(fault))
            }
            _ => Halt::Fault(fault),
        }
    }
}
