//! A search that takes its phase 0 from an earlier one, instead of exploring again.
//!
//! The earlier zones can do all that the reachable states can, so finding nothing in them is a
//! proof. What is found in them is certain only if they can do no more. It assumes a quotient that has
//! merged nothing that the new formula tells apart.

use super::{
    Event, Found, NodeId, Observer, PassedList, Restart, Run, Search, Seed, Setting, Snapshot,
    Step, Successors,
};
use crate::dbm::{Bound, Zone};
use crate::quotient::Explored;
use crate::zone_graph::{Collected, Interrupt, Result, ZoneGraph};

const MOST_TRIES: usize = 4;
/// A later phase does not remember which zone of a state it started from, so it takes a few.
const MOST_WAYS: usize = 16;

pub(crate) enum Reused {
    Nothing,
    /// Discrete states that may hold an accepted run.
    Run {
        states: Explored,
        is_certain: bool,
    },
    Unsure,
}

/// What a step does in a discrete state, whatever its clocks are.
#[derive(PartialEq)]
enum Outlook {
    Nothing,
    Accepts,
    Depends,
}

/// The observer must visit everything, and the quotient must be that of the snapshot.
pub(crate) fn reuse<B: Bound>(search: Search<B>, snapshot: &Snapshot) -> Result<Reused> {
    let mut assumed = snapshot.assumptions();
    for _ in (0..MOST_TRIES).filter(|_| snapshot.fits::<B>()) {
        let bounds = search.bounds(&assumed)?;
        let setting = Setting {
            passes_committed: false,
            has_widened_zones: true,
            ..Setting::new(search, &bounds, &assumed)
        };
        let mut run = Run::new(&setting);
        let reused = search.cx.workers.keep_awake(|| reuse_once(&mut run, snapshot));
        run.record();
        run.discard();
        match reused {
            Ok(Ok(reused)) => return Ok(reused),
            Ok(Err(restart)) => assumed.correct(restart),
            // It may lie in a valuation that no run has.
            Err(Interrupt::Fault(_)) => break,
            Err(interrupt) => return Err(interrupt),
        }
    }
    Ok(Reused::Unsure)
}

/// Takes earlier states and later phases' zones in turns, as a search from the start would.
fn reuse_once<B: Bound>(run: &mut Run<B>, snapshot: &Snapshot) -> Result<Result<Reused, Restart>> {
    let search = run.setting.search;
    let is_loose = |run: &Run<B>| run.executor.successors.iter().any(|it| it.has_loose_seed);
    let found = |run: &Run<B>, states| {
        let is_certain = search.observer.is_exact && !snapshot.is_local && !is_loose(run);
        Ok(Ok(Reused::Run { states, is_certain }))
    };
    let mut ranks = 0..snapshot.passed.ranks();
    loop {
        let (first, count) = (ranks.start, ranks.len().min(16 + run.waiting.batch_size()));
        ranks.start += count;
        run.waiting.expanded += count;
        let leave =
            |it: &mut Successors<B>, index| leave_phase_0(it, &run.passed, snapshot, first + index);
        match run.executor.work(count, leave)? {
            None => run.executor.merge(&mut run.passed, &mut run.waiting),
            Some(Event::Accepted { node, state }) if run.bounds_were_right() => {
                return found(run, search.explored(snapshot.passed.path(node).chain([&state[..]])));
            }
            event => return Ok(run.conclude(event)?.map(|_| Reused::Unsure)),
        }
        match (run.fill_batch(), ranks.is_empty()) {
            (false, true) => return Ok(run.conclude(None)?.map(|_| Reused::Nothing)),
            (false, false) => continue,
            (true, _) => {}
        }
        match run.expand_batch(true)? {
            None => {}
            Some(Event::Accepted { node, state }) if run.bounds_were_right() => {
                let root = run.passed.path(node).last().unwrap_or(&state);
                let ways = snapshot.nodes_of(root).into_iter().take(MOST_WAYS);
                let before = ways.flat_map(|node| snapshot.passed.path(node));
                return found(
                    run,
                    search.explored(before.chain(run.passed.path(node)).chain([&state[..]])),
                );
            }
            event => return Ok(run.conclude(event)?.map(|_| Reused::Unsure)),
        }
        // Runs that the network does not have must not cost more than exploring would.
        if is_loose(run) && run.passed.zones() > 1000 + snapshot.zones() / 2 {
            return Ok(Ok(Reused::Unsure));
        }
    }
}

/// Tries the exit from one of the earlier states. An accepted node is the earlier search's.
fn leave_phase_0<B: Bound>(
    it: &mut Successors<B>,
    passed: &PassedList,
    snapshot: &Snapshot,
    rank: usize,
) -> Found {
    let Setting { search: Search { observer, .. }, bounds, .. } = it.setting;
    let (Some(state), phase) = (snapshot.state_of_rank(rank), &observer.phases[0]) else {
        return Ok(None);
    };
    it.at.load(state, phase.formula_clocks);
    let outlook = outlook(&mut it.at, observer, &phase.exit);
    if outlook != Outlook::Depends {
        it.at.eval.finish()?;
        let node = || snapshot.passed.zones_of_rank(rank).next().map_or(NodeId::NONE, |it| it.0);
        let accepted = || Event::Accepted { node: node(), state: state.to_vec() };
        return Ok((outlook == Outlook::Accepts).then(accepted));
    }
    let seeds = snapshot.seeds(rank, it.at.eval.state(), &it.at.active, &bounds.diagonals);
    for Seed { node, zone, is_tight } in seeds {
        let before = it.closure.candidates.list.len();
        it.closure.link.parent = NodeId::NONE;
        let mut valid = it.at.eval.valid_part(&zone).into_iter();
        let is_accepted = valid.any(|zone| it.follow(passed, &phase.exit, &zone));
        it.has_loose_seed |=
            !is_tight && (is_accepted || it.closure.candidates.list.len() > before);
        match it.event(is_accepted, NodeId::NONE, state)? {
            None => {}
            Some(Event::Accepted { state, .. }) => {
                return Ok(Some(Event::Accepted { node, state }));
            }
            event => return Ok(event),
        }
    }
    Ok(None)
}

/// Spares most states the reading of their zones.
fn outlook<B: Bound>(at: &mut ZoneGraph<B>, observer: &Observer, step: &Step) -> Outlook {
    let (test, next) = match step {
        Step::Accept => return Outlook::Accepts,
        Step::Enter(_) => return Outlook::Depends,
        Step::Freeze(next) => return outlook(at, observer, next),
        Step::Choice(steps) => {
            let mut outlooks = steps.iter().map(|step| outlook(at, observer, step));
            return outlooks.find(|it| *it != Outlook::Nothing).unwrap_or(Outlook::Nothing);
        }
        Step::Test(test, next) => (&observer.tests[*test], next),
    };
    let (mut constraints, dim) = (Vec::new(), 1 + at.active.clocks.len() + observer.formula_clocks);
    match at.eval.collect(&test.guard, &mut constraints) {
        Collected::False => Outlook::Nothing,
        Collected::Convex if constraints.is_empty() => outlook(at, observer, next),
        Collected::Complex if test.reads_deadlock => {
            let is_false = at.satisfying(test, &Zone::universe(dim)).is_empty();
            if at.eval.fault.take().is_none() && is_false {
                Outlook::Nothing
            } else {
                Outlook::Depends
            }
        }
        Collected::Convex | Collected::Complex => Outlook::Depends,
    }
}
