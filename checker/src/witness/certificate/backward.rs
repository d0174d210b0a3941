//! The fixpoints once more, keeping what each operator's claims need: sets, rounds and times.
//!
//! A subformula is evaluated for the one value that is wanted of it, and only where that is sure.

use ananke_certify::format::{Claim, Proof};

use super::exits::{Exits, hint};
use super::writer::{Numbered, Writer};
use crate::dbm::{Constraint, Federation, Zone, encode};
use crate::fixpoint::{Sets, Solver, Zones};
use crate::model::Condition;
use crate::tctl::{RunKind, Tctl};
use crate::zone_graph::{InitialState, PathConstraint, Result, ZoneGraph};

/// Any time will do that no run outlasts, and a larger one makes no more zones.
const HORIZON: i64 = 1 << 38;

/// Claims that the formula is true, and whether they cover every initial state, or else one.
pub(crate) fn from_fixpoints(
    solver: &Solver<'_, i64>,
    formula: Numbered,
    initial: &[InitialState<i64>],
    in_every: bool,
) -> Result<(Proof, bool)> {
    let graph = solver.graph;
    let (explored, mut at) =
        (&graph.explored, ZoneGraph::new(&graph.explored.quotient, &graph.bounds));
    let mut exits = Vec::new();
    if explored.closed_within.is_some()
        && (!formula.0.is_existential() || formula.0.reads_deadlock())
    {
        let within =
            solver.cx.program.guard(explored.closed_within.as_deref().unwrap_or(&Condition::TRUE));
        let mut finder =
            Exits { explored, within, packed: Vec::new(), found: Federation::default() };
        for node in 0..graph.len() {
            at.load(explored.states.get(node), 0);
            exits.push(finder.of(&mut at));
        }
    }
    let writer = Writer::new(&explored.quotient, HORIZON);
    let mut prover = Prover { solver, exits, writer, claims: Vec::new() };
    let proved = prover.prove(formula, true, &solver.initial_context(), 0)?;
    let covers = match in_every {
        true => graph.initial.iter().all(|(node, zone)| proved[*node].covers(zone)),
        false => solver.meets_initial(&proved),
    };
    let Prover { mut writer, mut claims, .. } = prover;
    claims.sort_by_key(|claim| claim.0);
    for own in claims.chunk_by(|a, b| a.0 == b.0) {
        let packed = explored.states.get(own[0].0);
        at.load(packed, 0);
        let state = writer.state(packed, &at, false);
        own.iter().for_each(|&(_, claim)| writer.claim(state, claim));
        if !explored.quotient.symmetry.is_trivial() {
            let universe = Zone::universe(at.active.clocks.len() + 1);
            hint(&mut writer, state, &mut at, &universe);
        }
    }
    Ok((writer.finish(&mut at, initial), covers))
}

struct Prover<'a> {
    solver: &'a Solver<'a, i64>,
    /// By node, without the formula's clocks.
    exits: Sets<i64>,
    writer: Writer<'a>,
    /// Each with its node.
    claims: Vec<(usize, Claim)>,
}

type Set = Federation<i64>;

fn whole(zones: &Zones<i64>) -> Sets<i64> {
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
    fn each(&self, sets: &[Set], change: impl Fn(&Set) -> Set + Sync) -> Sets<i64> {
        self.solver.map(sets.iter().collect(), change)
    }

    fn pairwise(&self, left: &[Set], right: &[Set], op: fn(&Set, &Set) -> Set) -> Sets<i64> {
        self.solver.map(left.iter().zip(right).collect(), |(left, right)| op(left, right))
    }

    fn claim(&mut self, operator: u32, rank: usize, node: usize, set: &Set) {
        for zone in set.zones() {
            let claim = Claim { operator, zone: self.writer.zone(zone), rank: rank as u32 };
            self.claims.push((node, claim));
        }
    }

    fn claim_all(&mut self, operator: u32, sets: &[Set]) {
        sets.iter().enumerate().for_each(|(node, set)| self.claim(operator, 0, node, set));
    }

    /// The part of `context` where the claims, to which this adds, give the formula the value.
    fn prove(
        &mut self,
        formula: Numbered,
        value: bool,
        context: &Zones<i64>,
        frozen: usize,
    ) -> Result<Sets<i64>> {
        let (solver, mut operands) = (self.solver, formula.children());
        match formula.0 {
            Tctl::State(it) if formula.0.reads_deadlock() && !self.exits.is_empty() => {
                let truth =
                    solver.condition(&if value { it.clone() } else { !it.clone() }, context)?;
                Ok(self.pairwise(&truth, &self.before_exits(frozen), Set::minus))
            }
            Tctl::State(it) => {
                solver.condition(&if value { it.clone() } else { !it.clone() }, context)
            }
            Tctl::Not(_) => self.prove(operands[0], !value, context, frozen),
            Tctl::All(_) | Tctl::Any(_) => {
                // `open` is where the operands so far leave the junction unsettled.
                let is_all = matches!(formula.0, Tctl::All(_)) == value;
                let (mut open, all) = (whole(context), whole(context));
                operands.sort_by_key(|it| it.0.is_temporal());
                for operand in operands {
                    let narrowed = solver.map(open.iter().collect(), Federation::hull);
                    let proved = self.prove(operand, value, &narrowed, frozen)?;
                    open = self.pairwise(
                        &open,
                        &proved,
                        if is_all { Set::intersection } else { Set::minus },
                    );
                }
                Ok(if is_all { open } else { self.pairwise(&all, &open, Set::minus) })
            }
            Tctl::Freeze(_) => {
                let at_zero = solver
                    .map(context.iter().collect(), |it| it.as_ref().map(Zone::with_zero_clock));
                let proved = self.prove(operands[0], value, &at_zero, frozen + 1)?;
                Ok(self.each(&proved, |set| {
                    set.zones().iter().filter_map(Zone::at_zero_clock).collect()
                }))
            }
            Tctl::Until { .. } | Tctl::Always { .. } => {
                let scope = solver.scope_of(formula.0, context, frozen)?;
                let proved = operands.into_iter().map(|it| self.prove(it, value, &scope, frozen));
                let proved = proved.collect::<Result<Vec<_>>>()?;
                Ok(match value {
                    true => {
                        let sure = self.some_run(formula, proved, &scope, context)?;
                        self.pairwise(&sure, &whole(context), Set::intersection)
                    }
                    false => {
                        let doubtful = self.no_run(formula, proved, &scope, frozen)?;
                        self.pairwise(&whole(context), &doubtful, Set::minus)
                    }
                })
            }
        }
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
    fn ranked(&mut self, operator: u32, allowed: Sets<i64>, goal: Sets<i64>) -> Result<Sets<i64>> {
        let solver = self.solver;
        let mut log = |round, node, set: &Set| self.claim(operator, round, node, set);
        solver.reachable_bck(allowed, goal, Some(&mut log))
    }

    /// Claims the operator, and says where. Its operands are true in `proved`.
    fn some_run(
        &mut self,
        Numbered(formula, operator): Numbered,
        mut proved: Vec<Sets<i64>>,
        scope: &Zones<i64>,
        context: &Zones<i64>,
    ) -> Result<Sets<i64>> {
        let (solver, hold) = (self.solver, proved.remove(0));
        let &Tctl::Always { runs, .. } = formula else {
            let goal = proved.remove(0);
            return self.ranked(operator, solver.valid(solver.union(hold, &goal)), goal);
        };
        let staying = solver.gfp(solver.valid(hold), scope, runs, context)?;
        if runs == RunKind::Divergent {
            let timed = self.each(&staying, with_free_clock);
            self.ranked(operator, timed, self.each(&staying, |set| late(set, 1, false)))?;
        } else {
            self.claim_all(operator, &staying);
        }
        Ok(staying)
    }

    /// Claims the operator's negation, and says where in the scope it does not. Its operands are
    /// false in `proved`.
    fn no_run(
        &mut self,
        Numbered(formula, operator): Numbered,
        proved: Vec<Sets<i64>>,
        scope: &Zones<i64>,
        frozen: usize,
    ) -> Result<Sets<i64>> {
        let (solver, valid) = (self.solver, self.solver.valid(whole(scope)));
        let last = self.pairwise(&valid, &proved[proved.len() - 1], Set::minus);
        let (allowed, goal) = match *formula {
            Tctl::Always { runs, .. } => (last.clone(), solver.gfp(last, scope, runs, scope)?),
            _ => (solver.union(self.pairwise(&valid, &proved[0], Set::minus), &last), last),
        };
        let exits = self
            .each(&self.exits, |set| (0..frozen).fold(set.clone(), |it, _| with_free_clock(&it)));
        let doubtful = solver.reachable_bck(allowed.clone(), solver.union(goal, &exits), None)?;
        let sure = self.pairwise(&valid, &doubtful, Set::minus);
        let passing = self.pairwise(&allowed, &doubtful, Set::minus);
        match formula {
            Tctl::Always { runs: RunKind::Divergent, .. } => {
                let goal = self.each(&passing, |set| late(set, HORIZON, true));
                let too_late =
                    solver.reachable_bck(self.each(&passing, with_free_clock), goal, None)?;
                let in_time =
                    self.pairwise(&self.each(&sure, with_free_clock), &too_late, Set::minus);
                self.claim_all(operator, &in_time);
            }
            Tctl::Always { .. } => {
                self.claim_all(operator, &self.pairwise(&sure, &passing, Set::minus));
                self.count_steps(operator, passing);
            }
            _ => self.claim_all(operator, &sure),
        }
        Ok(doubtful)
    }

    /// No run stays in `left` for ever. A valuation's rank is one more than the steps that it can.
    fn count_steps(&mut self, operator: u32, mut left: Sets<i64>) {
        let (solver, graph) = (self.solver, self.solver.graph);
        let paths = solver.paths(left.clone());
        let (mut due, mut rank) = (Vec::from_iter(0..left.len()), 0);
        while !due.is_empty() {
            due.retain(|&node| !left[node].is_empty());
            let pared = solver.map(std::mem::take(&mut due), |node| {
                let (path, mut going_on) = (paths[node].as_ref()?, Set::default());
                for (target, transition) in graph.successors(node) {
                    solver.step_back((node, path), transition, &left[target], &mut going_on);
                    if going_on.zones().first().is_some_and(|zone| zone.includes(&path.hull)) {
                        return None;
                    }
                }
                let ending = left[node].minus(&going_on);
                (!ending.is_empty()).then_some((node, going_on, ending))
            });
            rank += 1;
            for (node, going_on, ending) in pared.into_iter().flatten() {
                self.claim(operator, rank, node, &ending);
                left[node] = going_on;
                due.extend(graph.predecessors(node).map(|source| source.0));
            }
            due.sort_unstable();
            due.dedup();
        }
    }
}
