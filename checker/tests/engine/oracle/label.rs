//! Labels each region with the formulas that are true in it, in Kleene's three values.

use ananke_checker::Runs;
use ananke_checker::model::{Assumption, Condition, Formula};

use super::{Arc, Oracle, Validity, is_temporal};

/// One truth value for each node.
pub type Labels = Vec<bool>;

/// A formula is undefined where it is possibly true, and not certainly.
#[derive(Clone)]
pub struct Truths {
    pub certainly: Labels,
    pub possibly: Labels,
}

/// What may follow an invalid transition.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Beyond {
    Anything,
    Nothing,
}

fn zip(a: &Labels, b: &Labels, op: fn(bool, bool) -> bool) -> Labels {
    a.iter().zip(b).map(|(&a, &b)| op(a, b)).collect()
}

impl Truths {
    fn not(self) -> Truths {
        let not = |labels: Labels| labels.into_iter().map(|truth| !truth).collect();
        Truths { certainly: not(self.possibly), possibly: not(self.certainly) }
    }

    fn and(self, other: Truths) -> Truths {
        Truths {
            certainly: zip(&self.certainly, &other.certainly, |a, b| a && b),
            possibly: zip(&self.possibly, &other.possibly, |a, b| a && b),
        }
    }

    /// Like `and`, but undefined wherever the left side is.
    fn and_then(self, other: Truths) -> Truths {
        let undefined = zip(&self.possibly, &self.certainly, |a, b| a && !b);
        let both = self.and(other);
        Truths { possibly: zip(&both.possibly, &undefined, |a, b| a || b), ..both }
    }

    pub fn is_defined(&self) -> bool {
        self.certainly == self.possibly
    }
}

impl Oracle {
    /// Where the formula is certainly true.
    pub fn label(&self, formula: &Formula, runs: Runs) -> Labels {
        self.truths(formula, runs, Beyond::Anything).certainly
    }

    /// Whether each condition in the formula has a value in every node.
    pub fn is_defined(&self, formula: &Formula) -> bool {
        if let Formula::Under(assumptions, body) = formula {
            let mut conditions = assumptions.iter().flat_map(Assumption::conditions);
            return conditions.all(|it| self.condition(it).is_defined()) && self.is_defined(body);
        }
        if is_temporal(formula) {
            return formula.operands().into_iter().all(|operand| self.is_defined(operand));
        }
        self.truths(formula, Runs::Divergent, Beyond::Anything).is_defined()
    }

    pub fn truths(&self, formula: &Formula, runs: Runs, beyond: Beyond) -> Truths {
        self.truths_under(&[], formula, runs, beyond)
    }

    pub fn condition(&self, condition: &Condition) -> Truths {
        let values = (self.nodes.iter().zip(&self.deadlock))
            .map(|(node, &deadlock)| self.semantics.at(node).holds(condition, deadlock).ok());
        let (certainly, possibly) =
            values.map(|value| (value == Some(true), value != Some(false))).unzip();
        Truths { certainly, possibly }
    }

    /// `fairness` has the premise and the goal of each assumption.
    fn truths_under(
        &self,
        fairness: &[[Truths; 2]],
        formula: &Formula,
        runs: Runs,
        beyond: Beyond,
    ) -> Truths {
        let of = |formula: &Formula| self.truths_under(fairness, formula, runs, beyond);
        let everywhere = || {
            let all = vec![true; self.nodes.len()];
            Truths { certainly: all.clone(), possibly: all }
        };
        let and = || if is_temporal(formula) { Truths::and } else { Truths::and_then };
        let escapes = |stay: &Truths, mut labels: Labels| {
            for (id, &validity) in self.validity.iter().enumerate() {
                labels[id] |= beyond == Beyond::Anything
                    && validity == Validity::Invalid
                    && stay.possibly[id];
            }
            labels
        };
        let until = |stay: Truths, goal: Truths| Truths {
            certainly: self.until(&stay.certainly, goal.certainly),
            possibly: self.until(&stay.possibly, escapes(&stay, goal.possibly)),
        };
        let always = |stay: Truths| {
            let strict = Vec::from_iter(fairness.iter().map(|[p, q]| (&p.possibly, &q.certainly)));
            let lenient = Vec::from_iter(fairness.iter().map(|[p, q]| (&p.certainly, &q.possibly)));
            let ends = self.ends(&stay.certainly, runs, &strict);
            let possible = match stay.is_defined() && strict == lenient {
                true => ends.clone(),
                false => self.ends(&stay.possibly, runs, &lenient),
            };
            until(stay, Truths { certainly: ends, possibly: possible })
        };
        match formula {
            Formula::State(condition) => self.condition(condition),
            Formula::Under(assumptions, f) => {
                let pair = |it: &Assumption| it.conditions().map(|it| self.condition(it));
                self.truths_under(&Vec::from_iter(assumptions.iter().map(pair)), f, runs, beyond)
            }
            Formula::Not(f) => of(f).not(),
            Formula::All(parts) => parts.iter().map(of).fold(everywhere(), and()),
            Formula::Any(parts) => {
                parts.iter().map(|f| of(f).not()).fold(everywhere(), and()).not()
            }
            Formula::Freeze(clock, f) => {
                let inner = of(f);
                let frozen = self.freezes.iter().map(|to| to[clock.0 - self.frozen_clocks().start]);
                let (certainly, possibly) =
                    frozen.map(|id| (inner.certainly[id], inner.possibly[id])).unzip();
                Truths { certainly, possibly }
            }
            Formula::Possibly(f, _) => until(everywhere(), of(f)),
            Formula::Invariantly(f, _) => until(everywhere(), of(f).not()).not(),
            Formula::PotentiallyAlways(f, _) => always(of(f)),
            Formula::Inevitably(f, _) => always(of(f).not()).not(),
            Formula::ExistsUntil(f, g, _) => until(of(f), of(g)),
            Formula::AlwaysUntil(f, g, _) => {
                let pending = of(g).not();
                let broken = until(pending.clone(), of(f).not().and(pending.clone()));
                broken.not().and(always(pending).not())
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

    /// The nodes of `stay` where a run of the right kind can remain inside it, or end. A component
    /// that has an assumption's premise and not its goal is looked at again without the premise.
    fn ends(&self, stay: &Labels, runs: Runs, fairness: &[(&Labels, &Labels)]) -> Labels {
        let is_stuck = |id: usize| self.arcs[id].is_empty() && self.deadlock[id] == Some(true);
        let (mut ends, mut again) = (vec![false; stay.len()], vec![false; stay.len()]);
        for (members, inner) in self.components(stay, |_| true) {
            let lasts = match runs {
                Runs::Divergent => self.lets_time_diverge(members[0], &inner),
                Runs::Maximal => !inner.is_empty() || is_stuck(members[0]),
            };
            let has = |labels: &Labels| members.iter().any(|&id| labels[id]);
            match fairness.iter().find(|(premise, goal)| lasts && has(premise) && !has(goal)) {
                Some((premise, _)) => members.iter().for_each(|&id| again[id] = !premise[id]),
                None => members.iter().for_each(|&id| ends[id] = lasts),
            }
        }
        if again.contains(&true) {
            return zip(&ends, &self.ends(&again, runs, fairness), |a, b| a || b);
        }
        ends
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
            if component[root].is_some() {
                continue;
            }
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
            components.push((members, inner));
        }
        components
    }
}
