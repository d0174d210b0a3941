//! What backs a verdict up: traces, values, warnings and the model's health.

mod ask;
mod concrete;
mod extent;
mod health;
mod replay;
mod simulator;
mod spacing;
mod trace;
mod value;
mod warning;
mod window;
mod witness;

pub use health::{Finding, Health};
pub use simulator::{Blocked, Blocker, Enabled, Moves, Refusal, Simulator};
pub use trace::{Claim, End, Mark, State, Step, Time, Trace};
pub use value::Value;
pub use warning::Warning;
pub use window::Window;
pub(crate) use witness::{Stop, Tracer};
