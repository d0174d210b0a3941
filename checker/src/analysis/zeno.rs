//! Which edges might be taken infinitely often in a finite time.
//!
//! A Zeno run ends up repeating some set of edges within less than one unit of time. Edges that
//! cannot be in such a set are struck out until none is left to strike. This refines Tripakis's
//! strong non-Zenoness (1999) by synchronisation, as Gómez and Bowman do (FORMATS 2007). It assumes
//! that no clock runs faster than time, so it holds for stopwatches too.

use std::collections::{BTreeMap, BTreeSet};

use super::{Summaries, edges_on_cycles};
use crate::model::{
    Action, ClockId, Comparison, Condition, Expr, Network, Participant, Process, ProcessId,
};

/// By process and edge: false where no Zeno run can repeat the edge.
pub(crate) fn spinning_edges(network: &Network, summaries: &Summaries) -> Vec<Vec<bool>> {
    let mut spins: Vec<Vec<bool>> =
        network.processes.iter().map(|process| vec![true; process.edges.len()]).collect();
    loop {
        let before = spins.clone();
        let jumping = clocks_set_above_zero(summaries, &before);
        for (id, process) in ProcessId::zip(&network.processes) {
            strike_slow_edges(process, id, summaries, &jumping, &mut spins[id]);
        }
        strike_edges_without_partner(network, &mut spins);
        if spins == before {
            return spins;
        }
    }
}

fn clocks_set_above_zero(summaries: &Summaries, spins: &[Vec<bool>]) -> BTreeSet<ClockId> {
    let edges = summaries.edges.iter().flatten().zip(spins.iter().flatten());
    let resets = edges.filter(|(_, spins)| **spins).flat_map(|(effects, _)| &effects.resets);
    let jumps = resets.filter(|reset| reset.from.is_some() || reset.value != Some(0));
    jumps.flat_map(|reset| reset.clock.ids()).map(ClockId).collect()
}

/// Strikes edges that are on no cycle, and those that wait for a clock which every cycle resets.
fn strike_slow_edges(
    process: &Process,
    id: ProcessId,
    summaries: &Summaries,
    jumping: &BTreeSet<ClockId>,
    spins: &mut [bool],
) {
    let on_cycle = edges_on_cycles(process, |edge| spins[edge]);
    spins.copy_from_slice(&on_cycle);
    let mut waiting: BTreeMap<ClockId, Vec<usize>> = BTreeMap::new();
    for (index, edge) in process.edges.iter().enumerate().filter(|&(index, _)| spins[index]) {
        awaited_clocks(&edge.guard, &mut |clock| waiting.entry(clock).or_default().push(index));
    }
    for (clock, edges) in waiting.into_iter().filter(|(clock, _)| !jumping.contains(clock)) {
        let keeps_clock = |edge: usize| !summaries.edges[id][edge].clocks.kills(clock.0);
        let on_cycle = edges_on_cycles(process, |edge| spins[edge] && keeps_clock(edge));
        edges.into_iter().for_each(|edge| spins[edge] &= on_cycle[edge]);
    }
}

/// The clocks that must read at least 1 for the guard to hold.
fn awaited_clocks(guard: &Condition, found: &mut impl FnMut(ClockId)) {
    match guard {
        Condition::All(parts) => parts.iter().for_each(|part| awaited_clocks(part, found)),
        Condition::Clock(constraint) => {
            let waits = !matches!(constraint.comparison, Comparison::Less | Comparison::LessEqual)
                && matches!(constraint.bound, Expr::Constant(1..))
                && constraint.minus.is_none();
            if let Some(clock) = constraint.clock.as_fixed().filter(|_| waits) {
                found(ClockId(clock));
            }
        }
        _ => {}
    }
}

fn strike_edges_without_partner(network: &Network, spins: &mut [Vec<bool>]) {
    let mut senders = vec![BTreeSet::new(); network.channels.len()];
    let mut receivers = senders.clone();
    let mut events = BTreeSet::new();
    for (id, process) in ProcessId::zip(&network.processes) {
        for (edge, _) in process.edges.iter().zip(&spins[id]).filter(|(_, spins)| **spins) {
            match &edge.action {
                Action::Internal => {}
                Action::Send(on) => on.numbers().for_each(|it| _ = senders[it].insert(id)),
                Action::Receive(on) => on.numbers().for_each(|it| _ = receivers[it].insert(id)),
                Action::Event(event) => _ = events.insert((id, *event)),
            }
        }
    }
    let offered = |part: &Participant| part.weak || events.contains(&(part.process, part.event));
    let vectors = network.sync_vectors.iter().map(|vector| &vector.participants);
    let complete = vectors.filter(|parts| parts.iter().all(offered));
    let matched = BTreeSet::from_iter(complete.flatten().map(|part| (part.process, part.event)));
    for (id, process) in ProcessId::zip(&network.processes) {
        let has_other =
            |partners: &BTreeSet<ProcessId>| partners.iter().any(|&partner| partner != id);
        for (edge, spins) in process.edges.iter().zip(&mut spins[id]) {
            *spins &= match &edge.action {
                Action::Internal => true,
                Action::Send(place) => place.numbers().any(|channel| {
                    network.channels[channel].broadcast || has_other(&receivers[channel])
                }),
                Action::Receive(place) => {
                    place.numbers().any(|channel| has_other(&senders[channel]))
                }
                Action::Event(event) => matched.contains(&(id, *event)),
            };
        }
    }
}
