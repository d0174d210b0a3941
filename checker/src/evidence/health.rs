//! What is wrong with a model whatever its specs say.

use serde::{Deserialize, Serialize};

use super::Trace;
use super::ask::{NOWHERE, compare};
use super::witness::{Stop, Tracer};
use crate::decide::{Starts, Witness};
use crate::interrupt::Interrupt;
use crate::model::{Comparison, Condition, EdgeId, LocationId, ProcessId};
use crate::space::initial_states;
use crate::tctl::{RunKind, Tctl};
use crate::{Budget, Checker, Options, Reduction, Verdict};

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
}

/// An answer, or the verdict (a limit, a fault, ...) that stood in its way.
pub type Finding<T> = Result<T, Verdict>;

impl Checker {
    /// Each finding takes a check of its own; those that do not fit in `budget` say so.
    pub fn health(&self, budget: &Budget) -> Health {
        let stays = |hold, runs| Tctl::Always { hold: Box::new(hold), runs, origin: NOWHERE };
        let way_to = |goal| budget.enforce(|| self.way_to(goal, budget));
        let deadlock = way_to(Tctl::State(Condition::Deadlock));
        let used = budget.enforce(|| self.used(budget));
        let timelock = way_to(stays(Tctl::TRUE, RunKind::Divergent).negated());
        // A Zeno run ends up inside one time unit.
        let briefly = Tctl::State(compare(self.network().clocks.len(), None, Comparison::Less, 1));
        let zeno_cycle = way_to(Tctl::Freeze(stays(briefly, RunKind::Infinite).into()));
        let (unused_locations, unused_edges) = match used {
            Ok((locations, edges)) => {
                let edges = unused(edges).map(|(process, edge)| EdgeId { process, edge });
                (Ok(unused(locations).collect()), Ok(edges.collect()))
            }
            Err(verdict) => (Err(verdict.clone()), Err(verdict)),
        };
        Health { deadlock, timelock, zeno_cycle, unused_locations, unused_edges }
    }

    fn way_to(&self, goal: Tctl, budget: &Budget) -> Finding<Option<Trace>> {
        let options = Options { trace: true, ..Options::default() };
        let job = self.job(&options, budget);
        if job.starts().map_err(Interrupt::into_verdict)? == Starts::None {
            return Err(Verdict::NoInitialState);
        }
        let formula = Tctl::possibly(goal, NOWHERE);
        let Some(explored) = job.satisfy(&formula).map_err(Interrupt::into_verdict)? else {
            return Ok(None);
        };
        let trace = Tracer::new(&job, None)
            .of_witness(&Witness { formula, explored })
            .map_err(Stop::into_verdict)?;
        Ok(Some(Trace { marks: Vec::new(), partial: false, ..trace }))
    }

    /// By process: whether each location is entered, and whether each edge is taken.
    fn used(&self, budget: &Budget) -> Finding<(Flags, Flags)> {
        let options = Options { without: vec![Reduction::Symmetry], ..Options::default() };
        let job = self.job(&options, budget);
        let starts = initial_states::<i64>(&job.program).map_err(Interrupt::into_verdict)?;
        if starts.is_empty() {
            return Err(Verdict::NoInitialState);
        }
        let (_, fired) = job.explore(&Tctl::TRUE).map_err(Interrupt::into_verdict)?;
        let entered = self.network().processes.iter().enumerate().map(|(id, process)| {
            let mut entered = vec![false; process.locations.len()];
            starts.iter().for_each(|start| entered[start.state[id] as usize] = true);
            process
                .edges
                .iter()
                .zip(&fired[id])
                .for_each(|(edge, fired)| entered[edge.target] |= fired);
            entered
        });
        Ok((entered.collect(), fired))
    }
}

type Flags = Vec<Vec<bool>>;

fn unused(flags: Flags) -> impl Iterator<Item = (ProcessId, usize)> {
    flags.into_iter().enumerate().flat_map(|(process, used)| {
        (0..used.len()).filter(move |&index| !used[index]).map(move |index| (process, index))
    })
}
