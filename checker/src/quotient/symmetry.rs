//! Symmetry reduction by sorting (Hendriks et al., FORMATS 2003).
//!
//! It preserves every formula that the swaps map to itself. It assumes that the other reductions treat
//! twins alike, which [`Symmetry::retain_symmetric`] sees to.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use crate::analysis::symmetry::{Interchangeable, Item, Member, Swap, TermInterner};
use crate::compiled::Program;
use crate::model::{CellId, CellKind, ClockId, LocationId, ProcessId};
use crate::tctl::Tctl;

/// Members that can be put in any order.
struct Class {
    members: Vec<Member>,
    /// By member: the addresses of its location and its state cells.
    addresses: Vec<Vec<usize>>,
    clocks: Vec<Vec<ClockId>>,
    /// The addresses of the cells that can name a member, each with the value for each member.
    pointers: Vec<(usize, Vec<i32>)>,
    /// By position in a member's `addresses`: its entry in `pointers`, for the first member.
    own_pointers: Vec<Option<usize>>,
}

#[derive(Default)]
pub(crate) struct Symmetry {
    classes: Vec<Class>,
    is_ambiguous: bool,
}

/// How a state was rearranged, and the room to do it in.
#[derive(Clone, Default)]
pub(crate) struct Arrangement {
    /// By clock, or empty if nothing moved.
    originals: Vec<ClockId>,
    /// The order of each class in turn, and whether any is new.
    orders: (Vec<u32>, bool),
    order: Vec<usize>,
    ranks: Vec<usize>,
    old_state: Vec<i32>,
    old_originals: Vec<ClockId>,
}

impl Arrangement {
    /// For each class in turn, and each of its members, the one that has taken its place.
    pub fn orders(&self) -> Option<&[u32]> {
        self.orders.1.then_some(&self.orders.0)
    }

    /// The clock whose value `clock` has taken.
    #[inline]
    pub fn original(&self, clock: ClockId) -> ClockId {
        self.originals.get(clock.0).copied().unwrap_or(clock)
    }
}

impl Symmetry {
    /// The swaps that neither the network nor the formula can notice. With `canonical`, only if
    /// sorting then gives equivalent states the same representative.
    pub fn of(program: &Program, formula: &Tctl, canonical: bool) -> Symmetry {
        let mut symmetry = Symmetry::default();
        let Some(found) = program.interchangeable() else { return symmetry };
        let mut former = TermInterner::new(&program.network, &found.flows);
        let unswapped = former.formula(&Swap::default(), formula);
        for members in &found.classes {
            let mut alike: Vec<Vec<Member>> = Vec::new();
            for member in members {
                let is_like = |other: &&mut Vec<Member>| {
                    unswapped.is_some()
                        && former.formula(&Swap::between(&other[0], member), formula) == unswapped
                };
                // A formula that names every member would otherwise take quadratic time.
                match alike.iter_mut().rev().take(8).find(is_like) {
                    Some(others) => others.push(member.clone()),
                    None => alike.push(vec![member.clone()]),
                }
            }
            let classes = alike.into_iter().filter(|members| members.len() > 1);
            symmetry.classes.extend(classes.map(|members| Class::new(program, found, members)));
        }
        symmetry.is_ambiguous = symmetry.has_entangled_members();
        if canonical && symmetry.is_ambiguous { Symmetry::default() } else { symmetry }
    }

    /// Whether a member's cell can name a member, or belongs to two.
    fn has_entangled_members(&self) -> bool {
        let mut owned: Vec<usize> =
            self.classes.iter().flat_map(|class| class.addresses.concat()).collect();
        let mut clocks: Vec<usize> =
            self.classes.iter().flat_map(|class| class.clocks.concat()).map(|it| it.0).collect();
        owned.sort_unstable();
        clocks.sort_unstable();
        let mut pointers = self.classes.iter().flat_map(|class| &class.pointers);
        [&owned, &clocks].iter().any(|list| list.windows(2).any(|pair| pair[0] == pair[1]))
            || pointers.any(|(address, _)| owned.binary_search(address).is_ok())
    }

    pub fn preserves(&self, program: &Program, formula: &Tctl) -> bool {
        let Some(found) = (!self.is_trivial()).then(|| program.interchangeable()).flatten() else {
            return true;
        };
        let mut former = TermInterner::new(&program.network, &found.flows);
        let unswapped = former.formula(&Swap::default(), formula);
        let mut pairs = self.classes.iter().flat_map(|class| class.members.windows(2));
        unswapped.is_some()
            && pairs.all(|pair| {
                former.formula(&Swap::between(&pair[0], &pair[1]), formula) == unswapped
            })
    }

    #[inline]
    pub fn is_trivial(&self) -> bool {
        self.classes.is_empty()
    }

    pub fn is_canonical(&self) -> bool {
        !self.is_ambiguous
    }

    pub fn processes(&self) -> usize {
        self.classes.iter().map(|class| class.members.len()).sum()
    }

    pub fn classes(&self) -> impl Iterator<Item = &[Member]> {
        self.classes.iter().map(|class| &class.members[..])
    }

    /// The processes of each class.
    pub fn members(&self) -> Vec<Vec<ProcessId>> {
        let processes = |class: &Class| class.members.iter().map(|it| it.process).collect();
        self.classes.iter().map(processes).collect()
    }

    /// The addresses whose values sorting can change.
    pub fn addresses(&self) -> impl Iterator<Item = usize> + '_ {
        let pointers = self.classes.iter().flat_map(|class| &class.pointers).map(|it| it.0);
        self.classes.iter().flat_map(|class| class.addresses.concat()).chain(pointers)
    }

    /// Whether sorting renames the value at this address.
    pub fn renames(&self, address: usize) -> bool {
        self.classes.iter().flat_map(|class| &class.pointers).any(|it| it.0 == address)
    }

    /// Removes entries until every swap maps the table to itself. A reduction that treated twins
    /// differently would give their states different representatives.
    ///
    /// `swapped` gives an entry as it reads after a swap of processes.
    pub fn retain_symmetric<T: PartialEq>(
        &self,
        by_cell: &mut BTreeMap<CellId, T>,
        swapped: impl Fn(&T, &dyn Fn(ProcessId) -> ProcessId) -> T,
    ) {
        let pairs = self.classes.iter().flat_map(|class| class.members.windows(2));
        let swaps: Vec<Swap> = pairs.map(|pair| Swap::between(&pair[0], &pair[1])).collect();
        let mut before = usize::MAX;
        while std::mem::replace(&mut before, by_cell.len()) != by_cell.len() {
            for swap in swaps.iter().chain(swaps.iter().rev()) {
                let is_lopsided = |&(&cell, entry): &(&CellId, &T)| {
                    by_cell.get(&swap.cell(cell))
                        != Some(&swapped(entry, &|process| swap.process(process)))
                };
                let lopsided = Vec::from_iter(by_cell.iter().filter(is_lopsided).map(|it| *it.0));
                lopsided.iter().for_each(|cell| _ = by_cell.remove(cell));
            }
        }
    }

    /// Rotates each class's members by one, which gives an equivalent state.
    pub fn rotate(&self, state: &mut [i32]) {
        for class in &self.classes {
            let count = class.members.len();
            let order = (1..count).chain([0]).collect();
            let ranks = vec![0; count];
            class.rearrange(state, &mut Arrangement { order, ranks, ..Arrangement::default() });
        }
    }

    /// Puts each class's members in order. `break_tie` is given a member, its location, its clocks
    /// and those of a member in the same discrete state. Says whether any member moved.
    pub fn sort(
        &self,
        state: &mut [i32],
        arrangement: &mut Arrangement,
        break_tie: impl Fn(ProcessId, LocationId, &[ClockId], &[ClockId]) -> Ordering,
    ) -> bool {
        let mut has_moved = false;
        arrangement.originals.clear();
        arrangement.orders.0.clear();
        for class in &self.classes {
            let Arrangement { order, ranks, originals, .. } = arrangement;
            class.rank_by_pointers(state, ranks);
            let compare = |first: usize, second: usize| {
                let (process, clocks) = (class.members[first].process, &class.clocks);
                let at = LocationId(state[process] as usize);
                let by_clocks = || match self.is_ambiguous && !originals.is_empty() {
                    true => Ordering::Equal,
                    false => break_tie(process, at, &clocks[first], &clocks[second]),
                };
                let by_state = class.compare(state, first, second);
                by_state.then(ranks[first].cmp(&ranks[second])).then_with(by_clocks)
            };
            // A successor of a sorted state is nearly sorted, and ties need not be consistent.
            order.clear();
            for member in 0..class.members.len() {
                let later =
                    order.iter().rev().take_while(|&&other| compare(other, member).is_gt()).count();
                order.insert(member - later, member);
            }
            arrangement.orders.0.extend(order.iter().map(|&member| member as u32));
            if !order.is_sorted() {
                class.rearrange(state, arrangement);
                has_moved = true;
            }
        }
        arrangement.orders.1 = has_moved;
        has_moved
    }
}

impl Class {
    fn new(program: &Program, found: &Interchangeable, members: Vec<Member>) -> Class {
        let (network, memory) = (&program.network, &program.memory);
        let is_state = |cell: &CellId| network.cells[*cell].kind == CellKind::State;
        let addresses = members.iter().map(|member| {
            let cells = member.items.iter().filter_map(|item| item.cell()).filter(is_state);
            [member.process.0].into_iter().chain(cells.map(|it| memory.address(it))).collect()
        });
        let addresses: Vec<Vec<usize>> = addresses.collect();
        let clocks = members.iter().map(|it| it.items.iter().filter_map(|it| it.clock()).collect());
        let mut pointers = Vec::new();
        for (position, item) in members[0].items.iter().enumerate() {
            if let Item::Value(group, _) = *item {
                let values: Vec<i32> =
                    members.iter().filter_map(|member| member.items[position].value()).collect();
                let cells = CellId::below(network.cells.len())
                    .filter(|cell| is_state(cell) && found.flows.of_cell(*cell) == group);
                pointers.extend(cells.map(|cell| (memory.address(cell), values.clone())));
            }
        }
        let entry = |own: &usize| pointers.iter().position(|(address, _)| address == own);
        let own_pointers = addresses[0].iter().map(entry).collect();
        Class { clocks: clocks.collect(), members, addresses, pointers, own_pointers }
    }

    /// By member: the first cell outside the members that names it.
    #[inline]
    fn rank_by_pointers(&self, state: &[i32], ranks: &mut Vec<usize>) {
        ranks.clear();
        ranks.resize(self.members.len(), usize::MAX);
        for (rank, (address, values)) in self.pointers.iter().enumerate().rev() {
            if let Some(member) = values.iter().position(|&value| value == state[*address]) {
                ranks[member] = rank;
            }
        }
    }

    #[inline]
    fn compare(&self, state: &[i32], first: usize, second: usize) -> Ordering {
        let cells =
            self.addresses[first].iter().zip(&self.addresses[second]).zip(&self.own_pointers);
        for ((&of_first, &of_second), pointer) in cells {
            // Which other member a cell names changes with the order; that it names one does not.
            let named = |value| self.pointers[(*pointer)?].1.iter().position(|&id| id == value);
            let view =
                |own, value| named(value).map_or((false, value), |it| (true, (it == own).into()));
            let order = view(first, state[of_first]).cmp(&view(second, state[of_second]));
            if order.is_ne() {
                return order;
            }
        }
        Ordering::Equal
    }

    fn rearrange(&self, state: &mut [i32], arrangement: &mut Arrangement) {
        let Arrangement { originals, order, ranks: positions, old_state, old_originals, .. } =
            arrangement;
        let clocks = self.clocks.iter().flatten().max().map_or(0, |last| last.0 + 1);
        originals.extend((originals.len()..clocks).map(ClockId));
        old_originals.clone_from(originals);
        old_state.clear();
        old_state.extend(order.iter().flat_map(|&it| &self.addresses[it]).map(|&it| state[it]));
        for (&address, &value) in self.addresses.iter().flatten().zip(&*old_state) {
            state[address] = value;
        }
        for (position, &member) in order.iter().enumerate() {
            positions[member] = position;
            for (&to, &from) in self.clocks[position].iter().zip(&self.clocks[member]) {
                originals[to] = old_originals[from];
            }
        }
        // A cell can be listed once for each of a member's values, and must change only once.
        old_state.clear();
        old_state.extend(self.pointers.iter().map(|(address, _)| state[*address]));
        for ((address, values), old) in self.pointers.iter().zip(&*old_state) {
            if let Some(member) = values.iter().position(|value| value == old) {
                state[*address] = values[positions[member]];
            }
        }
    }
}
