//! Whether a formula is true in some initial state, by the methods that its goal lists.

use std::sync::Arc;

use super::Goal;
use crate::analysis::SeenValues;
use crate::api::{Doubt, Method, Progress, Reduction, Technique};
use crate::dbm::Bound;
use crate::fixpoint::Solver;
use crate::model::{ClockId, Condition};
use crate::quotient::{Explored, Quotient, Symmetry};
use crate::reach::{Ending, Look, Observer, Reused, Search, WORTH_TRACING, reuse, search};
use crate::stopwatch;
use crate::tctl::Tctl;
use crate::witness::Witness;
use crate::zone_graph::{Context, Graph, InitialState, Interrupt, Result, initial_states};

/// If a trace was asked for, the formula is also true on the graph of the witness's states.
pub(crate) fn satisfy(cx: &Context, goal: &Goal) -> Result<Option<Witness>> {
    if cx.program.has_stopwatches {
        let horizons = || Attempt::<i64>::new(cx, goal)?.horizons();
        return cx
            .budget
            .enforce(|| stopwatch::satisfy(cx, &goal.formula, &goal.methods, &horizons()?));
    }
    if let Some(unfair) = with_more_symmetry(cx, goal)
        && satisfy(cx, &unfair)?.is_none()
    {
        return Ok(None);
    }
    cx.budget.enforce(|| match Attempt::<i32>::new(cx, goal).and_then(|it| it.satisfy()) {
        Err(Interrupt::TooWide) => Attempt::<i64>::new(cx, goal)?.satisfy(),
        narrow => narrow,
    })
}

/// The goal without its assumptions, if they tell processes apart that nothing else does. Where no
/// run at all shows a formula, no fair one does.
fn with_more_symmetry<'a>(cx: &Context, goal: &Goal<'a>) -> Option<Goal<'a>> {
    let Goal { formula: fair, methods, snapshots } = goal;
    let is_worth_a_look =
        cx.options.uses(Reduction::Symmetry) && methods.contains(&Method::Lookahead);
    let mut formula = (is_worth_a_look && fair.has_assumptions() && fair.is_existential())
        .then(|| fair.clone())?;
    formula.drop_assumptions();
    let symmetric = |formula| Symmetry::of(&cx.program, formula, true).processes();
    (symmetric(&formula) > symmetric(fair)).then(|| Goal::new(formula, cx, *snapshots))
}

/// By process and edge: whether a run takes it. Symmetry must be switched off.
pub(crate) fn taken_edges(cx: &Context, goal: &Goal) -> Result<Vec<Vec<bool>>> {
    let ending = match Attempt::<i32>::new(cx, goal).and_then(|it| it.explore(Condition::TRUE)) {
        Err(Interrupt::TooWide) => Attempt::<i64>::new(cx, goal)?.explore(Condition::TRUE)?,
        narrow => narrow?,
    };
    let Ending::Exhausted(_, taken) = ending else { unreachable!("exploring accepts nothing") };
    Ok(taken)
}

/// At a goal, with zones of one width.
pub(super) struct Attempt<'a, B> {
    cx: &'a Context<'a>,
    goal: &'a Goal<'a>,
    pub initial: Vec<InitialState<B>>,
}

impl<'a, B: Bound> Attempt<'a, B> {
    pub fn new(cx: &'a Context<'a>, goal: &'a Goal<'a>) -> Result<Self> {
        Ok(Attempt { cx, goal, initial: initial_states(&cx.program)? })
    }

    fn satisfy(&self) -> Result<Option<Witness>> {
        let (cx, Goal { formula, methods, snapshots }) = (self.cx, self.goal);
        let witness =
            |explored, path| Some(Witness { formula: formula.clone(), explored, path, run: None });
        let looks_ahead = methods.contains(&Method::Lookahead);
        let is_forward = looks_ahead || methods.contains(&Method::Search);
        for horizon in if is_forward { self.horizons()? } else { Vec::new() } {
            let observer = Observer::for_formula(&cx.program, formula, horizon);
            cx.record(|statistics| statistics.technique = Technique::Forward);
            let answer = match self.search(&observer, cx.options.trace || looks_ahead, None)? {
                Ending::Satisfied(states) => witness(states, None),
                // The run that was found often is a witness, or the start of one.
                Ending::Accepted { states, path, .. } if !looks_ahead || self.shows(&states)? => {
                    witness(states, path)
                }
                // One that never came back may only need more time to reach its end, or its loop.
                Ending::Accepted { revisits: false, .. }
                    if observer.has_horizon && formula.is_existential() =>
                {
                    continue;
                }
                Ending::Accepted { .. } | Ending::Unconfirmed(_) | Ending::Enclosed(_) => break,
                Ending::Rejected | Ending::Exhausted(..) if observer.has_horizon => {
                    cx.record(|it| (it.decided_early, it.progress) = (true, Some(horizon)));
                    None
                }
                Ending::Rejected | Ending::Exhausted(..) => None,
            };
            cx.note_fired(Reduction::Lookahead, looks_ahead);
            return Ok(answer);
        }
        let explored = match snapshots.and_then(|it| it.graph_for(formula)) {
            Some(explored) => {
                self.note_reuse(0, 0);
                explored
            }
            None => {
                match self.explore(relevant_states(formula, cx.program.network.frozen_clock(0)))? {
                    Ending::Exhausted(explored, _) => explored,
                    Ending::Enclosed(explored) => {
                        snapshots.iter().for_each(|it| it.keep_enclosure(&explored));
                        explored
                    }
                    Ending::Satisfied(explored) => return Ok(witness(explored, None)),
                    Ending::Accepted { .. } | Ending::Rejected | Ending::Unconfirmed(_) => {
                        unreachable!("exploring accepts nothing")
                    }
                }
            }
        };
        Ok(if self.holds_on(&explored)? { witness(explored, None) } else { None })
    }

    /// Every discrete state that can be reached within `stay`, as far as the formula can tell.
    pub fn explore(&self, stay: Condition) -> Result<Ending> {
        let look = |explored: &Explored| self.shows(explored);
        let look = self.goal.methods.contains(&Method::PartialFixpoints).then_some(&look as _);
        match self.search(&Observer::exploring(&self.cx.program, stay), true, look)? {
            Ending::Unconfirmed(_) => Err(Interrupt::Undecided(Doubt::InvalidEvaluation)),
            other => Ok(other),
        }
    }

    /// Explores as little as earlier searches allow.
    fn search(&self, observer: &Observer, canonical: bool, look: Option<Look>) -> Result<Ending> {
        let (Attempt { cx, initial, .. }, Goal { formula, methods, snapshots }) = (self, self.goal);
        let whole = snapshots.map(|it| it.contested_cells(formula)).unwrap_or_default();
        let quotient =
            &Arc::new(Quotient::new(&cx.program, formula, cx.options, canonical, &whole));
        let fresh = Search { cx, quotient, observer, initial, methods, look };
        let earlier = snapshots.filter(|_| observer.can_accept && observer.visits_everything());
        let mut suiting =
            earlier.map(|it| it.suiting(formula, cx.options.trace)).unwrap_or_default();
        if observer.has_later_phases() {
            // Later phases cost more than reading the earlier zones, above all with less symmetry.
            let least = quotient.symmetry.processes();
            suiting.retain(|it| !it.is_paused() && it.quotient.symmetry.processes() >= least);
            suiting.truncate(1);
        }
        for snapshot in suiting {
            let (states, zones) = (snapshot.states(), snapshot.zones());
            let quotient = &Arc::clone(&snapshot.quotient);
            let ending = match reuse(Search { quotient, ..fresh }, &snapshot)? {
                Reused::Nothing if !snapshot.is_paused() => Ok(Ending::Rejected),
                Reused::Nothing if snapshot.can_resume(fresh)? => {
                    let Some(paused) = earlier.and_then(|it| it.take(snapshot)) else { break };
                    search(Search { quotient, ..fresh }, Some(paused), *snapshots)
                }
                Reused::Run { states, is_certain }
                    if self.is_witness(observer, zones, &states, is_certain)? =>
                {
                    Ok(Ending::Satisfied(states))
                }
                Reused::Nothing | Reused::Run { .. } | Reused::Unsure => continue,
            };
            self.note_reuse(states, zones);
            return ending;
        }
        search(fresh, None, *snapshots)
    }

    /// Whether states from a snapshot of so many zones show the formula as well as is asked.
    fn is_witness(
        &self,
        observer: &Observer,
        zones: usize,
        states: &Explored,
        is_certain: bool,
    ) -> Result<bool> {
        let (traces, before) = (self.cx.options.trace, self.cx.record(|it| it.clone()));
        let is_usable =
            states.quotient.symmetry.is_canonical() && (!traces || zones >= WORTH_TRACING);
        let holds = (is_certain && !traces) || (is_usable && self.shows(states)?);
        if !holds || observer.is_exact {
            self.cx.record(|statistics| *statistics = before);
        }
        Ok(holds)
    }

    fn note_reuse(&self, states: usize, zones: usize) {
        self.cx.note_fired(Reduction::Reuse, true);
        self.cx.record(|statistics| {
            statistics.reused_exploration = true;
            statistics.note_size(states, zones);
        });
    }

    /// Whether some of the states prove the formula. A run among them is a run of the network.
    fn shows(&self, some: &Explored) -> Result<bool> {
        Ok(self.goal.formula.is_existential() && self.holds_on(some)?)
    }

    fn holds_on(&self, explored: &Explored) -> Result<bool> {
        let graph = &Graph::new(self.cx, explored.clone(), &self.goal.formula, &self.initial)?;
        // An invalid move leaves `deadlock` undefined. Only a search of everything would have met it.
        let is_in_doubt = explored.closed_within.is_none()
            && graph.may_have_invalid_moves()
            && self.goal.formula.reads_deadlock();
        Ok(!is_in_doubt && Solver { cx: self.cx, graph }.is_satisfiable(&self.goal.formula)?)
    }

    /// How long the forward search follows an `E[]`, at each try, before it leaves the matter to
    /// the fixpoint.
    pub fn horizons(&self) -> Result<Vec<Progress>> {
        let (cx, formula) = (self.cx, &self.goal.formula);
        // With stopwatches there is no fixpoint to make up for a horizon that is too short.
        let is_given = cx.options.progress != Progress::Auto && !cx.program.has_stopwatches;
        if is_given || !formula.has_always() {
            return Ok(vec![cx.options.progress]);
        }
        let (conditions, clocks) = (formula.conditions(), formula.frozen_clocks());
        let largest =
            cx.clock_bounds::<B>(conditions, clocks, &SeenValues::default(), true)?.largest;
        let time = |factor: i64| u32::try_from(factor * largest.max(1)).unwrap_or(u32::MAX);
        Ok([2, 16, 128].map(time).map(Progress::MoreThan).into())
    }
}

/// A condition that holds on all the runs that the formula's truth at the start depends on.
pub(super) fn relevant_states(formula: &Tctl, first_frozen: ClockId) -> Condition {
    match formula {
        // It looks ahead in time, perhaps at a move that is invalid.
        _ if formula.reads_deadlock() => Condition::TRUE,
        Tctl::State(_) => Condition::FALSE,
        Tctl::Until { .. } | Tctl::Always { .. } if formula.children().any(Tctl::is_temporal) => {
            Condition::TRUE
        }
        Tctl::Until { .. } | Tctl::Always { .. } => formula.condition_along(first_frozen),
        other => {
            Condition::Any(other.children().map(|it| relevant_states(it, first_frozen)).collect())
        }
    }
}
