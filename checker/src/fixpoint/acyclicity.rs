//! Refutes a formula that needs an `E[]`, where the graph alone leaves a run no way to stay.
//!
//! A whole run goes round a cycle of the graph, waits for ever, or is stuck. This looks for each among
//! all the valuations that the invariants allow, so it only ever finds that a formula is false. It
//! assumes what the fixpoints do of the graph, and needs a byte for each node where they need several zones.

use super::Solver;
use crate::compiled::Guard;
use crate::dbm::{Bound, Zone};
use crate::model::{Budget, Condition};
use crate::tctl::{RunKind, Tctl};
use crate::zone_graph::{Result, ZoneGraph};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Unseen,
    OnPath,
    Finished,
}

impl<'a, B: Bound> Solver<'a, B> {
    /// Whether it shows that the formula is false wherever `start` holds.
    pub(super) fn is_acyclic_for(&self, formula: &Tctl, start: &Condition) -> Result<bool> {
        let first_frozen = self.cx.program.network.frozen_clock(0);
        match formula {
            Tctl::State(_) | Tctl::Not(_) => Ok(false),
            Tctl::Freeze(body) => self.is_acyclic_for(body, start),
            Tctl::Until { goal, .. } => self.is_acyclic_for(goal, &Condition::TRUE),
            Tctl::Any(parts) => {
                parts.iter().try_fold(true, |all, it| Ok(all && self.is_acyclic_for(it, start)?))
            }
            Tctl::All(parts) => {
                let own = formula.necessary_condition(first_frozen);
                let start = &Condition::All(vec![start.clone(), own]);
                parts.iter().try_fold(false, |any, it| Ok(any || self.is_acyclic_for(it, start)?))
            }
            Tctl::Always { runs, .. } => {
                let along = self.cx.program.guard(&formula.condition_along(first_frozen));
                let start = self.cx.program.guard(start);
                let Some(nodes) = self.passed_through(&start, &along)? else { return Ok(false) };
                Ok(*runs != RunKind::Maximal || !self.may_be_stuck(&nodes, &along)?)
            }
        }
    }

    /// The nodes on the paths from `start` within `along`, unless one has a cycle or an endless wait.
    fn passed_through(&self, start: &Guard, along: &Guard) -> Result<Option<Vec<u32>>> {
        let graph = self.graph;
        let at = &mut ZoneGraph::new(&graph.explored.quotient, &graph.bounds);
        let (mut marks, mut finished) = (vec![Mark::Unseen; graph.len()], Vec::new());
        let mut path = Vec::new();
        for root in 0..graph.len() {
            let is_start = marks[root] == Mark::Unseen && self.hull_of(at, root, start).is_some();
            let mut next = is_start.then_some(root);
            loop {
                at.eval.finish()?;
                match next.map(|node| (node, marks[node])) {
                    Some((_, Mark::OnPath)) => return Ok(None),
                    Some((node, Mark::Unseen)) => match self.hull_of(at, node, along) {
                        None => marks[node] = Mark::Finished,
                        Some(hull) if graph.timing(node).delays && hull.is_unbounded() => {
                            return Ok(None);
                        }
                        Some(_) => {
                            marks[node] = Mark::OnPath;
                            path.push((node, graph.targets(node)));
                        }
                    },
                    Some((_, Mark::Finished)) | None => {}
                }
                let Some((node, targets)) = path.last_mut() else { break };
                next = targets.find(|&target| marks[target] != Mark::Finished);
                if next.is_none() {
                    marks[*node] = Mark::Finished;
                    finished.push(*node as u32);
                    path.pop();
                }
            }
        }
        at.eval.finish()?;
        Ok(Some(finished))
    }

    fn may_be_stuck(&self, nodes: &[u32], along: &Guard) -> Result<bool> {
        // Sinks come first, and are the likeliest to be stuck.
        for some in nodes.chunks(1 << 16) {
            let is_stuck = self.at_each(some.to_vec(), |at, node| {
                let hull = self.hull_of(at, node as usize, along);
                hull.is_some_and(|hull| !at.deadlocks(&hull).0.is_empty())
            })?;
            if is_stuck.contains(&true) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Goes to the node. The zone includes the valid valuations in which the guard is true or invalid.
    fn hull_of(&self, at: &mut ZoneGraph<'a, B>, node: usize, guard: &Guard) -> Option<Zone<B>> {
        Budget::spend(32);
        let timing = self.graph.timing(node);
        let mut valid = Zone::universe(timing.clocks.len() + 1);
        valid.constrain_all(&timing.hull).then_some(())?;
        let eval = &mut self.load(node, at).eval;
        let satisfying = eval.restrict(guard, &valid);
        if eval.fault.take().is_some() { Some(valid) } else { satisfying.hull() }
    }
}
