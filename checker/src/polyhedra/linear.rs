//! Affine expressions with rational coefficients.

use std::ops::{Add, Sub};

pub(crate) type Rational = dashu_ratio::RBig;

/// Variables with their coefficients, in order. No coefficient is 0.
pub(super) type Terms = Vec<(usize, Rational)>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Linear {
    pub(super) terms: Terms,
    pub(super) constant: Rational,
}

/// Nearly every factor is 1 or -1, and multiplying fractions takes two greatest common divisors.
fn product(value: &Rational, factor: &Rational) -> Rational {
    match factor {
        _ if factor.is_one() => value.clone(),
        _ if *factor == Rational::NEG_ONE => -value,
        _ => value * factor,
    }
}

impl Linear {
    pub fn constant(value: impl Into<Rational>) -> Linear {
        Linear { terms: Vec::new(), constant: value.into() }
    }

    pub fn variable(variable: usize) -> Linear {
        Linear { terms: vec![(variable, Rational::ONE)], constant: Rational::ZERO }
    }

    pub(super) fn coefficient(&self, variable: usize) -> Option<&Rational> {
        let position = self.terms.binary_search_by_key(&variable, |it| it.0).ok()?;
        Some(&self.terms[position].1)
    }

    /// `factor` is not 0.
    pub fn times(&self, factor: &Rational) -> Linear {
        let terms =
            self.terms.iter().map(|(variable, own)| (*variable, product(own, factor))).collect();
        Linear { terms, constant: product(&self.constant, factor) }
    }

    pub fn negated(&self) -> Linear {
        self.times(&Rational::NEG_ONE)
    }

    /// `self + factor * other`.
    pub(super) fn plus_times(&self, factor: &Rational, other: &Linear) -> Linear {
        let mut terms = Vec::with_capacity(self.terms.len() + other.terms.len());
        let mut own = self.terms.iter().peekable();
        for (variable, coefficient) in &other.terms {
            terms.extend(std::iter::from_fn(|| own.next_if(|it| it.0 < *variable).cloned()));
            let mut sum = product(coefficient, factor);
            if let Some((_, same)) = own.next_if(|it| it.0 == *variable) {
                sum += same;
            }
            terms.extend((!sum.is_zero()).then_some((*variable, sum)));
        }
        terms.extend(own.cloned());
        Linear { terms, constant: &self.constant + product(&other.constant, factor) }
    }

    /// What the variable, which must occur, is worth where the expression is 0.
    pub(super) fn solved_for(&self, variable: usize) -> Linear {
        let own = self.coefficient(variable).expect("the variable occurs");
        let mut rest = self.times(&(Rational::NEG_ONE / own));
        rest.terms.retain(|it| it.0 != variable);
        rest
    }

    pub fn substitute(&mut self, variable: usize, value: &Linear) {
        if let Ok(position) = self.terms.binary_search_by_key(&variable, |it| it.0) {
            let (_, coefficient) = self.terms.remove(position);
            *self = self.plus_times(&coefficient, value);
        }
    }

    /// With all the variables replaced at once.
    pub fn composed(&self, value: impl Fn(usize) -> Linear) -> Linear {
        let add = |sum: Linear, (variable, factor): &(usize, Rational)| {
            sum.plus_times(factor, &value(*variable))
        };
        self.terms.iter().fold(Linear::constant(self.constant.clone()), add)
    }
}

impl Add<&Linear> for &Linear {
    type Output = Linear;

    fn add(self, other: &Linear) -> Linear {
        self.plus_times(&Rational::ONE, other)
    }
}

impl Sub<&Linear> for &Linear {
    type Output = Linear;

    fn sub(self, other: &Linear) -> Linear {
        self.plus_times(&Rational::NEG_ONE, other)
    }
}
