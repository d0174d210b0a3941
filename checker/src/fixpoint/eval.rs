//! The paper's `Eval-EDGF`: where a formula is true, by induction on its form.
//!
//! The context is the paper's β. A result is right only inside it, so none is kept for another.

use super::{Sets, Solver, Zones};
use crate::api::{Reduction, Technique};
use crate::dbm::{Bound, Federation, Zone};
use crate::model::Condition;
use crate::tctl::Tctl;
use crate::zone_graph::Result;

impl<B: Bound> Solver<'_, B> {
    /// Whether the formula is true in some initial state.
    pub fn is_satisfiable(&self, formula: &Tctl) -> Result<bool> {
        self.cx.record(|statistics| {
            statistics.technique = Technique::Backward;
            statistics.note_size(self.graph.len(), 0);
            statistics.symmetric_processes = self.graph.explored.quotient.symmetry.processes();
        });
        self.cx.workers.keep_awake(|| {
            self.check_closure()?;
            if self.cx.options.uses(Reduction::Acyclicity)
                && self.is_acyclic_for(formula, &Condition::TRUE)?
            {
                self.cx.note_fired(Reduction::Acyclicity, true);
                return Ok(false);
            }
            Ok(self.meets_initial(&self.eval(formula, &self.initial_context(), 0)?))
        })
    }

    /// The part of `context` where the formula is true. Its zones end with `frozen` clocks. What
    /// is said of valuations that break an invariant means nothing.
    pub fn eval(&self, formula: &Tctl, context: &Zones<B>, frozen: usize) -> Result<Sets<B>> {
        let fixpoint = match formula {
            Tctl::State(condition) => return self.condition(condition, context),
            Tctl::Not(inner) => {
                return Ok(self.complement(&self.eval(inner, context, frozen)?, context));
            }
            Tctl::All(parts) => return self.junction(true, parts, context, frozen),
            Tctl::Any(parts) => return self.junction(false, parts, context, frozen),
            Tctl::Freeze(body) => {
                let with_clock = |zone: &Option<Zone<B>>| zone.as_ref().map(Zone::with_zero_clock);
                let truth =
                    self.eval(body, &self.map(context.iter().collect(), with_clock), frozen + 1)?;
                return Ok(self.map(truth, |set| {
                    set.zones().iter().filter_map(Zone::at_zero_clock).collect()
                }));
            }
            Tctl::Until { hold, goal, .. } => {
                let scope = self.scope_of(formula, context, frozen)?;
                let goal = self.eval(goal, &scope, frozen)?;
                if goal.iter().all(Federation::is_empty) {
                    return Ok(goal);
                }
                let allowed = self.union(self.eval(hold, &scope, frozen)?, &goal);
                self.cx.workers.discard(scope, self.graph.len());
                self.reachable_bck(self.valid(allowed), goal, None)?
            }
            Tctl::Always { hold, runs, fairness, .. } => {
                let scope = self.scope_of(formula, context, frozen)?;
                let allowed = self.valid(self.eval(hold, &scope, frozen)?);
                let staying = if fairness.is_empty() {
                    self.gfp(allowed, &scope, *runs, context)?
                } else {
                    let pairs = self.streett_pairs(fairness, &scope)?;
                    let core = self.fair_core(allowed.clone(), &pairs, &scope, *runs)?;
                    self.reachable_bck(allowed, core, None)?
                };
                self.cx.workers.discard(scope, self.graph.len());
                staying
            }
        };
        let zones: usize = fixpoint.iter().map(|set| set.zones().len()).sum();
        self.cx.record(|statistics| statistics.zones_stored += zones as u64);
        Ok(self.map(fixpoint.into_iter().zip(context).collect(), |(set, zone)| {
            zone.as_ref().map(|zone| set.within(zone)).unwrap_or_default()
        }))
    }

    /// The scope of an `Until` or an `Always`.
    pub fn scope_of(&self, of: &Tctl, context: &Zones<B>, frozen: usize) -> Result<Zones<B>> {
        self.scope(context, &of.condition_along(self.cx.program.network.frozen_clock(frozen)))
    }

    /// Each operand is evaluated only where it still matters, which is half of the early decision.
    /// Conditions are cheap, so they go first.
    fn junction(
        &self,
        is_all: bool,
        parts: &[Tctl],
        context: &Zones<B>,
        frozen: usize,
    ) -> Result<Sets<B>> {
        let mut parts = Vec::from_iter(parts);
        parts.sort_by_key(|part| part.is_temporal());
        let nothing = Tctl::junction(is_all, []);
        let mut so_far = self.eval(parts.first().unwrap_or(&&nothing), context, frozen)?;
        for part in parts.into_iter().skip(1) {
            let narrowed = self.cx.options.early_decision.then(|| match is_all {
                true => self.map(so_far.iter().collect(), Federation::hull),
                false => self.map(self.complement(&so_far, context), |rest| rest.hull()),
            });
            let truth = self.eval(part, narrowed.as_ref().unwrap_or(context), frozen)?;
            so_far = match is_all {
                true => {
                    self.map(so_far.into_iter().zip(&truth).collect(), |(a, b)| a.intersection(b))
                }
                false => self.union(so_far, &truth),
            };
        }
        Ok(so_far)
    }

    fn complement(&self, sets: &Sets<B>, context: &Zones<B>) -> Sets<B> {
        self.map(sets.iter().zip(context).collect(), |(set, zone)| {
            zone.as_ref().map(|zone| set.complement_in(zone)).unwrap_or_default()
        })
    }

    pub fn union(&self, sets: Sets<B>, others: &Sets<B>) -> Sets<B> {
        self.map(sets.into_iter().zip(others).collect(), |(mut set, other)| {
            set.extend(other.zones().iter().cloned());
            set
        })
    }
}
