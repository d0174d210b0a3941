//! The questions that can be asked.

use crate::formula::{Assumption, Condition, Formula, Measure, Quantity, Wanted};
use crate::ids::Origin;
use crate::stochastic::StatisticalQuery;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Query {
    /// Whether the formula is true in every initial state.
    Holds(Formula),
    /// The least upper bound of each measure over the reachable states that satisfy `filter`.
    Supremum { filter: Condition, measures: Vec<Measure> },
    /// The greatest lower bound, likewise.
    Infimum { filter: Condition, measures: Vec<Measure> },
    /// The least `b` for which `A<>[<=b] goal`, or `premise -->[<=b] goal`, holds under `fairness`.
    TightestBound {
        premise: Option<Formula>,
        goal: Formula,
        fairness: Vec<Assumption>,
        origin: Origin,
    },
    /// The least `b` for which `E<>[<=b] goal` holds.
    EarliestTime { goal: Formula, origin: Origin },
    /// The values that a quantity has in the reachable states that satisfy `filter`.
    Bounds { filter: Condition, quantity: Quantity, wanted: Wanted },
    /// The values of several queries, one after the other. There is one, and none is a `Holds`.
    Each(Vec<Query>),
    /// About the random runs of a network of its own.
    Statistical(Box<StatisticalQuery>),
}

impl Query {
    /// For each value of its answer, the query that asks for it.
    pub fn askers(&self) -> Vec<&Query> {
        match self {
            Query::Holds(_) | Query::Statistical(_) => Vec::new(),
            Query::Each(parts) => parts.iter().flat_map(Query::askers).collect(),
            Query::Supremum { measures, .. } | Query::Infimum { measures, .. } => {
                vec![self; measures.len()]
            }
            _ => vec![self],
        }
    }

    /// Those of its formulas, its filter and its assumptions.
    pub fn conditions(&self) -> Vec<&Condition> {
        match self {
            Query::Holds(formula) | Query::EarliestTime { goal: formula, .. } => {
                formula.conditions()
            }
            Query::Supremum { filter, .. }
            | Query::Infimum { filter, .. }
            | Query::Bounds { filter, .. } => vec![filter],
            Query::Each(parts) => parts.iter().flat_map(Query::conditions).collect(),
            // Its conditions are about another network.
            Query::Statistical(_) => Vec::new(),
            Query::TightestBound { premise, goal, fairness, .. } => {
                let own = premise.iter().chain([goal]).flat_map(Formula::conditions);
                own.chain(fairness.iter().flat_map(Assumption::conditions)).collect()
            }
        }
    }

    /// Its formulas, and the conditions that are in none of them.
    pub(crate) fn parts_mut(&mut self) -> (Vec<&mut Formula>, Vec<&mut Condition>) {
        match self {
            Query::Holds(formula) | Query::EarliestTime { goal: formula, .. } => {
                (vec![formula], Vec::new())
            }
            Query::Statistical(_) => Default::default(),
            Query::Each(parts) => {
                let (formulas, conditions): (Vec<_>, Vec<_>) =
                    parts.iter_mut().map(Query::parts_mut).unzip();
                (
                    formulas.into_iter().flatten().collect(),
                    conditions.into_iter().flatten().collect(),
                )
            }
            Query::Supremum { filter, .. }
            | Query::Infimum { filter, .. }
            | Query::Bounds { filter, .. } => (Vec::new(), vec![filter]),
            Query::TightestBound { premise, goal, fairness, .. } => {
                let assumed = fairness.iter_mut().flat_map(|it| [&mut it.premise, &mut it.goal]);
                (premise.iter_mut().chain([goal]).collect(), assumed.collect())
            }
        }
    }
}
