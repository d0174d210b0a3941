//! Every value against the verdicts that it stands for, and those against the oracle.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::Arc;

use ananke_checker::evidence::Value;
use ananke_checker::model::Comparison::*;
use ananke_checker::model::*;
use ananke_checker::{Checker, Options, Reduction, Runs, Verdict};

use crate::campaign::{Checked, Failure, budget, campaign, check, ensure, is_long_enough};
use crate::case::Case;
use crate::certified::certify;
use crate::compare::{RUNS, mixed_options};
use crate::fairness::assumptions;
use crate::generate::build::*;
use crate::generate::{Dice, Generator};
use crate::oracle::{Answer, Oracle, Validity};
use crate::write::Family;

/// The oracle is asked about times up to this. A clock that is called unbounded must pass it.
const HORIZON: i32 = 14;
/// Of a graph for one bounded verdict.
const MOST_NODES: usize = 2_000;

/// A verdict that a value implies.
struct Claim {
    case: Case,
    holds: bool,
    /// Whether its constants are small enough for the oracle.
    is_small: bool,
}

/// `None` if the query cannot have this kind of value.
fn claims(network: &Network, query: &Query, value: Value) -> Option<Vec<Claim>> {
    match query {
        Query::Supremum { filter, measures } => extreme(network, filter, &measures[0], value, true),
        Query::Infimum { filter, measures } => extreme(network, filter, &measures[0], value, false),
        Query::TightestBound { premise, goal, fairness, .. } => {
            let is_possible = value != Value::Unbounded || !fairness.is_empty();
            tightest(network, premise, goal, fairness, value).filter(|_| is_possible)
        }
        Query::EarliestTime { goal, .. } => earliest(network, goal, value),
        _ => None,
    }
}

fn extreme(
    network: &Network,
    filter: &Condition,
    measure: &Measure,
    value: Value,
    is_sup: bool,
) -> Option<Vec<Claim>> {
    let reaches = |tests: &[Condition], holds: bool, is_small| {
        let goal = Condition::All([std::slice::from_ref(filter), tests].concat());
        // `E<>` would ask for a way from every initial state.
        let never = Formula::Invariantly(not(Formula::State(goal)).into(), HERE);
        Claim { case: Case::new(network, never), holds: !holds, is_small }
    };
    let meets = |comparison, bound: i64, holds| match measure {
        Measure::Clock(clock) => {
            reaches(&[compare(clock.0, comparison, bound as i32)], holds, bound <= HORIZON.into())
        }
        Measure::Integer(expr) => {
            let op = match comparison {
                Less => BinaryOp::Less,
                Greater => BinaryOp::Greater,
                _ => BinaryOp::Equal,
            };
            reaches(&[Condition::Data(binary(expr.clone(), op, int(bound as i32)))], holds, true)
        }
    };
    let (beyond, inwards) = if is_sup { (Greater, -1) } else { (Less, 1) };
    let is_clock = matches!(measure, Measure::Clock(_));
    Some(match value {
        Value::Empty => vec![reaches(&[], false, true)],
        Value::Attained(bound) => vec![meets(Equal, bound, true), meets(beyond, bound, false)],
        Value::Approached(bound) if is_clock => vec![
            meets(Equal, bound, false),
            meets(beyond, bound, false),
            meets(beyond, bound + inwards, true),
        ],
        Value::Unbounded if is_clock && is_sup => {
            vec![meets(Greater, HORIZON.into(), true), meets(Greater, 60, true)]
        }
        _ => return None,
    })
}

fn earliest(network: &Network, goal: &Formula, value: Value) -> Option<Vec<Claim>> {
    let clock = network.clocks.len();
    let comes = |tests: Vec<Condition>, holds, is_small| {
        let in_time = Formula::All(vec![Formula::State(Condition::All(tests)), goal.clone()]);
        let formula =
            Formula::Freeze(ClockId(clock), Formula::Possibly(in_time.into(), HERE).into());
        Claim { case: Case::new(network, formula), holds, is_small }
    };
    let bounded = |comparison, bound: i64, holds| {
        comes(vec![compare(clock, comparison, bound as i32)], holds, bound <= HORIZON.into())
    };
    Some(match value {
        Value::Attained(time) => vec![bounded(LessEqual, time, true), bounded(Less, time, false)],
        Value::After(time) => vec![bounded(LessEqual, time, false), bounded(Less, time + 1, true)],
        Value::Never => vec![comes(Vec::new(), false, true)],
        _ => return None,
    })
}

fn tightest(
    network: &Network,
    premise: &Option<Formula>,
    goal: &Formula,
    fairness: &[Assumption],
    value: Value,
) -> Option<Vec<Claim>> {
    let spec = |response| {
        let formula = match premise {
            Some(premise) => whenever(premise.clone(), response, HERE),
            None => response,
        };
        Case::new(network, Formula::under(fairness.to_vec(), formula))
    };
    let comes = |holds| Claim {
        case: spec(Formula::Inevitably(goal.clone().into(), HERE)),
        holds,
        is_small: true,
    };
    let clock = network.clocks.len();
    let bounded = |comparison, bound: i64, holds| Claim {
        case: spec(within(clock, comparison, bound as i32, goal.clone(), HERE)),
        holds,
        is_small: bound <= HORIZON.into(),
    };
    // `[<= bound + 1/2]`, in a unit of time that is half as long.
    let and_a_half = |bound, holds| {
        let mut case = bounded(LessEqual, bound, holds).case.scaled(2);
        case.each_constraint(|constraint| {
            if constraint.clock.base == clock {
                constraint.bound = int(2 * bound as i32 + 1);
            }
        });
        Claim { case, holds, is_small: false }
    };
    Some(match value {
        Value::Attained(bound) => {
            vec![bounded(LessEqual, bound, true), bounded(Less, bound, false)]
        }
        Value::Approached(bound) => vec![bounded(Less, bound, true), and_a_half(bound - 1, false)],
        Value::After(bound) => vec![bounded(LessEqual, bound, false), and_a_half(bound, true)],
        Value::Never => vec![comes(false)],
        Value::Empty => vec![bounded(Less, 0, true)],
        Value::Unbounded => {
            vec![
                comes(true),
                bounded(LessEqual, HORIZON.into(), false),
                bounded(LessEqual, 30, false),
            ]
        }
        _ => return None,
    })
}

impl Claim {
    fn answer(&self) -> Answer {
        if self.holds { Answer::Holds } else { Answer::Fails }
    }

    fn oracles_answer(&self, runs: Runs) -> Option<Answer> {
        let oracle = self.is_small.then(|| Oracle::within(&self.case, MOST_NODES))?.ok()?;
        Some(oracle.expected(&self.case.formula, runs).answer)
    }
}

/// The conditions of a query, its measure among them.
fn conditions(query: &Query) -> Formula {
    Formula::All(match query {
        Query::Supremum { filter, measures } | Query::Infimum { filter, measures } => {
            let mut tests = vec![filter.clone()];
            if let Measure::Integer(expr) = &measures[0] {
                tests.push(Condition::Data(expr.clone()));
            }
            vec![Formula::State(Condition::All(tests))]
        }
        Query::TightestBound { .. } | Query::EarliestTime { .. } => {
            let possibly =
                |it: &Condition| Formula::Possibly(Formula::State(it.clone()).into(), HERE);
            query.conditions().into_iter().map(possibly).collect()
        }
        other => unreachable!("{other:?} has tests of its own"),
    })
}

/// `x = x + 1` can raise a clock without bound in no time, which `sup` does not decide.
fn may_grow_by_copies(case: &Case, query: &Query) -> bool {
    let mut shifts = false;
    case.clone().each_update(&mut |update| {
        shifts |=
            matches!(update, Expr::SetClock { from: Some(_), value, .. } if **value != int(0));
    });
    shifts && matches!(query, Query::Supremum { .. })
}

/// The kinds of query that were seen, each with the kinds of its values.
type Kinds = RefCell<BTreeSet<String>>;

/// A short campaign may miss a rare kind, so this asks only that most of the 12 came up.
fn assert_varied(kinds: Kinds) {
    let kinds = kinds.into_inner();
    assert!(!is_long_enough() || kinds.len() >= 9, "the only values were {kinds:?}");
}

fn agrees(network: &Network, query: &Query, seed: u64, kinds: &Kinds) -> Checked {
    let case = Case::new(network, conditions(query));
    let oracle = Oracle::new(&case)?;
    let (is_valid, mut dice) = (oracle.worst_validity() == Validity::Valid, Dice::new(seed));
    let all_runs = match query {
        Query::TightestBound { fairness, .. } => &RUNS[..if fairness.is_empty() { 2 } else { 1 }],
        _ => &[dice.pick(&RUNS)],
    };
    for &runs in all_runs {
        let ask = |options: &Options| {
            Checker::new(Arc::new(network.clone())).check(query, options, &budget())
        };
        let (defaults, mixed) =
            (Options { runs, ..Options::default() }, mixed_options(runs, &mut dice));
        let (first, again) = (ask(&defaults), ask(&mixed).verdict);
        let (found, was_measured) =
            (first.verdict, first.statistics.fired.contains(Reduction::OnePass));
        let is_extreme = matches!(query, Query::Supremum { .. } | Query::Infimum { .. });
        ensure!(
            was_measured
                || !(is_extreme && is_valid && oracle.is_defined(&case.formula))
                || found.answer().is_none(),
            "{found:?} was not measured"
        );
        let is_fault = |verdict: &Verdict| matches!(verdict, Verdict::Fault(_));
        let faults = usize::from(is_fault(&found)) + usize::from(is_fault(&again));
        // One pass may still see that such a clock has no bound.
        let is_refused =
            matches!(again, Verdict::Unsupported { .. }) && may_grow_by_copies(&case, query);
        ensure!(
            found == again || is_refused || faults == 2 || (faults == 1 && !is_valid),
            "found {found:?}, and {again:?} with {mixed:?}"
        );
        certify(&Checker::new(Arc::new(network.clone())), query, &found, &defaults)?;
        match found {
            Verdict::NoInitialState if oracle.initial.is_empty() => {}
            Verdict::Unsupported { .. } if may_grow_by_copies(&case, query) => {
                return Err(Failure::Skipped);
            }
            Verdict::Fault(_) if !is_valid => {}
            Verdict::Fault(_) => {
                ensure!(!oracle.is_defined(&case.formula), "found {found:?} on {runs:?} runs");
                for value in
                    [Value::Never, Value::Empty].into_iter().chain((0..3).map(Value::Attained))
                {
                    let is_true =
                        |claim: &Claim| claim.oracles_answer(runs) == Some(claim.answer());
                    let is_settled = claims(network, query, value.clone())
                        .is_some_and(|it| it.iter().all(is_true));
                    ensure!(!is_settled, "expected {value:?}, found {found:?} on {runs:?} runs");
                }
            }
            Verdict::Value(ref values) if values.len() == 1 => {
                let claims = claims(network, query, values[0].clone());
                for claim in claims.ok_or(format!("found {found:?}"))? {
                    let verdict = check(&claim.case, &defaults).verdict;
                    let oracles = claim.oracles_answer(runs);
                    ensure!(
                        (Answer::of(&verdict) == Some(claim.answer())
                            || (is_fault(&verdict) && !is_valid))
                            && oracles.is_none_or(|answer| {
                                answer == claim.answer() || (answer == Answer::Error && !is_valid)
                            }),
                        "found {found:?} on {runs:?} runs, but {verdict:?} (the oracle: {oracles:?}) of\n{}",
                        claim.case
                    );
                }
                let word = |text: String| text.split([' ', '(']).next().map(str::to_owned);
                let words = [format!("{query:?}"), format!("{:?}", values[0])].map(word);
                kinds.borrow_mut().insert(words.map(Option::unwrap_or_default).join(" "));
            }
            _ => return Err(format!("found {found:?} on {runs:?} runs").into()),
        }
    }
    Ok(())
}

#[test]
fn values_of_written_models_agree_with_the_bounded_verdicts() {
    let kinds = Kinds::default();
    let family = |seed| [Family::Protocols, Family::Protocols, Family::Partial][seed as usize % 3];
    campaign(
        30,
        |seed| family(seed).model_with_values(seed),
        |model, seed| {
            let lowered = model.lower()?;
            lowered.queries.iter().try_for_each(|it| agrees(&lowered.network, it, seed, &kinds))
        },
    );
    assert_varied(kinds);
}

#[test]
fn values_of_networks_agree_with_the_bounded_verdicts() {
    let with_two_conditions = |seed| {
        let mut generator = Generator::any(seed);
        let formula = Formula::All((0..2).map(|_| Formula::State(generator.condition())).collect());
        Case { network: generator.network, formula }
    };
    let kinds = Kinds::default();
    campaign(140, with_two_conditions, |Case { network, formula }, seed| {
        let [Formula::State(filter), goal] = formula.operands()[..] else {
            return Err(Failure::Skipped);
        };
        let (filter, mut dice) = (filter.clone(), Dice::new(seed));
        let term =
            if network.cells.is_empty() { Expr::At(ProcessId(0), LocationId(0)) } else { read(0) };
        let term = binary(term, BinaryOp::Multiply, int(dice.between(-9, 9)));
        let measures = vec![match dice.percent(75) {
            true => Measure::Clock(ClockId(dice.below(network.clocks.len()))),
            false => Measure::Integer(binary(term, BinaryOp::Add, int(dice.between(-5, 5)))),
        }];
        let query = match dice.below(7) {
            0 => Query::Supremum { filter, measures },
            1 => Query::Infimum { filter, measures },
            2 => Query::EarliestTime { goal: goal.clone(), origin: HERE },
            choice => {
                let premise = (choice % 2 == 0).then_some(Formula::State(filter.clone()));
                let signs = [filter, goal.conditions()[0].clone(), at(0, 0), !at(0, 0)];
                let fairness =
                    (choice > 4).then(|| assumptions(&mut dice, &mut |dice| dice.pick(&signs)));
                Query::TightestBound {
                    premise,
                    goal: goal.clone(),
                    fairness: fairness.unwrap_or_default(),
                    origin: HERE,
                }
            }
        };
        agrees(network, &query, seed, &kinds).map_err(|failure| match failure {
            Failure::Wrong(why) => Failure::Wrong(format!("{why}\nfor {query:?}")),
            other => other,
        })
    });
    assert_varied(kinds);
}
