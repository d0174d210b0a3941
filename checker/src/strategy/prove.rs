//! Which method makes the proofs of a certificate for which formula.

use std::sync::Arc;

use ananke_certify::format::Proof;

use super::route::{Goal, Starts};
use super::satisfy::{Attempt, relevant_states, satisfy};
use crate::api::{Doubt, Progress, Reduction, Runs};
use crate::dbm::Bound;
use crate::fixpoint::Solver;
use crate::quotient::{Explored, Quotient};
use crate::reach::{Ending, Observer, Search};
use crate::tctl::Tctl;
use crate::witness::certificate::{Numbered, from_fixpoints, from_search};
use crate::zone_graph::{Context, Graph, Interrupt, initial_states};

/// Proofs that the formula is true in every initial state, or else in one. None if it is not.
///
/// Without [`Reduction::Lookahead`], only the fixpoints on all the reachable states are used.
pub(crate) fn prove(
    cx: &Context<'_>,
    formula: Numbered,
    in_every: bool,
    starts: Starts,
) -> Result<Option<Vec<Proof>>, Interrupt> {
    let (in_every, in_one) =
        (in_every || starts == Starts::One, !in_every || starts == Starts::One);
    let of = |part| prove(cx, part, in_every, starts);
    match formula.0 {
        Tctl::All(_) if in_every => {
            let parts = formula.children().into_iter().map(|part| of(part).transpose());
            let parts: Option<Result<Vec<_>, _>> = parts.collect();
            return parts.transpose().map(|it| Some(it?.concat()));
        }
        Tctl::Any(_) if in_one => {
            return formula
                .children()
                .into_iter()
                .find_map(|part| of(part).transpose())
                .transpose();
        }
        _ => {}
    }
    let (negation, is_quick) = (formula.0.clone().negated(), cx.options.uses(Reduction::Lookahead));
    // A search leaves no ranks, which it takes to rule out Zeno runs.
    let needs_ranks = cx.options.runs == Runs::Maximal && negation.has_always();
    if is_quick && in_every && negation.is_existential() && !needs_ranks {
        let negation = Numbered(&negation, formula.1);
        let proof = match search::<i32>(cx, negation) {
            Err(Interrupt::TooWide) => search::<i64>(cx, negation)?,
            narrow => narrow?,
        };
        if let Some(proof) = proof {
            return Ok(Some(vec![proof]));
        }
    }
    if cx.program.has_stopwatches {
        return Err(Interrupt::Undecided(Doubt::SeveralRuns));
    }
    let goal = Goal::new(formula.0.clone(), cx, None);
    let is_witnessed = is_quick && in_one && formula.0.is_existential();
    let explored = match is_witnessed {
        true => satisfy(cx, &goal)?.map(|witness| witness.explored),
        false => Some(explore(cx, Goal { methods: Vec::new(), ..goal })?),
    };
    let Some(explored) = explored else { return Ok(None) };
    let initial = initial_states(&cx.program)?;
    let graph = &Graph::new(cx, explored, formula.0, &initial)?;
    let fixpoints = || from_fixpoints(&Solver { cx, graph }, formula, &initial, in_every);
    let (proof, covers) = cx.workers.keep_awake(fixpoints)?;
    Ok((covers || is_witnessed).then(|| vec![proof]))
}

/// A proof that no run shows `formula`, if a search can tell.
fn search<B: Bound>(cx: &Context<'_>, formula: Numbered) -> Result<Option<Proof>, Interrupt> {
    let goal = Goal::new(formula.0.clone(), cx, None);
    let attempt = Attempt::<B>::new(cx, &goal)?;
    let quotient = &Arc::new(Quotient::new(&cx.program, formula.0, cx.options, false, &[]));
    for horizon in attempt.horizons()? {
        let observer = &Observer::for_formula(&cx.program, formula.0, horizon);
        let search =
            Search { cx, quotient, observer, initial: &attempt.initial, methods: &[], look: None };
        let time = if let Progress::MoreThan(time) = horizon { time } else { 0 };
        if let Some(proof) = from_search(search, formula, time.min(i32::MAX as u32).into())? {
            return Ok(Some(proof));
        }
    }
    Ok(None)
}

fn explore(cx: &Context<'_>, goal: Goal<'_>) -> Result<Explored, Interrupt> {
    let stay = || relevant_states(&goal.formula, cx.program.network.frozen_clock(0));
    let ending = match Attempt::<i32>::new(cx, &goal).and_then(|it| it.explore(stay())) {
        Err(Interrupt::TooWide) => Attempt::<i64>::new(cx, &goal)?.explore(stay())?,
        narrow => narrow?,
    };
    let Ending::Exhausted(explored, _) = ending else { unreachable!("exploring accepts nothing") };
    Ok(explored)
}
