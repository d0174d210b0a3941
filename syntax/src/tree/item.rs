//! Declarations and types.

use super::{Attribute, Block, Expr, Name, Process, SyncVector};
use crate::Span;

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
    Prop(Prop),
    Spec(Spec),
    Unsupported(Unsupported),
    /// A `progress` or `gantt` block.
    Ignored,
    Error,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Variables {
    pub ty: Type,
    pub declarators: Vec<Declarator>,
}

/// `name[2][id_t] = initializer`.
#[derive(Clone, Debug, PartialEq)]
pub struct Declarator {
    pub name: Name,
    pub dimensions: Vec<Dimension>,
    pub initializer: Option<Initializer>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Dimension {
    /// A lone name may also be a type's: only its declaration can tell.
    Size(Expr),
    Type(Type),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Initializer {
    Value(Expr),
    /// `{ 1, 2 }` or `{ a: 1, b: 2 }`.
    List(Vec<FieldInitializer>, Span),
    /// Every element of a `.tck` array starts at this value.
    Fill(Expr),
}

#[derive(Clone, Debug, PartialEq)]
pub struct FieldInitializer {
    pub field: Option<Name>,
    pub value: Initializer,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Type {
    pub qualifiers: Qualifiers,
    pub kind: TypeKind,
    pub span: Span,
}

/// The parser accepts any of them before any type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Qualifiers {
    pub constant: bool,
    pub meta: bool,
    pub urgent: bool,
    pub broadcast: bool,
    pub hybrid: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum TypeKind {
    Int,
    /// `int[min, max]`.
    Range(Box<Expr>, Box<Expr>),
    Bool,
    Clock,
    Channel,
    Void,
    Double,
    /// `scalar[size]`.
    Scalar(Box<Expr>),
    Struct(Vec<Variables>),
    /// Also UPPAAL's `string`, which is no keyword here.
    Named(Name),
    Error,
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

/// `name : type` in `select`, a quantifier or a `for`.
#[derive(Clone, Debug, PartialEq)]
pub struct Binding {
    pub name: Name,
    pub ty: Type,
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

#[derive(Clone, Debug, PartialEq)]
pub struct Prop {
    pub name: Name,
    pub parameters: Vec<Parameter>,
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
    /// `sup{filter}: measures` or `inf{filter}: measures`.
    Extremum {
        kind: Extremum,
        keyword: Span,
        filter: Option<Expr>,
        measures: Vec<Expr>,
    },
    /// What it is, in the plural: "statistical queries".
    Unsupported(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extremum {
    Sup,
    Inf,
}

/// A declaration that is valid in UPPAAL and that Ananke does not check.
#[derive(Clone, Debug, PartialEq)]
pub struct Unsupported {
    /// In the plural: "external functions", "sequence charts".
    pub construct: &'static str,
    /// What it declares: only their users are spoiled. With none, the whole model is.
    pub names: Vec<Name>,
}

impl Item {
    /// One without documentation or attributes.
    pub fn new(kind: ItemKind, span: Span) -> Item {
        Item { docs: None, attributes: Vec::new(), kind, span }
    }
}

impl Initializer {
    pub fn span(&self) -> Span {
        match self {
            Initializer::Value(value) | Initializer::Fill(value) => value.span,
            Initializer::List(_, span) => *span,
        }
    }
}
