//! The edges that can join a starter in a transition, and when.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Starter, Time, Valuation, Window};
use crate::compiled::{Program, Trap};
use crate::model::{Budget, ChannelId, EdgeId, Fault};

/// From so many receivers, a binary channel may be that of a pool, in which one member at a time listens.
const POOL: usize = 16;
/// It counts as one after so many offers in a row with a single partner, and for so many more.
const LONE_OFFERS: Range<u8> = 8..72;

/// An edge, and a window in which its guard is true. It is listed once for each.
#[derive(Clone, Copy)]
pub(crate) struct Partner<T> {
    pub edge: EdgeId,
    pub window: Window<T>,
    /// Its guard or its channel is invalid there instead.
    pub is_invalid: bool,
}

/// Partners of which a transition takes one.
#[derive(Clone)]
pub(crate) struct Group {
    pub partners: Range<usize>,
    /// It stays out at the instants at which it has no partner.
    pub is_optional: bool,
}

/// What comes of one starter. It is filled again and again, so that a step allocates nothing.
#[derive(Clone)]
pub(crate) struct Offer<T> {
    /// When the starter's own guard is first true, or invalid, however late that is.
    pub opens: Option<T>,
    pub channel: Option<ChannelId>,
    pub partners: Vec<Partner<T>>,
    /// In the order in which the edges fire. Empty if there is no transition.
    pub groups: Vec<Group>,
    /// That of the first invalid partner.
    pub fault: Option<Fault>,
    /// Whether the next offer may end with the first partner in a pool, and miss others.
    pub(super) may_be_partial: bool,
    /// By channel: how many offers in a row have had a single partner.
    lone_offers: FxHashMap<ChannelId, u8>,
}

impl<T> Default for Offer<T> {
    fn default() -> Self {
        let (opens, channel, partners, groups, fault, may_be_partial, lone_offers) =
            Default::default();
        Offer { opens, channel, partners, groups, fault, may_be_partial, lone_offers }
    }
}

impl<T: Time> Offer<T> {
    /// Looks at the starter's own guard alone, whose windows become the only partners.
    #[inline]
    pub fn own_windows(
        &mut self,
        (program, state): (&Program, &mut Valuation<T>),
        starter: &Starter,
        within: Window<T>,
    ) {
        self.partners.clear();
        self.groups.clear();
        (self.opens, self.channel, self.fault) = (None, None, None);
        let Some(edge) = starter.edge else { return self.opens = Some(within.from) };
        Budget::spend(8);
        state.windows(&program.edge(edge).guard, Window::since(within.from), |window, fault| {
            self.opens = self.opens.or(Some(window.from));
            window
                .meet(within)
                .into_iter()
                .for_each(|window| self.add(edge, window, fault.clone()));
        });
    }

    /// `is_committed` says that some process is in a committed location.
    pub(super) fn fill(
        &mut self,
        (program, state): (&Program, &mut Valuation<T>),
        starter: &Starter,
        mut within: Window<T>,
        is_committed: bool,
    ) {
        self.own_windows((program, state), starter, within);
        match (self.partners.first(), self.partners.last()) {
            (Some(first), Some(last)) => {
                within = Window { from: first.window.from, to: last.window.to };
            }
            _ if starter.edge.is_some() => return,
            _ => {}
        }
        let is_complete = match (starter.vector, starter.edge) {
            (Some(vector), leader) => self.participants((program, state), vector, leader, within),
            (None, Some(edge)) => self.receivers((program, state), edge, within, is_committed),
            (None, None) => false,
        };
        if !is_complete {
            self.groups.clear();
        }
    }

    #[inline]
    fn add(&mut self, edge: EdgeId, window: Window<T>, fault: Option<Fault>) {
        self.partners.push(Partner { edge, window, is_invalid: fault.is_some() });
        if self.fault.is_none() {
            self.fault = fault;
        }
    }

    /// Ends the group that starts at `first`, and says whether a transition is still possible.
    #[inline]
    fn close(&mut self, first: usize, is_optional: bool) -> bool {
        let partners = first..self.partners.len();
        if partners.is_empty() {
            return is_optional;
        }
        self.groups.push(Group { partners, is_optional });
        true
    }

    /// The channel of the edge whose windows start at `first`. They become invalid if it is.
    #[inline]
    fn channel_of(
        &mut self,
        (program, state): (&Program, &mut Valuation<T>),
        first: usize,
    ) -> Option<ChannelId> {
        let valid = self.partners[first..].iter().find(|it| !it.is_invalid)?;
        match program.edge(valid.edge).channel.as_ref()?.find(&mut state.machine) {
            Ok(channel) => Some(ChannelId(channel)),
            Err(Trap) => {
                self.partners[first..].iter_mut().for_each(|it| it.is_invalid = true);
                self.fault = self.fault.take().or(state.machine.fault.take());
                None
            }
        }
    }

    fn receivers(
        &mut self,
        (program, state): (&Program, &mut Valuation<T>),
        sender: EdgeId,
        within: Window<T>,
        is_committed: bool,
    ) -> bool {
        self.close(0, false);
        self.channel = self.channel_of((program, state), 0);
        let Some(channel) = self.channel else { return true };
        let is_broadcast = program.network.channels[channel].broadcast;
        let needs_committed =
            is_committed && !is_broadcast && !program.edge(sender).leaves_committed;
        let (mut first, mut process) = (self.partners.len(), sender.process);
        let may_be_pool =
            self.may_be_partial && !is_broadcast && program.receivers[channel].len() >= POOL;
        let is_pool = may_be_pool
            && self.lone_offers.get(&channel).is_some_and(|it| LONE_OFFERS.contains(it));
        Budget::spend(program.receivers[channel].len());
        for receiver in &program.receivers[channel] {
            let id = receiver.id;
            if state.machine.values[id.process] != receiver.source
                || id.process == sender.process
                || (needs_committed && !receiver.leaves_committed)
            {
                continue;
            }
            if is_broadcast && id.process != process {
                self.close(first, true);
                (first, process) = (self.partners.len(), id.process);
            }
            let own = self.partners.len();
            Budget::spend(8);
            state.windows(&program.edge(id).guard, within, |it, fault| self.add(id, it, fault));
            if self.channel_of((program, state), own).is_some_and(|it| it != channel) {
                self.partners.extract_if(own.., |it| !it.is_invalid).for_each(drop);
            }
            if is_pool && self.partners.len() > first {
                break;
            }
        }
        if may_be_pool {
            let offers = self.lone_offers.entry(channel).or_default();
            *offers = match self.partners.len() - first {
                0 => *offers,
                1 if *offers == LONE_OFFERS.end => LONE_OFFERS.start,
                1 => *offers + 1,
                _ => 0,
            };
        }
        // The sender's invalid guard needs no receiver.
        self.close(first, is_broadcast) || {
            self.partners.retain(|it| it.is_invalid);
            self.groups.clear();
            self.close(0, false)
        }
    }

    fn participants(
        &mut self,
        (program, state): (&Program, &mut Valuation<T>),
        vector: usize,
        leader: Option<EdgeId>,
        within: Window<T>,
    ) -> bool {
        let own = 0..self.partners.len();
        program.network.sync_vectors[vector].participants.iter().all(|part| {
            let (first, process) = (self.partners.len(), part.process);
            if leader.is_some_and(|it| it.process == process) {
                self.groups.push(Group { partners: own.clone(), is_optional: false });
                return true;
            }
            let events = &program.location(process, &state.machine.values).events;
            for &(_, edge) in events.iter().filter(|it| it.0 == part.event) {
                let id = EdgeId { process, edge };
                Budget::spend(8);
                state.windows(&program.edge(id).guard, within, |it, fault| self.add(id, it, fault));
            }
            self.close(first, part.weak)
        })
    }
}
