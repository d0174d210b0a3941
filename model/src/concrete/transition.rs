//! Which edges can fire together in a moment, and what they lead to.

use std::cell::OnceCell;

use super::{Blocker, Halt, Interpreter, Moment, choices};
use crate::{
    Action, CellKind, ChannelId, Edge, EdgeId, Fault, FaultKind, Limit, Modality, OutOfRange,
    Place, ProcessId, SyncVector, Urgency,
};

/// Edges whose guards are true and that fit together, or that were being matched when an
/// evaluation failed.
pub struct Attempt<'a> {
    pub edges: Vec<EdgeId>,
    pub result: Result<Moment<'a>, Halt>,
}

/// What the search for transitions starts from.
#[derive(Clone, Copy)]
pub(super) enum Starter<'a> {
    /// An internal or sending edge.
    Edge(EdgeId),
    Vector(&'a SyncVector),
}

/// What comes of one starter: the transitions that take one edge from each slot. They can be
/// exponentially many, so they are tried one at a time, within the budget.
pub(super) struct Offer {
    channel: Option<ChannelId>,
    /// Empty if there is no transition.
    pub slots: Slots,
    /// Those of guards and channels, each with the edges that were being matched.
    faults: Vec<(Vec<EdgeId>, Fault)>,
    /// Whether a participant is missing, whatever the invalid guards might have said.
    is_incomplete: bool,
}

impl Offer {
    pub fn count(&self) -> usize {
        let slots = self.slots.iter().map(Vec::len);
        slots.reduce(usize::saturating_mul).unwrap_or(0).saturating_add(self.faults.len())
    }
}

fn starts(edge: &Edge) -> bool {
    matches!(edge.action, Action::Internal | Action::Send(_))
}

type Slots = Vec<Vec<EdgeId>>;
type Priority = (u32, Option<u32>);

/// A transition that can be taken and has the highest priority, if the network has priorities.
pub(super) type Winner = Option<(Priority, Vec<EdgeId>)>;

/// Matches the edges out of a moment's locations by their guards and actions.
struct Matching<'a> {
    moment: Moment<'a>,
    /// Listed when a synchronisation first needs them.
    leaving: OnceCell<Vec<EdgeId>>,
    faults: Vec<(Vec<EdgeId>, Fault)>,
}

impl<'a> Matching<'a> {
    fn new(moment: &Moment<'a>) -> Self {
        Matching { moment: moment.clone(), leaving: OnceCell::new(), faults: Vec::new() }
    }

    fn leaving(&self) -> &[EdgeId] {
        self.leaving.get_or_init(|| self.moment.rules.edges_from(&self.moment.locations))
    }

    fn offer(&mut self, starter: Starter) -> Offer {
        let mut offer =
            Offer { channel: None, slots: Vec::new(), faults: Vec::new(), is_incomplete: false };
        match starter {
            Starter::Edge(id) => match self.moment.rules.edge(id).action.channel() {
                Some(place) => {
                    let (channel, slots) = self.synchronisation(id, place).unzip();
                    (offer.channel, offer.slots) = (channel, slots.unwrap_or_default());
                }
                None => offer.slots.extend(self.is_ready(&[id]).then(|| vec![id])),
            },
            Starter::Vector(vector) => (offer.slots, offer.is_incomplete) = self.vector(vector),
        }
        Offer { faults: std::mem::take(&mut self.faults), ..offer }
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
        let channel = self.is_ready(edges).then(|| self.moment.locate(place).map(ChannelId))?;
        self.noting(edges, channel)
    }

    fn synchronisation(&mut self, sender: EdgeId, place: &Place) -> Option<(ChannelId, Slots)> {
        let rules = self.moment.rules;
        let channel = self.ready_on(&[sender], place)?;
        let mut receivers = self.leaving().to_vec();
        receivers.retain(|&id| match &rules.edge(id).action {
            Action::Receive(place) if id.process != sender.process => {
                place
                    .as_fixed()
                    .map_or_else(|| place.numbers().any(|it| it == channel.0), |it| it == channel.0)
                    && self.ready_on(&[sender, id], place) == Some(channel)
            }
            _ => false,
        });
        let mut slots = vec![vec![sender]];
        if rules.network.channels[channel].broadcast {
            // In a receiver's slot, the sender stands for staying out.
            slots.extend(receivers.chunk_by(|a, b| a.process == b.process).map(|edges| {
                let may_stay_out = !edges.iter().any(|&id| rules.is_certain(id));
                may_stay_out.then_some(sender).into_iter().chain(edges.iter().copied()).collect()
            }));
        } else if receivers.is_empty() {
            return None;
        } else {
            slots.push(receivers);
        }
        Some((channel, slots))
    }

    /// The slots, and [`Offer::is_incomplete`].
    fn vector(&mut self, vector: &SyncVector) -> (Slots, bool) {
        let rules = self.moment.rules;
        let (mut slots, mut is_ready, mut is_incomplete) = (Vec::new(), true, false);
        for participant in &vector.participants {
            let first = self.leaving().partition_point(|id| id.process < participant.process);
            let own =
                self.leaving()[first..].iter().take_while(|id| id.process == participant.process);
            let (mut ready, faults) = (Vec::from_iter(own.copied()), self.faults.len());
            ready.retain(|&id| {
                rules.edge(id).action == Action::Event(participant.event) && self.is_ready(&[id])
            });
            let is_missing = !participant.weak && ready.is_empty();
            is_ready &= !is_missing;
            is_incomplete |= is_missing && faults == self.faults.len();
            slots.extend((!ready.is_empty()).then_some(ready));
        }
        (if is_ready { slots } else { Vec::new() }, is_incomplete)
    }
}

impl<'a> Moment<'a> {
    /// Everything that can be tried now.
    pub fn attempts(&self) -> Result<Vec<Attempt<'a>>, Limit> {
        let offers = self.offers(self.starters()).collect::<Result<_, _>>()?;
        self.attempts_at(offers, &self.winner()?).collect()
    }

    /// What comes of taking exactly these edges; nothing if they do not fit together now.
    pub fn attempt(&self, edges: &[EdgeId]) -> Result<Option<Result<Moment<'a>, Halt>>, Limit> {
        let is_starter = |id: &&EdgeId| {
            let edge =
                self.rules.network.processes.get(id.process.0).and_then(|it| it.edges.get(id.edge));
            edge.is_some_and(|edge| edge.source == self.locations[id.process] && starts(edge))
        };
        let first = edges.first().filter(is_starter).map(|&id| Starter::Edge(id));
        let vectors = self.rules.network.sync_vectors.iter().map(Starter::Vector);
        let starters = first.into_iter().chain(vectors).collect();
        let mut offers: Vec<Offer> = self.offers(starters).collect::<Result<_, _>>()?;
        let slots = offers.iter_mut().flat_map(|offer| &mut offer.slots);
        slots.for_each(|slot| slot.retain(|id| edges.contains(id)));
        let attempts = self.attempts_at(offers, &self.winner()?).collect::<Result<Vec<_>, _>>()?;
        let matching = attempts.into_iter().filter(|attempt| attempt.edges == edges);
        Ok(matching.map(|attempt| attempt.result).min_by_key(Result::is_err))
    }

    /// Whether some transition is possible or invalid now. Priorities cannot change that.
    pub(super) fn can_move(&self) -> Result<bool, Limit> {
        for offer in self.offers(self.starters()) {
            let mut offer = offer?;
            offer.faults.retain(|it| !offer.is_incomplete && self.held_up(&it.0).is_none());
            for attempt in self.attempts_at(vec![offer], &None) {
                if !matches!(attempt?.result, Err(Halt::Blocked(_))) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    pub(super) fn starters(&self) -> Vec<Starter<'a>> {
        let rules = self.rules;
        let leaving = rules.edges_from(&self.locations).into_iter();
        let edges = leaving.filter(|&id| starts(rules.edge(id))).map(Starter::Edge);
        edges.chain(rules.network.sync_vectors.iter().map(Starter::Vector)).collect()
    }

    pub(super) fn offers(
        &self,
        starters: Vec<Starter<'a>>,
    ) -> impl Iterator<Item = Result<Offer, Limit>> {
        let (mut matching, budget) = (Matching::new(self), self.rules.budget);
        starters.into_iter().map(move |starter| budget.check().map(|()| matching.offer(starter)))
    }

    pub(super) fn winner(&self) -> Result<Winner, Limit> {
        let (rules, mut winner) = (self.rules, None);
        if !rules.network.has_priorities() {
            return Ok(None);
        }
        for offer in self.offers(self.starters()) {
            let Offer { channel, slots, .. } = offer?;
            let highest = rules.network.priority(channel, &slots.concat());
            for edges in choices(slots).filter(|edges| !edges.is_empty()) {
                rules.budget.check()?;
                let known = winner.as_ref().map(|(priority, _)| *priority);
                let priority = rules.network.priority(channel, &edges);
                if known >= Some(highest) {
                    break;
                } else if known < Some(priority) && self.fire(&edges).is_ok() {
                    winner = Some((priority, edges));
                }
            }
        }
        Ok(winner)
    }

    /// The transitions of the offers, and then their faults.
    pub(super) fn attempts_at(
        &self,
        mut offers: Vec<Offer>,
        winner: &Winner,
    ) -> impl Iterator<Item = Result<Attempt<'a>, Limit>> {
        let faults =
            Vec::from_iter(offers.iter_mut().flat_map(|it| std::mem::take(&mut it.faults)));
        let faulty = |(edges, fault)| Ok(Attempt { edges, result: Err(Halt::Fault(fault)) });
        let attempt = move |(channel, mut edges): (_, Vec<EdgeId>)| {
            self.rules.budget.check()?;
            let (sender, mut position) = (edges[0], 0..);
            edges.retain(|&id| position.next() == Some(0) || id != sender);
            let mut result = self.fire(&edges);
            if let Some((highest, winner)) = winner
                && self.rules.network.priority(channel, &edges) < *highest
                && !matches!(result, Err(Halt::Blocked(_)))
            {
                result = Err(Halt::Blocked(Blocker::Priority(winner.clone())));
            }
            Ok(Attempt { edges, result })
        };
        let offers = offers.into_iter().filter(|offer| !offer.slots.is_empty());
        let moves = offers.flat_map(|it| choices(it.slots).map(move |edges| (it.channel, edges)));
        moves.map(attempt).chain(faults.into_iter().map(faulty))
    }

    /// An urgent channel on which a synchronisation is ready.
    pub(super) fn urgent_channel(&self) -> Option<ChannelId> {
        let rules = self.rules;
        let is_urgent = |channel: &ChannelId| rules.network.channels[*channel].urgent;
        let mut matching = Matching::new(self);
        let mut leaving = matching.leaving().to_vec();
        leaving.retain(|&id| rules.is_certain(id));
        matching.leaving = leaving.clone().into();
        leaving.into_iter().find_map(|id| match &rules.edge(id).action {
            Action::Send(place) if place.numbers().any(|it| is_urgent(&ChannelId(it))) => {
                Some(matching.synchronisation(id, place)?.0).filter(is_urgent)
            }
            _ => None,
        })
    }

    /// A committed process, unless one of the edges leaves a committed location.
    fn held_up(&self, edges: &[EdgeId]) -> Option<ProcessId> {
        let is_committed = |process: &ProcessId| {
            self.rules.location(*process, self.locations[*process]).urgency == Urgency::Committed
        };
        let committed = ProcessId::below(self.locations.len()).find(is_committed);
        let leaves_one = |&id: &EdgeId| {
            is_committed(&id.process) || self.rules.edge(id).modality == Modality::MayFromCommitted
        };
        committed.filter(|_| !edges.iter().any(leaves_one))
    }

    fn fire(&self, edges: &[EdgeId]) -> Result<Moment<'a>, Halt> {
        if let Some(process) = self.held_up(edges) {
            return Err(Halt::Blocked(Blocker::Committed(process, self.locations[process])));
        }
        let mut next = self.clone();
        next.update(edges)?;
        match next.broken_invariant()? {
            Some(process) => {
                Err(Halt::Blocked(Blocker::InvariantAfter(process, next.locations[process])))
            }
            None => Ok(next),
        }
    }

    /// Runs the edges' updates, and moves their processes.
    pub fn update(&mut self, edges: &[EdgeId]) -> Result<(), Halt> {
        let rules = self.rules;
        for &id in edges {
            let edge = rules.edge(id);
            for update in &edge.updates {
                self.evaluate(update).map_err(|fault| rules.halt_of_update(fault))?;
            }
            self.locations[id.process] = edge.target;
        }
        Ok(())
    }

    /// The first process whose invariant is false. An invalid one counts only if none is, so the
    /// order of the processes does not matter.
    pub fn broken_invariant(&mut self) -> Result<Option<ProcessId>, Fault> {
        let mut otherwise = Ok(None);
        for process in ProcessId::below(self.locations.len()) {
            match self.allows(&self.rules.location(process, self.locations[process]).invariant) {
                Ok(true) => {}
                Ok(false) => return Ok(Some(process)),
                Err(fault) => otherwise = otherwise.and(Err(fault)),
            }
        }
        otherwise
    }
}

impl Interpreter<'_> {
    fn is_certain(self, id: EdgeId) -> bool {
        self.edge(id).modality == Modality::Must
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
