//! Linear programs, solved exactly: the simplex method on sparse dictionaries, with Bland's rule
//! against cycling (Chvátal, *Linear Programming*). The solvers on crates.io that are kept up all
//! compute in floating point.
//!
//! A strict inequality has to hold with a margin, which is one more variable.

use rustc_hash::FxHashMap;

use super::inequalities::{Inequalities, Inequality, Supremum};
use super::linear::{Linear, Rational};
use crate::Budget;

/// The slack variables follow it.
const MARGIN: usize = usize::MAX / 2;

/// A value for each variable. Those that are not listed are 0.
#[derive(Clone, Debug)]
pub(crate) struct Point(FxHashMap<usize, Rational>);

impl Point {
    pub fn value_of(&self, expression: &Linear) -> Rational {
        let terms =
            expression.terms.iter().filter_map(|(it, factor)| Some(self.0.get(it)? * factor));
        terms.fold(expression.constant.clone(), |sum, term| sum + term)
    }
}

/// Each basic variable in terms of the others. With those at 0, none is negative.
pub(crate) struct Dictionary(Vec<(usize, Linear)>);

impl Dictionary {
    /// None if there is no solution. Otherwise it stands at one.
    pub fn new(inequalities: impl IntoIterator<Item = Inequality>) -> Option<Dictionary> {
        let margin = Linear::variable(MARGIN);
        let slack = |it: Inequality| if it.is_strict { &it.left - &margin } else { it.left };
        let slacks = inequalities.into_iter().map(slack).chain([&Linear::constant(1) - &margin]);
        let mut dictionary = Dictionary((MARGIN + 1..).zip(slacks).collect());
        while let Some(row) = dictionary.first_negative_row() {
            let rises = dictionary.0[row].1.terms.iter().find(|it| it.1 > Rational::ZERO)?;
            dictionary.pivot(row, rises.0);
        }
        dictionary.maximise(&margin).filter(|it| !it.is_zero()).map(|_| dictionary)
    }

    fn first_negative_row(&self) -> Option<usize> {
        let negative = (0..self.0.len()).filter(|&row| self.0[row].1.constant < Rational::ZERO);
        negative.min_by_key(|&row| self.0[row].0)
    }

    pub fn point(&self) -> Point {
        let own = self.0.iter().filter(|it| it.0 < MARGIN);
        Point(own.map(|(variable, value)| (*variable, value.constant.clone())).collect())
    }

    /// The least upper bound over all solutions, if there is one. It may then stand just outside them.
    pub(super) fn maximise(&mut self, objective: &Linear) -> Option<Rational> {
        let mut objective = objective.clone();
        self.0.iter().for_each(|(variable, value)| objective.substitute(*variable, value));
        while let Some(&(entering, _)) = objective.terms.iter().find(|it| it.1 > Rational::ZERO) {
            let limits = self.0.iter().enumerate().filter_map(|(row, (variable, value))| {
                let falls = value.coefficient(entering).filter(|it| **it < Rational::ZERO)?;
                Some((-(&value.constant / falls), *variable, row))
            });
            let (.., row) = limits.min()?;
            self.pivot(row, entering);
            objective.substitute(entering, &self.0[row].1);
        }
        Some(objective.constant)
    }

    fn pivot(&mut self, row: usize, entering: usize) {
        let (leaving, value) = &self.0[row];
        let value = (value - &Linear::variable(*leaving)).solved_for(entering);
        Budget::spend(4 * self.0.len() * (1 + value.terms.len()));
        self.0.iter_mut().for_each(|(_, other)| other.substitute(entering, &value));
        self.0[row] = (entering, value);
    }
}

impl Inequalities {
    /// None if there is no solution.
    pub fn dictionary(&self) -> Option<Dictionary> {
        Dictionary::new(Some(self).filter(|it| !it.is_absurd())?.iter())
    }

    /// None if there is no solution.
    pub fn supremum(&self, objective: &Linear) -> Option<Supremum> {
        let Some(value) = self.dictionary()?.maximise(objective) else {
            return Some(Supremum::Infinite);
        };
        let reaches = Inequality::at_least(objective, &Linear::constant(value.clone()));
        Some(Supremum::Finite(value, Dictionary::new(self.iter().chain([reaches])).is_some()))
    }
}
