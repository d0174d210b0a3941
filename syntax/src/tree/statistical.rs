//! UPPAAL's statistical queries.

use super::Expr;
use crate::Span;

#[derive(Clone, Debug, PartialEq)]
pub enum Statistical {
    /// `Pr[<=10](<> goal)`, perhaps with `>= 0.5` or `>= Pr[...](...)` after it.
    Probability(Probability, Option<Compared>),
    /// `E[<=10; 100](max: value)`.
    Expectation { keyword: Span, bound: RunBound, extreme: Span, greatest: bool, value: Expr },
    /// `simulate [<=10; 100] { values } : most : filter`.
    Simulation {
        keyword: Span,
        bound: RunBound,
        values: Vec<Expr>,
        most: Option<Expr>,
        filter: Option<Expr>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Probability {
    pub keyword: Span,
    pub bound: RunBound,
    /// Of the `<>`, the `[]` or the `U`.
    pub op_span: Span,
    /// Whether that is `[]`.
    pub always: bool,
    /// The left side of `U`.
    pub hold: Option<Expr>,
    pub operand: Expr,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Compared {
    /// `>=` rather than `<=`.
    pub at_least: bool,
    pub with: Box<Comparand>,
}

#[derive(Clone, Debug, PartialEq)]
#[expect(clippy::large_enum_variant, reason = "it is in a box")]
pub enum Comparand {
    Threshold(Expr),
    Probability(Probability),
}

/// `[<=10]`, `[#<=10]` or `[cost<=10; 100]`.
#[derive(Clone, Debug, PartialEq)]
pub struct RunBound {
    pub counts_steps: bool,
    pub clock: Option<Expr>,
    pub limit: Expr,
    /// Also the `10` of the older `simulate 10 [<=5]`.
    pub runs: Option<Expr>,
    /// With the brackets.
    pub span: Span,
}

impl RunBound {
    fn exprs(&self) -> impl Iterator<Item = &Expr> {
        self.clock.iter().chain([&self.limit]).chain(&self.runs)
    }
}

impl Statistical {
    pub(crate) fn probabilities(&self) -> impl Iterator<Item = &Probability> {
        let (first, second) = match self {
            Statistical::Probability(first, compared) => (Some(first), compared.as_ref()),
            _ => (None, None),
        };
        first.into_iter().chain(second.and_then(|it| match &*it.with {
            Comparand::Probability(second) => Some(second),
            Comparand::Threshold(_) => None,
        }))
    }

    /// The expressions directly inside it, in the order of the text.
    pub fn exprs(&self) -> Vec<&Expr> {
        let own = self.probabilities();
        let mut all = Vec::from_iter(
            own.flat_map(|it| it.bound.exprs().chain(&it.hold).chain([&it.operand])),
        );
        match self {
            Statistical::Probability(_, Some(it)) if let Comparand::Threshold(it) = &*it.with => {
                all.push(it)
            }
            Statistical::Probability(..) => {}
            Statistical::Expectation { bound, value, .. } => {
                all.extend(bound.exprs().chain([value]))
            }
            Statistical::Simulation { bound, values, most, filter, .. } => {
                all.extend(bound.exprs().chain(values).chain(most).chain(filter));
            }
        }
        all.sort_by_key(|expr| expr.span.start);
        all
    }

    /// Its own words and signs, each with the word that begins its part of the query.
    pub fn keywords(&self) -> Vec<(Span, &'static str)> {
        match *self {
            Statistical::Expectation { keyword, extreme, .. } => {
                vec![(keyword, "E"), (extreme, "E")]
            }
            Statistical::Simulation { keyword, .. } => vec![(keyword, "simulate")],
            _ => self
                .probabilities()
                .flat_map(|it| [(it.keyword, "Pr"), (it.op_span, "Pr")])
                .collect(),
        }
    }
}
