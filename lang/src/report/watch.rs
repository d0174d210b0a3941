//! The values of expressions along a run.

use std::fmt;

use ananke_checker::evidence::{self, Interpreter, Moment, Time};
use ananke_checker::model::Condition;
use ananke_checker::{Budget, Limit};
use serde::{Deserialize, Serialize, Serializer};

use super::gantt::{Row, chart};
use super::state::{Model, parse_time};
use super::{Edge, State};
use crate::Analysis;
use crate::base::{TermValue, Watch};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    Integer(i32),
    Truth(bool),
    Time(Time),
    /// Its evaluation is invalid.
    Undefined,
}

/// What one expression reads in each state of a run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Series {
    pub expression: String,
    /// In the initial state, and after each step.
    pub values: Vec<Reading>,
    /// Of a time: for each step, after its delay and before its edges.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub waited: Vec<Reading>,
}

/// A run without its later states, as an editor hands it back.
#[derive(Deserialize)]
pub struct Schedule {
    initial: State,
    steps: Vec<Scheduled>,
}

#[derive(Deserialize)]
struct Scheduled {
    delay: String,
    edges: Vec<Edge>,
}

/// What the watches and the Gantt chart of an analysis say about a run.
#[derive(Serialize)]
pub struct Observations {
    watches: Vec<Watched>,
    gantt: Vec<Row>,
}

#[derive(Serialize)]
struct Watched {
    text: String,
    series: Vec<Series>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

pub fn observe(
    analysis: &Analysis,
    run: &Schedule,
    budget: &Budget,
) -> Result<Observations, String> {
    let model = Model::of(analysis)?;
    let simulator = evidence::Simulator::new(model.network, budget);
    let mut trace = evidence::Trace::starting_in(model.find_state(&run.initial)?);
    for Scheduled { delay, edges } in &run.steps {
        let step =
            simulator.step(trace.last_state(), parse_time(delay)?, &model.find_edges(edges)?);
        trace.steps.push(step.map_err(|refusal| refusal.to_string())?);
    }
    let rules = Interpreter { network: model.network, budget };
    let watched = |watch: &Watch| {
        let series = Series::of(rules, watch, &trace)?;
        Ok(Watched { text: watch.text.clone(), series, error: watch.problem() })
    };
    let watches = analysis.watches.iter().map(watched).collect::<Result<_, Limit>>();
    let observations = watches
        .and_then(|watches| Ok(Observations { watches, gantt: chart(analysis, rules, &trace)? }));
    observations.map_err(|limit| limit.to_string())
}

impl Series {
    pub(super) fn of(
        rules: Interpreter,
        watch: &Watch,
        trace: &evidence::Trace,
    ) -> Result<Vec<Series>, Limit> {
        let series = |(name, value): &(String, TermValue)| {
            let read = |taken, delay| Reading::of(rules, value, trace.state_after(taken), delay);
            let is_time = matches!(value, TermValue::Clock(_) | TermValue::Sum(_));
            let steps = trace.steps.iter().enumerate().filter(|_| is_time);
            let values = (0..=trace.steps.len()).map(|taken| read(taken, Time::ZERO));
            Ok(Series {
                expression: name.clone(),
                values: values.collect::<Result<_, _>>()?,
                waited: steps.map(|(taken, it)| read(taken, it.delay)).collect::<Result<_, _>>()?,
            })
        };
        watch.parts.iter().flatten().map(series).collect()
    }
}

impl Reading {
    /// `value` reads no frozen clock.
    pub(super) fn of(
        rules: Interpreter,
        value: &TermValue,
        state: &evidence::State,
        delay: Time,
    ) -> Result<Reading, Limit> {
        rules.budget.check()?;
        let mut moment = Moment::new(rules, state, delay);
        let reading = match value {
            TermValue::Integer(expr) => moment.evaluate(expr).map(Reading::Integer),
            TermValue::Truth(condition) => {
                let is_deadlock = condition.atoms().contains(&&Condition::Deadlock)
                    && rules.deadlocked(state)?.is_some_and(|delays| delays.contains(delay));
                moment.satisfies(condition, is_deadlock).map(Reading::Truth)
            }
            TermValue::Clock(place) => {
                let clock = moment.locate(place).map(ananke_checker::model::ClockId);
                clock.map(|clock| Reading::Time(moment.reading(clock)))
            }
            TermValue::Sum(terms) => {
                let mut sum = Time::ZERO;
                for (is_negated, term) in terms {
                    let term = match Reading::of(rules, term, state, delay)? {
                        Reading::Integer(value) => Time::from(i128::from(value)),
                        Reading::Truth(value) => Time::from(i128::from(value)),
                        Reading::Time(value) => value,
                        Reading::Undefined => return Ok(Reading::Undefined),
                    };
                    sum += if *is_negated { -term } else { term };
                }
                Ok(Reading::Time(sum))
            }
        };
        Ok(reading.unwrap_or(Reading::Undefined))
    }
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Reading::Integer(value) => value.fmt(f),
            Reading::Truth(value) => value.fmt(f),
            Reading::Time(value) => value.fmt(f),
            Reading::Undefined => f.write_str("undefined"),
        }
    }
}

impl Serialize for Reading {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Reading::Integer(value) => value.serialize(serializer),
            Reading::Truth(value) => value.serialize(serializer),
            Reading::Time(value) => serializer.collect_str(value),
            Reading::Undefined => serializer.serialize_none(),
        }
    }
}
