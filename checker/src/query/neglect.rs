//! Edges that the endless part of a counterexample could take and never does, and the fairness
//! assumptions that would rule such runs out.

use serde::{Deserialize, Serialize};

use super::Checker;
use super::warning::Warning;
use crate::api::{Abstraction, Options, Runs, Verdict};
use crate::model::concrete::{End, Interpreter, Moment, State, Sweep, Time, Trace};
use crate::model::{
    Assumption, BinaryOp, Budget, CellId, CellKind, ChannelId, Condition, EdgeId, Expr, Formula,
    Limit, Origin, Place, Query,
};

/// How many assumptions are added one after another, and how many are tried for each.
const MOST_ROUNDS: usize = 3;
const MOST_TRIES: usize = 6;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Neglect {
    /// The first is ignored by the counterexample, and each other by a run that is fair to those
    /// before it.
    pub ignored: Vec<IgnoredEdge>,
    /// Whether the spec holds on the runs that are fair to them all.
    pub is_the_cause: bool,
    /// Whether the counterexample waits for ever, and has no loop.
    pub waits: bool,
}

/// To be fair to it, a run that is often in its source must often show its sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct IgnoredEdge {
    pub edge: EdgeId,
    /// None if the run has them all.
    pub sign: Option<Sign>,
}

/// What a formula can see of an edge being taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Sign {
    Channel(ChannelId),
    Target,
    /// A variable has the value that the edge gives it.
    Value(CellId, i32),
}

impl Checker {
    /// For a query that fails, with its trace if it has one yet. It takes further checks; what does
    /// not fit in `budget` is left out.
    pub fn neglect(
        &self,
        query: &Query,
        trace: Option<&Trace>,
        options: &Options,
        budget: &Budget,
    ) -> Option<Neglect> {
        let Query::Holds(formula) = query else { return None };
        (options.runs == Runs::Divergent && formula.depends_on_runs()).then_some(())?;
        let abstraction = Abstraction::None;
        let options =
            &Options { abstraction, tolerate_zeno: false, trace: true, ..options.clone() };
        let mut trace = trace.cloned().or_else(|| self.check(query, options, budget).trace)?;
        let rules = Interpreter { network: self.network(), budget };
        let (waits, mut chosen) = (trace.end == End::Waits, Vec::new());
        let first = *ignored_edges(rules, &trace).ok()?.first()?;
        for _ in 0..MOST_ROUNDS {
            let candidates = ignored_edges(rules, &trace).unwrap_or_default().into_iter();
            let mut next = None;
            for candidate in candidates.filter(|it| it.sign.is_some()).take(MOST_TRIES) {
                let ignored = [&chosen[..], &[candidate]].concat();
                let query = &Query::Holds(assuming(rules, formula, &ignored));
                let outcome = self.check(query, options, budget);
                let is_hollow = |it: &Warning| matches!(it, Warning::NoFairRun { .. });
                if outcome.verdict == Verdict::Holds
                    && !self.warnings(query, options, budget).iter().any(is_hollow)
                    && budget.check().is_ok()
                {
                    return Some(Neglect { ignored, is_the_cause: true, waits });
                }
                let run = outcome.trace.filter(|_| outcome.verdict == Verdict::Fails);
                next = next.or(run.map(|run| (ignored, run)));
            }
            let Some(next) = next else { break };
            (chosen, trace) = next;
        }
        // A run that waits ignores every edge, and a fair one often the loss that was the trouble.
        let is_telling = !waits && (first.sign.is_some() || !formula.has_assumptions());
        is_telling.then(|| Neglect { ignored: vec![first], is_the_cause: false, waits })
    }
}

/// The formula under its own assumptions and those for these edges.
fn assuming(rules: Interpreter, formula: &Formula, ignored: &[IgnoredEdge]) -> Formula {
    let (own, body) = match formula {
        Formula::Under(own, body) => (&own[..], &**body),
        other => (&[][..], other),
    };
    let assumption = |&IgnoredEdge { edge: id, sign }: &IgnoredEdge| {
        let (edge, at) = (rules.edge(id), |place| Condition::Data(Expr::At(id.process, place)));
        let goal = match sign {
            Some(Sign::Channel(channel)) => Condition::Fired(channel),
            Some(Sign::Value(cell, value)) => {
                let sides = [Expr::Read(Place::fixed(cell.0)), Expr::Constant(value)];
                let [cell, value] = sides.map(Box::new);
                Condition::Data(Expr::Binary(BinaryOp::Equal, cell, value, Origin::default()))
            }
            _ => at(edge.target),
        };
        Assumption { premise: at(edge.source), goal, origin: Origin::default() }
    };
    Formula::under(
        own.iter().cloned().chain(ignored.iter().map(assumption)).collect(),
        body.clone(),
    )
}

/// The most telling come first: those with a sign, and those whose process leaves their source by
/// another edge. None unless the run is one on which a goal never comes.
fn ignored_edges(rules: Interpreter, trace: &Trace) -> Result<Vec<IgnoredEdge>, Limit> {
    let steps = match trace.end {
        _ if !trace.marks.iter().any(|mark| mark.claim.is_endless()) => return Ok(Vec::new()),
        End::Loop { start, zeno: false } => start..trace.steps.len(),
        End::Waits => trace.steps.len()..trace.steps.len(),
        _ => return Ok(Vec::new()),
    };
    let states = Vec::from_iter((steps.start..=steps.end).map(|it| trace.state_after(it)));
    let steps = &trace.steps[steps];
    let channel_of = |state: &State, id: EdgeId| {
        let place = rules.edge(id).action.channel()?;
        Moment::new(rules, state, Time::ZERO).locate(place).ok().map(ChannelId)
    };
    let taken = || steps.iter().flat_map(|step| &step.edges);
    let firings = steps.iter().zip(&states);
    let fired = Vec::from_iter(firings.filter_map(|(it, at)| channel_of(at, *it.edges.first()?)));
    let mut ignored = Vec::new();
    for state in &states {
        let mut sweep = Sweep::new(rules, state, rules.wait(state).window);
        while let Some((_, attempts)) = sweep.next(|moment| moment.attempts()) {
            let possible =
                attempts?.into_iter().filter_map(|it| Some((it.edges, it.result.ok()?.cells)));
            let possible = Vec::from_iter(possible);
            let each =
                possible.iter().flat_map(|(edges, after)| edges.iter().map(move |&it| (it, after)));
            for (edge, after) in each.filter(|(edge, _)| taken().all(|own| own != edge)) {
                let is_new = |&cell: &CellId| {
                    rules.network.cells[cell].kind == CellKind::State
                        && states.iter().all(|it| it.cells[cell.0] != after[cell.0])
                };
                let value = || {
                    CellId::below(after.len()).find(is_new).map(|it| Sign::Value(it, after[it.0]))
                };
                let target = rules.edge(edge).target;
                let is_entered = states.iter().any(|it| it.locations[edge.process] == target);
                let channel = channel_of(state, edge).filter(|it| !fired.contains(it));
                let sign = channel.map(Sign::Channel).or((!is_entered).then_some(Sign::Target));
                let found = IgnoredEdge { edge, sign: sign.or_else(value) };
                ignored.extend((!ignored.contains(&found)).then_some(found));
            }
        }
    }
    ignored.sort_by_key(|&IgnoredEdge { edge, sign }| {
        let is_rival = |own: &EdgeId| {
            own.process == edge.process && rules.edge(*own).source == rules.edge(edge).source
        };
        (sign.is_none(), !taken().any(is_rival))
    });
    Ok(ignored)
}
