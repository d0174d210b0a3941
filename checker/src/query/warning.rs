//! Reasons for which a `holds` may mean nothing.

use serde::{Deserialize, Serialize};

use super::{Checker, Inquiry, NOWHERE, can_go_on, check_formula, not};
use crate::api::{Options, Runs, Verdict};
use crate::model::{Assumption, Budget, Condition, Expr, Formula, Origin, Query, UnaryOp};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Warning {
    /// The premise of the `-->` or `A[] (p imply q)` at `origin` is never true.
    Vacuous { origin: Origin },
    /// The premise at `origin`, which is under no temporal operator, is false in every initial state.
    FalseAtTheStart { origin: Origin },
    /// The inevitability at `origin` is true only because time cannot diverge: where it matters, a
    /// run avoids the goal and comes to a state from which time cannot grow without bound.
    TimeCannotDiverge { origin: Origin },
    /// Likewise, but from that state time can diverge, and only no run is fair.
    NoFairRun { origin: Origin },
}

impl Checker {
    /// What is hollow about a query that holds. It takes further checks, so it is asked for after
    /// the verdict; what does not fit in `budget` is left out.
    pub fn warnings(&self, query: &Query, options: &Options, budget: &Budget) -> Vec<Warning> {
        if let Some((observing, query)) = self.observing(query) {
            return observing.warnings(&query, options, budget);
        }
        let (fairness, formula) = match query {
            Query::Holds(Formula::Under(fairness, formula)) => (&fairness[..], &**formula),
            Query::Holds(formula) => (&[][..], formula),
            _ => return Vec::new(),
        };
        let clocks = self.network().clocks.len();
        let mut suspects = Suspects { clocks, fairness, budget, found: Vec::new() };
        suspects.visit(formula, true, &Context { wrap: &|here| here, is_initial: true });
        let mut found = suspects.found;
        // Vacuity is cheaper to decide, so it goes first.
        found.sort_by_key(|it| match it.warning {
            Warning::Vacuous { .. } | Warning::FalseAtTheStart { .. } => 0,
            Warning::NoFairRun { .. } => 1,
            Warning::TimeCannotDiverge { .. } => 2,
        });

        let mut inquiry = Inquiry::new(self, options, budget);
        inquiry.fairness = fairness.to_vec();
        let fails_without_fairness = |runs| {
            let options = Options { runs, ..Inquiry::new(self, options, budget).options };
            check_formula(self, formula, &options, budget).verdict == Verdict::Fails
        };
        let mut fails_on_unfair_runs = None;
        let mut fails_on_maximal_runs = None;
        let mut warnings = Vec::new();
        for suspicion in found.into_iter().take_while(|_| budget.check().is_ok()) {
            let [unmet, absent] =
                [suspicion.places, suspicion.signs].map(|copies| not(Formula::Any(copies)));
            let is_confirmed = match suspicion.warning {
                // Where the implication never matters, an outer premise is to blame.
                Warning::Vacuous { .. } | Warning::FalseAtTheStart { .. } => {
                    inquiry.options.runs = options.runs;
                    inquiry.holds(absent) == Ok(true) && inquiry.holds(unmet) == Ok(false)
                }
                Warning::TimeCannotDiverge { .. } if options.runs == Runs::Divergent => {
                    *fails_on_maximal_runs
                        .get_or_insert_with(|| fails_without_fairness(Runs::Maximal))
                        && inquiry.holds(absent) == Ok(false)
                }
                Warning::NoFairRun { .. } => {
                    *fails_on_unfair_runs
                        .get_or_insert_with(|| fails_without_fairness(Runs::Divergent))
                        && inquiry.holds(absent) == Ok(false)
                }
                Warning::TimeCannotDiverge { .. } => false,
            };
            warnings.extend(is_confirmed.then_some(suspicion.warning));
        }
        warnings
    }
}

/// A warning that may apply. A quantifier copies its operators, and the copies share an origin, so
/// each list has one formula for each copy.
struct Suspicion {
    warning: Warning,
    /// True initially if the operator matters somewhere.
    places: Vec<Formula>,
    /// True initially if the premise is met there, or time stops before the goal.
    signs: Vec<Formula>,
}

/// Where an operand of the spec may matter.
struct Context<'a> {
    /// Turns a formula into one that is true initially if it is true in one of those states.
    wrap: &'a dyn Fn(Formula) -> Formula,
    /// Whether no temporal operator is around the operand.
    is_initial: bool,
}

struct Suspects<'a> {
    /// The number of the network's clocks. Those beyond it are frozen.
    clocks: usize,
    fairness: &'a [Assumption],
    budget: &'a Budget,
    found: Vec<Suspicion>,
}

impl Suspects<'_> {
    /// Looks into an operand that helps the spec by being `wanted`. An operator and the negation
    /// of its dual are treated alike, so that the spelling does not matter.
    fn visit(&mut self, formula: &Formula, wanted: bool, context: &Context) {
        use Formula::*;
        if self.budget.check().is_err() {
            return;
        }
        if wanted && context.is_initial {
            self.initial_premises(formula, context);
        }
        let wrap = context.wrap;
        match (formula, wanted) {
            (State(_), _) => {}
            (Not(inner), _) => self.visit(inner, !wanted, context),
            (All(parts), true) | (Any(parts), false) => {
                parts.iter().for_each(|part| self.visit(part, wanted, context));
            }
            (Any(parts), true) | (All(parts), false) => self.alternatives(parts, wanted, context),
            (Freeze(clock, inner), _) => {
                let wrap = &|here: Formula| wrap(Freeze(*clock, here.into()));
                self.visit(inner, wanted, &Context { wrap, ..*context });
            }
            _ => {
                let wrap = &|here: Formula| wrap(Possibly(here.into(), NOWHERE));
                self.temporal(formula, wanted, context);
                for operand in formula.operands() {
                    self.visit(operand, wanted, &Context { wrap, is_initial: false });
                }
            }
        }
    }

    /// One operand that is `wanted` is enough, so each matters only where the others are not.
    fn alternatives(&mut self, parts: &[Formula], wanted: bool, context: &Context) {
        // Two inevitabilities may be hollow together, so neither excuses the other.
        let excuses: Vec<_> =
            parts.iter().enumerate().filter(|(_, part)| !part.depends_on_runs()).collect();
        for (index, part) in parts.iter().enumerate() {
            let wrap = &|here| {
                let others = excuses.iter().filter(|(other, _)| *other != index);
                let others = others.map(|&(_, other)| being(!wanted, other.clone()));
                (context.wrap)(Formula::All(others.chain([here]).collect()))
            };
            self.visit(part, wanted, &Context { wrap, ..*context });
        }
    }

    fn temporal(&mut self, formula: &Formula, wanted: bool, context: &Context) {
        use Formula::*;
        match (formula, wanted) {
            (Invariantly(inner, origin), true) => self.invariant(inner, *origin, context),
            // `!E<> (p && E[] !q)` is `p --> q`.
            (Possibly(inner, origin), false) => {
                if let All(parts) = &**inner {
                    let inner = Any(parts.iter().cloned().map(not).collect());
                    self.invariant(&inner, *origin, context);
                }
            }
            (Inevitably(operand, origin) | AlwaysUntil(_, operand, origin), true)
            | (PotentiallyAlways(operand, origin), false) => {
                let pending = being(!wanted, (**operand).clone());
                let comes_to = |end: Formula| {
                    let end = All(vec![pending.clone(), end]);
                    ExistsUntil(pending.clone().into(), end.into(), NOWHERE)
                };
                let diverges = Under(Vec::new(), can_go_on().into());
                let stops = comes_to(not(diverges.clone()));
                self.note(Warning::TimeCannotDiverge { origin: *origin }, stops, context);
                if !self.fairness.is_empty() {
                    let is_unfair = comes_to(All(vec![not(can_go_on()), diverges]));
                    self.note(Warning::NoFairRun { origin: *origin }, is_unfair, context);
                }
            }
            _ => {}
        }
    }

    fn invariant(&mut self, inner: &Formula, origin: Origin, context: &Context) {
        if let Some(premise) = self.premise(inner) {
            let met = Formula::Possibly(premise.into(), NOWHERE);
            self.note(Warning::Vacuous { origin }, met, context);
        }
    }

    /// In `p imply (q imply f)`, suspects `p`, and `q` where `p` is true.
    fn initial_premises(&mut self, formula: &Formula, context: &Context) {
        let mut outer = Vec::new();
        for negated in self.negated_premises(formula) {
            if let Some(origin) = origin_of_negation(&negated) {
                let wrap = &|here| (context.wrap)(Formula::All([&outer[..], &[here]].concat()));
                let context = Context { wrap, ..*context };
                self.note(Warning::FalseAtTheStart { origin }, not(negated.clone()), &context);
            }
            outer.push(not(negated));
        }
    }

    fn note(&mut self, warning: Warning, sign: Formula, context: &Context) {
        if self.budget.check().is_err() {
            return;
        }
        let index = self.found.iter().position(|it| it.warning == warning).unwrap_or_else(|| {
            self.found.push(Suspicion { warning, places: Vec::new(), signs: Vec::new() });
            self.found.len() - 1
        });
        self.found[index].places.push((context.wrap)(Formula::State(Condition::TRUE)));
        self.found[index].signs.push((context.wrap)(sign));
    }

    /// What makes an implication matter, or any of a conjunction of nothing but implications.
    fn premise(&self, formula: &Formula) -> Option<Formula> {
        if let Formula::All(parts) = spelt_out(formula) {
            let parts = parts.iter().filter(|part| constant(part) != Some(true));
            let each: Vec<_> = parts.map(|part| self.premise(part)).collect::<Option<_>>()?;
            return (!each.is_empty()).then_some(Formula::Any(each));
        }
        let premises: Vec<_> = self.negated_premises(formula).into_iter().map(not).collect();
        (!premises.is_empty()).then_some(Formula::All(premises))
    }

    /// The operands of a disjunction that are the negated premises of what follows them.
    fn negated_premises(&self, formula: &Formula) -> Vec<Formula> {
        let mut parts = disjuncts(formula);
        // `p imply false` is a way to say that `p` never happens, and `p imply true` says nothing.
        parts.retain(|part| constant(part).is_none());
        let is_negation = |part: &Formula| matches!(spelt_out(part), Formula::Not(_));
        let count = match parts.pop() {
            // In `p imply (!q || r)`, `!q` belongs to the conclusion.
            Some(Formula::State(_)) => {
                let bounds = parts.iter().take_while(|part| self.is_time_bound(part)).count();
                bounds + usize::from(parts.get(bounds).is_some_and(is_negation))
            }
            _ => {
                let is_premise = |it: &&Formula| matches!(it, Formula::State(_) | Formula::Not(_));
                parts.iter().take_while(is_premise).count()
            }
        };
        parts.truncate(count);
        parts
    }

    /// Whether it only compares frozen clocks, as the bound of `A[][<=5]` does.
    fn is_time_bound(&self, formula: &Formula) -> bool {
        match spelt_out(formula) {
            Formula::State(Condition::Clock(test)) => test.clock.base >= self.clocks,
            Formula::Not(inner) => self.is_time_bound(&inner),
            Formula::All(parts) => parts.iter().all(|part| self.is_time_bound(part)),
            _ => false,
        }
    }
}

/// The formula that says that this one has the given truth.
fn being(truth: bool, formula: Formula) -> Formula {
    if truth { formula } else { not(formula) }
}

fn disjuncts(formula: &Formula) -> Vec<Formula> {
    match spelt_out(formula) {
        Formula::Any(parts) => parts.iter().flat_map(disjuncts).collect(),
        _ => vec![formula.clone()],
    }
}

/// A place in the premise whose negation this is.
fn origin_of_negation(formula: &Formula) -> Option<Origin> {
    let is_negation = matches!(spelt_out(formula), Formula::Not(_));
    is_negation.then(|| first_origin(formula)).flatten()
}

fn first_origin(formula: &Formula) -> Option<Origin> {
    use Formula::*;
    match formula {
        State(Condition::Data(Expr::Unary(.., origin) | Expr::Binary(.., origin)))
        | Possibly(_, origin)
        | Invariantly(_, origin)
        | PotentiallyAlways(_, origin)
        | Inevitably(_, origin)
        | ExistsUntil(.., origin)
        | AlwaysUntil(.., origin) => Some(*origin),
        State(Condition::Clock(test)) => Some(test.origin),
        _ => spelt_out(formula).operands().into_iter().find_map(first_origin),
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
    match formula {
        Formula::State(condition) => condition.as_constant(),
        Formula::All(parts) | Formula::Any(parts) => {
            parts.is_empty().then_some(matches!(formula, Formula::All(_)))
        }
        _ => None,
    }
}
