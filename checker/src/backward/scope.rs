//! A convex superset, for each node, of the states that runs from a context pass through.

use super::{Solver, Zones};
use crate::interrupt::Interrupt;
use crate::model::Condition;
use crate::semantics::{Evaluator, Guard};
use crate::zone::{Bound, Zone};

/// A node's zone grows exactly this often. Then bounds that move are dropped, and in the end all are.
const EXACT_GROWTHS: u8 = 3;
const MOST_GROWTHS: u8 = 8;

impl<B: Bound> Solver<'_, B> {
    /// Holds every state that a run from `context` reaches while `along` holds, and every delay
    /// from those that the invariant's hull allows.
    pub fn scope(&self, context: &Zones<B>, along: &Condition) -> Result<Zones<B>, Interrupt> {
        let graph = self.graph;
        let along = Some(self.job.program.guard(along)).filter(|guard| !guard.is_true());
        let mut scope: Zones<B> = vec![None; graph.len()];
        let mut growths = vec![0; graph.len()];
        let mut has_grown = vec![false; graph.len()];
        let mut is_due = vec![false; graph.len()];
        let mut grown: Vec<usize> = Vec::new();
        let mut due: Vec<usize> =
            (0..graph.len()).filter(|&node| context[node].is_some()).collect();
        while !due.is_empty() {
            let grow = |eval: &mut Evaluator<'_, B>, node: usize| {
                let sources = graph.predecessors(node).filter(|&(source, _)| has_grown[source]);
                let entries = sources
                    .filter_map(|(source, transfer)| transfer.after(scope[source].as_ref()?));
                let entries =
                    entries.chain(context[node].as_ref().filter(|_| grown.is_empty()).cloned());
                let entry = self.admit(eval, node, entries, along.as_ref());
                eval.finish()?;
                Ok::<_, Interrupt>((
                    node,
                    entry.and_then(|entry| {
                        self.widen(node, scope[node].as_ref(), entry, growths[node])
                    }),
                ))
            };
            let larger =
                self.job.workers.map(std::mem::take(&mut due), || self.evaluator(), grow)?;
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
        eval: &mut Evaluator<'_, B>,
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
        self.load(node, &entry, eval);
        eval.restrict(along, &entry).hull()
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
            entry.extend_to(old);
            if growths >= MOST_GROWTHS {
                entry = Zone::universe(entry.dim());
            } else if growths >= EXACT_GROWTHS {
                entry.loosen(
                    |left, right, bound| {
                        if bound > old.get(left, right) { B::INFINITY } else { bound }
                    },
                );
            }
        }
        if entry.exceeds(self.graph.bounds.largest) {
            entry.forget_beyond(self.graph.bounds.largest);
        }
        let timing = self.graph.timing(node);
        let is_valid = if timing.delays {
            entry.up_within(&timing.hull)
        } else {
            entry.constrain_all(&timing.hull)
        };
        is_valid.then_some(entry)
    }
}
