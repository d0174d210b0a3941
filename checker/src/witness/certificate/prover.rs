//! The claims of a proof from fixpoints, as they gather, and the work on sets that its rules share.

use ananke_certify::format::Claim;

use super::writer::Writer;
use crate::dbm::{Constraint, Federation, Zone, encode};
use crate::fixpoint::{Sets, Solver, Zones};
use crate::model::Condition;
use crate::zone_graph::{PathConstraint, Result};

/// Any time will do that no run outlasts, and a larger one makes no more zones.
pub(super) const HORIZON: i64 = 1 << 38;

pub(super) struct Prover<'a> {
    pub solver: &'a Solver<'a, i64>,
    /// By node, without the formula's clocks.
    pub exits: Sets<i64>,
    pub writer: Writer<'a>,
    /// Each with its node.
    pub claims: Vec<(usize, Claim)>,
}

pub(super) type Set = Federation<i64>;

pub(super) fn whole(zones: &Zones<i64>) -> Sets<i64> {
    zones.iter().cloned().map(Federation::from_iter).collect()
}

fn with_free_clock(set: &Set) -> Set {
    set.zones().iter().map(Zone::with_free_clock).collect()
}

/// With one more clock, which is beyond the bound.
fn late(set: &Set, time: i64, is_strict: bool) -> Set {
    let late = |zone: &Zone<i64>| {
        let is_late = Constraint::new(0, zone.dim(), encode(-time, is_strict));
        zone.with_free_clock().constrained(&[is_late])
    };
    set.zones().iter().filter_map(late).collect()
}

impl Prover<'_> {
    pub fn each(&self, sets: &[Set], change: impl Fn(&Set) -> Set + Sync) -> Sets<i64> {
        self.solver.map(sets.iter().collect(), change)
    }

    pub fn pairwise(&self, left: &[Set], right: &[Set], op: fn(&Set, &Set) -> Set) -> Sets<i64> {
        self.solver.map(left.iter().zip(right).collect(), |(left, right)| op(left, right))
    }

    pub fn claim(&mut self, operator: u32, rank: usize, node: usize, set: &Set) {
        for zone in set.zones() {
            let claim = Claim { operator, zone: self.writer.zone(zone), rank: rank as u32 };
            self.claims.push((node, claim));
        }
    }

    pub fn claim_all(&mut self, operator: u32, rank: usize, sets: &[Set]) {
        sets.iter().enumerate().for_each(|(node, set)| self.claim(operator, rank, node, set));
    }

    /// From where a delay leads to an exit, so that `deadlock` may be undefined.
    fn before_exits(&self, frozen: usize) -> Sets<i64> {
        let graph = self.solver.graph;
        self.solver.map(self.exits.iter().enumerate().collect(), |(node, exits)| {
            let Some(first) = exits.zones().first() else { return Set::default() };
            let valid = graph.valid_part(node, &Zone::universe(first.dim()));
            let path = PathConstraint::new(valid, graph.timing(node).delays);
            let before = path.map(|it| it.time_bck_all(exits.clone())).unwrap_or_default();
            (0..frozen).fold(before, |it, _| with_free_clock(&it))
        })
    }

    /// Ranks are the rounds of a least fixpoint.
    pub fn ranked(
        &mut self,
        operator: u32,
        allowed: Sets<i64>,
        goal: Sets<i64>,
    ) -> Result<Sets<i64>> {
        let solver = self.solver;
        let mut log = |round, node, set: &Set| self.claim(operator, round, node, set);
        solver.reachable_bck(allowed, goal, Some(&mut log))
    }

    /// The part of `context` where the condition surely has the value.
    pub fn condition(
        &self,
        condition: &Condition,
        value: bool,
        context: &Zones<i64>,
        frozen: usize,
    ) -> Result<Sets<i64>> {
        let wanted = if value { condition.clone() } else { !condition.clone() };
        let truth = self.solver.condition(&wanted, context)?;
        Ok(match condition.atoms().contains(&&Condition::Deadlock) && !self.exits.is_empty() {
            true => self.pairwise(&truth, &self.before_exits(frozen), Set::minus),
            false => truth,
        })
    }

    /// From where a run inside `allowed` reaches `goal`, or an exit.
    pub fn doubtful(
        &self,
        allowed: &Sets<i64>,
        goal: Sets<i64>,
        frozen: usize,
    ) -> Result<Sets<i64>> {
        let exits = self
            .each(&self.exits, |set| (0..frozen).fold(set.clone(), |it, _| with_free_clock(&it)));
        self.solver.reachable_bck(allowed.clone(), self.solver.union(goal, &exits), None)
    }

    /// Claims that a divergent run stays in `staying`, from each of its states.
    pub fn claim_divergence(&mut self, operator: u32, staying: &[Set]) -> Result<()> {
        let timed = self.each(staying, with_free_clock);
        self.ranked(operator, timed, self.each(staying, |set| late(set, 1, false))).map(drop)
    }

    /// The part of `sure`, with a progress clock, from which no run in `passing` outlasts the horizon.
    pub fn in_time(&self, sure: &[Set], passing: &[Set]) -> Result<Sets<i64>> {
        let goal = self.each(passing, |set| late(set, HORIZON, true));
        let too_late =
            self.solver.reachable_bck(self.each(passing, with_free_clock), goal, None)?;
        Ok(self.pairwise(&self.each(sure, with_free_clock), &too_late, Set::minus))
    }
}
