//! Which method answers which formula.

mod earlier;

use std::sync::Arc;

use crate::analysis::seen::SeenValues;
use crate::backward::{Graph, Solver};
use crate::forward::{Ending, Plan, Search};
use crate::interrupt::{Interrupt, narrow_or_wide};
use crate::job::{Explored, Job};
use crate::model::Condition;
use crate::options::{Progress, Reduction};
use crate::outcome::Technique;
use crate::space::{InitialState, Space, initial_states};
use crate::tctl::Tctl;
use crate::zone::Bound;

const EXPLORING: &str = "an exploring plan accepts nothing, and keeps every state";

/// A formula that is true in some initial state, and discrete states on which that can be seen.
pub(crate) struct Witness {
    pub formula: Tctl,
    pub explored: Explored,
}

pub(crate) struct Decision {
    pub holds: bool,
    /// Of the formula or its negation, or of the part of either that settled it.
    pub witness: Option<Witness>,
}

/// How many initial states there are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Starts {
    None,
    One,
    Many,
}

impl Job<'_> {
    pub fn starts(&self) -> Result<Starts, Interrupt> {
        let network = &self.program.network;
        let has_free_clock = !self
            .program
            .summaries
            .of_conditions(network, &network.initially)
            .clocks
            .reads
            .is_empty();
        Ok(match initial_states::<i64>(&self.program)?.len() {
            0 => Starts::None,
            1 if !has_free_clock => Starts::One,
            _ => Starts::Many,
        })
    }

    /// Whether the formula is true in every initial state.
    pub fn decide(&self, formula: Tctl, starts: Starts) -> Result<Decision, Interrupt> {
        // In one state, "in every" is "in some", and each operand can be settled on its own.
        let (is_all, parts) = match formula {
            Tctl::All(parts) => (true, parts),
            Tctl::Any(parts) if starts == Starts::One => (false, parts),
            formula => {
                let as_is = starts == Starts::One
                    && formula.is_temporal()
                    && (formula.is_existential() || !starts_with_not(&formula));
                let formula = if as_is { formula } else { formula.negated() };
                let witness = self.satisfy(&formula)?.map(|explored| Witness { formula, explored });
                return Ok(Decision { holds: witness.is_some() == as_is, witness });
            }
        };
        let mut witness = None;
        for part in parts {
            let decision = self.decide(part, starts)?;
            if decision.holds != is_all {
                return Ok(decision);
            }
            witness = witness.or(decision.witness);
        }
        Ok(Decision { holds: is_all, witness })
    }

    /// Whether the formula is true in some initial state. If so, it is also true on the graph of
    /// the states that are returned, provided that a trace was asked for.
    pub fn satisfy(&self, formula: &Tctl) -> Result<Option<Explored>, Interrupt> {
        narrow_or_wide(
            self.budget,
            || Decider::<i32>::new(self, formula)?.satisfy(),
            || Decider::<i64>::new(self, formula)?.satisfy(),
        )
    }

    /// Every reachable discrete state, as far as `formula` can tell them apart, and by process
    /// and edge whether it ever fires. Symmetry, unless it is switched off, hides some that do.
    pub fn explore(&self, formula: &Tctl) -> Result<(Explored, Vec<Vec<bool>>), Interrupt> {
        fn explore<B: Bound>(
            job: &Job<'_>,
            formula: &Tctl,
        ) -> Result<(Explored, Vec<Vec<bool>>), Interrupt> {
            match Decider::<B>::new(job, formula)?.search(
                &Plan::exploring(&job.program, Condition::TRUE),
                true,
                false,
            )? {
                Ending::Exhausted(explored, fired) => Ok((explored, fired)),
                Ending::Accepted { .. } | Ending::Satisfied(_) | Ending::Rejected => {
                    unreachable!("{EXPLORING}")
                }
            }
        }
        narrow_or_wide(
            self.budget,
            || explore::<i32>(self, formula),
            || explore::<i64>(self, formula),
        )
    }
}

fn starts_with_not(formula: &Tctl) -> bool {
    match formula {
        Tctl::Freeze(body) => starts_with_not(body),
        Tctl::All(parts) | Tctl::Any(parts) => parts.iter().any(starts_with_not),
        other => matches!(other, Tctl::Not(_)),
    }
}

struct Decider<'a, B> {
    job: &'a Job<'a>,
    formula: &'a Tctl,
    initial: Vec<InitialState<B>>,
}

impl<'a, B: Bound> Decider<'a, B> {
    fn new(job: &'a Job<'a>, formula: &'a Tctl) -> Result<Self, Interrupt> {
        Ok(Decider { job, formula, initial: initial_states(&job.program)? })
    }

    fn satisfy(&self) -> Result<Option<Explored>, Interrupt> {
        let Decider { job, formula, .. } = *self;
        if let Some(answer) = self.answer_forwards()? {
            let is_exact = Plan::for_formula(&job.program, formula, Progress::Auto).is_exact;
            job.note_fired(Reduction::Lookahead, !is_exact);
            return Ok(answer);
        }
        let explored = match self.earlier_states() {
            Some(explored) => explored,
            None => {
                let plan = Plan::exploring(
                    &job.program,
                    relevant_states(formula, job.program.network.clocks.len()),
                );
                match self.search(
                    &plan,
                    true,
                    job.options.uses(Reduction::Lookahead) && formula.is_existential(),
                )? {
                    Ending::Exhausted(explored, _) => explored,
                    Ending::Satisfied(explored) => return Ok(Some(explored)),
                    Ending::Accepted { .. } | Ending::Rejected => unreachable!("{EXPLORING}"),
                }
            }
        };
        Ok(self.holds_on(&explored)?.then_some(explored))
    }

    /// Settles the formula by looking for a run that it needs, if that is enough.
    fn answer_forwards(&self) -> Result<Option<Option<Explored>>, Interrupt> {
        let Decider { job, formula, .. } = *self;
        let looks_ahead = job.options.uses(Reduction::Lookahead) && job.options.early_decision;
        let plan_with = |horizon| Plan::for_formula(&job.program, formula, horizon);
        if !looks_ahead && !plan_with(job.options.progress).is_exact {
            return Ok(None);
        }
        for horizon in self.horizons()? {
            let plan = plan_with(horizon);
            job.record(|statistics| statistics.technique = Technique::Forward);
            let (path, revisits) = match self.search(&plan, job.options.trace, false)? {
                Ending::Accepted { path, revisits } => (path, revisits),
                Ending::Satisfied(path) => return Ok(Some(Some(path))),
                Ending::Rejected | Ending::Exhausted(..) => {
                    if plan.has_horizon {
                        job.record(|statistics| {
                            (statistics.decided_early, statistics.progress) = (true, Some(horizon))
                        });
                    }
                    return Ok(Some(None));
                }
            };
            // The run that was found often is a witness, or the start of one.
            if plan.is_exact || (formula.is_existential() && self.holds_on(&path)?) {
                return Ok(Some(Some(path)));
            }
            // A run that never came back may only need more time to reach its end, or its loop.
            if revisits || !plan.has_horizon || !formula.is_existential() {
                break;
            }
        }
        Ok(None)
    }

    fn search(&self, plan: &Plan, canonical: bool, looks: bool) -> Result<Ending, Interrupt> {
        let Decider { job, formula, .. } = *self;
        let whole = job.explorations.map(|it| it.contested_cells(formula)).unwrap_or_default();
        let canonical = canonical || !plan.is_exact;
        let space = Arc::new(Space::new(&job.program, formula, job.options, canonical, &whole));
        // A run among some of the states is a run of the network.
        let look = |explored: &Explored| self.holds_on(explored);
        let look = looks.then_some(&look as _);
        let search = Search { job, space: &space, plan, initial: &self.initial, look };
        if plan.can_accept { self.search_thriftily(search) } else { search.run(None) }
    }

    fn holds_on(&self, explored: &Explored) -> Result<bool, Interrupt> {
        let graph = Graph::new(self.job, explored.clone(), self.formula, &self.initial)?;
        let solver = Solver { job: self.job, graph: &graph };
        solver.check_closure()?;
        solver.is_satisfiable(self.formula)
    }

    /// How long the forward search follows an `E[]`, at each try, before it leaves the matter to
    /// the fixpoint.
    fn horizons(&self) -> Result<Vec<Progress>, Interrupt> {
        if self.job.options.progress != Progress::Auto || !self.formula.has_always() {
            return Ok(vec![self.job.options.progress]);
        }
        let (conditions, clocks) = (self.formula.conditions(), self.formula.frozen_clocks());
        let largest =
            self.job.clock_bounds::<B>(conditions, clocks, &SeenValues::default(), true)?.largest;
        let horizon = |factor: i64| {
            Progress::MoreThan(u32::try_from(factor * largest.max(1)).unwrap_or(u32::MAX))
        };
        Ok([2, 16, 128].map(horizon).into())
    }
}

/// A condition that holds on all the runs that the formula's truth at the start depends on.
fn relevant_states(formula: &Tctl, network_clocks: usize) -> Condition {
    match formula {
        Tctl::State(_) => Condition::FALSE,
        Tctl::Until { .. } | Tctl::Always { .. } if formula.children().any(Tctl::is_temporal) => {
            Condition::TRUE
        }
        Tctl::Until { .. } | Tctl::Always { .. } => formula.condition_along(network_clocks),
        other => Condition::Any(
            other.children().map(|child| relevant_states(child, network_clocks)).collect(),
        ),
    }
}
