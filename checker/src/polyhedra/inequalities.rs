//! Conjunctions of linear inequalities.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::linear::{Linear, Rational, Terms};
use crate::Budget;
use crate::dbm::{Bound, Constraint};

/// `left >= 0`, or `left > 0`.
#[derive(Clone, Debug)]
pub(crate) struct Inequality {
    pub left: Linear,
    pub is_strict: bool,
}

/// A least upper bound, and whether it is attained. Later ones are higher.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Supremum {
    Finite(Rational, bool),
    Infinite,
}

impl Supremum {
    /// That of a zone's encoded bound.
    pub fn of(bound: i64) -> Supremum {
        match bound {
            i64::INFINITY => Supremum::Infinite,
            _ => Supremum::Finite((bound >> 1).into(), bound & 1 == 1),
        }
    }
}

impl Inequality {
    pub fn at_least(left: &Linear, right: &Linear) -> Inequality {
        Inequality { left: left - right, is_strict: false }
    }

    pub fn above(left: &Linear, right: &Linear) -> Inequality {
        Inequality { left: left - right, is_strict: true }
    }

    /// A zone's constraint, on slots that have these values.
    pub fn of<'a>(constraint: Constraint<i64>, slot: impl Fn(u16) -> &'a Linear) -> Inequality {
        let Constraint { left, right, bound } = constraint;
        let mut slack = slot(right) - slot(left);
        slack.constant += Rational::from(bound >> 1);
        Inequality { left: slack, is_strict: bound & 1 == 0 }
    }

    pub(super) fn negated(&self) -> Inequality {
        Inequality { left: self.left.negated(), is_strict: !self.is_strict }
    }

    /// Whether it is true when its left side has this value.
    pub(super) fn admits(&self, value: &Rational) -> bool {
        if self.is_strict { *value > Rational::ZERO } else { *value >= Rational::ZERO }
    }
}

/// Of parallel inequalities, only the tightest is kept.
#[derive(Clone, Debug, Default)]
pub(crate) struct Inequalities {
    /// By terms whose first coefficient is 1 or -1: the constant, and whether 0 is allowed.
    rows: IndexMap<Terms, (Rational, bool), FxBuildHasher>,
    /// Whether one without variables was false.
    is_absurd: bool,
}

impl Inequalities {
    pub fn is_absurd(&self) -> bool {
        self.is_absurd
    }

    pub(super) fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn add(&mut self, inequality: Inequality) {
        Budget::spend(64);
        let Some((_, first)) = inequality.left.terms.first() else {
            return self.is_absurd |= !inequality.admits(&inequality.left.constant);
        };
        let size = if *first < Rational::ZERO { -first } else { first.clone() };
        let Linear { terms, constant } = match size.is_one() {
            true => inequality.left,
            false => inequality.left.times(&(Rational::ONE / size)),
        };
        let bound = (constant, !inequality.is_strict);
        let known = self.rows.entry(terms).or_insert_with(|| bound.clone());
        if bound < *known {
            *known = bound;
        }
    }

    pub fn equate(&mut self, left: &Linear, right: &Linear) {
        self.extend([Inequality::at_least(left, right), Inequality::at_least(right, left)]);
    }

    pub fn append(&mut self, others: &Inequalities) {
        self.is_absurd |= others.is_absurd;
        self.extend(others.iter());
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Inequality> + Clone {
        self.rows.iter().map(|(terms, (constant, is_weak))| Inequality {
            left: Linear { terms: terms.clone(), constant: constant.clone() },
            is_strict: !is_weak,
        })
    }

    /// With each left side changed.
    pub fn map(&self, change: impl Fn(Linear) -> Linear) -> Inequalities {
        let mut mapped = Inequalities { is_absurd: self.is_absurd, ..Inequalities::default() };
        mapped.extend(self.iter().map(|it| Inequality { left: change(it.left), ..it }));
        mapped
    }

    pub fn substituted(&self, variable: usize, value: &Linear) -> Inequalities {
        self.map(|mut left| {
            left.substitute(variable, value);
            left
        })
    }

    /// The variable's value, if two opposite inequalities leave it only one.
    pub fn value_of(&self, variable: usize) -> Option<Linear> {
        let is_half_of_an_equation = |it: &Inequality| {
            !it.is_strict && it.left.coefficient(variable).is_some() && {
                let Linear { terms, constant } = it.left.negated();
                self.rows.get(&terms) == Some(&(constant, true))
            }
        };
        Some(self.iter().find(is_half_of_an_equation)?.left.solved_for(variable))
    }

    /// The projection, by Fourier and Motzkin's elimination.
    pub(super) fn without(mut self, variable: usize) -> Inequalities {
        self.add(Inequality { left: Linear::variable(variable), is_strict: false });
        if let Some(value) = self.value_of(variable) {
            return self.substituted(variable, &value);
        }
        let mut rest = Inequalities { is_absurd: self.is_absurd, ..Inequalities::default() };
        let (mut lower, mut upper) = (Vec::new(), Vec::new());
        for it in self.iter() {
            match it.left.coefficient(variable).map(|own| *own > Rational::ZERO) {
                None => rest.add(it),
                Some(true) => lower.push((it.left.solved_for(variable), it.is_strict)),
                Some(false) => upper.push((it.left.solved_for(variable), it.is_strict)),
            }
        }
        for (least, is_above) in &lower {
            rest.extend(upper.iter().map(|(most, is_below)| Inequality {
                left: most - least,
                is_strict: is_above | is_below,
            }));
        }
        rest
    }
}

impl Extend<Inequality> for Inequalities {
    fn extend<I: IntoIterator<Item = Inequality>>(&mut self, inequalities: I) {
        inequalities.into_iter().for_each(|it| self.add(it));
    }
}
