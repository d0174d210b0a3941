//! Expressions and formulas, with their names resolved and their operators told apart by type.

use std::sync::Arc;

use ananke_checker::model::{BinaryOp, Comparison, Distribution, RealOp};
use ananke_syntax::tree::{Quantifier, TemporalOp};

use super::Ty;
use crate::{Span, SymbolId};

#[derive(Debug)]
pub struct Expr {
    pub kind: Kind,
    pub ty: Ty,
    /// Without any parentheses around it.
    pub span: Span,
    /// Counting the props and functions that it uses.
    pub depth: usize,
}

#[derive(Debug)]
pub enum Kind {
    Int(i32),
    Real(f64),
    /// Its operands are read as `double`s. Its type says what it gives.
    Math(MathFunction, Vec<Expr>),
    /// A comparison of two numbers as `double`s.
    Compare(BinaryOp, Box<Expr>, Box<Expr>),
    /// A variable, constant, clock or channel.
    Name(SymbolId),
    /// The same, of some process.
    Member(Box<ProcessRef>, SymbolId),
    Field(Box<Expr>, usize),
    Index(Box<Expr>, Box<Expr>),
    /// Whether a process is in a location. With none, it is the process that says `initially`.
    At(Option<Box<ProcessRef>>, usize),
    /// `P.location`: the number of the location that a process is in.
    Location(Box<ProcessRef>),
    Label(SymbolId),
    Deadlock,
    /// `fired(channel)`.
    Fired(Box<Expr>),
    Abs(Box<Expr>),
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    /// Also a lone negation.
    Sum(Vec<Term>),
    /// Equality of two arrays or structs.
    Same(Box<Expr>, Box<Expr>),
    /// The span is the operator's, here and below.
    Not(Span, Box<Expr>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Imply(Box<Expr>, Span, Box<Expr>),
    /// `xor`, or `==` and `!=` between truth values that no integer can hold.
    Iff {
        equal: bool,
        left: Box<Expr>,
        op_span: Span,
        right: Box<Expr>,
    },
    Conditional(Box<Expr>, Box<Expr>, Box<Expr>),
    Assign(Box<Assign>),
    /// `clock = from + value`.
    SetClock {
        clock: Box<Expr>,
        op_span: Span,
        from: Option<Box<Expr>>,
        value: Box<Expr>,
    },
    Sequence(Vec<Expr>),
    Call {
        process: Option<Box<ProcessRef>>,
        function: SymbolId,
        arguments: Vec<Expr>,
    },
    /// An index into [`Program::props`](super::Program::props).
    Prop(usize, Vec<Expr>),
    Quantified(Quantifier, Binding, Box<Expr>),
    Clock(Box<ClockTest>),
    /// `clock' == rate`.
    Rate {
        clock: Box<Expr>,
        rate: Box<Expr>,
    },
    Temporal(Box<Temporal>),
    Freeze(SymbolId, Box<Expr>),
    /// In the plural.
    Unsupported(&'static str),
    /// It has been reported.
    Error,
}

#[derive(Clone, Copy, Debug)]
pub enum MathFunction {
    Op(RealOp),
    Draw(Distribution),
}

impl MathFunction {
    /// What an operator on integers is on `double`s, if it has a meaning there.
    pub fn of_operator(op: BinaryOp) -> Option<RealOp> {
        Some(match op {
            BinaryOp::Add => RealOp::Add,
            BinaryOp::Subtract => RealOp::Subtract,
            BinaryOp::Multiply => RealOp::Multiply,
            BinaryOp::Divide => RealOp::Divide,
            BinaryOp::Power => RealOp::Pow,
            BinaryOp::Min => RealOp::Fmin,
            BinaryOp::Max => RealOp::Fmax,
            _ => return None,
        })
    }
}

#[derive(Debug)]
pub struct Term {
    pub negated: bool,
    pub value: Expr,
}

#[derive(Debug)]
pub struct Assign {
    pub target: Expr,
    pub op: Option<BinaryOp>,
    pub op_span: Span,
    pub value: Expr,
    pub yields_old: bool,
}

/// `P` or `P(1)`.
#[derive(Debug)]
pub struct ProcessRef {
    pub symbol: SymbolId,
    pub arguments: Vec<Expr>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Binding {
    pub symbol: SymbolId,
    pub ty: Arc<TypeExpr>,
    pub span: Span,
}

/// `clock - minus ~ bound`, or its negation.
#[derive(Debug)]
pub struct ClockTest {
    pub clock: Expr,
    pub minus: Option<Expr>,
    pub comparison: Comparison,
    pub negated: bool,
    pub bound: Expr,
}

#[derive(Debug)]
pub struct Temporal {
    pub op: Operator,
    pub op_span: Span,
    pub bound: Option<TimeBound>,
    /// The left side of `U` or `-->`.
    pub left: Option<Expr>,
    pub right: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Unary(TemporalOp),
    AlwaysUntil,
    ExistsUntil,
    AlwaysWeakUntil,
    ExistsWeakUntil,
    LeadsTo,
}

#[derive(Debug)]
pub struct TimeBound {
    /// All of them must hold. `[<=?]` has none.
    pub limits: Vec<(Comparison, Expr)>,
    pub span: Span,
}

/// A type as it is written.
#[derive(Debug)]
pub enum TypeExpr {
    Int,
    Range(Expr, Expr),
    Bool,
    Scalar(Expr),
    Real,
    Clock,
    HybridClock,
    Channel {
        urgent: bool,
        broadcast: bool,
    },
    /// A named channel type with more qualifiers.
    Qualified {
        channel: Arc<TypeExpr>,
        urgent: bool,
        broadcast: bool,
    },
    Array(Arc<TypeExpr>, Dimension, Span),
    Struct(Vec<(SymbolId, Arc<TypeExpr>)>, Span),
    Named(SymbolId),
    /// `void`, or a foreign type.
    Nothing,
    Error,
}

#[derive(Debug)]
pub enum Dimension {
    Size(Expr),
    Type(Arc<TypeExpr>),
}

impl Operator {
    pub fn is_universal(self) -> bool {
        use TemporalOp::{Possibly, PotentiallyAlways};
        !matches!(
            self,
            Operator::Unary(Possibly | PotentiallyAlways)
                | Operator::ExistsUntil
                | Operator::ExistsWeakUntil
        )
    }

    pub fn is_weak_until(self) -> bool {
        matches!(self, Operator::AlwaysWeakUntil | Operator::ExistsWeakUntil)
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Operator::Unary(op) => op.symbol(),
            Operator::AlwaysUntil => "A[ U ]",
            Operator::ExistsUntil => "E[ U ]",
            Operator::AlwaysWeakUntil => "A[ W ]",
            Operator::ExistsWeakUntil => "E[ W ]",
            Operator::LeadsTo => "-->",
        }
    }
}

impl Expr {
    pub fn new(kind: Kind, ty: Ty, span: Span) -> Expr {
        let mut expr = Expr { kind, ty, span, depth: 0 };
        let mut deepest = 0;
        expr.for_each_child(&mut |child| deepest = deepest.max(child.depth));
        expr.depth = deepest + 1;
        expr
    }

    pub fn int(value: i32, span: Span) -> Expr {
        Expr::new(Kind::Int(value), Ty::Int, span)
    }

    pub fn error(span: Span) -> Expr {
        Expr::new(Kind::Error, Ty::Unknown, span)
    }

    pub fn unsupported(construct: &'static str, span: Span) -> Expr {
        Expr::new(Kind::Unsupported(construct), Ty::Foreign(construct), span)
    }

    /// Visits each variable that a place may be part of: `a` in `a[i].n`.
    pub fn for_each_root(&self, visit: &mut dyn FnMut(SymbolId)) {
        match &self.kind {
            Kind::Name(symbol) | Kind::Member(_, symbol) => visit(*symbol),
            Kind::Field(base, _) | Kind::Index(base, _) => base.for_each_root(visit),
            Kind::Assign(assign) if !assign.yields_old => assign.target.for_each_root(visit),
            Kind::Conditional(_, then, otherwise) => {
                then.for_each_root(visit);
                otherwise.for_each_root(visit);
            }
            _ => {}
        }
    }

    /// Visits it and everything in it, parents first.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        visit(self);
        self.for_each_child(&mut |child| child.walk(visit));
    }

    /// The first expression in it that passes the test.
    pub fn find(&self, test: impl Fn(&Expr) -> bool) -> Option<&Expr> {
        let mut found = None;
        self.walk(&mut |expr| {
            if found.is_none() && test(expr) {
                found = Some(expr);
            }
        });
        found
    }

    pub fn for_each_child<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        use Kind::*;
        match &self.kind {
            Int(_)
            | Real(_)
            | Name(_)
            | At(None, _)
            | Label(_)
            | Deadlock
            | Unsupported(_)
            | Error => {}
            Member(process, _) | At(Some(process), _) | Location(process) => {
                process.arguments.iter().for_each(visit)
            }
            Field(inner, _) | Abs(inner) | Not(_, inner) => visit(inner),
            Fired(channel) => visit(channel),
            Quantified(_, _, body) | Freeze(_, body) => visit(body),
            Index(left, right)
            | Binary(_, left, right)
            | Compare(_, left, right)
            | Same(left, right)
            | Rate { clock: left, rate: right }
            | Imply(left, _, right)
            | Iff { left, right, .. } => [&**left, right].into_iter().for_each(visit),
            Sum(terms) => terms.iter().for_each(|term| visit(&term.value)),
            And(parts) | Or(parts) | Sequence(parts) | Prop(_, parts) | Math(_, parts) => {
                parts.iter().for_each(visit)
            }
            Conditional(a, b, c) => [&**a, b, c].into_iter().for_each(visit),
            Assign(assign) => [&assign.target, &assign.value].into_iter().for_each(visit),
            SetClock { clock, from, value, .. } => {
                [&**clock].into_iter().chain(from.as_deref()).chain([&**value]).for_each(visit)
            }
            Call { process, arguments, .. } => {
                process.iter().flat_map(|it| &it.arguments).chain(arguments).for_each(visit)
            }
            Clock(test) => {
                [&test.clock].into_iter().chain(&test.minus).chain([&test.bound]).for_each(visit)
            }
            Temporal(temporal) => {
                let limits = temporal.bound.iter().flat_map(|bound| &bound.limits);
                let limits = limits.map(|(_, limit)| limit);
                temporal.left.iter().chain(limits).chain([&temporal.right]).for_each(visit)
            }
        }
    }
}

impl Temporal {
    /// Whether its bound is `[<=?]`.
    pub fn asks_for_bound(&self) -> bool {
        self.bound.as_ref().is_some_and(|bound| bound.limits.is_empty())
    }
}
