//! Backward fixpoints, on a graph of the reachable discrete states.
//!
//! A subformula is evaluated only in its *context*: one zone for each node, which holds the states
//! where its truth matters. A temporal operator first widens its context to a *scope* that no
//! relevant run leaves. Inside it every operation is exact, so the forward extrapolation that found
//! the nodes cannot change an answer.

mod always;
mod closure;
mod corridor;
mod cycles;
mod graph;
mod levels;
mod scope;
mod truth;
mod until;

pub(crate) use graph::Graph;
pub(crate) use truth::Solver;

use crate::zone::{Federation, Zone};

/// By node: a convex set of valuations, or none.
pub(crate) type Zones<B> = Vec<Option<Zone<B>>>;
/// By node: any set of valuations.
pub(crate) type Sets<B> = Vec<Federation<B>>;
