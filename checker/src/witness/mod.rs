//! From the engine's answer to a concrete run that shows it. The interpreter takes every step, and
//! replays the whole.

pub(crate) mod certificate;
mod claims;
mod fair_lasso;
mod fault;
mod guide;
mod lasso;
pub(crate) mod narrow;
mod path;
mod script;
mod steps;
mod tracer;
mod walk;

pub(crate) use claims::{Proof, lateness, proof};
use guide::{Distances, Spot};
use path::follow;
pub(crate) use script::{Claimed, Traced};
pub(crate) use steps::*;
pub(crate) use tracer::{Tracer, Witness, universal_operators};
use walk::Walk;
