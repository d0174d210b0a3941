//! Where in a discrete state the claims and conditions, taken at their word, prove a property.

use std::cell::{Cell, RefCell};

use ananke_model::concrete::Moment;

use crate::federation::{Federation, is_covered, outside};
use crate::format::Claim;
use crate::formula::{Operator, Property};
use crate::proof::{Layout, Match};
use crate::view::{Side, View};
use crate::zone::{Matrix, Stored, Term, Zone};

/// A discrete state, seen from the zones of the state that it is, or that a step comes from.
pub struct Site<'s, 'a> {
    pub operators: &'s [Operator<'s>],
    pub moment: RefCell<Moment<'a>>,
    pub layout: &'s Layout,
    pub view: View<'s>,
    pub matches: Vec<Match<'s>>,
    /// That of the claim that is being checked.
    pub rank: Cell<u32>,
}

/// Which claims count: those of an operator, with a rank below the given one if there is one.
#[derive(Clone, Copy)]
pub struct Wanted {
    pub operator: usize,
    pub below: Option<u32>,
}

impl Wanted {
    pub fn any_of(operator: usize) -> Wanted {
        Wanted { operator, below: None }
    }

    pub fn among<'a>(self, found: &Match<'a>) -> impl DoubleEndedIterator<Item = Stored<'a>> {
        let counts = move |it: &&Claim| {
            it.operator as usize == self.operator && self.below.is_none_or(|rank| it.rank < rank)
        };
        let proof = found.proof;
        found.state.claims.iter().filter(counts).map(|claim| proof.zone(claim))
    }
}

impl Site<'_, '_> {
    /// The part of `zone` where the property is not shown to be true.
    pub fn unproved(&self, property: &Property, zone: Zone) -> Federation {
        match property {
            Property::State { condition, value, frozen } => {
                let moment = &mut self.moment.borrow_mut();
                let truth = self.layout.slots.truth(moment, condition, frozen);
                let truth = if *value { truth } else { truth.negated() };
                self.view.exclude(&truth.holds, zone, Side::Above)
            }
            Property::All(parts) => self.not_all(parts.iter(), zone),
            Property::Any(parts) => self.not_any(parts.iter(), zone),
            Property::Freeze(_, body) => {
                self.unproved(body, zone.with_new_clock()).then(|it| [it.without_last_clock()])
            }
            Property::Operator(number) => {
                self.at_start(*number, zone, |zone| self.unclaimed(Wanted::any_of(*number), zone))
            }
            &Property::Claimed { operator, is_lower } => {
                let wanted = Wanted { operator, below: is_lower.then(|| self.rank.get()) };
                self.at_start(operator, zone, |zone| self.outside_claims(wanted, zone.into()))
            }
        }
    }

    /// What `part` finds when the operator's own clock, if it has one, reads 0.
    fn at_start(
        &self,
        operator: usize,
        zone: Zone,
        part: impl Fn(Zone) -> Federation,
    ) -> Federation {
        match self.operators[operator].rule.has_progress_clock() {
            true => part(zone.with_new_clock()).then(|it| [it.without_last_clock()]),
            false => part(zone),
        }
    }

    fn not_all<'p>(&self, parts: impl Iterator<Item = &'p Property<'p>>, zone: Zone) -> Federation {
        let mut union = Federation::default();
        for part in parts {
            union.extend(self.unproved(part, zone.clone()));
            if union.has_whole(&zone) {
                break;
            }
        }
        union
    }

    fn not_any<'p>(&self, parts: impl Iterator<Item = &'p Property<'p>>, zone: Zone) -> Federation {
        parts.fold(zone.into(), |rest, part| rest.then(|zone| self.unproved(part, zone)))
    }

    /// For a universal operator: the part of `zone` that the runs it denies may pass through.
    /// For an existential one: the part that the run it promises must avoid.
    pub fn unsettled(&self, operator: &Operator, zone: Zone) -> Federation {
        let operands = [&operator.hold].into_iter().chain(&operator.goal);
        let of = |zone| match operator.rule.is_universal() {
            true => self.not_all(operands, zone),
            false => self.not_any(operands, zone),
        };
        if !operator.rule.has_progress_clock() {
            return of(zone);
        }
        // The operands do not see the progress clock.
        Federation::from(zone.clone()).within(&of(zone.without_last_clock()))
    }

    /// The part of `zone` that no claim covers. A universal operator needs none where the runs that
    /// it denies cannot even start.
    pub fn unclaimed(&self, wanted: Wanted, zone: Zone) -> Federation {
        let is_enough = |found: &Match| {
            let (image, bounds) = (zone.image(&self.terms(found, &zone)), found.bounds());
            wanted.among(found).any(|claim| is_covered(&image, &claim, bounds))
        };
        if self.matches.iter().any(is_enough) {
            return Federation::default();
        }
        let operator = &self.operators[wanted.operator];
        let rest =
            if operator.rule.is_universal() { self.unsettled(operator, zone) } else { zone.into() };
        self.outside_claims(wanted, rest)
    }

    fn outside_claims(&self, wanted: Wanted, rest: Federation) -> Federation {
        self.matches.iter().fold(rest, |rest, found| {
            rest.then(|zone| {
                let terms = self.terms(found, &zone);
                let left = wanted.among(found).fold(
                    zone.image(&terms).into(),
                    |left: Federation, claim| {
                        left.then(|piece| outside(piece, &claim, found.bounds()))
                    },
                );
                left.then(|piece| zone.clone().leading_into(&terms, &piece))
            })
        })
    }

    /// What each slot of the match reads, the formula's clocks in `zone` included.
    pub fn terms(&self, found: &Match, zone: &Zone) -> Vec<Term> {
        let own = (self.layout.slots.end()..zone.dim()).map(Term::slot);
        found.terms.iter().copied().chain(own).collect()
    }
}
