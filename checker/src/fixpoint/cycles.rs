//! The runs that stay in one component of the graph for ever, or leave it by a known exit: the
//! paper's `gfp_EDGF` and `gfp_Zeno_EDGF`. Waiting for ever is among the exits, so it is never lost.

use std::sync::OnceLock;

use super::countdown::Pared;
use super::{Part, Sets, Solver, Zones};
use crate::api::{Progress, Reduction};
use crate::dbm::{Bound, Constraint, Federation, Zone, encode};
use crate::support::strongly_connected;
use crate::tctl::RunKind;
use crate::zone_graph::{Interrupt, PathConstraint, Result, Transition};

/// From this round on, each that is a power of two looks for a countdown.
const FIRST_LOOK: u32 = 4;

pub(super) struct Component<'a, B> {
    pub solver: &'a Solver<'a, B>,
    pub part: &'a Part<'a, B>,
    /// By position: valuations that are already known to have a run.
    pub exits: Sets<B>,
    /// These two are by node of the graph.
    pub context: &'a Zones<B>,
    pub paths: &'a [Option<PathConstraint<B>>],
}

impl<B: Bound> Component<'_, B> {
    pub fn solve(self, runs: RunKind) -> Result<Sets<B>> {
        let Component { solver, part, .. } = self;
        let uses_structure = solver.cx.options.uses(Reduction::Components);
        let may_be_zeno = !uses_structure || self.has_zeno_edges();
        let is_proper_part = part.nodes.len() < self.paths.len();
        solver.cx.note_fired(Reduction::Components, is_proper_part || !may_be_zeno);
        if uses_structure && (runs == RunKind::Divergent || !may_be_zeno) && self.runs_out_of_time()
        {
            return solver.reachable_within(part, self.exits, None);
        }
        if runs == RunKind::Divergent && may_be_zeno {
            self.gfp_edgf()
        } else {
            self.gfp_zeno_edgf(!may_be_zeno && solver.cx.options.uses(Reduction::Countdowns))
        }
    }

    fn inner_edges(&self, position: usize) -> impl Iterator<Item = (usize, &Transition<B>)> {
        let edges = self.solver.graph.successors(self.part.nodes[position]);
        edges.filter_map(|(target, transition)| Some((self.part.position(target)?, transition)))
    }

    /// Whether some cycle consists of moves that a Zeno run might repeat.
    fn has_zeno_edges(&self) -> bool {
        let size = self.part.nodes.len();
        let spinning = |at| self.inner_edges(at).filter(|it| it.1.may_be_zeno).map(|it| it.0);
        let component = strongly_connected(size, spinning);
        (0..size).any(|at| spinning(at).any(|target| component[target] == component[at]))
    }

    /// Whether every node bounds some clock whose value dates from before the component.
    fn runs_out_of_time(&self) -> bool {
        // By position, a bit for each slot whose value may have been set inside the component.
        let mut renewed = vec![1_u128; self.part.nodes.len()];
        let is_renewed =
            |mask: u128, slot: usize| slot >= u128::BITS as usize || mask >> slot & 1 == 1;
        let mut open: Vec<usize> = (0..renewed.len()).collect();
        while let Some(position) = open.pop() {
            for (target, transition) in self.inner_edges(position) {
                let slots = transition.map.iter().enumerate().take(u128::BITS as usize);
                let slots =
                    slots.filter(|(_, source)| is_renewed(renewed[position], source.slot.into()));
                let mask = slots.fold(renewed[target], |mask, (slot, _)| mask | 1 << slot);
                if mask != std::mem::replace(&mut renewed[target], mask) {
                    open.push(target);
                }
            }
        }
        self.part.paths.iter().zip(renewed).all(|(path, mask)| {
            (1..path.hull.dim())
                .any(|slot| !is_renewed(mask, slot) && path.hull.get(slot, 0) != B::INFINITY)
        })
    }

    /// Pares away the valuations with no exit and no move to the rest, until none is left to pare.
    fn gfp_zeno_edgf(&self, skips_countdowns: bool) -> Result<Sets<B>> {
        let Component { solver, part, .. } = *self;
        let mut sets = self.everything();
        let mut due: Vec<usize> = (0..sets.len()).collect();
        let (mut is_due, demand) = (vec![false; sets.len()], OnceLock::new());
        for round in 1_u32.. {
            if due.is_empty() {
                break;
            }
            let pared = solver.map(due, |position| {
                let (node, path, old) =
                    (part.nodes[position], part.paths[position], &sets[position]);
                let mut new = self.exits[position].clone();
                for (target, transition) in self.inner_edges(position) {
                    if old.zones().iter().all(|old| new.zones().iter().any(|new| new.includes(old)))
                    {
                        return None;
                    }
                    solver.step_back((node, path), transition, &sets[target], &mut new);
                }
                self.smaller(old, new).map(|new| (position, new))
            });
            let looks = skips_countdowns && round >= FIRST_LOOK && round.is_power_of_two();
            let clock = looks.then(|| solver.counted_down(part, &sets, &pared)).flatten();
            let Some(mut changed) = self.end_round(&mut sets, pared, &demand)? else { break };
            if let Some(clock) = clock {
                let kept = solver.able_to_leave(part, (&sets, &self.exits), clock)?;
                let pared = solver.map(kept, |(position, kept)| {
                    self.smaller(&sets[position], kept).map(|new| (position, new))
                });
                solver.cx.note_fired(Reduction::Countdowns, pared.iter().any(Option::is_some));
                let Some(more) = self.end_round(&mut sets, pared, &demand)? else { break };
                changed.extend(more);
            }
            due = part.predecessors(solver.graph, &changed, &mut is_due);
        }
        Ok(sets)
    }

    /// The paper's nested fixpoint: each round keeps the valuations from which time `d` can pass on
    /// the way to the rest. A progress clock in the last slot measures it.
    fn gfp_edgf(&self) -> Result<Sets<B>> {
        let Component { solver, part, .. } = *self;
        let positions = || (0..part.nodes.len()).collect::<Vec<_>>();
        let exits = solver.reachable_within(part, self.exits.clone(), None)?;
        let paths = solver.map(positions(), |position| part.paths[position].with_free_clock());
        let timed = Part { paths: paths.iter().collect(), ..*part };
        let (mut sets, demand) = (self.everything(), OnceLock::new());
        if sets.iter().zip(&exits).all(|(all, exits)| exits.includes(all)) {
            return Ok(sets);
        }
        for round in 0.. {
            let elapsed = self.progress(round)?;
            let goal = solver.map(positions(), |position| {
                let late = sets[position].zones().iter().filter_map(|zone| {
                    zone.with_free_clock().constrained(&[Constraint::new(0, zone.dim(), elapsed)])
                });
                exits[position].zones().iter().map(Zone::with_free_clock).chain(late).collect()
            });
            let reached = solver.reachable_within(&timed, goal, None)?;
            let pared =
                solver.map(reached.into_iter().enumerate().collect(), |(position, reached)| {
                    let new = reached.zones().iter().filter_map(Zone::at_zero_clock).collect();
                    self.smaller(&sets[position], new).map(|new| (position, new))
                });
            if self.end_round(&mut sets, pared, &demand)?.is_none_or(|changed| changed.is_empty()) {
                break;
            }
        }
        Ok(sets)
    }

    /// The bound on zero minus the progress clock that ends a round.
    ///
    /// Any `d` gives the same fixpoint, even one that changes between rounds. A small one needs
    /// many rounds, and a large one many laps of the short cycles in each. So `auto` starts at the
    /// shortest time that some clock is given, and doubles up to the largest constant.
    fn progress(&self, round: u32) -> Result<B> {
        let (cx, bounds) = (self.solver.cx, &self.solver.graph.bounds);
        let progress = match cx.options.progress {
            Progress::Auto => {
                let hulls = self.part.paths.iter().map(|path| &path.hull);
                let limits =
                    hulls.flat_map(|hull| (1..hull.dim()).map(|slot| hull.get(slot, 0).raw() >> 1));
                let shortest =
                    limits.filter(|&limit| limit > 0).fold(bounds.largest, i64::min).max(1);
                let time = (shortest << round.min(24)).min(bounds.largest.max(shortest));
                Progress::MoreThan(u32::try_from(time).unwrap_or(u32::MAX))
            }
            fixed => fixed,
        };
        cx.record(|statistics| statistics.progress = Some(progress));
        let (time, strict) = match progress {
            Progress::MoreThan(time @ 1..) => (i64::from(time), true),
            Progress::AtLeast(time @ 1..) => (i64::from(time), false),
            // More than nothing in each round can still add up to a finite time.
            _ => (1, false),
        };
        let fits = B::fits(time, bounds.largest_dim());
        fits.then(|| B::from_raw(encode(-time, strict))).ok_or(Interrupt::TooWide)
    }

    fn everything(&self) -> Sets<B> {
        self.solver.map(self.part.paths.clone(), PathConstraint::set)
    }

    /// `new`, if it lacks something of `old`.
    fn smaller(&self, old: &Federation<B>, new: Federation<B>) -> Option<Federation<B>> {
        // Blurring is not monotone, so a round could bring back what an earlier one pared away.
        let is_blurred = !self.solver.cx.program.network.blurred.is_empty();
        (!new.includes(old)).then(|| if is_blurred { new.intersection(old) } else { new })
    }

    /// Stores what a round pared, and returns the positions. `None` is the early decision: nothing
    /// is left where it matters, so the sets are emptied and no more rounds are needed.
    fn end_round(
        &self,
        sets: &mut Sets<B>,
        pared: Pared<B>,
        demand: &OnceLock<Demand<B>>,
    ) -> Result<Option<Vec<usize>>> {
        let cx = self.solver.cx;
        cx.record(|statistics| statistics.fixpoint_rounds += 1);
        let mut changed = Vec::new();
        for (position, set) in pared.into_iter().flatten() {
            if set.zones().iter().any(Zone::is_oversized) {
                return Err(Interrupt::TooWide);
            }
            sets[position] = set;
            changed.push(position);
        }
        if cx.options.early_decision && !changed.is_empty() {
            let demand = demand.get_or_init(|| self.demand());
            if !demand.iter().any(|(position, zone)| sets[*position].meets(zone)) {
                cx.record(|statistics| statistics.decided_early = true);
                sets.fill(Federation::default());
                return Ok(None);
            }
        }
        Ok(Some(changed))
    }

    /// The valuations that matter: those of the context, and those where a run can come in.
    fn demand(&self) -> Demand<B> {
        let mut demand = Vec::new();
        for (position, &node) in self.part.nodes.iter().enumerate() {
            let sources = self.solver.graph.predecessors(node);
            let outside = sources.filter(|&(source, _)| self.part.position(source).is_none());
            let entries = outside.filter_map(|(source, transition)| {
                transition.post(&self.paths[source].as_ref()?.hull)
            });
            let zones: Federation<B> = entries.chain(self.context[node].clone()).collect();
            demand.extend(zones.into_iter().map(|zone| (position, zone)));
        }
        demand
    }
}

type Demand<B> = Vec<(usize, Zone<B>)>;
