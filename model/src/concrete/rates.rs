//! Which clocks stand still while time passes.

use super::{Interpreter, Moment, State, Time};
use crate::{ClockId, Fault, FaultKind, ProcessId, Rate};

impl<'a> Moment<'a> {
    pub fn new(rules: Interpreter<'a>, state: &State, delay: Time) -> Moment<'a> {
        let mut moment = Moment::with_all_running(rules, state, delay);
        // Where the rates are invalid, no time can pass.
        for clock in moment.stopped_clocks().unwrap_or_default() {
            moment.clocks[clock].grows = false;
        }
        moment
    }

    /// The clocks that a current location stops, in order. Only the data can change that.
    pub fn stopped_clocks(&mut self) -> Result<Vec<ClockId>, Fault> {
        let (rules, mut given) = (self.rules, Vec::new());
        for process in ProcessId::below(self.locations.len()) {
            for rate in &rules.location(process, self.locations[process]).rates {
                let Rate { condition, clock, value, origin } = rate;
                if self.evaluate(condition)? != 0 {
                    given.push((ClockId(self.locate(clock)?), self.evaluate(value)?, *origin));
                }
            }
        }
        given.sort_by_key(|&(clock, ..)| clock);
        let mut stopped = Vec::new();
        for same in given.chunk_by(|a, b| a.0 == b.0) {
            let (clock, first, _) = same[0];
            for &(_, rate, origin) in same {
                FaultKind::check_rate(&rules.network.clocks[clock], rate, first)
                    .map_err(|kind| Fault { kind, origin })?;
            }
            stopped.extend((first == 0).then_some(clock));
        }
        Ok(stopped)
    }
}
