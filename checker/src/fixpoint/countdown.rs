//! A short cut for a greatest fixpoint that pares one lap's time off a clock in each round.
//!
//! No run in which time diverges stays for ever where a clock is bounded and never set (a *blocking*
//! clock of Herbreteau, Srivathsan and Walukiewicz, CAV 2010). So there the valuations to keep are those
//! that can leave, which is a least fixpoint. It pares only what later rounds would, provided that
//! the component has no Zeno run.

use std::collections::BTreeMap;

use super::{Part, Sets, Solver};
use crate::dbm::{Bound, Federation};
use crate::model::ClockId;
use crate::zone_graph::Result;

/// What a round has made of some positions' sets.
pub(super) type Pared<B> = Vec<Option<(usize, Federation<B>)>>;

impl<B: Bound> Solver<'_, B> {
    /// The clock whose upper bound a round lowers most often.
    pub(super) fn counted_down(
        &self,
        part: &Part<B>,
        sets: &Sets<B>,
        pared: &Pared<B>,
    ) -> Option<ClockId> {
        let mut votes = BTreeMap::<ClockId, usize>::new();
        for (position, new) in pared.iter().flatten() {
            let clocks = &self.graph.timing(part.nodes[*position]).clocks;
            for (&clock, slot) in clocks.iter().zip(1..).filter(|_| !new.is_empty()) {
                if upper_bound(new, slot) < upper_bound(&sets[*position], slot) {
                    *votes.entry(clock).or_default() += 1;
                }
            }
        }
        votes.into_iter().max_by_key(|&(_, count)| count).map(|(clock, _)| clock)
    }

    /// The positions whose `sets` bound the clock, each with the valuations that can get to an exit,
    /// or to those of `sets` in which the clock has just been set or has no bound.
    pub(super) fn able_to_leave(
        &self,
        part: &Part<B>,
        (sets, exits): (&Sets<B>, &Sets<B>),
        clock: ClockId,
    ) -> Result<Vec<(usize, Federation<B>)>> {
        let bounded_slot = |position: usize| {
            let clocks = &self.graph.timing(part.nodes[position]).clocks;
            let slot = 1 + clocks.iter().position(|&own| own == clock)?;
            (upper_bound(&sets[position], slot)? < B::INFINITY).then_some(slot)
        };
        let slots = Vec::from_iter((0..sets.len()).map(bounded_slot));
        let inside = Vec::from_iter((0..sets.len()).filter(|&position| slots[position].is_some()));
        let leaving = self.map(inside.clone(), |position| {
            let (at, mut leaving) =
                ((part.nodes[position], part.paths[position]), exits[position].clone());
            for (target, transition) in self.graph.successors(at.0) {
                let Some(target) = part.position(target) else { continue };
                // An offset is never negative, so it only brings the bound nearer.
                let source = slots[target].map(|slot| usize::from(transition.map[slot].slot));
                if source != slots[position] {
                    self.step_back(at, transition, &sets[target], &mut leaving);
                }
            }
            leaving
        });
        let nodes = &Vec::from_iter(inside.iter().map(|&position| part.nodes[position]));
        let mut positions = vec![0; self.graph.len()];
        nodes.iter().zip(0..).for_each(|(&node, number)| positions[node] = number);
        let paths = inside.iter().map(|&position| part.paths[position]).collect();
        let kept =
            self.reachable_within(&Part { nodes, paths, positions: &positions }, leaving, None)?;
        Ok(inside.into_iter().zip(kept).collect())
    }
}

fn upper_bound<B: Bound>(set: &Federation<B>, slot: usize) -> Option<B> {
    set.zones().iter().map(|zone| zone.get(slot, 0)).max()
}
