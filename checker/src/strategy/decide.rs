//! Following a route.

use super::blame::{Attempt, attempt};
use super::refine::{HEAD_START, beside_abstractions};
use super::{Route, satisfy};
use crate::api::Abstraction;
use crate::witness::Witness;
use crate::zone_graph::{Context, Interrupt, Result};

/// With more, the game abstraction is probably no cheaper than a finer one.
const HEAD_START_ZONES: u64 = 500;

pub(crate) struct Decision {
    pub holds: bool,
    /// Of the formula or its negation, or of the part of either that settled it.
    pub witness: Option<Witness>,
}

const PROVED: Decision = Decision { holds: true, witness: None };

/// `None` is `maybe`.
pub(crate) fn decide(cx: &Context, route: &Route) -> Result<Option<Decision>> {
    match route {
        Route::Exact { goal, is_negation } => {
            let witness = satisfy(cx, goal)?;
            Ok(Some(Decision { holds: witness.is_some() != *is_negation, witness }))
        }
        Route::Split { is_all, parts } => {
            let (mut witness, mut doubt) = (None, None);
            for part in parts {
                cx.record(|it| (it.abstraction, it.refinements) = (None, 0));
                match decide(cx, part) {
                    Ok(Some(part)) if part.holds == *is_all => witness = witness.or(part.witness),
                    Err(open @ Interrupt::Undecided(_)) => doubt = Some(open),
                    settled => return settled,
                }
            }
            doubt.map_or(Ok(Some(Decision { holds: *is_all, witness })), Err)
        }
        Route::ZenoTolerant(negation) => {
            cx.record(|statistics| statistics.zeno_tolerated = true);
            Ok(satisfy(cx, negation)?.is_none().then_some(PROVED))
        }
        Route::Refining { goal, is_negation, exact } => {
            let decision = beside_abstractions(cx, goal, |cx| decide(cx, exact))?;
            Ok(decision.unwrap_or(Some(Decision { holds: *is_negation, witness: None })))
        }
        Route::Abstract { negation, abstraction, players, tries_game_first } => {
            let under =
                |kind, budget| attempt(cx, negation, &(kind, players.clone()), budget, None);
            let brief = cx.budget.part(None, Some(HEAD_START_ZONES)).part_of_work(HEAD_START);
            let attempt = match tries_game_first.then(|| under(Abstraction::Game, &brief)) {
                Some(Ok(proved @ Attempt::Proved(_))) => proved,
                _ => under(*abstraction, cx.budget)?,
            };
            let is_proved = matches!(attempt, Attempt::Proved(_));
            let (Attempt::Proved(statistics) | Attempt::Open(statistics, _)) = attempt;
            cx.record(|it| *it = statistics);
            Ok(is_proved.then_some(PROVED))
        }
    }
}
