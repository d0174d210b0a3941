//! What backs a verdict up: traces, values, warnings and the model's health.

mod ask;
mod health;
mod value;
mod warning;
mod witness;

pub use ananke_model::concrete::{
    Blocked, Blocker, Claim, Enabled, End, Mark, Mismatch, Moves, Refusal, Simulator, State, Step,
    Time, Trace, Window,
};
pub use health::{Finding, Health};
pub use value::Value;
pub use warning::Warning;
pub(crate) use witness::{Stop, Tracer};
