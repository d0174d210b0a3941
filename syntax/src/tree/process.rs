//! Templates, their locations and their edges.

use super::{Attribute, Binding, Expr, Item, Name, Parameter};
use crate::Span;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Process {
    pub name: Name,
    pub parameters: Vec<Parameter>,
    /// Variables, typedefs, functions, `initially`, and unsupported or faulty declarations.
    pub items: Vec<Item>,
    pub locations: Vec<Location>,
    pub branch_points: Vec<Name>,
    pub committed: Vec<Name>,
    pub urgent: Vec<Name>,
    /// The parser does not report it when there is none.
    pub initial: Vec<Name>,
    pub edges: Vec<Edge>,
    /// From `{` to `}`, or to the last token where the `}` is missing.
    pub body: Span,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Location {
    pub docs: Option<String>,
    pub attributes: Vec<Attribute>,
    pub name: Name,
    /// An XML location without a name. `name` is then made from its id, as UPPAAL does: `_id3`.
    pub anonymous: bool,
    pub invariant: Option<Expr>,
    /// Of a `.tck` location. A label is true while some process is in a location that has it.
    pub labels: Vec<Name>,
    pub span: Span,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Edge {
    pub docs: Option<String>,
    pub attributes: Vec<Attribute>,
    /// In `a -> b {}, -> c {}` the second edge has a copy of the first one's, span included.
    pub source: Name,
    pub target: Name,
    pub select: Vec<Binding>,
    /// UPPAAL 3's commas, here and in invariants, are conjunctions.
    pub guard: Option<Expr>,
    pub sync: Option<Sync>,
    pub updates: Vec<Expr>,
    /// The weight of an edge out of a branch point.
    pub probability: Option<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Sync {
    /// `channel!`. Also a channel whose `!` or `?` is missing, which has been reported.
    Send(Expr),
    /// `channel?`
    Receive(Expr),
    /// A `.tck` event that some [`SyncVector`] pairs with this process. Events need no declaration
    /// in the tree: the reader has checked them, and equal names are the same event.
    Event(Name),
}

/// A `.tck` synchronisation, with its participants in the order in which they update.
#[derive(Clone, Debug, PartialEq)]
pub struct SyncVector {
    pub participants: Vec<Participant>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Participant {
    pub process: Name,
    pub event: Name,
    pub weak: bool,
}
