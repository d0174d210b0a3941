//! The greatest fixpoint: from where some whole run stays inside a corridor.
//!
//! Such a run ends (it waits for ever, or is stuck), or stays in one strongly connected component.
//! Components are solved sinks first, so that each is finished when its predecessors look at it.

use std::ops::Range;

use super::corridor::Corridor;
use super::cycles::Component;
use super::levels::{Level, Levels};
use super::until::Part;
use super::{Sets, Solver, Zones};
use crate::interrupt::Interrupt;
use crate::semantics::Moves;
use crate::tctl::RunKind;
use crate::zone::{Bound, Federation};

impl<B: Bound> Solver<'_, B> {
    /// From where a run of the given kind stays in `allowed`, which lies in `scope` and satisfies
    /// the invariants. The result is right only in `context`, and on the runs from there.
    pub fn stay(
        &self,
        allowed: Sets<B>,
        scope: &Zones<B>,
        runs: RunKind,
        context: &Zones<B>,
    ) -> Result<Sets<B>, Interrupt> {
        let corridors = self.corridors(allowed)?;
        let Levels { nodes, positions, levels } = self.levels(&corridors);
        let mut sets = self.ends(&corridors, scope, runs)?;
        for Level { passing, cyclic } in levels {
            let exits = self.map(passing.iter().collect(), |&node| {
                let corridor = corridors[node].as_ref();
                corridor.map(|it| self.exits(node, it, &sets, |_| true)).unwrap_or_default()
            })?;
            passing.into_iter().zip(exits).for_each(|(node, set)| sets[node] = set);
            let solve = |_: &mut (), range: Range<usize>| {
                let nodes = &nodes[range];
                let part = Part {
                    nodes,
                    corridors: nodes.iter().flat_map(|&node| &corridors[node]).collect(),
                    positions: &positions,
                };
                let exits = self.map((0..nodes.len()).collect(), |position| {
                    let is_outside = |target| part.position(target).is_none();
                    self.exits(nodes[position], part.corridors[position], &sets, is_outside)
                })?;
                let component =
                    Component { solver: self, part: &part, exits, context, corridors: &corridors };
                Ok::<_, Interrupt>((nodes, component.solve(runs)?))
            };
            for (nodes, solved) in self.job.workers.map(cyclic, || (), solve)? {
                nodes.iter().zip(solved).for_each(|(&node, set)| sets[node] = set);
            }
        }
        self.job.workers.discard(corridors, sets.len());
        Ok(sets)
    }

    /// By node: from where a run can end without another move.
    pub fn ends(
        &self,
        corridors: &[Option<Corridor<B>>],
        scope: &Zones<B>,
        runs: RunKind,
    ) -> Result<Sets<B>, Interrupt> {
        let prepare = || (self.evaluator(), Moves::new());
        self.job.workers.map((0..corridors.len()).collect(), prepare, |(eval, moves), node| {
            let (Some(corridor), Some(scope)) = (&corridors[node], &scope[node]) else {
                return Ok(Federation::default());
            };
            let mut ends = corridor.endless_waits();
            if runs == RunKind::Maximal && !ends.covers(&corridor.hull) {
                self.load(node, scope, eval);
                let deadlocks = moves.deadlocks(eval, scope);
                if !deadlocks.is_empty() {
                    // A stuck run waits as long as it can, so no delay may lead out of the corridor.
                    let valid = self.graph.valid_part(node, scope);
                    let outside = valid.minus(&corridor.set());
                    let leaving = Corridor::new(valid, self.graph.timing(node).delays)
                        .map(|valid| valid.before_any(outside));
                    ends.extend(deadlocks.minus(&leaving.unwrap_or_default()));
                }
            }
            eval.finish().map(|()| ends)
        })
    }

    /// From where a delay leads to an end, or to a move into what is solved already.
    fn exits(
        &self,
        node: usize,
        corridor: &Corridor<B>,
        sets: &Sets<B>,
        is_outside: impl Fn(usize) -> bool,
    ) -> Federation<B> {
        let mut exits = corridor.before_any(sets[node].clone());
        for (target, transfer) in self.graph.successors(node).filter(|edge| is_outside(edge.0)) {
            if exits.zones().first().is_some_and(|zone| zone.includes(&corridor.hull)) {
                break;
            }
            for before in sets[target]
                .zones()
                .iter()
                .filter_map(|zone| self.before_move(node, transfer, zone))
            {
                corridor.before(before, |zone| exits.add(zone));
            }
        }
        exits
    }
}
