//! The tables of one proof, as they fill.

use ananke_certify::format::{self, Claim, Layout, Proof};
use ananke_certify::{FairOperators, Names, Numbers};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::analysis::symmetry::{Item, Member};
use crate::dbm::{Bound, Zone};
use crate::model::{Budget, CellId};
use crate::quotient::{Arrangement, Quotient, StateTable};
use crate::support::hash_words;
use crate::tctl::Tctl;
use crate::zone_graph::{InitialState, ZoneGraph};

/// A subformula, with the number that a certificate gives to the first operator in it.
#[derive(Clone, Copy)]
pub(crate) struct Numbered<'a>(pub &'a Tctl, pub u32);

impl<'a> Numbered<'a> {
    pub fn children(self) -> Vec<Numbered<'a>> {
        let mut next = self.1 + own_operators(self.0);
        let mut children = Vec::new();
        for child in self.0.children() {
            children.push(Numbered(child, next));
            next += operators(child);
        }
        children
    }
}

/// How many numbers its outermost operator takes.
fn own_operators(formula: &Tctl) -> u32 {
    match formula.assumptions().len() {
        0 => matches!(formula, Tctl::Until { .. } | Tctl::Always { .. }).into(),
        assumptions => FairOperators::count(assumptions) as u32,
    }
}

fn operators(formula: &Tctl) -> u32 {
    own_operators(formula) + formula.children().map(operators).sum::<u32>()
}

pub(super) struct Writer<'a> {
    quotient: &'a Quotient,
    proof: Proof,
    states: StateTable,
    layouts: IndexSet<Layout, FxBuildHasher>,
    zones: IndexSet<Numbers, FxBuildHasher>,
    permutations: IndexSet<Vec<u32>, FxBuildHasher>,
    scratch: Vec<i64>,
}

impl<'a> Writer<'a> {
    pub fn new(quotient: &'a Quotient, horizon: i64) -> Writer<'a> {
        let proof = Proof { horizon, symmetry: classes(quotient), ..Proof::default() };
        let (layouts, zones, permutations, scratch) = Default::default();
        let states = StateTable::new(quotient.packing.words());
        Writer { quotient, proof, states, layouts, zones, permutations, scratch }
    }

    /// The number of the state that is loaded. Its bounds are those of all the slots that it has.
    pub fn state<B: Bound>(
        &mut self,
        packed: &[u64],
        at: &ZoneGraph<B>,
        has_bounds: bool,
    ) -> usize {
        let number = self.states.intern(hash_words(packed), packed);
        if number == self.proof.states.len() {
            let bounds = at.active.limits[1..].iter();
            let bounds = bounds.map(|it| format::LuBounds { lower: it.lower, upper: it.upper });
            let clocks = at.active.clocks.iter().map(|&clock| clock.0 as u32).collect();
            let layout = Layout { clocks, bounds: has_bounds.then(|| bounds.collect()) };
            let values = &at.eval.state()[..self.quotient.program.memory.state_len];
            self.scratch.clear();
            self.scratch.extend(values.iter().map(|&value| i64::from(value)));
            self.proof.states.push(format::State {
                values: Numbers::new(&self.scratch),
                layout: self.layouts.insert_full(layout).0 as u32,
                claims: Default::default(),
                permutations: Default::default(),
            });
        }
        number
    }

    pub fn zone<B: Bound>(&mut self, zone: &Zone<B>) -> u32 {
        Budget::spend(64 + zone.dim().pow(2));
        let entry = |bound: B| if bound == B::INFINITY { Numbers::NULL } else { bound.raw() };
        self.scratch.clear();
        for left in 0..zone.dim() {
            self.scratch.extend((0..zone.dim()).map(|right| entry(zone.get(left, right))));
        }
        self.zones.insert_full(Numbers::new(&self.scratch)).0 as u32
    }

    pub fn claim(&mut self, state: usize, claim: Claim) {
        self.proof.states[state].claims.push(claim);
    }

    /// None if nothing moves.
    pub fn permutation(&mut self, arrangement: &Arrangement) -> Option<u32> {
        let orders = arrangement.orders()?;
        let known = self.permutations.get_index_of(orders);
        Some(known.unwrap_or_else(|| self.permutations.insert_full(orders.to_vec()).0) as u32)
    }

    /// Each is a process, and a permutation that some step of it needs.
    pub fn hint(&mut self, state: usize, mut hints: Vec<(u32, u32)>) {
        let known = &mut self.proof.states[state].permutations;
        hints.extend_from_slice(known);
        hints.sort_unstable();
        hints.dedup();
        *known = hints.into();
    }

    pub fn finish<B: Bound>(mut self, at: &mut ZoneGraph<B>, initial: &[InitialState<B>]) -> Proof {
        let mut starts = IndexSet::<u32, FxBuildHasher>::default();
        for (state, zone) in initial.iter().flat_map(InitialState::each) {
            at.start(state, zone);
            starts.extend(self.permutation(&at.canonicaliser.arrangement));
        }
        Proof {
            initial: starts.into_iter().collect(),
            layouts: self.layouts.into_iter().collect(),
            zones: self.zones.into_iter().collect(),
            permutations: self.permutations.into_iter().collect(),
            ..self.proof
        }
    }
}

fn classes(Quotient { program, symmetry, .. }: &Quotient) -> Vec<format::Class> {
    let Some(found) = (!symmetry.is_trivial()).then(|| program.interchangeable()).flatten() else {
        return Vec::new();
    };
    let network = &program.network;
    let processes = Names::distinct(network.processes.iter().map(|it| &it.name));
    let cells = Names::distinct(network.cells.iter().map(|it| &it.name));
    let channels = Names::distinct(network.channels.iter().map(|it| &it.name));
    let clocks = Names::distinct(&network.clocks);
    let member = |Member { process, items }: &Member| {
        let mut it = format::Member { process: processes[*process].clone(), ..Default::default() };
        items.iter().for_each(|item| match *item {
            Item::Cell(cell) => it.variables.push(cells[cell].clone()),
            Item::Clock(clock) => it.clocks.push(clocks[clock].clone()),
            Item::Channel(channel) => it.channels.push(channels[channel].clone()),
            Item::Event(event) => it.events.push(event.0 as u32),
            Item::Value(_, value) => it.values.push(value),
            Item::Process(_) => {}
        });
        it
    };
    let pointers = |item: &Item| {
        let Item::Value(group, _) = *item else { return None };
        let own = CellId::zip(&cells).filter(|it| found.flows.of_cell(it.0) == group);
        Some(own.map(|it| it.1.clone()).collect())
    };
    let class = |members: &[Member]| format::Class {
        members: members.iter().map(member).collect(),
        pointers: members[0].items.iter().filter_map(pointers).collect(),
    };
    symmetry.classes().map(class).collect()
}
