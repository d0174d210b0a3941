//! The clocks whose differences are compared.
//!
//! Such a difference changes with time if one of the two is a stopwatch. Then no constant bounds
//! what matters of either.

use super::Summaries;
use crate::model::{ClockConstraint, Condition, Network, Node};

/// By clock, with so many of the formula's: whether its value may end up in a difference.
pub(crate) fn subtracted_clocks(
    network: &Network,
    summaries: &Summaries,
    observed: &[&Condition],
    formula_clocks: usize,
) -> Vec<bool> {
    let mut is_subtracted = vec![false; network.clocks.len() + formula_clocks];
    let code = network.code().chain(observed.iter().map(|it| Node::Condition(it)));
    for node in code.flat_map(Node::preorder) {
        if let Node::Condition(Condition::Clock(test @ ClockConstraint { minus: Some(_), .. })) =
            node
        {
            test.clocks().flat_map(|it| it.numbers()).for_each(|it| is_subtracted[it] = true);
        }
    }
    if is_subtracted.contains(&true) {
        let sources = summaries.resets().flat_map(|reset| &reset.from);
        sources.flat_map(|it| it.ids()).for_each(|it| is_subtracted[it] = true);
    }
    is_subtracted
}
