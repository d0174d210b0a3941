//! Statistical model checking: random runs under UPPAAL's stochastic semantics (David, Larsen,
//! Legay, Mikučionis, Poulsen, van Vliet and Wang, FORMATS 2011), and what they are evidence of.
//!
//! A run depends only on the seed and its number, and runs are counted in order, so no answer
//! depends on how many threads there are.

mod answer;
mod batches;
mod curves;
mod flow;
mod histogram;
mod hypothesis;
mod instant;
mod interval;
mod observers;
mod prepared;
mod race;
mod runge_kutta;
mod sampler;
mod telling;
mod transition;

pub(crate) use answer::answer;
