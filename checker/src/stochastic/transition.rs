//! Chooses the edges of a transition and their branches, and takes them.

use rand::RngExt;

use super::instant::Nanos;
use super::prepared::{ForkCode, Prepared};
use super::race::{Intent, is_chosen};
use crate::compiled::{Machine, Trap};
use crate::model::{ChannelId, EdgeId, Fault, ProcessId, SamplingFault};
use crate::random::{Halt, Offer, StarterId, Stepper, Window};

pub(super) struct Transition<'a> {
    prepared: &'a Prepared,
    /// Those that were chosen, and after [`Transition::take`] those of the branches taken.
    pub edges: Vec<EdgeId>,
    channel: Option<ChannelId>,
    taken: Vec<EdgeId>,
    weights: Vec<f64>,
    offer: Offer<Nanos>,
}

impl<'a> Transition<'a> {
    pub fn new(prepared: &'a Prepared) -> Transition<'a> {
        let (edges, channel, taken, weights, offer) = Default::default();
        Transition { prepared, edges, channel, taken, weights, offer }
    }

    /// Chooses among the edges of the winner that are enabled now, if there is one.
    #[inline]
    pub fn choose(
        &mut self,
        (process, intent): (ProcessId, Intent),
        stepper: &mut Stepper<Nanos>,
    ) -> Result<bool, Fault> {
        let Some(starter) = self.enabled_starter(process, intent, stepper)? else {
            return Ok(false);
        };
        self.complete(starter, stepper)?;
        self.yield_to_priorities(stepper).map(|()| true)
    }

    /// Chooses a transition that leaves a committed location, if there is one.
    #[inline]
    pub fn choose_committed(&mut self, stepper: &mut Stepper<Nanos>) -> Result<bool, Fault> {
        let (mut chosen, mut count) = (None, 0);
        for position in 0..stepper.committed().len() {
            let process = ProcessId(stepper.committed()[position] as usize);
            if let Some(starter) = self.enabled_starter(process, Intent::Any, stepper)? {
                count += 1;
                if is_chosen(count, &mut stepper.state.machine.rng) {
                    chosen = Some(starter);
                }
            }
        }
        match chosen {
            Some(starter) => self.complete(starter, stepper)?,
            // They may all be waiting to receive.
            None => return self.choose_among_all(None, stepper),
        }
        self.yield_to_priorities(stepper).map(|()| true)
    }

    #[inline]
    fn enabled_starter(
        &mut self,
        process: ProcessId,
        intent: Intent,
        stepper: &mut Stepper<Nanos>,
    ) -> Result<Option<StarterId>, Fault> {
        let (wiring, now) = (&*self.prepared.wiring, Window::at(stepper.state.now));
        let (mut chosen, mut count) = (None, 0);
        for id in wiring.starters_at(process, stepper.location(process)) {
            let starter = &wiring.starters[id];
            let Some(edge) = starter.edge else { continue };
            let guard = &wiring.program.edge(edge).guard;
            match super::race::first_window(&mut stepper.state, guard, now) {
                None => continue,
                Some((_, Some(fault))) => {
                    self.edges.splice(.., [edge]);
                    return Err(fault);
                }
                Some(_) => {}
            }
            let mut is_urgent = false;
            if starter.may_urge || starter.vector.is_some() {
                stepper.offer(id, now, &mut self.offer);
                let channel = self.offer.channel.map(|it| &wiring.network().channels[it]);
                // An invalid channel is found out when it is chosen.
                is_urgent = channel.is_none_or(|it| it.urgent);
                if is_urgent && self.offer.groups.is_empty() {
                    continue;
                }
            }
            if is_urgent || intent != Intent::Urgent {
                count += 1;
                if is_chosen(count, &mut stepper.state.machine.rng) {
                    chosen = Some(id);
                }
            }
        }
        Ok(chosen)
    }

    /// Finds the partners of an enabled starter.
    #[inline]
    fn complete(&mut self, id: StarterId, stepper: &mut Stepper<Nanos>) -> Result<(), Fault> {
        let wiring = &*self.prepared.wiring;
        let (starter, network) = (&wiring.starters[id], wiring.network());
        self.edges.clear();
        let is_alone =
            |edge| starter.vector.is_none() && wiring.program.edge(edge).channel.is_none();
        if let Some(edge) = starter.edge.filter(|&edge| is_alone(edge)) {
            self.channel = None;
            self.edges.push(edge);
            return Ok(());
        }
        if self.draw_partners(id, stepper)? {
            return Ok(());
        }
        self.edges.extend(starter.edge);
        let origin =
            self.edges.first().map(|it| network.processes[it.process].edges[it.edge].origin);
        let name = self.channel.map(|it| network.channels[it].name.clone());
        Err(SamplingFault::BlockedSend(name.unwrap_or_default()).at(origin.unwrap_or_default()))
    }

    /// Takes one edge by lot from each group, and says whether there is a transition.
    #[inline]
    fn draw_partners(
        &mut self,
        id: StarterId,
        stepper: &mut Stepper<Nanos>,
    ) -> Result<bool, Fault> {
        stepper.offer(id, Window::at(stepper.state.now), &mut self.offer);
        self.edges.clear();
        self.channel = self.offer.channel;
        if let Some(fault) = self.offer.fault.take() {
            self.edges
                .extend(self.offer.partners.iter().find(|it| it.is_invalid).map(|it| it.edge));
            return Err(fault);
        }
        for group in &self.offer.groups {
            let position = match group.partners.clone() {
                only if only.len() == 1 => only.start,
                several => stepper.state.machine.rng.random_range(several),
            };
            self.edges.push(self.offer.partners[position].edge);
        }
        Ok(!self.edges.is_empty())
    }

    /// A transition of higher priority that is enabled now takes the place of the one chosen.
    #[inline]
    fn yield_to_priorities(&mut self, stepper: &mut Stepper<Nanos>) -> Result<(), Fault> {
        if self.prepared.wiring.program.has_priorities {
            let own = self.prepared.wiring.network().priority(self.channel, &self.edges);
            let chosen = self.edges.clone();
            if !self.choose_among_all(Some(own), stepper)? {
                self.edges = chosen;
            }
        }
        Ok(())
    }

    /// Chooses one of the transitions of the highest priority, if that is above `floor`.
    fn choose_among_all(
        &mut self,
        floor: Option<(u32, Option<u32>)>,
        stepper: &mut Stepper<Nanos>,
    ) -> Result<bool, Fault> {
        let wiring = &*self.prepared.wiring;
        let (mut best, mut count, mut chosen) = (floor, 0, Vec::new());
        for process in wiring.program.process_ids() {
            for id in wiring.starters_at(process, stepper.location(process)) {
                // Which receiver is taken can decide the priority, and who leaves a committed location.
                stepper.offer(id, Window::at(stepper.state.now), &mut self.offer);
                let offered = self.offer.partners.iter().map(|it| it.edge).collect::<Vec<_>>();
                let priority = Some(wiring.network().priority(self.offer.channel, &offered));
                let leaves = offered.iter().any(|&it| wiring.program.edge(it).leaves_committed);
                let is_allowed =
                    !self.offer.groups.is_empty() && (leaves || stepper.committed().is_empty());
                if !is_allowed || priority <= floor || priority < best {
                    continue;
                }
                (count, best) = (if priority > best { 1 } else { count + 1 }, priority);
                if is_chosen(count, &mut stepper.state.machine.rng) {
                    while self.draw_partners(id, stepper)?
                        && Some(wiring.network().priority(self.channel, &self.edges)) < priority
                    {
                    }
                    chosen.clone_from(&self.edges);
                }
            }
        }
        self.edges = chosen;
        Ok(count > 0)
    }

    /// Fires the edges that were chosen. The caller commits.
    #[inline]
    pub fn take(&mut self, stepper: &mut Stepper<Nanos>) -> Result<(), Halt> {
        let Transition { prepared, edges, taken, weights, .. } = self;
        taken.clear();
        let result = stepper.attempt_with(edges, |program, mut id, machine| {
            let (mut fork, mut done) = (prepared.forks[id.process][id.edge].as_ref(), 0);
            loop {
                let updates = &program.edge(id).updates;
                let shared = fork.map_or(updates.len(), |it| it.shared);
                updates[done..shared].iter().try_for_each(|update| update(machine).map(drop))?;
                let Some(choice) = fork else { break };
                let branch = &choice.branches[draw_branch(choice, weights, machine)?];
                (id.edge, fork, done) = (branch.edge, branch.fork.as_ref(), shared);
            }
            taken.push(id);
            Ok(id)
        });
        edges[..taken.len()].copy_from_slice(taken);
        result
    }
}

fn draw_branch(
    fork: &ForkCode,
    weights: &mut Vec<f64>,
    machine: &mut Machine,
) -> Result<usize, Trap> {
    weights.clear();
    for branch in &fork.branches {
        match (branch.weight)(machine)? {
            weight @ 0.0..f64::INFINITY => weights.push(weight),
            _ => return Err(machine.trap(SamplingFault::BadWeight.into(), branch.origin)),
        }
    }
    let Some(last) = weights.iter().rposition(|&weight| weight > 0.0) else {
        return Err(machine.trap(SamplingFault::NoWeight.into(), fork.branches[0].origin));
    };
    let mut lot = weights.iter().sum::<f64>() * machine.rng.random::<f64>();
    let is_hit = |weight: &f64| {
        lot -= weight;
        lot < 0.0
    };
    Ok(weights.iter().position(is_hit).unwrap_or(last))
}
