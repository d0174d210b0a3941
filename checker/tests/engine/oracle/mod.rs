//! A TCTL checker on the explicit region graph. It is slow and plain, and shares no algorithm with
//! the engine: no zones, no extrapolation and no progress clock.

mod answer;
mod follow;
mod label;
mod moves;
mod region;
mod semantics;

use std::cell::RefCell;
use std::collections::HashMap;

use ananke_checker::model::*;

pub use answer::{Answer, Expected};
pub use follow::{Follower, is_temporal};
pub use moves::Validity;
use region::Ceilings;
pub use semantics::Node;
use semantics::Semantics;

use crate::case::Case;

/// Larger graphs take too long to be worth it.
const MOST_NODES: usize = 10_000;
/// The value of a frozen clock outside its `freeze`, far beyond every ceiling.
pub const UNFROZEN: i128 = 1 << 40;

#[derive(Debug)]
pub struct TooLarge;

pub struct Arc {
    pub to: usize,
    /// None for a delay.
    pub edges: Vec<EdgeId>,
    /// One bit for each clock that is reset, or wraps round.
    resets: u8,
}

/// The reachable regions, and those that freezing clocks in them leads to.
pub struct Oracle {
    pub semantics: Semantics,
    pub nodes: Vec<Node>,
    pub index: HashMap<Node, usize, rustc_hash::FxBuildHasher>,
    pub initial: Vec<usize>,
    /// Whether it takes an invalid evaluation to tell if some state is initial.
    has_invalid_start: bool,
    /// The valid transitions and delays.
    pub arcs: Vec<Vec<Arc>>,
    predecessors: Vec<Vec<usize>>,
    /// By node and frozen clock: the node in which that clock reads 0.
    freezes: Vec<Vec<usize>>,
    validity: Vec<Validity>,
    /// It is undefined where the only way on is invalid.
    pub deadlock: Vec<Option<bool>>,
}

impl Oracle {
    pub fn new(case: &Case) -> Result<Oracle, TooLarge> {
        Oracle::within(case, MOST_NODES)
    }

    pub fn within(case: &Case, most_nodes: usize) -> Result<Oracle, TooLarge> {
        Oracle::with(case, Ceilings::of(case), most_nodes)
    }

    pub fn with_tick(case: &Case) -> Result<Oracle, TooLarge> {
        Oracle::with(case, Ceilings::of(case).with_tick(), MOST_NODES)
    }

    fn with(case: &Case, ceilings: Ceilings, most_nodes: usize) -> Result<Oracle, TooLarge> {
        let compared = RefCell::new(Ceilings { clocks: ceilings.clocks, ..Ceilings::default() });
        let has_events = !Query::Holds(case.formula.clone()).observed_channels().is_empty();
        let mut oracle = Oracle {
            semantics: Semantics { network: case.network.clone(), ceilings, has_events, compared },
            nodes: Vec::new(),
            index: HashMap::default(),
            initial: Vec::new(),
            has_invalid_start: false,
            arcs: Vec::new(),
            predecessors: Vec::new(),
            freezes: Vec::new(),
            validity: Vec::new(),
            deadlock: Vec::new(),
        };
        for node in oracle.initial_nodes() {
            let id = oracle.intern(node);
            oracle.initial.push(id);
        }
        while oracle.arcs.len() < oracle.nodes.len() {
            if oracle.nodes.len() > most_nodes {
                return Err(TooLarge);
            }
            oracle.expand(oracle.arcs.len());
        }
        oracle.deadlock = (0..oracle.nodes.len()).map(|id| oracle.is_deadlock(id)).collect();
        Ok(oracle)
    }

    fn is_deadlock(&self, id: usize) -> Option<bool> {
        if self.waiting(id).any(|id| self.arcs[id].iter().any(|arc| !arc.edges.is_empty())) {
            return Some(false);
        }
        self.waiting(id).all(|id| self.validity[id] != Validity::Invalid).then_some(true)
    }

    /// That of the worst reachable state.
    pub fn worst_validity(&self) -> Validity {
        let start = if self.has_invalid_start { Validity::Invalid } else { Validity::Valid };
        self.validity.iter().copied().fold(start, Validity::max)
    }

    /// A node and those that it reaches by waiting; a last one that waits for ever may repeat.
    pub fn waiting(&self, id: usize) -> impl Iterator<Item = usize> {
        let longest = 64 * self.semantics.ceilings.clocks + 1;
        std::iter::successors(Some(id), |&id| self.later(id).filter(|&next| next != id))
            .take(longest)
    }

    pub fn later(&self, id: usize) -> Option<usize> {
        self.arcs[id].iter().find(|arc| arc.edges.is_empty()).map(|arc| arc.to)
    }

    fn intern(&mut self, node: Node) -> usize {
        *self.index.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            self.predecessors.push(Vec::new());
            self.nodes.len() - 1
        })
    }

    pub fn frozen_clocks(&self) -> std::ops::Range<usize> {
        let ceilings = &self.semantics.ceilings;
        self.semantics.network.clocks.len()..ceilings.tick.unwrap_or(ceilings.clocks)
    }

    fn expand(&mut self, id: usize) {
        let node = self.nodes[id].clone();
        let mut moves = self.semantics.moves(&node);
        let mut arcs = Vec::new();
        for transition in moves.transitions {
            let to = self.intern(transition.target);
            arcs.push(Arc { to, edges: transition.edges, resets: transition.resets });
        }
        if moves.may_wait {
            // The least delay ends an event, even one that does not leave the region.
            let (region, wrapped) = match &self.semantics.ceilings {
                it if node.fired.is_some() && it.is_open(&node.region) => (node.region, false),
                it => it.later(&node.region),
            };
            let later = Node { region, fired: None, ..node.clone() };
            match self.semantics.at(&later).keeps_invariants() {
                Ok(true) => {
                    let tick = self.semantics.ceilings.tick;
                    let resets = tick.map_or(0, |tick| u8::from(wrapped) << tick);
                    arcs.push(Arc { to: self.intern(later), edges: Vec::new(), resets });
                }
                Ok(false) => {}
                Err(_) => moves.validity = Validity::Invalid,
            }
        }
        let freezes = self.frozen_clocks().map(|clock| {
            let region = self.semantics.ceilings.set(&node.region, clock, None, 0);
            self.intern(Node { region, ..node.clone() })
        });
        let freezes = freezes.collect();
        self.freezes.push(freezes);
        arcs.iter().for_each(|arc| self.predecessors[arc.to].push(id));
        self.arcs.push(arcs);
        self.validity.push(moves.validity);
    }

    fn initial_nodes(&mut self) -> Vec<Node> {
        let Semantics { network, ceilings, .. } = &self.semantics;
        let mut open = Vec::new();
        let alone = Network { initially: network.initially.clone(), ..Network::default() };
        Case { network: alone, formula: Formula::All(Vec::new()) }.each_constraint(|constraint| {
            open.extend(constraint.clocks().flat_map(Place::numbers));
        });
        open.sort_unstable();
        open.dedup();
        // This grid meets every region of the open clocks.
        let grid = open.len() as i128 + 1;
        let ceiling = i128::from(ceilings.single.into_iter().max().unwrap_or(0));
        let values = |clock| match clock {
            _ if open.contains(&clock) => (0..=(ceiling + 1) * grid * (grid - 1)).collect(),
            _ if self.frozen_clocks().contains(&clock) => vec![UNFROZEN * grid],
            _ => vec![0],
        };
        let valuations = product((0..ceilings.clocks).map(values));
        let cells: Vec<i32> = network.cells.iter().map(|cell| cell.initial).collect();
        let mut nodes = Vec::new();
        for locations in product(network.processes.iter().map(|process| process.initial.clone())) {
            for valuation in &valuations {
                let region = ceilings.region(valuation, grid);
                let node = Node {
                    locations: locations.clone(),
                    cells: cells.clone(),
                    region,
                    fired: None,
                };
                let mut start = self.semantics.at(&node);
                let is_chosen =
                    start.holds(network.initially.as_ref().unwrap_or(&Condition::TRUE), None);
                match is_chosen.and_then(|is_chosen| Ok(is_chosen && start.keeps_invariants()?)) {
                    Ok(true) => nodes.push(node),
                    Ok(false) => {}
                    Err(_) => self.has_invalid_start = true,
                }
            }
        }
        nodes
    }
}

fn product<T: Copy>(slots: impl Iterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    slots.fold(vec![Vec::new()], |rows, slot| {
        let grown = |row: &Vec<T>| {
            slot.iter().map(|&item| [&row[..], &[item]].concat()).collect::<Vec<_>>()
        };
        rows.iter().flat_map(grown).collect()
    })
}
