//! A convex superset, for each node, of the states that runs from a context pass through.
//!
//! It is a forward analysis with the widening of Cousot and Halbwachs (POPL 1978). No run leaves the
//! result, so a fixpoint that stays inside it is exact there.

use super::{Solver, Zones};
use crate::compiled::Guard;
use crate::dbm::{Bound, Zone};
use crate::model::Condition;
use crate::zone_graph::{Result, Timing, ZoneGraph, wait_within};

/// A node's zone grows exactly this often. Then bounds that move are dropped, and in the end all are.
const EXACT_GROWTHS: u8 = 3;
const MOST_GROWTHS: u8 = 8;

impl<'a, B: Bound> Solver<'a, B> {
    /// Holds every state that a run from `context` reaches while `along` holds, and every delay
    /// from those that the invariant's hull allows.
    pub fn scope(&self, context: &Zones<B>, along: &Condition) -> Result<Zones<B>> {
        let graph = self.graph;
        let along = Some(self.cx.program.guard(along)).filter(|guard| !guard.is_true());
        let mut scope: Zones<B> = vec![None; graph.len()];
        let mut growths = vec![0; graph.len()];
        let mut has_grown = vec![false; graph.len()];
        let mut is_due = vec![false; graph.len()];
        let mut grown: Vec<usize> = Vec::new();
        let mut due: Vec<usize> =
            (0..graph.len()).filter(|&node| context[node].is_some()).collect();
        while !due.is_empty() {
            let larger = self.at_each(std::mem::take(&mut due), |at, node| {
                let sources = graph.predecessors(node).filter(|&(source, _)| has_grown[source]);
                let entries = sources.filter_map(|(source, it)| it.post(scope[source].as_ref()?));
                let start = context[node].as_ref().filter(|_| grown.is_empty()).cloned();
                let entry = self.admit(at, node, entries.chain(start), along.as_ref());
                (
                    node,
                    entry.and_then(|it| self.widen(node, scope[node].as_ref(), it, growths[node])),
                )
            })?;
            grown.drain(..).for_each(|node| has_grown[node] = false);
            for (node, zone) in larger {
                is_due[node] = false;
                if zone.is_some() {
                    (scope[node], has_grown[node]) = (zone, true);
                    growths[node] += 1;
                    grown.push(node);
                }
            }
            let targets = grown.iter().flat_map(|&node| graph.targets(node));
            due.extend(targets.filter(|&target| !std::mem::replace(&mut is_due[target], true)));
        }
        Ok(scope)
    }

    /// The hull of the entries' parts that satisfy the invariant and `along`.
    fn admit(
        &self,
        at: &mut ZoneGraph<'a, B>,
        node: usize,
        entries: impl Iterator<Item = Zone<B>>,
        along: Option<&Guard>,
    ) -> Option<Zone<B>> {
        let invariant = &self.graph.timing(node).hull;
        let valid = entries.filter_map(|mut zone| zone.constrain_all(invariant).then_some(zone));
        let entry = valid.reduce(|mut hull, zone| {
            hull.extend_to(&zone);
            hull
        })?;
        let Some(along) = along else { return Some(entry) };
        self.load(node, at).eval.restrict(along, &entry).hull()
    }

    /// The node's next zone, unless the old one includes `entry`.
    fn widen(
        &self,
        node: usize,
        old: Option<&Zone<B>>,
        mut entry: Zone<B>,
        growths: u8,
    ) -> Option<Zone<B>> {
        if let Some(old) = old {
            if old.includes(&entry) {
                return None;
            }
            entry.widen_from(old, growths, [EXACT_GROWTHS, MOST_GROWTHS]);
        }
        if entry.exceeds(self.graph.bounds.largest) {
            entry.forget_beyond(self.graph.bounds.largest);
        }
        let Timing { hull, delays, .. } = self.graph.timing(node);
        wait_within(&mut entry, hull, *delays).then_some(entry)
    }
}
