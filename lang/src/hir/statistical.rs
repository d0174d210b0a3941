//! Statistical queries.

use super::Expr;
use crate::Span;

#[derive(Debug)]
pub enum Statistical {
    Probability(Experiment),
    Hypothesis {
        experiment: Experiment,
        at_least: bool,
        threshold: Expr,
    },
    /// Whether the first is at least as likely as the second, or else at most.
    Comparison {
        sides: Box<[Experiment; 2]>,
        at_least: bool,
    },
    Expectation {
        bound: RunBound,
        greatest: bool,
        value: Expr,
    },
    Simulation {
        bound: RunBound,
        values: Vec<Expr>,
        filter: Option<Expr>,
        most: Option<Expr>,
    },
}

/// `<> operand`, `[] operand` or `hold U operand`, within a bound.
#[derive(Debug)]
pub struct Experiment {
    pub bound: RunBound,
    pub always: bool,
    pub hold: Option<Expr>,
    pub operand: Expr,
}

#[derive(Debug)]
pub struct RunBound {
    pub counts_steps: bool,
    pub clock: Option<Expr>,
    pub limit: Expr,
    pub runs: Option<Expr>,
    pub span: Span,
}
