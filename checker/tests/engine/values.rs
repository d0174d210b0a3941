//! `sup`, `inf` and the tightest bound, against the oracle and against the checker.

use ananke_checker::evidence::Value;
use ananke_checker::model::*;
use ananke_checker::{Options, Runs, Verdict};

use crate::campaign::{Failure, budget, campaign, check, checker, ensure, oracle};
use crate::case::Case;
use crate::generate::build::*;
use crate::generate::{Dice, Generator};

/// The oracle tells the values of the measured clock apart up to this.
const HORIZON: i32 = 14;

fn values(case: &Case, query: &Query) -> Result<Vec<Value>, String> {
    match checker(case).check(query, &Options::default(), &budget()).verdict {
        Verdict::Value(values) => Ok(values),
        other => Err(format!("found {other:?} for {query:?}")),
    }
}

fn with_conditions(seed: u64, count: usize) -> Case {
    let mut generator = Generator::any(seed);
    let formula = Formula::All((0..count).map(|_| Formula::State(generator.condition())).collect());
    Case { network: generator.network, formula }
}

fn conditions<const N: usize>(case: &Case) -> Result<[Condition; N], Failure> {
    let states = case.formula.operands().into_iter().filter_map(|operand| match operand {
        Formula::State(condition) => Some(condition.clone()),
        _ => None,
    });
    states.collect::<Vec<_>>().try_into().map_err(|_| Failure::Skipped)
}

#[test]
fn sup_and_inf_are_the_oracles() {
    campaign(
        100,
        |seed| with_conditions(seed, 1),
        |case, seed| {
            let ([filter], mut dice) = (conditions(case)?, Dice::new(seed));
            let clock = dice.below(case.network.clocks.len());
            let horizon = Formula::State(compare(clock, Comparison::LessEqual, HORIZON));
            let oracle = oracle(&Case {
                formula: Formula::All(vec![case.formula.clone(), horizon]),
                ..case.clone()
            })?;
            let filtered = oracle.label(&Formula::State(filter.clone()), Runs::Divergent);
            let nodes = || {
                oracle
                    .nodes
                    .iter()
                    .zip(&filtered)
                    .filter(|(_, is_in)| **is_in)
                    .map(|(node, _)| node)
            };

            let term = if case.network.cells.is_empty() { Expr::At(0, 0) } else { read(0) };
            let expr = binary(
                binary(term, BinaryOp::Multiply, int(dice.between(-9, 9))),
                BinaryOp::Add,
                int(dice.between(-5, 5)),
            );
            let integers =
                || nodes().filter_map(|node| oracle.semantics.at(node).value(&expr).ok());
            let halves = || nodes().map(|node| node.region.halves(clock, None));
            let integer = |value: Option<i32>| {
                value.map_or(Value::Empty, |value| Value::Attained(value.into()))
            };
            let time = |halves: Option<i32>, round_up: i32| match halves {
                None => Value::Empty,
                Some(halves) if halves % 2 == 0 => Value::Attained((halves / 2).into()),
                Some(halves) => Value::Approached((halves / 2 + round_up).into()),
            };
            let is_far = |halves: Option<i32>| halves > Some(2 * HORIZON);
            let measures = vec![Measure::Integer(expr.clone()), Measure::Clock(clock)];

            if !is_far(halves().min()) {
                let found = values(
                    case,
                    &Query::Infimum { filter: filter.clone(), measures: measures.clone() },
                )?;
                let expected = [integer(integers().min()), time(halves().min(), 0)];
                ensure!(
                    found == expected,
                    "inf of {measures:?}: expected {expected:?}, found {found:?}"
                );
            }
            // A clock that takes an unbounded value from another has no answer.
            if oracle.semantics.ceilings.tick.is_some() {
                return Ok(());
            }
            let found = values(case, &Query::Supremum { filter, measures: measures.clone() })?;
            let expected = [integer(integers().max()), time(halves().max(), 1)];
            let agrees = match found[1] {
                Value::Unbounded => is_far(halves().max()),
                Value::Attained(bound) | Value::Approached(bound) if bound > HORIZON.into() => {
                    is_far(halves().max())
                }
                bounded => bounded == expected[1],
            };
            ensure!(
                agrees && found[0] == expected[0],
                "sup of {measures:?}: expected {expected:?}, found {found:?}"
            );
            Ok(())
        },
    );
}

#[test]
fn the_tightest_bound_holds_and_nothing_tighter_does() {
    campaign(
        120,
        |seed| with_conditions(seed, 2),
        |case, seed| {
            let [premise, goal] = conditions(case)?.map(Formula::State);
            let premise = (seed % 3 > 0).then_some(premise);
            let oracle = oracle(case)?;
            let spec = |response: Formula| match &premise {
                Some(premise) => whenever(premise.clone(), response, HERE),
                None => response,
            };
            let holds = |comparison, bound: i64| {
                let formula = spec(within(
                    case.network.clocks.len(),
                    comparison,
                    bound as i32,
                    goal.clone(),
                    HERE,
                ));
                check(&Case { formula, ..case.clone() }, &Options::default()).verdict
                    == Verdict::Holds
            };
            let found = values(
                case,
                &Query::TightestBound {
                    premise: premise.clone(),
                    goal: goal.clone(),
                    origin: HERE,
                },
            )?;
            let is_right = match found[..] {
                [Value::Attained(bound)] => {
                    holds(Comparison::LessEqual, bound) && !holds(Comparison::Less, bound)
                }
                [Value::Approached(bound)] => {
                    holds(Comparison::Less, bound) && !holds(Comparison::LessEqual, bound - 1)
                }
                [Value::Never] => !oracle
                    .holds(&spec(Formula::Inevitably(goal.clone().into(), HERE)), Runs::Divergent),
                [Value::Empty] => oracle.holds(
                    &spec(Formula::Inevitably(Formula::Any(Vec::new()).into(), HERE)),
                    Runs::Divergent,
                ),
                _ => false,
            };
            ensure!(is_right, "found {found:?}, with premise {premise:?}");
            Ok(())
        },
    );
}
