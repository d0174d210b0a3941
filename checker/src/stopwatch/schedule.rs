//! When the steps of one path can happen, as linear constraints on their instants.
//!
//! An instant that the constraints fix is replaced at once, so a long path on which little is left to
//! choose makes a small linear program.

use rustc_hash::FxHashMap;

use super::steps::{Action, Operation};
use crate::model::concrete::{Time, spacing};
use crate::polyhedra::{Inequalities, Inequality, Linear, Rational, Supremum};
use crate::reach::SlotDifference;

/// What a run does, with instants of type `T`.
#[derive(Clone, PartialEq)]
pub(super) enum Event<T> {
    /// The initial locations, and the clocks' values.
    Start(Vec<i32>, Vec<T>),
    WaitUntil(T),
    Do(Action),
}

/// The entry into a state from which the run might loop.
#[derive(Clone)]
struct Arrival {
    state: Vec<u64>,
    slots: Vec<Slot>,
    limits: Vec<i64>,
    now: Linear,
    /// How many events come before it.
    events: usize,
}

#[derive(Clone)]
struct Slot {
    value: Linear,
    /// How many events come before its last reset.
    set_at: usize,
}

#[derive(Clone)]
pub(super) struct Schedule {
    slots: Vec<Slot>,
    now: Linear,
    /// The variables are the clocks' first values, and then the instants. This one is the last.
    latest: usize,
    /// The constraints from before the last wait, which do not read its end, and those since.
    settled: Inequalities,
    recent: Inequalities,
    fixed: FxHashMap<usize, Linear>,
    events: Vec<Event<Linear>>,
    arrivals: Vec<Arrival>,
}

/// A schedule on which two arrivals may be alike, and how many events come before each.
pub(super) struct Lasso {
    constraints: Inequalities,
    pub start: usize,
    pub end: usize,
}

impl Schedule {
    /// From any valuation of so many clocks.
    pub fn new(clocks: usize) -> Schedule {
        let value = |slot| if slot == 0 { Linear::default() } else { Linear::variable(slot) };
        let slots = (0..=clocks).map(|slot| Slot { value: value(slot), set_at: 0 }).collect();
        let (now, settled, recent, fixed, events, arrivals) = Default::default();
        Schedule { slots, now, latest: clocks + 1, settled, recent, fixed, events, arrivals }
    }

    pub fn apply(&mut self, operations: &[Operation]) {
        for operation in operations {
            match operation {
                Operation::Assume(constraints) => {
                    let slots = |it: u16| &self.slots[usize::from(it)].value;
                    let each = constraints.iter().map(|it| Inequality::of(*it, slots));
                    self.recent.extend(each);
                }
                Operation::Assign(map) => {
                    let slot = |it: &crate::dbm::Source| {
                        let Slot { value, set_at } = &self.slots[usize::from(it.slot)];
                        let is_kept = it.slot != 0 && it.offset == 0;
                        let set_at = if is_kept { *set_at } else { self.events.len() };
                        Slot { value: value + &Linear::constant(it.offset), set_at }
                    };
                    self.slots = map.iter().map(slot).collect();
                }
                Operation::Wait(stopped) => self.wait(stopped),
                Operation::Start(locations) => {
                    let clocks = self.slots[1..].iter().map(|it| it.value.clone()).collect();
                    self.events.push(Event::Start(locations.clone(), clocks));
                }
                Operation::Arrive(state, limits) => self.arrivals.push(Arrival {
                    state: state.clone(),
                    slots: self.slots.clone(),
                    limits: limits.clone(),
                    now: self.now.clone(),
                    events: self.events.len(),
                }),
                Operation::Do(action) => self.events.push(Event::Do(action.clone())),
            }
        }
    }

    fn wait(&mut self, stopped: &[bool]) {
        let mut recent = std::mem::take(&mut self.recent);
        if let Some(value) = recent.value_of(self.latest) {
            recent = recent.substituted(self.latest, &value);
            recent.add(Inequality::at_least(&value, &Linear::default()));
            self.slots.iter_mut().for_each(|it| it.value.substitute(self.latest, &value));
            self.now.substitute(self.latest, &value);
            self.fixed.insert(self.latest, value);
        }
        self.settled.append(&recent);
        self.latest += 1;
        let end = Linear::variable(self.latest);
        let delay = &end - &self.now;
        for (slot, _) in self.slots.iter_mut().zip(stopped).filter(|(_, stopped)| !**stopped) {
            slot.value = &slot.value + &delay;
        }
        self.recent.add(Inequality::at_least(&end, &self.now));
        self.events.push(Event::WaitUntil(end.clone()));
        self.now = end;
    }

    /// True only if there is no solution.
    pub fn is_absurd(&self) -> bool {
        self.settled.is_absurd() || self.recent.is_absurd()
    }

    fn constraints(&self) -> Inequalities {
        let mut all = self.settled.clone();
        all.append(&self.recent);
        all
    }

    /// Without the instants that have been fixed since it was written.
    fn current(&self, expression: &Linear) -> Linear {
        expression
            .composed(|it| self.fixed.get(&it).cloned().unwrap_or_else(|| Linear::variable(it)))
    }

    /// The supremum of a quantity at the end. The schedule is then held to it, or to within 1 of it.
    pub fn maximise(&mut self, quantity: SlotDifference) -> Option<Supremum> {
        let objective = quantity.of(|slot| &self.slots[slot].value);
        let supremum = self.constraints().supremum(&objective)?;
        self.recent.extend(match &supremum {
            Supremum::Finite(value, true) => {
                Some(Inequality::at_least(&objective, &Linear::constant(value.clone())))
            }
            Supremum::Finite(value, false) => {
                Some(Inequality::above(&objective, &Linear::constant(value - Rational::ONE)))
            }
            Supremum::Infinite => None,
        });
        Some(supremum)
    }

    /// The ways to close a loop that are not plainly impossible, the earliest first. Each clock
    /// must come back to its value, unless it has left its constants behind. The last slot is the
    /// observer's own.
    pub fn lassos(&self, takes_time: bool) -> impl Iterator<Item = Lasso> {
        let pairs =
            (0..self.arrivals.len()).flat_map(|end| (0..end).rev().map(move |start| (start, end)));
        pairs.filter_map(move |(start, end)| {
            crate::Budget::spend(4);
            let (first, last) = (&self.arrivals[start], &self.arrivals[end]);
            (first.state == last.state).then_some(())?;
            let mut constraints = Inequalities::default();
            for slot in 1..first.slots.len() - 1 {
                let [before, after] = [first, last].map(|it| self.current(&it.slots[slot].value));
                if last.slots[slot].set_at > first.events || before == after {
                    constraints.equate(&before, &after);
                } else {
                    constraints
                        .add(Inequality::above(&before, &Linear::constant(first.limits[slot])));
                }
            }
            constraints.extend(
                takes_time.then(|| {
                    Inequality::above(&self.current(&last.now), &self.current(&first.now))
                }),
            );
            (!constraints.is_absurd()).then_some(Lasso {
                constraints,
                start: first.events,
                end: last.events,
            })
        })
    }

    /// The events of one solution. None if there is none, or its fractions are too fine to run.
    pub fn solve(&self, lasso: Option<&Lasso>) -> Option<Vec<Event<Time>>> {
        let mut constraints = self.constraints();
        lasso.iter().for_each(|it| constraints.append(&it.constraints));
        let (point, mut times) = (constraints.dictionary()?.point(), Vec::new());
        let mut time = |expression: &Linear| {
            let (above, below) = point.value_of(&self.current(expression)).into_parts();
            let time =
                Time::new(i64::try_from(above).ok()?.into(), i64::try_from(below).ok()?.into());
            times.push(time);
            Some(time)
        };
        let timed = self.events.iter().map(|event| {
            Some(match event {
                Event::Start(locations, clocks) => Event::Start(
                    locations.clone(),
                    clocks.iter().map(&mut time).collect::<Option<_>>()?,
                ),
                Event::WaitUntil(instant) => Event::WaitUntil(time(instant)?),
                Event::Do(action) => Event::Do(action.clone()),
            })
        });
        timed.collect::<Option<_>>().filter(|_| spacing::is_exact(times.into_iter()))
    }
}
