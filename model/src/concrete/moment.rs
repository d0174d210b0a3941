//! A state after a delay.

use std::cell::RefCell;
use std::rc::Rc;

use super::fraction::sum;
use super::{Interpreter, State, Time};
use crate::{CellKind, ClockId, LocationId, Shared};

/// `clock - minus < bound`, or `<=`. A clock that is absent reads 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Difference {
    pub clock: Option<ClockId>,
    pub minus: Option<ClockId>,
    pub bound: i64,
    pub strict: bool,
}

impl Difference {
    pub fn negated(self) -> Difference {
        let Difference { clock, minus, bound, strict } = self;
        Difference { clock: minus, minus: clock, bound: -bound, strict: !strict }
    }
}

/// A state that was reached by a delay, and perhaps a transition after it.
#[derive(Clone)]
pub struct Moment<'a> {
    pub(super) rules: Interpreter<'a>,
    pub locations: Vec<LocationId>,
    pub cells: Vec<i32>,
    /// Those of the state that it comes from.
    earlier_cells: Shared<i32>,
    pub(super) clocks: Vec<Reading>,
    delay: Time,
    /// The loop iterations and calls of the current evaluation.
    pub(super) steps: u64,
    /// The delay is longer by an amount that is smaller than any that matters.
    pub(super) just_after: bool,
    /// Shared with the moments that follow from this one.
    comparisons: Rc<RefCell<Comparisons>>,
}

/// What the clock comparisons made so far depend on.
#[derive(Default)]
struct Comparisons {
    /// How much longer the delay can be before one of them changes.
    steady_for: Option<Time>,
    /// Their answers, if someone is listening.
    answers: Option<Vec<Difference>>,
}

#[derive(Clone, Copy)]
pub(super) struct Reading {
    /// Without the delay, which is added only to the clocks that are read.
    pub value: Time,
    /// The clock that had this value, less a constant, during the delay. None after a reset.
    pub source: Option<ClockId>,
    /// Whether a longer delay would make the value larger.
    pub grows: bool,
}

impl Reading {
    pub const ZERO: Reading = Reading { value: Time::ZERO, source: None, grows: false };
}

impl<'a> Moment<'a> {
    pub(super) fn with_all_running(rules: Interpreter<'a>, state: &State, delay: Time) -> Self {
        let reading = |(id, &value)| Reading { value, source: Some(id), grows: true };
        Moment {
            rules,
            locations: state.locations.clone(),
            cells: state.cells.to_vec(),
            earlier_cells: state.cells.clone(),
            clocks: ClockId::zip(&state.clocks).map(reading).collect(),
            delay,
            steps: 0,
            just_after: false,
            comparisons: Rc::default(),
        }
    }

    /// How much longer the delay can be before a comparison made so far changes.
    pub(super) fn steady_for(&self) -> Option<Time> {
        self.comparisons.borrow().steady_for
    }

    pub fn meets(&self, difference: Difference) -> bool {
        let Difference { clock, minus, bound, strict } = difference;
        let [clock, minus] =
            [clock, minus].map(|id| id.map_or(Reading::ZERO, |id| self.clocks[id]));
        let excess =
            sum(sum(self.value_of(clock), -self.value_of(minus)), (-i128::from(bound)).into());
        let (now, trend) = (excess.numer().cmp(&0), clock.grows.cmp(&minus.grows));
        let order = if self.just_after { now.then(trend) } else { now };
        let met = if strict { order.is_lt() } else { order.is_le() };

        let Comparisons { steady_for, answers } = &mut *self.comparisons.borrow_mut();
        if now.is_ne() && trend == now.reverse() {
            let distance = if now.is_lt() { -excess } else { excess };
            *steady_for = Some(steady_for.map_or(distance, |known| known.min(distance)));
        }
        if let Some(answers) = answers {
            answers.push(if met { difference } else { difference.negated() });
        }
        met
    }

    /// What `ask` says, and the differences that it found to be true.
    pub(super) fn recording<T>(
        &mut self,
        ask: impl FnOnce(&mut Self) -> T,
    ) -> (T, Vec<Difference>) {
        self.comparisons.borrow_mut().answers = Some(Vec::new());
        let result = ask(self);
        (result, self.comparisons.borrow_mut().answers.take().unwrap_or_default())
    }

    /// The clock whose value this one has kept or taken since the delay, unless it was reset.
    pub fn source(&self, clock: ClockId) -> Option<ClockId> {
        self.clocks[clock].source
    }

    pub fn reading(&self, clock: ClockId) -> Time {
        self.value_of(self.clocks[clock])
    }

    fn value_of(&self, reading: Reading) -> Time {
        if reading.grows { sum(reading.value, self.delay) } else { reading.value }
    }

    pub fn into_state(mut self) -> State {
        for (value, cell) in self.cells.iter_mut().zip(&self.rules.network.cells) {
            if cell.kind == CellKind::Scratch {
                *value = cell.initial;
            }
        }
        let clocks = self.clocks.iter().map(|&reading| self.value_of(reading)).collect();
        let cells = self.earlier_cells.changed_to(&self.cells);
        State { locations: self.locations, cells, clocks }
    }
}
