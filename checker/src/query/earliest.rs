//! `E<>[<=?] goal`: the least bound with which the goal can be reached, and the fastest run.
//!
//! Each check stops at its bound, so all but the last few see only the start of the state space.

use super::{Inquiry, least, not, spare_clock, too_large};
use crate::api::{Options, Value, Verdict};
use crate::model::concrete::{End, Trace};
use crate::model::{Comparison, Formula, Origin};

/// That of the operator whose goal the fastest run ends in.
const ARRIVING: Origin = Origin(u32::MAX - 1);

impl Inquiry<'_> {
    pub(super) fn earliest_time(
        &mut self,
        goal: &Formula,
        origin: Origin,
    ) -> Result<Value, Verdict> {
        use Comparison::{Less, LessEqual};
        if !self.holds(Formula::Possibly(goal.clone().into(), origin))? {
            return Ok(Value::Never);
        }
        let network = self.checker.network();
        let clock = spare_clock(network, goal);
        let comes = |comparison, bound| {
            Formula::possibly_in_time(goal, (clock, comparison, bound), ARRIVING)
        };
        let bound =
            least(|bound| self.holds(comes(LessEqual, bound)))?.ok_or_else(|| too_large(origin))?;
        let (value, in_time, sooner) = match bound > 0 && self.holds(comes(Less, bound))? {
            true => {
                (Value::After((bound - 1).into()), comes(Less, bound), comes(LessEqual, bound - 1))
            }
            false => (Value::Attained(bound.into()), comes(LessEqual, bound), comes(Less, bound)),
        };
        // Of several initial states, the run must start in one that has no faster.
        let has_one_start = network.initially.is_none()
            && network.processes.iter().all(|process| process.initial.len() == 1);
        self.extreme_case =
            Some(if has_one_start { in_time } else { Formula::All(vec![in_time, not(sooner)]) });
        self.unless_a_fraction(value, false)
    }

    pub(super) fn fastest_run(&self) -> Option<Trace> {
        let options = Options { trace: true, ..self.options.clone() };
        let mut trace = self.outcome(not(self.extreme_case.clone()?), &options).trace?;
        // What follows the goal shows why that is true.
        let inner = trace.marks.iter().find(|mark| mark.origin != ARRIVING);
        trace.steps.truncate(inner.map_or(usize::MAX, |mark| mark.after));
        Some(Trace { marks: Vec::new(), end: End::Reached, partial: false, ..trace })
    }
}
