//! An abstraction that chooses its players, in turns with the exact check: refinement guided by
//! counterexamples (Clarke et al., CAV 2000), in which each spurious run adds the opponent that it blames.
//!
//! It only ever proves, and assumes what [`Players`] does. Unasked, it also preserves invalid
//! evaluations: a process that may make one is a player from the start, and the abstraction has all
//! the players' own. It leaves no snapshot, and reads none.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::blame::{Attempt, attempt, blame};
use super::route::Goal;
use crate::abstraction::Players;
use crate::analysis::valid_processes;
use crate::api::{Abstraction, Options, Statistics, TraceChoice};
use crate::model::ProcessId;
use crate::support::in_turns;
use crate::tctl::Tctl;
use crate::witness::Tracer;
use crate::zone_graph::{Context, Interrupt, Result};

// Work is counted in units of a few nanoseconds.

/// What an abstraction that was asked for may do before anything else is tried.
pub(super) const HEAD_START: u64 = 1 << 25;
/// An exact check that needs less is left alone: it leaves its zones for later specs.
const PATIENCE: u64 = 1 << 21;
/// Until it has done this much, each abstraction that was tried in vain quarters the share of the next.
const DRAGGING: u64 = 1 << 26;
/// `auto` tries the game-discrete abstraction with so many of the sets of players.
const MOST_FINER_STEPS: usize = 3;

#[derive(Default)]
struct Refinement {
    tried_in_vain: usize,
    /// Those of the step that has proved the formula.
    proof: Option<Statistics>,
}

/// What the abstractions earn by the work of the exact check.
struct Account {
    /// How much of that has been counted, and what it has earned.
    counted: u64,
    earned: u64,
    /// Of the network's clocks, how many in a hundred the current abstraction keeps. The zero clock
    /// counts, so that a network without any has all of them kept.
    clocks_kept: usize,
    tried_in_vain: usize,
    is_asked: bool,
}

impl Account {
    /// The more clocks an abstraction forgets, the sooner it ends, and the less a wrong bet costs.
    fn allowance(&mut self, work: u64) -> u64 {
        let halvings = if work < DRAGGING { 2 * self.tried_in_vain.min(2) } else { 0 };
        let price = match self.clocks_kept {
            _ if self.is_asked => 1,
            ..=50 => 1 << halvings,
            51..=75 => 1 << halvings.max(2),
            _ => 16,
        };
        self.earned += work.saturating_sub(self.counted) / price;
        self.counted = self.counted.max(work);
        self.earned
    }
}

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The result of `exact`, or `None` if an abstraction has shown first that `negation` is false.
pub(super) fn beside_abstractions<R>(
    cx: &Context,
    negation: &Tctl,
    exact: impl FnOnce(&Context) -> Result<R>,
) -> Result<Option<R>> {
    let is_asked = cx.options.abstraction.is_asked();
    let (counted, earned) =
        if is_asked || cx.options.abstracts_first { (0, HEAD_START) } else { (PATIENCE, 0) };
    let account = Account { counted, earned, clocks_kept: 0, tried_in_vain: 0, is_asked };
    let account = Arc::new(Mutex::new(account));
    let allowance = {
        let account = Arc::clone(&account);
        move |work| lock(&account).allowance(work)
    };
    let refinement = Arc::new(Mutex::new(Refinement::default()));
    let (program, negation, shared) =
        (Arc::clone(&cx.program), negation.clone(), Arc::clone(&refinement));
    let options = Options { trace: true, trace_choice: TraceChoice::Any, ..cx.options.clone() };
    let abstractions = move |budget: &_| {
        let (cx, mut own) = (Context::new(program, &options, budget, None), lock(&shared));
        // Whatever stops it, the exact check has the last word.
        _ = cx.budget.enforce(|| refine(&cx, negation, &account, &mut own));
        own.proof.is_some()
    };
    let exact = |budget: &_| {
        let own = Context::new(Arc::clone(&cx.program), cx.options, budget, cx.cache);
        own.record(|it| *it = cx.record(std::mem::take));
        let result = budget.enforce(|| exact(&own));
        cx.record(|it| *it = own.record(std::mem::take));
        result
    };
    let result = in_turns(cx.budget, allowance, exact, abstractions);
    let Refinement { tried_in_vain, proof } = std::mem::take(&mut *lock(&refinement));
    if let (Err(Interrupt::Limit(_)), Some(proof)) = (&result, proof) {
        cx.record(|it| *it = Statistics { refinements: tried_in_vain, ..proof });
        return Ok(None);
    }
    cx.record(|it| it.refinements = if is_asked { tried_in_vain } else { 0 });
    result.map(Some)
}

fn refine(
    cx: &Context,
    negation: Tctl,
    account: &Mutex<Account>,
    refinement: &mut Refinement,
) -> Result<()> {
    let (network, summaries) = (&*cx.program.network, &cx.program.summaries);
    let (is_asked, mut chosen) = (cx.options.abstraction.is_asked(), cx.options.players.clone());
    if !is_asked {
        let processes = ProcessId::zip(valid_processes(network, summaries));
        chosen.extend(processes.filter(|(_, is_valid)| !is_valid).map(|(id, _)| id));
    }
    let mut next = Some(Players::new(network, summaries, &negation, &chosen));
    let (negation, mut tried) = (&Goal::new(negation, cx, None), Vec::new());
    while let Some(players) = next.filter(Players::has_opponents) {
        lock(account).clocks_kept = 100 * (players.clocks() + 1) / (network.clocks.len() + 1);
        let (step, before) = ((Abstraction::Game, players), cx.budget.work());
        let tracer = Tracer { cx, universal: Vec::new() };
        let run = match attempt(cx, negation, &step, cx.budget, Some(&tracer))? {
            Attempt::Proved(statistics) => {
                refinement.proof = Some(statistics);
                return Ok(());
            }
            Attempt::Open(_, run) => run,
        };
        refinement.tried_in_vain += 1;
        lock(account).tried_in_vain += 1;
        let (work, players) = (cx.budget.work() - before, step.1);
        next = run
            .and_then(|run| blame(cx, negation, (&players, &run), work))
            .map(|it| players.with(it));
        tried.push(players);
    }
    // With all the opponents' data it may well cost more than the exact check.
    for players in tried.into_iter().take(if is_asked { MOST_FINER_STEPS } else { 0 }) {
        match attempt(cx, negation, &(Abstraction::GameDiscrete, players), cx.budget, None)? {
            Attempt::Proved(statistics) => {
                refinement.proof = Some(statistics);
                return Ok(());
            }
            Attempt::Open(..) => refinement.tried_in_vain += 1,
        }
    }
    Ok(())
}
