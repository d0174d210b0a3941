//! The run that shows a formula to be true.
//!
//! The engine names the discrete states that suffice. On their graph it works out from where each
//! operator is true, and how far from its goal, and the interpreter walks by those sets.

use super::{Spot, Walk, confirm, finish, follow, lost};
use crate::fixpoint::{Sets, Solver};
use crate::model::concrete::{Claim, Extent, Interpreter, Mark, Moment, Time, Trace, Window};
use crate::model::{Formula, Origin};
use crate::quotient::Explored;
use crate::reach::PathStep;
use crate::tctl::Tctl;
use crate::zone_graph::{Context, Graph, Result, initial_states};

/// A formula that is true in some initial state, and discrete states on which that can be seen.
pub(crate) struct Witness {
    pub formula: Tctl,
    pub explored: Explored,
    /// A path to the goal, if the formula only asks to reach a state.
    pub path: Option<Vec<PathStep>>,
    /// With stopwatches, in place of both: the run that has confirmed it. Its marks all say `E`.
    pub run: Option<Trace>,
}

pub(crate) struct Tracer<'a> {
    pub cx: &'a Context<'a>,
    /// The origins of the operators that were written with `A`.
    pub universal: Vec<Origin>,
}

pub(crate) fn universal_operators(formula: &Formula) -> Vec<Origin> {
    let mut found = Vec::from_iter(formula.operands().into_iter().flat_map(universal_operators));
    if let Formula::Invariantly(_, it) | Formula::Inevitably(_, it) | Formula::AlwaysUntil(.., it) =
        formula
    {
        found.push(*it);
    }
    found
}

impl Tracer<'_> {
    /// A loop comes back to a region of the `whole` formula.
    pub fn of_witness(&self, witness: &Witness, whole: &Tctl) -> Result<Trace> {
        let (Witness { formula, explored, path, run }, rules) = (witness, self.rules());
        if let Some(mut run) = run.clone() {
            for mark in run.marks.iter_mut().filter(|it| self.universal.contains(&it.origin)) {
                mark.claim = match mark.claim {
                    Claim::Reaches => Claim::Violates,
                    Claim::Stays => Claim::NeverComes,
                    other => other,
                };
            }
            return Ok(run);
        }
        if let (Some(path), Tctl::Until { goal, origin, .. }) = (path, formula)
            && let Tctl::State(goal) = &**goal
            && let Some(mut trace) = follow(rules, &explored.quotient, path)?
        {
            confirm(rules, trace.last_state(), goal, Window::NOW)?;
            let claim =
                if self.universal.contains(origin) { Claim::Violates } else { Claim::Reaches };
            trace.marks.push(Mark { after: 0, origin: *origin, claim });
            return finish(rules, trace, &self.extent(whole));
        }
        self.show(witness, whole, |_| Ok(()))
    }

    /// Solves the witness's graph, and shows its formula. `then` may go on from there.
    pub(super) fn show(
        &self,
        Witness { formula, explored, .. }: &Witness,
        whole: &Tctl,
        then: impl FnOnce(&mut Walk) -> Result<()>,
    ) -> Result<Trace> {
        self.walk(formula, explored, &self.extent(whole), |solver| {
            let starts = solver.eval(formula, &solver.initial_context(), 0)?;
            Ok((starts, |walk: &mut Walk| walk.show(formula).and_then(|()| then(walk))))
        })
    }

    pub(super) fn rules(&self) -> Interpreter<'_> {
        Interpreter { network: &self.cx.program.network, budget: self.cx.budget }
    }

    pub(super) fn extent(&self, formula: &Tctl) -> Extent {
        Extent::of(&self.cx.program.network, formula.conditions())
    }

    /// `plan` says in which states to start, and how to go on from one.
    pub(super) fn walk<Go: FnOnce(&mut Walk) -> Result<()>>(
        &self,
        formula: &Tctl,
        explored: &Explored,
        extent: &Extent,
        plan: impl FnOnce(&Solver<i64>) -> Result<(Sets<i64>, Go)>,
    ) -> Result<Trace> {
        let (Tracer { cx, universal }, rules) = (self, self.rules());
        let graph = &Graph::new(cx, explored.clone(), formula, &initial_states(&cx.program)?)?;
        let solver = &Solver { cx, graph };
        let (starts, go) = plan(solver)?;
        for point in rules.starting_points() {
            let Some(spot) = Spot::first(graph, &Moment::new(rules, &point, Time::ZERO)) else {
                continue;
            };
            let fits = |it: &mut Moment| it.may_start() == Ok(true) && spot.is_in(&starts, it);
            let Some(mut start) = rules.choose_clocks(&point, fits)? else { continue };
            start.clocks.resize(point.clocks.len() + formula.frozen_clocks() + 1, Time::ZERO);
            let (trace, own) = (Trace::starting_in(start), extent.clone());
            let mut walk = Walk {
                rules,
                solver,
                extent: own,
                universal,
                trace,
                spot,
                frozen: 0,
                unit: Time::ONE,
            };
            go(&mut walk)?;
            return finish(rules, walk.trace, extent);
        }
        Err(lost("no initial state leads to it"))
    }
}
