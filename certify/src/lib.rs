//! Certificates, and the checker that judges them. `docs/certificates.md` argues for each rule.
//!
//! A certificate claims, for each temporal operator of a formula, a set of states where it is true
//! or false. The checker searches for nothing: it looks one delay and one step ahead of each claim.
//! It cannot import the engine, and shares no zone code with it.

#![forbid(unsafe_code)]

mod automorphism;
mod bounds;
mod check;
mod federation;
mod file;
pub mod format;
mod formula;
mod goals;
mod names;
mod numbers;
mod path;
mod predicate;
mod proof;
mod rejection;
mod rules;
mod semantics;
mod site;
mod symmetry;
mod view;
mod zone;

pub use bounds::{beyond_certificates, is_unbounded};
pub use check::check;
pub use format::{Answer, Certificate};
pub use formula::FairOperators;
pub use goals::{Goal, goals};
pub use names::Names;
pub use numbers::Numbers;
pub use path::{Leg, Path, check_path};
pub use rejection::Rejection;
