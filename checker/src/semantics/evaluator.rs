//! Evaluation in one discrete state: its invariant, whether time can pass, and firing edges.

use super::guard::{Collected, Difference, Guard};
use super::machine::{Machine, Trap};
use super::program::Program;
use crate::Budget;
use crate::Fault;
use crate::interrupt::Interrupt;
use crate::model::{ChannelId, ClockId, EdgeId, Urgency};
use crate::tctl::Reading;
use crate::zone::{Bound, Constraint, Federation, Source, Zone};

const INACTIVE: Source = Source { slot: u16::MAX, offset: 0 };

/// Where each clock's value is found in a zone.
#[derive(Clone, Default)]
pub(crate) struct Frame(Vec<Source>);

impl Frame {
    /// `active` take the slots from 1 on, and the formula's clocks those after them.
    pub fn arrange(&mut self, active: &[ClockId], network_clocks: usize, formula_clocks: usize) {
        self.0.clear();
        self.0.resize(network_clocks, INACTIVE);
        for (index, &clock) in active.iter().enumerate() {
            self.0[clock] = Source::slot(index + 1);
        }
        self.0.extend((1..=formula_clocks).map(|index| Source::slot(active.len() + index)));
    }

    /// `None` for an inactive clock, whose value cannot matter.
    #[inline]
    pub fn source(&self, clock: ClockId) -> Option<Source> {
        self.0.get(clock).copied().filter(|source| source.slot != INACTIVE.slot)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fired {
    Done,
    Disabled,
    /// [`Evaluator::keep_fault`] takes the fault.
    Faulted,
}

pub(crate) struct Evaluator<'a, B> {
    pub program: &'a Program,
    pub machine: Machine,
    pub frame: Frame,
    /// The first fault since this was last taken, and valuations in which it happens.
    pub fault: Option<Box<(Fault, Zone<B>)>>,
    is_too_wide: bool,
    largest_raw: i64,
    state_before: Vec<i32>,
    frame_before: Vec<(ClockId, Source)>,
    scratch: Vec<Constraint<B>>,
}

impl<'a, B: Bound> Evaluator<'a, B> {
    pub fn new(program: &'a Program, largest_dim: usize) -> Self {
        Evaluator {
            program,
            machine: Machine::new(&program.memory),
            frame: Frame::default(),
            fault: None,
            is_too_wide: false,
            largest_raw: B::HEADROOM / (largest_dim as i64 + 1).pow(2),
            state_before: Vec::new(),
            frame_before: Vec::new(),
            scratch: Vec::new(),
        }
    }

    #[inline]
    pub fn state(&self) -> &[i32] {
        &self.machine.values[..self.program.memory.state_len]
    }

    #[inline]
    pub fn state_mut(&mut self) -> &mut [i32] {
        &mut self.machine.values[..self.program.memory.state_len]
    }

    /// Says whether what was worked out since the last call can be used.
    #[inline]
    pub fn finish(&mut self) -> Result<(), Interrupt> {
        Budget::spend(16);
        if std::mem::take(&mut self.is_too_wide) { Err(Interrupt::TooWide) } else { Ok(()) }
    }

    /// Takes the machine's fault, which happens throughout `zone`.
    pub fn keep_fault(&mut self, zone: &Zone<B>) {
        if let Some(fault) = self.machine.fault.take() {
            self.fault.get_or_insert_with(|| Box::new((fault, zone.clone())));
        }
    }

    #[inline]
    pub(super) fn add_constraint(
        &mut self,
        difference: Difference,
        constraints: &mut Vec<Constraint<B>>,
    ) -> Collected {
        let source = |clock: Option<ClockId>| {
            clock.map_or(Some(Source::ZERO), |clock| self.frame.source(clock))
        };
        let (Some(left), Some(right)) = (source(difference.left), source(difference.right)) else {
            return Collected::False;
        };
        let raw = difference.bound - 2 * (left.offset - right.offset);
        if left.slot == right.slot {
            return if raw >= B::ZERO.raw() { Collected::Convex } else { Collected::False };
        }
        if raw.abs() > self.largest_raw {
            self.is_too_wide = true;
            return Collected::False;
        }
        constraints.push(Constraint {
            left: left.slot,
            right: right.slot,
            bound: B::from_raw(raw),
        });
        Collected::Convex
    }

    /// The part of `zone` where a guard that does not read `deadlock` holds.
    pub fn restrict(&mut self, guard: &Guard, zone: &Zone<B>) -> Federation<B> {
        guard.restrict(self, zone, &Federation::default())
    }

    /// [`Guard::collect`] for the invariants of all processes.
    #[inline]
    pub fn collect_invariant(&mut self, constraints: &mut Vec<Constraint<B>>) -> Collected {
        let program = self.program;
        for process in 0..program.processes.len() {
            if let Some(invariant) = &program.location(process, &self.machine.values).invariant {
                match invariant.collect(self, constraints) {
                    Collected::Convex => {}
                    other => return other,
                }
            }
        }
        Collected::Convex
    }

    /// The part of `zone` that satisfies the invariants.
    pub fn valid_part(&mut self, zone: &Zone<B>) -> Federation<B> {
        self.invariant_part(zone, Reading::Certainly)
    }

    /// One invariant that is false settles it, even if another is undefined.
    fn invariant_part(&mut self, zone: &Zone<B>, reading: Reading) -> Federation<B> {
        let (program, mut constraints) = (self.program, std::mem::take(&mut self.scratch));
        constraints.clear();
        let valid = match self.collect_invariant(&mut constraints) {
            Collected::False => Federation::default(),
            Collected::Convex => zone.constrained(&constraints).into_iter().collect(),
            Collected::Complex => {
                (0..program.processes.len()).fold(zone.clone().into(), |valid, id| {
                    let invariant = program.total_invariant(id, &self.machine.values, reading);
                    Federation::into_iter(valid)
                        .flat_map(|zone| self.restrict(invariant, &zone))
                        .collect()
                })
            }
        };
        self.scratch = constraints;
        valid
    }

    /// Keeps a fault if the invariants are undefined somewhere in `entry` or, if time may pass,
    /// where waiting leads from there. The fault's zone is part of `entry`.
    pub fn look_for_undefined_invariant(&mut self, entry: &Zone<B>, delays: bool) {
        let program = self.program;
        if !program.has_partial_invariants || self.fault.is_some() {
            return;
        }
        let mut future = entry.clone();
        if delays {
            future.up();
        }
        let possible = self.invariant_part(&future, Reading::Possibly);
        for undefined in possible.minus(&self.valid_part(&future)) {
            let before = match delays {
                true => possible.complement_in(&future).avoided_before(undefined.clone()),
                false => undefined.clone().into(),
            };
            let Some(start) = before.within(entry).into_iter().next() else { continue };
            for id in 0..program.processes.len() {
                let invariant = &program.location(id, &self.machine.values).invariant;
                invariant.iter().for_each(|invariant| _ = self.restrict(invariant, &undefined));
            }
            return self.fault.iter_mut().for_each(|fault| fault.1.clone_from(&start));
        }
    }

    pub fn is_committed(&self) -> bool {
        self.program
            .locations(&self.machine.values)
            .any(|location| location.urgency == Urgency::Committed)
    }

    #[inline]
    pub fn can_delay(&mut self) -> bool {
        self.program
            .locations(&self.machine.values)
            .all(|location| location.urgency == Urgency::Normal)
            && !(self.program.has_urgent_channels && self.has_urgent_synchronisation())
    }

    fn has_urgent_synchronisation(&mut self) -> bool {
        let program = self.program;
        (0..program.processes.len()).any(|process| {
            program.location(process, &self.machine.values).urgent_senders.iter().any(|&edge| {
                let Some(channel) = self.ready_channel(EdgeId { process, edge }) else {
                    return false;
                };
                let definition = &program.network.channels[channel];
                let mut partners = program.receivers[channel]
                    .iter()
                    .filter(|receiver| receiver.id.process != process);
                definition.urgent
                    && (definition.broadcast
                        || partners.any(|receiver| {
                            self.machine.values[receiver.id.process] == receiver.source
                                && !program.edge(receiver.id).uncertain
                                && self.ready_channel(receiver.id) == Some(channel)
                        }))
            })
        })
    }

    /// The channel of an edge whose guard is true. A fault is left for the search for moves to find.
    fn ready_channel(&mut self, id: EdgeId) -> Option<ChannelId> {
        let edge = self.program.edge(id);
        let mut constraints = std::mem::take(&mut self.scratch);
        constraints.clear();
        let is_true = edge.guard.collect(self, &mut constraints) == Collected::Convex
            && constraints.is_empty();
        self.scratch = constraints;
        edge.channel.as_ref().filter(|_| is_true)?.find(&mut self.machine).ok()
    }

    /// Makes the current state the one that [`Self::undo`] returns to.
    #[inline]
    pub fn remember_state(&mut self) {
        self.state_before.clear();
        self.state_before.extend_from_slice(&self.machine.values[..self.program.memory.state_len]);
    }

    /// Runs the edges' updates and moves their processes. The frame then gives each clock's new
    /// value in terms of the old zone. Whatever the result, [`Self::undo`] must follow.
    #[inline]
    pub fn fire(&mut self, edges: &[EdgeId]) -> Fired {
        self.machine.assignments.clear();
        for &id in edges {
            let edge = self.program.edge(id);
            self.machine.values[id.process] = edge.target;
            for update in &edge.updates {
                if let Err(Trap) = update(&mut self.machine) {
                    return if self.machine.fault.is_some() {
                        Fired::Faulted
                    } else {
                        Fired::Disabled
                    };
                }
            }
        }
        for assignment in &self.machine.assignments {
            let mut source = assignment.from.map_or(Source::ZERO, |from| self.frame.0[from]);
            source.offset += i64::from(assignment.value);
            if 2 * source.offset > self.largest_raw {
                self.is_too_wide = true;
                return Fired::Disabled;
            }
            let old = std::mem::replace(&mut self.frame.0[assignment.clock], source);
            self.frame_before.push((assignment.clock, old));
        }
        Fired::Done
    }

    #[inline]
    pub fn undo(&mut self) {
        self.machine.values[..self.state_before.len()].copy_from_slice(&self.state_before);
        while let Some((clock, source)) = self.frame_before.pop() {
            self.frame.0[clock] = source;
        }
    }

    /// The part of `zone` from which the edges lead to a state. Edges that fault count as enabled.
    pub(super) fn enabling(&mut self, edges: &[EdgeId], zone: &Zone<B>) -> Federation<B> {
        let enabling = match self.fire(edges) {
            Fired::Done => self.invariant_part(zone, Reading::Possibly),
            Fired::Disabled => Federation::default(),
            Fired::Faulted => zone.clone().into(),
        };
        self.undo();
        enabling
    }
}
