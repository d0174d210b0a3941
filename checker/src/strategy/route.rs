//! Which methods answer which formula, in which order. Nothing here explores anything.
//!
//! Approximations are for TCTL∀. The negation of such a formula only asks for runs to exist, so if
//! it is false even with more runs than the network has, the formula holds.

use crate::abstraction::Players;
use crate::api::{Abstraction, Method, Reduction, Runs, WhyExact};
use crate::reach::Snapshots;
use crate::tctl::{RunKind, Tctl};
use crate::zone_graph::Context;

/// How many initial states there are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Starts {
    One,
    Many,
}

/// The question whether a formula is true in some initial state.
pub(crate) struct Goal<'a> {
    pub formula: Tctl,
    pub methods: Vec<Method>,
    pub snapshots: Option<&'a Snapshots>,
}

/// The way to the answer whether a formula is true in every initial state.
pub(crate) enum Route<'a> {
    /// The goal is the formula itself, or else its negation.
    Exact { goal: Goal<'a>, is_negation: bool },
    /// Each operand on its own, until one settles their junction.
    Split { is_all: bool, parts: Vec<Route<'a>> },
    /// The goal is the negation, with Zeno runs counted.
    ZenoTolerant(Goal<'a>),
    /// Each abstraction in turn. The exact route, if there is one, races against them.
    Abstract {
        negation: Goal<'a>,
        steps: Vec<(Abstraction, Players<'a>)>,
        exact: Option<Box<Route<'a>>>,
    },
}

/// `auto` lets in the neighbours of the players, and then theirs.
const MOST_PLAYER_SETS: usize = 3;

impl<'a> Goal<'a> {
    pub fn new(formula: Tctl, cx: &Context, snapshots: Option<&'a Snapshots>) -> Goal<'a> {
        let Context { options, program, .. } = cx;
        let sweeps = formula.is_linear()
            && !program.progress.is_empty()
            && options.uses(Reduction::SweepLine);
        if program.has_stopwatches {
            let methods = [
                Some(Method::Search),
                sweeps.then_some(Method::SweepLine),
                Some(Method::Polyhedra),
            ];
            return Goal {
                formula,
                methods: methods.into_iter().flatten().collect(),
                snapshots: None,
            };
        }
        let (is_linear, looks_ahead) = (formula.is_linear(), options.uses(Reduction::Lookahead));
        let is_plain = matches!(&formula, Tctl::Until { hold, goal, .. }
            if hold.is_true() && matches!(**goal, Tctl::State(_)) && !goal.reads_deadlock());
        let methods = [
            (Method::Reuse, snapshots.is_some()),
            (Method::Search, is_linear),
            (Method::Lookahead, !is_linear && looks_ahead && options.early_decision),
            (Method::SweepLine, sweeps),
            (Method::LocalTime, is_plain && !sweeps && options.uses(Reduction::LocalTime)),
            (Method::PartialFixpoints, !is_linear && looks_ahead && formula.is_existential()),
            (Method::Fixpoints, !is_linear),
        ];
        let methods =
            methods.into_iter().filter_map(|(it, is_used)| is_used.then_some(it)).collect();
        Goal { formula, methods, snapshots }
    }
}

impl<'a> Route<'a> {
    /// With why an approximation that the options ask for is not on it.
    pub fn new(
        cx: &'a Context,
        formula: Tctl,
        starts: Starts,
        snapshots: Option<&'a Snapshots>,
    ) -> (Route<'a>, Option<WhyExact>) {
        let Context { options, program, .. } = cx;
        let exact = |formula| Route::exact(formula, starts, &|it| Goal::new(it, cx, snapshots));
        let is_abstract = options.abstraction != Abstraction::None;
        if !(is_abstract || options.tolerate_zeno) || !formula.is_temporal() {
            return (exact(formula), None);
        }
        if program.has_stopwatches {
            return (exact(formula), Some(WhyExact::Stopwatches));
        }
        let mut negation = formula.clone().negated();
        if !negation.is_existential() {
            return (exact(formula), Some(WhyExact::OutsideUniversalFragment));
        }
        let players =
            Players::new(&program.network, &program.summaries, &negation, &options.players);
        let (is_divergent, has_always) = (options.runs == Runs::Divergent, negation.has_always());
        // Where forgetting the opponents would not only add runs, or would forget nothing.
        let obstacles = [
            (WhyExact::NoOpponents, !players.has_opponents()),
            (WhyExact::Deadlock, negation.reads_deadlock()),
            (WhyExact::Priorities, program.has_priorities),
            (WhyExact::StuckRuns, !is_divergent && has_always),
        ];
        let obstacle = obstacles.into_iter().find(|it| it.1 && is_abstract).map(|it| it.0);
        let tolerates = options.tolerate_zeno && is_divergent && has_always;
        if tolerates {
            negation.set_runs(RunKind::Infinite);
        }
        let (steps, exact) = match (options.abstraction, obstacle) {
            (Abstraction::Auto, Some(_)) => return (exact(formula), obstacle),
            (Abstraction::None, _) | (_, Some(_)) if tolerates => {
                return (Route::ZenoTolerant(Goal::new(negation, cx, snapshots)), obstacle);
            }
            (Abstraction::None, _) | (_, Some(_)) => return (exact(formula), obstacle),
            (Abstraction::Auto, None) => {
                let sets = std::iter::successors(Some(players), Players::with_neighbours);
                let sets = Vec::from_iter(sets.take(MOST_PLAYER_SETS));
                let with_each = |kind| sets.iter().map(move |players| (kind, players.clone()));
                let steps =
                    [Abstraction::Game, Abstraction::GameDiscrete].into_iter().flat_map(with_each);
                (steps.collect(), Some(Box::new(exact(formula))))
            }
            (asked, None) => {
                // What is proved with less of the opponents needs none of their states explored.
                let game = asked != Abstraction::Game && options.uses(Reduction::Lookahead);
                let kinds = game.then_some(Abstraction::Game).into_iter().chain([asked]);
                (kinds.map(|kind| (kind, players.clone())).collect(), None)
            }
        };
        (Route::Abstract { negation: Goal::new(negation, cx, None), steps, exact }, None)
    }

    fn exact(formula: Tctl, starts: Starts, goal: &impl Fn(Tctl) -> Goal<'a>) -> Route<'a> {
        // In one state, "in every" is "in some", and each operand can be settled on its own.
        let (is_all, parts) = match formula {
            Tctl::All(parts) => (true, parts),
            Tctl::Any(parts) if starts == Starts::One => (false, parts),
            formula
                if starts == Starts::One && formula.is_temporal() && !starts_with_not(&formula) =>
            {
                return Route::Exact { goal: goal(formula), is_negation: false };
            }
            formula => return Route::Exact { goal: goal(formula.negated()), is_negation: true },
        };
        Route::Split {
            is_all,
            parts: parts.into_iter().map(|it| Route::exact(it, starts, goal)).collect(),
        }
    }

    /// Each once, in the order in which they are first tried.
    pub fn methods(&self) -> Vec<Method> {
        let all = match self {
            Route::Exact { goal, .. } => goal.methods.clone(),
            Route::Split { parts, .. } => parts.iter().flat_map(Route::methods).collect(),
            Route::ZenoTolerant(goal) => [&[Method::ZenoTolerance], &goal.methods[..]].concat(),
            Route::Abstract { negation, steps, exact } => {
                let rest = exact.as_ref().map_or(negation.methods.clone(), |it| it.methods());
                steps.iter().map(|step| Method::Abstraction(step.0)).chain(rest).collect()
            }
        };
        (0..all.len()).filter(|&it| !all[..it].contains(&all[it])).map(|it| all[it]).collect()
    }
}

fn starts_with_not(formula: &Tctl) -> bool {
    match formula {
        Tctl::Freeze(_) | Tctl::All(_) | Tctl::Any(_) => formula.children().any(starts_with_not),
        other => matches!(other, Tctl::Not(_)),
    }
}
