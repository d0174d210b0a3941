//! Guards and updates in one discrete state, on zones.

use super::{Interrupt, Result};
use crate::api::Doubt;
use crate::compiled::{Difference, Guard, Machine, Program, Trap};
use crate::dbm::{Bound, Constraint, Federation, Source, Zone};
use crate::model::{Budget, ClockId, EdgeId, Fault};
use crate::quotient::Frame;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fired {
    Done,
    Disabled,
    /// [`Evaluator::keep_fault`] takes the fault.
    Faulted,
}

/// What a guard comes to in one discrete state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Collected {
    False,
    /// The conjunction of the constraints that were added, perhaps none.
    Convex,
    /// It takes [`Guard::restrict`] to tell.
    Complex,
}

/// A fault, and valuations in which it happens.
pub(crate) type Faulty<B> = Box<(Fault, Zone<B>)>;

pub(crate) struct Evaluator<'a, B> {
    pub program: &'a Program,
    pub machine: Machine,
    pub frame: Frame,
    /// The first since this was last taken.
    pub fault: Option<Faulty<B>>,
    is_too_wide: bool,
    /// Whether a set that has to be exact was none that zones can hold.
    pub(super) is_inexact: bool,
    largest_raw: i64,
    state_before: Vec<i32>,
    frame_before: Vec<(ClockId, Source)>,
    pub(super) scratch: Vec<Constraint<B>>,
}

impl<'a, B: Bound> Evaluator<'a, B> {
    pub fn new(program: &'a Program, largest_dim: usize) -> Self {
        Evaluator {
            program,
            machine: Machine::new(&program.memory),
            frame: Frame::new(program.network.clocks.len(), largest_dim),
            fault: None,
            is_too_wide: false,
            is_inexact: false,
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
    pub fn finish(&mut self) -> Result<()> {
        Budget::spend(16);
        if self.is_inexact {
            return Err(Interrupt::Undecided(Doubt::InexactZones));
        }
        if std::mem::take(&mut self.is_too_wide) { Err(Interrupt::TooWide) } else { Ok(()) }
    }

    /// Takes the machine's fault, which happens throughout `zone`.
    pub fn keep_fault(&mut self, zone: &Zone<B>) {
        if let Some(fault) = self.machine.fault.take() {
            self.fault.get_or_insert_with(|| Box::new((fault, zone.clone())));
        }
    }

    #[inline]
    fn add_constraint(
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
        constraints.push(Constraint::new(left.slot.into(), right.slot.into(), B::from_raw(raw)));
        Collected::Convex
    }

    /// The quick way to evaluate a guard, which allocates nothing. Unless the result is `Convex`,
    /// the caller must drop whatever was added to `constraints`.
    #[inline]
    pub fn collect(&mut self, guard: &Guard, constraints: &mut Vec<Constraint<B>>) -> Collected {
        match guard {
            Guard::Fixed(difference) => self.add_constraint(*difference, constraints),
            _ if guard.is_true() => Collected::Convex,
            _ => self.collect_any(guard, constraints),
        }
    }

    /// Apart from [`Evaluator::collect`], so that the commonest guards cost no call.
    fn collect_any(&mut self, guard: &Guard, constraints: &mut Vec<Constraint<B>>) -> Collected {
        match guard {
            Guard::Data { code, wanted } => match code(&mut self.machine) {
                Ok(value) if (value != 0) == *wanted => Collected::Convex,
                Ok(_) => Collected::False,
                Err(Trap) => Collected::Complex,
            },
            Guard::Fixed(difference) => self.add_constraint(*difference, constraints),
            Guard::Real(_) => unreachable!("only a stochastic network has one"),
            Guard::Computed(computed) => match computed.evaluate(&mut self.machine) {
                Ok(difference) => self.add_constraint(difference, constraints),
                Err(Trap) => Collected::Complex,
            },
            Guard::All(parts) => {
                let mut each = parts.iter().map(|part| self.collect(part, constraints));
                each.find(|it| *it != Collected::Convex).unwrap_or(Collected::Convex)
            }
            Guard::Any(parts) => {
                let start = constraints.len();
                for part in parts {
                    let before = constraints.len();
                    match self.collect(part, constraints) {
                        Collected::False => constraints.truncate(before),
                        Collected::Convex if constraints.len() == before => {
                            constraints.truncate(start);
                            return Collected::Convex;
                        }
                        Collected::Convex if before == start => {}
                        Collected::Convex | Collected::Complex => return Collected::Complex,
                    }
                }
                if constraints.len() == start { Collected::False } else { Collected::Convex }
            }
            Guard::Deadlock { .. } => Collected::Complex,
        }
    }

    /// The part of `zone` where a guard holds that does not read `deadlock`.
    pub fn restrict(&mut self, guard: &Guard, zone: &Zone<B>) -> Federation<B> {
        self.restrict_given(guard, zone, &Federation::default())
    }

    pub fn restrict_all(&mut self, guard: &Guard, set: Federation<B>) -> Federation<B> {
        set.into_iter().flat_map(|zone| self.restrict(guard, &zone)).collect()
    }

    /// The part of `zone` where the guard holds, given the `deadlocks` in it. Where evaluation
    /// faults the guard is false, and the fault is kept.
    pub fn restrict_given(
        &mut self,
        guard: &Guard,
        zone: &Zone<B>,
        deadlocks: &Federation<B>,
    ) -> Federation<B> {
        Budget::spend(16);
        let mut constraints = Vec::new();
        match (self.collect(guard, &mut constraints), guard) {
            (Collected::False, _) => Federation::default(),
            (Collected::Convex, _) => zone.constrained(&constraints).into_iter().collect(),
            (_, Guard::Deadlock { wanted: true }) => deadlocks.within(zone),
            (_, Guard::Deadlock { wanted: false }) => deadlocks.complement_in(zone),
            (_, Guard::All(parts)) => parts.iter().fold(zone.clone().into(), |so_far, part| {
                let zones = so_far.into_iter();
                zones.flat_map(|zone| self.restrict_given(part, &zone, deadlocks)).collect()
            }),
            (_, Guard::Any(parts)) => {
                let mut union = Federation::default();
                for part in parts {
                    let was_sound = self.fault.is_none();
                    let found = self.restrict_given(part, zone, deadlocks);
                    if was_sound && self.fault.take().is_some() {
                        // It is evaluated, and so faults, only where the earlier ones are false.
                        self.restrict_all(part, union.complement_in(zone));
                    }
                    union.extend(found);
                    if union.zones().iter().any(|own| own.includes(zone)) {
                        break;
                    }
                }
                union
            }
            (_, Guard::Data { .. } | Guard::Fixed(_) | Guard::Computed(_) | Guard::Real(_)) => {
                self.keep_fault(zone);
                Federation::default()
            }
        }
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
            if edge.updates.iter().any(|update| update(&mut self.machine).is_err()) {
                return if self.machine.fault.is_some() { Fired::Faulted } else { Fired::Disabled };
            }
        }
        for assignment in &self.machine.assignments {
            let mut source = assignment.from.map_or(Source::ZERO, |from| self.frame.sources[from]);
            source.offset += i64::from(assignment.value);
            if 2 * source.offset > self.largest_raw {
                self.is_too_wide = true;
                return Fired::Disabled;
            }
            let old = std::mem::replace(&mut self.frame.sources[assignment.clock], source);
            self.frame_before.push((assignment.clock, old));
        }
        Fired::Done
    }

    #[inline]
    pub fn undo(&mut self) {
        self.machine.values[..self.state_before.len()].copy_from_slice(&self.state_before);
        while let Some((clock, source)) = self.frame_before.pop() {
            self.frame.sources[clock] = source;
        }
    }
}
