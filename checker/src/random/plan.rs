//! The ways in which one run can show a formula: reach a goal, then another, and perhaps stay.

use crate::compiled::{Program, Test};
use crate::model::{Condition, Node, Origin};
use crate::tctl::{RunKind, Tctl};

/// Of more alternatives than this, the first are taken.
const MOST_PLANS: usize = 4096;

pub(crate) struct Plan {
    /// The verdict that such a run proves. None if it only looks for an invalid evaluation.
    pub holds: Option<bool>,
    /// It must be true at the start.
    pub(super) start: Test,
    pub legs: Vec<Leg>,
}

/// The part of a run that shows one operator.
pub(crate) struct Leg {
    /// How many operators come before it in the formula.
    pub position: usize,
    pub origin: Origin,
    /// How many freezes are around it.
    pub frozen: usize,
    /// What must be true on the way.
    pub(super) along: Test,
    pub(super) aim: Aim,
    /// The work of evaluating its conditions once, roughly.
    pub(super) cost: usize,
}

pub(super) enum Aim {
    Reach(Box<Test>),
    Stay(RunKind),
}

/// A plan before it is compiled: a condition that is true now, and the operators from here on.
#[derive(Clone)]
struct Outline<'a>(Condition, Vec<Stage<'a>>);

#[derive(Clone)]
struct Stage<'a> {
    operator: &'a Tctl,
    position: usize,
    frozen: usize,
    along: Condition,
    goal: Option<Condition>,
}

impl Plan {
    /// Those that show `formula`, which stands for the verdict `holds`.
    pub fn all(program: &Program, formula: &Tctl, holds: bool) -> Vec<Plan> {
        let plan = |Outline(start, stages)| Plan {
            holds: Some(holds),
            start: program.test(start),
            legs: stages.into_iter().map(|stage| Leg::new(program, stage)).collect(),
        };
        outlines(formula, 0, 0).into_iter().map(plan).collect()
    }

    /// One that goes anywhere `along` is true, and never arrives.
    pub fn roaming(program: &Program, along: Condition) -> Plan {
        let goal = Some(Condition::FALSE);
        let stage = Stage { operator: &Tctl::TRUE, position: 0, frozen: 0, along, goal };
        let start = program.test(Condition::TRUE);
        Plan { holds: None, start, legs: vec![Leg::new(program, stage)] }
    }
}

impl Leg {
    fn new(program: &Program, Stage { operator, position, frozen, along, goal }: Stage) -> Leg {
        let size = |condition| Node::Condition(condition).preorder().count();
        let cost = 4 + (size(&along) + goal.as_ref().map_or(0, size)) / 8;
        let goal = goal.map(|goal| Aim::Reach(program.test(goal).into()));
        let (origin, runs) = match *operator {
            Tctl::Always { origin, runs, .. } => (origin, runs),
            Tctl::Until { origin, .. } => (origin, RunKind::Divergent),
            _ => (Origin::default(), RunKind::Divergent),
        };
        let (along, aim) = (program.test(along), goal.unwrap_or(Aim::Stay(runs)));
        Leg { position, origin, frozen, along, aim, cost }
    }

    pub fn stays(&self) -> bool {
        matches!(self.aim, Aim::Stay(_))
    }
}

/// `position` is that of its first operator. A frozen clock reads 0 until its leg starts it.
fn outlines(formula: &Tctl, position: usize, frozen: usize) -> Vec<Outline<'_>> {
    let mut next = position + usize::from(is_operator(formula));
    let parts = formula.children().map(|part| {
        let own = next;
        next += operators(part);
        (part, own)
    });
    let parts = Vec::from_iter(parts);
    let of = |&(part, position)| outlines(part, position, frozen);
    let stage = |along, goal| Stage { operator: formula, position, frozen, along, goal };
    match formula {
        _ if !formula.is_temporal() => vec![Outline(condition(formula, true), Vec::new())],
        Tctl::State(_) | Tctl::Not(_) => Vec::new(),
        // A random loop need not be fair.
        Tctl::Always { fairness, .. } if !fairness.is_empty() => Vec::new(),
        Tctl::Freeze(body) => outlines(body, position, frozen + 1),
        Tctl::Any(_) => parts.iter().flat_map(of).take(MOST_PLANS).collect(),
        Tctl::All(_) => {
            let (temporal, plain): (Vec<_>, Vec<_>) =
                parts.iter().partition(|it| it.0.is_temporal());
            let [only] = temporal[..] else { return Vec::new() };
            let now = plain.iter().map(|it: &&(&Tctl, _)| condition(it.0, true));
            let with = |Outline(own, stages)| {
                Outline(Condition::All(now.clone().chain([own]).collect()), stages)
            };
            of(only).into_iter().map(with).collect()
        }
        Tctl::Until { hold, goal, .. } => {
            let along = match hold.is_true() {
                true => Condition::TRUE,
                false => Condition::Any(vec![condition(hold, false), condition(goal, false)]),
            };
            let before = |Outline(goal, later)| {
                let stages = [stage(along.clone(), Some(goal))].into_iter().chain(later);
                Outline(Condition::TRUE, stages.collect())
            };
            of(&parts[1]).into_iter().map(before).collect()
        }
        Tctl::Always { hold, .. } => {
            let along = condition(hold, false);
            let is_possible = along.as_constant() != Some(false);
            Vec::from_iter(is_possible.then(|| Outline(along.clone(), vec![stage(along, None)])))
        }
    }
}

/// A condition that is enough to make the formula true. A freeze counts only `at_an_instant`.
fn condition(formula: &Tctl, at_an_instant: bool) -> Condition {
    let each = || formula.children().map(|part| condition(part, at_an_instant)).collect();
    match formula {
        Tctl::State(condition) => condition.clone(),
        Tctl::All(_) => Condition::All(each()),
        Tctl::Any(_) => Condition::Any(each()),
        Tctl::Freeze(body) if at_an_instant => condition(body, true),
        _ => Condition::FALSE,
    }
}

fn is_operator(formula: &Tctl) -> bool {
    matches!(formula, Tctl::Until { .. } | Tctl::Always { .. })
}

fn operators(formula: &Tctl) -> usize {
    usize::from(is_operator(formula)) + formula.children().map(operators).sum::<usize>()
}
