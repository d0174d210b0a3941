//! The two exact ways through the product with an observer: along one trail, or everywhere.

use std::sync::Arc;

use super::exact_search::{ExactSearch, Exhausted, Visit};
use super::schedule::Schedule;
use super::steps::{Step, Steps, Target};
use crate::analysis::{SeenValues, subtracted_clocks};
use crate::model::Condition;
use crate::quotient::Quotient;
use crate::reach::{Observer, Trail};
use crate::zone_graph::{Context, Result, initial_states};

#[derive(Clone, Copy)]
pub(super) struct Explorer<'a> {
    pub cx: &'a Context<'a>,
    pub quotient: &'a Arc<Quotient>,
    pub observer: &'a Observer,
}

impl Explorer<'_> {
    fn observed(&self) -> Vec<&Condition> {
        self.observer.tests.iter().map(|test| &test.condition).collect()
    }

    /// Runs `work` until it gives a result, each time with the clock bounds that it has met.
    fn with_steps<R>(
        &self,
        mut work: impl for<'s> FnMut(&'s Context, &mut Steps<'s>, &SeenValues) -> Result<Option<R>>,
    ) -> Result<R> {
        let (Explorer { cx, quotient, observer }, mut assumed) = (*self, SeenValues::default());
        let initial = initial_states(&cx.program)?;
        for restarts in 0.. {
            let bounds =
                cx.clock_bounds::<i64>(self.observed(), observer.formula_clocks, &assumed, false)?;
            let mut steps = Steps::new((quotient, &bounds), observer, &initial);
            if let Some(result) = work(cx, &mut steps, &assumed)? {
                return Ok(result);
            }
            assumed.extend(&steps.at.eval.machine.seen, restarts >= 2);
        }
        unreachable!("the values of a bound are finitely many")
    }

    /// The ways in which a path along the trail can end, other than in a further node.
    pub fn endings_of(&self, trail: &Trail) -> Result<Vec<(Schedule, Target)>> {
        self.with_steps(|cx, steps, assumed| {
            let mut schedule = Schedule::new(cx.program.network.clocks.len());
            let mut next = steps.first()?;
            for waypoint in trail.waypoints() {
                let nodes =
                    next.into_iter().filter_map(|Step { operations, target }| match target {
                        Target::Node(node) => Some((operations, node)),
                        _ => None,
                    });
                let alike =
                    nodes.enumerate().filter(|(_, it)| it.1.state[..] == waypoint.state[..]);
                let taken =
                    alike.min_by_key(|(ordinal, _)| ordinal.abs_diff(waypoint.ordinal.into()));
                let Some((_, (operations, node))) = taken.filter(|_| !schedule.is_absurd()) else {
                    return Ok(Some(Vec::new()));
                };
                schedule.apply(&operations);
                next = steps.from(&node)?;
            }
            // Only a loop depends on the bounds.
            if self.observer.has_horizon && !assumed.includes(&steps.at.eval.machine.seen) {
                return Ok(None);
            }
            next.retain(|step| !matches!(step.target, Target::Node(_)));
            let ending = |Step { operations, target }| {
                let mut schedule = schedule.clone();
                schedule.apply(&operations);
                (schedule, target)
            };
            Ok(Some(next.into_iter().map(ending).collect()))
        })
    }

    /// Says whether `visit` has seen all that there is.
    pub fn search_exactly(&self, visit: &mut Visit) -> Result<bool> {
        let (program, frozen) = (&self.cx.program, self.observer.formula_clocks);
        let is_subtracted =
            subtracted_clocks(&program.network, &program.summaries, &self.observed(), frozen);
        self.cx.budget.enforce(|| {
            self.with_steps(|cx, steps, assumed| {
                Ok(match ExactSearch::new(cx, steps, &is_subtracted).explore(assumed, visit)? {
                    Exhausted::InVain => None,
                    other => Some(matches!(other, Exhausted::Yes)),
                })
            })
        })
    }
}
