//! `E[]` on fair runs: the nested fixpoint of Emerson and Lei (1987) for Streett pairs, with the
//! paper's `gfp` as one more demand, so that time diverges too.
//!
//! The *core* is pared until each of its states can stay in it on a divergent run, and each that
//! meets an assumption's premise can reach its goal inside it. There are finitely many regions, so a
//! bottom component of the core has a fair run; and no state that a fair run repeats is ever pared.

use std::ops::Range;

use super::{Level, Levels, Part, Sets, Solver, Zones};
use crate::dbm::{Bound, Federation};
use crate::model::{Assumption, Condition};
use crate::tctl::RunKind;
use crate::zone_graph::Result;

/// Where an assumption's conditions are true.
pub(crate) struct StreettPair<B> {
    /// None if it is everywhere.
    pub premise: Option<Sets<B>>,
    pub goal: Sets<B>,
}

impl<B: Bound> Solver<'_, B> {
    pub fn streett_pairs(
        &self,
        fairness: &[Assumption],
        scope: &Zones<B>,
    ) -> Result<Vec<StreettPair<B>>> {
        let pair = |Assumption { premise, goal, .. }: &Assumption| {
            let premise = (*premise != Condition::TRUE).then(|| self.condition(premise, scope));
            Ok(StreettPair { premise: premise.transpose()?, goal: self.condition(goal, scope)? })
        };
        fairness.iter().map(pair).collect()
    }

    /// A fair run stays in `allowed` exactly from where it can reach this part of it.
    pub fn fair_core(
        &self,
        allowed: Sets<B>,
        pairs: &[StreettPair<B>],
        scope: &Zones<B>,
        runs: RunKind,
    ) -> Result<Sets<B>> {
        // `met` counts the demands in a row that the core is known to meet.
        let (mut core, mut met) = (allowed, 0);
        for pair in pairs.iter().map(Some).chain([None]).cycle() {
            if met > pairs.len() || core.iter().all(Federation::is_empty) {
                break;
            }
            let kept = match pair {
                Some(pair) => self.returning_to(&core, &pair.goal)?,
                None => self.gfp(core.clone(), scope, runs, scope)?,
            };
            let premise = pair.and_then(|pair| pair.premise.as_ref());
            let pared = self.map(kept.into_iter().enumerate().collect(), |(node, kept)| {
                let Some(premise) = premise else {
                    return (!kept.includes(&core[node])).then_some(kept);
                };
                let starved = core[node].intersection(&premise[node]).minus(&kept);
                (!starved.is_empty()).then(|| core[node].minus(&starved))
            });
            // Without the starved states, others may have lost their way to the same goal.
            let has_shrunk = pared.iter().any(Option::is_some);
            met = if has_shrunk { usize::from(premise.is_none()) } else { met + 1 };
            for (set, pared) in core.iter_mut().zip(pared) {
                pared.into_iter().for_each(|pared| *set = pared);
            }
        }
        Ok(core)
    }

    /// From where `goal` can be reached without leaving `core`, or the node's component: a run
    /// that left it would not come back.
    fn returning_to(&self, core: &Sets<B>, goal: &Sets<B>) -> Result<Sets<B>> {
        let paths = self.paths(core.clone());
        let Levels { nodes, positions, levels } = self.levels(&paths);
        let mut sets = self.map(paths.iter().zip(goal).collect(), |(path, goal)| {
            path.as_ref().map(|it| it.time_bck_all(goal.clone())).unwrap_or_default()
        });
        let solve = |(): &mut (), range: Range<usize>| {
            let nodes = &nodes[range];
            let paths = nodes.iter().flat_map(|&node| &paths[node]).collect();
            let goal = nodes.iter().map(|&node| sets[node].clone()).collect();
            (
                nodes,
                self.reachable_within(&Part { nodes, paths, positions: &positions }, goal, None),
            )
        };
        let components = levels.into_iter().flat_map(|Level { cyclic, .. }| cyclic).collect();
        for (nodes, reached) in self.cx.workers.map(components, || (), solve) {
            nodes.iter().zip(reached?).for_each(|(&node, set)| sets[node] = set);
        }
        Ok(sets)
    }
}
