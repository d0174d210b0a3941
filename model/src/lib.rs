//! A network of timed automata and a question about it, as plain data, and what they mean.
//!
//! Everything here is already instantiated. Templates, `select`, `forall`, `exists` and `sum` are
//! expanded, constants are folded, and arrays and structs are runs of consecutive cells. This crate
//! knows nothing of zones, syntax or files.

mod budget;
pub mod concrete;
mod defined;
mod events;
mod expr;
mod fault;
mod formula;
mod ids;
mod interval;
mod network;
mod query;
mod real;
mod shared;
mod stochastic;
mod walk;

pub use budget::{Budget, Limit, SearchProgress, SideTask};
pub use events::observe_events;
pub use expr::{
    Argument, BinaryOp, Expr, Function, Index, Place, Real, RealUse, Statement, UnaryOp,
};
pub use fault::{Fault, FaultKind, STEP_LIMIT, SamplingFault};
pub use formula::{
    Assumption, ClockConstraint, Comparison, Condition, Formula, Halves, Intervals, Measure,
    Quantity, Runs, Value, Wanted,
};
pub use ids::{
    CellId, ChannelId, ClockId, EdgeId, EventId, FunctionId, LocationId, Origin, ProcessId,
};
pub use interval::Interval;
pub use network::{
    Action, Cell, CellKind, Channel, Edge, Location, Modality, Network, OutOfRange, Participant,
    Process, Rate, SyncVector, Urgency,
};
pub use query::Query;
pub use real::{Distribution, Double, Estimate, RealOp};
pub use shared::Shared;
pub use stochastic::{
    Axis, Branch, Experiment, Fork, Question, RunBound, StatisticalQuery, StochasticLocation,
    StochasticNetwork, StochasticProcess,
};
pub use walk::{Node, PlaceKind};
