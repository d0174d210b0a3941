//! Following a route.
//!
//! An abstraction can have more states than the network, so none may hold up what comes after it.
//! The game abstraction, which has few, gets a short head start, and the rest race the exact check.

use std::sync::Arc;
use std::thread;
use std::time::Duration;

use super::{Goal, Route, satisfy};
use crate::abstraction::Players;
use crate::api::{Abstraction, Statistics};
use crate::compiled::Program;
use crate::model::{Budget, Limit};
use crate::support::STACK_SIZE;
use crate::tctl::{RunKind, Tctl};
use crate::witness::Witness;
use crate::zone_graph::{Context, Interrupt, Result};

const HEAD_START_ZONES: u64 = 500;
/// For the few zones that have very many successors.
const HEAD_START_TIME: Duration = Duration::from_millis(200);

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
        Route::Abstract { negation, steps, exact } => refine(cx, negation, steps, exact.as_deref()),
    }
}

fn refine(
    cx: &Context,
    negation: &Goal,
    mut steps: &[(Abstraction, Players)],
    exact: Option<&Route>,
) -> Result<Option<Decision>> {
    let (count, conclude) = (steps.len(), |own: Statistics| cx.record(|it| *it = own));
    // Only `auto` counts the steps that were tried in vain.
    let tried = |left: usize| if exact.is_some() { count - left } else { 0 };
    while let [step @ (Abstraction::Game, _), later @ ..] = steps
        && (exact.is_some() || !later.is_empty())
    {
        let budget = cx.budget.part(Some(HEAD_START_TIME), Some(HEAD_START_ZONES));
        match attempt(cx, negation, step, &budget) {
            Ok((true, statistics)) => {
                conclude(Statistics { refinements: tried(steps.len()), ..statistics });
                return Ok(Some(PROVED));
            }
            Ok((false, _)) => steps = later,
            Err(_) => break,
        }
    }
    let Some(exact) = exact else {
        let (is_proved, statistics) = attempt(cx, negation, &steps[steps.len() - 1], cx.budget)?;
        conclude(statistics);
        return Ok(is_proved.then_some(PROVED));
    };
    let [exact_budget, abstract_budget] = [(); 2].map(|()| cx.budget.part(None, None));
    let racer = Context::new(Arc::clone(&cx.program), cx.options, &exact_budget, cx.cache);
    let other_steps = || {
        while let [step, later @ ..] = steps {
            if let (true, statistics) = attempt(cx, negation, step, &abstract_budget).ok()? {
                exact_budget.cancel();
                return Some(statistics);
            }
            steps = later;
        }
        None
    };
    let (decision, proof) = thread::scope(|scope| {
        let others = thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, other_steps);
        let decision = decide(&racer, exact);
        abstract_budget.cancel();
        let joined = others.map_or(Ok(None), |others| others.join());
        (decision, joined.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    });
    let (decision, statistics) = match (decision, proof) {
        (Err(Interrupt::Limit(_)), Some(statistics)) => (Ok(Some(PROVED)), statistics),
        (decision, _) => (decision, racer.record(std::mem::take)),
    };
    conclude(Statistics { refinements: tried(steps.len()), ..statistics });
    decision
}

/// Whether the negation is false under one abstraction.
pub(super) fn attempt(
    cx: &Context,
    negation: &Goal,
    (abstraction, players): &(Abstraction, Players),
    budget: &Budget,
) -> Result<(bool, Statistics)> {
    let network = || match abstraction {
        Abstraction::Game => players.game(),
        Abstraction::GameMagnitude => players.game_magnitude(),
        _ => players.game_discrete(),
    };
    let program = budget.enforce(|| Ok::<_, Limit>(Program::new(Arc::new(network()))))?;
    let cx = Context::new(Arc::new(program), cx.options, budget, None);
    let is_proved = match satisfy(&cx, negation) {
        Err(limit @ Interrupt::Limit(_)) => return Err(limit),
        // A fault may lie on a run that only the abstraction has.
        found => matches!(found, Ok(None)),
    };
    let counts_zeno = |it: &Tctl| matches!(it, Tctl::Always { runs: RunKind::Infinite, .. });
    let zeno_tolerated = negation.formula.contains(&counts_zeno);
    let abstraction = Some((*abstraction, players.processes()));
    Ok((is_proved, Statistics { abstraction, zeno_tolerated, ..cx.record(std::mem::take) }))
}
