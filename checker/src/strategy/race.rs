//! The randomized search, beside an exhaustive method or alone.
//!
//! It gets its turns when the other has done so much work, and not by the clock. So which of the two
//! answers first does not depend on the machine, nor on its load.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use ananke_certify::format::End;
use ananke_certify::{Goal, Path};

use super::satisfy::relevant_states;
use crate::api::{Abstraction, Options, Reduction, Runs, Search, TraceChoice, Verdict};
use crate::compiled::Program;
use crate::model::concrete::{Extent, Interpreter, Simulator};
use crate::model::{Budget, Formula, Limit, SideTask};
use crate::random::{Ending, Plan, RandomSearch, Script, Wiring};
use crate::tctl::{Reading, RunKind, Tctl, normalise};
use crate::witness::{Claimed, Traced};
use crate::zone_graph::{Interrupt, MOST_ZONE_CLOCKS, Result};

// Work is counted in units of a few nanoseconds.

/// A small search is left alone, because breadth first gives the shortest traces.
const HEAD_START: u64 = 1 << 20;
/// The exhaustive method does so many times the work of the randomized search.
const SHARE: u64 = 16;
/// Shorter turns would only empty the caches.
const SHORTEST_TURN: u64 = 1 << 15;
/// As in UPPAAL, a goal that is nearer than an invalid evaluation is an answer. So one that a run
/// meets is reported only after so much work in all.
const PATIENCE: u64 = 1 << 28;
/// After a `maybe`, or when memory has run out, it may do as much as the other has, or this much.
const LAST_TRY: u64 = 1 << 18;
/// Alone, it would otherwise never end on a spec that no run settles.
const LONGEST_ALONE: Duration = Duration::from_secs(60);
/// The work of shortening a run that someone will read.
const FOR_A_TRACE: u64 = 1 << 25;
const MOST_STARTS: usize = 16;

/// What one run has shown.
pub(crate) struct Found {
    pub verdict: Verdict,
    pub trace: Traced,
    /// The proof of a `holds` or a `fails`.
    pub path: Option<Path>,
}

pub(crate) struct Raced<R> {
    /// That of the exhaustive method, or the limit that the randomized search met without it.
    pub exhaustive: Result<R, Limit>,
    /// It counts, unless the exhaustive method has a verdict too.
    pub found: Option<Found>,
    /// How many runs and steps were tried.
    pub effort: (u64, u64),
}

/// Whether the randomized search takes part in a check.
pub(crate) fn searches_at_random(options: &Options, clocks: usize) -> bool {
    let is_exact = !options.abstraction.is_asked() || options.abstraction == Abstraction::Auto;
    match options.search {
        Search::Exhaustive => false,
        Search::Random => true,
        Search::Auto if clocks > MOST_ZONE_CLOCKS => true,
        Search::Auto => is_exact && !options.tolerate_zeno && options.uses(Reduction::SearchOrder),
    }
}

/// Runs `exhaustive` under a budget that ends when a random run settles the formula. `verdict` is
/// that of its result, if it has one.
pub(crate) fn race<R>(
    program: &Arc<Program>,
    (formula, options, budget): (&Formula, &Options, &Budget),
    exhaustive: impl FnOnce(&Budget) -> R,
    verdict: impl FnOnce(&R) -> Option<Verdict>,
) -> Raced<R> {
    let clocks = program.network.clocks.len();
    let zones_fit = clocks <= MOST_ZONE_CLOCKS;
    if !searches_at_random(options, clocks) {
        let exhaustive = if zones_fit { Ok(exhaustive(budget)) } else { Err(Limit::Memory) };
        return Raced { exhaustive, found: None, effort: (0, 0) };
    }
    let (program, formula, options) = (Arc::clone(program), formula.clone(), options.clone());
    let is_alone = !zones_fit || options.search == Search::Random;
    let own = budget.part(None, None);
    let (state, found, fault) = Default::default();
    let seeker = Seeker { program, formula, options, budget: own, state, found, fault };
    let seeker = Arc::new(Mutex::new(seeker));
    let lock = || seeker.lock().unwrap_or_else(PoisonError::into_inner);
    let exhaustive = if is_alone {
        let mut seeker = lock();
        seeker.budget = budget.part((!budget.is_bounded()).then_some(LONGEST_ALONE), None);
        let limit = seeker.go_on(u64::MAX, PATIENCE / SHARE).err();
        Err(limit.filter(|&it| zones_fit || it == Limit::Cancelled).unwrap_or(match zones_fit {
            true => Limit::Time,
            false => Limit::Memory,
        }))
    } else {
        let beside = budget.part_beside(Arc::new(Turns(Arc::clone(&seeker))));
        let result = exhaustive(&beside);
        beside.go_on_alone();
        if let Some(Verdict::Maybe | Verdict::Unknown(Limit::Memory)) = verdict(&result) {
            let mut seeker = lock();
            seeker.budget = budget.part_whatever_the_memory();
            _ = seeker.go_on(beside.work().max(LAST_TRY), 0);
        }
        Ok(result)
    };
    let mut seeker = lock();
    let effort = seeker.state.as_ref().and_then(Option::as_ref).map(|it| (it.0.runs, it.0.steps));
    let found = seeker.found.take().or(seeker.fault.take());
    Raced { exhaustive, found, effort: effort.unwrap_or_default() }
}

struct Turns(Arc<Mutex<Seeker>>);

impl SideTask for Turns {
    fn catch_up(&self, work: u64) -> bool {
        let Some(mut seeker) = (work >= HEAD_START).then(|| self.0.try_lock().ok()).flatten()
        else {
            return false;
        };
        if work / SHARE >= seeker.budget.work() + SHORTEST_TURN {
            // The exhaustive method will meet the same limit.
            _ = seeker.go_on(work / SHARE, u64::MAX);
        }
        // A run that is to be chosen takes the zones. This one is shown if they meet a limit.
        let is_enough = !seeker.options.trace || seeker.options.trace_choice == TraceChoice::Any;
        (seeker.found.is_some() && is_enough)
            || (seeker.found.is_none() && seeker.fault.is_some() && work >= PATIENCE)
    }
}

struct Seeker {
    program: Arc<Program>,
    formula: Formula,
    options: Options,
    budget: Budget,
    /// Once it has begun: the search, if there is anything to try, and the formulas in normal form
    /// that stand for `fails` and `holds`.
    state: Option<Option<(RandomSearch, [Tctl; 2])>>,
    found: Option<Found>,
    fault: Option<Found>,
}

impl Seeker {
    /// Until it has done `most` work, or has a verdict, or a fault and has done `patience`.
    fn go_on(&mut self, most: u64, patience: u64) -> Result<(), Limit> {
        let budget = self.budget.clone();
        budget.enforce(|| {
            if self.state.is_none() {
                self.state = Some(self.begin());
            }
            let due = |it: &Self| if it.fault.is_some() { most.min(patience) } else { most };
            while self.found.is_none() && budget.work() < due(self) {
                let Some(Some((search, _))) = &mut self.state else { break };
                if let Some(script) = search.step() {
                    self.judge(script)?;
                }
            }
            Ok(())
        })
    }

    fn begin(&self) -> Option<(RandomSearch, [Tctl; 2])> {
        let Seeker { program, formula, options, budget, .. } = self;
        let network = &*program.network;
        let runs =
            if options.runs == Runs::Divergent { RunKind::Divergent } else { RunKind::Maximal };
        let read = |reading| normalise(formula, reading, runs, network).ok();
        let [refuted, proved] = [read(Reading::Possibly)?.negated(), read(Reading::Certainly)?];
        let rules = Interpreter { network, budget };
        let mut plans = Plan::all(program, &refuted, false);
        if rules.has_one_start() {
            plans.extend(Plan::all(program, &proved, true));
        }
        // A run that need not move settles a spec at once or never.
        if plans.iter().all(|plan| plan.legs.is_empty()) && proved.is_temporal() {
            plans.push(Plan::roaming(program, relevant_states(&proved, network.frozen_clock(0))));
        }
        let starts = Simulator::new(network, budget).initial_states(MOST_STARTS).ok()?;
        let extent = (Extent::of(network, proved.conditions()), proved.frozen_clocks());
        let wiring = Arc::new(Wiring::new(Arc::clone(program)));
        Some((RandomSearch::new(&wiring, plans, starts, extent)?, [refuted, proved]))
    }

    fn judge(&mut self, script: Script) -> Result<(), Limit> {
        let Some(Some((search, formulas))) = &mut self.state else { return Ok(()) };
        let is_fault = script.ending == Ending::Invalid;
        if is_fault && self.fault.is_some() {
            return Ok(());
        }
        // Otherwise it only serves to make the replay cheaper.
        let work = if self.options.trace {
            FOR_A_TRACE
        } else {
            (2_000 * script.moves.len() as u64).min(FOR_A_TRACE / 8)
        };
        let (script, network) =
            (search.shorten(script, work, &self.budget), &*self.program.network);
        let (start, plan) = (&search.starts[script.start], &search.plans[script.plan]);
        Budget::spend(
            script.moves.len() * (1_000 + 20 * (start.locations.len() + start.clocks.len())),
        );
        let rules = Interpreter { network, budget: &self.budget };
        let claimed =
            Claimed { rules, start, plan, script: &script, wants_trace: self.options.trace };
        let confirmed = match plan.holds.filter(|_| !is_fault) {
            None => claimed.confirm_fault().map(|(fault, trace)| {
                self.fault = Some(Found { verdict: Verdict::Fault(fault), trace, path: None });
            }),
            Some(holds) => {
                let goal = Goal { formula: self.formula.clone(), holds, runs: self.options.runs };
                claimed.confirm(&goal, &formulas[usize::from(holds)]).map(|(path, trace)| {
                    let verdict = if holds { Verdict::Holds } else { Verdict::Fails };
                    self.found = Some(Found { verdict, trace, path: Some(path) });
                })
            }
        };
        match confirmed {
            Ok(()) => {}
            Err(Interrupt::Limit(limit)) => return Err(limit),
            Err(refusal) => {
                // The search only guesses at these.
                let is_guess = is_fault || matches!(script.ending, Ending::Shows(End::Loop(_)));
                debug_assert!(
                    is_guess || self.program.has_priorities,
                    "{:?}",
                    Verdict::from(refusal)
                );
                search.learn_bounds();
            }
        }
        Ok(())
    }
}
