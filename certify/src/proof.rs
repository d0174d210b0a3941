//! A proof whose tables have been found to be in order, and the way from a state to its claims.

use ananke_model::concrete::Moment;
use ananke_model::{Budget, ClockId, LocationId};
use rustc_hash::FxHashMap;

use crate::automorphism::is_automorphism;
use crate::format::{self, Claim, LuBounds};
use crate::formula::{Operator, Properties};
use crate::names::{Binding, Names};
use crate::numbers::Numbers;
use crate::rejection::{Checked, entry, invalid, require};
use crate::semantics::Slots;
use crate::symmetry::{Arrangement, Class, are_distinct};
use crate::zone::{LARGEST, Matrix, Stored, Term};

pub struct Layout {
    pub slots: Slots,
    /// For slot 0, and every slot that a zone can have.
    pub bounds: Option<Vec<LuBounds>>,
}

pub struct Proof<'a> {
    pub given: &'a format::Proof,
    binding: &'a Binding<'a>,
    classes: Vec<Class>,
    layouts: Vec<Layout>,
    zones: Vec<Stored<'a>>,
    by_values: FxHashMap<&'a Numbers, &'a format::State>,
}

/// A state of a proof that stands for a moment.
pub struct Match<'a> {
    pub proof: &'a Proof<'a>,
    pub state: &'a format::State,
    /// By slot of that state, up to the formula's clocks: what it reads, in the moment's slots.
    pub terms: Vec<Term>,
}

impl Match<'_> {
    pub fn bounds(&self) -> Option<&[LuBounds]> {
        self.proof.layout(self.state).bounds.as_deref()
    }
}

impl<'a> Proof<'a> {
    pub fn new(
        given: &'a format::Proof,
        binding: &'a Binding<'a>,
        names: &Names,
        properties: &Properties,
    ) -> Checked<Proof<'a>> {
        let operators = &properties.operators[..];
        require((0..=LARGEST).contains(&given.horizon), "its horizon is out of range")?;
        let not_a_zone = || invalid("a zone is not a canonical matrix with a valuation in it");
        let zones = given.zones.iter().map(|it| Stored::new(it).ok_or_else(not_a_zone));
        let zones: Vec<Stored> = zones.collect::<Checked<_>>()?;
        let most_clocks = properties.most_frozen + 1;
        let layouts = given.layouts.iter().map(|it| Layout::new(it, binding, names, most_clocks));
        let layouts: Vec<Layout> = layouts.collect::<Checked<_>>()?;
        let classes = given.symmetry.iter().map(|class| Class::new(class, binding));
        let classes: Vec<Class> = classes.collect::<Checked<_>>()?;

        let mut by_values = FxHashMap::default();
        let mut is_claimed = vec![false; operators.len()];
        for state in &given.states {
            Budget::spend(32 + state.claims.len());
            require(by_values.insert(&state.values, state).is_none(), "it lists a state twice")?;
            let layout = entry(&layouts, state.layout, "layout")?;
            for claim in &state.claims {
                let Operator { rule, depth, .. } = *entry(operators, claim.operator, "operator")?;
                let dim = layout.slots.end() + depth + usize::from(rule.has_progress_clock());
                let fits = entry(&zones, claim.zone, "zone")?.dim() == dim;
                require(fits, "a zone has other clocks than its state and operator")?;
                let is_sound = layout.bounds.is_none() || rule.is_universal();
                require(is_sound, "a claim that some run exists is made with LU bounds")?;
                is_claimed[claim.operator as usize] = true;
            }
            for &(process, permutation) in &state.permutations {
                entry(&binding.processes, process, "process")?;
                entry(&given.permutations, permutation, "permutation")?;
            }
        }
        for &permutation in &given.initial {
            entry(&given.permutations, permutation, "permutation")?;
        }

        let proof = Proof { given, binding, classes, layouts, zones, by_values };
        proof.check_symmetry(operators, &is_claimed)?;
        Ok(proof)
    }

    fn check_symmetry(&self, operators: &[Operator], is_claimed: &[bool]) -> Checked {
        let claimed = Vec::from_iter((0..operators.len()).filter(|&number| is_claimed[number]));
        for (class, given) in self.classes.iter().zip(&self.given.symmetry) {
            let keeps_all = |it: &_| is_automorphism(it, self.binding.network, operators, &claimed);
            if !class.generators().iter().all(keeps_all) {
                let first = &given.members[0].process;
                let why = "are not interchangeable in the model and the spec";
                return Err(invalid(format!("`{first}` and the others of its class {why}")));
            }
        }
        let members: usize = self.classes.iter().map(|class| class.size).sum();
        let is_permutation = |orders: &Vec<u32>| {
            Budget::spend(orders.len());
            orders.len() == members
                && self.orders(orders).all(|(class, order)| {
                    are_distinct(order.iter()) && order.iter().all(|&it| (it as usize) < class.size)
                })
        };
        require(self.given.permutations.iter().all(is_permutation), "a permutation is none")
    }

    /// Each class with its part of a permutation.
    fn orders<'o>(&self, mut rest: &'o [u32]) -> impl Iterator<Item = (&Class, &'o [u32])> {
        self.classes.iter().map_while(move |it| Some((it, rest.split_off(..it.size)?)))
    }

    pub fn layout(&self, state: &format::State) -> &Layout {
        &self.layouts[state.layout as usize]
    }

    pub fn zone(&self, claim: &Claim) -> Stored<'a> {
        self.zones[claim.zone as usize]
    }

    /// The states that stand for the moment: as it is, or after one of the permutations.
    pub fn matches(
        &'a self,
        moment: &Moment,
        from: &Layout,
        permutations: impl Iterator<Item = u32>,
    ) -> Vec<Match<'a>> {
        let mut found = Vec::new();
        for permutation in permutations {
            let mut it = Arrangement {
                locations: moment.locations.clone(),
                cells: moment.cells.clone(),
                clocks: ClockId::below(self.binding.network.clocks.len()).collect(),
            };
            let orders = self.orders(&self.given.permutations[permutation as usize]);
            orders.for_each(|(class, order)| class.rearrange(order, &mut it));
            let term = |clock: ClockId| from.slots.term(moment, it.clocks[clock]);
            found.extend(self.find(&it.locations, &it.cells, from, term));
        }
        let term = |clock| from.slots.term(moment, clock);
        found.extend(self.find(&moment.locations, &moment.cells, from, term));
        found
    }

    fn find(
        &'a self,
        locations: &[LocationId],
        cells: &[i32],
        from: &Layout,
        term: impl Fn(ClockId) -> Option<Term>,
    ) -> Option<Match<'a>> {
        let state = *self.by_values.get(&self.binding.write(locations, cells)?)?;
        let to = self.layout(state);
        let mut terms = Vec::with_capacity(to.slots.end());
        terms.push(Term::ZERO);
        for &clock in &to.slots.clocks {
            terms.push(term(clock)?);
        }
        from.keeps_simulation(to, &terms).then_some(Match { proof: self, state, terms })
    }
}

impl Layout {
    fn new(
        given: &format::Layout,
        binding: &Binding,
        names: &Names,
        formula_clocks: usize,
    ) -> Checked<Layout> {
        Budget::spend(32 + 16 * given.clocks.len());
        let clock = |&number: &u32| {
            binding.clock_index.find(entry(&names.clocks, number, "clock")?).map(ClockId)
        };
        let slots = Slots::new(given.clocks.iter().map(clock).collect::<Checked<_>>()?);
        require(are_distinct(slots.clocks.iter()), "a layout has a clock twice")?;
        let is_small =
            |it: &LuBounds| [it.lower, it.upper].iter().all(|it| (-1..=LARGEST).contains(it));
        require(given.bounds.iter().flatten().all(is_small), "an LU bound is out of range")?;
        let bounds = given.bounds.as_ref().map(|given| {
            let mut bounds = [&[LuBounds { lower: 0, upper: 0 }], &given[..]].concat();
            bounds.resize(slots.end() + formula_clocks, LuBounds { lower: -1, upper: -1 });
            bounds
        });
        Ok(Layout { slots, bounds })
    }

    /// Whether a valuation that simulates another here still does once the terms give them the
    /// other layout. The formula's clocks keep their values.
    fn keeps_simulation(&self, to: &Layout, terms: &[Term]) -> bool {
        let Some(before) = &self.bounds else { return true };
        let Some(after) = &to.bounds else { return false };
        let terms = terms.iter().copied().chain((self.slots.end()..).map(Term::slot));
        after.iter().zip(terms).all(|(needed, Term { slot, offset })| {
            let had = before[slot];
            slot == 0 || (needed.lower - offset <= had.lower && needed.upper - offset <= had.upper)
        })
    }
}
