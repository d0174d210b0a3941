//! The forward search on polyhedra, as HyTech's (Henzinger, Ho and Wong-Toi, 1997). Each carries a
//! zone around it, in which its moves are found.
//!
//! It is exact but for one thing: a clock that is above all its constants loses its value, which is a
//! bisimulation unless a difference reads the clock. It uses no symmetry. It need not end, so it gives
//! up where one discrete state collects too many polyhedra.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::schedule::Schedule;
use super::steps::{Node, Operation, Step, Steps, Target};
use crate::analysis::SeenValues;
use crate::api::Doubt;
use crate::dbm::{Bound, Constraint, encode};
use crate::model::Budget;
use crate::polyhedra::{Point, Polyhedron};
use crate::support::strongly_connected;
use crate::zone_graph::{Context, Interrupt, Result};

const MOST_IN_ONE_STATE: usize = 500;

/// A polyhedron that has been stored, and the step to it.
struct Stored {
    parent: Option<usize>,
    operations: Vec<Operation>,
    /// With one of its points. None once another covers it.
    set: Option<(Polyhedron, Point)>,
    /// Only where Zeno runs are looked for.
    successors: Vec<usize>,
}

/// Where a step ends that leads to no new polyhedron.
pub(super) enum Encounter {
    Target(Target, Polyhedron),
    /// It comes back to a polyhedron on its own path, and so may repeat in a finite time.
    Cycle,
}

pub(super) enum Exhausted {
    /// The visitor has broken off.
    No,
    Yes,
    /// But it met a clock bound that it had not been told of.
    InVain,
}

pub(super) struct ExactSearch<'s, 'a> {
    cx: &'a Context<'a>,
    steps: &'s mut Steps<'a>,
    /// By clock, the formula's included: whether some difference may read it.
    is_subtracted: &'s [bool],
    stored: Vec<Stored>,
    by_state: FxHashMap<Vec<u64>, Vec<usize>>,
    waiting: VecDeque<(usize, Node)>,
}

/// The way to an encounter.
pub(super) struct Path<'p> {
    stored: &'p [Stored],
    last: Option<usize>,
    operations: &'p [Operation],
}

impl Path<'_> {
    pub fn schedule(&self, clocks: usize) -> Schedule {
        let way = Vec::from_iter(std::iter::successors(self.last, |&it| self.stored[it].parent));
        let mut schedule = Schedule::new(clocks);
        way.iter().rev().for_each(|&it| schedule.apply(&self.stored[it].operations));
        schedule.apply(self.operations);
        schedule
    }
}

pub(super) type Visit<'v> = dyn FnMut(Encounter, Path) -> Result<ControlFlow<()>> + 'v;

impl<'s, 'a> ExactSearch<'s, 'a> {
    pub fn new(cx: &'a Context<'a>, steps: &'s mut Steps<'a>, is_subtracted: &'s [bool]) -> Self {
        let (stored, by_state, waiting) = Default::default();
        ExactSearch { cx, steps, is_subtracted, stored, by_state, waiting }
    }

    /// `assumed` are the values that its clock bounds count with.
    pub fn explore(mut self, assumed: &SeenValues, visit: &mut Visit) -> Result<Exhausted> {
        let everything = Polyhedron::universe(self.cx.program.network.clocks.len() + 1);
        let (mut parent, mut from, mut steps) = (None, everything, self.steps.first()?);
        loop {
            if !assumed.includes(&self.steps.at.eval.machine.seen) {
                return Ok(Exhausted::InVain);
            }
            for step in steps {
                if self.take(parent, from.clone(), step, visit)?.is_break() {
                    return Ok(Exhausted::No);
                }
            }
            self.cx.budget.count_zones(1);
            self.cx.record(|it| it.note_size(self.by_state.len(), self.stored.len()));
            let mut next = std::iter::from_fn(|| self.waiting.pop_front());
            let next = next
                .find_map(|(it, node)| Some((it, self.stored[it].set.as_ref()?.0.clone(), node)));
            let Some((number, polyhedron, node)) = next else { break };
            (parent, from, steps) = (Some(number), polyhedron, self.steps.from(&node)?);
        }
        let successors = |it: usize| self.stored[it].successors.iter().copied();
        let component = strongly_connected(self.stored.len(), successors);
        match (0..self.stored.len())
            .any(|it| successors(it).any(|next| component[next] == component[it]))
        {
            true => Err(Interrupt::Undecided(Doubt::NoLoop)),
            false => Ok(Exhausted::Yes),
        }
    }

    fn take(
        &mut self,
        parent: Option<usize>,
        mut polyhedron: Polyhedron,
        Step { operations, target }: Step,
        visit: &mut Visit,
    ) -> Result<ControlFlow<()>> {
        for operation in &operations {
            match operation {
                Operation::Assume(constraints) => polyhedron.constrain(constraints),
                Operation::Assign(map) => polyhedron.assign(map),
                Operation::Wait(stopped) => polyhedron.wait(stopped),
                Operation::Start(_) | Operation::Arrive(..) | Operation::Do(_) => {}
            }
        }
        let encounter = match (polyhedron.point(), target) {
            (None, _) => None,
            (_, Target::Node(node)) => self.store(parent, &operations, polyhedron, node)?,
            (_, other) => Some(Encounter::Target(other, polyhedron)),
        };
        let path = Path { stored: &self.stored, last: parent, operations: &operations };
        encounter.map_or(Ok(ControlFlow::Continue(())), |it| visit(it, path))
    }

    fn store(
        &mut self,
        parent: Option<usize>,
        operations: &[Operation],
        mut polyhedron: Polyhedron,
        mut node: Node,
    ) -> Result<Option<Encounter>> {
        self.forget_large_values(&mut polyhedron, &mut node);
        let Some(point) = polyhedron.point() else { return Ok(None) };
        // Inclusion would close cycles that no run has.
        let may_spin = self.steps.observer.phases[node.phase].may_be_zeno;
        let (stored, known) =
            (&mut self.stored, self.by_state.entry(node.state.clone()).or_default());
        Budget::spend(64 * known.len());
        let covering = known.iter().copied().find(|&it| {
            stored[it].set.as_ref().is_some_and(|(old, _)| {
                old.contains(&point)
                    && old.includes(&polyhedron)
                    && (!may_spin || polyhedron.includes(old))
            })
        });
        if let Some(parent) = parent.filter(|_| may_spin) {
            let next = covering.unwrap_or(stored.len());
            stored[parent].successors.push(next);
        }
        if let Some(covering) = covering {
            let mut way = std::iter::successors(parent, |&it| stored[it].parent);
            return Ok((may_spin && way.any(|it| it == covering)).then_some(Encounter::Cycle));
        }
        polyhedron.reduce();
        known.retain(|&it| {
            let is_covered = |(old, point): &mut (Polyhedron, Point)| {
                !may_spin && polyhedron.contains(point) && polyhedron.includes(old)
            };
            stored[it].set.take_if(is_covered).is_none()
        });
        if known.len() == MOST_IN_ONE_STATE {
            return Err(Interrupt::Undecided(Doubt::SpuriousRuns));
        }
        known.push(stored.len());
        self.waiting.push_back((stored.len(), node));
        let (operations, set) = (operations.to_vec(), Some((polyhedron, point)));
        stored.push(Stored { parent, operations, set, successors: Vec::new() });
        Ok(None)
    }

    fn forget_large_values(&mut self, polyhedron: &mut Polyhedron, node: &mut Node) {
        let Steps { at, observer, .. } = &mut *self.steps;
        at.load(&node.state, observer.phases[node.phase].formula_clocks);
        let frozen = (0..).map(|depth| self.cx.program.network.frozen_clock(depth));
        for (slot, clock) in
            (1..node.zone.dim()).zip(at.active.clocks.iter().copied().chain(frozen))
        {
            let limit = at.active.limits[slot].largest();
            let above = Constraint::new(0, slot, encode(-limit, true));
            if !self.is_subtracted[clock]
                && node.zone.meets(above)
                && polyhedron.forget_above(slot, limit)
            {
                node.zone.loosen(|left, right, bound| match (left, right) {
                    (0, _) if right == slot => above.bound,
                    _ if left == slot || right == slot => i64::INFINITY,
                    _ => bound,
                });
            }
        }
    }
}
