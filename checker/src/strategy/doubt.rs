//! The run that keeps an approximation from proving a formula, and whose fault that is.

use super::blame::{Attempt, attempt, run_of, suspects};
use super::{Goal, Route, satisfy};
use crate::abstraction::Players;
use crate::api::{AbstractRun, Abstraction};
use crate::witness::Tracer;
use crate::zone_graph::Result;

/// How many opponents are tried as players, and what each try may take.
const MOST_SUSPECTS: usize = 4;
const ZONES_FOR_A_SUSPECT: u64 = 5_000;
const WORK_FOR_A_SUSPECT: u64 = 1 << 26;

/// For a route that has answered `maybe`.
pub(crate) fn abstract_run(tracer: &Tracer, route: &Route) -> Result<Option<AbstractRun>> {
    match route {
        Route::ZenoTolerant(negation) => {
            Ok(run_of(tracer, negation, satisfy(tracer.cx, negation))?.map(AbstractRun::new))
        }
        Route::Abstract { negation, abstraction, players, .. } => {
            under(tracer, negation, *abstraction, players)
        }
        Route::Exact { .. } | Route::Split { .. } | Route::Refining { .. } => Ok(None),
    }
}

/// No run has blurred clocks, so the magnitude abstraction is shown by one without them.
fn under(
    tracer: &Tracer,
    negation: &Goal,
    abstraction: Abstraction,
    players: &Players,
) -> Result<Option<AbstractRun>> {
    let (cx, is_game) = (tracer.cx, abstraction == Abstraction::Game);
    let shown = (if is_game { abstraction } else { Abstraction::GameDiscrete }, players.clone());
    let Attempt::Open(_, Some(run)) = attempt(cx, negation, &shown, cx.budget, Some(tracer))?
    else {
        return Ok(None);
    };
    let culprit = suspects(players, &run).take(MOST_SUSPECTS).find(|&suspect| {
        let budget =
            cx.budget.part(None, Some(ZONES_FOR_A_SUSPECT)).part_of_work(WORK_FOR_A_SUSPECT);
        let step = (abstraction, players.with(suspect));
        matches!(attempt(cx, negation, &step, &budget, None), Ok(Attempt::Proved(_)))
    });
    Ok(Some(AbstractRun { culprit, ..*run }))
}
