//! Runs that end in an invalid evaluation.

use super::{Tracer, Walk, Witness, finish, lost};
use crate::api::Doubt;
use crate::dbm::{Constraint, Federation, Zone, encode};
use crate::fixpoint::{Sets, Solver};
use crate::model::concrete::{Difference, End, Halt, Moment, Time, Trace};
use crate::model::{ClockId, Condition, EdgeId, Fault};
use crate::tctl::Tctl;
use crate::zone_graph::{FaultSite, Interrupt, Result, WayToFault};

const NO_FAULT: &str = "nothing is invalid in its last state";

impl Tracer<'_> {
    /// A run to the fault that checking `formula` met. The fault becomes the one that the run
    /// meets, which may be in another of several interchangeable processes.
    pub fn of_fault(&self, formula: &Tctl, site: &mut FaultSite) -> Result<Trace> {
        let FaultSite { fault, way, run } = site;
        if let Some(run) = run.take() {
            return Ok(run);
        }
        let Some(way) = way else { return self.of_faulty_start(formula) };
        self.walk(formula, &way.explored, &self.extent(formula), |solver| {
            let scope = solver.scope(&solver.initial_context(), &Condition::TRUE)?;
            let allowed = solver.valid(scope.into_iter().map(Federation::from_iter).collect());
            let goal = faulty_states(solver, way, &allowed)?;
            let starts = solver.reachable_bck(allowed.clone(), goal.clone(), None)?;
            Ok((starts, move |walk: &mut Walk| {
                walk.reach(&allowed, &goal, &Condition::TRUE)?;
                if walk.fault_here(fault)?.is_none() {
                    walk.enter_faulty_invariant()?;
                }
                let (edges, met) = walk.fault_here(fault)?.ok_or_else(|| lost(NO_FAULT))?;
                (walk.trace.end, *fault) = (End::Error { edges }, met);
                Ok(())
            }))
        })
    }

    /// The invalid evaluation that a spec's truth depends on, and a run to it. The witness is that
    /// of an [`Undefined`] with these conditions.
    pub fn of_undefined(
        &self,
        witness: &Witness,
        conditions: &[Condition],
    ) -> Result<(Fault, Trace)> {
        if let Some(run) = &witness.run {
            return self.of_confirmed_undefined(run, &witness.formula, conditions);
        }
        let mut fault = None;
        let trace = self.show(witness, &witness.formula, |walk| {
            (fault, walk.trace.end) =
                (walk.fault_in(conditions)?, End::Error { edges: Vec::new() });
            Ok(())
        })?;
        Ok((
            fault.ok_or_else(|| lost(NO_FAULT))?,
            Trace { marks: Vec::new(), partial: false, ..trace },
        ))
    }

    /// The run no longer has the formula's clocks, so it names only a fault that needs none.
    fn of_confirmed_undefined(
        &self,
        run: &Trace,
        formula: &Tctl,
        conditions: &[Condition],
    ) -> Result<(Fault, Trace)> {
        let mut last = run.last_state().clone();
        last.clocks.resize(last.clocks.len() + formula.frozen_clocks(), Time::ZERO);
        for condition in conditions {
            if let Err(fault) = self.rules().course(&last, condition)?.swap_remove(0).1 {
                let end = End::Error { edges: Vec::new() };
                return Ok((fault, Trace { end, marks: Vec::new(), ..run.clone() }));
            }
        }
        Err(Interrupt::Undecided(Doubt::InvalidEvaluation))
    }

    fn of_faulty_start(&self, formula: &Tctl) -> Result<Trace> {
        let rules = self.rules();
        for point in rules.starting_points() {
            let Some(state) = rules.choose_clocks(&point, |it| it.may_start().is_err())? else {
                continue;
            };
            let trace =
                Trace { end: End::Error { edges: Vec::new() }, ..Trace::starting_in(state) };
            return finish(rules, trace, &self.extent(formula));
        }
        Err(lost("no initial state is faulty"))
    }
}

fn faulty_states(solver: &Solver<i64>, way: &WayToFault, allowed: &Sets<i64>) -> Result<Sets<i64>> {
    let node =
        way.explored.states.find(&way.state).ok_or_else(|| lost("its last state is missing"))?;
    let active = &solver.graph.timing(node).clocks;
    let slot = |it: Option<ClockId>| {
        it.map_or(Some(0), |it| Some(1 + active.iter().position(|&own| own == it)?))
    };
    let constraint = |it: &Difference| {
        Some(Constraint::new(slot(it.clock)?, slot(it.minus)?, encode(it.bound, it.strict)))
    };
    let constraints = way.clocks.iter().filter_map(constraint);
    let zone = Zone::universe(active.len() + 1).constrained(&constraints.collect::<Vec<_>>());
    let mut sets = vec![Federation::default(); allowed.len()];
    sets[node] = zone.map(|zone| allowed[node].within(&zone)).unwrap_or_default();
    Ok(sets)
}

impl Walk<'_> {
    /// Takes a transition to a state whose invariant faults after a delay, if there is one.
    fn enter_faulty_invariant(&mut self) -> Result<()> {
        let attempts = Moment::new(self.rules, self.state(), Time::ZERO).attempts()?;
        for attempt in attempts.into_iter().filter(|attempt| attempt.result.is_ok()) {
            let step = self.rules.step(self.state(), Time::ZERO, &attempt.edges)?;
            if matches!(self.rules.wait(&step.state).end, Some(Halt::Fault(_))) {
                self.trace.push(step);
                break;
            }
        }
        Ok(())
    }

    /// What is invalid in the last state, with the edges that it is in, and as like `expected` as
    /// can be.
    fn fault_here(&self, expected: &Fault) -> Result<Option<(Vec<EdgeId>, Fault)>> {
        let attempts = Moment::new(self.rules, self.state(), Time::ZERO).attempts()?;
        let halts = attempts.into_iter().filter_map(|it| Some((it.edges, it.result.err()?)));
        let halts = halts.chain(self.rules.wait(self.state()).end.map(|halt| (Vec::new(), halt)));
        let faults = halts.filter_map(|(edges, halt)| match halt {
            Halt::Fault(fault) => Some((edges, fault)),
            Halt::Blocked(_) => None,
        });
        Ok(faults.min_by_key(|(_, it)| (it != expected, it.origin != expected.origin)))
    }

    fn fault_in(&mut self, conditions: &[Condition]) -> Result<Option<Fault>> {
        // The innermost clocks may be frozen only now, where the run has not had to show it.
        for clock in (self.spare_clock().0..self.state().clocks.len()).rev().map(ClockId) {
            self.restart(clock);
            for condition in conditions {
                if let Err(fault) = self.rules.course(self.state(), condition)?.swap_remove(0).1 {
                    return Ok(Some(fault));
                }
            }
        }
        Ok(None)
    }
}
