//! `sup` and `inf` by a search that measures, instead of one check for each bound that is tried.

use super::{Inquiry, NOWHERE, not};
use crate::api::{Bounds, Method, Note, Reduction, Value, Verdict};
use crate::model::concrete::Trace;
use crate::model::{Budget, Condition, Formula, Measure};
use crate::polyhedra::Supremum;
use crate::reach::{Finding, Survey};
use crate::stopwatch::{self, Estimate};
use crate::strategy::Goal;
use crate::tctl::{Reading, RunKind, Tctl, is_total, normalise};
use crate::zone_graph::{Interrupt, Result, initial_states};

/// How often a wait may outlast its limit before the search for the longest is given up.
const MOST_RAISES: usize = 4;
/// A wait on a run that does not count may have no end. So that search gets at most so many times
/// the work that was done before it.
const MOST_EFFORT: u64 = 8;

impl Inquiry<'_> {
    /// None if that cannot tell, as where an evaluation is invalid.
    pub(super) fn extremes_in_one_pass(
        &mut self,
        filter: &Condition,
        measures: &[Measure],
        is_greatest: bool,
    ) -> Result<Option<Vec<Value>>, Verdict> {
        let network = self.checker.network();
        let has_stopwatches = network.has_stopwatches();
        if !(self.options.uses(Reduction::OnePass) || has_stopwatches) {
            return Ok(None);
        }
        let total = filter.certainly(network, true);
        let undefined = Condition::All(vec![!total.clone(), filter.possibly(network, true)]);
        if !filter.is_total(network) && self.reaches(Formula::State(undefined))? {
            return Ok(None);
        }
        let formula = Tctl::possibly(Tctl::State(total.clone()), NOWHERE);
        let wanted = (measures, is_greatest);
        let found = self.survey((&formula, &total), wanted, self.budget, |this, survey| {
            match has_stopwatches {
                true => this.confirmed_extremes(survey),
                false => this.plain_extremes(survey),
            }
        });
        match found {
            Err(Verdict::Fault(_)) if !has_stopwatches => Ok(None),
            other => other,
        }
    }

    /// The longest that a run waits for the goal, rounded up, if that is soon found. The tightest
    /// bound is then seldom another.
    pub(super) fn longest_wait(
        &mut self,
        premise: Option<&Formula>,
        goal: &Formula,
        is_bounded: bool,
    ) -> Option<i32> {
        let network = self.checker.network();
        let (clock, waits) = (network.frozen_clock(0), Box::new(not(goal.clone())));
        let mut formula =
            Formula::Freeze(clock, Formula::ExistsUntil(waits.clone(), waits, NOWHERE).into());
        let is_plain = |it: &Formula| matches!(it, Formula::State(_));
        if let Some(premise) = premise {
            formula =
                Formula::Possibly(Formula::All(vec![premise.clone(), formula]).into(), NOWHERE);
        }
        (self.options.uses(Reduction::OnePass)
            && is_plain(goal)
            && premise.is_none_or(is_plain)
            && is_total(&formula, network))
        .then_some(())?;
        let formula = normalise(&formula, Reading::Certainly, RunKind::Divergent, network).ok()?;
        let mut findings = [Finding::default()];
        let most = is_bounded.then(|| MOST_EFFORT * self.budget.work());
        let found = self.survey(
            (&formula, &Condition::TRUE),
            (&[Measure::Clock(clock)], true),
            &most.map_or_else(|| self.budget.clone(), |it| self.budget.part_of_work(it)),
            |_, survey| {
                Ok(survey.by_zones::<Interrupt>(&mut findings, |_, raises| {
                    Ok(!is_bounded || raises == MOST_RAISES)
                })?)
            },
        );
        let [Finding { best, is_final }] = findings;
        best.map_or(Some(0), |it| i32::try_from(it.bound >> 1).ok())
            .filter(|_| found.is_ok() && is_final)
    }

    fn survey<R>(
        &mut self,
        (formula, filter): (&Tctl, &Condition),
        (measures, is_greatest): (&[Measure], bool),
        budget: &Budget,
        work: impl FnOnce(&mut Self, &Survey) -> Result<R, Verdict>,
    ) -> Result<R, Verdict> {
        let checker = self.checker;
        let trace = self.wants_trace && checker.network().has_stopwatches();
        let options = &crate::api::Options { trace, ..self.options.clone() };
        let cx = &budget.enforce(|| Ok::<_, Verdict>(checker.context(options, budget)))?;
        let mut methods = Goal::new(formula.clone(), cx, None).methods;
        methods.retain(|it| matches!(it, Method::Search | Method::SweepLine | Method::Polyhedra));
        let result = budget.enforce(|| {
            if initial_states::<i64>(&cx.program).is_ok_and(|it| it.is_empty()) {
                return Err(Verdict::NoInitialState);
            }
            work(self, &Survey { cx, formula, filter, measures, is_greatest, methods: &methods })
        });
        cx.note_fired(Reduction::OnePass, true);
        self.count(crate::api::Statistics { route: methods, ..cx.record(std::mem::take) });
        result
    }

    fn plain_extremes(&mut self, survey: &Survey) -> Result<Option<Vec<Value>>, Verdict> {
        let mut findings = vec![Finding::default(); survey.measures.len()];
        let ending = self.budget.clone().enforce(|| {
            survey.by_zones(&mut findings, |clock, raises| {
                Ok(raises == 0 && self.is_unbounded(survey.filter, clock)?)
            })
        });
        let value = |it: &Finding| {
            value_of(it.best.as_ref().map(|it| Supremum::of(it.bound)).as_ref(), survey.is_greatest)
        };
        let bounds = findings.iter().map(|it| {
            let is_reached = it.is_final || it.best.as_ref().is_some_and(|best| best.is_reached);
            let reached = value(it).filter(|_| is_reached);
            Bounds::new(reached.clone(), reached.filter(|_| it.is_final), survey.is_greatest)
        });
        self.bounds = bounds.collect();
        ending.map(|()| findings.iter().map(|it| value(it).filter(|_| it.is_final)).collect())
    }

    fn confirmed_extremes(&mut self, survey: &Survey) -> Result<Option<Vec<Value>>, Verdict> {
        let mut estimates = vec![Estimate::default(); survey.measures.len()];
        let ending = self.budget.enforce(|| stopwatch::extremes(survey, &mut estimates));
        let value = |it: Option<&Supremum>| value_of(it, survey.is_greatest);
        let bounds = estimates.iter().map(|it| {
            let reached = it.reached.as_ref().and_then(|it| value(Some(it)));
            Bounds::new(reached, value(it.bound.as_ref()), survey.is_greatest)
        });
        self.bounds = bounds.collect();
        match ending {
            Ok(()) => {}
            Err(Interrupt::Fault(site)) => {
                self.run = site.run;
                return Err(Verdict::Fault(site.fault));
            }
            Err(other) => {
                self.notes.extend(other.doubt().map(Note::Stopwatches));
                return Err(other.into());
            }
        }
        let values = estimates.iter().map(|it| value(it.bound.as_ref())).collect::<Option<_>>();
        let run = estimates.into_iter().find_map(|it| it.run);
        self.run = run.map(|run| Trace { marks: Vec::new(), ..run });
        values.map(Some).ok_or(Verdict::Maybe)
    }
}

/// From the supremum of a measure, or of its negation. None if it does not fit.
fn value_of(supremum: Option<&Supremum>, is_greatest: bool) -> Option<Value> {
    let (value, is_attained) = match supremum {
        None => return Some(Value::Empty),
        Some(Supremum::Infinite) => return Some(Value::Unbounded),
        Some(Supremum::Finite(value, is_attained)) => (value.clone(), *is_attained),
    };
    let (above, below) = if is_greatest { value } else { -value }.into_parts();
    Some(match (i64::try_from(above).ok()?, i64::try_from(below).ok()?) {
        (value, 1) if is_attained => Value::Attained(value),
        (value, 1) => Value::Approached(value),
        (numerator, denominator) => Value::Fraction { numerator, denominator, is_attained },
    })
}
