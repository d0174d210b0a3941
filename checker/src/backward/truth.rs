//! Where a formula is true, by induction on its form.

use super::graph::Graph;
use super::{Sets, Zones};
use crate::Budget;
use crate::interrupt::Interrupt;
use crate::job::Job;
use crate::model::Condition;
use crate::outcome::Technique;
use crate::semantics::{Evaluator, Moves};
use crate::tctl::Tctl;
use crate::zone::{Bound, Federation, Zone};

pub(crate) struct Solver<'a, B> {
    pub job: &'a Job<'a>,
    pub graph: &'a Graph<B>,
}

impl<'a, B: Bound> Solver<'a, B> {
    /// Whether the formula is true in some initial state.
    pub fn is_satisfiable(&self, formula: &Tctl) -> Result<bool, Interrupt> {
        self.job.record(|statistics| {
            statistics.technique = Technique::Backward;
            statistics.discrete_states = statistics.discrete_states.max(self.graph.len() as u64);
            statistics.symmetric_processes = self.graph.explored.space.symmetry.processes();
        });
        let truth =
            self.job.workers.keep_awake(|| self.truth(formula, &self.initial_context(), 0))?;
        Ok(self.graph.initial.iter().any(|(node, zone)| truth[*node].meets(zone)))
    }

    pub fn initial_context(&self) -> Zones<B> {
        let mut context: Zones<B> = vec![None; self.graph.len()];
        for (node, zone) in &self.graph.initial {
            context[*node].get_or_insert_with(|| zone.clone()).extend_to(zone);
        }
        context
    }

    /// The part of `context` where the formula is true. Its zones end with `frozen` clocks. What
    /// is said of valuations that break an invariant means nothing.
    pub fn truth(
        &self,
        formula: &Tctl,
        context: &Zones<B>,
        frozen: usize,
    ) -> Result<Sets<B>, Interrupt> {
        match formula {
            Tctl::State(condition) => self.condition(condition, context),
            Tctl::Not(inner) => self.complement(&self.truth(inner, context, frozen)?, context),
            Tctl::All(parts) => self.conjunction(parts, context, frozen),
            Tctl::Any(parts) => self.disjunction(parts, context, frozen),
            Tctl::Freeze(body) => {
                let at_zero = self.map(context.iter().collect(), |zone| {
                    zone.as_ref().map(Zone::with_zero_clock)
                })?;
                let truth = self.truth(body, &at_zero, frozen + 1)?;
                self.map(truth, |set| set.zones().iter().filter_map(Zone::at_zero_clock).collect())
            }
            Tctl::Until { hold, goal, .. } => {
                let scope = self.scope_of(formula, context, frozen)?;
                let goal = self.truth(goal, &scope, frozen)?;
                if goal.iter().all(Federation::is_empty) {
                    return Ok(goal);
                }
                let allowed = self.combine(self.truth(hold, &scope, frozen)?, &goal, union)?;
                self.job.workers.discard(scope, self.graph.len());
                self.finish(self.reach(self.valid(allowed)?, goal, None)?, context)
            }
            Tctl::Always { hold, runs, .. } => {
                let scope = self.scope_of(formula, context, frozen)?;
                let allowed = self.valid(self.truth(hold, &scope, frozen)?)?;
                let staying = self.stay(allowed, &scope, *runs, context)?;
                self.job.workers.discard(scope, self.graph.len());
                self.finish(staying, context)
            }
        }
    }

    /// The scope of an `Until` or an `Always`.
    pub fn scope_of(
        &self,
        operator: &Tctl,
        context: &Zones<B>,
        frozen: usize,
    ) -> Result<Zones<B>, Interrupt> {
        self.scope(
            context,
            &operator.condition_along(self.job.program.network.clocks.len() + frozen),
        )
    }

    fn conjunction(
        &self,
        parts: &[Tctl],
        context: &Zones<B>,
        frozen: usize,
    ) -> Result<Sets<B>, Interrupt> {
        let mut parts = conditions_first(parts);
        let Some(first) = parts.next() else { return self.condition(&Condition::TRUE, context) };
        let mut so_far = self.truth(first, context, frozen)?;
        for part in parts {
            let narrowed = self.narrowed(|| self.map(so_far.iter().collect(), Federation::hull))?;
            let truth = self.truth(part, narrowed.as_ref().unwrap_or(context), frozen)?;
            so_far = self.combine(so_far, &truth, |so_far, truth| so_far.intersection(truth))?;
        }
        Ok(so_far)
    }

    fn disjunction(
        &self,
        parts: &[Tctl],
        context: &Zones<B>,
        frozen: usize,
    ) -> Result<Sets<B>, Interrupt> {
        let mut parts = conditions_first(parts);
        let Some(first) = parts.next() else { return self.condition(&Condition::FALSE, context) };
        let mut so_far = self.truth(first, context, frozen)?;
        for part in parts {
            let narrowed =
                self.narrowed(|| self.map(self.complement(&so_far, context)?, |rest| rest.hull()))?;
            let truth = self.truth(part, narrowed.as_ref().unwrap_or(context), frozen)?;
            so_far = self.combine(so_far, &truth, union)?;
        }
        Ok(so_far)
    }

    /// Passing a smaller context down is the first half of the paper's early decision.
    fn narrowed(
        &self,
        context: impl FnOnce() -> Result<Zones<B>, Interrupt>,
    ) -> Result<Option<Zones<B>>, Interrupt> {
        self.job.options.early_decision.then(context).transpose()
    }

    pub fn condition(
        &self,
        condition: &Condition,
        context: &Zones<B>,
    ) -> Result<Sets<B>, Interrupt> {
        let guard = self.job.program.guard(condition);
        let reads_deadlock = guard.reads_deadlock();
        let prepare = || (self.evaluator(), Moves::new());
        self.job.workers.map(
            context.iter().enumerate().collect(),
            prepare,
            |(eval, moves), (node, zone)| {
                let Some(zone) = zone else { return Ok(Federation::default()) };
                self.load(node, zone, eval);
                let deadlocks = if reads_deadlock {
                    moves.deadlocks(eval, zone)
                } else {
                    Federation::default()
                };
                let truth = guard.restrict(eval, zone, &deadlocks);
                eval.finish().map(|()| truth)
            },
        )
    }

    fn complement(&self, sets: &Sets<B>, context: &Zones<B>) -> Result<Sets<B>, Interrupt> {
        self.map(sets.iter().zip(context).collect(), |(set, zone)| {
            zone.as_ref().map(|zone| set.complement_in(zone)).unwrap_or_default()
        })
    }

    /// The valuations that satisfy their node's invariant. `sets` lie in a scope.
    pub fn valid(&self, sets: Sets<B>) -> Result<Sets<B>, Interrupt> {
        self.map(sets.into_iter().enumerate().collect(), |(node, set)| {
            match self.graph.timing(node).holes.is_empty() {
                true => set,
                false => {
                    set.zones().iter().flat_map(|zone| self.graph.valid_part(node, zone)).collect()
                }
            }
        })
    }

    /// Counts a fixpoint's zones, and keeps those in the context.
    fn finish(&self, sets: Sets<B>, context: &Zones<B>) -> Result<Sets<B>, Interrupt> {
        let zones: usize = sets.iter().map(|set| set.zones().len()).sum();
        self.job.record(|statistics| statistics.zones_stored += zones as u64);
        self.map(sets.into_iter().zip(context).collect(), |(set, zone)| {
            zone.as_ref().map(|zone| set.within(zone)).unwrap_or_default()
        })
    }

    fn combine(
        &self,
        sets: Sets<B>,
        others: &Sets<B>,
        combine: fn(Federation<B>, &Federation<B>) -> Federation<B>,
    ) -> Result<Sets<B>, Interrupt> {
        self.map(sets.into_iter().zip(others).collect(), |(set, other)| combine(set, other))
    }

    /// Maps the items on the job's threads, within its budget.
    pub(super) fn map<T: Send, R: Send>(
        &self,
        items: Vec<T>,
        task: impl Fn(T) -> R + Sync + Send,
    ) -> Result<Vec<R>, Interrupt> {
        self.job.make_room();
        self.job.budget.count_zones(items.len() as u64);
        let task = |(): &mut (), item| {
            Budget::spend(64);
            Ok(task(item))
        };
        self.job.workers.map(items, || (), task)
    }

    pub(super) fn evaluator(&self) -> Evaluator<'a, B> {
        Evaluator::new(&self.job.program, self.graph.bounds.largest_dim())
    }

    /// Makes the node the evaluator's state, with the formula's clocks that `zone` has.
    pub(super) fn load(&self, node: usize, zone: &Zone<B>, eval: &mut Evaluator<'_, B>) {
        self.graph.load(node, zone.dim() - 1 - self.graph.timing(node).clocks.len(), eval);
    }
}

fn union<B: Bound>(mut set: Federation<B>, other: &Federation<B>) -> Federation<B> {
    set.extend(other.zones().iter().cloned());
    set
}

/// Conditions are cheap, and make the contexts of the temporal operators smaller.
fn conditions_first(parts: &[Tctl]) -> impl Iterator<Item = &Tctl> {
    let (temporal, plain): (Vec<&Tctl>, Vec<&Tctl>) =
        parts.iter().partition(|part| part.is_temporal());
    plain.into_iter().chain(temporal)
}
