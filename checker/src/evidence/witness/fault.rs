//! Runs that end in an invalid evaluation.

use super::walk::Walk;
use super::{Stop, Tracer, lost};
use crate::Fault;
use crate::backward::{Sets, Solver};
use crate::evidence::{End, Time, Trace};
use crate::interrupt::{FaultSite, WayToFault};
use crate::model::concrete::{Halt, Moment};
use crate::model::{ClockId, Condition, EdgeId};
use crate::tctl::Tctl;
use crate::zone::{Constraint, Federation, Zone};

impl Tracer<'_> {
    /// A run to the fault that checking `formula` met. The fault becomes the one that the run
    /// meets, which may be in another of several interchangeable processes.
    pub fn of_fault(&self, formula: &Tctl, site: &mut FaultSite) -> Result<Trace, Stop> {
        let FaultSite { fault, way } = site;
        let Some(way) = way else { return self.of_faulty_start(formula) };
        self.walk(formula, &way.explored, &self.extent(formula), |solver| {
            let scope = solver.scope(&solver.initial_context(), &Condition::TRUE)?;
            let allowed = solver.valid(scope.into_iter().map(Federation::from_iter).collect())?;
            let goal = faulty_states(solver, way, &allowed)?;
            let starts = solver.reach(allowed.clone(), goal.clone(), None)?;
            Ok((starts, move |walk: &mut Walk| {
                walk.reach(&allowed, &goal, &Condition::TRUE)?;
                let (edges, met) = match walk.fault_here(fault) {
                    Err(Stop::Lost(_)) => {
                        walk.enter_faulty_invariant()?;
                        walk.fault_here(fault)?
                    }
                    found => found?,
                };
                (walk.trace.end, *fault) = (End::Error { edges }, met);
                Ok(())
            }))
        })
    }

    fn of_faulty_start(&self, formula: &Tctl) -> Result<Trace, Stop> {
        let rules = self.rules();
        for point in rules.starting_points() {
            if let Some(state) =
                rules.choose_clocks(&point, |moment| moment.may_start().is_err())?
            {
                let trace =
                    Trace { end: End::Error { edges: Vec::new() }, ..Trace::starting_in(state) };
                rules.replay(&trace, &self.extent(formula))?;
                return Ok(trace);
            }
        }
        Err(lost("no initial state is faulty"))
    }
}

fn faulty_states(
    solver: &Solver<i64>,
    way: &WayToFault,
    allowed: &Sets<i64>,
) -> Result<Sets<i64>, Stop> {
    let node =
        way.explored.states.find(&way.state).ok_or_else(|| lost("its last state is missing"))?;
    let active = &solver.graph.timing(node).clocks;
    let slot = |clock: Option<ClockId>| match clock {
        None => Some(0),
        Some(clock) => active.iter().position(|&other| other == clock).map(|index| index + 1),
    };
    let constraints = way
        .clocks
        .iter()
        .filter_map(|it| Some(Constraint::new(slot(it.left)?, slot(it.right)?, it.bound)));
    let zone = Zone::universe(active.len() + 1).constrained(&constraints.collect::<Vec<_>>());
    let mut sets = vec![Federation::default(); allowed.len()];
    sets[node] = zone.map(|zone| allowed[node].within(&zone)).unwrap_or_default();
    Ok(sets)
}

impl Walk<'_> {
    /// Takes a transition to a state whose invariant faults after a delay, if there is one.
    fn enter_faulty_invariant(&mut self) -> Result<(), Stop> {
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
    fn fault_here(&self, expected: &Fault) -> Result<(Vec<EdgeId>, Fault), Stop> {
        let attempts = Moment::new(self.rules, self.state(), Time::ZERO).attempts()?;
        let halts =
            attempts.into_iter().filter_map(|attempt| Some((attempt.edges, attempt.result.err()?)));
        let halts = halts.chain(self.rules.wait(self.state()).end.map(|halt| (Vec::new(), halt)));
        let faults = halts.filter_map(|(edges, halt)| match halt {
            Halt::Fault(fault) => Some((edges, fault)),
            Halt::Blocked(_) => None,
        });
        let likest =
            faults.min_by_key(|(_, fault)| (fault != expected, fault.origin != expected.origin));
        likest.ok_or_else(|| lost("nothing is invalid in its last state"))
    }
}
