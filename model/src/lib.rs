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
mod real;
mod shared;
mod walk;

pub use budget::{Budget, Limit, SearchProgress, SideTask};
pub use events::observe_events;
pub use expr::{Argument, BinaryOp, Expr, Function, Index, Place, Statement, UnaryOp};
pub use fault::{Fault, FaultKind, STEP_LIMIT};
pub use formula::{
    Assumption, ClockConstraint, Comparison, Condition, Formula, Halves, Intervals, Measure,
    Quantity, Query, Runs, Value, Wanted,
};
pub use ids::{
    CellId, ChannelId, ClockId, EdgeId, EventId, FunctionId, LocationId, Origin, ProcessId,
};
pub use interval::Interval;
pub use network::{
    Action, Cell, CellKind, Channel, Edge, Location, Modality, Network, OutOfRange, Participant,
    Process, Rate, SyncVector, Urgency,
};
pub use real::{Distribution, Double, RealOp};
pub use shared::Shared;
pub use walk::{Node, PlaceKind};
