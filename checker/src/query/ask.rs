//! Questions that are put to the engine as ordinary checks.

use super::{Checker, check_formula};
use crate::api::{Abstraction, Bounds, Note, Options, Outcome, Runs, Search, Statistics, Verdict};
use crate::model::concrete::{End, Trace};
use crate::model::{Assumption, Budget, ClockId, Condition, Formula, Network, Origin};
use crate::zone_graph::MOST_ZONE_CLOCKS;

/// A series of exact checks under one budget. A verdict that is no answer is their error.
pub(super) struct Inquiry<'a> {
    pub checker: &'a Checker,
    pub options: Options,
    pub budget: &'a Budget,
    /// What every check assumes.
    pub fairness: Vec<Assumption>,
    /// Those of the largest check.
    pub statistics: Statistics,
    last_check: Option<Formula>,
    /// True initially, and shown by a run that attains or approaches the first value.
    pub extreme_case: Option<Formula>,
    pub wants_trace: bool,
    /// With stopwatches, the run that has confirmed the answer.
    pub run: Option<Trace>,
    /// What is known if no answer comes, and why none does.
    pub bounds: Vec<Bounds>,
    pub notes: Vec<Note>,
}

impl<'a> Inquiry<'a> {
    pub fn new(checker: &'a Checker, options: &Options, budget: &'a Budget) -> Inquiry<'a> {
        let (runs, abstraction, wants_trace) = (Runs::Divergent, Abstraction::None, options.trace);
        // Random runs alone could answer only half of the questions.
        let is_alone = checker.network().clocks.len() > MOST_ZONE_CLOCKS;
        let is_off = is_alone || options.search == Search::Exhaustive;
        let search = if is_off { Search::Exhaustive } else { Search::Auto };
        let options = Options {
            runs,
            abstraction,
            search,
            tolerate_zeno: false,
            trace: false,
            ..options.clone()
        };
        Inquiry {
            checker,
            options,
            budget,
            fairness: Vec::new(),
            statistics: Statistics::default(),
            last_check: None,
            extreme_case: None,
            wants_trace,
            run: None,
            bounds: Vec::new(),
            notes: Vec::new(),
        }
    }

    pub fn outcome(&self, formula: Formula, options: &Options) -> Outcome {
        let formula = Formula::under(self.fairness.clone(), formula);
        check_formula(self.checker, &formula, options, self.budget)
    }

    /// Whether the formula is true in every initial state.
    pub fn holds(&mut self, formula: Formula) -> Result<bool, Verdict> {
        let Outcome { verdict, statistics, notes, .. } =
            self.outcome(formula.clone(), &self.options);
        (self.last_check, self.notes) = (Some(formula), notes);
        self.count(statistics);
        match verdict {
            Verdict::Holds => Ok(true),
            Verdict::Fails => Ok(false),
            other => Err(other),
        }
    }

    pub fn count(&mut self, statistics: Statistics) {
        let mut fired = self.statistics.fired;
        fired.add_all(statistics.fired);
        if statistics.zones_stored >= self.statistics.zones_stored {
            self.statistics = statistics;
        }
        self.statistics.fired = fired;
    }

    pub fn trace_of_last_check(&mut self) -> Option<Trace> {
        self.trace_of(self.last_check.clone()?)
    }

    /// It ends where the value is reached, even if the formula asks that it can go on.
    pub fn trace_of_extreme_case(&mut self) -> Option<Trace> {
        let mut trace = self.trace_of(not(self.extreme_case.clone()?))?;
        let goes_on = trace.marks.iter().rfind(|mark| mark.origin == GOING_ON);
        trace.steps.truncate(goes_on.map_or(usize::MAX, |mark| mark.after));
        Some(Trace { marks: Vec::new(), end: End::Reached, partial: false, ..trace })
    }

    fn trace_of(&mut self, formula: Formula) -> Option<Trace> {
        let outcome = self.outcome(formula, &Options { trace: true, ..self.options.clone() });
        self.notes.extend(outcome.notes);
        if let Verdict::Unknown(limit) = outcome.verdict {
            self.notes.push(Note::TraceOmitted(limit));
        }
        outcome.trace
    }

    pub fn meets(&mut self, filter: &Condition, test: Condition) -> Result<bool, Verdict> {
        self.reaches(Formula::State(Condition::All(vec![filter.clone(), test])))
    }

    /// Whether the formula is true in some reachable state.
    pub fn reaches(&mut self, formula: Formula) -> Result<bool, Verdict> {
        Ok(!self.holds(never(formula))?)
    }
}

/// The origin of what stands nowhere in the source.
pub(super) const NOWHERE: Origin = Origin(0);

/// That of [`can_go_on`].
const GOING_ON: Origin = Origin(u32::MAX);

pub(super) fn not(formula: Formula) -> Formula {
    match formula {
        Formula::Not(inner) => *inner,
        Formula::State(condition) => Formula::State(Condition::Not(condition.into())),
        other => Formula::Not(other.into()),
    }
}

/// `A[] !formula`.
pub(super) fn never(formula: Formula) -> Formula {
    Formula::Invariantly(not(formula).into(), NOWHERE)
}

/// `E[] true`, which on divergent runs says that time can diverge.
pub(super) fn can_go_on() -> Formula {
    Formula::PotentiallyAlways(Formula::State(Condition::TRUE).into(), GOING_ON)
}

/// A clock that neither the network nor the formula has.
pub(super) fn spare_clock(network: &Network, formula: &Formula) -> ClockId {
    let own = if let Formula::Freeze(clock, _) = formula {
        ClockId(clock.0 + 1)
    } else {
        network.frozen_clock(0)
    };
    formula.operands().into_iter().map(|it| spare_clock(network, it)).fold(own, ClockId::max)
}
