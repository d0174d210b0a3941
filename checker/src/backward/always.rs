//! The greatest fixpoint: from where some whole run stays inside a corridor.
//!
//! Such a run ends (it waits for ever, or is stuck), or stays in one strongly connected component.
//! Components are solved sinks first, so that each is finished when its predecessors look at it.

use super::corridor::Corridor;
use super::cycles::Component;
use super::until::Part;
use super::{Sets, Solver, Zones};
use crate::components::strongly_connected;
use crate::interrupt::Interrupt;
use crate::options::Reduction;
use crate::semantics::Moves;
use crate::tctl::RunKind;
use crate::zone::{Bound, Federation};

/// The nodes, component by component, in levels. Edges between components lead to earlier levels.
struct Levels {
    nodes: Vec<usize>,
    positions: Vec<u32>,
    levels: Vec<Vec<std::ops::Range<usize>>>,
}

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
        for level in levels {
            let solve = |_: &mut (), range: std::ops::Range<usize>| {
                self.job.budget.check()?;
                let nodes = &nodes[range];
                let part = Part {
                    nodes,
                    corridors: nodes.iter().flat_map(|&node| &corridors[node]).collect(),
                    positions: &positions,
                };
                let exits = self.map((0..nodes.len()).collect(), |position| {
                    self.exits(&part, position, &sets)
                })?;
                let component =
                    Component { solver: self, part: &part, exits, context, corridors: &corridors };
                Ok::<_, Interrupt>((nodes, component.solve(runs)?))
            };
            for (nodes, solved) in self.job.workers.map(level, || (), solve)? {
                nodes.iter().zip(solved).for_each(|(&node, set)| sets[node] = set);
            }
        }
        self.job.workers.discard(corridors, nodes.len());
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

    /// From where a delay leads to an end, or to a move into what is solved outside the part.
    fn exits(&self, part: &Part<'_, B>, position: usize, sets: &Sets<B>) -> Federation<B> {
        let (node, corridor) = (part.nodes[position], part.corridors[position]);
        let mut exits = corridor.before_any(sets[node].clone());
        for (target, transfer) in
            self.graph.successors(node).filter(|&(target, _)| part.position(target).is_none())
        {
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

    fn levels(&self, corridors: &[Option<Corridor<B>>]) -> Levels {
        // The corridors themselves are too large to look up along every edge.
        let is_open: Vec<bool> = corridors.iter().map(Option::is_some).collect();
        let mut nodes: Vec<usize> = (0..is_open.len()).filter(|&node| is_open[node]).collect();
        let successors = |node: usize| {
            self.graph.successors(node).map(|(target, _)| target).filter(|&target| is_open[target])
        };
        let (component, count) = match self.job.options.uses(Reduction::Components) {
            true => strongly_connected(corridors.len(), nodes.iter().copied(), successors),
            false => (vec![0; corridors.len()], 1),
        };
        nodes.sort_by_cached_key(|&node| component[node]);
        let (mut positions, mut level_of) = (vec![0; corridors.len()], vec![0; count]);
        let (mut levels, mut start) = (Vec::<Vec<_>>::new(), 0);
        for members in nodes.chunk_by(|&a, &b| component[a] == component[b]) {
            let own = component[members[0]];
            let below = members
                .iter()
                .flat_map(|&node| successors(node))
                .filter(|&target| component[target] != own);
            let level =
                below.map(|target| level_of[component[target] as usize] + 1).max().unwrap_or(0);
            level_of[own as usize] = level;
            levels.resize_with(levels.len().max(level + 1), Vec::new);
            levels[level].push(start..start + members.len());
            members
                .iter()
                .enumerate()
                .for_each(|(position, &node)| positions[node] = position as u32);
            start += members.len();
        }
        Levels { nodes, positions, levels }
    }
}
