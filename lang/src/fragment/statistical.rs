//! A statistical query in words.

use crate::hir::{Experiment, Expr, RunBound, Setting, Statistical};

pub fn reading_of_statistical(setting: Setting, query: &Statistical) -> String {
    let text = |expr: &Expr| format!("`{}`", setting.sources.snippet(expr.span));
    let within = |RunBound { counts_steps, clock, limit, .. }: &RunBound| match clock {
        Some(clock) => format!("until {} passes {}", text(clock), text(limit)),
        None if *counts_steps => format!("within {} transitions", text(limit)),
        None => format!("within the time {}", text(limit)),
    };
    let chance = |Experiment { bound, always, hold, operand }: &Experiment| {
        let event = match hold {
            Some(hold) => format!("becomes true, with {} true until then", text(hold)),
            None => if *always { "stays true" } else { "becomes true" }.to_owned(),
        };
        format!("the probability that, {}, {} {event}", within(bound), text(operand))
    };
    let side = |at_least: bool| if at_least { "at least" } else { "at most" };
    match query {
        Statistical::Probability(experiment) => format!("Estimates {}.", chance(experiment)),
        Statistical::Hypothesis { experiment, at_least, threshold } => {
            format!(
                "Tests whether {} is {} {}.",
                chance(experiment),
                side(*at_least),
                text(threshold)
            )
        }
        Statistical::Comparison { sides, at_least } => {
            format!(
                "Tests whether {} is {} {}.",
                chance(&sides[0]),
                side(*at_least),
                chance(&sides[1])
            )
        }
        Statistical::Expectation { bound, greatest, value } => format!(
            "Estimates the mean of the {} value that {} has {}.",
            if *greatest { "greatest" } else { "least" },
            text(value),
            within(bound)
        ),
        Statistical::Simulation { bound, values, filter, .. } => format!(
            "Follows {} {}{}.",
            Vec::from_iter(values.iter().map(text)).join(", "),
            within(bound),
            filter
                .as_ref()
                .map_or(String::new(), |it| format!(", on runs that come to {}", text(it)))
        ),
    }
}
