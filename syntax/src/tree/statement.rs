//! The bodies of functions.

use super::{Binding, Expr, Item};
use crate::Span;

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
