//! Where a concrete state lies in the engine's graph, and in its sets.

use super::representative;
use crate::dbm::{Bound, Constraint, Federation, Zone, encode};
use crate::fixpoint::{Sets, Solver, Zones};
use crate::model::ClockId;
use crate::model::concrete::{Difference, Moment, State, Time};
use crate::zone_graph::{Graph, Result};

/// A discrete state of the network, as the graph sees it.
#[derive(Clone)]
pub(super) struct Spot {
    pub node: usize,
    /// By clock of the node, which may have swapped processes: the state's own.
    own: Vec<ClockId>,
    /// By slot, from 1: its clock, unless the graph has forgotten that one's value.
    slots: Vec<Option<ClockId>>,
}

impl Spot {
    pub fn first(graph: &Graph<i64>, moment: &Moment) -> Option<Spot> {
        let own =
            Vec::from_iter(ClockId::below(graph.explored.quotient.program.network.clocks.len()));
        Spot { node: 0, slots: own.iter().copied().map(Some).collect(), own }.next(graph, moment)
    }

    /// The spot of a moment that a transition from this one has led to.
    ///
    /// The graph's moves keep processes that are alike in the order that they had. Its sets hold
    /// only what those moves lead to, so the same order is kept here.
    pub fn next(&self, graph: &Graph<i64>, moment: &Moment) -> Option<Spot> {
        let (state, own) = representative(&graph.explored.quotient, moment, &self.own);
        let node = graph.explored.states.find(&state)?;
        let is_known =
            |&it: &ClockId| moment.source(it).is_none_or(|it| self.slots.contains(&Some(it)));
        let slots = graph.timing(node).clocks.iter().map(|&it| Some(own[it]).filter(is_known));
        Some(Spot { node, slots: slots.collect(), own })
    }

    /// The slots that can be read in a zone of this dimension, each with its clock.
    fn readable(&self, dim: usize) -> impl Iterator<Item = (usize, Option<ClockId>)> + Clone {
        let own = self
            .slots
            .iter()
            .copied()
            .chain((self.own.len()..).map(|it| Some(ClockId(it))))
            .take(dim - 1);
        let known = (1..).zip(own).filter(|(_, clock)| clock.is_some());
        std::iter::once((0, None)).chain(known)
    }

    fn pairs(&self, dim: usize) -> impl Iterator<Item = [(usize, Option<ClockId>); 2]> {
        let slots = self.readable(dim);
        let pairs =
            slots.clone().flat_map(move |left| slots.clone().map(move |right| [left, right]));
        pairs.filter(|[left, right]| left != right)
    }

    fn is_in_zone(&self, zone: &Zone<i64>, moment: &Moment) -> bool {
        self.pairs(zone.dim()).all(|[(left, clock), (right, minus)]| {
            let bound = zone.get(left, right);
            let (is_free, strict) = (bound == i64::INFINITY, bound & 1 == 0);
            is_free || moment.meets(Difference { clock, minus, bound: bound >> 1, strict })
        })
    }

    pub fn is_in(&self, sets: &Sets<i64>, moment: &Moment) -> bool {
        sets[self.node].zones().iter().any(|zone| self.is_in_zone(zone, moment))
    }

    /// The context that has just the region of `state`, with this many frozen clocks.
    pub fn context(&self, graph: &Graph<i64>, state: &State, frozen: usize) -> Zones<i64> {
        let mut zone = Zone::universe(1 + self.slots.len() + frozen);
        let read = |clock: Option<ClockId>| clock.map_or(Time::ZERO, |clock| state.clocks[clock]);
        for [(left, clock), (right, minus)] in self.pairs(zone.dim()) {
            let difference = read(clock) - read(minus);
            let bound = encode(difference.ceil().to_integer() as i64, !difference.is_integer());
            let is_met = zone.constrain(Constraint::new(left, right, bound));
            debug_assert!(is_met, "the state itself satisfies every constraint");
        }
        let mut context = vec![None; graph.len()];
        context[self.node] = Some(zone);
        context
    }
}

/// How many transitions each state is away from a goal.
pub(super) struct Distances(Vec<Vec<(usize, Zone<i64>)>>);

impl Distances {
    pub fn new(solver: &Solver<i64>, allowed: Sets<i64>, goal: Sets<i64>) -> Result<Distances> {
        let mut by_node = vec![Vec::new(); goal.len()];
        let mut log = |round: usize, node: usize, fresh: &Federation<i64>| {
            by_node[node].extend(fresh.zones().iter().map(|zone| (round, zone.clone())));
        };
        solver.reachable_bck(allowed, goal, Some(&mut log))?;
        Ok(Distances(by_node))
    }

    pub fn of(&self, spot: &Spot, moment: &Moment) -> Option<usize> {
        self.0[spot.node].iter().find(|(_, zone)| spot.is_in_zone(zone, moment)).map(|it| it.0)
    }
}
