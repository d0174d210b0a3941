//! The paper's `reachable-bck`, the least fixpoint: from where a goal can be reached under a path
//! constraint. It works by rounds on the nodes whose successors have grown. Unlike the paper's, it
//! also reaches the goal by waiting alone.

use super::{Sets, Solver};
use crate::dbm::{Bound, Federation, Zone};
use crate::zone_graph::{Graph, Interrupt, PathConstraint, Result, Transition};

/// Some of a graph's nodes, numbered from 0, each with a path constraint.
pub(crate) struct Part<'a, B> {
    pub nodes: &'a [usize],
    pub paths: Vec<&'a PathConstraint<B>>,
    /// By node of the graph: its number in the part that it belongs to, whichever that is.
    pub positions: &'a [u32],
}

impl<B: Bound> Part<'_, B> {
    /// The positions with an edge into `changed`, each once. `is_due` is all false before and after.
    pub fn predecessors(
        &self,
        of: &Graph<B>,
        changed: &[usize],
        is_due: &mut [bool],
    ) -> Vec<usize> {
        let sources = changed.iter().flat_map(|&position| of.predecessors(self.nodes[position]));
        let sources = sources.filter_map(|(source, _)| self.position(source));
        let due = Vec::from_iter(sources.filter(|&it| !std::mem::replace(&mut is_due[it], true)));
        due.iter().for_each(|&position| is_due[position] = false);
        due
    }

    #[inline]
    pub fn position(&self, node: usize) -> Option<usize> {
        let position = self.positions[node] as usize;
        (self.nodes.get(position) == Some(&node)).then_some(position)
    }
}

/// Is told each round's new valuations, by node of the graph. From those of the first round a
/// delay reaches the goal; from later ones, a delay and a move reach those of an earlier round.
pub(crate) type RoundLog<'a, B> = &'a mut dyn FnMut(usize, usize, &Federation<B>);

impl<B: Bound> Solver<'_, B> {
    /// From where `goal` can be reached without leaving `allowed`. Both are by node of the graph.
    pub fn reachable_bck(
        &self,
        allowed: Sets<B>,
        mut goal: Sets<B>,
        log: Option<RoundLog<B>>,
    ) -> Result<Sets<B>> {
        let paths = self.paths(allowed);
        let nodes: Vec<usize> = (0..paths.len()).filter(|&node| paths[node].is_some()).collect();
        let mut positions = vec![0; paths.len()];
        nodes.iter().enumerate().for_each(|(position, &node)| positions[node] = position as u32);
        let part =
            Part { nodes: &nodes, paths: paths.iter().flatten().collect(), positions: &positions };
        let goal = nodes.iter().map(|&node| std::mem::take(&mut goal[node])).collect();
        let reached = self.reachable_within(&part, goal, log)?;
        let mut sets = vec![Federation::default(); paths.len()];
        nodes.iter().zip(reached).for_each(|(&node, set)| sets[node] = set);
        Ok(sets)
    }

    pub fn paths(&self, allowed: Sets<B>) -> Vec<Option<PathConstraint<B>>> {
        self.map(allowed.into_iter().enumerate().collect(), |(node, set)| {
            PathConstraint::new(set, self.graph.timing(node).delays)
        })
    }

    /// Like [`Solver::reachable_bck`], by position in the part, and never leaving it.
    pub(super) fn reachable_within(
        &self,
        part: &Part<B>,
        goal: Sets<B>,
        mut log: Option<RoundLog<B>>,
    ) -> Result<Sets<B>> {
        let mut reached = self.map(goal.into_iter().enumerate().collect(), |(position, goal)| {
            part.paths[position].time_bck_all(goal)
        });
        let mut fresh = reached.clone();
        let mut changed = Vec::from_iter((0..fresh.len()).filter(|&it| !fresh[it].is_empty()));
        let (mut round, mut is_due) = (0, vec![false; fresh.len()]);
        while !changed.is_empty() {
            if let Some(log) = &mut log {
                changed.iter().for_each(|&it| log(round, part.nodes[it], &fresh[it]));
            }
            let due = part.predecessors(self.graph, &changed, &mut is_due).into_iter();
            let due = due.map(|position| (position, std::mem::take(&mut reached[position])));
            let grown = self.map(due.collect(), |(position, mut known)| {
                let new = self.grow(part, position, &mut known, &fresh);
                (position, known, new.zones().iter().any(Zone::is_oversized), new)
            });
            changed.drain(..).for_each(|position| fresh[position] = Federation::default());
            for (position, known, is_oversized, new) in grown {
                if is_oversized {
                    return Err(Interrupt::TooWide);
                }
                changed.extend((!new.is_empty()).then_some(position));
                (reached[position], fresh[position]) = (known, new);
            }
            round += 1;
        }
        Ok(reached)
    }

    /// Adds to `known` what leads into `fresh`, and returns the zones that this made.
    fn grow(
        &self,
        part: &Part<B>,
        position: usize,
        known: &mut Federation<B>,
        fresh: &Sets<B>,
    ) -> Federation<B> {
        let (node, path) = (part.nodes[position], part.paths[position]);
        let mut new = Federation::default();
        for (target, transition) in self.graph.successors(node) {
            let Some(target) = part.position(target) else { continue };
            for zone in fresh[target].zones() {
                if known.zones().first().is_some_and(|zone| zone.includes(&path.hull)) {
                    return new;
                }
                let Some(before) = self.graph.xtion_bck(node, transition, zone) else { continue };
                path.time_bck(before, |zone| {
                    if !known.covers(&zone) {
                        known.add(zone);
                        new.extend(known.zones().last().cloned());
                    }
                });
            }
        }
        if !new.is_empty() && known.join_all() { known.clone() } else { new }
    }

    /// Adds to `found` the valuations of a node from which a delay and the transition reach `set`.
    pub fn step_back(
        &self,
        (node, path): (usize, &PathConstraint<B>),
        transition: &Transition<B>,
        set: &Federation<B>,
        found: &mut Federation<B>,
    ) {
        let before = set.zones().iter().filter_map(|it| self.graph.xtion_bck(node, transition, it));
        before.for_each(|before| path.time_bck(before, |zone| found.add(zone)));
    }
}
