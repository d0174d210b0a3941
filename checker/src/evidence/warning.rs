//! Reasons for which a `holds` may mean nothing.

use serde::{Deserialize, Serialize};

use super::ask::{Inquiry, NOWHERE, can_go_on, not};
use crate::model::{Condition, Expr, Formula, Origin, Query, UnaryOp};
use crate::{Budget, Checker, Options, Runs, Verdict};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Warning {
    /// The premise of the `-->` or `A[] (p imply q)` at `origin` is never true.
    Vacuous { origin: Origin },
    /// The inevitability at `origin` is true only because time cannot diverge: where it matters, a
    /// run avoids the goal and comes to a state from which time cannot grow without bound.
    TimeCannotDiverge { origin: Origin },
}

impl Checker {
    /// What is hollow about a query that holds. It takes further checks, so it is asked for after
    /// the verdict; what does not fit in `budget` is left out.
    pub fn warnings(&self, query: &Query, options: &Options, budget: &Budget) -> Vec<Warning> {
        let Query::Holds(formula) = query else { return Vec::new() };
        let mut suspicions = Vec::new();
        suspect(formula, &|here| here, &mut suspicions);
        // Vacuity is cheaper to decide, so it goes first.
        suspicions.sort_by_key(|(warning, _)| !matches!(warning, Warning::Vacuous { .. }));

        let mut inquiry = Inquiry::new(self, options, budget);
        let (mut warnings, mut seen) = (Vec::new(), Vec::new());
        for &(warning, _) in &suspicions {
            if seen.contains(&warning) {
                continue;
            }
            seen.push(warning);
            // A quantifier copies its operators, and the copies share an origin.
            let copies = suspicions.iter().filter(|(other, _)| *other == warning);
            let absent = not(Formula::Any(copies.map(|(_, sign)| sign.clone()).collect()));
            let is_confirmed = match warning {
                Warning::Vacuous { .. } => {
                    inquiry.options.runs = options.runs;
                    inquiry.holds(absent) == Ok(true)
                }
                Warning::TimeCannotDiverge { .. } if options.runs == Runs::Divergent => {
                    let maximal = Options { runs: Runs::Maximal, ..inquiry.options.clone() };
                    inquiry.outcome(formula.clone(), &maximal).verdict == Verdict::Fails
                        && inquiry.holds(absent) == Ok(false)
                }
                Warning::TimeCannotDiverge { .. } => false,
            };
            warnings.extend(is_confirmed.then_some(warning));
        }
        warnings
    }
}

/// Turns a formula into one that is true initially if it is true somewhere where an operand of the
/// spec has to be true.
type Context<'a> = &'a dyn Fn(Formula) -> Formula;

/// Lists the warnings that may apply, each with the formula that decides it: the premise is met, or
/// time stops before the goal.
fn suspect(formula: &Formula, context: Context, found: &mut Vec<(Warning, Formula)>) {
    match formula {
        Formula::All(parts) => parts.iter().for_each(|part| suspect(part, context, found)),
        Formula::Any(parts) => {
            for (index, part) in parts.iter().enumerate() {
                let needed = |here| {
                    let others = parts[..index].iter().chain(&parts[index + 1..]);
                    context(Formula::All(others.cloned().map(not).chain([here]).collect()))
                };
                suspect(part, &needed, found);
            }
        }
        Formula::Freeze(clock, inner) => {
            suspect(inner, &|here| context(Formula::Freeze(*clock, here.into())), found);
        }
        Formula::Invariantly(inner, origin) => {
            let somewhere = |here: Formula| context(Formula::Possibly(here.into(), NOWHERE));
            let premises = premises(inner);
            if !premises.is_empty() {
                found.push((
                    Warning::Vacuous { origin: *origin },
                    somewhere(Formula::Any(premises)),
                ));
            }
            suspect(inner, &somewhere, found);
        }
        Formula::Inevitably(goal, origin) | Formula::AlwaysUntil(_, goal, origin) => {
            let pending = not((**goal).clone());
            let stopped = Formula::All(vec![pending.clone(), not(can_go_on())]);
            let stops = Formula::ExistsUntil(pending.into(), stopped.into(), NOWHERE);
            found.push((Warning::TimeCannotDiverge { origin: *origin }, context(stops)));
        }
        _ => {}
    }
}

/// The premises of an implication, or of a conjunction of nothing but implications.
fn premises(formula: &Formula) -> Vec<Formula> {
    match spelt_out(formula) {
        Formula::All(parts) => {
            let parts = parts.iter().filter(|part| constant(part) != Some(true));
            let each: Vec<_> = parts.map(premises).collect();
            if each.iter().any(Vec::is_empty) { Vec::new() } else { each.concat() }
        }
        // `p imply false` is a way to say that `p` never happens, and `p imply true` says nothing.
        Formula::Any(parts) if parts.iter().skip(1).any(|part| constant(part).is_none()) => {
            match spelt_out(&parts[0]) {
                Formula::Not(premise) => vec![*premise],
                _ => Vec::new(),
            }
        }
        _ => Vec::new(),
    }
}

/// The same formula with its outermost connective, if it has one, as a [`Formula`]'s.
fn spelt_out(formula: &Formula) -> Formula {
    let state = |condition: &Condition| Formula::State(condition.clone());
    let data = |expr: &Expr| Formula::State(Condition::Data(expr.clone()));
    match formula {
        Formula::State(Condition::Not(inner)) => Formula::Not(state(inner).into()),
        Formula::State(Condition::All(parts)) => Formula::All(parts.iter().map(state).collect()),
        Formula::State(Condition::Any(parts)) => Formula::Any(parts.iter().map(state).collect()),
        Formula::State(Condition::Data(expr)) => match expr {
            Expr::Unary(UnaryOp::Not, inner, _) => Formula::Not(data(inner).into()),
            Expr::All(parts) => Formula::All(parts.iter().map(data).collect()),
            Expr::Any(parts) => Formula::Any(parts.iter().map(data).collect()),
            _ => formula.clone(),
        },
        _ => formula.clone(),
    }
}

fn constant(formula: &Formula) -> Option<bool> {
    match spelt_out(formula) {
        Formula::State(Condition::Data(Expr::Constant(value))) => Some(value != 0),
        Formula::All(parts) if parts.is_empty() => Some(true),
        Formula::Any(parts) if parts.is_empty() => Some(false),
        _ => None,
    }
}
