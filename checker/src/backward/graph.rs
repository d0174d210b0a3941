//! The discrete states as nodes, and between them what each move does to the clocks.

use std::hash::Hash;
use std::ops::{ControlFlow, Range};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::Budget;
use crate::analysis::clock_bounds::{ActiveClocks, ClockBounds};
use crate::analysis::seen::SeenValues;
use crate::interrupt::Interrupt;
use crate::job::{Explored, Job};
use crate::model::ClockId;
use crate::semantics::{Evaluator, Fired, Guard, Moves};
use crate::space::{InitialState, Landing};
use crate::tctl::Tctl;
use crate::zone::{Bound, Constraint, Federation, Source, Zone};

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

/// What a move does to clocks. Many edges share one.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Transfer<B> {
    guard: Vec<Constraint<B>>,
    /// By slot of the target.
    pub map: Vec<Source>,
    source_dim: usize,
    /// Whether a Zeno run might repeat it.
    pub may_be_zeno: bool,
}

impl<B: Bound> Transfer<B> {
    fn map_with(&self, formula_clocks: usize) -> SmallVec<[Source; 16]> {
        self.map
            .iter()
            .copied()
            .chain((self.source_dim..self.source_dim + formula_clocks).map(Source::slot))
            .collect()
    }

    pub fn after(&self, zone: &Zone<B>) -> Option<Zone<B>> {
        let map = self.map_with(zone.dim() - self.source_dim);
        if self.guard.iter().all(|&constraint| zone.implies(constraint)) {
            return Some(zone.image(&map));
        }
        Some(zone.constrained(&self.guard)?.image(&map))
    }

    pub fn before(&self, zone: &Zone<B>) -> Option<Zone<B>> {
        let formula_clocks = zone.dim() - self.map.len();
        let mut before =
            zone.preimage(&self.map_with(formula_clocks), self.source_dim + formula_clocks)?;
        before.constrain_all(&self.guard).then_some(before)
    }
}

/// One end of an edge, as seen from the other.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Link {
    node: u32,
    transfer: u32,
}

#[derive(Default)]
struct Adjacency {
    /// By node, and then the total.
    starts: Vec<usize>,
    links: Vec<Link>,
}

pub(crate) struct Graph<B> {
    /// Node numbers are those of its states.
    pub explored: Explored,
    pub bounds: ClockBounds,
    pub initial: Vec<(usize, Zone<B>)>,
    /// Nodes, each with a guard under which a move leads to a state that ought to be a node and is
    /// none. No run may get there.
    pub dead_ends: Vec<(usize, Vec<Constraint<B>>)>,
    timing_of: Vec<u32>,
    timings: Vec<Timing<B>>,
    transfers: Vec<Transfer<B>>,
    outgoing: Adjacency,
    incoming: Adjacency,
}

impl<B: Bound> Graph<B> {
    /// The graph of all moves among `explored`, with the clocks that `formula` needs. Moves that
    /// fault are left out: the search that found the states would have met any that can happen.
    pub fn new(
        job: &Job<'_>,
        explored: Explored,
        formula: &Tctl,
        initial: &[InitialState<B>],
    ) -> Result<Self, Interrupt> {
        // One more clock measures progress.
        let bounds = job.clock_bounds::<B>(
            formula.conditions(),
            formula.frozen_clocks() + 1,
            &SeenValues::default(),
            false,
        )?;
        let nodes = explored.states.len();
        let size = (nodes / (8 * job.workers.threads())).clamp(256, 16_384);
        let mut ranges: Vec<_> =
            (0..nodes).step_by(size).map(|start| start..nodes.min(start + size)).collect();
        let pieces = job.workers.each(&mut ranges, |_, range| {
            Builder::new(job, &explored, &bounds).piece(range.clone())
        });

        let (mut timings, mut transfers) = (Interner::default(), Interner::default());
        let (mut timing_of, mut outgoing) = (Vec::with_capacity(nodes), Adjacency::default());
        let pieces: Vec<_> = pieces.into_iter().collect::<Result<_, _>>()?;
        outgoing.links.reserve_exact(pieces.iter().map(|piece| piece.outgoing.links.len()).sum());
        let mut dead_ends = Vec::new();
        for mut piece in pieces {
            Budget::spend(piece.outgoing.links.len());
            dead_ends.append(&mut piece.dead_ends);
            let timing: Vec<u32> =
                piece.timings.into_values().iter().map(|timing| timings.intern(timing)).collect();
            let transfer: Vec<u32> = piece
                .transfers
                .into_values()
                .iter()
                .map(|transfer| transfers.intern(transfer))
                .collect();
            timing_of.extend(piece.timing_of.iter().map(|&local| timing[local as usize]));
            outgoing
                .starts
                .extend(piece.outgoing.starts.iter().map(|start| start + outgoing.links.len()));
            outgoing.links.extend(
                piece
                    .outgoing
                    .links
                    .iter()
                    .map(|link| Link { transfer: transfer[link.transfer as usize], ..*link }),
            );
        }
        outgoing.starts.push(outgoing.links.len());
        Ok(Graph {
            initial: Builder::new(job, &explored, &bounds).initial(initial)?,
            dead_ends,
            incoming: outgoing.reversed(),
            timings: timings.into_values(),
            transfers: transfers.into_values(),
            explored,
            bounds,
            timing_of,
            outgoing,
        })
    }

    pub fn len(&self) -> usize {
        self.timing_of.len()
    }

    pub fn timing(&self, node: usize) -> &Timing<B> {
        &self.timings[self.timing_of[node] as usize]
    }

    pub fn successors(&self, node: usize) -> impl Iterator<Item = (usize, &Transfer<B>)> {
        self.outgoing
            .of(node)
            .iter()
            .map(|link| (link.node as usize, &self.transfers[link.transfer as usize]))
    }

    pub fn targets(&self, node: usize) -> impl Iterator<Item = usize> {
        self.outgoing.of(node).iter().map(|link| link.node as usize)
    }

    pub fn predecessors(&self, node: usize) -> impl Iterator<Item = (usize, &Transfer<B>)> {
        self.incoming
            .of(node)
            .iter()
            .map(|link| (link.node as usize, &self.transfers[link.transfer as usize]))
    }

    /// The part of `zone` that satisfies the node's invariant.
    pub fn valid_part(&self, node: usize, zone: &Zone<B>) -> Federation<B> {
        let timing = self.timing(node);
        let Some(hull) = zone.constrained(&timing.hull) else { return Federation::default() };
        let holes: Federation<B> =
            timing.holes.iter().filter_map(|hole| hull.constrained(hole)).collect();
        if holes.is_empty() { hull.into() } else { holes.complement_in(&hull) }
    }

    /// Makes the node the evaluator's state, with room for `formula_clocks`.
    pub fn load(&self, node: usize, formula_clocks: usize, eval: &mut Evaluator<'_, B>) {
        self.explored.space.unpack(self.explored.states.get(node), eval.state_mut());
        eval.frame.arrange(
            &self.timing(node).clocks,
            eval.program.network.clocks.len(),
            formula_clocks,
        );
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
        for node in 1..starts.len() {
            starts[node] += starts[node - 1];
        }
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

struct Interner<T>(FxHashMap<T, u32>);

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Interner(FxHashMap::default())
    }
}

impl<T: Clone + Eq + Hash> Interner<T> {
    fn intern(&mut self, value: &T) -> u32 {
        let next = self.0.len() as u32;
        self.0.get(value).copied().unwrap_or_else(|| *self.0.entry(value.clone()).or_insert(next))
    }

    fn into_values(self) -> Vec<T> {
        let mut entries: Vec<_> = self.0.into_iter().collect();
        entries.sort_unstable_by_key(|&(_, number)| number);
        entries.into_iter().map(|(value, _)| value).collect()
    }
}

/// The nodes of one range, with timings and transfers numbered on their own.
struct Piece<B> {
    timing_of: Vec<u32>,
    timings: Interner<Timing<B>>,
    transfers: Interner<Transfer<B>>,
    outgoing: Adjacency,
    dead_ends: Vec<(usize, Vec<Constraint<B>>)>,
}

struct Builder<'a, B> {
    /// Where a missing successor is a dead end, if it can be one.
    closed_within: Option<Guard>,
    explored: &'a Explored,
    bounds: &'a ClockBounds,
    eval: Evaluator<'a, B>,
    landing: Landing,
    packed: Vec<u64>,
}

impl<'a, B: Bound> Builder<'a, B> {
    fn new(job: &'a Job<'a>, explored: &'a Explored, bounds: &'a ClockBounds) -> Self {
        let eval = Evaluator::new(&job.program, bounds.largest_dim());
        // Without symmetry, the search and the graph apply one function to each discrete state.
        let is_in_doubt = cfg!(debug_assertions) || !explored.space.symmetry.is_trivial();
        let closed_within = explored.closed_within.as_ref();
        let closed_within =
            closed_within.filter(|_| is_in_doubt && job.program.network.blurred.is_empty());
        let closed_within = closed_within.map(|condition| job.program.guard(condition));
        let (landing, packed) = (Landing::default(), Vec::new());
        Builder { closed_within, explored, bounds, eval, landing, packed }
    }

    fn initial(mut self, initial: &[InitialState<B>]) -> Result<Vec<(usize, Zone<B>)>, Interrupt> {
        let Explored { space, states, closed_within } = self.explored;
        let mut found = Vec::new();
        for start in initial {
            start.load(&mut self.eval);
            self.landing.land(space, self.bounds, &mut self.eval, None, 0);
            space.pack(self.eval.state(), &mut self.packed);
            if let Some(node) = states.find(&self.packed) {
                found.extend(
                    start.zones.zones().iter().map(|zone| (node, zone.image(&self.landing.map))),
                );
            } else if closed_within.is_some() {
                return Err(Interrupt::Internal("an initial state was not explored"));
            }
        }
        Ok(found)
    }

    fn piece(self, nodes: Range<usize>) -> Result<Piece<B>, Interrupt> {
        let Builder {
            closed_within,
            explored: Explored { space, states, .. },
            bounds,
            mut eval,
            mut landing,
            mut packed,
        } = self;
        let program = eval.program;
        let mut piece = Piece {
            timing_of: Vec::new(),
            timings: Interner::default(),
            transfers: Interner::default(),
            outgoing: Adjacency::default(),
            dead_ends: Vec::new(),
        };
        let (mut moves, mut shape, mut links) = (Moves::new(), ActiveClocks::default(), Vec::new());
        let mut transfer =
            Transfer { guard: Vec::new(), map: Vec::new(), source_dim: 0, may_be_zeno: false };
        for node in nodes {
            space.unpack(states.get(node), eval.state_mut());
            bounds.shape(eval.state(), 0, &mut shape);
            eval.frame.arrange(&shape.clocks, program.network.clocks.len(), 0);
            let universe = Zone::universe(shape.clocks.len() + 1);
            let valid = eval.valid_part(&universe);
            let hull = valid.hull().unwrap_or_else(|| universe.clone());
            let timing = Timing {
                clocks: shape.clocks.clone(),
                delays: eval.can_delay(),
                hull: hull.constraints_within(&universe).to_vec(),
                holes: valid
                    .complement_in(&hull)
                    .zones()
                    .iter()
                    .map(|hole| hole.constraints_within(&hull).to_vec())
                    .collect(),
            };
            piece.timing_of.push(piece.timings.intern(&timing));
            transfer.source_dim = universe.dim();
            moves.for_each(&mut eval, &hull, &mut |eval, step| {
                if eval.fire(step.edges) == Fired::Done {
                    landing.land(space, bounds, eval, None, 0);
                    space.pack(eval.state(), &mut packed);
                    if let Some(target) = states.find(&packed) {
                        transfer.guard.clear();
                        if !step.zone.includes(&hull) {
                            transfer.guard.extend(step.zone.constraints_within(&hull));
                        }
                        transfer.map.clone_from(&landing.map);
                        transfer.may_be_zeno = program.may_be_zeno(step.edges);
                        links.push(Link {
                            node: target as u32,
                            transfer: piece.transfers.intern(&transfer),
                        });
                    } else if let Some(within) = &closed_within {
                        // Landing has rearranged the target, but not its clocks.
                        eval.undo();
                        eval.fire(step.edges);
                        for valid in eval.valid_part(step.zone) {
                            let zones = eval.restrict(within, &valid).into_iter();
                            let guards = zones.map(|zone| zone.constraints_within(&hull).to_vec());
                            piece.dead_ends.extend(guards.map(|guard| (node, guard)));
                        }
                    }
                }
                eval.undo();
                ControlFlow::Continue(())
            });
            eval.fault = None;
            eval.finish()?;
            links.sort_unstable();
            links.dedup();
            piece.outgoing.starts.push(piece.outgoing.links.len());
            piece.outgoing.links.append(&mut links);
        }
        Ok(piece)
    }
}
