//! The order in which a graph's strongly connected components can be solved: sinks first, and those
//! of one level side by side.

use std::ops::Range;

use super::Solver;
use crate::api::Reduction;
use crate::dbm::Bound;
use crate::support::each_component;
use crate::zone_graph::PathConstraint;

/// Edges between components lead to earlier levels.
pub(super) struct Levels {
    /// Those on cycles, component by component.
    pub nodes: Vec<usize>,
    /// By node of the graph: its number in its component.
    pub positions: Vec<u32>,
    pub levels: Vec<Level>,
}

#[derive(Default)]
pub(super) struct Level {
    /// Nodes that lie on no cycle.
    pub passing: Vec<usize>,
    /// Components, as ranges of [`Levels::nodes`].
    pub cyclic: Vec<Range<usize>>,
}

impl<B: Bound> Solver<'_, B> {
    /// Of the nodes that have a path constraint.
    pub(super) fn levels(&self, paths: &[Option<PathConstraint<B>>]) -> Levels {
        // The path constraints themselves are too large to look up along every edge.
        let is_open: Vec<bool> = paths.iter().map(Option::is_some).collect();
        let open = (0..is_open.len()).filter(|&node| is_open[node]);
        let mut found =
            Levels { nodes: Vec::new(), positions: vec![0; is_open.len()], levels: Vec::new() };
        // By node: how many levels there are up to its own, or 0 until that is known.
        let mut heights = vec![0_u32; is_open.len()];
        let mut add = |members: &[usize]| {
            let targets = members.iter().flat_map(|&node| self.graph.targets(node));
            let below = targets.map(|target| heights[target]).max().unwrap_or(0);
            members.iter().for_each(|&node| heights[node] = below + 1);
            let is_passing =
                matches!(*members, [only] if self.graph.targets(only).all(|it| it != only));
            found.add(below as usize, members, is_passing);
        };
        if self.cx.options.uses(Reduction::Components) {
            let successors = |node| self.graph.targets(node).filter(|&target| is_open[target]);
            each_component(is_open.len(), open, successors, add);
        } else if is_open.contains(&true) {
            add(&open.collect::<Vec<_>>());
        }
        found
    }
}

impl Levels {
    fn add(&mut self, level: usize, members: &[usize], is_passing: bool) {
        self.levels.resize_with(self.levels.len().max(level + 1), Level::default);
        if is_passing {
            return self.levels[level].passing.extend(members);
        }
        let start = self.nodes.len();
        self.nodes.extend(members);
        // Neighbouring nodes are neighbours in memory.
        self.nodes[start..].sort_unstable();
        (0..)
            .zip(&self.nodes[start..])
            .for_each(|(position, &node)| self.positions[node] = position);
        self.levels[level].cyclic.push(start..self.nodes.len());
    }
}
