//! One concrete state of a network, changed in place.
//!
//! A transition evaluates again only the invariants that read what it changed, and names the
//! starters whose guards did. The caller chooses the edges and the instant, priorities included.

use std::sync::Arc;

use smallvec::SmallVec;

use super::rates::Rates;
use super::valuation::Line;
use super::{Offer, StarterId, Time, Valuation, Window, Wiring};
use crate::compiled::{ClockAssignment, Machine, Program, Trap};
use crate::model::concrete::{self, State};
use crate::model::{
    Budget, Cell, CellId, CellKind, ClockId, EdgeId, Fault, LocationId, ProcessId, Urgency,
};
use crate::support::SparseSet;

/// Why a transition does not happen.
#[derive(Debug)]
pub(crate) enum Halt {
    /// By a committed process, an invariant after it, or a range that disables it.
    Blocked,
    Fault(Fault),
}

#[derive(Clone)]
pub(crate) struct Stepper<T> {
    pub wiring: Arc<Wiring>,
    pub state: Valuation<T>,
    /// The current starters whose windows the last commit may have changed, perhaps more than once.
    pub stale: Vec<StarterId>,
    /// The processes that moved in it, or whose invariants read what it changed.
    pub touched: Vec<ProcessId>,
    /// A tournament tree, whose leaves are the deadlines of the processes.
    deadlines: Vec<T>,
    committed: SparseSet,
    /// The processes in urgent and committed locations.
    hurried: SparseSet,
    /// Holds the senders on urgent channels whose guards are true.
    urging: SparseSet,
    is_urgent: bool,
    rates: Option<Rates>,
    /// What the clocks were before they changed since the last commit, in order.
    old_clocks: Vec<(ClockId, Line<T>)>,
    /// By entry of `touched`.
    new_deadlines: Vec<T>,
    spans: Vec<u32>,
    offer: Offer<T>,
}

impl<T: Time> Stepper<T> {
    /// At instant 0, with so many more clocks for a formula. Every current starter is stale.
    pub fn new(wiring: &Arc<Wiring>, start: &State, spare_clocks: usize) -> Result<Self, Halt> {
        let (network, memory) = (wiring.network(), &wiring.program.memory);
        let mut machine = Machine::new(memory);
        machine.journal = Some(Vec::new());
        for (process, location) in start.locations.iter().enumerate() {
            machine.values[process] = location.0 as i32;
        }
        for (cell, &value) in CellId::zip(&start.cells) {
            machine.values[memory.address(cell)] = value;
        }
        let values = start.clocks.iter().map(|&it| T::of(it)).chain(vec![T::ZERO; spare_clocks]);
        let clocks = values.map(|value| Line { value, since: T::ZERO, rate: 1.0 }).collect();
        let processes = network.processes.len();
        let mut stepper = Stepper {
            wiring: Arc::clone(wiring),
            stale: wiring.leaderless.clone().collect(),
            state: Valuation { machine, now: T::ZERO, is_deadlock: false, clocks },
            touched: ProcessId::below(processes).collect(),
            deadlines: vec![T::NEVER; 2 * processes.max(1)],
            committed: SparseSet::new(processes),
            hurried: SparseSet::new(processes),
            urging: SparseSet::new(wiring.starters.len()),
            is_urgent: false,
            rates: Rates::new(&wiring.program),
            old_clocks: Vec::new(),
            new_deadlines: Vec::new(),
            spans: Vec::new(),
            offer: Offer::default(),
        };
        for process in ProcessId::below(processes) {
            stepper.stale.extend(wiring.starters_at(process, stepper.location(process)));
        }
        stepper.settle()?;
        stepper.commit();
        Ok(stepper)
    }

    #[inline]
    pub fn location(&self, process: ProcessId) -> i32 {
        self.state.machine.values[process]
    }

    /// The numbers of the processes that are in committed locations.
    #[inline]
    pub fn committed(&self) -> &[u32] {
        self.committed.members()
    }

    /// The last instant that the invariant of a process allows.
    pub fn deadline_of(&self, process: ProcessId) -> T {
        self.deadlines[self.deadlines.len() / 2 + process.0]
    }

    /// The last instant until which the state can wait.
    #[inline]
    pub fn deadline(&self) -> T {
        if self.is_urgent || self.has_invalid_rates() { self.state.now } else { self.deadlines[1] }
    }

    /// Whether the deadline is where an invariant or a rate is invalid, rather than false.
    #[inline]
    pub fn waiting_ends_invalid(&mut self) -> bool {
        let (program, deadline) = (&*self.wiring.program, self.deadlines[1]);
        if self.is_urgent || self.has_invalid_rates() {
            return !self.is_urgent;
        }
        if !program.has_partial_invariants || deadline == T::NEVER {
            return false;
        }
        let (leaves, mut pending) =
            (self.deadlines.len() / 2, SmallVec::<[usize; 32]>::from_elem(1, 1));
        while let Some(node) = pending.pop() {
            if node < leaves {
                pending.extend(
                    [2 * node, 2 * node + 1]
                        .into_iter()
                        .filter(|&it| self.deadlines[it] == deadline),
                );
                continue;
            }
            let location = program.location(ProcessId(node - leaves), &self.state.machine.values);
            if location
                .invariant
                .iter()
                .all(|it| self.state.lasts(it, deadline.just_after()).is_ok())
            {
                return false;
            }
        }
        true
    }

    #[inline]
    fn has_invalid_rates(&self) -> bool {
        self.rates.as_ref().is_some_and(|rates| !rates.are_valid())
    }

    /// Fills `offer` with the transitions of a current starter.
    #[inline]
    pub fn offer(&mut self, starter: StarterId, within: Window<T>, offer: &mut Offer<T>) {
        let Wiring { program, starters, .. } = &*self.wiring;
        let is_committed = !self.committed.is_empty();
        offer.fill((program, &mut self.state), &starters[starter], within, is_committed);
    }

    /// Any instant will do from the last commit to the deadline, an earlier one too.
    #[inline]
    pub fn wait_until(&mut self, instant: T) {
        self.state.now = instant;
    }

    /// Becomes part of the next [`Stepper::attempt`].
    #[inline]
    pub fn set_clock(&mut self, clock: ClockId, value: T, rate: f64) {
        let line = Line { value, since: self.state.now, rate };
        self.old_clocks.push((clock, std::mem::replace(&mut self.state.clocks[clock], line)));
    }

    /// Fires edges whose guards are true now. If that succeeds, [`Stepper::commit`] or
    /// [`Stepper::undo`] must follow, and until then only `state` is up to date.
    pub fn attempt(&mut self, edges: &[EdgeId]) -> Result<(), Halt> {
        self.attempt_with(edges, |program, id, machine| {
            program.edge(id).updates.iter().try_for_each(|it| it(machine).map(drop)).map(|()| id)
        })
    }

    /// The same, where `run` does the updates of an edge, and may go on along another of its source.
    #[inline]
    pub fn attempt_with(
        &mut self,
        edges: &[EdgeId],
        run: impl FnMut(&Program, EdgeId, &mut Machine) -> Result<EdgeId, Trap>,
    ) -> Result<(), Halt> {
        self.stale.clear();
        self.touched.clear();
        let result = self.update(edges, run).and_then(|()| self.settle());
        result.inspect_err(|_| self.undo())
    }

    pub fn undo(&mut self) {
        let Valuation { machine: Machine { values, journal, .. }, clocks, .. } = &mut self.state;
        for (address, old) in journal.iter_mut().flat_map(|it| it.drain(..).rev()) {
            values[address] = old;
        }
        self.old_clocks.drain(..).rev().for_each(|(clock, old)| clocks[clock] = old);
    }

    pub fn commit(&mut self) {
        self.keep_changes();
        if self.wiring.program.has_urgent_channels {
            let senders = self.stale.iter().filter(|&&it| self.wiring.starters[it].may_urge);
            senders.for_each(|&starter| self.urging.set(starter, true));
        }
        self.is_urgent = !self.hurried.is_empty() || self.has_urgent_synchronisation();
        if let Some(rates) = &mut self.rates {
            self.touched.iter().for_each(|process| rates.stale.set(process.0, true));
            if !self.is_urgent {
                self.follow_rates();
            }
        }
    }

    /// Rates are evaluated only where time may pass.
    fn follow_rates(&mut self) {
        let Stepper { rates: Some(rates), wiring, state, old_clocks, .. } = self else { return };
        rates.update(&wiring.program, &mut state.machine);
        for &clock in &rates.changed {
            let (old, rate) = (state.clocks[clock], f64::from(rates.runs(clock)));
            if old.rate != rate {
                state.clocks[clock] = Line { value: old.at(state.now), since: state.now, rate };
                old_clocks.push((clock, old));
            }
        }
        if !old_clocks.is_empty() {
            // No value has changed, so no invariant can have become false.
            _ = self.settle();
            self.keep_changes();
        }
    }

    fn keep_changes(&mut self) {
        let Stepper { wiring, state, deadlines, .. } = self;
        state.machine.journal.iter_mut().for_each(Vec::clear);
        self.old_clocks.clear();
        for (&process, &deadline) in self.touched.iter().zip(&self.new_deadlines) {
            let urgency = wiring.program.location(process, &state.machine.values).urgency;
            self.committed.set(process.0, urgency == Urgency::Committed);
            self.hurried.set(process.0, urgency != Urgency::Normal);
            let (mut node, mut least) = (deadlines.len() / 2 + process.0, deadline);
            while node > 0 && deadlines[node] != least {
                deadlines[node] = least;
                (least, node) = (least.earlier(deadlines[node ^ 1]), node / 2);
            }
        }
    }

    /// The state as the reference semantics has it, without the spare clocks.
    pub fn to_state(&self, exact: impl Fn(T) -> concrete::Time) -> State {
        let (network, values) = (self.wiring.network(), &self.state.machine.values);
        let cell = |(id, cell): (CellId, &Cell)| match cell.kind {
            CellKind::State => values[self.wiring.program.memory.address(id)],
            CellKind::Constant | CellKind::Scratch => cell.initial,
        };
        let locations = values[..network.processes.len()].iter();
        let clocks = ClockId::below(network.clocks.len());
        State {
            locations: locations.map(|&it| LocationId(it as usize)).collect(),
            cells: CellId::zip(&network.cells).map(cell).collect(),
            clocks: clocks.map(|clock| exact(self.state.reading(clock))).collect(),
        }
    }

    fn update(
        &mut self,
        edges: &[EdgeId],
        mut run: impl FnMut(&Program, EdgeId, &mut Machine) -> Result<EdgeId, Trap>,
    ) -> Result<(), Halt> {
        let (program, machine) = (&*self.wiring.program, &mut self.state.machine);
        let is_free = |id: &EdgeId| program.edge(*id).leaves_committed;
        if !(self.committed.is_empty() || edges.is_empty() || edges.iter().any(is_free)) {
            return Err(Halt::Blocked);
        }
        machine.assignments.clear();
        for &id in edges {
            let Ok(edge) = run(program, id, machine).map(|taken| program.edge(taken)) else {
                return Err(machine.fault.take().map_or(Halt::Blocked, Halt::Fault));
            };
            Budget::spend(16 + 4 * edge.updates.len());
            self.touched.push(id.process);
            if machine.values[id.process] != edge.target {
                machine.write(id.process.0, edge.target);
                self.stale.extend(self.wiring.starters_at(id.process, edge.target));
            }
        }
        for index in 0..self.state.machine.assignments.len() {
            let ClockAssignment { clock, from, value } = self.state.machine.assignments[index];
            let base = from.map_or(T::ZERO, |from| self.state.reading(from));
            let real = self.state.machine.readings.get(clock.0);
            let value = real.map_or(base + T::units(value.into()), |&it| T::of_real(it));
            self.set_clock(clock, value, self.state.clocks[clock].rate);
        }
        Ok(())
    }

    /// Finds the deadlines of the processes that are touched. A false invariant counts before an
    /// invalid one.
    fn settle(&mut self) -> Result<(), Halt> {
        self.tell_readers();
        self.new_deadlines.clear();
        let mut invalid = Ok(());
        for &process in &self.touched {
            let location = self.wiring.program.location(process, &self.state.machine.values);
            let now = self.state.now;
            match location.invariant.as_ref().map(|it| self.state.lasts(it, now)) {
                None => self.new_deadlines.push(T::NEVER),
                Some(Ok(Some(deadline))) => self.new_deadlines.push(deadline),
                Some(Ok(None)) => return Err(Halt::Blocked),
                Some(Err(fault)) => invalid = invalid.and(Err(Halt::Fault(fault))),
            }
        }
        invalid
    }

    /// Adds what reads a changed cell or clock to `stale` and `touched`.
    fn tell_readers(&mut self) {
        let Stepper { wiring, spans, state: Valuation { machine, .. }, .. } = self;
        spans.clear();
        for &(address, old) in machine.journal.iter().flatten() {
            if machine.values[address] != old {
                spans.extend(&wiring.cell_spans[address]);
            }
        }
        let clocks = self.old_clocks.iter().filter_map(|it| wiring.clock_spans.get(it.0.0));
        clocks.for_each(|own| spans.extend(own));
        spans.sort_unstable();
        spans.dedup();
        for &span in spans.iter() {
            let readers = &wiring.readers[span as usize];
            Budget::spend(readers.len());
            for reader in readers.iter().filter(|it| machine.values[it.process] == it.location) {
                match reader.starter {
                    Some(starter) => self.stale.push(starter),
                    None => self.touched.push(reader.process),
                }
            }
        }
        self.touched.sort_unstable();
        self.touched.dedup();
        Budget::spend(8 * self.touched.len() + self.stale.len());
    }

    fn has_urgent_synchronisation(&mut self) -> bool {
        let Stepper { wiring, state, offer, urging, .. } = self;
        let (program, now) = (&*wiring.program, Window::at(state.now));
        for position in (0..urging.members().len()).rev() {
            let id = urging.members()[position] as usize;
            let starter = &wiring.starters[id];
            if !starter.is_current(&state.machine.values) {
                urging.set(id, false);
                continue;
            }
            offer.fill((program, state), starter, now, false);
            let channel = offer.channel.map(|it| &program.network.channels[it]);
            match channel.filter(|it| it.urgent) {
                None => urging.set(id, false),
                Some(channel) if channel.broadcast => return true,
                Some(_) if offer.partners.iter().skip(1).any(|it| !it.is_invalid) => return true,
                Some(_) => {}
            }
        }
        false
    }
}
