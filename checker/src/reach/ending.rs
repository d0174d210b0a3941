//! What a search comes to, and the path that parent links give to what it accepted.

use rustc_hash::FxHashSet;

use super::{
    Candidate, Event, Firing, NodeId, PassedList, Restart, Setting, Step, Successors, Trail,
};
use crate::analysis::SeenValues;
use crate::dbm::{Bound, PackedZone, Zone};
use crate::model::{EdgeId, Limit, concrete};
use crate::quotient::{Arrangement, Explored};
use crate::zone_graph::{FaultSite, Interrupt, PathConstraint, Result, WayToFault, differences};

pub(crate) enum Ending {
    Accepted {
        /// Those of an accepted run. Committed ones may be missing if the observer is exact and no
        /// trace was asked for.
        states: Explored,
        /// The run itself, if a trace was asked for and it only had to reach a state.
        path: Option<Vec<PathStep>>,
        /// Whether the run passes through some discrete state twice in one phase.
        revisits: bool,
    },
    /// Of an observer that only explores: with all the discrete states, and by process and edge
    /// whether it was ever taken.
    Exhausted(Explored, Vec<Vec<bool>>),
    /// Likewise with all the discrete states, and perhaps some that no run reaches.
    Enclosed(Explored),
    /// Nothing was accepted.
    Rejected,
    /// With states on which the formula is known to be true.
    Satisfied(Explored),
    /// With stopwatches: the way to a zone that is accepted or has a fault, which may be no run.
    Unconfirmed(Trail),
}

/// `Ok(None)` means that nothing is left.
pub(super) type Conclusion = Result<Option<Ending>, Restart>;

/// One representative on a path, with the edges and the swaps that lead to it from the one before.
pub(crate) struct PathStep {
    pub state: Vec<u64>,
    pub edges: Vec<EdgeId>,
    pub arrangement: Arrangement,
    /// What the clocks must satisfy on arriving and on leaving, for the rest to be possible.
    pub arrival: Vec<concrete::Difference>,
    pub departure: Vec<concrete::Difference>,
}

/// What an event in `passed`, or the lack of one, comes to. `trail` leads to the event if the parent
/// links do not, or do not suffice.
pub(super) fn conclude<B: Bound>(
    passed: &PassedList,
    successors: &[Successors<B>],
    event: Option<Event>,
    trail: Option<Trail>,
) -> Result<Conclusion> {
    let setting @ Setting { search, .. } = successors[0].setting;
    if !successors.iter().all(Successors::bounds_were_right) {
        let mut seen = SeenValues::default();
        successors.iter().for_each(|it| seen.extend(&it.at.eval.machine.seen, false));
        return Ok(Err(Restart::WithBounds(seen)));
    }
    let explored = |node, last: &[u64]| {
        let earlier = trail.iter().flat_map(Trail::waypoints).map(|it| &it.state[..]);
        search.explored(earlier.chain(passed.path(node)).chain([last]))
    };
    match event {
        None => Ok(Ok(None)),
        Some(Event::DeadlockDependsOnClocks) => Ok(Err(Restart::WithExactDeadlocks)),
        Some(_) if search.cx.program.has_stopwatches => {
            Ok(Ok(Some(Ending::Unconfirmed(trail.unwrap_or_default()))))
        }
        Some(Event::Accepted { node, state }) => {
            let mut seen = FxHashSet::default();
            let revisits = !passed.path(node).all(|state| seen.insert(state));
            let states = explored(node, &state);
            let is_plain =
                search.observer.is_exact && search.observer.looks_for_a_state() && trail.is_none();
            // The verdict stands when only its path does not fit in the budget.
            let read = || search.cx.budget.enforce(|| Ok::<_, Limit>(path(setting, passed, node)));
            let path = (search.cx.options.trace && is_plain).then(read).and_then(|it| it.ok()?);
            Ok(Ok(Some(Ending::Accepted { states, path, revisits })))
        }
        Some(Event::Faulted { node, mut state, fault, clocks }) => {
            let explored = explored(node, &state);
            state.truncate(search.quotient.packing.words());
            let way = Some(WayToFault { explored, state, clocks });
            Err(Interrupt::Fault(Box::new(FaultSite { fault, way, run: None })))
        }
    }
}

/// Takes again the moves that the links name, and then narrows each zone to what leads on. That
/// can come to nothing where a zone was extrapolated, or an invariant is not convex.
fn path<B: Bound>(
    setting: &Setting<B>,
    passed: &PassedList,
    goal: NodeId,
) -> Option<Vec<PathStep>> {
    let (nothing, mut again) = (setting.new_passed_list(), Successors::new(setting));
    let mut taken: Vec<(NodeId, Firing<B>, Box<PackedZone>)> = Vec::new();
    for node in Vec::from_iter(passed.ancestors(goal)).into_iter().rev() {
        again.closure.candidates.clear();
        again.closure.firings = Some(Vec::new());
        match taken.last() {
            None => again.start(&nothing).ok()?,
            Some((parent, _, zone)) => {
                again.expand(&nothing, (*parent, passed.state(*parent)), zone, true).ok()?
            }
        };
        let (ordinal, found) = (passed.link(node).ordinal, &again.closure.candidates);
        let is_it = |it: &Candidate| it.link.ordinal == ordinal && !it.zone.is_empty();
        let position = found.list.iter().position(is_it).filter(|_| ordinal < u16::MAX)?;
        let firing = again.closure.firings.take()?.into_iter().rfind(|it| it.ordinal <= ordinal)?;
        taken.push((node, firing, found.zone(position).into()));
    }
    let (mut at, mut steps, mut onward) = (again.at, Vec::new(), None);
    for (node, Firing { edges, guarded, map, arrangement, .. }, packed) in taken.into_iter().rev() {
        let (mut zone, observer) = (Zone::default(), setting.search.observer);
        zone.unpack(&packed);
        at.load(passed.state(node), 0);
        let departure = match (onward, &observer.phases[0].exit) {
            (Some(onward), _) => onward,
            (None, Step::Test(test, _)) => {
                at.satisfying(&observer.tests[*test], &zone).into_iter().next()?
            }
            (None, _) => zone.clone(),
        };
        let waiting = PathConstraint::new(zone.into(), at.eval.can_delay())?;
        let arrival = waiting.time_bck_all([departure.clone()]).hull()?;
        onward = Some(arrival.preimage(&map, guarded.dim())?.intersection(&guarded)?);
        let [arrival, departure] =
            [arrival, departure].map(|it| differences(&it, &at.active.clocks));
        steps.push(PathStep {
            state: passed.state(node).to_vec(),
            edges,
            arrangement,
            arrival,
            departure,
        });
    }
    steps.reverse();
    Some(steps)
}
