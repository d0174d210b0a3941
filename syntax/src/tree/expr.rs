//! Expressions and formulas, which share one grammar, and types, which hold and are held by them.

use super::{BinaryOp, Name, Quantifier, TemporalOp, UnaryOp};
use crate::Span;

#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

/// The parser accepts each of these anywhere, temporal operators included.
#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    /// `-2147483648` is one literal. Any other minus sign is an operator.
    Int(i32),
    Bool(bool),
    /// A literal with a fraction or an exponent.
    Double,
    String,
    /// Also a built-in function or constant: `abs`, `INT8_MAX`.
    Name(Name),
    Deadlock,
    Paren(Box<Expr>),
    Member(Box<Expr>, Name),
    Index(Box<Expr>, Box<Expr>),
    /// Of a function, a prop, or a template as in `P(1).x`.
    Call(Box<Expr>, Vec<Expr>),
    /// `x'`.
    Rate(Box<Expr>),
    Unary {
        op: UnaryOp,
        op_span: Span,
        operand: Box<Expr>,
    },
    /// Operators of one precedence, applied from left to right: `a + b - c`, `a && b && c`,
    /// `a || b imply c`. There is at least one link.
    Chain(Box<Expr>, Vec<Link>),
    /// Condition, then, otherwise.
    Conditional(Box<Expr>, Box<Expr>, Box<Expr>),
    /// `target = value`, or `target op= value`.
    Assign {
        target: Box<Expr>,
        op: Option<BinaryOp>,
        op_span: Span,
        value: Box<Expr>,
    },
    /// `a, b` in the head of an `if` or a loop.
    Sequence(Vec<Expr>),
    Quantified {
        quantifier: Quantifier,
        binding: Box<Binding>,
        body: Box<Expr>,
    },
    /// `A[] f`, `E<>[<=5] f`. The operator's span leaves out the bound.
    Temporal {
        op: TemporalOp,
        op_span: Span,
        bound: Option<Box<TimeBound>>,
        operand: Box<Expr>,
    },
    Until(Box<Until>),
    LeadsTo {
        premise: Box<Expr>,
        op_span: Span,
        bound: Option<Box<TimeBound>>,
        goal: Box<Expr>,
    },
    /// `freeze clock in body`.
    Freeze {
        clock: Name,
        body: Box<Expr>,
    },
    /// Valid in UPPAAL and not checked by Ananke; in the plural: "dynamic processes".
    Unsupported(&'static str),
    /// When nothing was typed, the span is empty and lies just after the token before.
    Error,
}

/// An operator of a chain, with its right operand.
#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    pub op: BinaryOp,
    pub op_span: Span,
    pub operand: Expr,
}

/// `A[hold U goal]` or `E[hold U goal]`.
#[derive(Clone, Debug, PartialEq)]
pub struct Until {
    /// `A` rather than `E`.
    pub universal: bool,
    /// `W` rather than `U`: the goal need not come.
    pub weak: bool,
    /// Of the `A` or `E`.
    pub op_span: Span,
    pub hold: Expr,
    /// Of the `U`.
    pub until_span: Span,
    pub bound: Option<TimeBound>,
    pub goal: Expr,
}

#[derive(Clone, Debug, PartialEq)]
pub struct TimeBound {
    pub kind: TimeBoundKind,
    /// With the brackets.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum TimeBoundKind {
    /// `[<=5]`, with `<`, `<=`, `==`, `>=` or `>`.
    Compare(BinaryOp, Expr),
    /// `[2,5]`.
    Interval(Expr, Expr),
    /// `[<=?]`.
    Least,
}

/// `name : type` in `select`, a quantifier or a `for`.
#[derive(Clone, Debug, PartialEq)]
pub struct Binding {
    pub name: Name,
    pub ty: Type,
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

impl Initializer {
    pub fn span(&self) -> Span {
        match self {
            Initializer::Value(value) | Initializer::Fill(value) => value.span,
            Initializer::List(_, span) => *span,
        }
    }
}

impl Expr {
    pub fn new(kind: ExprKind, span: Span) -> Expr {
        Expr { kind, span }
    }

    /// What is inside any parentheses around it.
    pub fn unparenthesized(&self) -> &Expr {
        let mut expr = self;
        while let ExprKind::Paren(inner) = &expr.kind {
            expr = inner;
        }
        expr
    }

    /// Visits the expressions directly inside it, in the order of the text.
    pub fn for_each_child<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        use ExprKind::*;
        match &self.kind {
            Int(_) | Bool(_) | Double | String | Name(_) | Deadlock | Unsupported(_) | Error => {}
            Paren(inner) | Member(inner, _) | Rate(inner) => visit(inner),
            Unary { operand: inner, .. } | Freeze { body: inner, .. } => visit(inner),
            Index(left, right) | Assign { target: left, value: right, .. } => {
                visit(left);
                visit(right);
            }
            Call(callee, arguments) => {
                visit(callee);
                arguments.iter().for_each(visit);
            }
            Chain(first, links) => {
                visit(first);
                links.iter().for_each(|link| visit(&link.operand));
            }
            Conditional(condition, then, otherwise) => {
                visit(condition);
                visit(then);
                visit(otherwise);
            }
            Sequence(parts) => parts.iter().for_each(visit),
            Quantified { binding, body, .. } => {
                match &binding.ty.kind {
                    TypeKind::Range(min, max) => {
                        visit(min);
                        visit(max);
                    }
                    TypeKind::Scalar(size) => visit(size),
                    _ => {}
                }
                visit(body);
            }
            Temporal { bound, operand, .. } => {
                visit_bound(bound.as_deref(), visit);
                visit(operand);
            }
            Until(until) => {
                visit(&until.hold);
                visit_bound(until.bound.as_ref(), visit);
                visit(&until.goal);
            }
            LeadsTo { premise, bound, goal, .. } => {
                visit(premise);
                visit_bound(bound.as_deref(), visit);
                visit(goal);
            }
        }
    }
}

fn visit_bound<'a>(bound: Option<&'a TimeBound>, visit: &mut dyn FnMut(&'a Expr)) {
    match bound.map(|bound| &bound.kind) {
        Some(TimeBoundKind::Compare(_, limit)) => visit(limit),
        Some(TimeBoundKind::Interval(from, to)) => {
            visit(from);
            visit(to);
        }
        Some(TimeBoundKind::Least) | None => {}
    }
}
