//! What a forward search looks for: a run through a few phases, one for each temporal operator.
//!
//! `E<> (p && E[] q)` becomes "run freely, see `p`, then stay in `q` for a long time". A state in
//! which the formula is true has such a run, so finding none proves that it is false.

use crate::model::{ClockConstraint, ClockId, Comparison, Condition, Expr, Origin, Place};
use crate::options::Progress;
use crate::semantics::{Guard, Program};
use crate::tctl::{RunKind, Tctl};

/// What happens in an instant. Numbers refer to [`Plan::tests`] and [`Plan::phases`].
pub(super) enum Step {
    Accept,
    Test(usize, Box<Step>),
    Choice(Vec<Step>),
    /// Adds a clock that reads 0.
    Freeze(Box<Step>),
    Enter(usize),
}

/// A stretch of the run, with any number of delays and transitions.
pub(super) struct Phase {
    /// The test that must hold at every instant.
    pub stay: Option<usize>,
    pub exit: Step,
    pub formula_clocks: usize,
}

pub(super) struct Test {
    pub condition: Condition,
    pub guard: Guard,
    pub reads_deadlock: bool,
}

pub(crate) struct Plan {
    pub(super) start: Step,
    pub(super) phases: Vec<Phase>,
    pub(super) tests: Vec<Test>,
    /// The most that any phase or test has.
    pub(super) formula_clocks: usize,
    /// Whether an accepted run also proves that the formula is true.
    pub is_exact: bool,
    /// Whether some phase follows an `E[]`.
    pub has_horizon: bool,
    pub can_accept: bool,
}

impl Plan {
    /// `horizon` is how long a run must stay in an `E[]` to be accepted.
    pub fn for_formula(program: &Program, formula: &Tctl, horizon: Progress) -> Plan {
        let mut builder = Builder { program, horizon, plan: Plan::empty() };
        builder.plan.start = builder.step(formula, 0);
        builder.plan
    }

    /// Accepts nothing, and so visits every state that can be reached within `stay`.
    pub fn exploring(program: &Program, stay: Condition) -> Plan {
        let mut builder = Builder { program, horizon: Progress::Auto, plan: Plan::empty() };
        builder.plan.start = builder.phase(stay, 0, |_| Step::Choice(Vec::new()));
        Plan { can_accept: false, ..builder.plan }
    }

    fn empty() -> Plan {
        Plan {
            start: Step::Accept,
            phases: Vec::new(),
            tests: Vec::new(),
            formula_clocks: 0,
            is_exact: true,
            has_horizon: false,
            can_accept: true,
        }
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

    /// Whether it only looks for a reachable state, and not at its moves.
    pub(super) fn is_plain_reachability(&self) -> bool {
        self.looks_for_a_state() && !self.reads_deadlock()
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
    plan: Plan,
}

impl Builder<'_> {
    fn step(&mut self, formula: &Tctl, depth: usize) -> Step {
        let next_clock = self.program.network.clocks.len() + depth;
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
                    other => {
                        self.plan.is_exact = false;
                        other.necessary_condition(next_clock)
                    }
                });
                let condition = Condition::All(conditions.collect());
                let next = followed.map_or(Step::Accept, |index| self.step(&parts[index], depth));
                self.test(condition, next)
            }
            Tctl::Freeze(body) => {
                self.plan.formula_clocks = self.plan.formula_clocks.max(depth + 1);
                Step::Freeze(Box::new(self.step(body, depth + 1)))
            }
            Tctl::Not(_) => {
                self.plan.is_exact = false;
                Step::Accept
            }
            Tctl::Until { hold, goal, .. } => {
                let stay = formula.condition_along(next_clock);
                let is_kept_whole = |operand: &Tctl| {
                    Tctl::State(operand.necessary_condition(next_clock)) == *operand
                };
                let is_free = matches!(&**hold, Tctl::State(condition) if self.program.guard(condition).is_true());
                self.plan.is_exact &= is_free || (is_kept_whole(hold) && is_kept_whole(goal));
                self.phase(if is_free { Condition::TRUE } else { stay }, depth, |builder| {
                    builder.step(goal, depth)
                })
            }
            Tctl::Always { runs, .. } => {
                self.plan.is_exact = false;
                let stay = formula.condition_along(next_clock);
                if *runs != RunKind::Divergent && self.program.has_zeno_edges() {
                    return self.test(stay, Step::Accept);
                }
                self.plan.has_horizon = true;
                let mut ends = vec![self.past_horizon(next_clock)];
                ends.extend((*runs == RunKind::Maximal).then_some(Condition::Deadlock));
                self.plan.formula_clocks = self.plan.formula_clocks.max(depth + 1);
                Step::Freeze(Box::new(self.phase(stay, depth + 1, |builder| {
                    builder.test(Condition::Any(ends), Step::Accept)
                })))
            }
        }
    }

    fn past_horizon(&self, clock: ClockId) -> Condition {
        let (comparison, time) = match self.horizon {
            Progress::Auto => (Comparison::GreaterEqual, 1),
            Progress::AtLeast(time) => (Comparison::GreaterEqual, time),
            Progress::MoreThan(time) => (Comparison::Greater, time),
        };
        let bound = Expr::Constant(i32::try_from(time).unwrap_or(i32::MAX));
        Condition::Clock(ClockConstraint {
            clock: Place::fixed(clock),
            minus: None,
            comparison,
            bound,
            origin: Origin::default(),
        })
    }

    fn add_test(&mut self, condition: Condition) -> Option<usize> {
        let guard = self.program.guard(&condition);
        if guard.is_true() {
            return None;
        }
        self.plan.tests.push(Test { reads_deadlock: guard.reads_deadlock(), condition, guard });
        Some(self.plan.tests.len() - 1)
    }

    fn test(&mut self, condition: Condition, next: Step) -> Step {
        match self.add_test(condition) {
            Some(test) => Step::Test(test, Box::new(next)),
            None => next,
        }
    }

    fn phase(
        &mut self,
        stay: Condition,
        formula_clocks: usize,
        exit: impl FnOnce(&mut Self) -> Step,
    ) -> Step {
        let (number, stay) = (self.plan.phases.len(), self.add_test(stay));
        self.plan.phases.push(Phase { stay, exit: Step::Accept, formula_clocks });
        self.plan.phases[number].exit = exit(self);
        Step::Enter(number)
    }
}
