//! The sets of edges that can fire together in a state, each with the zone in which its guards hold.

use std::ops::{ControlFlow, Range};

use super::{Collected, Evaluator, Fired};
use crate::compiled::{Guard, Trap};
use crate::dbm::{Bound, Constraint, Federation, Zone};
use crate::model::{Budget, ChannelId, EdgeId, ProcessId, SyncVector};
use crate::tctl::Reading;

/// Edges that fire together, sender first, and a zone in which their guards hold.
pub(crate) struct Move<'m, B> {
    pub edges: &'m [EdgeId],
    pub zone: &'m Zone<B>,
    channel: Option<ChannelId>,
}

/// Is shown each move. It may fire one, and must then undo it, and it checks the target's invariant.
type Visit<'v, 'a, B> = dyn FnMut(&mut Evaluator<'a, B>, Move<B>) -> ControlFlow<()> + 'v;

/// One way for a process to take part, or to stay out, under some clock constraints.
#[derive(Clone)]
struct Choice {
    edge: Option<EdgeId>,
    constraints: Range<usize>,
}

/// The room that finding moves needs, so that it allocates nothing.
#[derive(Default)]
pub(crate) struct Moves<B> {
    choices: Vec<Choice>,
    /// A move takes one choice from each group.
    groups: Vec<Range<usize>>,
    constraints: Vec<Constraint<B>>,
    taken: Vec<EdgeId>,
    spare_zones: Vec<Zone<B>>,
    channel: Option<ChannelId>,
    committed: bool,
}

impl<B: Bound> Moves<B> {
    /// Visits the moves of the evaluator's state within `zone`, where no other has priority.
    pub fn for_each<'a>(
        &mut self,
        eval: &mut Evaluator<'a, B>,
        zone: &Zone<B>,
        visit: &mut Visit<'_, 'a, B>,
    ) {
        if !eval.program.has_priorities {
            return self.ignoring_priorities(eval, zone, visit);
        }
        let (network, mut found) = (&*eval.program.network, Vec::new());
        self.ignoring_priorities(eval, zone, &mut |_, Move { edges, zone, channel }| {
            found.push((network.priority(channel, edges), edges.to_vec(), zone.clone(), channel));
            ControlFlow::Continue(())
        });
        found.sort_by_key(|&(priority, ..)| std::cmp::Reverse(priority));
        let (mut levels, mut blocked) =
            (found.chunk_by(|a, b| a.0 == b.0).peekable(), Federation::default());
        while let Some(level) = levels.next() {
            for &(_, ref edges, ref guarded, channel) in level {
                let unblocked = blocked.complement_in(guarded);
                unblocked
                    .zones()
                    .iter()
                    .for_each(|zone| _ = visit(eval, Move { edges, zone, channel }));
            }
            for (_, edges, guarded, _) in level.iter().filter(|_| levels.peek().is_some()) {
                blocked.extend(enabling(eval, edges, guarded));
            }
        }
    }

    /// Likewise whatever the priorities are, until `visit` breaks off.
    pub fn ignoring_priorities<'a>(
        &mut self,
        eval: &mut Evaluator<'a, B>,
        zone: &Zone<B>,
        visit: &mut Visit<'_, 'a, B>,
    ) {
        _ = Finder { room: self, eval, visit }.all(zone);
    }
}

struct Finder<'f, 'v, 'a, B> {
    room: &'f mut Moves<B>,
    eval: &'f mut Evaluator<'a, B>,
    visit: &'f mut Visit<'v, 'a, B>,
}

impl<B: Bound> Finder<'_, '_, '_, B> {
    fn all(&mut self, zone: &Zone<B>) -> ControlFlow<()> {
        let program = self.eval.program;
        self.eval.remember_state();
        self.room.committed = self.eval.is_committed();
        self.room.taken.clear();
        for process in program.process_ids() {
            let location = program.location(process, self.eval.state());
            let mut starters = location.starters.walk();
            while let Some((edge, rest)) = starters.next(&mut self.eval.machine) {
                self.start_with(EdgeId { process, edge }, rest, zone)?;
            }
            for vector in &location.vectors {
                if vector.may_be_possible(&self.eval.machine.values) {
                    self.synchronise(&program.network.sync_vectors[vector.index], zone)?;
                }
            }
        }
        for &vector in &program.leaderless_vectors {
            self.synchronise(&program.network.sync_vectors[vector], zone)?;
        }
        ControlFlow::Continue(())
    }

    fn clear(&mut self) {
        self.room.choices.clear();
        self.room.groups.clear();
        self.room.constraints.clear();
        self.room.channel = None;
    }

    #[inline]
    fn start_with(&mut self, id: EdgeId, rest: Option<&Guard>, zone: &Zone<B>) -> ControlFlow<()> {
        let program = self.eval.program;
        let edge = program.edge(id);
        let needs_committed_partner = self.room.committed && !edge.leaves_committed;
        if needs_committed_partner && !may_have_committed_partner(self.eval, id) {
            return ControlFlow::Continue(());
        }
        self.clear();
        if !self.offer_guarded(id, rest.unwrap_or(&edge.guard), zone) {
            return ControlFlow::Continue(());
        }
        self.room.groups.push(0..self.room.choices.len());
        if edge.channel.is_some() {
            let was_sound = self.eval.fault.is_none();
            let is_ready = self.find_receivers(id, needs_committed_partner, zone);
            if was_sound && self.eval.fault.take().is_some() {
                // Channels and receivers are looked at only where the sender's guard holds.
                for ready in self.eval.restrict(&edge.guard, zone) {
                    let mut again =
                        Finder { room: &mut Moves::default(), eval: self.eval, visit: self.visit };
                    again.offer(id, &ready);
                    again.find_receivers(id, needs_committed_partner, &ready);
                }
            }
            if !is_ready {
                return ControlFlow::Continue(());
            }
        }
        self.combine(0, zone)
    }

    /// Adds the receivers' groups, and says whether the sender can go ahead.
    fn find_receivers(&mut self, sender: EdgeId, needs_committed: bool, zone: &Zone<B>) -> bool {
        let program = self.eval.program;
        let Some(channel) = self.channel_of(sender, 0, zone) else { return false };
        self.room.channel = Some(channel);
        let is_broadcast = program.network.channels[channel].broadcast;
        let first = self.room.choices.len();
        let mut group = (ProcessId(usize::MAX), first);
        for receiver in &program.receivers[channel] {
            let process = receiver.id.process;
            let is_excluded = needs_committed && !is_broadcast && !receiver.leaves_committed;
            if self.eval.state()[process] != receiver.source
                || process == sender.process
                || is_excluded
            {
                continue;
            }
            if is_broadcast && process != group.0 {
                self.close_optional_group(group.1, zone);
                group = (process, self.room.choices.len());
            }
            let start = self.room.choices.len();
            if self.offer(receiver.id, zone)
                && self.channel_of(receiver.id, start, zone) != Some(channel)
            {
                self.room.choices.truncate(start);
            }
        }
        if is_broadcast {
            self.close_optional_group(group.1, zone);
        } else {
            self.room.groups.push(first..self.room.choices.len());
        }
        let mut partners = self.room.choices[first..].iter().filter_map(|choice| choice.edge);
        (is_broadcast && !needs_committed)
            || partners.any(|id| !needs_committed || program.edge(id).leaves_committed)
    }

    /// The channel of an edge whose choices start at `start`.
    #[inline]
    fn channel_of(&mut self, id: EdgeId, start: usize, zone: &Zone<B>) -> Option<ChannelId> {
        match self.eval.program.edge(id).channel.as_ref()?.find(&mut self.eval.machine) {
            Ok(channel) => Some(ChannelId(channel)),
            Err(Trap) => {
                let mut guarded = self.room.choices[start..]
                    .iter()
                    .map(|choice| &self.room.constraints[choice.constraints.clone()]);
                self.eval
                    .keep_fault(&guarded.find_map(|constraints| zone.constrained(constraints))?);
                None
            }
        }
    }

    #[inline]
    fn synchronise(&mut self, vector: &SyncVector, zone: &Zone<B>) -> ControlFlow<()> {
        let program = self.eval.program;
        let is_possible = vector.participants.iter().all(|part| {
            part.weak
                || program
                    .location(part.process, self.eval.state())
                    .events
                    .iter()
                    .any(|&(event, _)| event == part.event)
        });
        if !is_possible {
            return ControlFlow::Continue(());
        }
        self.clear();
        for part in &vector.participants {
            let start = self.room.choices.len();
            for &(event, edge) in &program.location(part.process, self.eval.state()).events {
                if event == part.event {
                    self.offer(EdgeId { process: part.process, edge }, zone);
                }
            }
            if part.weak {
                self.close_optional_group(start, zone);
            } else if self.room.choices.len() == start {
                return ControlFlow::Continue(());
            } else {
                self.room.groups.push(start..self.room.choices.len());
            }
        }
        self.combine(0, zone)
    }

    /// Adds a choice for each convex piece of the edge's guard, and says whether there was one.
    #[inline]
    fn offer(&mut self, id: EdgeId, zone: &Zone<B>) -> bool {
        self.offer_guarded(id, &self.eval.program.edge(id).guard, zone)
    }

    #[inline]
    fn offer_guarded(&mut self, id: EdgeId, guard: &Guard, zone: &Zone<B>) -> bool {
        let start = self.room.constraints.len();
        Budget::spend(16);
        let collected = self.eval.collect(guard, &mut self.room.constraints);
        if collected == Collected::Convex
            && self.room.constraints[start..].iter().all(|&constraint| zone.meets(constraint))
        {
            self.room
                .choices
                .push(Choice { edge: Some(id), constraints: start..self.room.constraints.len() });
            return true;
        }
        self.room.constraints.truncate(start);
        collected == Collected::Complex && {
            let pieces = self.eval.restrict(guard, zone);
            self.offer_pieces(Some(id), &pieces, zone)
        }
    }

    fn offer_pieces(
        &mut self,
        edge: Option<EdgeId>,
        pieces: &Federation<B>,
        zone: &Zone<B>,
    ) -> bool {
        for piece in pieces.zones() {
            let start = self.room.constraints.len();
            self.room.constraints.extend(piece.constraints_within(zone));
            self.room
                .choices
                .push(Choice { edge, constraints: start..self.room.constraints.len() });
        }
        !pieces.is_empty()
    }

    /// Ends the group of a process that stays out exactly where it has no choice.
    #[inline]
    fn close_optional_group(&mut self, start: usize, zone: &Zone<B>) {
        if self.room.choices.len() == start {
            return;
        }
        let certain = self.room.choices[start..]
            .iter()
            .filter(|choice| choice.edge.is_some_and(|id| !self.eval.program.edge(id).uncertain));
        let guards = certain.map(|choice| &self.room.constraints[choice.constraints.clone()]);
        if !guards
            .clone()
            .any(|constraints| constraints.iter().all(|&constraint| zone.implies(constraint)))
        {
            let joining: Federation<B> =
                guards.filter_map(|constraints| zone.constrained(constraints)).collect();
            self.offer_pieces(None, &joining.complement_in(zone), zone);
        }
        self.room.groups.push(start..self.room.choices.len());
    }

    fn combine(&mut self, level: usize, zone: &Zone<B>) -> ControlFlow<()> {
        Budget::spend(16);
        let Some(group) = self.room.groups.get(level).cloned() else {
            let is_allowed = self
                .room
                .taken
                .iter()
                .any(|&id| !self.room.committed || self.eval.program.edge(id).leaves_committed);
            let step = Move { edges: &self.room.taken, zone, channel: self.room.channel };
            return if is_allowed {
                (self.visit)(self.eval, step)
            } else {
                ControlFlow::Continue(())
            };
        };
        for index in group {
            let Choice { edge, constraints } = self.room.choices[index].clone();
            let depth = self.room.taken.len();
            self.room.taken.extend(edge);
            if self.room.constraints[constraints.clone()]
                .iter()
                .all(|&constraint| zone.implies(constraint))
            {
                self.combine(level + 1, zone)?;
            } else {
                let mut narrowed = self.room.spare_zones.pop().unwrap_or_default();
                narrowed.clone_from(zone);
                if narrowed.constrain_all(&self.room.constraints[constraints]) {
                    self.combine(level + 1, &narrowed)?;
                }
                self.room.spare_zones.push(narrowed);
            }
            self.room.taken.truncate(depth);
        }
        ControlFlow::Continue(())
    }
}

/// The part of `zone` from which the edges lead to a state. Invalid ones count as enabled.
fn enabling<B: Bound>(eval: &mut Evaluator<B>, edges: &[EdgeId], zone: &Zone<B>) -> Federation<B> {
    let enabling = match eval.fire(edges) {
        Fired::Done => eval.invariant_part(zone, Reading::Possibly),
        Fired::Disabled => Federation::default(),
        Fired::Faulted => zone.clone().into(),
    };
    eval.undo();
    enabling
}

/// Whether a committed process waits on a channel that the edge may send on.
fn may_have_committed_partner<B: Bound>(eval: &Evaluator<B>, sender: EdgeId) -> bool {
    let program = eval.program;
    let mut receivers = program.receivers[program.edge(sender).channels.clone()].iter().flatten();
    receivers.any(|receiver| {
        receiver.leaves_committed && eval.state()[receiver.id.process] == receiver.source
    })
}
