//! The claims for an `E[]` under assumptions, and for its negation.

use ananke_certify::FairOperators;

use super::prover::{Prover, Set, whole};
use super::writer::Numbered;
use crate::fixpoint::{Sets, StreettPair, Zones};
use crate::model::Assumption;
use crate::tctl::RunKind;
use crate::zone_graph::{Interrupt, Result};

impl Prover<'_> {
    /// Where a condition is in doubt, it counts against the `value` that the operator is to have.
    fn pairs(
        &self,
        fairness: &[Assumption],
        value: bool,
        scope: &Zones<i64>,
        frozen: usize,
    ) -> Result<Vec<StreettPair<i64>>> {
        let truth = |condition, is_sure: bool| -> Result<Sets<i64>> {
            let sure = self.condition(condition, is_sure, scope, frozen)?;
            Ok(if is_sure { sure } else { self.pairwise(&whole(scope), &sure, Set::minus) })
        };
        let pairs = fairness.iter().map(|it| {
            Ok(StreettPair {
                premise: Some(truth(&it.premise, !value)?),
                goal: truth(&it.goal, value)?,
            })
        });
        pairs.collect()
    }

    /// Claims the operator, and says where. Its operand is true in `hold`.
    pub fn some_fair_run(
        &mut self,
        Numbered(formula, plain): Numbered,
        hold: Sets<i64>,
        scope: &Zones<i64>,
        frozen: usize,
    ) -> Result<Sets<i64>> {
        let (solver, numbers) = (self.solver, FairOperators { plain: plain as usize });
        let (allowed, pairs) =
            (solver.valid(hold), self.pairs(formula.assumptions(), true, scope, frozen)?);
        let core = solver.fair_core(allowed.clone(), &pairs, scope, RunKind::Divergent)?;
        self.claim_divergence(numbers.divergence() as u32, &core)?;
        for (index, pair) in pairs.into_iter().enumerate() {
            self.ranked(numbers.goal(index) as u32, core.clone(), pair.goal)?;
        }
        self.ranked(numbers.entry() as u32, allowed, core)
    }

    /// Claims the operator's negation, and says where in the scope it does not. Its operand is
    /// false in `leaves`.
    pub fn no_fair_run(
        &mut self,
        Numbered(formula, plain): Numbered,
        leaves: &Sets<i64>,
        scope: &Zones<i64>,
        frozen: usize,
    ) -> Result<Sets<i64>> {
        let (solver, numbers) = (self.solver, FairOperators { plain: plain as usize });
        let (valid, pairs) =
            (solver.valid(whole(scope)), self.pairs(formula.assumptions(), false, scope, frozen)?);
        let allowed = self.pairwise(&valid, leaves, Set::minus);
        let core = solver.fair_core(allowed.clone(), &pairs, scope, RunKind::Divergent)?;
        let doubtful = self.doubtful(&allowed, core, frozen)?;
        let sure = self.pairwise(&valid, &doubtful, Set::minus);
        self.claim_all(numbers.entry() as u32, 0, &sure);

        // The states that are not yet known to be transient. Each rank shows some more to be.
        let mut left = self.pairwise(&allowed, &doubtful, Set::minus);
        let (mut rank, mut tries) = (0, 0);
        for turn in (0..=pairs.len()).cycle() {
            if left.iter().all(Set::is_empty) {
                break;
            } else if tries > pairs.len() {
                return Err(Interrupt::Internal("a fair run was overlooked".into()));
            }
            let kept = match pairs.get(turn) {
                Some(pair) => solver.reachable_bck(left.clone(), pair.goal.clone(), None)?,
                None => solver.gfp(left.clone(), scope, RunKind::Divergent, scope)?,
            };
            let lost = self.pairwise(&left, &kept, Set::minus);
            let transient = match pairs.get(turn).and_then(|pair| pair.premise.as_ref()) {
                Some(premise) => self.pairwise(&lost, premise, Set::intersection),
                None => lost,
            };
            tries += 1;
            if transient.iter().all(Set::is_empty) {
                continue;
            }
            let denied = self.pairwise(&sure, &kept, Set::minus);
            if turn < pairs.len() {
                self.claim_all(numbers.goal(turn) as u32, rank, &denied);
            } else {
                let in_time = self.in_time(&denied, &transient)?;
                self.claim_all(numbers.divergence() as u32, rank, &in_time);
            }
            left = self.pairwise(&left, &transient, Set::minus);
            (rank, tries) = (rank + 1, 0);
        }
        Ok(doubtful)
    }
}
