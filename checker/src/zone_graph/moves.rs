//! The sets of edges that can fire together in a state, each with the zone in which its guards hold.

use std::ops::{ControlFlow, Range};

use super::evaluator::{Collected, Evaluator, Fired};
use crate::compiled::Trap;
use crate::dbm::{Bound, Constraint, Federation, Zone};
use crate::model::{Budget, ChannelId, EdgeId, SyncVector};
use crate::tctl::Reading;

/// Edges that fire together, sender first, and a zone in which their guards hold.
pub(crate) struct Move<'m, B> {
    pub edges: &'m [EdgeId],
    pub zone: &'m Zone<B>,
    channel: Option<ChannelId>,
}

type Visit<'v, 'a, B> = dyn FnMut(&mut Evaluator<'a, B>, Move<'_, B>) -> ControlFlow<()> + 'v;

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
    /// Visits the moves of the evaluator's state within `zone`. `visit` may fire one, and must
    /// then undo it. The target's invariant is for `visit` to check.
    pub fn for_each<'a>(
        &mut self,
        eval: &mut Evaluator<'a, B>,
        zone: &Zone<B>,
        visit: &mut Visit<'_, 'a, B>,
    ) {
        let _ = if eval.program.has_priorities {
            self.unblocked(eval, zone, visit)
        } else {
            self.ignoring_priorities(eval, zone, visit)
        };
    }

    fn unblocked<'a>(
        &mut self,
        eval: &mut Evaluator<'a, B>,
        zone: &Zone<B>,
        visit: &mut Visit<'_, 'a, B>,
    ) -> ControlFlow<()> {
        let network = &*eval.program.network;
        let mut found = Vec::new();
        self.ignoring_priorities(eval, zone, &mut |_, step| {
            let of_channel = step
                .channel
                .map_or(network.default_priority, |channel| network.channels[channel].priority);
            let of_processes =
                step.edges.iter().map(|id| network.processes[id.process].priority).max();
            found.push((
                (of_channel, of_processes),
                step.edges.to_vec(),
                step.zone.clone(),
                step.channel,
            ));
            ControlFlow::Continue(())
        })?;
        found.sort_by_key(|&(priority, ..)| std::cmp::Reverse(priority));
        let mut levels = found.chunk_by(|a, b| a.0 == b.0).peekable();
        let mut blocked = Federation::default();
        while let Some(level) = levels.next() {
            for (_, edges, guarded, channel) in level {
                for zone in blocked.complement_in(guarded).zones() {
                    visit(eval, Move { edges, zone, channel: *channel })?;
                }
            }
            for (_, edges, guarded, _) in level.iter().filter(|_| levels.peek().is_some()) {
                blocked.extend(
                    enabling(eval, edges, guarded).unwrap_or_else(|| guarded.clone().into()),
                );
            }
        }
        ControlFlow::Continue(())
    }

    pub(super) fn ignoring_priorities<'a>(
        &mut self,
        eval: &mut Evaluator<'a, B>,
        zone: &Zone<B>,
        visit: &mut Visit<'_, 'a, B>,
    ) -> ControlFlow<()> {
        let program = eval.program;
        eval.remember_state();
        self.committed = eval.is_committed();
        self.taken.clear();
        for process in 0..program.processes.len() {
            let location = program.location(process, eval.state());
            for &edge in &location.starters {
                self.start_with(eval, EdgeId { process, edge }, zone, visit)?;
            }
            for &vector in &location.vectors {
                self.synchronise(eval, &program.network.sync_vectors[vector], zone, visit)?;
            }
        }
        for &vector in &program.leaderless_vectors {
            self.synchronise(eval, &program.network.sync_vectors[vector], zone, visit)?;
        }
        ControlFlow::Continue(())
    }

    fn clear(&mut self) {
        self.choices.clear();
        self.groups.clear();
        self.constraints.clear();
        self.channel = None;
    }

    #[inline]
    fn start_with<'a>(
        &mut self,
        eval: &mut Evaluator<'a, B>,
        id: EdgeId,
        zone: &Zone<B>,
        visit: &mut Visit<'_, 'a, B>,
    ) -> ControlFlow<()> {
        let program = eval.program;
        let edge = program.edge(id);
        let needs_committed_partner = self.committed && !edge.leaves_committed;
        if needs_committed_partner && !may_have_committed_partner(eval, id) {
            return ControlFlow::Continue(());
        }
        self.clear();
        if !self.offer(eval, id, zone) {
            return ControlFlow::Continue(());
        }
        self.groups.push(0..self.choices.len());
        if edge.channel.is_some() {
            let was_sound = eval.fault.is_none();
            let is_ready = self.find_receivers(eval, id, needs_committed_partner, zone);
            if was_sound && eval.fault.take().is_some() {
                // Channels and receivers are looked at only where the sender's guard holds.
                for ready in eval.restrict(&edge.guard, zone) {
                    let mut again = Moves::default();
                    again.offer(eval, id, &ready);
                    again.find_receivers(eval, id, needs_committed_partner, &ready);
                }
            }
            if !is_ready {
                return ControlFlow::Continue(());
            }
        }
        self.combine(eval, 0, zone, visit)
    }

    /// Adds the receivers' groups, and says whether the sender can go ahead.
    fn find_receivers(
        &mut self,
        eval: &mut Evaluator<'_, B>,
        sender: EdgeId,
        needs_committed: bool,
        zone: &Zone<B>,
    ) -> bool {
        let program = eval.program;
        let Some(channel) = self.channel_of(eval, sender, 0, zone) else { return false };
        self.channel = Some(channel);
        let is_broadcast = program.network.channels[channel].broadcast;
        let first = self.choices.len();
        let mut group = (usize::MAX, first);
        for receiver in &program.receivers[channel] {
            let process = receiver.id.process;
            let is_excluded = needs_committed && !is_broadcast && !receiver.leaves_committed;
            if eval.state()[process] != receiver.source || process == sender.process || is_excluded
            {
                continue;
            }
            if is_broadcast && process != group.0 {
                self.close_optional_group(eval, group.1, zone);
                group = (process, self.choices.len());
            }
            let start = self.choices.len();
            if self.offer(eval, receiver.id, zone)
                && self.channel_of(eval, receiver.id, start, zone) != Some(channel)
            {
                self.choices.truncate(start);
            }
        }
        if is_broadcast {
            self.close_optional_group(eval, group.1, zone);
        } else {
            self.groups.push(first..self.choices.len());
        }
        let mut partners = self.choices[first..].iter().filter_map(|choice| choice.edge);
        (is_broadcast && !needs_committed)
            || partners.any(|id| !needs_committed || program.edge(id).leaves_committed)
    }

    /// The channel of an edge whose choices start at `start`.
    #[inline]
    fn channel_of(
        &self,
        eval: &mut Evaluator<'_, B>,
        id: EdgeId,
        start: usize,
        zone: &Zone<B>,
    ) -> Option<ChannelId> {
        match eval.program.edge(id).channel.as_ref()?.find(&mut eval.machine) {
            Ok(channel) => Some(channel),
            Err(Trap) => {
                let mut guarded = self.choices[start..]
                    .iter()
                    .map(|choice| &self.constraints[choice.constraints.clone()]);
                eval.keep_fault(&guarded.find_map(|constraints| zone.constrained(constraints))?);
                None
            }
        }
    }

    #[inline]
    fn synchronise<'a>(
        &mut self,
        eval: &mut Evaluator<'a, B>,
        vector: &SyncVector,
        zone: &Zone<B>,
        visit: &mut Visit<'_, 'a, B>,
    ) -> ControlFlow<()> {
        let program = eval.program;
        let is_possible = vector.participants.iter().all(|part| {
            part.weak
                || program
                    .location(part.process, eval.state())
                    .events
                    .iter()
                    .any(|&(event, _)| event == part.event)
        });
        if !is_possible {
            return ControlFlow::Continue(());
        }
        self.clear();
        for part in &vector.participants {
            let start = self.choices.len();
            for &(event, edge) in &program.location(part.process, eval.state()).events {
                if event == part.event {
                    self.offer(eval, EdgeId { process: part.process, edge }, zone);
                }
            }
            if part.weak {
                self.close_optional_group(eval, start, zone);
            } else if self.choices.len() == start {
                return ControlFlow::Continue(());
            } else {
                self.groups.push(start..self.choices.len());
            }
        }
        self.combine(eval, 0, zone, visit)
    }

    /// Adds a choice for each convex piece of the edge's guard, and says whether there was one.
    #[inline]
    fn offer(&mut self, eval: &mut Evaluator<'_, B>, id: EdgeId, zone: &Zone<B>) -> bool {
        let guard = &eval.program.edge(id).guard;
        let start = self.constraints.len();
        Budget::spend(16);
        let collected = eval.collect(guard, &mut self.constraints);
        if collected == Collected::Convex
            && self.constraints[start..].iter().all(|&constraint| zone.meets(constraint))
        {
            self.choices
                .push(Choice { edge: Some(id), constraints: start..self.constraints.len() });
            return true;
        }
        self.constraints.truncate(start);
        collected == Collected::Complex
            && self.offer_pieces(Some(id), &eval.restrict(guard, zone), zone)
    }

    fn offer_pieces(
        &mut self,
        edge: Option<EdgeId>,
        pieces: &Federation<B>,
        zone: &Zone<B>,
    ) -> bool {
        for piece in pieces.zones() {
            let start = self.constraints.len();
            self.constraints.extend(piece.constraints_within(zone));
            self.choices.push(Choice { edge, constraints: start..self.constraints.len() });
        }
        !pieces.is_empty()
    }

    /// Ends the group of a process that stays out exactly where it has no choice.
    #[inline]
    fn close_optional_group(&mut self, eval: &Evaluator<'_, B>, start: usize, zone: &Zone<B>) {
        if self.choices.len() == start {
            return;
        }
        let certain = self.choices[start..]
            .iter()
            .filter(|choice| choice.edge.is_some_and(|id| !eval.program.edge(id).uncertain));
        let guards = certain.map(|choice| &self.constraints[choice.constraints.clone()]);
        if !guards
            .clone()
            .any(|constraints| constraints.iter().all(|&constraint| zone.implies(constraint)))
        {
            let joining: Federation<B> =
                guards.filter_map(|constraints| zone.constrained(constraints)).collect();
            self.offer_pieces(None, &joining.complement_in(zone), zone);
        }
        self.groups.push(start..self.choices.len());
    }

    fn combine<'a>(
        &mut self,
        eval: &mut Evaluator<'a, B>,
        level: usize,
        zone: &Zone<B>,
        visit: &mut Visit<'_, 'a, B>,
    ) -> ControlFlow<()> {
        Budget::spend(16);
        let Some(group) = self.groups.get(level).cloned() else {
            let is_allowed = self
                .taken
                .iter()
                .any(|&id| !self.committed || eval.program.edge(id).leaves_committed);
            let step = Move { edges: &self.taken, zone, channel: self.channel };
            return if is_allowed { visit(eval, step) } else { ControlFlow::Continue(()) };
        };
        for index in group {
            let Choice { edge, constraints } = self.choices[index].clone();
            let depth = self.taken.len();
            self.taken.extend(edge);
            if self.constraints[constraints.clone()]
                .iter()
                .all(|&constraint| zone.implies(constraint))
            {
                self.combine(eval, level + 1, zone, visit)?;
            } else {
                let mut narrowed = self.spare_zones.pop().unwrap_or_default();
                narrowed.clone_from(zone);
                if narrowed.constrain_all(&self.constraints[constraints]) {
                    self.combine(eval, level + 1, &narrowed, visit)?;
                }
                self.spare_zones.push(narrowed);
            }
            self.taken.truncate(depth);
        }
        ControlFlow::Continue(())
    }
}

/// The part of `zone` from which the edges lead to a state. `None` if they are invalid.
pub(super) fn enabling<B: Bound>(
    eval: &mut Evaluator<B>,
    edges: &[EdgeId],
    zone: &Zone<B>,
) -> Option<Federation<B>> {
    let enabling = match eval.fire(edges) {
        Fired::Done => Some(eval.invariant_part(zone, Reading::Possibly)),
        Fired::Disabled => Some(Federation::default()),
        Fired::Faulted => None,
    };
    eval.undo();
    enabling
}

/// Whether a committed process waits on a channel that the edge may send on.
fn may_have_committed_partner<B: Bound>(eval: &Evaluator<'_, B>, sender: EdgeId) -> bool {
    let program = eval.program;
    let mut receivers = program.receivers[program.edge(sender).channels.clone()].iter().flatten();
    receivers.any(|receiver| {
        receiver.leaves_committed && eval.state()[receiver.id.process] == receiver.source
    })
}
