//! How long a state can wait, and what is true meanwhile.

use super::{Blocker, Halt, Interpreter, Moment, Refusal, State, Step, Sweep, Time, Window};
use crate::{Condition, EdgeId, Fault, Limit, ProcessId, Urgency};

/// The delays that a state allows.
pub struct Wait {
    pub window: Window,
    /// What ends the window, if anything does.
    pub end: Option<Halt>,
}

impl Interpreter<'_> {
    /// `state` must satisfy its invariants.
    pub fn wait(self, state: &State) -> Wait {
        if let Some(blocker) = self.urgency(state) {
            return Wait { window: Window::NOW, end: Some(Halt::Blocked(blocker)) };
        }
        if self.has_rates(state)
            && let Err(fault) = Moment::new(self, state, Time::ZERO).stopped_clocks()
        {
            return Wait { window: Window::NOW, end: Some(Halt::Fault(fault)) };
        }
        let mut window = Window::NOW;
        let mut sweep = Sweep::new(self, state, Window::ALWAYS);
        while let Some((piece, broken)) = sweep.next(Moment::broken_invariant) {
            let end = match broken {
                Ok(None) => {
                    window = window.through(&piece);
                    continue;
                }
                Ok(Some(process)) => {
                    Halt::Blocked(Blocker::Invariant(process, state.locations[process]))
                }
                Err(fault) => Halt::Fault(fault),
            };
            return Wait { window, end: Some(end) };
        }
        Wait { window, end: None }
    }

    /// Waits, and then takes `edges`, if there are any.
    pub fn step(self, state: &State, delay: Time, edges: &[EdgeId]) -> Result<Step, Refusal> {
        if delay != Time::ZERO && !self.wait(state).window.contains(delay) {
            return Err(Refusal::CannotWait);
        }
        let mut moment = Moment::new(self, state, delay);
        if !edges.is_empty() {
            moment = match moment.attempt(edges)? {
                Some(Ok(next)) => next,
                Some(Err(Halt::Fault(fault))) => return Err(Refusal::Fault(fault)),
                Some(Err(Halt::Blocked(_))) | None => return Err(Refusal::NotEnabled),
            };
        }
        Ok(Step { delay, edges: edges.to_vec(), state: moment.into_state() })
    }

    fn has_rates(self, state: &State) -> bool {
        let mut locations = ProcessId::zip(&state.locations);
        locations.any(|(process, &at)| !self.location(process, at).rates.is_empty())
    }

    fn urgency(self, state: &State) -> Option<Blocker> {
        let mut locations = ProcessId::zip(state.locations.iter().copied());
        match locations.find(|&(process, at)| self.location(process, at).urgency != Urgency::Normal)
        {
            Some((process, location)) => Some(Blocker::UrgentLocation(process, location)),
            None if self.network.channels.iter().all(|channel| !channel.urgent) => None,
            None => {
                Moment::new(self, state, Time::ZERO).urgent_channel().map(Blocker::UrgentChannel)
            }
        }
    }

    /// The delays after which no transition is possible any more, nor invalid.
    pub fn deadlocked(self, state: &State) -> Result<Option<Window>, Limit> {
        let allowed = self.wait(state).window;
        let mut deadlocked = Some(allowed);
        let mut sweep = Sweep::new(self, state, allowed);
        while let Some((piece, can_move)) = sweep.next(|moment| moment.can_move()) {
            if can_move? {
                deadlocked = allowed.after(&piece);
            }
        }
        Ok(deadlocked)
    }

    /// The delays that the state allows, cut into pieces with the condition's truth in each.
    pub fn course(self, state: &State, condition: &Condition) -> Result<Course, Limit> {
        let deadlocked = if condition.atoms().contains(&&Condition::Deadlock) {
            self.deadlocked(state)?
        } else {
            None
        };
        let allowed = self.wait(state).window;
        let live = match deadlocked {
            None => Some(allowed),
            Some(dead) if dead == allowed => None,
            Some(dead) => {
                Some(Window { to: Some(dead.from), to_strict: !dead.from_strict, ..allowed })
            }
        };
        let mut course = Vec::new();
        for (window, is_deadlock) in [(live, false), (deadlocked, true)] {
            let Some(window) = window else { continue };
            let mut sweep = Sweep::new(self, state, window);
            while let Some(piece) = sweep.next(|moment| moment.satisfies(condition, is_deadlock)) {
                course.push(piece);
            }
        }
        Ok(course)
    }
}

type Course = Vec<(Window, Result<bool, Fault>)>;
