//! The fixpoints once more, keeping what each operator's claims need: sets, rounds and times.
//!
//! A subformula is evaluated for the one value that is wanted of it, and only where that is sure.

use ananke_certify::format::Proof;

use super::exits::{Exits, hint};
use super::prover::{HORIZON, Prover, Set, whole};
use super::writer::{Numbered, Writer};
use crate::dbm::{Federation, Zone};
use crate::fixpoint::{Sets, Solver, Zones};
use crate::model::Condition;
use crate::tctl::{RunKind, Tctl};
use crate::zone_graph::{InitialState, Result, ZoneGraph};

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

impl Prover<'_> {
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
            Tctl::State(it) => self.condition(it, value, context, frozen),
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
                let mut proved = proved.collect::<Result<Vec<_>>>()?;
                let found = match (value, formula.0.assumptions().is_empty()) {
                    (true, true) => self.some_run(formula, proved, &scope, context)?,
                    (true, false) => {
                        self.some_fair_run(formula, proved.remove(0), &scope, frozen)?
                    }
                    (false, true) => self.no_run(formula, proved, &scope, frozen)?,
                    (false, false) => self.no_fair_run(formula, &proved[0], &scope, frozen)?,
                };
                let select = if value { Set::intersection } else { Set::minus };
                Ok(self.pairwise(&whole(context), &found, select))
            }
        }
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
            self.claim_divergence(operator, &staying)?;
        } else {
            self.claim_all(operator, 0, &staying);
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
        let doubtful = self.doubtful(&allowed, goal, frozen)?;
        let sure = self.pairwise(&valid, &doubtful, Set::minus);
        let passing = self.pairwise(&allowed, &doubtful, Set::minus);
        match formula {
            Tctl::Always { runs: RunKind::Divergent, .. } => {
                let in_time = self.in_time(&sure, &passing)?;
                self.claim_all(operator, 0, &in_time);
            }
            Tctl::Always { .. } => {
                self.claim_all(operator, 0, &self.pairwise(&sure, &passing, Set::minus));
                self.count_steps(operator, passing);
            }
            _ => self.claim_all(operator, 0, &sure),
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
