//! Follows a concrete trace through the region graph, and judges what it shows.

use ananke_checker::Runs;
use ananke_checker::evidence::{Claim, End, State, Time, Trace};
use ananke_checker::model::{Assumption, Formula, Origin};

use super::{Node, Oracle, UNFROZEN};
use crate::campaign::ensure;

/// A trace, with the instant at which each frozen clock read 0.
#[derive(Clone)]
pub struct Follower<'a> {
    oracle: &'a Oracle,
    trace: &'a Trace,
    frozen_at: Vec<Time>,
    fairness: Vec<Assumption>,
}

pub fn on_one_grid(values: &[Time]) -> (Vec<i128>, i128) {
    let grid = values.iter().fold(1, |grid, value| grid * (value * grid).denom());
    (values.iter().map(|value| (value * grid).to_integer()).collect(), grid)
}

impl<'a> Follower<'a> {
    pub fn new(oracle: &'a Oracle, trace: &'a Trace) -> Follower<'a> {
        let frozen_at = oracle.frozen_clocks().map(|_| Time::from(-UNFROZEN)).collect();
        Follower { oracle, trace, frozen_at, fairness: Vec::new() }
    }

    fn instant(&self, steps: usize) -> Time {
        self.trace.steps[..steps].iter().map(|step| step.delay).sum()
    }

    /// The network's clocks and the frozen ones, after `steps` steps and a further delay.
    fn clocks(&self, steps: usize, delay: Time) -> Vec<Time> {
        let now = self.instant(steps) + delay;
        let own = self.trace.state_after(steps).clocks.iter().map(|value| value + delay);
        own.chain(self.frozen_at.iter().map(|frozen| now - frozen)).collect()
    }

    pub fn node(&self, steps: usize, delay: Time) -> Result<usize, String> {
        let State { locations, cells, .. } = self.trace.state_after(steps).clone();
        let ceilings = &self.oracle.semantics.ceilings;
        let mut clocks = self.clocks(steps, delay);
        clocks.extend(ceilings.tick.map(|_| (self.instant(steps) + delay).fract()));
        let (numerators, grid) = on_one_grid(&clocks);
        let mut node = Node {
            locations,
            cells: cells.to_vec(),
            region: ceilings.region(&numerators, grid),
            fired: None,
        };
        let semantics = &self.oracle.semantics;
        if semantics.has_events
            && delay == Time::ZERO
            && let Some(sender) = self.trace.steps[..steps].last().and_then(|it| it.edges.first())
            && let Some(place) =
                semantics.network.processes[sender.process].edges[sender.edge].action.channel()
        {
            let before =
                Node { cells: self.trace.state_after(steps - 1).cells.to_vec(), ..node.clone() };
            node.fired = semantics.at(&before).number(place).ok();
        }
        let id = self.oracle.index.get(&node).copied();
        id.ok_or_else(|| format!("the state {delay} after step {steps} is unreachable"))
    }

    /// The nodes from the state after `from` steps to the state after `to` steps.
    fn path(&self, from: usize, to: usize) -> Result<Vec<usize>, String> {
        let mut path = vec![self.node(from, Time::ZERO)?];
        for (index, step) in self.trace.steps.iter().enumerate().take(to).skip(from) {
            let (waited, after) =
                (self.node(index, step.delay)?, self.node(index + 1, Time::ZERO)?);
            let waiting: Vec<usize> = self.oracle.waiting(path[path.len() - 1]).collect();
            let length = waiting.iter().position(|&id| id == waited);
            let length = length.ok_or_else(|| format!("step {index} waits too long"))?;
            ensure!(
                step.delay == Time::ZERO || (step.delay > Time::ZERO && self.may_wait(waited)),
                "step {index} cannot wait"
            );
            let fires = self.oracle.arcs[waited]
                .iter()
                .any(|arc| arc.edges == step.edges && arc.to == after);
            ensure!(
                if step.edges.is_empty() { waited == after } else { fires },
                "step {index} is no transition"
            );
            path.extend(&waiting[1..=length]);
            path.push(after);
        }
        Ok(path)
    }

    /// Whether nothing urgent stops time.
    fn may_wait(&self, id: usize) -> bool {
        self.oracle.semantics.moves(&self.oracle.nodes[id]).may_wait
    }

    /// Checks that the trace is a run from an initial state, and ends as it says.
    pub fn replay(&self) -> Result<(), String> {
        let (oracle, steps) = (self.oracle, self.trace.steps.len());
        let path = self.path(0, steps)?;
        ensure!(oracle.initial.contains(&path[0]), "it does not start in an initial state");
        let last = path[path.len() - 1];
        let waits = oracle.waiting(last).all(|id| oracle.later(id).is_some());
        match self.trace.end {
            End::Reached | End::Error { .. } => {}
            End::Waits => ensure!(waits, "it cannot wait for ever"),
            End::Stuck => ensure!(oracle.deadlock[last] == Some(true) && !waits, "it is not stuck"),
            End::Loop { start, zeno } => self.repeats(start, zeno)?,
        }
        Ok(())
    }

    fn repeats(&self, start: usize, zeno: bool) -> Result<(), String> {
        let end = self.trace.steps.len();
        ensure!(
            self.trace.steps[start..].iter().any(|step| !step.edges.is_empty()),
            "the loop is empty"
        );
        let unit = self.oracle.semantics.ceilings.divisor.max(1);
        let compared = self.oracle.semantics.compared.borrow().clone().in_units(unit);
        let unit = i128::from(unit);
        let [first, last] = [start, end].map(|steps| {
            let (numerators, grid) = on_one_grid(&self.clocks(steps, Time::ZERO));
            let state = self.trace.state_after(steps);
            (&state.locations, &state.cells, compared.region(&numerators, grid * unit))
        });
        ensure!(first == last, "the loop does not come back to its region");
        let duration = self.instant(end) - self.instant(start);
        let (before, after) = (self.clocks(start, Time::ZERO), self.clocks(end, Time::ZERO));
        let holds_time_back =
            |x: usize| after[x] == before[x] + duration && !compared.is_beyond(&last.2, x);
        let diverges = duration > Time::ZERO && !(0..after.len()).any(holds_time_back);
        ensure!(zeno || diverges, "the loop is Zeno, and does not say so");
        ensure!(
            !zeno || duration < unit.into(),
            "the loop is said to be Zeno, and takes {duration}"
        );
        Ok(())
    }

    /// Whether the trace, from the state after `from` steps, shows that `formula` has this truth.
    /// What needs other runs is taken from the oracle, if the trace admits to being partial.
    pub fn shows(&self, formula: &Formula, truth: bool, from: usize, runs: Runs) -> bool {
        let labels = |formula: &Formula| {
            self.oracle.label(&Formula::under(self.fairness.clone(), formula.clone()), runs)
        };
        if !self.node(from, Time::ZERO).is_ok_and(|id| labels(formula)[id] == truth) {
            return false;
        }
        let admits = |side: &Formula| self.trace.partial || !is_temporal(side);
        let all_along = |side: &Formula, truth: bool, path: Result<Vec<usize>, String>| {
            let labels = labels(side);
            admits(side) && path.is_ok_and(|path| path.iter().all(|&id| labels[id] == truth))
        };
        let reaches = |stay: &Formula, goal: &Formula, truth: bool| {
            let stay =
                Formula::Any(vec![stay.clone(), if truth { goal.clone() } else { not(goal) }]);
            let labels = labels(&stay);
            admits(stay.operands()[0])
                && (from..=self.trace.steps.len()).any(|to| {
                    self.path(from, to).is_ok_and(|path| path.iter().all(|&id| labels[id]))
                        && self.shows(goal, truth, to, runs)
                })
        };
        let stays = |side: &Formula, truth: bool| {
            let end = self.trace.steps.len();
            if self.trace.marks.last().is_none_or(|mark| mark.claim != Claim::DeadlinePasses) {
                return all_along(side, truth, self.for_ever(from, runs));
            }
            // Now or at once, nothing can change its truth any more, and some run goes on.
            let kept = if truth { side.clone() } else { not(side) };
            let kept = Formula::Invariantly(kept.into(), Origin(0));
            let goes_on = Formula::PotentiallyAlways(Formula::All(Vec::new()).into(), Origin(0));
            let is_over = labels(&Formula::All(vec![kept, goes_on]));
            let is_over = |id| is_over[id] || self.oracle.later(id).is_some_and(|id| is_over[id]);
            all_along(side, truth, self.path(from, end))
                && self.node(end, Time::ZERO).is_ok_and(is_over)
        };
        let anything = Formula::All(Vec::new());
        match (formula, truth) {
            (Formula::State(_), _) => true,
            (Formula::Not(f), _) => self.shows(f, !truth, from, runs),
            (Formula::Any(parts), true) | (Formula::All(parts), false) => {
                parts.iter().any(|part| self.shows(part, truth, from, runs))
            }
            (Formula::All(parts), true) | (Formula::Any(parts), false) => {
                let temporal: Vec<_> = parts.iter().filter(|part| is_temporal(part)).collect();
                let shown =
                    temporal.iter().filter(|part| self.shows(part, truth, from, runs)).count();
                shown == temporal.len() || (shown > 0 && self.trace.partial)
            }
            (Formula::Under(fairness, f), _) => {
                Follower { fairness: fairness.clone(), ..self.clone() }.shows(f, truth, from, runs)
            }
            (Formula::Freeze(clock, f), _) => {
                let mut inner = self.clone();
                inner.frozen_at[clock.0 - self.oracle.frozen_clocks().start] = self.instant(from);
                inner.shows(f, truth, from, runs)
            }
            (Formula::Possibly(g, _), true) | (Formula::Invariantly(g, _), false) => {
                reaches(&anything, g, truth)
            }
            (Formula::ExistsUntil(f, g, _), true) => reaches(f, g, true),
            (Formula::PotentiallyAlways(f, _), true) | (Formula::Inevitably(f, _), false) => {
                stays(f, truth)
            }
            (Formula::AlwaysUntil(f, g, _), false) => {
                let either = Formula::Any(vec![(**f).clone(), (**g).clone()]);
                stays(g, false) || reaches(&not(g), &either, false)
            }
            _ => self.trace.partial,
        }
    }

    /// Every node from the state after `from` steps on, if the trace ends as a run of this kind.
    fn for_ever(&self, from: usize, runs: Runs) -> Result<Vec<usize>, String> {
        let mut path = self.path(from, self.trace.steps.len())?;
        match self.trace.end {
            End::Waits => path.extend(self.oracle.waiting(path[path.len() - 1])),
            End::Stuck if runs == Runs::Maximal => {
                path.extend(self.oracle.waiting(path[path.len() - 1]))
            }
            End::Loop { start, zeno } if start >= from && (!zeno || runs == Runs::Maximal) => {
                self.repeats(start, zeno)?
            }
            _ => return Err("the run does not go on for ever".to_owned()),
        }
        self.fairness.iter().try_for_each(|assumption| self.meets(assumption))?;
        Ok(path)
    }

    /// Checks that what repeats is fair, and that a mark shows why.
    fn meets(&self, assumption: &Assumption) -> Result<(), String> {
        let end = self.trace.steps.len();
        let (start, repeated) = match self.trace.end {
            End::Loop { start, .. } => (start, self.path(start, end)?),
            _ => (end, self.oracle.waiting(self.node(end, Time::ZERO)?).collect()),
        };
        let [premise, goal] = assumption.conditions().map(|it| self.oracle.condition(it).certainly);
        let mark =
            self.trace.marks.iter().find(|it| it.origin == assumption.origin && it.after >= start);
        let mark = mark.ok_or("an assumption has no mark")?;
        let is_met = match mark.claim {
            Claim::MeetsAssumption if start == end => repeated.iter().all(|&id| goal[id]),
            Claim::MeetsAssumption => goal[self.node(mark.after, Time::ZERO)?],
            _ => repeated.iter().all(|&id| !premise[id]),
        };
        ensure!(is_met, "{mark:?} is not so");
        Ok(())
    }
}

fn not(formula: &Formula) -> Formula {
    Formula::Not(formula.clone().into())
}

pub fn is_temporal(formula: &Formula) -> bool {
    use Formula::*;
    !matches!(formula, State(_) | Not(_) | All(_) | Any(_) | Freeze(..) | Under(..))
        || formula.operands().into_iter().any(is_temporal)
}
