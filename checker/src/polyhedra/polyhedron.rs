//! Convex sets of clock valuations, with the operations of a stopwatch automaton (Alur et al., *The
//! algorithmic analysis of hybrid systems*, 1995). Variables are numbered as a zone's slots.

use super::inequalities::{Inequalities, Inequality, Supremum};
use super::linear::{Linear, Rational};
use super::simplex::{Dictionary, Point};
use crate::dbm::{Constraint, Source};

/// An elimination squares the number of inequalities, so beyond this many the idle ones are dropped.
const MOST_UNREDUCED: usize = 48;

/// It may be empty.
#[derive(Clone, Debug)]
pub(crate) struct Polyhedron {
    dim: usize,
    inequalities: Inequalities,
}

fn slot(slot: usize) -> Linear {
    if slot == 0 { Linear::default() } else { Linear::variable(slot) }
}

impl Polyhedron {
    /// Every valuation of `dim - 1` clocks.
    pub fn universe(dim: usize) -> Polyhedron {
        Polyhedron { dim, inequalities: Inequalities::default() }
    }

    pub fn constrain(&mut self, constraints: &[Constraint<i64>]) {
        let slots = Vec::from_iter((0..self.dim).map(slot));
        let slot = |it: u16| &slots[usize::from(it)];
        self.inequalities.extend(constraints.iter().map(|&it| Inequality::of(it, slot)));
    }

    /// Adds what a delay leads to, in which the `stopped` slots keep their values.
    pub fn wait(&mut self, stopped: &[bool]) {
        let (delay, zero) = (Linear::variable(self.dim), Linear::default());
        let before = |it: usize| if stopped[it] { slot(it) } else { &slot(it) - &delay };
        self.inequalities = self.inequalities.map(|left| left.composed(before));
        self.inequalities.extend((1..self.dim).map(|it| Inequality::at_least(&before(it), &zero)));
        self.eliminate(self.dim);
    }

    /// Becomes its image, as a zone does.
    pub fn assign(&mut self, map: &[Source]) {
        let (mut old, mut ties) = (vec![None; self.dim], Inequalities::default());
        old[0] = Some(Linear::default());
        for (new, source) in map.iter().enumerate().skip(1) {
            let own = &slot(new) - &Linear::constant(source.offset);
            ties.add(Inequality::at_least(&own, &Linear::default()));
            ties.equate(old[usize::from(source.slot)].get_or_insert_with(|| own.clone()), &own);
        }
        let value = |it: usize| old[it].clone().unwrap_or_else(|| slot(map.len() + it));
        self.inequalities = self.inequalities.map(|left| left.composed(value));
        self.inequalities.append(&ties);
        (1..old.len())
            .filter(|&it| old[it].is_none())
            .for_each(|it| self.eliminate(map.len() + it));
        self.dim = map.len();
    }

    /// Forgets all about a slot but that it is above `limit`, if it is that everywhere.
    pub fn forget_above(&mut self, chosen: usize, limit: i64) -> bool {
        let above = Inequality::above(&slot(chosen), &Linear::constant(limit));
        let is_above = Dictionary::new(self.inequalities.iter().chain([above.negated()])).is_none();
        if is_above {
            self.eliminate(chosen);
            self.inequalities.add(above);
        }
        is_above
    }

    fn eliminate(&mut self, variable: usize) {
        self.inequalities = std::mem::take(&mut self.inequalities).without(variable);
        if self.inequalities.len() > MOST_UNREDUCED {
            self.reduce();
        }
    }

    /// Drops the inequalities that follow from the others.
    pub fn reduce(&mut self) {
        let Some(mut dictionary) = self.inequalities.dictionary() else {
            self.inequalities = Inequalities::default();
            return self.inequalities.add(Inequality::above(&slot(0), &slot(0)));
        };
        let touches =
            |it: &Inequality| dictionary.maximise(&it.left.negated()) == Some(Rational::ZERO);
        let mut kept = Vec::from_iter(self.inequalities.iter().filter(touches));
        // Those with few terms are tried last, as they make the next operations cheapest.
        kept.sort_by_key(|it| it.left.terms.len());
        for position in (0..kept.len()).rev() {
            let tried = kept.remove(position);
            if Dictionary::new(kept.iter().cloned().chain([tried.negated()])).is_some() {
                kept.insert(position, tried);
            }
        }
        self.inequalities = Inequalities::default();
        self.inequalities.extend(kept);
    }

    /// One of its valuations, unless it is empty.
    pub fn point(&self) -> Option<Point> {
        Some(self.inequalities.dictionary()?.point())
    }

    pub fn contains(&self, point: &Point) -> bool {
        self.inequalities.iter().all(|it| it.admits(&point.value_of(&it.left)))
    }

    /// `self` must not be empty.
    pub fn includes(&self, other: &Polyhedron) -> bool {
        let Some(mut dictionary) = other.inequalities.dictionary() else { return true };
        self.inequalities.iter().all(|it| {
            let breaks = || Dictionary::new(other.inequalities.iter().chain([it.negated()]));
            let least = dictionary.maximise(&it.left.negated()).map(|most| -most);
            least.is_some_and(|least| it.admits(&least) || (least.is_zero() && breaks().is_none()))
        })
    }

    /// That of an expression in the slots. None if it is empty.
    pub fn supremum(&self, of: impl FnOnce(&[Linear]) -> Linear) -> Option<Supremum> {
        self.inequalities.supremum(&of(&Vec::from_iter((0..self.dim).map(slot))))
    }
}
