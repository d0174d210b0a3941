//! Whether a formula holds, and the run that shows it.

use std::sync::Arc;

use super::Checker;
use super::choice::choose;
use crate::api::{
    Method, Note, Options, Outcome, Reduction, Runs, Statistics, Technique, TraceChoice, Verdict,
};
use crate::model::concrete::Trace;
use crate::model::{Budget, Condition, Formula, Limit, Origin};
use crate::strategy::{
    Decision, Found, Goal, Raced, Route, Starts, abstract_run, decide, of_one_twin, race, satisfy,
    searches_at_random,
};
use crate::tctl::{Reading, RunKind, Tctl, Undefined, is_total, normalise};
use crate::witness::{Proof, Tracer, lost, proof, universal_operators};
use crate::zone_graph::{
    Cache, Context, FaultSite, Interrupt, MOST_ZONE_CLOCKS, Result, initial_states,
};

pub(super) fn check_formula(
    checker: &Checker,
    written: &Formula,
    options: &Options,
    budget: &Budget,
) -> Outcome {
    let mut outcome = Outcome::from(Verdict::NoInitialState);
    let exhaustive = |budget: &Budget| {
        let cx = &checker.context(options, budget);
        let judged = budget.enforce(|| judge(checker, cx, written, &mut outcome));
        if let Err(interrupt) = judged {
            outcome.notes.extend(interrupt.doubt().map(Note::Stopwatches));
            outcome.verdict = interrupt.into();
        }
        if outcome.verdict == Verdict::Unknown(Limit::Memory) {
            checker.snapshots.forget();
        }
        outcome.verdict.clone()
    };
    let question = (written, options, budget);
    let raced =
        budget.enforce(|| Ok(race(checker.program(), question, exhaustive, |it| Some(it.clone()))));
    match raced {
        Ok(raced) => conclude(raced, options, checker.network().clocks.len(), &mut outcome),
        Err(limit) => outcome.verdict = Verdict::Unknown(limit),
    }
    let is_as_found = matches!(outcome.verdict, Verdict::Fault(_))
        || outcome.statistics.technique == Technique::Random;
    if is_as_found && outcome.trace.is_some() && options.trace_choice != TraceChoice::Any {
        outcome.notes.push(Note::TraceNotChosen(None));
    }
    outcome.statistics.peak_memory = budget.peak_memory();
    outcome
}

/// Adds what the randomized search did to the outcome of the exhaustive method.
fn conclude(raced: Raced<Verdict>, options: &Options, clocks: usize, outcome: &mut Outcome) {
    let Outcome { verdict, notes, statistics, trace: kept, .. } = outcome;
    *verdict = raced.exhaustive.unwrap_or_else(Verdict::Unknown);
    statistics.route.extend(searches_at_random(options, clocks).then_some(Method::RandomSearch));
    (statistics.random_runs, statistics.random_steps) = raced.effort;
    if let (Some(Found { verdict: found, trace, .. }), Verdict::Unknown(_) | Verdict::Maybe) =
        (raced.found, &*verdict)
    {
        (*verdict, statistics.technique, statistics.abstraction) = (found, Technique::Random, None);
        *notes = Vec::from_iter(trace.as_ref().err().copied().map(Note::TraceOmitted));
        *kept = trace.ok().flatten();
    }
    if clocks > MOST_ZONE_CLOCKS {
        notes.push(Note::TooManyClocks { clocks, most: MOST_ZONE_CLOCKS });
    }
}

fn judge(checker: &Checker, cx: &Context, written: &Formula, outcome: &mut Outcome) -> Result<()> {
    let (network, options) = (&**checker.network(), cx.options);
    let runs = if options.runs == Runs::Divergent { RunKind::Divergent } else { RunKind::Maximal };
    let read = |reading| normalise(written, reading, runs, network).map(|it| (reading, it));
    let (mut readings, is_total) = (vec![read(Reading::Certainly)?], is_total(written, network));
    if !is_total {
        // A search that finds nothing costs most, so it should be the only one.
        readings.insert(usize::from(!readings[0].1.is_existential()), read(Reading::Possibly)?);
    }
    let tracer = Tracer { cx, universal: universal_operators(written) };
    let has_free_clock = !cx.program.effects(&network.initially).clocks.reads.is_empty();
    for (reading, mut formula) in readings {
        // The verdict that rests on what was left out by symmetry, too.
        let mut is_partial_if = None;
        let decided = initial_states::<i64>(&cx.program).and_then(|initial| {
            let starts = match initial.len() {
                0 => return Ok(None),
                1 if !has_free_clock => Starts::One,
                _ => Starts::Many,
            };
            if let Some(shorter) = of_one_twin(cx, &formula, starts) {
                (formula, is_partial_if) = (shorter.formula, Some(shorter.is_all));
            }
            let (route, why_exact) =
                Route::new(cx, formula.clone(), starts, checker.reusable(options));
            outcome.notes = Vec::from_iter(why_exact.map(Note::CheckedExactly));
            let decision = decide(cx, &route);
            outcome.statistics =
                Statistics { route: route.methods(options), ..cx.record(|it| it.clone()) };
            if options.trace && matches!(decision, Ok(None)) {
                match cx.budget.enforce(|| abstract_run(&tracer, &route)) {
                    Err(Interrupt::Limit(limit)) => outcome.notes.push(Note::TraceOmitted(limit)),
                    // It only illustrates an answer that claims nothing.
                    run => outcome.abstract_run = run.ok().flatten().map(Box::new),
                }
            }
            Ok(Some((decision?, starts)))
        });
        match decided {
            Ok(None) => {}
            Ok(Some((None, _))) => {
                let Outcome { verdict, notes, statistics, .. } = outcome;
                notes.extend(
                    statistics.abstraction.is_some().then_some(Note::AbstractionMayBeTheCause),
                );
                notes.extend(statistics.zeno_tolerated.then_some(Note::ZenoRunMayBeTheCause));
                *verdict = Verdict::Maybe;
            }
            Ok(Some((Some(it), _))) if !is_total && it.holds != (reading == Reading::Certainly) => {
                continue;
            }
            Ok(Some((Some(decision), starts))) => {
                outcome.verdict = if decision.holds { Verdict::Holds } else { Verdict::Fails };
                let claim = if decision.holds { formula } else { formula.negated() };
                let is_partial = is_partial_if == Some(decision.holds);
                add_trace(cx, outcome, || trace_of(checker, &tracer, &claim, decision, starts))?;
                if let Some(trace) = &mut outcome.trace
                    && options.trace_choice != TraceChoice::Any
                {
                    outcome.notes.extend(choose(checker, &tracer, claim, trace));
                }
                outcome.trace.iter_mut().for_each(|trace| trace.partial |= is_partial);
            }
            Err(interrupt) => end_with(interrupt, options, (&tracer, &formula), outcome)?,
        }
        return Ok(());
    }
    // It takes a run to say which evaluation is invalid.
    let tracing = Options { trace: true, ..options.clone() };
    let Undefined { formula, conditions } = Undefined::new(written, runs, network)?;
    let cx = &checker.context(&tracing, cx.budget);
    let tracer = Tracer { cx, ..tracer };
    let witness = match checker.witness(cx, formula.clone()) {
        Ok(witness) => witness.ok_or_else(|| lost("nothing is undefined"))?,
        Err(interrupt) => return end_with(interrupt, options, (&tracer, &formula), outcome),
    };
    let (fault, trace) = tracer.of_undefined(&witness, &conditions)?;
    (outcome.verdict, outcome.trace) = (Verdict::Fault(fault), options.trace.then_some(trace));
    Ok(())
}

/// An invalid transition that the search for a formula met is a verdict, and has a run.
fn end_with(
    interrupt: Interrupt,
    options: &Options,
    (tracer, formula): (&Tracer, &Tctl),
    outcome: &mut Outcome,
) -> Result<()> {
    let Interrupt::Fault(mut site) = interrupt else { return Err(interrupt) };
    if options.trace {
        add_trace(tracer.cx, outcome, || trace_of_fault(tracer, formula, &mut site).map(Some))?;
    }
    outcome.verdict = Verdict::Fault(site.fault);
    Ok(())
}

/// A search orders twins by their clocks and a graph does not, so on the graph only a mirror image of
/// the fault's zone may be reachable. Then a fault is looked for again, without symmetry.
fn trace_of_fault(tracer: &Tracer, formula: &Tctl, site: &mut FaultSite) -> Result<Trace> {
    let Context { program, options, budget, .. } = tracer.cx;
    let has_twins = site.way.as_ref().is_some_and(|it| !it.explored.quotient.symmetry.is_trivial());
    let lost = match tracer.of_fault(formula, site) {
        Err(lost @ Interrupt::Internal(_)) if has_twins => lost,
        other => return other,
    };
    let without = [&options.without[..], &[Reduction::Symmetry]].concat();
    let options = Options { without, ..Options::clone(options) };
    let cx = &Context::new(Arc::clone(program), &options, budget, None);
    let never = Tctl::possibly(Tctl::State(Condition::FALSE), Origin::default());
    *site = match satisfy(cx, &Goal::new(never.clone(), cx, None)) {
        Err(Interrupt::Fault(again)) => *again,
        other => return other.and(Err(lost)),
    };
    Tracer { cx, universal: Vec::new() }.of_fault(&never, site)
}

/// The verdict stands without its trace, unless that does not replay.
fn add_trace(
    cx: &Context,
    outcome: &mut Outcome,
    trace: impl FnOnce() -> Result<Option<Trace>>,
) -> Result<()> {
    cx.budget.go_on_alone();
    match cx.options.trace.then(|| cx.budget.enforce(trace)) {
        Some(Ok(trace)) => outcome.trace = trace,
        Some(Err(lost @ Interrupt::Internal(_))) => return Err(lost),
        Some(Err(Interrupt::Limit(limit))) => outcome.notes.push(Note::TraceOmitted(limit)),
        _ => {}
    }
    Ok(())
}

/// The run that shows what was decided, unless that is about all runs.
fn trace_of(
    checker: &Checker,
    tracer: &Tracer,
    claim: &Tctl,
    Decision { holds, witness }: Decision,
    starts: Starts,
) -> Result<Option<Trace>> {
    // A spec may also fail in an initial state, whatever happens next.
    let is_telling = |part: &Tctl| match proof(part) {
        Proof::Run => true,
        Proof::State => !holds && suffices(part, claim),
        Proof::AllRuns => false,
    };
    let witness = match witness.filter(|witness| is_telling(&witness.formula)) {
        None if !is_telling(claim) => return Ok(None),
        None => checker
            .witness(tracer.cx, claim.clone())?
            .ok_or_else(|| lost("the verdict has no witness"))?,
        Some(witness) => witness,
    };
    let mut trace = tracer.of_witness(&witness, claim)?;
    trace.partial |= !suffices(&witness.formula, claim) || (holds && starts == Starts::Many);
    Ok(Some(trace))
}

/// Whether a run that shows `part` leaves nothing of `whole` that its first state does not show.
fn suffices(part: &Tctl, whole: &Tctl) -> bool {
    match whole {
        _ if part == whole => true,
        Tctl::Any(others) => others.iter().any(|other| suffices(part, other)),
        Tctl::All(others) => others.iter().all(|it| !it.is_temporal() || suffices(part, it)),
        _ => false,
    }
}
