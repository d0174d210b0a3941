//! The reference semantics of a network, written as plainly as possible, on exact fractions.
//!
//! It shares no zone or evaluation code with the checker, so a trace that it replays does not rest
//! on the checker being right.

mod delay;
mod evaluate;
mod extent;
mod fairness;
mod fraction;
mod initial;
mod interpreter;
mod moment;
mod rates;
mod refusal;
mod replay;
mod simulator;
pub mod spacing;
mod sweep;
mod trace;
mod transition;
mod window;

pub use extent::{Extent, Region};
pub use interpreter::{Interpreter, choices};
use moment::Reading;
pub use moment::{Difference, Moment};
pub use refusal::{Blocker, Halt, Refusal};
pub use replay::Mismatch;
pub use simulator::{Blocked, Enabled, Moves, Simulator};
pub use sweep::Sweep;
pub use trace::{Claim, End, Mark, State, Step, Time, Trace};
pub use transition::Attempt;
use transition::Offer;
pub use window::Window;
