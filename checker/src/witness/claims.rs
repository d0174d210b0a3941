//! Decides which parts of a formula one run is to show, from the outside in.

use super::{Walk, lost};
use crate::model::Origin;
use crate::model::concrete::{Claim, Mark};
use crate::tctl::Tctl;
use crate::zone_graph::Result;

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

impl Walk<'_> {
    /// Goes on from the last state, in which `formula` is true, to show why.
    pub fn show(&mut self, formula: &Tctl) -> Result<()> {
        match formula {
            Tctl::State(_) if self.is_true(formula)? => Ok(()),
            Tctl::State(_) => Err(lost("its last state is not the one that was looked for")),
            Tctl::Not(_) => {
                self.leave_unshown(formula);
                Ok(())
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
            Tctl::Always { hold, runs, origin } => {
                self.mark(*origin, Claim::Stays, Claim::NeverComes);
                self.trace.partial |= hold.is_temporal();
                let (solver, context) = (self.solver, self.context());
                let scope = solver.scope_of(formula, &context, self.frozen)?;
                let allowed = solver.valid(solver.eval(hold, &scope, self.frozen)?);
                let winning = solver.gfp(allowed, &scope, *runs, &context)?;
                self.remain(&winning, *runs, &formula.condition_along(self.spare_clock()))
            }
        }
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
