//! Declarations, and the templates and function bodies that hold more of them.

use super::{BinaryOp, Binding, Dimension, Expr, Name, Statistical, Type, Variables};
use crate::Span;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct File {
    pub items: Vec<Item>,
    /// Every comment, documentation included, in order.
    pub comments: Vec<Span>,
    /// The paths, such as `Train(0).Cross`, in text that is valid in UPPAAL and has no tree here.
    pub mentions: Vec<Vec<Name>>,
    /// In XML, where a global declaration can be added.
    pub declarations_end: Option<u32>,
}

/// A declaration.
#[derive(Clone, Debug, PartialEq)]
pub struct Item {
    /// The `///` lines above it without their slashes, or the comment of a UPPAAL query.
    pub docs: Option<String>,
    pub attributes: Vec<Attribute>,
    pub kind: ItemKind,
    /// From its first word to its `;` or `}`: without documentation and attributes.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ItemKind {
    /// Variables, constants, clocks or channels. UPPAAL 3's `const N 3;` has the type `const int`.
    Variables(Variables),
    /// The declarators have no initializers.
    Typedef(Variables),
    Function(Function),
    Process(Process),
    Instance(Instance),
    System(System),
    /// `chan priority a, b < default < c;`: groups of equal priority, lowest first.
    ChannelPriority(Vec<Vec<PriorityEntry>>),
    SyncVector(SyncVector),
    Import(Import),
    Initially(Expr),
    UpdateHook(UpdateHook),
    Prop(Prop),
    Fairness(Fairness),
    Spec(Spec),
    Unsupported(Unsupported),
    /// `progress { measure; ... }`.
    Progress(Vec<Expr>),
    /// A `gantt` block, with its activities if it can be read.
    Gantt(Option<Vec<Activity>>),
    /// A `progress` block that cannot be read, or the like.
    Ignored,
    Error,
}

/// `Name(i : T): bar, bar` in a `gantt` block.
#[derive(Clone, Debug, PartialEq)]
pub struct Activity {
    pub name: Name,
    pub bindings: Vec<super::Binding>,
    pub bars: Vec<Bar>,
    pub span: Span,
}

/// `for (j : T) condition -> colour`.
#[derive(Clone, Debug, PartialEq)]
pub struct Bar {
    pub bindings: Vec<super::Binding>,
    pub condition: Expr,
    pub colour: Expr,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    pub ty: Type,
    /// Written with `&`, or a template's parameter in UPPAAL 3 syntax that is not `const`.
    pub by_reference: bool,
    pub name: Name,
    pub dimensions: Vec<Dimension>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Function {
    pub result: Type,
    pub name: Name,
    pub parameters: Vec<Parameter>,
    pub body: Block,
}

/// `name(parameters) = template(arguments);`
#[derive(Clone, Debug, PartialEq)]
pub struct Instance {
    pub name: Name,
    pub parameters: Vec<Parameter>,
    pub template: Name,
    pub arguments: Vec<Expr>,
}

/// `system A, B < C;`
#[derive(Clone, Debug, PartialEq)]
pub struct System {
    /// Groups of equal priority, lowest first.
    pub groups: Vec<Vec<Name>>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum PriorityEntry {
    Default(Span),
    /// A name, perhaps indexed.
    Channel(Expr),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Import {
    /// As written between the quotes; there are no escapes.
    pub path: String,
    /// With the quotes.
    pub path_span: Span,
}

/// `before_update { ... }` or `after_update { ... }`.
#[derive(Clone, Debug, PartialEq)]
pub struct UpdateHook {
    pub is_after: bool,
    pub keyword: Span,
    pub updates: Vec<Expr>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Prop {
    pub name: Name,
    pub parameters: Vec<Parameter>,
    pub formula: Expr,
}

/// `fairness name: formula;`
#[derive(Clone, Debug, PartialEq)]
pub struct Fairness {
    pub name: Name,
    pub formula: Expr,
}

/// `spec name: query;`, or a UPPAAL query that is not empty.
#[derive(Clone, Debug, PartialEq)]
pub struct Spec {
    /// UPPAAL's queries have none.
    pub name: Option<Name>,
    pub query: Query,
    pub query_span: Span,
    /// The query as written, on one line, without comments and with entities decoded.
    pub text: String,
    /// It has a syntax error, so `query` may not be what its author meant.
    pub faulty: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Query {
    Formula(Expr),
    /// `sup{filter}: measures`, and likewise `inf` and `bounds`.
    Extremum {
        /// Of each `forall` before it.
        binders: Vec<Binding>,
        kind: Extremum,
        keyword: Span,
        filter: Option<Expr>,
        measures: Vec<Expr>,
    },
    Statistical(Box<Statistical>),
    /// What it is, in the plural: "game and strategy queries".
    Unsupported(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extremum {
    Sup,
    Inf,
    Bounds,
}

/// A declaration that is valid in UPPAAL and that Ananke does not check.
#[derive(Clone, Debug, PartialEq)]
pub struct Unsupported {
    /// In the plural: "external functions", "sequence charts".
    pub construct: &'static str,
    /// What it declares: only their users are spoiled. With none, the whole model is.
    pub names: Vec<Name>,
}

/// `@name` or `@name(arguments)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Attribute {
    pub name: Name,
    pub arguments: Vec<AttributeArgument>,
    pub span: Span,
}

/// `game`, `Sender(1)`, `false`, `>= 80` or `T = 8..13`.
#[derive(Clone, Debug, PartialEq)]
pub struct AttributeArgument {
    pub comparison: Option<BinaryOp>,
    pub value: Expr,
    /// What follows `..`.
    pub end: Option<Expr>,
    pub span: Span,
}

impl AttributeArgument {
    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        [&self.value].into_iter().chain(&self.end)
    }
}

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
    /// In XML, where a declaration can be added.
    pub declarations_end: Option<u32>,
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
    pub exit_rate: Option<ExitRate>,
    /// Of a `.tck` location. A label is true while some process is in a location that has it.
    pub labels: Vec<Name>,
    pub span: Span,
}

/// `a` or `a : b`: the rate of the exponential delay in a location that no invariant bounds.
#[derive(Clone, Debug, PartialEq)]
pub struct ExitRate {
    pub numerator: Expr,
    pub denominator: Option<Expr>,
}

impl ExitRate {
    pub fn parts(&self) -> impl Iterator<Item = &Expr> {
        std::iter::once(&self.numerator).chain(&self.denominator)
    }

    pub fn span(&self) -> Span {
        self.parts().fold(self.numerator.span, |span, part| span.to(part.span))
    }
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

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Block {
    pub statements: Vec<Statement>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum StatementKind {
    /// Variables or a typedef, anywhere in a block.
    Declaration(Box<Item>),
    Block(Block),
    Expr(Expr),
    /// `if`, each `else if`, and the last `else`.
    If {
        branches: Vec<Branch>,
        otherwise: Option<Box<Statement>>,
    },
    While {
        condition: Expr,
        body: Box<Statement>,
    },
    DoWhile {
        body: Box<Statement>,
        condition: Expr,
    },
    For {
        start: Option<Expr>,
        condition: Option<Expr>,
        step: Option<Expr>,
        body: Box<Statement>,
    },
    /// `for (i : type) body`.
    ForEach {
        binding: Binding,
        body: Box<Statement>,
    },
    Return(Option<Expr>),
    Assert(Expr),
    Break,
    Continue,
    Empty,
    Error,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Branch {
    pub condition: Expr,
    pub body: Statement,
}

impl Item {
    /// One without documentation or attributes.
    pub fn new(kind: ItemKind, span: Span) -> Item {
        Item { docs: None, attributes: Vec::new(), kind, span }
    }
}
