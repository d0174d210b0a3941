//! The memory that compiled code works on.

use std::sync::Arc;

use crate::analysis::SeenValues;
use crate::model::{
    Budget, CellId, CellKind, ClockId, Fault, FaultKind, Network, Origin, OutOfRange, STEP_LIMIT,
};

/// Where everything lives: each process's location, then the state cells, then the other cells.
/// A discrete state is the first [`Memory::state_len`] values. Cells of one kind keep their order,
/// so arrays stay in one piece.
pub(crate) struct Memory {
    network: Arc<Network>,
    addresses: Vec<usize>,
    pub state_len: usize,
    /// By address.
    pub ranges: Vec<(i32, i32)>,
    /// By address. Locations are 0.
    pub initial: Vec<i32>,
}

impl Memory {
    pub fn new(network: &Arc<Network>) -> Memory {
        let locations =
            network.processes.iter().map(|process| (0, process.locations.len() as i32 - 1));
        let mut memory = Memory {
            network: Arc::clone(network),
            addresses: vec![0; network.cells.len()],
            state_len: 0,
            ranges: locations.collect(),
            initial: vec![0; network.processes.len()],
        };
        for kind in [CellKind::State, CellKind::Constant, CellKind::Scratch] {
            for (id, cell) in network.cells.iter().enumerate().filter(|(_, cell)| cell.kind == kind)
            {
                memory.addresses[id] = memory.initial.len();
                memory.ranges.push((cell.min, cell.max));
                memory.initial.push(cell.initial);
            }
            if kind == CellKind::State {
                memory.state_len = memory.initial.len();
            }
        }
        memory
    }

    #[inline]
    pub fn address(&self, cell: CellId) -> usize {
        self.addresses[cell]
    }

    fn name_at(&self, address: usize) -> String {
        let cell = self.addresses.iter().position(|&own| own == address);
        cell.map_or_else(String::new, |cell| self.network.cells[cell].name.clone())
    }
}

/// Evaluation stopped. [`Machine::fault`] says why, or is `None` if the edge is merely disabled.
pub(crate) struct Trap;

/// `clock = from + value`.
#[derive(Clone, Copy)]
pub(crate) struct ClockAssignment {
    pub clock: ClockId,
    pub from: Option<ClockId>,
    pub value: i32,
}

/// Its numbers are the same on every machine, and in every release of `rand`.
pub(crate) type Rng = rand::rngs::Xoshiro256PlusPlus;

#[derive(Clone)]
pub(crate) struct Machine {
    memory: Arc<Memory>,
    pub values: Vec<i32>,
    /// What the updates did to clocks, in order.
    pub assignments: Vec<ClockAssignment>,
    pub fault: Option<Fault>,
    pub seen: SeenValues,
    /// Kept only in a concrete run, which needs no `seen`: each write to the discrete state, with
    /// the value that it replaced.
    pub journal: Option<Vec<(usize, i32)>>,
    /// Kept only in a sampled run. By clock: what code reads, and what it last set the clock to.
    pub readings: Vec<f64>,
    pub rng: Rng,
    /// The loop iterations and calls since the outermost call began.
    steps: u64,
}

impl Machine {
    pub fn new(memory: &Arc<Memory>) -> Machine {
        let (values, memory) = (memory.initial.clone(), Arc::clone(memory));
        let (assignments, fault, seen, journal, steps) = Default::default();
        let (readings, rng) = (Vec::new(), rand::SeedableRng::seed_from_u64(0));
        Machine { memory, values, assignments, fault, seen, journal, readings, rng, steps }
    }

    #[cold]
    pub fn trap(&mut self, kind: FaultKind, origin: Origin) -> Trap {
        self.fault = Some(Fault { kind, origin });
        Trap
    }

    #[inline]
    pub fn store(&mut self, address: usize, value: i32, origin: Origin) -> Result<(), Trap> {
        let (min, max) = self.memory.ranges[address];
        if value < min || value > max {
            return Err(self.out_of_range(address, value, origin));
        }
        self.write(address, value);
        Ok(())
    }

    #[inline]
    pub fn write(&mut self, address: usize, value: i32) {
        let old = std::mem::replace(&mut self.values[address], value);
        if let Some(journal) = &mut self.journal
            && address < self.memory.state_len
            && old != value
        {
            journal.push((address, old));
        }
    }

    #[cold]
    fn out_of_range(&mut self, address: usize, value: i32, origin: Origin) -> Trap {
        if address < self.memory.state_len
            && self.memory.network.out_of_range == OutOfRange::DisablesEdge
        {
            self.fault = None;
            return Trap;
        }
        let (min, max) = self.memory.ranges[address];
        let name = self.memory.name_at(address);
        self.trap(FaultKind::OutOfRange { name, value, min, max }, origin)
    }

    #[inline]
    pub fn set_clock(&mut self, assignment: ClockAssignment, origin: Origin) -> Result<(), Trap> {
        if assignment.value < 0 {
            let name = self.memory.network.clocks[assignment.clock].clone();
            return Err(
                self.trap(FaultKind::NegativeClock { name, value: assignment.value }, origin)
            );
        }
        if !self.readings.is_empty() {
            let base = assignment.from.map_or(0.0, |from| self.readings[from]);
            self.readings[assignment.clock] = base + f64::from(assignment.value);
        }
        self.assignments.push(assignment);
        Ok(())
    }

    /// Starts counting the steps of a call that is not inside another.
    #[inline]
    pub fn start_call(&mut self) {
        self.steps = 0;
    }

    #[inline]
    pub fn step(&mut self, origin: Origin) -> Result<(), Trap> {
        self.steps += 1;
        Budget::spend(2);
        (self.steps <= STEP_LIMIT)
            .then_some(())
            .ok_or_else(|| self.trap(FaultKind::TooManySteps, origin))
    }
}
