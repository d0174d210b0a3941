//! Convex sets that no zone can hold, in exact arithmetic. Every variable is at least 0.

mod inequalities;
mod linear;
mod polyhedron;
mod simplex;
#[cfg(test)]
mod tests;

pub(crate) use inequalities::{Inequalities, Inequality, Supremum};
pub(crate) use linear::{Linear, Rational};
pub(crate) use polyhedron::Polyhedron;
pub(crate) use simplex::Point;
