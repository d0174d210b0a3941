//! Decides which parts of a formula one run is to show, from the outside in.

use super::{Walk, lost};
use crate::dbm::Federation;
use crate::fixpoint::Sets;
use crate::model::concrete::{Claim, Mark, Time};
use crate::model::{ClockId, Comparison, Condition, Origin};
use crate::tctl::{RunKind, Tctl};
use crate::zone_graph::Result;

const LONGEST_LASSO: usize = 20_000;
/// A trap only illustrates a verdict that is shown already.
const LONGEST_TRAP: usize = 200;

/// What it takes to show that a formula is true.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Proof {
    State,
    /// One run shows it, or some of it.
    Run,
    AllRuns,
}

pub(crate) fn proof(formula: &Tctl) -> Proof {
    match formula {
        Tctl::Until { .. } | Tctl::Always { .. } => Proof::Run,
        Tctl::Not(_) => Proof::AllRuns,
        other => {
            let runs = other.children().map(proof).filter(|&it| it != Proof::State);
            runs.min().unwrap_or(Proof::State)
        }
    }
}

/// A lower bound on `clock` that is enough to make the formula true.
pub(crate) fn lateness(formula: &Tctl, clock: ClockId) -> Option<Condition> {
    fn of(condition: &Condition, positive: bool, clock: ClockId) -> Option<Condition> {
        use Comparison::*;
        match (condition, positive) {
            (Condition::Not(inner), _) => of(inner, !positive, clock),
            (Condition::Any(parts), true) | (Condition::All(parts), false) => {
                parts.iter().find_map(|part| of(part, positive, clock))
            }
            (Condition::Clock(test), _) if test.clock.base == clock.0 && test.minus.is_none() => {
                let comparison = match (test.comparison, positive) {
                    (Greater, true) | (LessEqual | Equal, false) => Greater,
                    (GreaterEqual, true) | (Less, false) => GreaterEqual,
                    _ => return None,
                };
                Some(Condition::clock(clock, None, comparison, test.bound.as_constant()?))
            }
            _ => None,
        }
    }
    match formula {
        Tctl::State(condition) => of(condition, true, clock),
        Tctl::Any(parts) => parts.iter().find_map(|part| lateness(part, clock)),
        _ => None,
    }
}

impl Walk<'_> {
    /// Goes on from the last state, in which `formula` is true, to show why.
    pub fn show(&mut self, formula: &Tctl) -> Result<()> {
        match formula {
            Tctl::State(_) if self.is_true(formula)? => Ok(()),
            Tctl::State(_) => Err(lost("its last state is not the one that was looked for")),
            Tctl::Not(_) => {
                self.leave_unshown(formula);
                if self.is_trap(formula) { self.show_trap() } else { Ok(()) }
            }
            Tctl::Any(parts) => self.show_any(parts),
            Tctl::All(parts) => self.show_all(parts),
            Tctl::Freeze(body) => {
                self.restart(self.spare_clock());
                self.frozen += 1;
                self.show(body)?;
                self.frozen -= 1;
                Ok(())
            }
            Tctl::Until { hold, goal, origin } => {
                self.mark(*origin, Claim::Reaches, Claim::Violates);
                self.trace.partial |= hold.is_temporal();
                let solver = self.solver;
                let scope = solver.scope_of(formula, &self.context(), self.frozen)?;
                let goals = solver.eval(goal, &scope, self.frozen)?;
                let allowed =
                    solver.valid(solver.union(solver.eval(hold, &scope, self.frozen)?, &goals));
                self.reach(&allowed, &goals, &formula.condition_along(self.spare_clock()))?;
                self.show(goal)
            }
            Tctl::Always { hold, runs, fairness, origin } => {
                self.mark(*origin, Claim::Stays, Claim::NeverComes);
                self.trace.partial |= hold.is_temporal();
                let (solver, context) = (self.solver, self.context());
                let scope = solver.scope_of(formula, &context, self.frozen)?;
                let allowed = solver.valid(solver.eval(hold, &scope, self.frozen)?);
                let along = formula.condition_along(self.spare_clock());
                let pairs = solver.streett_pairs(fairness, &scope)?;
                let core = (!pairs.is_empty())
                    .then(|| solver.fair_core(allowed.clone(), &pairs, &scope, *runs))
                    .transpose()?;
                let winning = match &core {
                    Some(core) => solver.reachable_bck(allowed, core.clone(), None)?,
                    None => solver.gfp(allowed, &scope, *runs, &context)?,
                };
                if self.show_deadline(hold, &winning, &along)? {
                    self.mark(*origin, Claim::DeadlinePasses, Claim::DeadlinePasses);
                    return Ok(());
                }
                let Some(core) = core else {
                    return self.remain(&winning, *runs, &along, LONGEST_LASSO);
                };
                self.reach(&winning, &core, &along)?;
                self.remain_fairly(&core, (fairness, &pairs), &along, LONGEST_LASSO)
            }
        }
    }

    /// Goes to the instant after which the clock that was just frozen keeps `hold` true. Says
    /// whether there is one, and a run to it.
    fn show_deadline(
        &mut self,
        hold: &Tctl,
        winning: &Sets<i64>,
        along: &Condition,
    ) -> Result<bool> {
        let clock = self.frozen.checked_sub(1).map(|depth| self.rules.network.frozen_clock(depth));
        let clock = clock.filter(|&clock| self.state().clocks[clock] == Time::ZERO);
        let Some(late) = clock.and_then(|clock| lateness(hold, clock)) else { return Ok(false) };
        let hulls = winning.iter().map(Federation::hull).collect();
        let late = self.solver.condition(&late, &hulls)?;
        let goal = winning.iter().zip(&late).map(|(set, late)| set.intersection(late)).collect();
        self.reach_start_of(winning, &goal, along)
    }

    /// Whether it says that an `E<>` has become impossible.
    fn is_trap(&self, formula: &Tctl) -> bool {
        matches!(formula, Tctl::Not(inner) if matches!(&**inner, Tctl::Until { hold, origin, .. }
            if hold.is_true() && !self.universal.contains(origin)))
    }

    /// Goes on from a point of no return, to where the run stays. Any run will do.
    fn show_trap(&mut self) -> Result<()> {
        let (solver, context) = (self.solver, self.context());
        let scope = solver.scope(&context, &Condition::TRUE)?;
        for runs in [RunKind::Divergent, RunKind::Maximal] {
            let allowed = solver.valid(scope.iter().cloned().map(Federation::from_iter).collect());
            let winning = solver.gfp(allowed, &scope, runs, &context)?;
            if self.spot.is_in(&winning, &self.now()) {
                return self.remain(&winning, runs, &Condition::TRUE, LONGEST_TRAP);
            }
        }
        Ok(())
    }

    fn is_true(&self, formula: &Tctl) -> Result<bool> {
        if let Tctl::State(condition) = formula {
            return Ok(self.rules.course(self.state(), condition)?[0].1 == Ok(true));
        }
        let truth = self.solver.eval(formula, &self.context(), self.frozen)?;
        Ok(self.spot.is_in(&truth, &self.now()))
    }

    /// Any part that is true is reason enough, so this takes the one that is easiest to see.
    fn show_any(&mut self, parts: &[Tctl]) -> Result<()> {
        let mut parts: Vec<&Tctl> = parts.iter().collect();
        parts.sort_by_key(|part| proof(part));
        for part in parts {
            if self.is_true(part)? {
                return self.show(part);
            }
        }
        Err(lost("no operand explains the verdict"))
    }

    /// The run can go on for only one of the parts.
    fn show_all(&mut self, parts: &[Tctl]) -> Result<()> {
        let chosen = parts.iter().position(|part| proof(part) == Proof::Run);
        let chosen = chosen.or_else(|| parts.iter().position(|part| self.is_trap(part)));
        for (_, part) in parts.iter().enumerate().filter(|(index, _)| Some(*index) != chosen) {
            if part.is_temporal() { self.leave_unshown(part) } else { self.show(part)? }
        }
        chosen.map_or(Ok(()), |index| self.show(&parts[index]))
    }

    /// Marks the outermost operators whose truth follows from that of `formula`.
    fn leave_unshown(&mut self, formula: &Tctl) {
        self.trace.partial = true;
        match formula {
            Tctl::Until { origin, .. } | Tctl::Always { origin, .. } => {
                self.mark(*origin, Claim::HoldsUnshown, Claim::FailsUnshown);
            }
            Tctl::Not(operator) => {
                if let Tctl::Until { origin, .. } | Tctl::Always { origin, .. } = **operator {
                    self.mark(origin, Claim::FailsUnshown, Claim::HoldsUnshown);
                }
            }
            Tctl::All(_) | Tctl::Freeze(_) => {
                formula.children().for_each(|part| self.leave_unshown(part))
            }
            Tctl::State(_) | Tctl::Any(_) => {}
        }
    }

    /// The engine knows only `E`, so the claim depends on how the operator was written.
    fn mark(&mut self, origin: Origin, of_existential: Claim, of_universal: Claim) {
        let claim = if self.universal.contains(&origin) { of_universal } else { of_existential };
        let mark = Mark { after: self.trace.steps.len(), origin, claim };
        if !self.trace.marks.contains(&mark) {
            self.trace.marks.push(mark);
        }
    }
}
