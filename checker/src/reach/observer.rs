//! What a forward search looks for: a run through a few phases, one for each temporal operator.
//!
//! `E<> (p && E[] q)` becomes "run freely, see `p`, then stay in `q` for a long time". A state in
//! which the formula is true has such a run, so finding none proves that it is false.

use super::Objective;
use crate::api::Progress;
use crate::compiled::{Program, Test};
use crate::model::{Assumption, ClockId, Comparison, Condition, Origin};
use crate::tctl::{RunKind, Tctl};

/// What happens in an instant. Numbers refer to [`Observer::tests`] and [`Observer::phases`].
#[derive(Default)]
pub(crate) enum Step {
    /// Or measures, if the observer has objectives.
    #[default]
    Accept,
    Test(usize, Box<Step>),
    Choice(Vec<Step>),
    /// Adds a clock that reads 0.
    Freeze(Box<Step>),
    Enter(usize),
}

/// A stretch of the run, with any number of delays and transitions.
pub(crate) struct Phase {
    /// That of its operator.
    pub origin: Origin,
    /// Those of an `E[]`.
    pub runs: Option<RunKind>,
    /// A search takes no notice of them, so an accepted run may be unfair.
    pub fairness: Vec<Assumption>,
    /// Whether a run that stays in it for a finite time might show the formula too.
    pub may_be_zeno: bool,
    /// The test that must hold at every instant.
    pub stay: Option<usize>,
    pub exit: Step,
    pub formula_clocks: usize,
}

#[derive(Default)]
pub(crate) struct Observer {
    pub start: Step,
    pub phases: Vec<Phase>,
    pub tests: Vec<Test>,
    pub objectives: Vec<Objective>,
    /// The most that any phase or test has.
    pub formula_clocks: usize,
    /// Whether an accepted run also proves that the formula is true.
    pub is_exact: bool,
    /// Whether some phase follows an `E[]`.
    pub has_horizon: bool,
    pub can_accept: bool,
}

impl Observer {
    /// `horizon` is how long a run must stay in an `E[]` to be accepted.
    pub fn for_formula(program: &Program, formula: &Tctl, horizon: Progress) -> Observer {
        Builder::new(program, horizon, false).of_formula(formula)
    }

    /// Likewise, but it is for the caller to look for Zeno runs in the phases that say so.
    pub fn following_zeno_runs(program: &Program, formula: &Tctl, horizon: Progress) -> Observer {
        Builder::new(program, horizon, true).of_formula(formula)
    }

    /// The clock bounds of its searches also count the conditions that are `observed`.
    pub fn measuring(
        program: &Program,
        formula: &Tctl,
        objectives: Vec<Objective>,
        observed: Vec<Condition>,
    ) -> Observer {
        let mut observer = Observer::for_formula(program, formula, Progress::Auto);
        observer.tests.extend(observed.into_iter().map(|it| program.test(it)));
        Observer { objectives, ..observer }
    }

    /// Accepts nothing, and so visits every state that can be reached within `stay`.
    pub fn exploring(program: &Program, stay: Condition) -> Observer {
        let mut builder = Builder::new(program, Progress::Auto, false);
        builder.observer.start =
            builder.phase((Origin::default(), None), stay, 0, |_| Step::Choice(Vec::new()));
        Observer { is_exact: true, ..builder.observer }
    }

    pub fn has_later_phases(&self) -> bool {
        self.phases.len() > 1
    }

    /// Whether it only looks for a reachable state.
    pub(super) fn looks_for_a_state(&self) -> bool {
        self.can_accept
            && !self.has_later_phases()
            && self.formula_clocks == 0
            && self.visits_everything()
    }

    pub(super) fn reads_deadlock(&self) -> bool {
        self.tests.iter().any(|test| test.reads_deadlock)
    }

    /// Whether phase 0 visits every reachable state.
    pub fn visits_everything(&self) -> bool {
        let mut start = &self.start;
        while let Step::Freeze(next) = start {
            start = next;
        }
        matches!(start, Step::Enter(0)) && self.phases[0].stay.is_none()
    }
}

struct Builder<'a> {
    program: &'a Program,
    horizon: Progress,
    follows_zeno_runs: bool,
    observer: Observer,
}

impl<'a> Builder<'a> {
    fn new(program: &'a Program, horizon: Progress, follows_zeno_runs: bool) -> Self {
        Builder { program, horizon, follows_zeno_runs, observer: Observer::default() }
    }

    fn of_formula(mut self, formula: &Tctl) -> Observer {
        self.observer.start = self.step(formula, 0);
        Observer { is_exact: formula.is_linear(), can_accept: true, ..self.observer }
    }

    fn may_be_zeno(&self, runs: RunKind) -> bool {
        runs != RunKind::Divergent && self.program.has_zeno_edges()
    }

    fn step(&mut self, formula: &Tctl, depth: usize) -> Step {
        let next_clock = self.program.network.frozen_clock(depth);
        match formula {
            Tctl::State(condition) => self.test(condition.clone(), Step::Accept),
            Tctl::Any(parts) => {
                Step::Choice(parts.iter().map(|part| self.step(part, depth)).collect())
            }
            Tctl::All(parts) => {
                // One run can follow only one of them. The others are tested as far as they can be.
                let followed =
                    parts.iter().position(|part| !matches!(part, Tctl::State(_) | Tctl::Not(_)));
                let others = parts.iter().enumerate().filter(|&(index, _)| Some(index) != followed);
                let conditions = others.map(|(_, part)| match part {
                    Tctl::State(condition) => condition.clone(),
                    other => other.necessary_condition(next_clock),
                });
                let condition = Condition::All(conditions.collect());
                let next = followed.map_or(Step::Accept, |index| self.step(&parts[index], depth));
                self.test(condition, next)
            }
            Tctl::Freeze(body) => {
                self.observer.formula_clocks = self.observer.formula_clocks.max(depth + 1);
                Step::Freeze(Box::new(self.step(body, depth + 1)))
            }
            Tctl::Not(_) => Step::Accept,
            Tctl::Until { hold, goal, origin } => {
                let stay = if hold.is_true() {
                    Condition::TRUE
                } else {
                    formula.condition_along(next_clock)
                };
                self.phase((*origin, None), stay, depth, |builder| builder.step(goal, depth))
            }
            Tctl::Always { runs, fairness, origin, .. } => {
                let stay = formula.condition_along(next_clock);
                if self.may_be_zeno(*runs) && !self.follows_zeno_runs {
                    return self.test(stay, Step::Accept);
                }
                self.observer.has_horizon = true;
                let mut ends = vec![self.past_horizon(next_clock)];
                ends.extend((*runs == RunKind::Maximal).then_some(Condition::Deadlock));
                self.observer.formula_clocks = self.observer.formula_clocks.max(depth + 1);
                let number = self.observer.phases.len();
                let entry = self.phase((*origin, Some(*runs)), stay, depth + 1, |builder| {
                    builder.test(Condition::Any(ends), Step::Accept)
                });
                self.observer.phases[number].fairness.clone_from(fairness);
                Step::Freeze(entry.into())
            }
        }
    }

    fn past_horizon(&self, clock: ClockId) -> Condition {
        let (comparison, time) = match self.horizon {
            Progress::Auto => (Comparison::GreaterEqual, 1),
            Progress::AtLeast(time) => (Comparison::GreaterEqual, time),
            Progress::MoreThan(time) => (Comparison::Greater, time),
        };
        Condition::clock(clock, None, comparison, i32::try_from(time).unwrap_or(i32::MAX))
    }

    fn add_test(&mut self, condition: Condition) -> Option<usize> {
        self.observer
            .tests
            .push(Some(self.program.test(condition)).filter(|it| !it.guard.is_true())?);
        Some(self.observer.tests.len() - 1)
    }

    fn test(&mut self, condition: Condition, next: Step) -> Step {
        match self.add_test(condition) {
            Some(test) => Step::Test(test, Box::new(next)),
            None => next,
        }
    }

    fn phase(
        &mut self,
        (origin, runs): (Origin, Option<RunKind>),
        stay: Condition,
        formula_clocks: usize,
        exit: impl FnOnce(&mut Self) -> Step,
    ) -> Step {
        let (number, stay) = (self.observer.phases.len(), self.add_test(stay));
        let may_be_zeno = runs.is_some_and(|runs| self.may_be_zeno(runs));
        self.observer.phases.push(Phase {
            origin,
            runs,
            fairness: Vec::new(),
            may_be_zeno,
            stay,
            exit: Step::Accept,
            formula_clocks,
        });
        self.observer.phases[number].exit = exit(self);
        Step::Enter(number)
    }
}
