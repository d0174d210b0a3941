//! Expanding one stored zone: the plan's exits, then every move.

use std::ops::ControlFlow;

use super::arrival::Arrival;
use super::local::Groups;
use super::plan::{Plan, Step, Test};
use super::search::Assumptions;
use super::store::{NodeId, Store};
use crate::Fault;
use crate::analysis::clock_bounds::{ActiveClocks, ClockBounds};
use crate::interrupt::Interrupt;
use crate::job::Job;
use crate::model::ClockId;
use crate::semantics::{Collected, Evaluator, Fired, Moves};
use crate::space::{InitialState, Space};
use crate::zone::{Bound, Federation, KeyWidth, PackedZone, Zone};

/// Bounds the work that is repeated because committed states are not stored.
const MOST_PASSES: usize = 16;

/// What stays the same throughout one search.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub job: &'a Job<'a>,
    pub space: &'a Space,
    pub bounds: &'a ClockBounds,
    pub assumed: &'a Assumptions,
    pub plan: &'a Plan,
    pub key_width: KeyWidth,
    pub passes_committed: bool,
    /// Set for a search in local time.
    pub groups: Option<&'a Groups>,
    /// The bounds hide deadlocks that depend on clocks, in the hope that there are none.
    pub hopes_deadlock_is_discrete: bool,
    /// Zones hold valuations that are only simulated by reachable ones. Such a one may be stuck
    /// where no reachable one is.
    pub has_widened_zones: bool,
}

impl Setting<'_> {
    pub fn new_store(&self) -> Store {
        Store::new(self.space.words() + usize::from(self.plan.has_later_phases()), self.key_width)
    }
}

pub(super) enum Event<B> {
    Accepted { node: NodeId, state: Vec<u64> },
    Faulted { node: NodeId, state: Vec<u64>, active: Vec<ClockId>, fault: Box<(Fault, Zone<B>)> },
    DeadlockDependsOnClocks,
}

/// Aligned so that neighbouring threads' expanders share no cache line.
#[repr(align(128))]
pub(super) struct Expander<'a, B> {
    pub setting: &'a Setting<'a>,
    pub eval: Evaluator<'a, B>,
    pub arrival: Arrival<'a, B>,
    /// By process and edge: whether it has led to a state.
    pub fired: Vec<Vec<bool>>,
    /// Whether it has gone on from an earlier zone that may hold more than is reachable.
    pub has_loose_seed: bool,
    pub moves: Moves<B>,
    pub shape: ActiveClocks,
    zone: Zone<B>,
    has_doubt: bool,
}

impl<'a, B: Bound> Expander<'a, B> {
    pub fn new(setting: &'a Setting<'a>) -> Self {
        let program = &*setting.job.program;
        Expander {
            setting,
            eval: Evaluator::new(program, setting.bounds.largest_dim()),
            arrival: Arrival::new(setting),
            fired: program
                .network
                .processes
                .iter()
                .map(|process| vec![false; process.edges.len()])
                .collect(),
            has_loose_seed: false,
            moves: Moves::new(),
            shape: ActiveClocks::default(),
            zone: Zone::universe(0),
            has_doubt: false,
        }
    }

    pub fn bounds_were_right(&self) -> bool {
        self.setting.assumed.values.includes(&self.eval.machine.seen)
    }

    /// Enters the initial states, up to the first event.
    pub fn start(
        &mut self,
        store: &Store,
        initial: &[InitialState<B>],
    ) -> Result<Option<Event<B>>, Interrupt> {
        let Setting { space, bounds, plan, .. } = self.setting;
        let mut state = Vec::new();
        let starts =
            initial.iter().flat_map(|it| it.zones.zones().iter().map(move |zone| (it, zone)));
        for (initial, zone) in starts {
            initial.load(&mut self.eval);
            self.arrival.landing.land(space, bounds, &mut self.eval, Some(zone), 0);
            let zone = zone.image(&self.arrival.landing.map);
            space.pack(self.eval.state(), &mut state);
            self.arrival.note_start(&state);
            self.arrange(0);
            let is_accepted = self.follow(store, &plan.start, &zone);
            if let Some(event) = self.event(is_accepted, NodeId::NONE, &state)? {
                return Ok(Some(event));
            }
        }
        Ok(None)
    }

    /// Without `with_moves`, it only looks whether the node is accepted.
    pub fn expand(
        &mut self,
        store: &Store,
        node: NodeId,
        packed: &PackedZone,
        with_moves: bool,
    ) -> Result<Option<Event<B>>, Interrupt> {
        let mut zone = std::mem::replace(&mut self.zone, Zone::universe(0));
        match &mut self.arrival.local {
            None => zone.unpack(packed),
            Some(local) => {
                local.source.unpack(packed);
                local.synchronise_source(&mut zone);
            }
        }
        self.arrival.parent = node;
        self.arrival.passes_left =
            if self.setting.passes_committed && with_moves { MOST_PASSES } else { 0 };
        let candidates = self.arrival.candidates.list.len();
        let mut event = self.visit(store, node, store.state(node), &zone, with_moves)?;
        while let Some(passing) = self.arrival.passing.pop() {
            if event.is_none() {
                event = self.visit(store, node, &passing.state, &passing.zone, with_moves)?;
            }
            self.arrival.spare.push(passing);
        }
        if event.is_some() || !with_moves {
            self.arrival.candidates.truncate(candidates);
        }
        self.zone = zone;
        Ok(event)
    }

    fn visit(
        &mut self,
        store: &Store,
        node: NodeId,
        state: &[u64],
        zone: &Zone<B>,
        with_moves: bool,
    ) -> Result<Option<Event<B>>, Interrupt> {
        let Setting { space, plan, .. } = self.setting;
        let phase = state.get(space.words()).map_or(0, |&phase| phase as usize);
        space.unpack(state, self.eval.state_mut());
        self.arrange(plan.phases[phase].formula_clocks);
        let is_accepted = self.follow(store, &plan.phases[phase].exit, zone);
        if with_moves && !is_accepted {
            self.moves.for_each(&mut self.eval, zone, &mut |eval, step| {
                self.arrival.mover = step.edges[0].process;
                if let Some(local) = &mut self.arrival.local {
                    local.meet(eval, step.edges, &self.shape.clocks);
                }
                match eval.fire(step.edges) {
                    Fired::Done if self.arrival.after_move(eval, store, step.zone, phase) => {
                        step.edges.iter().for_each(|id| self.fired[id.process][id.edge] = true);
                    }
                    Fired::Faulted => eval.keep_fault(step.zone),
                    Fired::Done | Fired::Disabled => {}
                }
                eval.undo();
                ControlFlow::Continue(())
            });
        }
        self.event(is_accepted, node, state)
    }

    pub fn arrange(&mut self, formula_clocks: usize) {
        let Setting { job, bounds, plan, .. } = self.setting;
        bounds.shape(self.eval.state(), formula_clocks, &mut self.shape);
        self.eval.frame.arrange(
            &self.shape.clocks,
            job.program.network.clocks.len(),
            plan.formula_clocks,
        );
    }

    #[inline]
    pub fn event(
        &mut self,
        is_accepted: bool,
        node: NodeId,
        state: &[u64],
    ) -> Result<Option<Event<B>>, Interrupt> {
        self.eval.finish()?;
        let Setting { plan, hopes_deadlock_is_discrete, has_widened_zones, .. } = self.setting;
        let has_doubt = std::mem::take(&mut self.has_doubt)
            || (self.arrival.has_extrapolated
                && *hopes_deadlock_is_discrete
                && plan.reads_deadlock());
        let is_accepted = is_accepted && !(has_doubt && *has_widened_zones);
        Ok(match self.eval.fault.take() {
            Some(fault) => Some(Event::Faulted {
                node,
                state: state.to_vec(),
                active: self.shape.clocks.clone(),
                fault,
            }),
            None if is_accepted => Some(Event::Accepted { node, state: state.to_vec() }),
            None => has_doubt.then_some(Event::DeadlockDependsOnClocks),
        })
    }

    /// Says whether the step accepts some of `zone`.
    pub fn follow(&mut self, store: &Store, step: &Step, zone: &Zone<B>) -> bool {
        let Setting { bounds, plan, .. } = self.setting;
        match step {
            Step::Accept => true,
            Step::Test(test, next) => {
                let passed = self.test(&plan.tests[*test], zone);
                passed.zones().iter().any(|zone| self.follow(store, next, zone))
            }
            Step::Choice(steps) => steps.iter().any(|step| self.follow(store, step, zone)),
            Step::Freeze(next) => self.follow(store, next, &zone.with_zero_clock()),
            Step::Enter(phase) => {
                bounds.shape(
                    self.eval.state(),
                    plan.phases[*phase].formula_clocks,
                    &mut self.arrival.landing.shape,
                );
                self.arrival.zone.clone_from(zone);
                self.arrival.local.iter_mut().for_each(|local| local.start(zone));
                self.arrival.settle(&mut self.eval, store, *phase);
                false
            }
        }
    }

    fn test(&mut self, test: &Test, zone: &Zone<B>) -> Federation<B> {
        let eval = &mut self.eval;
        if !test.reads_deadlock || test.guard.collect(eval, &mut Vec::new()) != Collected::Complex {
            return eval.restrict(&test.guard, zone);
        }
        if self.setting.hopes_deadlock_is_discrete {
            // This zone stands for others too, so the answer must be the same for every valuation.
            let universe = Zone::universe(zone.dim());
            let deadlocks = self.moves.deadlocks(eval, &universe);
            if deadlocks.is_empty() {
                return eval.restrict(&test.guard, zone);
            }
            let same_either_way = |eval: &mut Evaluator<'_, B>| {
                let live = eval.restrict(&test.guard, &universe);
                let stuck = test.guard.restrict(eval, &universe, &universe.clone().into());
                live.includes(&stuck) && stuck.includes(&live)
            };
            self.has_doubt |=
                !deadlocks.includes(&eval.valid_part(&universe)) && !same_either_way(eval);
        }
        let deadlocks = self.moves.deadlocks(eval, zone);
        test.guard.restrict(eval, zone, &deadlocks)
    }
}
