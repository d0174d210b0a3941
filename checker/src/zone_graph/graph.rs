//! Some discrete states as nodes, and between them every move that any valuation has.
//!
//! It needs a quotient with one representative for each state. Its `post` and `xtion_bck` are exact, so
//! on all the reachable states it has the network's runs, and on fewer some of them.

use std::ops::Range;
use std::sync::OnceLock;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::{Context, Evaluator, InitialState, Interrupt, Move, Result, Visitor, ZoneGraph, blur};
use crate::analysis::{ClockBounds, SeenValues};
use crate::api::Doubt;
use crate::compiled::Guard;
use crate::dbm::{Bound, Constraint, Federation, Source, Zone};
use crate::model::{Budget, ClockId, EdgeId};
use crate::quotient::{Canonicaliser, Explored, Quotient};
use crate::tctl::Tctl;

type Interner<T> = IndexSet<T, FxBuildHasher>;

/// What a node says about clocks. Many nodes share one.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Timing<B> {
    /// The clocks in the slots from 1 on. The formula's clocks follow them.
    pub clocks: Vec<ClockId>,
    pub delays: bool,
    /// The least convex set that includes the invariant.
    pub hull: Vec<Constraint<B>>,
    /// The parts of the hull that the invariant excludes.
    pub holes: Vec<Vec<Constraint<B>>>,
}

/// What fires, and what that does to clocks. Many links share one.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Transition<B> {
    /// Of several moves with the same target and effect, the first.
    pub edges: SmallVec<[EdgeId; 2]>,
    guard: Vec<Constraint<B>>,
    /// By slot of the target.
    pub map: Vec<Source>,
    source_dim: usize,
    /// Whether a Zeno run might repeat it.
    pub may_be_zeno: bool,
}

impl<B: Bound> Transition<B> {
    fn map_with(&self, formula_clocks: usize) -> SmallVec<[Source; 16]> {
        let kept = (self.source_dim..self.source_dim + formula_clocks).map(Source::slot);
        self.map.iter().copied().chain(kept).collect()
    }

    pub fn post(&self, zone: &Zone<B>) -> Option<Zone<B>> {
        let map = self.map_with(zone.dim() - self.source_dim);
        if self.guard.iter().all(|&constraint| zone.implies(constraint)) {
            return Some(zone.image(&map));
        }
        Some(zone.constrained(&self.guard)?.image(&map))
    }

    fn pre(&self, zone: &Zone<B>) -> Option<Zone<B>> {
        let formula_clocks = zone.dim() - self.map.len();
        let mut pre =
            zone.preimage(&self.map_with(formula_clocks), self.source_dim + formula_clocks)?;
        pre.constrain_all(&self.guard).then_some(pre)
    }

    fn effect(&self) -> impl Ord {
        (&self.map, &self.guard, self.may_be_zeno)
    }
}

/// One end of a transition, as seen from the other.
#[derive(Clone, Copy, Default)]
struct Link {
    node: u32,
    transition: u32,
}

#[derive(Default)]
struct Adjacency {
    /// By node, and then the total.
    starts: Vec<usize>,
    links: Vec<Link>,
}

/// Nodes with the links that leave them.
#[derive(Default)]
struct Nodes<B> {
    timing_of: Vec<u32>,
    timings: Interner<Timing<B>>,
    transitions: Interner<Transition<B>>,
    outgoing: Adjacency,
    has_invalid_moves: bool,
    dead_ends: Vec<(usize, Vec<Constraint<B>>)>,
}

pub(crate) struct Graph<B> {
    /// Node numbers are those of its states.
    pub explored: Explored,
    pub bounds: ClockBounds,
    pub initial: Vec<(usize, Zone<B>)>,
    nodes: Nodes<B>,
    incoming: OnceLock<Adjacency>,
}

impl<B: Bound> Graph<B> {
    /// The graph of all moves among `explored`, with the clocks that `formula` needs. Moves that
    /// fault are left out: the search that found the states would have met any that can happen.
    pub fn new(
        cx: &Context,
        explored: Explored,
        formula: &Tctl,
        initial: &[InitialState<B>],
    ) -> Result<Self> {
        if cx.program.has_stopwatches {
            return Err(Interrupt::Undecided(Doubt::SeveralRuns));
        }
        // One more clock measures progress.
        let (conditions, clocks) = (formula.conditions(), formula.frozen_clocks() + 1);
        let bounds = cx.clock_bounds::<B>(conditions, clocks, &SeenValues::default(), false)?;
        let count = explored.states.len();
        let size = (count / (8 * cx.workers.threads())).clamp(256, 16_384);
        let mut ranges =
            Vec::from_iter((0..count).step_by(size).map(|it| it..count.min(it + size)));
        let pieces = cx.workers.each(&mut ranges, |_, it| build(&explored, &bounds, it.clone()));
        let (pieces, mut nodes) =
            (pieces.into_iter().collect::<Result<Vec<_>, _>>()?, Nodes::default());
        nodes.outgoing.links.reserve_exact(pieces.iter().map(|it| it.outgoing.links.len()).sum());
        pieces.into_iter().for_each(|piece| nodes.append(piece));
        nodes.outgoing.starts.push(nodes.outgoing.links.len());

        let (mut at, mut starts) = (ZoneGraph::new(&explored.quotient, &bounds), Vec::new());
        for (initial, zone) in initial.iter().flat_map(InitialState::each) {
            let (state, zone) = at.start(initial, zone);
            match explored.states.find(&state) {
                Some(node) => starts.push((node, zone)),
                None if explored.closed_within.is_none() => {}
                None => {
                    return Err(Interrupt::Internal("an initial state was not explored".into()));
                }
            }
        }
        Ok(Graph { initial: starts, incoming: OnceLock::new(), explored, bounds, nodes })
    }

    pub fn len(&self) -> usize {
        self.nodes.timing_of.len()
    }

    pub fn timing(&self, node: usize) -> &Timing<B> {
        &self.nodes.timings[self.nodes.timing_of[node] as usize]
    }

    pub fn successors(&self, node: usize) -> impl Iterator<Item = (usize, &Transition<B>)> {
        self.nodes.outgoing.of(node).iter().map(|link| self.follow(link))
    }

    pub fn targets(&self, node: usize) -> impl Iterator<Item = usize> {
        self.nodes.outgoing.of(node).iter().map(|link| link.node as usize)
    }

    pub fn predecessors(&self, node: usize) -> impl Iterator<Item = (usize, &Transition<B>)> {
        let incoming = self.incoming.get_or_init(|| self.nodes.outgoing.reversed());
        incoming.of(node).iter().map(|link| self.follow(link))
    }

    fn follow(&self, link: &Link) -> (usize, &Transition<B>) {
        (link.node as usize, &self.nodes.transitions[link.transition as usize])
    }

    /// Nodes, each with a guard under which a move leads to a state that ought to be a node and is
    /// none. No run may get there.
    pub fn dead_ends(&self) -> &[(usize, Vec<Constraint<B>>)] {
        &self.nodes.dead_ends
    }

    /// Whether some valuation of some node, reachable or not, may have a move that is invalid.
    pub fn may_have_invalid_moves(&self) -> bool {
        self.nodes.has_invalid_moves || self.explored.quotient.program.has_partial_invariants
    }

    /// The valuations of `node` from which the transition leads into `zone`.
    pub fn xtion_bck(
        &self,
        node: usize,
        transition: &Transition<B>,
        zone: &Zone<B>,
    ) -> Option<Zone<B>> {
        let mut before = transition.pre(zone)?;
        blur(&self.explored.quotient.program.network, &self.timing(node).clocks, &mut before);
        Some(before)
    }

    /// The part of `zone` that satisfies the node's invariant.
    pub fn valid_part(&self, node: usize, zone: &Zone<B>) -> Federation<B> {
        let timing = self.timing(node);
        let Some(hull) = zone.constrained(&timing.hull) else { return Federation::default() };
        let holes =
            Federation::from_iter(timing.holes.iter().filter_map(|it| hull.constrained(it)));
        if holes.is_empty() { hull.into() } else { holes.complement_in(&hull) }
    }
}

impl Adjacency {
    fn of(&self, node: usize) -> &[Link] {
        &self.links[self.starts[node]..self.starts[node + 1]]
    }

    fn reversed(&self) -> Adjacency {
        let mut starts = vec![0; self.starts.len()];
        // The links can be most of the process's memory, so their copy grows under the limit.
        let mut links = Vec::with_capacity(self.links.len());
        for some in self.links.chunks(4096) {
            Budget::spend(some.len());
            some.iter().for_each(|link| starts[link.node as usize] += 1);
            links.resize(links.len() + some.len(), Link::default());
        }
        (1..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
        for node in 0..starts.len() - 1 {
            Budget::spend(16);
            for link in self.of(node) {
                starts[link.node as usize] -= 1;
                links[starts[link.node as usize]] = Link { node: node as u32, ..*link };
            }
        }
        Adjacency { starts, links }
    }
}

impl<B: Bound> Nodes<B> {
    /// Adds the next nodes, whose timings and transitions were numbered on their own.
    fn append(&mut self, piece: Nodes<B>) {
        let Nodes { timing_of, timings, transitions, outgoing, has_invalid_moves, dead_ends } =
            self;
        *has_invalid_moves |= piece.has_invalid_moves;
        Budget::spend(piece.outgoing.links.len());
        let timing = Vec::from_iter(piece.timings.into_iter().map(|it| timings.insert_full(it).0));
        let number = |transition| transitions.insert_full(transition).0 as u32;
        let numbers = Vec::from_iter(piece.transitions.into_iter().map(number));
        timing_of.extend(piece.timing_of.iter().map(|&own| timing[own as usize] as u32));
        outgoing.starts.extend(piece.outgoing.starts.iter().map(|it| it + outgoing.links.len()));
        let renumbered = |it: &Link| Link { transition: numbers[it.transition as usize], ..*it };
        outgoing.links.extend(piece.outgoing.links.iter().map(renumbered));
        dead_ends.extend(piece.dead_ends);
    }
}

struct Builder<'a, B> {
    explored: &'a Explored,
    /// Where a missing successor is a dead end, if it can be one.
    closed_within: Option<Guard>,
    nodes: Nodes<B>,
    node: usize,
    hull: Zone<B>,
    links: Vec<Link>,
    packed: Vec<u64>,
    transition: Transition<B>,
}

fn build<B: Bound>(
    explored: &Explored,
    bounds: &ClockBounds,
    range: Range<usize>,
) -> Result<Nodes<B>> {
    let Quotient { program, symmetry, .. } = &*explored.quotient;
    // Without symmetry, the search and the graph apply one function to each discrete state.
    let is_in_doubt = cfg!(debug_assertions) || !symmetry.is_trivial();
    let within = explored.closed_within.as_ref();
    let within = within.filter(|_| is_in_doubt && program.network.blurred.is_empty());
    let closed_within = within.map(|condition| program.guard(condition));
    let (nodes, node, hull, links, packed, transition) = Default::default();
    let mut it = Builder { explored, closed_within, nodes, node, hull, links, packed, transition };
    let mut at = ZoneGraph::new(&explored.quotient, bounds);
    for node in range {
        at.load(explored.states.get(node), 0);
        let universe = Zone::universe(at.active.clocks.len() + 1);
        let valid = at.eval.valid_part(&universe);
        let hull = valid.hull().unwrap_or_else(|| universe.clone());
        let holes = valid.complement_in(&hull).into_iter();
        let timing = Timing {
            clocks: at.active.clocks.clone(),
            delays: at.eval.can_delay(),
            hull: hull.constraints_within(&universe).to_vec(),
            holes: holes.map(|hole| hole.constraints_within(&hull).to_vec()).collect(),
        };
        it.nodes.timing_of.push(it.nodes.timings.insert_full(timing).0 as u32);
        (it.node, it.transition.source_dim) = (node, hull.dim());
        it.hull.clone_from(&hull);
        at.post(&hull, &mut it);
        it.nodes.has_invalid_moves |= at.eval.fault.take().is_some();
        at.eval.finish()?;
        let Nodes { outgoing, transitions, .. } = &mut it.nodes;
        let effect = |link: &Link| (link.node, transitions[link.transition as usize].effect());
        it.links.sort_by_key(effect);
        it.links.dedup_by_key(|link| effect(link));
        outgoing.starts.push(outgoing.links.len());
        outgoing.links.append(&mut it.links);
    }
    Ok(it.nodes)
}

impl<B: Bound> Visitor<B> for Builder<'_, B> {
    fn arrive(&mut self, eval: &mut Evaluator<B>, step: &Move<B>, target: &Canonicaliser) {
        let Builder { explored, nodes, hull, transition, packed, .. } = self;
        explored.quotient.packing.pack(eval.state(), packed);
        if let Some(node) = explored.states.find(packed) {
            transition.guard.clear();
            if !step.zone.includes(hull) {
                transition.guard.extend(step.zone.constraints_within(hull));
            }
            transition.map.clone_from(&target.map);
            transition.edges = step.edges.into();
            transition.may_be_zeno = eval.program.may_be_zeno(step.edges);
            let known = nodes.transitions.get_index_of(transition);
            let number =
                known.unwrap_or_else(|| nodes.transitions.insert_full(transition.clone()).0);
            self.links.push(Link { node: node as u32, transition: number as u32 });
        } else if let Some(within) = &self.closed_within {
            // The frame is not that of the representative, so the target is wanted as it was.
            eval.undo();
            eval.fire(step.edges);
            let valid = eval.valid_part(step.zone);
            let guard = |zone: Zone<B>| (self.node, zone.constraints_within(hull).to_vec());
            nodes.dead_ends.extend(eval.restrict_all(within, valid).into_iter().map(guard));
        }
    }
}
