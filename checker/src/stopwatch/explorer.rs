//! The two exact ways through the product with an observer: along one trail, or everywhere.

use std::sync::Arc;

use super::exact_search::{ExactSearch, Exhausted, Visit};
use super::schedule::Schedule;
use super::steps::{Node, Operation, Step, Steps, Target};
use crate::analysis::{SeenValues, subtracted_clocks};
use crate::model::Condition;
use crate::quotient::Quotient;
use crate::reach::{Observer, Trail, Waypoint};
use crate::zone_graph::{Context, Result, initial_states};

#[derive(Clone, Copy)]
pub(super) struct Explorer<'a> {
    pub cx: &'a Context<'a>,
    pub quotient: &'a Arc<Quotient>,
    pub observer: &'a Observer,
}

/// The search splits some zones in other places, so its ordinal is only a guide.
fn step_to<'s>(waypoint: &Waypoint, steps: &'s [Step]) -> Option<(&'s [Operation], &'s Node)> {
    let nodes = steps.iter().filter_map(|Step { operations, target }| match target {
        Target::Node(node) => Some((&operations[..], node)),
        _ => None,
    });
    let alike = nodes.enumerate().filter(|(_, it)| it.1.state[..] == waypoint.state[..]);
    alike.min_by_key(|(ordinal, _)| ordinal.abs_diff(waypoint.ordinal.into())).map(|it| it.1)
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

    /// Shows `visit` each way in which a path along one of the trails can end, other than in a further
    /// node, with the trail's position. What trails have in common is followed once.
    pub fn follow(
        &self,
        trails: &[&Trail],
        mut visit: impl FnMut(usize, Schedule, &Target) -> Result<()>,
    ) -> Result<()> {
        let ways = Vec::from_iter(trails.iter().map(|trail| trail.waypoints()));
        self.with_steps(|cx, steps, assumed| {
            let start = Schedule::new(cx.program.network.clocks.len());
            let mut forks = vec![(Vec::from_iter(0..ways.len()), 0, start, steps.first()?)];
            while let Some((mut alike, depth, schedule, next)) = forks.pop() {
                for ended in alike.extract_if(.., |it| ways[*it].len() == depth) {
                    // Only a loop depends on the bounds.
                    if self.observer.has_horizon && !assumed.includes(&steps.at.eval.machine.seen) {
                        return Ok(None);
                    }
                    for step in next.iter().filter(|it| !matches!(it.target, Target::Node(_))) {
                        let mut schedule = schedule.clone();
                        schedule.apply(&step.operations);
                        visit(ended, schedule, &step.target)?;
                    }
                }
                let mut kept = Some(schedule).filter(|it| !it.is_absurd());
                while let Some(waypoint) = alike.first().map(|&it| ways[it][depth]) {
                    let same = Vec::from_iter(
                        alike.extract_if(.., |it| std::ptr::eq(ways[*it][depth], waypoint)),
                    );
                    let schedule = if alike.is_empty() { kept.take() } else { kept.clone() };
                    if let Some((mut schedule, (operations, node))) =
                        schedule.zip(step_to(waypoint, &next))
                    {
                        schedule.apply(operations);
                        forks.push((same, depth + 1, schedule, steps.from(node)?));
                    }
                }
            }
            Ok(Some(()))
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
