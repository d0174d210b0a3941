//! What is wrong with a model whatever its specs say.

use serde::{Deserialize, Serialize};

use super::{Checker, NOWHERE};
use crate::api::{Options, Reduction, Verdict};
use crate::model::concrete::Trace;
use crate::model::{Budget, Comparison, Condition, EdgeId, Fault, LocationId, ProcessId};
use crate::strategy::{Goal, taken_edges};
use crate::tctl::{RunKind, Tctl};
use crate::witness::Tracer;
use crate::zone_graph::{Context, InitialState, Interrupt, initial_states};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Health {
    /// A reachable state from which no transition can ever be taken.
    pub deadlock: Finding<Option<Trace>>,
    /// A reachable state from which time cannot diverge.
    pub timelock: Finding<Option<Trace>>,
    /// A reachable cycle that can repeat for ever in a finite time.
    pub zeno_cycle: Finding<Option<Trace>>,
    /// The locations that no run enters.
    pub unused_locations: Finding<Vec<(ProcessId, LocationId)>>,
    /// The edges that no run takes. An edge of the source is unused when all its copies are.
    pub unused_edges: Finding<Vec<EdgeId>>,
    /// An invalid evaluation that stood in the way of a finding, and a run to it.
    pub fault: Option<(Fault, Trace)>,
}

impl Health {
    /// No question was answered.
    pub fn unknown(verdict: Verdict) -> Health {
        Health {
            deadlock: Err(verdict.clone()),
            timelock: Err(verdict.clone()),
            zeno_cycle: Err(verdict.clone()),
            unused_locations: Err(verdict.clone()),
            unused_edges: Err(verdict),
            fault: None,
        }
    }
}

/// An answer, or the verdict (a limit, a fault, ...) that stood in its way.
pub type Finding<T> = Result<T, Verdict>;

impl Checker {
    /// Each finding takes a check of its own; those that do not fit in `budget` say so.
    pub fn health(&self, budget: &Budget) -> Health {
        let stays = |hold, runs| Tctl::Always {
            hold: Box::new(hold),
            runs,
            fairness: Vec::new(),
            origin: NOWHERE,
        };
        let way_to = |goal| budget.enforce(|| self.way_to(goal, budget));
        let deadlock = way_to(Tctl::State(Condition::Deadlock));
        let used = budget.enforce(|| self.used(budget));
        let timelock = way_to(stays(Tctl::TRUE, RunKind::Divergent).negated());
        // A Zeno run ends up inside one time unit.
        let briefly = Tctl::State(Condition::clock(
            self.network().frozen_clock(0),
            None,
            Comparison::Less,
            1,
        ));
        let zeno_cycle = way_to(Tctl::Freeze(stays(briefly, RunKind::Infinite).into()));
        let (unused_locations, unused_edges) = match used {
            Ok((locations, edges)) => {
                let edges = unused(edges).map(|(process, edge)| EdgeId { process, edge });
                (
                    Ok(unused(locations).map(|(process, at)| (process, LocationId(at))).collect()),
                    Ok(edges.collect()),
                )
            }
            Err(verdict) => (Err(verdict.clone()), Err(verdict)),
        };
        let obstacles = [&deadlock, &timelock, &zeno_cycle].map(|it| it.as_ref().err());
        let is_fault = |it: Option<&Verdict>| matches!(it, Some(Verdict::Fault(_)));
        let is_faulty =
            obstacles.into_iter().any(is_fault) || is_fault(unused_edges.as_ref().err());
        let fault = is_faulty.then(|| budget.enforce(|| self.way_to_fault(budget)).ok()?).flatten();
        Health { deadlock, timelock, zeno_cycle, unused_locations, unused_edges, fault }
    }

    fn way_to_fault(&self, budget: &Budget) -> Finding<Option<(Fault, Trace)>> {
        let options = Options { trace: true, ..Options::default() };
        let cx = &self.context(&options, budget);
        let explored = taken_edges(cx, &Goal::new(Tctl::TRUE, cx, None));
        let Err(Interrupt::Fault(mut site)) = explored else { return Ok(None) };
        let trace = Tracer { cx, universal: Vec::new() }.of_fault(&Tctl::TRUE, &mut site)?;
        Ok(Some((site.fault, trace)))
    }

    fn way_to(&self, goal: Tctl, budget: &Budget) -> Finding<Option<Trace>> {
        let options = Options { trace: true, ..Options::default() };
        let cx = &self.context(&options, budget);
        starts(cx)?;
        let Some(witness) = self.witness(cx, Tctl::possibly(goal, NOWHERE))? else {
            return Ok(None);
        };
        let trace = Tracer { cx, universal: Vec::new() }.of_witness(&witness, &witness.formula)?;
        Ok(Some(Trace { marks: Vec::new(), partial: false, ..trace }))
    }

    /// By process: whether each location is entered, and whether each edge is taken.
    fn used(&self, budget: &Budget) -> Finding<(Flags, Flags)> {
        let options = Options { without: vec![Reduction::Symmetry], ..Options::default() };
        let cx = &self.context(&options, budget);
        let starts = starts(cx)?;
        let taken = taken_edges(cx, &Goal::new(Tctl::TRUE, cx, self.reusable(&options)))?;
        let entered = self.network().processes.iter().enumerate().map(|(id, process)| {
            let mut entered = vec![false; process.locations.len()];
            starts.iter().for_each(|start| entered[start.state[id] as usize] = true);
            process.edges.iter().zip(&taken[id]).for_each(|(edge, it)| entered[edge.target] |= it);
            entered
        });
        Ok((entered.collect(), taken))
    }
}

fn starts(cx: &Context) -> Finding<Vec<InitialState<i64>>> {
    Some(initial_states(&cx.program)?).filter(|it| !it.is_empty()).ok_or(Verdict::NoInitialState)
}

type Flags = Vec<Vec<bool>>;

fn unused(flags: Flags) -> impl Iterator<Item = (ProcessId, usize)> {
    ProcessId::zip(flags).flat_map(|(process, used)| {
        (0..used.len()).filter(move |&index| !used[index]).map(move |index| (process, index))
    })
}
