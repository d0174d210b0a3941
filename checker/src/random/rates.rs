//! Which stopwatches stand still, kept up to date process by process.

use smallvec::SmallVec;

use crate::compiled::{Machine, Program, Trap};
use crate::model::{Budget, ClockId, ProcessId};
use crate::support::SparseSet;

#[derive(Clone)]
pub(super) struct Rates {
    /// The processes whose rates may have changed since time could last pass.
    pub stale: SparseSet,
    /// By process: each clock that it names, and whether that runs.
    given: Vec<SmallVec<[(u32, bool); 2]>>,
    /// By clock: how often it is told to stand still, and to run.
    votes: Vec<[u32; 2]>,
    /// The processes with an invalid rate, and the clocks with two.
    invalid: SparseSet,
    conflicts: SparseSet,
    /// The clocks whose votes the last update changed.
    pub changed: Vec<ClockId>,
}

impl Rates {
    /// None if the network has no rates.
    pub fn new(program: &Program) -> Option<Rates> {
        let (processes, clocks) = (program.processes.len(), program.network.clocks.len());
        program.network.rates().next().map(|_| Rates {
            stale: SparseSet::new(processes),
            given: vec![SmallVec::new(); processes],
            votes: vec![[0; 2]; clocks],
            invalid: SparseSet::new(processes),
            conflicts: SparseSet::new(clocks),
            changed: Vec::new(),
        })
    }

    pub fn runs(&self, clock: ClockId) -> bool {
        self.votes[clock][0] == 0
    }

    pub fn are_valid(&self) -> bool {
        self.invalid.is_empty() && self.conflicts.is_empty()
    }

    pub fn update(&mut self, program: &Program, machine: &mut Machine) {
        self.changed.clear();
        while let Some(process) = self.stale.members().last().map(|&it| ProcessId(it as usize)) {
            self.stale.set(process.0, false);
            let (given, mut is_invalid) = (&mut self.given[process], false);
            for (clock, runs) in given.drain(..) {
                self.votes[clock as usize][usize::from(runs)] -= 1;
                self.changed.push(ClockId(clock as usize));
            }
            for rate in &program.location(process, &machine.values).rates {
                Budget::spend(12);
                match rate.evaluate(machine) {
                    Ok(None) => {}
                    Ok(Some((clock, value @ (0 | 1)))) => {
                        given.push((clock.0 as u32, value == 1));
                        self.votes[clock][value as usize] += 1;
                        self.changed.push(clock);
                    }
                    Ok(Some(_)) | Err(Trap) => is_invalid = true,
                }
            }
            self.invalid.set(process.0, is_invalid);
        }
        machine.fault = None;
        for &clock in &self.changed {
            self.conflicts.set(clock.0, !self.votes[clock].contains(&0));
        }
    }
}
