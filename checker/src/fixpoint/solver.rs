//! Sets of states on a graph, and the work on them that every fixpoint shares.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::dbm::{Bound, Federation, Zone};
use crate::model::{Budget, Condition};
use crate::zone_graph::{Context, Graph, Interrupt, Result, ZoneGraph};

/// By node: a convex set of valuations, or none.
pub(crate) type Zones<B> = Vec<Option<Zone<B>>>;
/// By node: any set of valuations.
pub(crate) type Sets<B> = Vec<Federation<B>>;

pub(crate) struct Solver<'a, B> {
    pub cx: &'a Context<'a>,
    pub graph: &'a Graph<B>,
}

impl<'a, B: Bound> Solver<'a, B> {
    pub fn initial_context(&self) -> Zones<B> {
        let mut context: Zones<B> = vec![None; self.graph.len()];
        for (node, zone) in &self.graph.initial {
            context[*node].get_or_insert_with(|| zone.clone()).extend_to(zone);
        }
        context
    }

    pub fn meets_initial(&self, sets: &Sets<B>) -> bool {
        self.graph.initial.iter().any(|(node, zone)| sets[*node].meets(zone))
    }

    pub fn condition(&self, condition: &Condition, context: &Zones<B>) -> Result<Sets<B>> {
        let test = self.cx.program.test(condition.clone());
        self.at_each(context.iter().enumerate().collect(), |at, (node, zone)| {
            zone.as_ref()
                .map(|zone| self.load(node, at).satisfying(&test, zone))
                .unwrap_or_default()
        })
    }

    /// The valuations that satisfy their node's invariant. `sets` lie in a scope.
    pub fn valid(&self, sets: Sets<B>) -> Sets<B> {
        self.map(sets.into_iter().enumerate().collect(), |(node, set)| {
            let valid = |zone: Zone<B>| self.graph.valid_part(node, &zone);
            let is_convex = self.graph.timing(node).holes.is_empty();
            if is_convex { set } else { set.into_iter().flat_map(valid).collect() }
        })
    }

    /// Maps the items on the check's threads.
    pub fn map<T: Send, R: Send>(&self, items: Vec<T>, task: impl Fn(T) -> R + Sync) -> Vec<R> {
        self.cx.make_room();
        self.cx.budget.count_zones(items.len() as u64);
        let task = |(): &mut (), item| {
            Budget::spend(64);
            task(item)
        };
        self.cx.workers.map(items, || (), task)
    }

    /// Likewise, for tasks that evaluate in a node.
    pub(super) fn at_each<T: Send, R: Send>(
        &self,
        items: Vec<T>,
        task: impl Fn(&mut ZoneGraph<'a, B>, T) -> R + Sync,
    ) -> Result<Vec<R>> {
        let prepare = || ZoneGraph::new(&self.graph.explored.quotient, &self.graph.bounds);
        let is_too_wide = AtomicBool::new(false);
        let results = self.cx.workers.map(items, prepare, |at, item| {
            let result = task(at, item);
            at.eval.finish().unwrap_or_else(|_| is_too_wide.store(true, Ordering::Relaxed));
            result
        });
        if is_too_wide.into_inner() { Err(Interrupt::TooWide) } else { Ok(results) }
    }

    pub(super) fn load<'z>(
        &self,
        node: usize,
        at: &'z mut ZoneGraph<'a, B>,
    ) -> &'z mut ZoneGraph<'a, B> {
        at.load_with(self.graph.explored.states.get(node), &self.graph.timing(node).clocks);
        at
    }
}
