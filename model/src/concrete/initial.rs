//! Initial states, whose clocks `initially` may leave open.

use super::{Difference, Interpreter, Moment, State, Time, choices};
use crate::{ClockId, Condition, Fault, Limit, LocationId, Place};

/// The least values on the coarsest grid (wholes, halves, ...) that satisfy every difference.
fn least_solution(clocks: usize, differences: &[Difference]) -> Option<Vec<Time>> {
    // With one grid line for each clock between two integers, any order of the clocks fits.
    let finest = (clocks + 1).next_power_of_two().ilog2();
    (0..=finest).find_map(|bits| {
        let grid = 1_i128 << bits;
        let mut values = vec![0; clocks];
        for _ in 0..=clocks {
            let mut settled = true;
            for difference in differences {
                let read = |clock: Option<ClockId>| clock.map_or(0, |clock| values[clock]);
                let most = i128::from(difference.bound) * grid - i128::from(difference.strict);
                let least = read(difference.clock) - most;
                if read(difference.minus) < least {
                    values[difference.minus?] = least;
                    settled = false;
                }
            }
            if settled {
                return Some(values.into_iter().map(|value| Time::new(value, grid)).collect());
            }
        }
        None
    })
}

impl<'a> Interpreter<'a> {
    /// Each choice of initial locations, with the initial data and every clock at 0.
    pub fn starting_points(self) -> impl Iterator<Item = State> + 'a {
        let network = self.network;
        let slots: Vec<Vec<LocationId>> =
            network.processes.iter().map(|process| process.initial.clone()).collect();
        choices(slots).map(|locations| State {
            locations,
            cells: network.cells.iter().map(|cell| cell.initial).collect(),
            clocks: vec![Time::ZERO; network.clocks.len()],
        })
    }

    /// For each clock, whether it may start at another value than 0.
    pub fn open_clocks(self) -> Vec<bool> {
        let mut open = vec![false; self.network.clocks.len()];
        for atom in self.network.initially.iter().flat_map(Condition::atoms) {
            if let Condition::Clock(constraint) = atom {
                constraint.clocks().flat_map(Place::numbers).for_each(|id| open[id] = true);
            }
        }
        open
    }

    /// Whether there is at most one initial state.
    pub fn has_one_start(self) -> bool {
        self.starting_points().nth(1).is_none() && !self.open_clocks().contains(&true)
    }

    /// Whether the locations and the data are initial, and the clocks that must be 0 are.
    pub fn is_starting_point(self, state: &State) -> bool {
        let network = self.network;
        let mut processes = network.processes.iter().zip(&state.locations);
        processes.all(|(process, location)| process.initial.contains(location))
            && network
                .cells
                .iter()
                .zip(state.cells.iter())
                .all(|(cell, &value)| cell.initial == value)
            && self
                .open_clocks()
                .iter()
                .zip(&state.clocks)
                .all(|(&open, &value)| if open { value >= Time::ZERO } else { value == Time::ZERO })
    }

    /// The first values for the open clocks of a starting point that `accept` says yes to.
    ///
    /// It tries one valuation for each way of answering the comparisons that `accept` makes, so it
    /// finds one if there is one.
    pub fn choose_clocks(
        self,
        point: &State,
        mut accept: impl FnMut(&mut Moment<'a>) -> bool,
    ) -> Result<Option<State>, Limit> {
        let open = self.open_clocks();
        if !open.contains(&true) {
            self.budget.check()?;
            let state = State { clocks: vec![Time::ZERO; point.clocks.len()], ..point.clone() };
            return Ok(accept(&mut Moment::new(self, &state, Time::ZERO)).then_some(state));
        }
        let at_zero =
            |clock| Difference { clock: Some(clock), minus: None, bound: 0, strict: false };
        let is_open = |clock: &ClockId| open.get(clock.0) == Some(&true);
        let closed = ClockId::below(point.clocks.len()).filter(|clock| !is_open(clock));
        let mut pending = vec![closed.map(at_zero).collect::<Vec<_>>()];
        while let Some(mut given) = pending.pop() {
            self.budget.check()?;
            let Some(clocks) = least_solution(point.clocks.len(), &given) else { continue };
            let state = State { clocks, ..point.clone() };
            let mut moment = Moment::new(self, &state, Time::ZERO);
            let (accepted, answers) = moment.recording(&mut accept);
            if accepted {
                return Ok(Some(state));
            }
            for answer in answers {
                let matters = [answer.clock, answer.minus].iter().flatten().any(is_open);
                if matters && !given.contains(&answer) {
                    pending.push(given.iter().copied().chain([answer.negated()]).collect());
                    given.push(answer);
                }
            }
        }
        Ok(None)
    }
}

impl Moment<'_> {
    /// Whether `initially` and the invariants admit a starting point.
    pub fn may_start(&mut self) -> Result<bool, Fault> {
        let initially = self.rules.network.initially.as_ref();
        Ok(initially.map_or(Ok(true), |condition| self.allows(condition))?
            && self.broken_invariant()?.is_none())
    }
}
