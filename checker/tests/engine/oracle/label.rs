//! Labels each region with the formulas that are true in it.

use ananke_checker::Runs;
use ananke_checker::model::Formula;

use super::{Arc, Oracle};

/// One truth value for each node.
pub type Labels = Vec<bool>;

fn not(labels: Labels) -> Labels {
    labels.into_iter().map(|truth| !truth).collect()
}

fn zip(a: Labels, b: &Labels, op: fn(bool, bool) -> bool) -> Labels {
    a.into_iter().zip(b).map(|(a, &b)| op(a, b)).collect()
}

impl Oracle {
    pub fn holds(&self, formula: &Formula, runs: Runs) -> bool {
        let labels = self.label(formula, runs);
        self.initial.iter().all(|&id| labels[id])
    }

    pub fn label(&self, formula: &Formula, runs: Runs) -> Labels {
        let label = |formula: &Formula| self.label(formula, runs);
        let all = |truth: bool| vec![truth; self.nodes.len()];
        match formula {
            Formula::State(condition) => (self.nodes.iter().zip(&self.deadlock))
                .map(|(node, &deadlock)| self.semantics.at(node).holds(condition, deadlock).ok())
                .map(|truth| truth.expect("generated formulas do not fault"))
                .collect(),
            Formula::Not(f) => not(label(f)),
            Formula::All(parts) => {
                parts.iter().fold(all(true), |a, f| zip(a, &label(f), |a, b| a && b))
            }
            Formula::Any(parts) => {
                parts.iter().fold(all(false), |a, f| zip(a, &label(f), |a, b| a || b))
            }
            Formula::Freeze(clock, f) => {
                let inner = label(f);
                self.nodes
                    .iter()
                    .map(|node| inner[self.index[&self.frozen(node, *clock)]])
                    .collect()
            }
            Formula::Possibly(f, _) => self.until(&all(true), label(f)),
            Formula::Invariantly(f, _) => not(self.until(&all(true), not(label(f)))),
            Formula::PotentiallyAlways(f, _) => self.always(&label(f), runs),
            Formula::Inevitably(f, _) => not(self.always(&not(label(f)), runs)),
            Formula::ExistsUntil(f, g, _) => self.until(&label(f), label(g)),
            Formula::AlwaysUntil(f, g, _) => {
                let pending = not(label(g));
                let broken =
                    self.until(&pending, zip(label(f), &pending, |f, pending| !f && pending));
                zip(broken, &self.always(&pending, runs), |a, b| !(a || b))
            }
        }
    }

    fn until(&self, stay: &Labels, mut reached: Labels) -> Labels {
        let mut pending: Vec<usize> = (0..reached.len()).filter(|&id| reached[id]).collect();
        while let Some(id) = pending.pop() {
            for &before in &self.predecessors[id] {
                if stay[before] && !std::mem::replace(&mut reached[before], true) {
                    pending.push(before);
                }
            }
        }
        reached
    }

    /// The nodes with a path, inside `stay`, to where a run of the right kind can remain or end.
    fn always(&self, stay: &Labels, runs: Runs) -> Labels {
        let mut ends = vec![false; stay.len()];
        for (members, inner) in self.components(stay, |_| true) {
            let lasts = match runs {
                Runs::Divergent => self.lets_time_diverge(members[0], &inner),
                Runs::Maximal => !inner.is_empty() || self.arcs[members[0]].is_empty(),
            };
            members.into_iter().for_each(|id| ends[id] = lasts);
        }
        self.until(stay, ends)
    }

    /// Alur and Dill's condition: time passes, and each clock is reset or beyond its ceiling.
    fn lets_time_diverge(&self, member: usize, inner: &[&Arc]) -> bool {
        let ceilings = &self.semantics.ceilings;
        let resets = inner.iter().fold(0, |resets, arc| resets | arc.resets);
        let is_free = |x| resets >> x & 1 == 1 || ceilings.is_beyond(&self.nodes[member].region, x);
        inner.iter().any(|arc| arc.edges.is_empty()) && (0..ceilings.clocks).all(is_free)
    }

    /// Whether some run has infinitely many transitions in a finite time. Such a run wraps the
    /// tick only finitely often, so the graph must have one.
    pub fn has_zeno_cycle(&self) -> bool {
        let tick = self.semantics.ceilings.tick.expect("the oracle has a tick");
        let components =
            self.components(&vec![true; self.nodes.len()], |arc| arc.resets >> tick == 0);
        components.iter().any(|(_, inner)| !inner.is_empty())
    }

    /// Kosaraju's algorithm: the strongly connected components, each with the arcs inside it.
    fn components(
        &self,
        stay: &Labels,
        follows: impl Fn(&Arc) -> bool,
    ) -> Vec<(Vec<usize>, Vec<&Arc>)> {
        let mut finished = Vec::new();
        let mut unseen = stay.clone();
        let mut stack: Vec<(usize, bool)> = (0..stay.len()).map(|id| (id, false)).collect();
        while let Some((id, leaving)) = stack.pop() {
            if leaving {
                finished.push(id);
            } else if std::mem::take(&mut unseen[id]) {
                stack.push((id, true));
                stack.extend(
                    self.arcs[id].iter().filter(|arc| follows(arc)).map(|arc| (arc.to, false)),
                );
            }
        }
        let mut component = vec![None; stay.len()];
        let mut components = Vec::new();
        for root in finished.into_iter().rev() {
            let (mut members, mut pending) = (Vec::new(), vec![root]);
            while let Some(id) = pending.pop() {
                if stay[id] && component[id].is_none() {
                    component[id] = Some(root);
                    members.push(id);
                    let leads_here = |before: &&usize| {
                        self.arcs[**before].iter().any(|arc| arc.to == id && follows(arc))
                    };
                    pending.extend(self.predecessors[id].iter().filter(leads_here));
                }
            }
            let arcs = members.iter().flat_map(|&id| &self.arcs[id]);
            let inner =
                arcs.filter(|arc| follows(arc) && component[arc.to] == Some(root)).collect();
            components.extend((!members.is_empty()).then_some((members, inner)));
        }
        components
    }
}
