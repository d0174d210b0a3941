//! The paper's `gfp`, the greatest fixpoint: from where some whole run keeps a path constraint.
//!
//! Such a run ends (it waits for ever, or is stuck), or stays in one strongly connected component.
//! Components are solved sinks first, so that each is finished when its predecessors look at it. That
//! gives the same fixpoint as solving the whole graph at once.

use std::ops::Range;

use super::{Component, Level, Levels, Part, Sets, Solver, Zones};
use crate::dbm::{Bound, Federation};
use crate::model::Budget;
use crate::tctl::RunKind;
use crate::zone_graph::{PathConstraint, Result};

impl<B: Bound> Solver<'_, B> {
    /// From where a run of the given kind stays in `allowed`, which lies in `scope` and satisfies
    /// the invariants. The result is right only in `context`, and on the runs from there.
    pub fn gfp(
        &self,
        allowed: Sets<B>,
        scope: &Zones<B>,
        runs: RunKind,
        context: &Zones<B>,
    ) -> Result<Sets<B>> {
        let is_early = self.cx.options.early_decision;
        let paths = self.paths(if is_early { self.entered(allowed, context) } else { allowed });
        let Levels { nodes, positions, levels } = self.levels(&paths);
        let mut sets = self.ends(&paths, scope, runs)?;
        for Level { passing, cyclic } in levels {
            let exits = self.map(passing.iter().collect(), |&node| {
                let path = paths[node].as_ref();
                path.map(|it| self.exits(node, it, &sets, |_| true)).unwrap_or_default()
            });
            passing.into_iter().zip(exits).for_each(|(node, set)| sets[node] = set);
            let solve = |_: &mut (), range: Range<usize>| {
                let nodes = &nodes[range];
                let part = Part {
                    nodes,
                    paths: nodes.iter().flat_map(|&node| &paths[node]).collect(),
                    positions: &positions,
                };
                let exits = self.map((0..nodes.len()).collect(), |position| {
                    let is_outside = |target| part.position(target).is_none();
                    self.exits(nodes[position], part.paths[position], &sets, is_outside)
                });
                let component =
                    Component { solver: self, part: &part, exits, context, paths: &paths };
                (nodes, component.solve(runs))
            };
            for (nodes, solved) in self.cx.workers.map(cyclic, || (), solve) {
                nodes.iter().zip(solved?).for_each(|(&node, set)| sets[node] = set);
            }
        }
        self.cx.workers.discard(paths, sets.len());
        Ok(sets)
    }

    /// `allowed` without the nodes that no run from `context` gets to inside it. A scope cannot know
    /// where a temporal operand is false, and the cycles beyond would be solved in vain.
    fn entered(&self, mut allowed: Sets<B>, context: &Zones<B>) -> Sets<B> {
        let mut entered = vec![Federation::default(); allowed.len()];
        let mut open = Vec::from_iter((0..allowed.len()).filter(|&node| context[node].is_some()));
        while let Some(node) = open.pop() {
            if !allowed[node].is_empty() {
                Budget::spend(16);
                entered[node] = std::mem::take(&mut allowed[node]);
                open.extend(self.graph.targets(node));
            }
        }
        entered
    }

    /// By node: from where a run can end without another move.
    fn ends(
        &self,
        paths: &[Option<PathConstraint<B>>],
        scope: &Zones<B>,
        runs: RunKind,
    ) -> Result<Sets<B>> {
        self.at_each((0..paths.len()).collect(), |at, node| {
            let (Some(path), Some(scope)) = (&paths[node], &scope[node]) else {
                return Federation::default();
            };
            let mut ends = path.endless_waits();
            if runs == RunKind::Maximal
                && !ends.covers(&path.hull)
                && let (deadlocks, _) = self.load(node, at).deadlocks(scope)
                && !deadlocks.is_empty()
            {
                // A stuck run waits as long as it can, so no delay may lead out of the constraint.
                let valid = self.graph.valid_part(node, scope);
                let outside = valid.minus(&path.set());
                let valid = PathConstraint::new(valid, self.graph.timing(node).delays);
                ends.extend(
                    deadlocks.minus(&valid.map(|it| it.time_bck_all(outside)).unwrap_or_default()),
                );
            }
            ends
        })
    }

    /// From where a delay leads to an end, or to a move into what is solved already.
    fn exits(
        &self,
        node: usize,
        path: &PathConstraint<B>,
        sets: &Sets<B>,
        is_outside: impl Fn(usize) -> bool,
    ) -> Federation<B> {
        let mut exits = path.time_bck_all(sets[node].clone());
        for (target, transition) in self.graph.successors(node).filter(|edge| is_outside(edge.0)) {
            if exits.zones().first().is_some_and(|zone| zone.includes(&path.hull)) {
                break;
            }
            self.step_back((node, path), transition, &sets[target], &mut exits);
        }
        exits
    }
}
