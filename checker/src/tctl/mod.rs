//! Formulas as the engine sees them, and the way there from what was written.

mod formula;
mod normalise;

pub(crate) use formula::{RunKind, Tctl};
pub(crate) use normalise::{Reading, Undefined, Unsupported, is_total, normalise};
