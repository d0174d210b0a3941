//! Which methods answer which formula, in which order. Nothing here explores anything.
//!
//! Approximations are for TCTL∀. The negation of such a formula only asks for runs to exist, so if
//! it is false even with more runs than the network has, the formula holds. Unasked, they also serve a
//! formula that is itself such a negation, and can then only show that it fails.

use crate::abstraction::Players;
use crate::api::{Abstraction, Method, Options, Reduction, Runs, WhyExact};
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
    /// The goal is the negation, under an abstraction that was asked for by name.
    Abstract {
        negation: Goal<'a>,
        abstraction: Abstraction,
        players: Players<'a>,
        tries_game_first: bool,
    },
    /// The exact route, in turns with abstractions that choose their own players. They try to refute
    /// the goal, which is the formula itself or else its negation.
    Refining { goal: Tctl, is_negation: bool, exact: Box<Route<'a>> },
}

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
            (Method::Hulls, !is_linear && options.uses(Reduction::Hulls)),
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
        let exact = |formula| Route::exact(cx, formula, starts, snapshots);
        let is_abstract = options.abstraction.is_asked();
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
        let obstacle = obstacle(cx, &negation, &players).filter(|_| is_abstract);
        let tolerates =
            options.tolerate_zeno && options.runs == Runs::Divergent && negation.has_always();
        if tolerates {
            negation.set_runs(RunKind::Infinite);
        }
        let route = match (options.abstraction, obstacle) {
            (Abstraction::Auto, Some(_)) => exact(formula),
            (Abstraction::Auto, None) => {
                Route::Refining { goal: negation, is_negation: true, exact: exact(formula).into() }
            }
            (abstraction, None) if is_abstract => {
                // What is proved with less of the opponents needs none of their states explored.
                let tries_game_first =
                    abstraction != Abstraction::Game && options.uses(Reduction::Lookahead);
                let negation = Goal::new(negation, cx, None);
                Route::Abstract { negation, abstraction, players, tries_game_first }
            }
            _ if tolerates => Route::ZenoTolerant(Goal::new(negation, cx, snapshots)),
            _ => exact(formula),
        };
        (route, obstacle)
    }

    fn exact(
        cx: &Context,
        formula: Tctl,
        starts: Starts,
        snapshots: Option<&'a Snapshots>,
    ) -> Route<'a> {
        let towards = |goal: Tctl, is_negation| {
            let refutable = abstracts_unasked(cx, &goal).then(|| goal.clone());
            let exact = Route::Exact { goal: Goal::new(goal, cx, snapshots), is_negation };
            match refutable {
                Some(goal) => Route::Refining { goal, is_negation, exact: exact.into() },
                None => exact,
            }
        };
        // In one state, "in every" is "in some", and each operand can be settled on its own.
        let (is_all, parts) = match formula {
            Tctl::All(parts) => (true, parts),
            Tctl::Any(parts) if starts == Starts::One => (false, parts),
            formula
                if starts == Starts::One && formula.is_temporal() && !starts_with_not(&formula) =>
            {
                return towards(formula, false);
            }
            formula => return towards(formula.negated(), true),
        };
        Route::Split {
            is_all,
            parts: parts.into_iter().map(|it| Route::exact(cx, it, starts, snapshots)).collect(),
        }
    }

    /// Each once, in the order in which they are first tried.
    pub fn methods(&self, options: &Options) -> Vec<Method> {
        let [game, discrete] =
            [Abstraction::Game, Abstraction::GameDiscrete].map(Method::Abstraction);
        let all = match self {
            Route::Exact { goal, .. } => goal.methods.clone(),
            Route::Split { parts, .. } => parts.iter().flat_map(|it| it.methods(options)).collect(),
            Route::ZenoTolerant(goal) => [&[Method::ZenoTolerance], &goal.methods[..]].concat(),
            Route::Abstract { negation, abstraction, tries_game_first, .. } => {
                let kinds = tries_game_first.then_some(game).into_iter();
                kinds
                    .chain([Method::Abstraction(*abstraction)])
                    .chain(negation.methods.clone())
                    .collect()
            }
            Route::Refining { exact, .. } if options.abstraction.is_asked() => {
                [vec![game, discrete], exact.methods(options)].concat()
            }
            Route::Refining { exact, .. } => [exact.methods(options), vec![game]].concat(),
        };
        (0..all.len()).filter(|&it| !all[..it].contains(&all[it])).map(|it| all[it]).collect()
    }
}

/// Why forgetting the opponents would not only add runs, or would forget nothing.
fn obstacle(cx: &Context, negation: &Tctl, players: &Players) -> Option<WhyExact> {
    let obstacles = [
        (WhyExact::NoOpponents, !players.has_opponents()),
        (WhyExact::Deadlock, negation.reads_deadlock()),
        (WhyExact::Priorities, cx.program.has_priorities),
        (WhyExact::StuckRuns, cx.options.runs != Runs::Divergent && negation.has_always()),
    ];
    obstacles.into_iter().find(|it| it.1).map(|it| it.0)
}

fn abstracts_unasked(cx: &Context, goal: &Tctl) -> bool {
    let Context { options, program, .. } = cx;
    let players = || Players::new(&program.network, &program.summaries, goal, &options.players);
    options.abstraction == Abstraction::Unasked
        && options.uses(Reduction::Lookahead)
        && !program.has_stopwatches
        && goal.is_temporal()
        && goal.is_existential()
        && obstacle(cx, goal, &players()).is_none()
}

fn starts_with_not(formula: &Tctl) -> bool {
    match formula {
        Tctl::Freeze(_) | Tctl::All(_) | Tctl::Any(_) => formula.children().any(starts_with_not),
        other => matches!(other, Tctl::Not(_)),
    }
}
