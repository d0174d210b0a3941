//! The least fixpoint: from where a goal can be reached inside a corridor.

use super::corridor::Corridor;
use super::graph::Transfer;
use super::{Sets, Solver};
use crate::interrupt::Interrupt;
use crate::zone::{Bound, Federation, Zone};

/// Some of a graph's nodes, numbered from 0, each with a corridor.
pub(crate) struct Part<'a, B> {
    pub nodes: &'a [usize],
    pub corridors: Vec<&'a Corridor<B>>,
    /// By node of the graph: its number in the part that it belongs to, whichever that is.
    pub positions: &'a [u32],
}

impl<B> Part<'_, B> {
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
    pub fn reach(
        &self,
        allowed: Sets<B>,
        mut goal: Sets<B>,
        log: Option<RoundLog<'_, B>>,
    ) -> Result<Sets<B>, Interrupt> {
        let corridors = self.corridors(allowed)?;
        let nodes: Vec<usize> =
            (0..corridors.len()).filter(|&node| corridors[node].is_some()).collect();
        let mut positions = vec![0; corridors.len()];
        nodes.iter().enumerate().for_each(|(position, &node)| positions[node] = position as u32);
        let part = Part {
            nodes: &nodes,
            corridors: corridors.iter().flatten().collect(),
            positions: &positions,
        };
        let reached = self.reach_within(
            &part,
            nodes.iter().map(|&node| std::mem::take(&mut goal[node])).collect(),
            log,
        )?;
        let mut sets = vec![Federation::default(); corridors.len()];
        nodes.iter().zip(reached).for_each(|(&node, set)| sets[node] = set);
        Ok(sets)
    }

    pub fn corridors(&self, allowed: Sets<B>) -> Result<Vec<Option<Corridor<B>>>, Interrupt> {
        self.map(allowed.into_iter().enumerate().collect(), |(node, set)| {
            Corridor::new(set, self.graph.timing(node).delays)
        })
    }

    /// Like [`Solver::reach`], by position in the part, and never leaving it.
    pub(super) fn reach_within(
        &self,
        part: &Part<'_, B>,
        goal: Sets<B>,
        mut log: Option<RoundLog<'_, B>>,
    ) -> Result<Sets<B>, Interrupt> {
        let mut reached = self
            .map(goal.into_iter().enumerate().collect(), |(position, goal)| {
                part.corridors[position].before_any(goal)
            })?;
        let mut fresh = reached.clone();
        let mut changed: Vec<usize> =
            (0..fresh.len()).filter(|&position| !fresh[position].is_empty()).collect();
        let mut round = 0;
        let mut is_due = vec![false; fresh.len()];
        while !changed.is_empty() {
            if let Some(log) = &mut log {
                changed
                    .iter()
                    .for_each(|&position| log(round, part.nodes[position], &fresh[position]));
            }
            let due = self.predecessors_within(part, &changed, &mut is_due);
            let due =
                due.into_iter().map(|position| (position, std::mem::take(&mut reached[position])));
            let grown = self.map(due.collect(), |(position, mut known)| {
                let new = self.grow(part, position, &mut known, &fresh);
                (position, known, new.zones().iter().any(Zone::is_oversized), new)
            })?;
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
        part: &Part<'_, B>,
        position: usize,
        known: &mut Federation<B>,
        fresh: &Sets<B>,
    ) -> Federation<B> {
        let (node, corridor) = (part.nodes[position], part.corridors[position]);
        let mut new = Federation::default();
        for (target, transfer) in self.graph.successors(node) {
            let Some(target) = part.position(target) else { continue };
            for zone in fresh[target].zones() {
                if known.zones().first().is_some_and(|zone| zone.includes(&corridor.hull)) {
                    return new;
                }
                let Some(before) = self.before_move(node, transfer, zone) else { continue };
                corridor.before(before, |zone| {
                    if !known.covers(&zone) {
                        known.add(zone);
                        new.extend(known.zones().last().cloned());
                    }
                });
            }
        }
        if !new.is_empty() && known.join_all() { known.clone() } else { new }
    }

    /// The valuations of `node` from which the transfer leads into `zone`.
    pub(super) fn before_move(
        &self,
        node: usize,
        transfer: &Transfer<B>,
        zone: &Zone<B>,
    ) -> Option<Zone<B>> {
        let mut before = transfer.before(zone)?;
        if !self.job.program.network.blurred.is_empty() {
            before.forget_differences(|slot| self.job.blurs(&self.graph.timing(node).clocks, slot));
        }
        Some(before)
    }

    /// The positions with an edge into `changed`, each once. `is_due` is all false before and after.
    pub(super) fn predecessors_within(
        &self,
        part: &Part<'_, B>,
        changed: &[usize],
        is_due: &mut [bool],
    ) -> Vec<usize> {
        let sources =
            changed.iter().flat_map(|&position| self.graph.predecessors(part.nodes[position]));
        let due: Vec<usize> = sources
            .filter_map(|(source, _)| part.position(source))
            .filter(|&position| !std::mem::replace(&mut is_due[position], true))
            .collect();
        due.iter().for_each(|&position| is_due[position] = false);
        due
    }
}
