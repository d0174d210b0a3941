//! From the engine's answer to a concrete run that shows it.
//!
//! The engine names the discrete states that suffice. On their graph it works out from where each
//! operator is true, and how far from its goal, and the interpreter walks by those sets.

mod claims;
mod fault;
mod guide;
mod lasso;
mod undefined;
mod walk;

use claims::{Proof, proof};
use guide::Spot;
use walk::Walk;

use super::{Mismatch, Refusal, Time, Trace};
use crate::backward::{Graph, Sets, Solver};
use crate::decide::{Decision, Starts, Witness};
use crate::interrupt::Interrupt;
use crate::job::{Explored, Job};
use crate::model::concrete::Extent;
use crate::model::concrete::Interpreter;
use crate::model::concrete::spacing::{self, Grid};
use crate::model::{Formula, Origin};
use crate::space::initial_states;
use crate::tctl::Tctl;
use crate::{Limit, Verdict};

/// Why there is no trace.
pub(crate) enum Stop {
    Interrupt(Interrupt),
    /// The engine and the interpreter disagree.
    Lost(String),
}

pub(super) fn lost(why: impl std::fmt::Display) -> Stop {
    Stop::Lost(format!("the trace does not replay: {why}"))
}

impl Stop {
    pub fn into_verdict(self) -> Verdict {
        match self {
            Stop::Interrupt(interrupt) => interrupt.into_verdict(),
            Stop::Lost(why) => Verdict::Internal(why),
        }
    }
}

impl From<Interrupt> for Stop {
    fn from(interrupt: Interrupt) -> Stop {
        Stop::Interrupt(interrupt)
    }
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Stop {
        Stop::Interrupt(limit.into())
    }
}

impl From<Refusal> for Stop {
    fn from(refusal: Refusal) -> Stop {
        match refusal {
            Refusal::Limit(limit) => limit.into(),
            other => lost(other),
        }
    }
}

impl From<Mismatch> for Stop {
    fn from(mismatch: Mismatch) -> Stop {
        match mismatch {
            Mismatch::Limit(limit) => limit.into(),
            other => lost(other),
        }
    }
}

pub(crate) struct Tracer<'a> {
    job: &'a Job<'a>,
    /// The origins of the operators that were written with `A`.
    universal: Vec<Origin>,
}

impl<'a> Tracer<'a> {
    /// `written` is the formula as the user has it.
    pub fn new(job: &'a Job<'a>, written: Option<&Formula>) -> Tracer<'a> {
        let (mut universal, mut pending) = (Vec::new(), Vec::from_iter(written));
        while let Some(formula) = pending.pop() {
            use Formula::{AlwaysUntil, Inevitably, Invariantly};
            if let Invariantly(_, origin) | Inevitably(_, origin) | AlwaysUntil(_, _, origin) =
                formula
            {
                universal.push(*origin);
            }
            pending.extend(formula.operands());
        }
        Tracer { job, universal }
    }

    /// The run that shows a decision on `formula`, unless that is about all runs.
    pub fn of_decision(
        &self,
        formula: Tctl,
        decision: Decision,
        starts: Starts,
    ) -> Result<Option<Trace>, Stop> {
        let claim = if decision.holds { formula } else { formula.negated() };
        // A spec may also fail in an initial state, whatever happens next.
        let is_telling = |part: &Tctl| match proof(part) {
            Proof::Run => true,
            Proof::State => !decision.holds && suffices(part, &claim),
            Proof::AllRuns => false,
        };
        let witness = match decision.witness.filter(|witness| is_telling(&witness.formula)) {
            Some(witness) => witness,
            None if !is_telling(&claim) => return Ok(None),
            None => {
                let explored =
                    self.job.satisfy(&claim)?.ok_or_else(|| lost("the verdict has no witness"))?;
                Witness { formula: claim.clone(), explored }
            }
        };
        let mut trace = self.of_part(&witness, &claim)?;
        trace.partial |=
            !suffices(&witness.formula, &claim) || (decision.holds && starts == Starts::Many);
        Ok(Some(trace))
    }

    pub fn of_witness(&self, witness: &Witness) -> Result<Trace, Stop> {
        self.of_part(witness, &witness.formula)
    }

    /// A loop comes back to a region of the `whole` formula.
    fn of_part(
        &self,
        Witness { formula, explored }: &Witness,
        whole: &Tctl,
    ) -> Result<Trace, Stop> {
        self.walk(formula, explored, &self.extent(whole), |solver| {
            let starts = solver.truth(formula, &solver.initial_context(), 0)?;
            Ok((starts, |walk: &mut Walk| walk.show(formula)))
        })
    }

    fn rules(&self) -> Interpreter<'_> {
        Interpreter { network: &self.job.program.network, budget: self.job.budget }
    }

    fn extent(&self, formula: &Tctl) -> Extent {
        Extent::of(&self.job.program.network, formula.conditions())
    }

    /// `plan` says in which states to start, and how to go on from one. The run is then replayed.
    fn walk<Go: FnOnce(&mut Walk) -> Result<(), Stop>>(
        &self,
        formula: &Tctl,
        explored: &Explored,
        extent: &Extent,
        plan: impl FnOnce(&Solver<i64>) -> Result<(Sets<i64>, Go), Stop>,
    ) -> Result<Trace, Stop> {
        let (job, rules) = (self.job, self.rules());
        let graph = &Graph::new(job, explored.clone(), formula, &initial_states(&job.program)?)?;
        let solver = &Solver { job, graph };
        let (starts, go) = plan(solver)?;
        for point in rules.starting_points() {
            let Some(spot) = Spot::first(graph, &point) else { continue };
            let start = rules.choose_clocks(&point, |moment| {
                moment.may_start() == Ok(true) && spot.is_in(&starts, moment)
            })?;
            let Some(mut start) = start else { continue };
            start.clocks.resize(point.clocks.len() + formula.frozen_clocks() + 1, Time::ZERO);
            let trace = Trace::starting_in(start);
            let mut walk = Walk {
                rules,
                solver,
                extent: extent.clone(),
                universal: &self.universal,
                trace,
                spot,
                frozen: 0,
            };
            go(&mut walk)?;

            let mut trace = walk.trace;
            let states =
                trace.steps.iter_mut().map(|step| &mut step.state).chain([&mut trace.initial]);
            states.for_each(|state| state.clocks.truncate(point.clocks.len()));
            spacing::respace(&mut trace, Grid::Coarsest);
            rules.replay(&trace, extent)?;
            return Ok(trace);
        }
        Err(lost("no initial state leads to it"))
    }
}

/// Whether a run that shows `part` leaves nothing of `whole` that its first state does not show.
fn suffices(part: &Tctl, whole: &Tctl) -> bool {
    match whole {
        _ if part == whole => true,
        Tctl::Any(others) => others.iter().any(|other| suffices(part, other)),
        Tctl::All(others) => {
            others.iter().all(|other| !other.is_temporal() || suffices(part, other))
        }
        _ => false,
    }
}
