//! The answer to a query. A value that one search cannot measure is searched for among ordinary checks.

use super::each::check_each;
use super::{
    Checker, Inquiry, NOWHERE, can_go_on, check_formula, least, least_near, not, spare_clock,
    too_large,
};
use crate::api::{Note, Options, Outcome, Runs, Statistics, TraceChoice, Value, Verdict};
use crate::model::{
    BinaryOp, Budget, ClockId, Comparison, Condition, Expr, Formula, Measure, Origin, Query,
};

impl Checker {
    pub fn check(&self, query: &Query, options: &Options, budget: &Budget) -> Outcome {
        if let Some((observing, query)) = self.observing(query) {
            let mut outcome = observing.check(&query, options, budget);
            outcome.trace.iter_mut().for_each(|trace| trace.forget_events(self.network()));
            return outcome;
        }
        let mut inquiry = Inquiry::new(self, options, budget);
        let values = match query {
            Query::Holds(formula) => return check_formula(self, formula, options, budget),
            Query::Supremum { filter, measures } => inquiry.extremes(filter, measures, true),
            Query::Infimum { filter, measures } => inquiry.extremes(filter, measures, false),
            Query::Statistical(query) => return crate::stochastic::answer(query, options, budget),
            Query::Each(parts) => {
                return check_each(parts, options, |part, options| {
                    self.check(part, options, budget)
                });
            }
            Query::Bounds { filter, quantity, wanted } => {
                inquiry.bounds(filter, quantity, *wanted).map(|value| vec![value])
            }
            Query::EarliestTime { goal, origin } => {
                inquiry.options.runs = options.runs;
                inquiry.earliest_time(goal, *origin).map(|value| vec![value])
            }
            Query::TightestBound { premise, goal, fairness, origin } => {
                (inquiry.options.runs, inquiry.fairness) = (options.runs, fairness.clone());
                inquiry.tightest_bound(premise.as_ref(), goal, *origin).map(|value| vec![value])
            }
        };
        let verdict = values.map_or_else(|verdict| verdict, Verdict::Value);
        let trace = match verdict {
            _ if !options.trace => None,
            _ if inquiry.run.is_some() => {
                let is_chosen = options.trace_choice != TraceChoice::Any;
                inquiry.notes.extend(is_chosen.then_some(Note::TraceNotChosen(None)));
                inquiry.run.take()
            }
            Verdict::Fault(_) => inquiry.trace_of_last_check(),
            Verdict::Value(_) if matches!(query, Query::EarliestTime { .. }) => {
                inquiry.fastest_run()
            }
            Verdict::Value(ref values) if values == &[Value::Never] => {
                inquiry.trace_of_last_check()
            }
            Verdict::Value(_) => inquiry.trace_of_extreme_case(),
            _ => None,
        };
        let statistics = Statistics { peak_memory: budget.peak_memory(), ..inquiry.statistics };
        let is_open = matches!(verdict, Verdict::Maybe | Verdict::Unknown(_));
        let is_telling = inquiry.bounds.iter().any(|it| it.low.is_some() || it.high.is_some());
        let bounds = if is_open && (is_telling || verdict == Verdict::Maybe) {
            inquiry.bounds
        } else {
            Vec::new()
        };
        Outcome { trace, bounds, notes: inquiry.notes, statistics, ..verdict.into() }
    }
}

impl Inquiry<'_> {
    fn extremes(
        &mut self,
        filter: &Condition,
        measures: &[Measure],
        greatest: bool,
    ) -> Result<Vec<Value>, Verdict> {
        let values = match self.extremes_in_one_pass(filter, measures, greatest)? {
            Some(values) => values,
            None => self.extremes_by_bisection(filter, measures, greatest)?,
        };
        let test =
            measures.iter().zip(&values).find_map(|(measure, value)| match (measure, value) {
                (Measure::Integer(expr), &Value::Attained(value)) => {
                    let value = Expr::Constant(value as i32).into();
                    Some(Condition::Data(Expr::Binary(
                        BinaryOp::Equal,
                        expr.clone().into(),
                        value,
                        NOWHERE,
                    )))
                }
                (Measure::Clock(clock), _) => near(*clock, value, greatest),
                (Measure::Integer(_), _) => None,
            });
        let goal = test.map(|test| Formula::State(Condition::All(vec![filter.clone(), test])));
        self.extreme_case = goal.map(|goal| Formula::Possibly(goal.into(), NOWHERE));
        Ok(values)
    }

    fn extremes_by_bisection(
        &mut self,
        filter: &Condition,
        measures: &[Measure],
        greatest: bool,
    ) -> Result<Vec<Value>, Verdict> {
        if !self.reaches(Formula::State(filter.clone()))? {
            return Ok(vec![Value::Empty; measures.len()]);
        }
        let extreme = |measure: &Measure| {
            let value = match measure {
                Measure::Integer(expr) => self.integer_extreme(filter, expr, greatest),
                Measure::Clock(clock) if greatest => self.clock_supremum(filter, *clock),
                Measure::Clock(clock) => self.clock_infimum(filter, *clock),
            };
            self.unless_a_fraction(value?, greatest)
        };
        measures.iter().map(extreme).collect()
    }

    fn tightest_bound(
        &mut self,
        premise: Option<&Formula>,
        goal: &Formula,
        origin: Origin,
    ) -> Result<Value, Verdict> {
        let value = self.least_bound(premise, goal, origin)?;
        let value = self.unless_a_fraction(value, true)?;
        let clock = spare_clock(self.checker.network(), goal);
        self.extreme_case = near(clock, &value, true).map(|late| {
            let mut arrival = vec![Formula::State(late)];
            arrival.extend((self.options.runs == Runs::Divergent).then(can_go_on));
            let arrival = Formula::All([arrival, vec![goal.clone()]].concat());
            let waits = Formula::ExistsUntil(not(goal.clone()).into(), arrival.into(), NOWHERE);
            let waits = Formula::Freeze(clock, waits.into());
            match premise {
                Some(premise) => {
                    Formula::Possibly(Formula::All(vec![waits, premise.clone()]).into(), NOWHERE)
                }
                None => waits,
            }
        });
        Ok(value)
    }

    fn integer_extreme(
        &mut self,
        filter: &Condition,
        expr: &Expr,
        greatest: bool,
    ) -> Result<Value, Verdict> {
        let mut meets = |op, bound| {
            let test = Expr::Binary(op, expr.clone().into(), Expr::Constant(bound).into(), NOWHERE);
            self.meets(filter, Condition::Data(test))
        };
        // Whether the extreme is at most `bound`.
        let mut at_most = |bound| {
            if greatest {
                Ok(!meets(BinaryOp::Greater, bound)?)
            } else {
                meets(BinaryOp::LessEqual, bound)
            }
        };
        let value = if at_most(-1)? {
            least(|depth| Ok(depth == i32::MAX || !at_most(-2 - depth)?))?.map(|depth| -1 - depth)
        } else {
            least(at_most)?
        };
        Ok(Value::Attained(value.ok_or_else(|| too_large(NOWHERE))?.into()))
    }

    fn clock_infimum(&mut self, filter: &Condition, clock: ClockId) -> Result<Value, Verdict> {
        let mut meets = |comparison, bound| {
            self.meets(filter, Condition::clock(clock, None, comparison, bound))
        };
        let above =
            least(|bound| meets(Comparison::Less, bound))?.ok_or_else(|| too_large(NOWHERE))?;
        let bound = above - 1;
        Ok(Value::new(bound, meets(Comparison::LessEqual, bound)?))
    }

    fn clock_supremum(&mut self, filter: &Condition, clock: ClockId) -> Result<Value, Verdict> {
        if self.is_unbounded(filter, clock)? {
            return Ok(Value::Unbounded);
        }
        let mut meets = |comparison, bound| {
            self.meets(filter, Condition::clock(clock, None, comparison, bound))
        };
        let bound = least(|bound| Ok(!meets(Comparison::Greater, bound)?))?
            .ok_or_else(|| too_large(NOWHERE))?;
        Ok(Value::new(bound, meets(Comparison::GreaterEqual, bound)?))
    }

    fn least_bound(
        &mut self,
        premise: Option<&Formula>,
        goal: &Formula,
        origin: Origin,
    ) -> Result<Value, Verdict> {
        let clock = spare_clock(self.checker.network(), goal);
        let spec = |response: Formula| match premise {
            Some(premise) => Formula::Invariantly(
                Formula::Any(vec![not(premise.clone()), response]).into(),
                origin,
            ),
            None => response,
        };
        // There are finitely many regions, so a goal that comes on every run comes within a bound.
        let comes = spec(Formula::Inevitably(goal.clone().into(), origin));
        let within = |comparison, bound| {
            let in_time = Formula::All(vec![
                Formula::State(Condition::clock(clock, None, comparison, bound)),
                goal.clone(),
            ]);
            spec(Formula::Freeze(clock, Formula::Inevitably(in_time.into(), origin).into()))
        };
        let mut guess = self.longest_wait(premise, goal, false);
        // No delay changes a goal on data. So a divergent run that missed the bound would wait longer.
        let mut atoms = goal.conditions().into_iter().flat_map(Condition::atoms);
        let is_proof = self.options.runs == Runs::Divergent
            && atoms.all(|it| matches!(it, Condition::Data(_)));
        let is_enough = match guess {
            Some(guess) => is_proof || self.holds(within(Comparison::LessEqual, guess))?,
            None => false,
        };
        if !is_enough && !self.holds(comes)? {
            return Ok(Value::Never);
        }
        if !is_enough
            && !self.fairness.is_empty()
            && !self.holds(spec(Formula::comes_within_some_bound(goal, &self.fairness, origin)))?
        {
            return Ok(Value::Unbounded);
        }
        guess = guess.or_else(|| self.longest_wait(premise, goal, true));
        let mut holds = |comparison, bound| match (comparison, guess) {
            (Comparison::LessEqual, Some(guess)) if is_enough && bound >= guess => Ok(true),
            _ => self.holds(within(comparison, bound)),
        };
        if let Some(guess) = guess.filter(|_| is_enough)
            && !holds(Comparison::Less, guess)?
        {
            return Ok(Value::Attained(guess.into()));
        }
        let bound = least_near(guess.unwrap_or(0), |bound| holds(Comparison::LessEqual, bound))?;
        let bound = bound.ok_or_else(|| too_large(origin))?;
        if !holds(Comparison::Less, bound)? {
            return Ok(Value::Attained(bound.into()));
        } else if bound == 0 {
            return Ok(Value::Empty);
        }
        // The worst case lies between two integers, at one end. It is the upper one if some run is
        // still waiting after the lower one.
        let mut late = vec![
            Formula::State(Condition::clock(clock, None, Comparison::Greater, bound - 1)),
            not(goal.clone()),
        ];
        late.extend((self.options.runs == Runs::Divergent).then(can_go_on));
        let waits =
            Formula::ExistsUntil(not(goal.clone()).into(), Formula::All(late).into(), origin);
        Ok(match self.holds(spec(Formula::Freeze(clock, not(waits).into())))? {
            true => Value::After((bound - 1).into()),
            false => Value::Approached(bound.into()),
        })
    }
}

/// Says that the clock reads the value, or is within 1 of one that it cannot read.
fn near(clock: ClockId, value: &Value, is_greatest: bool) -> Option<Condition> {
    let (comparison, bound) = match *value {
        Value::Attained(bound) => (Comparison::Equal, bound),
        Value::Approached(bound) if is_greatest => (Comparison::Greater, bound - 1),
        Value::Approached(bound) => (Comparison::Less, bound + 1),
        Value::After(bound) => (Comparison::Less, bound + 1),
        Value::Unbounded
        | Value::Never
        | Value::Empty
        | Value::Intervals(_)
        | Value::Fraction { .. } => return None,
    };
    let test = Condition::clock(clock, None, comparison, bound.try_into().ok()?);
    Some(match *value {
        Value::After(bound) => Condition::All(vec![
            Condition::clock(clock, None, Comparison::Greater, bound as i32),
            test,
        ]),
        _ => test,
    })
}
