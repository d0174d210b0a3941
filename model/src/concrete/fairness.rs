//! Whether a run that goes on for ever meets fairness assumptions, and where.

use super::{Claim, End, Interpreter, Mark, Refusal, Time, Trace, Window};
use crate::{Assumption, Condition, Limit};

impl Interpreter<'_> {
    /// Says whether the trace's loop or last wait meets every assumption. Only if so, it marks where.
    pub fn mark_fairness(
        self,
        trace: &mut Trace,
        fairness: &[Assumption],
    ) -> Result<bool, Refusal> {
        match trace.end {
            _ if fairness.is_empty() => Ok(true),
            End::Waits => self.mark_in_wait(trace, fairness),
            End::Loop { start, zeno: false } => {
                for Assumption { premise, goal, .. } in fairness {
                    let is_met = self.first_from(trace, start, goal)?.is_some();
                    if !is_met && self.first_from(trace, start, premise)?.is_some() {
                        return Ok(false);
                    }
                }
                fairness.iter().try_for_each(|it| self.mark_in_loop(trace, start, it))?;
                Ok(true)
            }
            _ => Ok(false),
        }
    }

    /// A delay, up to that of the step, after which the condition is true.
    pub fn first_instant(
        self,
        trace: &Trace,
        step: usize,
        condition: &Condition,
    ) -> Result<Option<Time>, Limit> {
        let delay = trace.steps[step].delay;
        let course = self.course(trace.state_after(step), condition)?;
        let first = course.into_iter().find(|(_, truth)| *truth == Ok(true));
        Ok(first.and_then(|(piece, _)| match piece.contains(delay) {
            true => Some(piece.through(&Window::at(delay)).roundest()),
            false => (piece.from < delay).then(|| piece.roundest()),
        }))
    }

    /// Likewise with its step, which is `start` or a later one.
    fn first_from(
        self,
        trace: &Trace,
        start: usize,
        condition: &Condition,
    ) -> Result<Option<(usize, Time)>, Limit> {
        let found =
            |step| Ok(self.first_instant(trace, step, condition)?.map(|delay| (step, delay)));
        (start..trace.steps.len()).find_map(|step| found(step).transpose()).transpose()
    }

    /// It may cut a step's delay in two.
    fn mark_in_loop(
        self,
        trace: &mut Trace,
        start: usize,
        assumption: &Assumption,
    ) -> Result<(), Refusal> {
        let mut mark =
            Mark { after: start, origin: assumption.origin, claim: Claim::AvoidsPremise };
        if let Some((step, delay)) = self.first_from(trace, start, &assumption.goal)? {
            let own = &trace.steps[step];
            if delay > Time::ZERO && (delay < own.delay || !own.edges.is_empty()) {
                let wait = self.step(trace.state_after(step), delay, &[])?;
                trace.steps[step].delay -= delay;
                trace.steps.insert(step, wait);
                trace.marks.iter_mut().filter(|it| it.after > step).for_each(|it| it.after += 1);
            }
            (mark.after, mark.claim) =
                (step + usize::from(delay > Time::ZERO), Claim::MeetsAssumption);
        }
        trace.marks.insert(trace.marks.partition_point(|it| it.after <= mark.after), mark);
        Ok(())
    }

    /// Waits until each goal is true, or its premise false, for good.
    fn mark_in_wait(self, trace: &mut Trace, fairness: &[Assumption]) -> Result<bool, Refusal> {
        let for_good = |condition: &Condition, truth: bool| -> Result<Option<Time>, Limit> {
            let course = self.course(trace.last_state(), condition)?;
            let lasting = course.iter().rev().take_while(|(_, own)| *own == Ok(truth));
            Ok(lasting.last().map(|(piece, _)| piece.through(&Window::ALWAYS).roundest()))
        };
        let (mut delay, mut claims) = (Time::ZERO, Vec::new());
        for Assumption { premise, goal, origin } in fairness {
            let (claim, from) = match (for_good(goal, true)?, for_good(premise, false)?) {
                (Some(from), _) => (Claim::MeetsAssumption, from),
                (None, Some(from)) => (Claim::AvoidsPremise, from),
                (None, None) => return Ok(false),
            };
            delay = delay.max(from);
            claims.push((*origin, claim));
        }
        trace.push(self.step(trace.last_state(), delay, &[])?);
        let after = trace.steps.len();
        trace.marks.extend(claims.into_iter().map(|(origin, claim)| Mark { after, origin, claim }));
        Ok(true)
    }
}
